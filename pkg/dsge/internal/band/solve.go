package band

import "gonum.org/v1/gonum/floats"

// Solve replaces b, which runs period after period, with the solution.
func (lu *LU) Solve(b []float64) {
	sweep := lu.newSweep(b)
	for t := range lu.periods {
		sweep.forward(t)
	}
	lu.backward(b, lu.periods-1, lu.reduced)
}

// A sweep takes a right-hand side through the eliminations.
type sweep struct {
	*LU
	b, rows, carried, unfilled []float64
}

func (lu *LU) newSweep(b []float64) *sweep { return &sweep{LU: lu, b: b, unfilled: lu.reduced} }

func (s *sweep) forward(t int) {
	f, reduced := s.fronts[t], s.unfilled
	rows := append(s.rows[:0], s.carried...)
	for i := t * s.n; i < (t+1)*s.n; i++ {
		rows = append(rows, s.b[i]*s.scales[i])
	}
	for k := range f.plan.pivots {
		pivot := &f.plan.pivots[k]
		reduced[k] = rows[pivot.row] - pivot.lower.dot(f.values, reduced)
	}
	s.carried = s.carried[:0]
	for _, span := range f.plan.left {
		s.carried = append(s.carried, rows[span.row]-span.lower.dot(f.values, reduced))
	}
	s.rows, s.unfilled = rows, reduced[len(f.plan.pivots):]
}

// backward substitutes into x from period last down; reduced ends at that period.
func (lu *LU) backward(x []float64, last int, reduced []float64) {
	ranked := make([]float64, 3*lu.n)
	for t := last; t >= 0; t-- {
		f, origin := lu.fronts[t], (t-1)*lu.n
		pivots := f.plan.pivots
		for k, column := range f.plan.later {
			ranked[len(pivots)+k] = x[origin+int(column)]
		}
		start := len(reduced) - len(pivots)
		for k := len(pivots) - 1; k >= 0; k-- {
			pivot := &pivots[k]
			ranked[k] = (reduced[start+k] - pivot.upper.dot(f.values, ranked)) * f.values[pivot.slot]
			x[origin+int(pivot.column)] = ranked[k]
		}
		reduced = reduced[:start]
	}
}

// A strip is part of a sparse row: consecutive slots, each with its place in a vector.
type strip struct {
	slot int32
	// From offset dense on, the places are consecutive too.
	dense  int32
	places []int32
}

func newStrip(slot int32, places []int32) strip {
	from := len(places) - 1
	for from > 0 && places[from-1]+1 == places[from] {
		from--
	}
	if len(places)-from < shortestRun {
		from = len(places)
	}
	return strip{slot, int32(from), places}
}

// dot multiplies the strip's values with their entries of x.
func (s *strip) dot(values, x []float64) float64 {
	values = values[s.slot:][:len(s.places)]
	sum := 0.0
	for k, place := range s.places[:s.dense] {
		sum += values[k] * x[place]
	}
	run := values[s.dense:]
	if len(run) > 0 {
		sum += floats.Dot(run, x[s.places[s.dense]:][:len(run)])
	}
	return sum
}
