package population

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Steady is a population whose inputs never change. It is safe for concurrent use.
type Steady struct {
	Outputs    []float64
	MassAtEdge float64

	*lives
	inputs []float64 // those of the lives may have another growth
	growth float64
	shares []float64 // of the cohort at each stage, as a multiple of the living

	mutex        sync.Mutex
	news         map[pair][][]float64 // fake-news matrices
	base, richer *lives               // see withValues
}

// lives is one cohort of size 1, by stage.
type lives struct {
	block  *Block
	inputs []float64
	scale  float64
	valued bool // the continuation holds values, and not only their derivatives

	continuation [][]float64 // at the start of each stage, and nil after the last
	mass         [][]float64 // entering each stage
	totals       [][]float64
	entrantValue float64
}

// Steady solves the population at constant inputs. It starts from near, which may be nil.
func (b *Block) Steady(ctx context.Context, inputs []float64, near *Steady) (*Steady, error) {
	s := &Steady{inputs: inputs, growth: 1, news: map[pair][][]float64{}}
	var err error
	switch {
	case near == nil:
		s.lives, err = b.live(ctx, inputs, 1, nil, b.needsValues())
	case slices.Equal(b.prices(inputs), b.prices(near.inputs)):
		s.lives = near.lives
	default:
		s.lives, err = b.live(ctx, inputs, 1, near.lives, b.needsValues())
	}
	if err != nil {
		return nil, err
	}
	s.growth, err = s.findGrowth()
	if err != nil {
		return nil, err
	}
	s.shares = make([]float64, len(s.totals))
	for j := range s.shares {
		s.shares[j] = math.Pow(s.growth, -float64(j))
	}
	floats.Scale(1/weighted(s.totals, s.shares, alive), s.shares)
	s.MassAtEdge = weighted(s.totals, s.shares, atEdge)
	for _, name := range b.Outputs {
		switch name {
		case EntrantValue:
			s.Outputs = append(s.Outputs, s.entrantValue)
		case CohortGrowth, PopulationGrowth:
			s.Outputs = append(s.Outputs, s.growth)
		default:
			s.Outputs = append(s.Outputs, weighted(s.totals, s.shares, b.index(name)))
		}
	}
	return s, nil
}

// weighted adds up one outcome over stages.
func weighted(totals [][]float64, sizes []float64, outcome int) (sum float64) {
	for j, size := range sizes {
		sum += size * totals[j][outcome]
	}
	return sum
}

// findGrowth gives the factor by which each cohort outnumbers the last. With births it solves the Euler-Lotka equation.
func (s *Steady) findGrowth() (float64, error) {
	b := s.block
	if b.GivenGrowth {
		growth := s.inputs[len(s.inputs)-1]
		return growth, checkGrowth(growth)
	}
	if b.Births == "" {
		return 1, nil
	}
	births := b.index(b.Births)
	surplus := func(logGrowth float64) (float64, error) {
		descendants := 0.0
		for j, totals := range s.totals {
			descendants += totals[births] * math.Exp(-logGrowth*float64(j+b.Delay))
		}
		return math.Log(descendants), nil
	}
	logReplacement, _ := surplus(0)
	if math.IsNaN(logReplacement) || logReplacement < math.Log(1e-9) {
		return 0, errors.New("households have no children, so the population dies out")
	}
	// Parents are at least Delay periods older than the entrants, which bounds the root.
	bound := math.Abs(logReplacement)/float64(b.Delay) + 1e-3
	logGrowth, err := optimize.Root(surplus, -bound, bound, 1e-15)
	return math.Exp(logGrowth), err
}

func checkGrowth(growth float64) error {
	if !(growth >= 0.2 && growth <= 5) {
		return fmt.Errorf("cohorts grow by the factor %g, which must lie between 0.2 and 5; write 1.01 for 1%% a period", growth)
	}
	return nil
}

// live solves a cohort's problem and follows it through life.
func (b *Block) live(ctx context.Context, inputs []float64, scale float64, near *lives, values bool) (*lives, error) {
	var like *problem
	if near != nil {
		like = near.problem()
	}
	p, err := b.problem(inputs, scale, like, values)
	if err != nil {
		return nil, err
	}
	n := p.stages()
	l := &lives{block: b, inputs: inputs, scale: scale, valued: values,
		continuation: make([][]float64, n+1), mass: make([][]float64, n+1), totals: make([][]float64, n)}
	l.remember(p)
	w := borrow(n)
	defer workspaces.Put(w)
	if p.Forever {
		return l, l.findStationary(ctx, near, w.policies[0], b.Tolerance)
	}

	for j := n - 1; j >= 0; j-- {
		l.continuation[j] = make([]float64, p.Values(p.age(j)))
		if err := p.Backward(ctx, p.age(j), l.continuation[j+1], l.continuation[j], w.policies[j]); err != nil {
			return nil, err
		}
	}
	if values {
		l.entrantValue = p.entrantValue(l.continuation[0])
	}
	l.mass[0] = p.Entering()
	for j := range n {
		l.mass[j+1], l.totals[j] = make([]float64, p.Points(p.age(j+1))), make([]float64, len(p.totalled))
		if err := p.forward(ctx, w.policies[j], l.mass[j], l.mass[j+1], p.totalled, l.totals[j]); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// findStationary solves an infinite life. Its stage 1 is stage 0 again.
func (l *lives) findStationary(ctx context.Context, near *lives, policy *household.Policy, tolerance float64) (err error) {
	p := l.problem()
	var continuation, mass []float64
	if near != nil {
		mass = slices.Clone(near.mass[0])
		if len(near.continuation[0]) == p.Values(p.First) {
			continuation = slices.Clone(near.continuation[0])
		}
	}
	continuation, err = p.FixedPoint(ctx, continuation, tolerance, policy)
	if err != nil {
		return err
	}
	mass, err = policy.Stationary(ctx, mass, tolerance)
	if err != nil {
		return err
	}
	l.continuation[0], l.continuation[1] = continuation, continuation
	l.mass[0], l.mass[1] = mass, mass
	l.totals[0] = make([]float64, len(p.totalled))
	return p.forward(ctx, policy, mass, nil, p.totalled, l.totals[0])
}

// forward moves mass through a stage by the steady policy.
func (l *lives) forward(ctx context.Context, stage int, mass, next, totals []float64) error {
	shared, p := &l.solver().policies[stage], l.problem()
	shared.Lock()
	defer shared.Unlock()
	if shared.policy == nil {
		policy := new(household.Policy)
		if err := p.Backward(ctx, p.age(stage), l.continuation[stage+1], nil, policy); err != nil {
			return err
		}
		shared.policy = policy
	}
	return p.forward(ctx, shared.policy, mass, next, p.totalled, totals)
}
