package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Distribution is the exact distribution of a population's decisions, of type D. It
// takes no random draws: households that end a period between grid points are split
// between them, keeping their means (Young 2010).
//
// Its columns are those of a simulated panel. A cohort enters with mass 1, which falls
// as its members die. A distribution never changes, and is safe for concurrent use.
type Distribution[D any] struct {
	source distribution.Source[D]
	whole  origin // nil once any decisions are left out
}

// origin lists those who begin an age, with their states as the model writes them.
type origin interface {
	arrivals(ctx context.Context, age int) ([]arrived, error)
}

type arrived struct {
	state       any
	cash, share float64
}

// With is the distribution with one more column, which may be any function of a
// decision. A NaN is left out of means and quantiles.
func (d *Distribution[D]) With(name string, f func(D) float64) *Distribution[D] {
	return &Distribution[D]{d.source.With(name, f), d.whole}
}

// Where is the part of the distribution that keep accepts. Masses are not rescaled.
func (d *Distribution[D]) Where(keep func(D) bool) *Distribution[D] {
	return &Distribution[D]{source: d.source.Where(keep)}
}

// Each calls visit with every decision and its mass, from one goroutine.
func (d *Distribution[D]) Each(ctx context.Context, visit func(decision D, mass float64)) error {
	return d.source.Each(work.WithWorkers(ctx, 1), visit)
}

// Frame has a row for every decision, with its mass and the named columns, or all of
// them. That can be millions of rows; [Distribution.By] summarises without them.
func (d *Distribution[D]) Frame(ctx context.Context, columns ...string) (*frame.Frame, error) {
	return d.source.Table().Frame(ctx, columns)
}

// By splits the distribution by the values of up to six columns. With none it is one group.
func (d *Distribution[D]) By(keys ...string) Groups {
	return Groups{d.source.Table(), slices.Clone(keys)}
}

// Groups is a [Distribution] split by some columns. Each summary has a row for each
// group, with its keys and its mass. Naming no column means all that are numbers.
type Groups struct {
	table *distribution.Table
	keys  []string
}

// Mean is each group's mean of some columns.
func (g Groups) Mean(ctx context.Context, columns ...string) (*frame.Frame, error) {
	return g.table.Mean(ctx, g.keys, columns)
}

// Quantile is the smallest value of each column that has a share p of the group at or below it.
func (g Groups) Quantile(ctx context.Context, p float64, columns ...string) (*frame.Frame, error) {
	return g.table.Quantile(ctx, p, g.keys, columns)
}

// Shares has a row for each value of a column in each group, with its share of the group.
func (g Groups) Shares(ctx context.Context, column string) (*frame.Frame, error) {
	return g.table.Shares(ctx, g.keys, column)
}

// reaching lists those who begin an age, to start another run.
func (d *Distribution[D]) reaching(ctx context.Context, age int) ([]arrived, error) {
	if d == nil || d.whole == nil {
		return nil, errors.New("only a whole distribution can start another run; pass it as it was before Where")
	}
	list, err := d.whole.arrivals(ctx, age)
	if err == nil && len(list) == 0 {
		err = fmt.Errorf("nobody in the distribution is aged %d", age)
	}
	return list, err
}

// decider words the decision at one point of a leaf. A model's front is one.
type decider[D any] interface {
	decision(l *household.Leaf, age, j int) D
}

// population is the steps of the solver's forward pass. Its first column is the age.
type population[D any] struct {
	problem  *household.Problem
	steps    []household.Step
	outcomes []int // by column, after the age
}

type leafRun[D any] struct {
	leaf     *household.Leaf
	age      int
	outcomes []int
	_        [88]byte // keeps two workers off one cache line
}

func (r *leafRun[D]) Mass() []float64  { return r.leaf.Mass }
func (r *leafRun[D]) Decision(j int) D { return r.leaf.Front().(decider[D]).decision(r.leaf, r.age, j) }

func (r *leafRun[D]) Column(k int) (distribution.Column, error) {
	if k == 0 {
		return distribution.Column{Number: float64(r.age)}, nil
	}
	return r.leaf.Column(r.outcomes[k-1])
}

func (p *population[D]) Runs(ctx context.Context, see func(part int, run distribution.Run[D]) error) error {
	var runs [distribution.Parts]leafRun[D]
	for _, step := range p.steps {
		err := step.Visit(ctx, step.Mass, func(part int, l *household.Leaf) error {
			run := &runs[part]
			run.leaf, run.age, run.outcomes = l, step.Age, p.outcomes
			return see(part, run)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *population[D]) arrivals(ctx context.Context, age int) (list []arrived, err error) {
	for _, step := range p.steps {
		if step.Age != age {
			continue
		}
		entrants, err := step.Arrivals(ctx, step.Mass)
		if err != nil {
			return nil, err
		}
		for _, e := range entrants {
			list = append(list, arrived{p.problem.Decode(e.State), e.Cash, e.Share})
		}
	}
	return list, nil
}

// mostAtEdge is the share of households at the edge of a grid that passes without a warning.
const mostAtEdge = 1e-3

// newDistribution wraps the steps of a population. Each variable is one of the solver's outcomes.
func newDistribution[D any](ctx context.Context, problem *household.Problem, steps []household.Step, variables []distribution.Variable, outcomes []int) *Distribution[D] {
	p := &population[D]{problem, steps, outcomes}
	d := &Distribution[D]{whole: p}
	ageless := problem.Forever && steps[len(steps)-1].Age == problem.First
	d.source.Walker, d.source.Variables = p, append([]distribution.Variable{{Name: "age", Hidden: ageless}}, variables...)
	d.source.Warnings = edgeDoubts(steps)
	for _, doubt := range d.source.Warnings {
		warn.Doubt(ctx, "%s", doubt)
	}
	return d
}

func edgeDoubts(steps []household.Step) []string {
	alive, atEdge := 0.0, 0.0
	for _, step := range steps {
		alive, atEdge = alive+step.Alive, atEdge+step.AtEdge
	}
	if !(atEdge > mostAtEdge*alive) {
		return nil
	}
	return []string{fmt.Sprintf("%.3g%% of households have savings or cash beyond the top of the grid, or reach the edge of another, which distorts this distribution; widen the grids", 100*atEdge/alive)}
}

// follow moves entrants through a solution: for some periods, to the last age, or at an
// infinite horizon to the long run.
func follow(ctx context.Context, sol *household.Solution, entrants []household.Entrant, periods int, immortal bool) ([]household.Step, error) {
	if err := checkPeriods(periods); err != nil {
		return nil, err
	}
	if sol.Forever && periods == 0 {
		return sol.LongRun(ctx, entrants, immortal)
	}
	return sol.Follow(ctx, entrants, periods, immortal)
}
