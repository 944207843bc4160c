package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/param"
)

// Search says how an estimator looks for its estimates. The zero value works.
type Search struct {
	Methods    []optimize.Method     // a chain; each estimator has a default
	Bounds     map[string][2]float64 // narrow a parameter's own range
	Steps      map[string]float64    // widths of the differences that stand in for derivatives
	Checkpoint string                // a file that keeps every evaluation; a rerun resumes from it
	Skip       bool                  // do not search: report errors and fit at Start
}

// space maps the free parameters of a model to and from a vector.
type space[P any] struct {
	Search
	base                P
	names               []string
	start, lower, upper []float64
	leastSizes          []float64 // for the steps of a parameter that is near zero
	excluded            []excludedBound
}

// excludedBound is one that a parameter's range leaves out, such as 0 in (0,1].
// The search's own bound stands a little short of it.
type excludedBound struct {
	parameter    int
	limit, short float64
}

func newSpace[P any](base P, free []string, search Search) (*space[P], error) {
	s := &space[P]{Search: search, base: base, names: slices.Clone(free)}
	var err error
	if vector, ok := any(base).([]float64); ok {
		err = s.readVector(vector)
	} else {
		err = s.readStruct()
	}
	if err != nil {
		return nil, err
	}
	if len(s.names) == 0 {
		return nil, errors.New("there is nothing to estimate; name the parameters in Free")
	}
	for j, name := range s.names {
		if slices.Index(s.names, name) < j {
			return nil, fmt.Errorf("%s is named twice in Free", name)
		}
		if b, ok := search.Bounds[name]; ok {
			s.lower[j], s.upper[j] = max(s.lower[j], b[0]), min(s.upper[j], b[1])
		}
		if !(s.lower[j] <= s.start[j] && s.start[j] <= s.upper[j] && s.lower[j] < s.upper[j]) || !finite.Is(s.start[j]) {
			return nil, fmt.Errorf("%s starts at %g, and its bounds are [%g, %g]; start it within them, the lower below the upper", name, s.start[j], s.lower[j], s.upper[j])
		}
		if step, ok := search.Steps[name]; ok && (step <= 0 || !finite.Is(step)) {
			return nil, fmt.Errorf("the difference step of %s is %g; make it positive", name, step)
		}
		s.leastSizes = append(s.leastSizes, math.Abs(s.start[j])/10)
		if math.Abs(s.start[j]) < 1e-7 {
			s.leastSizes[j] = 0.1
		}
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(search.Bounds)), slices.Sorted(maps.Keys(search.Steps))) {
		if !slices.Contains(s.names, name) {
			return nil, fmt.Errorf("in Bounds or Steps: %w", suggest.Unknown("free parameter", name, s.names))
		}
	}
	return s, nil
}

func (s *space[P]) readVector(start []float64) error {
	if s.names == nil {
		s.names = numbered("x", len(start))
	}
	if len(s.names) != len(start) {
		return fmt.Errorf("Start has %d values and Free %d names; name each value", len(start), len(s.names))
	}
	s.start = slices.Clone(start)
	s.lower, s.upper = slices.Repeat([]float64{math.Inf(-1)}, len(start)), slices.Repeat([]float64{math.Inf(1)}, len(start))
	return nil
}

func (s *space[P]) readStruct() error {
	if err := param.Validate(s.base); err != nil {
		return err
	}
	if len(s.names) == 0 {
		infos, err := param.List(&s.base)
		if err != nil {
			return fmt.Errorf("Start must be the struct itself, not a pointer to it: %w", err)
		}
		for _, info := range infos {
			if s.isContinuous(info) {
				s.names = append(s.names, info.Name)
			}
		}
	}
	for _, name := range s.names {
		info, err := param.Lookup(&s.base, name)
		if err != nil {
			return err
		}
		if !s.isContinuous(info) {
			return fmt.Errorf("%s cannot be estimated, because it does not vary smoothly; free only float64 parameters", name)
		}
		// A bound that the range excludes is approached, but never reached.
		lower, upper := info.Min, info.Max
		gap := 1e-9 * min(max(math.Abs(info.Value), 1e-3), info.Max-info.Min)
		if !s.allows(name, info.Min) {
			lower = min(max(info.Min+gap, math.Nextafter(info.Min, info.Value)), info.Value)
			s.excluded = append(s.excluded, excludedBound{len(s.start), info.Min, lower})
		}
		if !s.allows(name, info.Max) {
			upper = max(min(info.Max-gap, math.Nextafter(info.Max, info.Value)), info.Value)
			s.excluded = append(s.excluded, excludedBound{len(s.start), info.Max, upper})
		}
		s.start, s.lower, s.upper = append(s.start, info.Value), append(s.lower, lower), append(s.upper, upper)
	}
	return nil
}

func (s *space[P]) allows(name string, value float64) bool {
	p := s.base
	return math.IsInf(value, 0) || param.SetNumbers(&p, []string{name}, []float64{value}) == nil
}

func (s *space[P]) isContinuous(info param.Info) bool {
	return finite.Is(info.Value) && (s.allows(info.Name, math.Nextafter(info.Value, info.Max)) && info.Value < info.Max ||
		s.allows(info.Name, math.Nextafter(info.Value, info.Min)) && info.Value > info.Min)
}

// at is the model's parameters with the free ones set to x.
func (s *space[P]) at(x []float64) (P, error) {
	if p, ok := any(slices.Clone(x)).(P); ok {
		return p, nil
	}
	p := s.base
	err := param.SetNumbers(&p, s.names, x)
	return p, err
}

// call applies a function of the model's parameters to the free ones.
func call[P, T any](ctx context.Context, s *space[P], f func(context.Context, P) (T, error), x []float64) (value T, err error) {
	p, err := s.at(x)
	if err != nil {
		return value, err
	}
	return f(ctx, p)
}

// Shares of a parameter's size for differences in a smooth model and in a
// simulated one. With adaptive, a search sizes its own steps as it moves.
const (
	adaptive      = 0
	smoothStep    = 6e-6
	simulatedStep = 1e-2
)

// problem starts a search at x. Steps that the user left out are a share of each parameter's size.
func (s *space[P]) problem(x []float64, share float64) optimize.Problem {
	steps := make([]float64, len(x))
	for j, name := range s.names {
		size := min(max(math.Abs(x[j]), s.leastSizes[j]), s.upper[j]-s.lower[j])
		steps[j] = cmp.Or(s.Steps[name], share*size)
	}
	return optimize.Problem{Names: s.names, Start: x, Lower: s.lower, Upper: s.upper, Steps: steps}
}

// smoothProblem is for the derivatives of a smooth model, whose steps can be tuned to its units.
func (s *space[P]) smoothProblem(x []float64, share float64) optimize.Problem {
	if len(s.Steps) > 0 { // tuning would override the user's; the default ones are tuned anyway
		return s.problem(x, adaptive)
	}
	problem := s.problem(x, share)
	problem.TuneSteps = true
	return problem
}
