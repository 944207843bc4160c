package population

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/matrix"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/newton"
)

// A fake-news matrix F holds at [t][s] the effect on a total in period t of news, in period 0,
// that an input will change in period s, when the news is withdrawn in period 1. The Jacobian
// adds up its diagonals (Auclert, Bardóczy, Rognlie and Straub 2021).

// pair names a fake-news matrix by the total's place among the outcomes, or ofEntrantValue, and the input.
type pair struct {
	total int
	input Input
}

// Input is an input whose Jacobians are wanted.
type Input struct {
	Index int
	// Lasting says that they will only multiply a change that is the same in all periods. Those of static
	// expectations then give the same product, and cost one life instead of one for every age.
	Lasting bool
}

const ofEntrantValue = -1

// news is one computation of fake-news matrices.
type news struct {
	*Steady
	totals []int // places among the block's outcomes; the first is alive if it matters
	inputs []Input
	step   float64
	found  map[pair][][]float64
}

// moved is the problem with one input a little higher, and by how much.
func (n *news) moved(ctx context.Context, input Input) (*problem, float64, error) {
	at, savings := n.Steady.inputs[input.Index], n.problem().Savings
	raised := func(h float64) (*problem, error) {
		inputs := slices.Clone(n.Steady.inputs)
		inputs[input.Index] += h
		return n.block.problem(inputs, 1, n.problem(), n.block.needsValues())
	}
	// An input near 0 may be money, whose unit the savings grid shows.
	size := min(newton.Size(at), max(math.Abs(at), (savings[len(savings)-1]-savings[0])/10))
	wanted := n.step / 10
	h := newton.Widen(n.step*size, wanted, func(h float64) (float64, error) {
		p, err := raised(h)
		if err != nil {
			return 0, err
		}
		return n.effect(ctx, p, wanted/1000)
	})
	p, err := raised(h)
	return p, (at + h) - at, err
}

// effect is the largest relative change that another problem makes to a continuation value,
// in one backward step. It looks at no more stages once it has seen enough.
func (n *news) effect(ctx context.Context, other *problem, enough float64) (largest float64, _ error) {
	w := borrow(1)
	defer workspaces.Put(w)
	for stage := 0; stage < other.stages() && largest < enough; stage++ {
		age, later := other.age(stage), n.continuation[stage+1]
		w.before, w.after = resized(w.before, other.Values(age)), resized(w.after, other.Values(age))
		if err := n.problem().Backward(ctx, age, later, w.before, w.policies[0]); err != nil {
			return 0, err
		}
		if err := other.Backward(ctx, age, later, w.after, w.policies[0]); err != nil {
			return 0, err
		}
		largest = max(largest, newton.LargestChange(w.after, w.before, w.before))
	}
	return largest, nil
}

// outcomes gives the core's numbers of the totals, after that of alive, which a forward step needs.
func (n *news) outcomes() []int {
	outcomes := []int{n.problem().totalled[alive]}
	for _, total := range n.totals {
		outcomes = append(outcomes, n.problem().totalled[total])
	}
	return outcomes
}

func square(n int) [][]float64 {
	rows, cells := make([][]float64, n), make([]float64, n*n)
	for t := range rows {
		rows[t] = cells[t*n:][:n]
	}
	return rows
}

// forever finds the matrices of an infinite life: one backward pass for each input, and one
// sequence of expectation vectors for each total.
func (n *news) forever(ctx context.Context, periods int) error {
	vectors := float64(periods) * float64(len(n.inputs)+len(n.totals))
	if err := work.CheckMemory(8 * vectors * float64(len(n.mass[0]))); err != nil {
		return err
	}
	shifts := make([][][]float64, len(n.inputs))  // in the distribution, by input and the period of the change
	impacts := make([][][]float64, len(n.inputs)) // on the totals in period 0, likewise
	expectations := make([][][]float64, len(n.totals))
	serial := work.WithWorkers(ctx, 1)
	err := work.Each(ctx, len(n.inputs)+len(n.totals), func(_, i int) (err error) {
		if o := i - len(n.inputs); o >= 0 {
			expectations[o], err = n.expectations(serial, n.totals[o], periods-1)
		} else {
			shifts[i], impacts[i], err = n.anticipate(serial, n.inputs[i], periods)
		}
		return err
	})
	if err != nil {
		return err
	}
	matrices := make([][][]float64, len(n.totals)*len(n.inputs))
	err = work.Each(ctx, len(matrices), func(_, k int) error {
		o, i := k/len(n.inputs), k%len(n.inputs)
		matrices[k] = square(periods)
		for s, impact := range impacts[i] {
			matrices[k][0][s] = impact[1+o]
		}
		for t, row := range matrix.Dots(expectations[o], shifts[i]) {
			copy(matrices[k][t+1], row)
		}
		return nil
	})
	for k, m := range matrices {
		n.found[pair{n.totals[k/len(n.inputs)], n.inputs[k%len(n.inputs)]}] = m
	}
	return err
}

// expectations gives a total's expected value 0, 1, 2 and more periods ahead, at each point.
func (n *news) expectations(ctx context.Context, total, periods int) ([][]float64, error) {
	e, err := n.expecter(ctx, 0, new(household.Policy))
	vectors := make([][]float64, periods)
	for t := 0; t < periods && err == nil; t++ {
		vectors[t] = make([]float64, e.points)
		if t == 0 {
			err = e.outcome(ctx, n.problem().totalled[total], vectors[0])
		} else {
			err = e.expect(ctx, vectors[t-1], vectors[t])
		}
	}
	return vectors, err
}

// anticipate gives the derivatives of next period's distribution, and of this period's totals, with respect
// to an input 0, 1, 2 and more periods ahead. It differences from one more step of the steady
// state, so that what is left of that fixed point's error cancels.
func (n *news) anticipate(ctx context.Context, input Input, periods int) (shifts, impacts [][]float64, err error) {
	moved, h, err := n.moved(ctx, input)
	if err != nil {
		return nil, nil, err
	}
	steady, outcomes, policy := n.continuation[0], n.outcomes(), new(household.Policy)
	step := func(p *problem, after, before []float64) (next, totals []float64, err error) {
		next, totals = make([]float64, len(n.mass[0])), make([]float64, len(outcomes))
		if err := p.Backward(ctx, p.First, after, before, policy); err != nil {
			return nil, nil, err
		}
		return next, totals, p.forward(ctx, policy, n.mass[0], next, outcomes, totals)
	}
	base, after, before := make([]float64, len(steady)), slices.Clone(steady), make([]float64, len(steady))
	baseNext, baseTotals, err := step(n.problem(), steady, base)
	if err != nil {
		return nil, nil, err
	}
	if n.block.Static {
		// The change is expected to last, and there is no news of later ones.
		periods = 1
		after, err = moved.FixedPoint(ctx, after, n.block.Tolerance, policy)
		if err != nil {
			return nil, nil, err
		}
	}
	p := moved
	for range periods {
		next, totals, err := step(p, after, before)
		if err != nil {
			return nil, nil, err
		}
		shifts, impacts = append(shifts, derivative(next, baseNext, h)), append(impacts, derivative(totals, baseTotals, h))
		for k, value := range steady {
			after[k] = value
			if change := before[k] - base[k]; !math.IsNaN(change) && !math.IsInf(change, 0) {
				after[k] += change
			}
		}
		p = n.problem()
	}
	return shifts, impacts, nil
}

// derivative overwrites moved with its difference from base, over h.
func derivative(moved, base []float64, h float64) []float64 {
	floats.Sub(moved, base)
	floats.Scale(1/h, moved)
	return moved
}
