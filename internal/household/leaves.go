package household

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// Leaf is one way through a period's choices, for the households of one arrival at a
// run of points. It lasts only for the call that it is passed to.
type Leaf struct {
	Age      int
	From, To State
	Options  [MaxChoices]*Option
	Serial   int // differs from that of the worker's leaf before

	Probability, Mass        []float64 // of this way; there is no Mass where no mass is given
	Cash, Consumption, Saved []float64
	Picked                   [statespace.MaxAxes][]float64 // nil for a state that To gives

	first  int // point
	worker *worker
}

// Vector lends memory for a column.
func (l *Leaf) Vector() []float64 { return l.worker.vector(len(l.Probability)) }

// Front is the model, as the leaf's worker sees it.
func (l *Leaf) Front() Front { return l.worker.front }

// ToAt is the state in which the household at point j ends the period.
func (l *Leaf) ToAt(j int) State {
	s := l.To
	for d, picked := range l.Picked {
		if picked != nil {
			s.X[d] = picked[j]
		}
	}
	return s
}

// Picks reports whether the end state differs from point to point.
func (l *Leaf) Picks() bool { return l.Options[len(l.worker.TasteShocks)-1].Picks != nil }

// Column is one of the problem's outcomes.
func (l *Leaf) Column(outcome int) (distribution.Column, error) {
	switch outcome {
	case Alive:
		return distribution.Column{Number: 1}, nil
	case Estate:
		return distribution.Column{}, nil
	case AtEdge:
		return l.atEdge(), nil
	case Utility:
		return l.utility()
	case Cash:
		return distribution.Column{Values: l.Cash}, nil
	case Consumption:
		return distribution.Column{Values: l.Consumption}, nil
	case Saved:
		return distribution.Column{Values: l.Saved}, nil
	}
	return l.worker.front.Column(outcome-FirstColumn, l), nil
}

// atEdge is 1 for those who save or have cash beyond the grid, hold a state outside its grid, or
// pick a nonzero end of a grid where no bound of their own stops them.
func (l *Leaf) atEdge() distribution.Column {
	w := l.worker
	for d := range w.Axes {
		if l.Picked[d] == nil && w.Axes[d].Outside(l.To.X[d]) {
			return distribution.Column{Number: 1}
		}
	}
	var edge []float64
	mark := func(j int) {
		if edge == nil {
			edge = w.zeros(len(l.Probability))
		}
		edge[j] = 1
	}
	top, mostCash := w.Savings[len(w.Savings)-1], math.Inf(1)
	if cash := w.CashGrid(); w.tabled() {
		mostCash = w.Savings[0] + cash[len(cash)-1]
	}
	for j, saved := range l.Saved {
		if saved > top || saved+l.Consumption[j] > mostCash {
			mark(j)
		}
	}
	if picks := l.Options[len(w.TasteShocks)-1].Picks; picks != nil {
		for _, pick := range picks.Each[:picks.Count] {
			low, high := w.Axes[pick.Axis].Ends()
			for j, x := range l.Picked[pick.Axis] {
				if x != 0 && (x == low && pick.Low < low || x == high && pick.High > high) {
					mark(j)
				}
			}
		}
	}
	return distribution.Column{Values: edge}
}

func (l *Leaf) utility() (distribution.Column, error) {
	values, picks := l.Vector(), l.Picks()
	var terms Terms
	for j, c := range l.Consumption {
		if j == 0 || picks {
			if err := l.worker.front.Terms(l.Age, l.ToAt(j), &terms); err != nil {
				return distribution.Column{}, err
			}
			terms.Flow.Prepare()
		}
		values[j] = terms.Flow.At(c)
	}
	return distribution.Column{Values: values}, nil
}

// visit is an arrival as the forward step meets it. A row of its links has width points.
type visit struct {
	*arrival
	links      []link
	width      int
	first, end int
	mass       []float64 // by point from 0; nil if none is given
	cash       []float64 // from first up to end
}

// mostParts is how many pieces a forward step is cut into. They are summed in order,
// so their number must not depend on the workers.
const mostParts = distribution.Parts

// Parts is the number of pieces in which leaves are visited.
func (policy *Policy) Parts() int {
	if policy.entered {
		return min(1+len(policy.entrants)/64, mostParts)
	}
	return min(len(policy.problem.rowsAt(policy.functions.age-1).groups), mostParts)
}

// eachArrival visits the arrivals that have mass, or all of them if mass is nil.
func (policy *Policy) eachArrival(ctx context.Context, mass []float64, see func(w *worker, part int, v *visit) error) error {
	return policy.problem.each(ctx, policy.functions, policy.Parts(), func(w *worker, part int) error {
		return policy.arrivalsOf(ctx, w, part, mass, see)
	})
}

func (policy *Policy) arrivalsOf(ctx context.Context, w *worker, part int, mass []float64, see func(w *worker, part int, v *visit) error) error {
	w.withMarginal = false
	if policy.entered {
		return policy.entrantsOf(ctx, w, part, mass, see)
	}
	groups, n, parts := w.rowsAt(w.functions.age-1).groups, len(w.Savings), policy.Parts()
	v := &visit{width: n}
	for g := part; g < len(groups) && ctx.Err() == nil; g += parts {
		if err := w.listArrivals(groups[g], policy.immortal, mass); err != nil {
			return err
		}
		for i := range w.arrivals.list {
			w.startArrival()
			v.arrival, v.links, v.first, v.end = &w.arrivals.list[i], v.links[:0], 0, n
			for at := v.arrival.first; at >= 0; at = w.arrivals.links[at].next {
				v.links = append(v.links, w.arrivals.links[at])
			}
			if mass != nil {
				v.mass = w.vector(n)
				gatherMass(v.mass, v.links, mass)
				v.first, v.end = occupied(v.mass)
			}
			if v.first == v.end {
				continue
			}
			w.cliffs = v.Curve != 0
			v.cash, _ = w.cashOf(v.arrival, v.first, v.end)
			if err := see(w, part, v); err != nil {
				return err
			}
		}
	}
	return nil
}

func (policy *Policy) entrantsOf(ctx context.Context, w *worker, part int, mass []float64, see func(w *worker, part int, v *visit) error) error {
	v := &visit{arrival: new(arrival), links: make([]link, 1), width: 1, end: 1, cash: make([]float64, 1)}
	count, parts := len(policy.entrants), policy.Parts()
	for i := count * part / parts; i < count*(part+1)/parts && ctx.Err() == nil; i++ {
		if mass != nil {
			if mass[i] == 0 {
				continue
			}
			v.mass = mass[i : i+1]
		}
		w.startArrival()
		v.State, v.cash[0], v.links[0] = policy.entrants[i].State, policy.entrants[i].Cash, link{row: int32(i), probability: 1}
		if err := see(w, part, v); err != nil {
			return err
		}
	}
	return nil
}

// gatherMass sums the mass that the links bring, from rows as long as out.
func gatherMass(out []float64, links []link, mass []float64) {
	clear(out)
	for _, l := range links {
		vecmath.AddScaled(out, l.probability, mass[int(l.row)*len(out):])
	}
}

func (w *worker) evaluate(v *visit) (*branch, error) {
	root := w.newBranch(nil, v.State, v.cash, 0)
	return root, w.choose(root, 0)
}

func (w *worker) stranded(s State, cash float64) error {
	return fmt.Errorf("at %s, with cash %.4g, no option leaves anything to consume now and in every future; give households more to start with, check that income cannot be negative, or give the model a Floor",
		w.front.Describe(w.functions.age, s, false), cash)
}

// eachLeaf evaluates a living arrival and visits its leaves.
func (w *worker) eachLeaf(v *visit, see func(l *Leaf) error) (root *branch, err error) {
	root, err = w.evaluate(v)
	if err != nil {
		return nil, err
	}
	anyInfeasible := v.mass != nil && !(vecmath.Sum(root.value) >= -math.MaxFloat64)
	for j := 0; anyInfeasible && j < len(v.cash); j++ {
		if root.value[j] < -math.MaxFloat64 && v.mass[v.first+j] != 0 {
			return nil, w.stranded(v.State, v.cash[j])
		}
	}
	w.leaf.Age, w.leaf.From, w.leaf.worker = w.functions.age, v.State, w
	return root, w.descend(v, root, 0, nil, see)
}

// negligible is a probability that no sum of masses would notice.
const negligible = 1e-17

func (w *worker) descend(v *visit, b *branch, choice int, probability []float64, see func(l *Leaf) error) error {
	for _, child := range b.children {
		if probability != nil {
			vecmath.Product(child.probability, probability, child.probability)
		}
		first, end := 0, len(child.probability)
		for end > 0 && child.probability[end-1] < negligible {
			end--
		}
		for first < end && child.probability[first] < negligible {
			first++
		}
		if first == end {
			continue
		}
		w.leaf.Options[choice] = child.option
		var err error
		if choice < len(w.TasteShocks)-1 {
			err = w.descend(v, child, choice+1, child.probability, see)
		} else if err = w.fillLeaf(v, child, first&^3, min((end+3)&^3, len(child.probability))); err == nil {
			err = see(&w.leaf)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// fillLeaf finds what an option's takers consume and save, at part of the visit's points.
func (w *worker) fillLeaf(v *visit, b *branch, first, end int) error {
	l, n, cash := &w.leaf, end-first, b.cash[first:end]
	l.Serial++
	l.first, l.Probability, l.Cash, l.Mass = v.first+first, b.probability[first:end], v.cash[first:end], nil
	l.Consumption, l.Saved, l.Picked = w.vector(n), w.vector(n), [statespace.MaxAxes][]float64{}
	if v.mass != nil {
		l.Mass = w.vector(n)
		vecmath.Product(l.Mass, l.Probability, v.mass[l.first:])
	}
	f, s := w.target(b.option)
	l.To = s
	if f != nil {
		return w.fillPicks(f, cash, b.offset)
	}
	function := w.ownFunction(s.Block)
	if function == nil {
		if err := w.gather(nil, &s); err != nil {
			return err
		}
		function = w.mix.Blend(&w.blended, stage.Policy)
	}
	w.functions.Locate(&w.places, function, cash, b.offset)
	// This is finish, for a vector. The smaller of two numbers is minus the larger of their negatives.
	most, slack := l.Saved, l.Consumption
	vecmath.Affine(most, mostSaved*(b.offset+function.Origin), -mostSaved, cash)
	w.places.Read(slack, function.Policy)
	vecmath.Affine(slack, 0, -1, slack)
	vecmath.Max(slack, slack, most)
	vecmath.Clamp(slack, math.Inf(-1), 0)
	vecmath.Affine(l.Saved, function.Least, -1, slack)
	vecmath.Affine(l.Consumption, -b.offset, 1, cash)
	vecmath.AddScaled(l.Consumption, -1, l.Saved)
	return nil
}

func (w *worker) fillPicks(f *family, cash []float64, offset float64) error {
	l := &w.leaf
	for g := f; g != nil; g = g.next {
		l.Picked[g.Axis] = w.vector(len(cash))
	}
	for j, x := range cash {
		d := Decision{State: l.To, Saved: w.Savings[0]}
		if l.Probability[j] > 0 && (l.Mass == nil || l.Mass[j] != 0) {
			affordable, err := w.finish(f, l.To, x-offset, math.NaN(), &d)
			switch {
			case err != nil:
				return err
			case !affordable && l.Mass != nil && math.Abs(l.Mass[j]) > 1e-14:
				return w.stranded(l.From, l.Cash[j])
			case !affordable:
				l.Probability[j] = 0
			}
		} else {
			l.Probability[j] = 0
		}
		if l.Probability[j] == 0 && l.Mass != nil {
			l.Mass[j] = 0
		}
		l.Consumption[j], l.Saved[j] = d.Consumption, d.Saved
		for g := f; g != nil; g = g.next {
			l.Picked[g.Axis][j] = d.X[g.Axis]
		}
	}
	return nil
}
