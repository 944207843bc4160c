package household

import (
	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// lotteriesOf splits a leaf between the points around where it ends. Savings beyond the
// grid go to its top, and none go to a point from which the future is infeasible.
func (w *worker) lotteriesOf(l *Leaf) []stage.Lottery {
	n := len(l.Probability)
	w.places.Locate(w.savings, l.Saved, w.Savings[0])
	vecmath.Clamp(w.places.Shares, 0, 1)
	all := stage.Lottery{First: l.first, Weight: 1, Cells: w.places.Cells, Low: w.vector(n), High: w.vector(n)}
	vecmath.Product(all.High, l.Probability, w.places.Shares)
	copy(all.Low, l.Probability)
	vecmath.AddScaled(all.Low, -1, all.High)
	w.lotteries = w.lotteries[:0]
	if l.Picks() {
		return w.pickLotteries(l, &all)
	}
	w.Space.Weigh(&l.To, statespace.Linear, &w.weights)
	for k, cell := range w.weights.Cells[:w.weights.Count] {
		row := int(w.functions.rows.RowOf[l.To.Block*w.Space.Size+cell])
		lottery := all
		lottery.Offset, lottery.Weight = row*len(w.Savings), w.weights.Weights[k]
		if first := w.functions.saving[row].First; first > 0 {
			lottery.Cells, lottery.Low, lottery.High = w.indices.take(n), w.vector(n), w.vector(n)
			for j := range n {
				lottery.Cells[j], lottery.Low[j], lottery.High[j] = raised(first, all.Cells[j], all.Low[j], all.High[j])
			}
		}
		w.lotteries = append(w.lotteries, lottery)
	}
	return w.lotteries
}

// raised moves a split up to the first feasible point.
func raised(first int, cell int32, low, high float64) (int32, float64, float64) {
	if int(cell) >= first {
		return cell, low, high
	}
	return int32(first - 1), 0, low + high
}

// pickLotteries gives each point its own rows.
func (w *worker) pickLotteries(l *Leaf, all *stage.Lottery) []stage.Lottery {
	n := len(l.Probability)
	for j := range n {
		if l.Probability[j] == 0 {
			continue
		}
		s := l.ToAt(j)
		w.Space.Weigh(&s, statespace.Linear, &w.weights)
		for k, cell := range w.weights.Cells[:w.weights.Count] {
			if k == len(w.lotteries) {
				w.lotteries = append(w.lotteries, stage.Lottery{First: l.first, Weight: 1, Cells: w.indices.take(n), Low: w.zeros(n), High: w.zeros(n)})
				clear(w.lotteries[k].Cells)
			}
			row, weight, lottery := int(w.functions.rows.RowOf[s.Block*w.Space.Size+cell]), w.weights.Weights[k], &w.lotteries[k]
			at, low, high := raised(w.functions.saving[row].First, all.Cells[j], all.Low[j], all.High[j])
			lottery.Cells[j], lottery.Low[j], lottery.High[j] = int32(row*len(w.Savings))+at, weight*low, weight*high
		}
	}
	return w.lotteries
}
