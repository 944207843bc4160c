package population

import (
	"context"
	"slices"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/matrix"
)

// With finite lives, news of a change s periods ahead matters only to those who will live to see it,
// and its effect dies with them (Bardóczy, Shanker and Velásquez-Giraldo). So the matrix has a row and a column for each
// stage, whatever the horizon. It is built in one sweep from the last stage to the first, which
// keeps only one stage's values and expectation vectors in memory.

// anticipation is a household that expects an input to change when it reaches one stage.
type anticipation struct {
	input         Input
	stage         int
	moved         *problem
	h             float64
	value, spare  []float64 // the continuation at the start of the current stage, and a buffer
	shift, impact []float64 // the derivatives of the mass that leaves the stage, and of its totals
	unmoved       bool      // the change has no effect on this stage or earlier ones
}

// expectation is a total's expected value at one stage, at each point that enters the current stage.
type expectation struct {
	total, stage  int
	values, spare []float64
}

func (n *news) ages(ctx context.Context) error {
	stages, points := n.problem().stages(), 0
	for _, mass := range n.mass {
		points = max(points, len(mass))
	}
	vectors := float64(stages) * float64(5*len(n.inputs)+2*len(n.totals))
	if err := work.CheckMemory(8 * vectors * float64(points)); err != nil {
		return err
	}
	var moved []anticipation
	for _, input := range n.inputs {
		p, h, err := n.moved(ctx, input)
		if err != nil {
			return err
		}
		moved = append(moved, anticipation{input: input, moved: p, h: h})
		for _, total := range append(slices.Clone(n.totals), ofEntrantValue) {
			n.found[pair{total, input}] = square(stages)
		}
	}
	policies := make([]household.Policy, work.Workers(ctx))
	var anticipations []*anticipation
	var expectations []*expectation
	for j := stages - 1; j >= 0; j-- {
		for _, a := range moved {
			if n.static(&a) && j < stages-1 {
				continue
			}
			a.stage, a.value = j, slices.Clone(n.continuation[j+1])
			anticipations = append(anticipations, &a)
		}
		err := work.Each(ctx, len(anticipations), func(worker, i int) error {
			return n.stepBack(work.WithWorkers(ctx, 1), anticipations[i], j, &policies[worker])
		})
		if err != nil {
			return err
		}
		if err := n.record(ctx, j, anticipations, expectations); err != nil {
			return err
		}
		anticipations = slices.DeleteFunc(anticipations, func(a *anticipation) bool { return a.unmoved })
		if j == 0 {
			break
		}
		expectations, err = n.expectBack(ctx, expectations, j, policies)
		if err != nil {
			return err
		}
	}
	if n.block.needsValues() {
		for _, a := range anticipations {
			p := n.problemOf(a, 0)
			n.found[pair{ofEntrantValue, a.input}][0][n.notice(a, 0)] = (p.entrantValue(a.value) - n.entrantValue) / a.h
		}
	}
	return nil
}

// static says that the household expects the change to last, so that it is there at every stage.
func (n *news) static(a *anticipation) bool { return n.block.Static || a.input.Lasting }

// notice is how many periods ahead the change lies, for a household at a stage.
func (n *news) notice(a *anticipation, stage int) int {
	if n.static(a) {
		return 0
	}
	return a.stage - stage
}

func (n *news) problemOf(a *anticipation, stage int) *problem {
	if n.notice(a, stage) == 0 {
		return a.moved
	}
	return n.problem()
}

// stepBack solves one more stage, and finds what its policy does to the steady mass.
func (n *news) stepBack(ctx context.Context, a *anticipation, stage int, policy *household.Policy) error {
	p, outcomes := n.problemOf(a, stage), n.outcomes()
	a.spare = resized(a.spare, len(n.continuation[stage]))
	if err := p.Backward(ctx, p.age(stage), a.value, a.spare, policy); err != nil {
		return err
	}
	a.value, a.spare = a.spare, a.value
	a.unmoved = !n.static(a) && stage > 0 && slices.Equal(a.value, n.continuation[stage])

	mass := n.mass[stage]
	if stage == 0 {
		mass = p.Entering()
	}
	a.shift, a.impact = resized(a.shift, len(n.mass[stage+1])), resized(a.impact, len(outcomes))
	if err := p.forward(ctx, policy, mass, a.shift, outcomes, a.impact); err != nil {
		return err
	}
	derivative(a.shift, n.mass[stage+1], a.h)
	for o, total := range n.totals {
		a.impact[1+o] = (a.impact[1+o] - n.Steady.totals[stage][total]) / a.h
	}
	return nil
}

// record adds the effects of the news on the households who hear it at a stage.
func (n *news) record(ctx context.Context, stage int, anticipations []*anticipation, expectations []*expectation) error {
	shifts := make([][]float64, len(anticipations))
	for i, a := range anticipations {
		shifts[i] = a.shift
		for o, total := range n.totals {
			n.found[pair{total, a.input}][0][n.notice(a, stage)] += n.shares[stage] * a.impact[1+o]
		}
	}
	// Each expectation has cells of its own to add to, so the batches do not meet.
	batches := slices.Collect(slices.Chunk(expectations, 24))
	return work.Each(ctx, len(batches), func(_, k int) error {
		vectors := make([][]float64, len(batches[k]))
		for i, e := range batches[k] {
			vectors[i] = e.values
		}
		for i, row := range matrix.Dots(vectors, shifts) {
			e := batches[k][i]
			for l, a := range anticipations {
				n.found[pair{e.total, a.input}][e.stage-stage][n.notice(a, stage)] += n.shares[e.stage] * row[l]
			}
		}
		return nil
	})
}

// expectBack takes each expectation back through a stage, and adds those of the stage's own totals.
// One that is zero everywhere, such as of births in old age, is dropped.
func (n *news) expectBack(ctx context.Context, expectations []*expectation, stage int, policies []household.Policy) ([]*expectation, error) {
	for _, total := range n.totals {
		expectations = append(expectations, &expectation{total: total, stage: stage})
	}
	serial := work.WithWorkers(ctx, 1)
	expecters := make([]*expecter, len(policies))
	err := work.Each(ctx, len(expectations), func(worker, i int) (err error) {
		if expecters[worker] == nil {
			expecters[worker], err = n.expecter(serial, stage, &policies[worker])
			if err != nil {
				return err
			}
		}
		e := expectations[i]
		e.values, e.spare = resized(e.spare, len(n.mass[stage])), e.values
		if e.stage == stage {
			return expecters[worker].outcome(serial, n.problem().totalled[e.total], e.values)
		}
		return expecters[worker].expect(serial, e.spare, e.values)
	})
	return slices.DeleteFunc(expectations, func(e *expectation) bool {
		return !slices.ContainsFunc(e.values, func(x float64) bool { return x != 0 })
	}), err
}
