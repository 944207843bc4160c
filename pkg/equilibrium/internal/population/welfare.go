package population

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/work"
)

// Gain is what a path is worth to a group of one cohort, on average.
type Gain struct {
	Cohort, Age int // the period of entry, and the age in period 0; both 0 for an infinite life
	Group       string
	Share       float64 // of the cohort
	Value       float64 // the change in expected utility
	Equivalent  float64 // the share by which consumption and housing would have to rise, for the rest of life, to be worth as much
}

// Who is equilibrium.Cohorts, which documents it.
type Who struct {
	Later int
	Ages  []int
	Group func(state any, savings float64) string
}

func (w Who) cohorts(p *problem) ([]int, error) {
	if p.Forever {
		if w.Later > 0 || w.Ages != nil {
			return nil, errors.New("households who live for ever have no Ages and no Later cohorts")
		}
		return []int{0}, nil
	}
	var cohorts []int
	for cohort := p.First - p.Last; cohort <= w.Later; cohort++ {
		if w.Ages == nil || cohort > 0 || slices.Contains(w.Ages, p.First-cohort) {
			cohorts = append(cohorts, cohort)
		}
	}
	for _, age := range w.Ages {
		if !slices.Contains(cohorts, p.First-age) {
			return nil, fmt.Errorf("no cohort is aged %d in period 0; the ages run from %d to %d", age, p.First-w.Later, p.Last)
		}
	}
	return cohorts, nil
}

// scaleStep is a small rise in the scale of consumption. By the envelope
// theorem, its worth is that of consuming more at unchanged choices.
const scaleStep = 1e-5

// withValues gives the steady lives with their values, as they are and at a higher scale.
func (s *Steady) withValues(ctx context.Context) (base, richer *lives, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.richer != nil {
		return s.base, s.richer, nil
	}
	base, err = s.block.live(ctx, s.inputs, 1, s.lives, true)
	if err != nil {
		return nil, nil, err
	}
	richer, err = s.block.live(ctx, s.inputs, 1+scaleStep, base, true)
	if err != nil {
		return nil, nil, err
	}
	s.base, s.richer = base, richer
	return base, richer, nil
}

// Welfare compares the steady state with a path of inputs that then become those of end,
// for the households of a starting state.
func (s *Steady) Welfare(ctx context.Context, inputs [][]float64, end []float64, start *State, who Who) ([]Gain, error) {
	if s.block.Static {
		return nil, errors.New("households with static expectations misjudge their own welfare, so none is reported")
	}
	cohorts, err := who.cohorts(s.problem())
	if err != nil {
		return nil, err
	}
	base, richer, err := s.withValues(ctx)
	if err != nil {
		return nil, err
	}
	path := &Path{block: s.block, inputs: inputs, end: &Steady{inputs: s.inputs, lives: base}}
	outlivePath := s.problem().Forever || slices.Max(cohorts)+s.problem().stages() > len(inputs)
	if outlivePath && !slices.Equal(end, s.inputs) {
		path.end.inputs = end
		path.end.lives, err = s.block.live(ctx, end, 1, base, true)
		if err != nil {
			return nil, err
		}
	}
	if err := path.stateProblems(true); err != nil {
		return nil, err
	}

	gains := make([][]Gain, len(cohorts))
	err = work.Each(ctx, len(cohorts), func(_, i int) error {
		values, err := path.values(work.WithWorkers(ctx, 1), cohorts[i])
		if err == nil {
			gains[i] = who.compare(cohorts[i], values, base, richer, start)
		}
		return err
	})
	return slices.Concat(gains...), err
}

// compare averages over each of a cohort's groups.
func (w Who) compare(cohort int, values []float64, base, richer *lives, start *State) (gains []Gain) {
	p, stage := base.problem(), max(0, -cohort)
	old, more := p.values(stage, base.continuation[stage]), richer.problem().values(stage, richer.continuation[stage])
	type sums struct{ mass, gain, slope float64 }
	groups, whole := map[string]sums{}, 0.0
	for point, mass := range start.mass[stage] {
		if mass == 0 {
			continue
		}
		name := ""
		if w.Group != nil {
			name = w.Group(p.Point(p.age(stage), point))
		}
		g := groups[name]
		g.mass += mass
		g.gain += mass * (values[point] - old[point])
		g.slope += mass * (more[point] - old[point]) / scaleStep
		groups[name] = g
		whole += mass
	}
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		g := groups[name]
		gains = append(gains, Gain{Cohort: cohort, Age: p.First - cohort, Group: name,
			Share: g.mass / whole, Value: g.gain / g.mass, Equivalent: equivalent(g.gain/g.slope, p.RiskAversion)})
	}
	return gains
}

// values gives a cohort's value at each point, in period 0 or as it enters.
func (p *Path) values(ctx context.Context, cohort int) ([]float64, error) {
	if p.end.problem().Forever {
		w := borrow(p.settled)
		defer workspaces.Put(w)
		continuation, err := p.planForever(ctx, w)
		if err != nil {
			return nil, err
		}
		return p.problems[0].values(0, continuation), nil
	}
	w := borrow(p.end.problem().stages())
	defer workspaces.Put(w)
	continuation, _, err := p.plan(ctx, cohort, w)
	if err != nil {
		return nil, err
	}
	return p.problems[max(cohort, 0)].values(max(0, -cohort), continuation), nil
}

// equivalent turns a first-order consumption equivalent into the exact one, since scaling
// consumption by 1+λ scales CRRA utility by (1+λ)^(1−ρ). It is infinite or −1 if no scale is enough.
func equivalent(firstOrder, riskAversion float64) float64 {
	if riskAversion == 1 {
		return math.Expm1(firstOrder)
	}
	return math.Expm1(math.Log1p(max((1-riskAversion)*firstOrder, -1)) / (1 - riskAversion))
}

// Forever says whether the households have no last age.
func (s *Steady) Forever() bool { return s.problem().Forever }
