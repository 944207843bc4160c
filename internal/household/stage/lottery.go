package stage

// Lottery moves mass from consecutive points onto a grid, keeping its mean: point
// First+j sends the shares Weight·Low[j] to Offset+Cells[j] and Weight·High[j] to the next.
type Lottery struct {
	First, Offset int
	Weight        float64
	Cells         []int32
	Low, High     []float64
}

// Forward adds the mass that it moves to next.
func (l *Lottery) Forward(mass, next []float64) {
	n := len(l.Cells)
	mass, next, low, high := mass[l.First:][:n], next[l.Offset:], l.Low[:n], l.High[:n]
	// In one loop, each sum would wait for the one before, which wrote to the same point.
	weight := l.Weight
	for j, cell := range l.Cells {
		next[cell] += weight * mass[j] * low[j]
	}
	next = next[1:]
	for j, cell := range l.Cells {
		next[cell] += weight * mass[j] * high[j]
	}
}

// Expect is the transpose of Forward: it adds the mean of later to now.
func (l *Lottery) Expect(later, now []float64) {
	n := len(l.Cells)
	now, later, low, high := now[l.First:][:n], later[l.Offset:], l.Low[:n], l.High[:n]
	for j, cell := range l.Cells {
		pair := (*[2]float64)(later[cell:])
		now[j] += l.Weight * (low[j]*pair[0] + high[j]*pair[1])
	}
}
