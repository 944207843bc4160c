// Package band solves the linear system of a model stacked over time, in which
// each period's equations reach one period back and one ahead.
//
// It takes in one period's equations at a time, and eliminates every variable
// that later equations no longer hold. Pivots are chosen among those equations
// and the rows left over from before, so blocks that are singular by themselves
// do no harm. Choosing sparse, stable pivots is slow and the pattern repeats, so
// each choice is recorded as a plan and replayed for as long as its pivots stay large.
package band

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/work"
)

// Pattern lists the columns of each of one period's n equations, in rising
// order. Last period's variables are 0..n-1, this period's n..2n-1 and next
// period's 2n..3n-1.
type Pattern [][]int32

// Size is the number of entries.
func (p Pattern) Size() int {
	size := 0
	for _, row := range p {
		size += len(row)
	}
	return size
}

// SingularError says that the matrix has no inverse.
type SingularError struct {
	// Null is a change in the variables, period after period, that leaves every
	// equation as it is.
	Null []float64
}

func (*SingularError) Error() string { return "the Jacobian is singular" }

// LU is the factored matrix. It is not safe for concurrent use.
type LU struct {
	n, periods int
	body, last Pattern
	fronts     []front
	scales     []float64 // of each equation in each period
	shapes     map[string]*shape
	lagged     []bool
	reduced    []float64 // the right-hand side at each pivot
	// The fronts' numbers are cut from chunks that each factorisation reuses.
	chunks     [][]float64
	spare      []float64
	chunksUsed int
	allowed    int // the entries that are known to fit in memory
	// Work is the number of multiplications in the last factorisation, and
	// Entries the size of its factors.
	Work, Entries int
}

// A front is the elimination that follows one period's equations.
type front struct {
	plan   *plan
	values []float64
}

// New prepares for a horizon whose last period may have equations of its own.
func New(body, last Pattern, periods int) *LU {
	lu := &LU{n: len(body), periods: periods, body: body, last: last, shapes: map[string]*shape{}, allowed: 4 << 20}
	lu.fronts = make([]front, periods)
	lu.scales = make([]float64, periods*lu.n)
	lu.reduced, lu.lagged = make([]float64, periods*lu.n), make([]bool, lu.n)
	for _, row := range slices.Concat(body, last) {
		for _, column := range row {
			if int(column) < lu.n {
				lu.lagged[column] = true
			}
		}
	}
	return lu
}

// finished marks the columns to eliminate once period t's equations are in.
func (lu *LU) finished(t int) []bool {
	marks := make([]bool, 3*lu.n)
	for i, lagged := range lu.lagged {
		marks[i], marks[lu.n+i] = lagged && t > 0, !lagged || t == lu.periods-1
	}
	return marks
}

func (lu *LU) pattern(t int) Pattern {
	if t == lu.periods-1 {
		return lu.last
	}
	return lu.body
}

// inside reports whether a column of period t's equations is an unknown, and
// not an initial or terminal value.
func (lu *LU) inside(t int, column int32) bool {
	return (t > 0 || int(column) >= lu.n) && (t < lu.periods-1 || int(column) < 2*lu.n)
}

// scaled appends period t's entries, with each row's largest brought near one.
func (lu *LU) scaled(to []float64, t int, entries []float64) []float64 {
	edge := t == 0 || t == lu.periods-1
	for i, row := range lu.pattern(t) {
		from := len(to)
		if edge {
			for k, column := range row {
				if lu.inside(t, column) {
					to = append(to, entries[k])
				}
			}
		} else {
			to = append(to, entries[:len(row)]...)
		}
		entries = entries[len(row):]
		largest := 0.0
		for _, v := range to[from:] {
			v = math.Abs(v)
			if v > largest {
				largest = v
			}
		}
		scale := 1.0
		if largest > 1e-300 {
			scale = 1 / largest
		}
		for k := from; k < len(to); k++ {
			to[k] *= scale
		}
		lu.scales[t*lu.n+i] = scale
	}
	return to
}

// Factor factors the matrix. The function gives the finite entries of period t,
// counted from 0, in the order of its pattern; it is called in rising order of t.
// Unless b is nil it is replaced as by [LU.Solve], which costs less here, while
// each period's factors are still in the processor's cache.
func (lu *LU) Factor(ctx context.Context, entries func(t int) ([]float64, error), b []float64) error {
	sweep := lu.newSweep(b)
	lu.Work, lu.Entries, lu.chunksUsed, lu.spare = 0, 0, 0, nil
	carried, input := lu.shapeOf(nil), []float64(nil)
	for t := range lu.periods {
		next, err := entries(t)
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return err
		}
		input = lu.scaled(input, t, next)
		if err := lu.eliminate(t, carried, input); err != nil {
			return err
		}
		f := lu.fronts[t]
		carried, input = f.plan.leaves, input[:0]
		for _, span := range f.plan.left {
			input = append(input, f.values[span.from:span.to]...)
		}
		lu.spare = lu.spare[f.plan.size:]
		lu.Work += f.plan.work
		lu.Entries += f.plan.size
		if b != nil {
			sweep.forward(t)
		}
	}
	if b != nil {
		lu.backward(b, lu.periods-1, lu.reduced)
	}
	return nil
}

// plansKept is how many plans are tried for one shape before making another.
const plansKept = 4

func (lu *LU) eliminate(t int, carried *shape, input []float64) error {
	f := &lu.fronts[t]
	plans := &carried.plans[middle]
	switch t {
	case lu.periods - 1:
		plans = &carried.plans[closing]
	case 0:
		plans = &carried.plans[opening]
	}
	for i, p := range *plans {
		if err := lu.reserve(t, p); err != nil {
			return err
		}
		if p.replay(input, f.values) {
			copy((*plans)[1:i+1], (*plans)[:i])
			(*plans)[0] = p
			return nil
		}
	}
	rows := slices.Clone(carried.rows)
	for _, row := range lu.pattern(t) {
		rows = append(rows, slices.DeleteFunc(slices.Clone(row), func(column int32) bool { return !lu.inside(t, column) }))
	}
	p, free := lu.makePlan(rows, input, lu.finished(t))
	if err := lu.reserve(t, p); err != nil {
		return err
	}
	p.replay(input, f.values)
	if free >= 0 {
		null := make([]float64, min(t+2, lu.periods)*lu.n)
		null[(t-1)*lu.n+free] = 1
		lu.backward(null, t, make([]float64, (t+1)*lu.n))
		return &SingularError{null}
	}
	*plans = slices.Insert((*plans)[:min(len(*plans), plansKept-1)], 0, p)
	return nil
}

// MaxEntries bounds the factors' memory, at 2 GB.
const MaxEntries = 250_000_000

// SizeError says that the factors would not fit in [MaxEntries], or in memory.
type SizeError struct{ cause error }

func (e SizeError) Error() string {
	if e.cause != nil {
		return "the stacked system is too large: " + e.cause.Error() + "; shorten the horizon"
	}
	return "the stacked system needs more than 2 GB; shorten the horizon"
}

// reserve points period t's front at free memory, which [LU.Factor] takes once the
// plan holds. Fronts seldom shrink, so it refuses as soon as one is too large to repeat.
func (lu *LU) reserve(t int, p *plan) error {
	needed := lu.Entries + p.size*(lu.periods-t)
	if needed > lu.allowed {
		if needed > MaxEntries {
			return SizeError{}
		}
		if err := work.CheckMemory(8 * float64(needed)); err != nil {
			return SizeError{err}
		}
		lu.allowed = min(MaxEntries, needed+needed/16)
	}
	for len(lu.spare) < p.size {
		if lu.chunksUsed == len(lu.chunks) {
			lu.chunks = append(lu.chunks, make([]float64, p.size*min(lu.periods-t, 16)))
		}
		lu.spare = lu.chunks[lu.chunksUsed]
		lu.chunksUsed++
	}
	lu.fronts[t] = front{p, lu.spare[:p.size]}
	return nil
}

// recycled holds the chunks of finished factorisations, since fresh memory costs
// as much to touch as to fill.
var recycled sync.Pool

// Release ends the use of the factors, and passes their memory on.
func (lu *LU) Release() {
	chunks := lu.chunks
	lu.chunks, lu.fronts = nil, nil
	recycled.Put(&chunks)
}

// Recycle takes over the memory of a released factorisation, if there is one.
func (lu *LU) Recycle() *LU {
	if chunks, ok := recycled.Get().(*[][]float64); ok {
		lu.chunks = *chunks
	}
	return lu
}
