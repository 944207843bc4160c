package household

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/work"
)

// Points is the length of the mass that enters the period.
func (policy *Policy) Points() int {
	if policy.entered {
		return len(policy.entrants)
	}
	return policy.problem.Points(policy.functions.age)
}

// PointsAfter is the length of the mass that leaves it.
func (policy *Policy) PointsAfter() int {
	return len(policy.functions.saving) * len(policy.problem.Savings)
}

// Newborn is the same period for the problem's entrants, who are its points.
func (policy *Policy) Newborn() *Policy { return policy.EnteredBy(policy.problem.Entrants) }

// EnteredBy is the same period for any entrants.
func (policy *Policy) EnteredBy(entrants []Entrant) *Policy {
	return &Policy{problem: policy.problem, functions: policy.functions, entrants: entrants, entered: true}
}

// Under is the same period for households who arrive on another problem's terms, as they
// do after a surprise. The two problems must share their layout, and differ only in income.
func (policy *Policy) Under(p *Problem) *Policy {
	return &Policy{problem: p, functions: policy.functions, entrants: p.Entrants, entered: policy.entered}
}

func (policy *Policy) checkLengths(before, after []float64) error {
	if len(before) != policy.Points() || after != nil && len(after) != policy.PointsAfter() {
		return fmt.Errorf("age %d has %d points before it and %d after, not %d and %d", policy.functions.age, policy.Points(), policy.PointsAfter(), len(before), len(after))
	}
	return nil
}

// buffers hold the mass of each part of a forward step.
var buffers sync.Pool

// Forward moves mass through the period, and totals some outcomes over it. The dead
// drop out. It is linear, so the mass may have any sign. Next may be nil.
func (policy *Policy) Forward(ctx context.Context, mass, next []float64, outcomes []int, totals []float64) error {
	if err := policy.checkLengths(mass, next); err != nil {
		return err
	}
	if policy.kept != nil && len(outcomes) == 0 && next != nil {
		return policy.kept.forward(policy, mass, next)
	}
	parts := policy.Parts()
	sums, moved := make([]float64, parts*(len(outcomes)+8)), make([]*[]float64, parts) // parts sum on separate cache lines
	err := policy.problem.each(ctx, policy.functions, parts, func(w *worker, part int) error {
		into, sum := next, sums[part*(len(outcomes)+8):]
		if part > 0 && next != nil {
			moved[part], _ = buffers.Get().(*[]float64)
			if moved[part] == nil {
				moved[part] = new([]float64)
			}
			*moved[part] = stage.Resized(*moved[part], len(next))
			into = *moved[part]
		}
		clear(into)
		return policy.arrivalsOf(ctx, w, part, mass, func(w *worker, _ int, v *visit) error { return w.push(v, into, outcomes, sum) })
	})
	if err != nil {
		return err
	}
	clear(totals)
	for part := range parts {
		vecmath.AddScaled(totals[:len(outcomes)], 1, sums[part*(len(outcomes)+8):])
		if moved[part] != nil {
			vecmath.AddScaled(next, 1, *moved[part])
			buffers.Put(moved[part])
		}
	}
	return nil
}

// push moves one arrival's mass.
func (w *worker) push(v *visit, next []float64, outcomes []int, totals []float64) error {
	if v.Dead {
		for k, outcome := range outcomes {
			if outcome == Estate {
				totals[k] += vecmath.Dot(v.mass[v.first:v.end], v.cash)
			}
		}
		return nil
	}
	_, err := w.eachLeaf(v, func(l *Leaf) error {
		mass := 0.0
		if len(outcomes) > 0 {
			mass = vecmath.Sum(l.Mass)
		}
		for k, outcome := range outcomes {
			column, err := l.Column(outcome)
			if err != nil {
				return err
			}
			totals[k] += column.Total(l.Mass, mass)
		}
		if next != nil {
			lotteries := w.lotteriesOf(l)
			for i := range lotteries {
				lotteries[i].Forward(v.mass, next)
			}
		}
		return nil
	})
	return err
}

// Visit passes every leaf that has mass to see. Parts run at once, each in its own order.
func (policy *Policy) Visit(ctx context.Context, mass []float64, see func(part int, l *Leaf) error) error {
	return policy.eachArrival(ctx, mass, func(w *worker, part int, v *visit) error {
		if v.Dead {
			return nil
		}
		_, err := w.eachLeaf(v, func(l *Leaf) error { return see(part, l) })
		return err
	})
}

// Arrivals lists the living as they begin the period, with their cash.
func (policy *Policy) Arrivals(ctx context.Context, mass []float64) ([]Entrant, error) {
	parts := make([][]Entrant, policy.Parts())
	err := policy.eachArrival(ctx, mass, func(w *worker, part int, v *visit) error {
		for j, cash := range v.cash {
			if share := v.mass[v.first+j]; share != 0 && !v.Dead {
				parts[part] = append(parts[part], Entrant{State: v.State, Age: w.functions.age, Cash: cash, Share: share})
			}
		}
		return nil
	})
	return slices.Concat(parts...), err
}

// Expect is the transpose of Forward: the mean of later, from each point before the period.
func (policy *Policy) Expect(ctx context.Context, later, now []float64) error {
	if err := policy.checkLengths(now, later); err != nil {
		return err
	}
	if policy.kept != nil {
		policy.kept.expect(later, now)
		return nil
	}
	return policy.pull(ctx, [][]float64{now}, nil, func(l *Leaf, means [][]float64) error {
		lotteries := l.worker.lotteriesOf(l)
		for i := range lotteries {
			lotteries[i].Expect(later, means[0])
		}
		return nil
	})
}

// Outcomes fills the mean of each outcome, from each point before the period.
func (policy *Policy) Outcomes(ctx context.Context, outcomes []int, out [][]float64) error {
	for _, means := range out {
		if err := policy.checkLengths(means, nil); err != nil {
			return err
		}
	}
	return policy.pull(ctx, out, outcomes, func(l *Leaf, means [][]float64) error {
		for k, outcome := range outcomes {
			column, err := l.Column(outcome)
			if err != nil {
				return err
			}
			addColumn(means[k][l.first:][:len(l.Probability)], l.Probability, column)
		}
		return nil
	})
}

func addColumn(sum, weights []float64, c distribution.Column) {
	if c.Values != nil {
		vecmath.AddProduct(sum, weights, c.Values)
	} else {
		vecmath.AddScaled(sum, c.Number, weights)
	}
}

// pull averages what add finds at the leaves over the arrivals of each point.
func (policy *Policy) pull(ctx context.Context, out [][]float64, outcomes []int, add func(l *Leaf, means [][]float64) error) error {
	for _, now := range out {
		clear(now)
	}
	return policy.eachArrival(ctx, nil, func(w *worker, _ int, v *visit) error {
		means := make([][]float64, len(out))
		for k := range means {
			means[k] = w.zeros(v.width)
			if v.Dead && outcomes != nil && outcomes[k] == Estate {
				copy(means[k], v.cash)
			}
		}
		if !v.Dead {
			if _, err := w.eachLeaf(v, func(l *Leaf) error { return add(l, means) }); err != nil {
				return err
			}
		}
		for k, now := range out {
			spreadMeans(now, v.links, means[k])
		}
		return nil
	})
}

// spreadMeans is the transpose of gatherMass.
func spreadMeans(now []float64, links []link, means []float64) {
	for _, l := range links {
		vecmath.AddScaled(now[int(l.row)*len(means):][:len(means)], l.probability, means)
	}
}

// Histograms is Forward for each of some classes of leaves, with the mass multiplied by each
// of some outcomes: the totals of the outcomes over those who end at each point.
func (policy *Policy) Histograms(ctx context.Context, mass []float64, classes int, classOf func(*Leaf) int, outcomes []int) ([][][]float64, error) {
	if err := checkMasses(float64(classes*len(outcomes)) * float64(policy.PointsAfter())); err != nil {
		return nil, err
	}
	totals := make([][][]float64, classes)
	err := policy.eachArrival(work.WithWorkers(ctx, 1), mass, func(w *worker, _ int, v *visit) error {
		if v.Dead {
			return nil
		}
		_, err := w.eachLeaf(v, func(l *Leaf) error {
			class := &totals[classOf(l)]
			for len(*class) < len(outcomes) {
				*class = append(*class, make([]float64, policy.PointsAfter()))
			}
			lotteries := w.lotteriesOf(l)
			for k, outcome := range outcomes {
				column, err := l.Column(outcome)
				if err != nil {
					return err
				}
				weighted := w.zeros(v.width)
				addColumn(weighted[l.first:][:len(l.Probability)], v.mass[l.first:], column)
				for i := range lotteries {
					lotteries[i].Forward(weighted, (*class)[k])
				}
			}
			return nil
		})
		return err
	})
	return totals, err
}
