package household

import (
	"context"

	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/work"
)

// worker is the scratch space of one goroutine.
type worker struct {
	*Problem
	front     Front
	functions *agePolicies

	// For saving.
	saver stage.Saver
	terms []Terms
	none  []float64 // the continuation value of no future

	// For arrivals and choices.
	arrivals     arrivals
	options      []Option
	branches     []*branch
	branchesUsed int
	columns      [2][][]float64
	withMarginal bool // a backward step
	withValue    bool // a forward step that reads the value of arriving
	cliffs       bool // cash or value may jump, so cash need not rise from point to point
	leaf         Leaf
	lotteries    []stage.Lottery

	// For reading policy functions.
	weights statespace.Weights
	mix     stage.Mix
	blended stage.PolicyFunction
	places  vecmath.Places
	planes  planes
	picking picking

	lastLookup lookup

	floats  arena[float64]
	indices arena[int32]
	chooser Chooser
}

func (p *Problem) borrow(r *agePolicies) *worker {
	w, _ := p.workers.Get().(*worker)
	if w == nil {
		w = new(worker)
	}
	if w.Problem != p {
		w.Problem, w.front = p, p.NewFront()
	}
	w.functions = r
	w.planes.reset()
	return w
}

func (w *worker) release() {
	w.functions, w.lastLookup.functions = nil, nil
	w.workers.Put(w)
}

// each runs tasks on the context's workers.
func (p *Problem) each(ctx context.Context, r *agePolicies, tasks int, task func(w *worker, i int) error) error {
	return work.Each(ctx, tasks, func(_, i int) error {
		w := p.borrow(r)
		err := task(w, i)
		w.release() // not after a panic, which may leave it in any state
		return err
	})
}

// arena lends vectors until it is reset.
type arena[T any] struct {
	memory []T
	used   int
}

func (a *arena[T]) take(n int) []T {
	if a.used+n > len(a.memory) {
		a.memory, a.used = make([]T, 2*len(a.memory)+16*n), 0
	}
	a.used += n
	return a.memory[a.used-n : a.used : a.used]
}

// startArrival frees all that the last arrival borrowed.
func (w *worker) startArrival() {
	w.floats.used, w.indices.used, w.branchesUsed = 0, 0, 0
	w.options, w.cliffs = w.options[:0], false
}

func (w *worker) vector(n int) []float64 { return w.floats.take(n) }

func (w *worker) zeros(n int) []float64 {
	v := w.floats.take(n)
	clear(v)
	return v
}

func (w *worker) zeroPair(n int) (a, b []float64) {
	both := w.zeros(2 * n)
	return both[:n], both[n:]
}
