// Package band solves the linear system of a model stacked over time, in which
// each period's equations reach one period back and one ahead.
//
// It eliminates one period's variables at a time, choosing pivots among the
// rows left over from before and the next period's equations, so blocks that
// are singular by themselves do no harm. Choosing sparse, stable pivots is slow
// and the pattern repeats, so each choice is recorded as a plan and replayed
// for as long as its pivots stay large.
package band

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	start      *shape
	spare      []float64
	stored     int
	// Work is the number of multiplications in the last factorisation, and
	// Entries the size of its factors.
	Work, Entries int
}

// A front is the elimination of one period's variables.
type front struct {
	plan   *plan
	values []float64
}

// New prepares for a horizon whose last period may have equations of its own.
func New(body, last Pattern, periods int) *LU {
	lu := &LU{n: len(body), periods: periods, body: body, last: last, shapes: map[string]*shape{}}
	lu.fronts = make([]front, periods)
	lu.scales = make([]float64, periods*lu.n)
	first := make(Pattern, lu.n)
	for i, row := range lu.pattern(0) {
		for _, column := range row {
			if lu.inside(0, column) {
				first[i] = append(first[i], column-int32(lu.n))
			}
		}
	}
	lu.start = lu.shapeOf(first)
	return lu
}

func (lu *LU) pattern(t int) Pattern {
	switch {
	case t >= lu.periods:
		return nil
	case t == lu.periods-1:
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
			if v = math.Abs(v); v > largest {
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
func (lu *LU) Factor(ctx context.Context, entries func(t int) ([]float64, error)) error {
	first, err := entries(0)
	if err != nil {
		return err
	}
	lu.Work, lu.Entries = 0, 0
	carried, input := lu.start, lu.scaled(nil, 0, first)
	for t := range lu.periods {
		if err := ctx.Err(); err != nil {
			return err
		}
		if t+1 < lu.periods {
			next, err := entries(t + 1)
			if err != nil {
				return err
			}
			input = lu.scaled(input, t+1, next)
		}
		if err := lu.eliminate(t, carried, input); err != nil {
			return err
		}
		f := lu.fronts[t]
		carried, input = f.plan.leaves, input[:0]
		for _, span := range f.plan.left {
			input = append(input, f.values[span.from:span.to]...)
		}
		lu.Work += f.plan.work
		lu.Entries += f.plan.size
	}
	return nil
}

// plansKept is how many plans are tried for one shape before making another.
const plansKept = 4

func (lu *LU) eliminate(t int, carried *shape, input []float64) error {
	f := &lu.fronts[t]
	plans := &carried.plans[min(lu.periods-1-t, 2)]
	for i, p := range *plans {
		if err := lu.reserve(f, p); err != nil {
			return err
		}
		if p.replay(input, f.values) {
			copy((*plans)[1:i+1], (*plans)[:i])
			(*plans)[0] = p
			return nil
		}
	}
	rows := slices.Clone(carried.rows)
	for _, row := range lu.pattern(t + 1) {
		for len(row) > 0 && !lu.inside(t+1, row[len(row)-1]) {
			row = row[:len(row)-1]
		}
		rows = append(rows, row)
	}
	p, free := lu.makePlan(rows, input)
	if err := lu.reserve(f, p); err != nil {
		return err
	}
	p.replay(input, f.values)
	if free >= 0 {
		null := make([]float64, (t+3)*lu.n)
		null[t*lu.n+free] = 1
		lu.backward(null, t, make([]float64, (t+1)*lu.n))
		return &SingularError{null[:(t+1)*lu.n]}
	}
	*plans = slices.Insert((*plans)[:min(len(*plans), plansKept-1)], 0, p)
	return nil
}

// MaxEntries bounds the factors' memory, at 2 GB.
const MaxEntries = 250_000_000

// SizeError says that the factors would not fit in [MaxEntries].
type SizeError struct{}

func (SizeError) Error() string {
	return "the stacked system needs more than 2 GB; shorten the horizon"
}

func (lu *LU) reserve(f *front, p *plan) error {
	if cap(f.values) < p.size {
		if len(lu.spare) < p.size {
			chunk := max(p.size, 1<<14)
			if lu.stored += chunk; lu.stored > MaxEntries {
				return SizeError{}
			}
			lu.spare = make([]float64, chunk)
		}
		f.values, lu.spare = lu.spare[:p.size:p.size], lu.spare[p.size:]
	}
	f.plan, f.values = p, f.values[:p.size]
	return nil
}

// replay runs the plan on new numbers, and reports whether its pivots held.
func (p *plan) replay(input, values []float64) bool {
	clear(values)
	for k, slot := range p.inputs {
		values[slot] = input[k]
	}
	held := true
	targets := p.targets
	for _, pivot := range p.pivots {
		value := values[pivot.slot]
		if !(math.Abs(value) > pivot.floor) {
			held = false
		}
		inverse := 1 / value
		values[pivot.slot] = inverse
		upper := values[pivot.slot+1:][:len(pivot.columns)]
		for _, below := range pivot.below {
			factor := values[below.slot] * inverse
			values[below.slot] = factor
			if math.Abs(factor) > largestFactor {
				held = false
			}
			switch {
			case below.run < 0:
				for k, slot := range targets[:len(upper)] {
					values[slot] -= factor * upper[k]
				}
				targets = targets[len(upper):]
			case len(upper) > 12:
				floats.AddScaled(values[below.run:][:len(upper)], -factor, upper)
			default:
				row := values[below.run:][:len(upper)]
				for k, u := range upper {
					row[k] -= factor * u
				}
			}
		}
	}
	return held
}

// Solve replaces b, which runs period after period, with the solution.
func (lu *LU) Solve(b []float64) {
	n := lu.n
	floats.Mul(b, lu.scales)
	rows := make([]float64, 2*n)
	carried := slices.Clone(b[:n])
	for t, f := range lu.fronts {
		copy(rows, carried)
		copy(rows[n:], b[(t+1)*n:])
		reduced := b[t*n:][:n]
		for k := range f.plan.pivots {
			pivot := &f.plan.pivots[k]
			value := rows[pivot.row]
			reduced[k] = value
			for _, below := range pivot.below {
				rows[below.row] -= f.values[below.slot] * value
			}
		}
		for i, span := range f.plan.left {
			carried[i] = rows[span.row]
		}
	}
	lu.backward(b, lu.periods-1, b)
}

// backward substitutes from period last down. The slices x and reduced may be one.
func (lu *LU) backward(x []float64, last int, reduced []float64) {
	n := lu.n
	right := make([]float64, n)
	for t := last; t >= 0; t-- {
		copy(right, reduced[t*n:])
		f, known := lu.fronts[t], x[t*n:]
		for k := len(f.plan.pivots) - 1; k >= 0; k-- {
			pivot := &f.plan.pivots[k]
			sum, upper := right[k], f.values[pivot.slot+1:][:len(pivot.columns)]
			for j, column := range pivot.columns {
				sum -= upper[j] * known[column]
			}
			known[pivot.column] = sum * f.values[pivot.slot]
		}
	}
}
