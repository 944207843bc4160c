package equilibrium

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

const maxPeriods = 3000

// Experiment says what happens to an economy. All its shocks become known,
// to everyone's surprise, at the start of period 0.
type Experiment struct {
	Shocks []Shock
	// Periods is the length of the path, by whose end the economy must have settled. The default is 300.
	Periods int
	// Hold keeps some unknowns at their old steady state, and drops their targets:
	// the experiment at fixed prices.
	Hold []string
	// Initial is the economy as period 0 begins. The default is its steady state.
	Initial *Snapshot
	// Tolerance replaces the model's in the path, whose every step costs far more than a steady state's.
	Tolerance float64
}

// Shock is a path of one parameter. [Permanent], [Temporary] and [Schedule] make the usual ones.
type Shock struct {
	Name string
	// From is the period in which it begins. If that is not 0, it is announced in advance.
	From int
	// Levels are the parameter's values, period by period. The last holds for ever.
	Levels []float64
	// Size is added to the parameter, and shrinks by the factor Persistence in each period.
	Size, Persistence float64
}

// Permanent gives a parameter a new value for ever.
func Permanent(name string, value float64) Shock { return Schedule(name, value) }

// Temporary adds size to a parameter, and then less, by the factor persistence in each period.
func Temporary(name string, size, persistence float64) Shock {
	return Shock{Name: name, Size: size, Persistence: persistence}
}

// Schedule gives a parameter's values in periods 0, 1, 2 and so on. The last holds for ever.
func Schedule(name string, levels ...float64) Shock { return Shock{Name: name, Levels: levels} }

// Announced is the same shock, known in period 0 but beginning in a later one.
func (s Shock) Announced(from int) Shock {
	s.From = from
	return s
}

// final is the parameter's value in the long run.
func (s Shock) final(steady float64) float64 {
	if len(s.Levels) == 0 {
		return steady
	}
	return s.Levels[len(s.Levels)-1]
}

func (s Shock) path(steady float64, periods int) []float64 {
	path := slices.Repeat([]float64{steady}, periods)
	for t := s.From; t < periods; t++ {
		if len(s.Levels) > 0 {
			path[t] = s.Levels[min(t-s.From, len(s.Levels)-1)]
		}
		path[t] += s.Size * math.Pow(s.Persistence, float64(t-s.From))
	}
	return path
}

func (s Shock) check(periods int) error {
	switch {
	case !finite.All(s.Levels...) || !finite.Is(s.Size):
		return errors.New("has a value that is not a finite number")
	case !(math.Abs(s.Persistence) < 1):
		return fmt.Errorf("has the persistence %g, and so never ends; use Permanent", s.Persistence)
	case s.From < 0:
		return fmt.Errorf("begins in period %d, before it is known", s.From)
	case s.From >= periods || len(s.Levels) > periods-s.From:
		return fmt.Errorf("is still changing after the path's %d periods; raise Periods", periods)
	}
	return nil
}

// begin checks an experiment. It returns its number of periods, and the steady state as a model with the held unknowns fixed.
func (s *Steady) begin(e Experiment) (*Steady, int, error) {
	periods := cmp.Or(e.Periods, 300)
	if err := checkPeriods(periods); err != nil {
		return nil, 0, err
	}
	if !(e.Tolerance >= 0 && e.Tolerance < 1) {
		return nil, 0, fmt.Errorf("the experiment's Tolerance is %g; it must be positive and below 1", e.Tolerance)
	}
	held, err := s.holding(e.Hold)
	if err != nil {
		return nil, 0, err
	}
	var names []string
	for _, shock := range e.Shocks {
		if err := shock.check(periods); err != nil {
			return nil, 0, fmt.Errorf("the shock to %s %w", shock.Name, err)
		}
		names = append(names, shock.Name)
	}
	if err := held.graph.checkParameters(names, "shocked"); err != nil {
		return nil, 0, err
	}
	return held, periods, nil
}

// holding is the steady state as one of a model in which some unknowns are parameters.
func (s *Steady) holding(names []string) (*Steady, error) {
	if s == nil || len(names) == 0 {
		return s, nil
	}
	g, err := s.graph.holding(names)
	if err != nil {
		return nil, err
	}
	coarse, err := s.coarse.holding(names)
	return &Steady{graph: g, values: s.values, nodes: s.nodes, coarse: coarse}, err
}

func checkPeriods(periods int) error {
	if periods < 1 || periods > maxPeriods {
		return fmt.Errorf("a path of %d periods is not possible; choose from 1 to %d", periods, maxPeriods)
	}
	return nil
}
