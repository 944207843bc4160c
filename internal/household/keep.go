package household

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/work"
)

// kept is a period's transitions, stored.
type kept struct {
	arrivals []keptArrival
	scratch  sync.Pool
	width    int
}

type keptArrival struct {
	links     []link
	lotteries []stage.Lottery
	stranded  []int // points at which nothing is feasible
}

// Keep stores the period's transitions, which makes Expect, and Forward without
// outcomes, several times cheaper.
func (policy *Policy) Keep(ctx context.Context) error {
	if policy.kept != nil {
		return nil
	}
	parts, bytes := make([][]keptArrival, policy.Parts()), make([]int, policy.Parts())
	err := policy.eachArrival(ctx, nil, func(w *worker, part int, v *visit) error {
		if v.Dead {
			return nil
		}
		a, before := keptArrival{links: slices.Clone(v.links)}, bytes[part]
		root, err := w.eachLeaf(v, func(l *Leaf) error {
			lotteries := w.lotteriesOf(l)
			for i, lottery := range lotteries {
				if last := len(a.lotteries) - 1; i > 0 && &lottery.Low[0] == &lotteries[i-1].Low[0] {
					lottery.Cells, lottery.Low, lottery.High = a.lotteries[last].Cells, a.lotteries[last].Low, a.lotteries[last].High
				} else {
					both := slices.Concat(lottery.Low, lottery.High)
					lottery.Cells, lottery.Low, lottery.High = slices.Clone(lottery.Cells), both[:len(both)/2], both[len(both)/2:]
					bytes[part] += 10 * len(both)
				}
				a.lotteries = append(a.lotteries, lottery)
			}
			return nil
		})
		if err != nil {
			return err
		}
		for j, value := range root.value {
			if value < -1e308 {
				a.stranded = append(a.stranded, j)
			}
		}
		parts[part] = append(parts[part], a)
		if bytes[part]>>22 == before>>22 {
			return nil
		}
		if err := work.CheckMemory(2 * float64(bytes[part]*len(parts))); err != nil {
			return fmt.Errorf("the transitions of one period are too many to keep: %w; use smaller grids", err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	policy.kept = &kept{arrivals: slices.Concat(parts...), width: len(policy.problem.Savings)}
	if policy.entered {
		policy.kept.width = 1
	}
	return nil
}

func (k *kept) borrow() *[]float64 {
	if v, found := k.scratch.Get().(*[]float64); found {
		return v
	}
	v := make([]float64, k.width)
	return &v
}

func (k *kept) forward(policy *Policy, mass, next []float64) error {
	arrived := k.borrow()
	defer k.scratch.Put(arrived)
	clear(next)
	for i := range k.arrivals {
		a := &k.arrivals[i]
		gatherMass(*arrived, a.links, mass)
		for _, j := range a.stranded {
			if (*arrived)[j] != 0 { // the slow way names the state
				slow := *policy
				slow.kept = nil
				return slow.Forward(context.Background(), mass, next, nil, nil)
			}
		}
		for j := range a.lotteries {
			a.lotteries[j].Forward(*arrived, next)
		}
	}
	return nil
}

func (k *kept) expect(later, now []float64) {
	means := k.borrow()
	defer k.scratch.Put(means)
	clear(now)
	for i := range k.arrivals {
		a := &k.arrivals[i]
		clear(*means)
		for j := range a.lotteries {
			a.lotteries[j].Expect(later, *means)
		}
		spreadMeans(now, a.links, *means)
	}
}
