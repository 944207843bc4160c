package household

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// branch is a household part of the way through its choices, at a vector of cash.
type branch struct {
	option *Option // the one that led here; nil on arrival
	state  State

	cash       []float64 // its cash is this less the offset
	offset     float64
	derivative []float64 // of its cash in the cash before the option; nil means 1

	value, marginal []float64
	probability     []float64 // that the option is taken
	shift           float64   // bounds the bonuses in the value
	needs           float64   // the cash before the option at or below which it is infeasible; −Inf if none is known

	children []*branch
}

func (w *worker) newBranch(o *Option, s State, cash []float64, offset float64) *branch {
	if w.branchesUsed == len(w.branches) {
		w.branches = append(w.branches, new(branch))
	}
	b := w.branches[w.branchesUsed]
	w.branchesUsed++
	b.option, b.state, b.cash, b.offset = o, s, cash, offset
	b.derivative, b.children = nil, b.children[:0]
	return b
}

// cashAfter is the cash that an option leaves.
func (w *worker) cashAfter(o *Option, s *State, cash float64) (float64, error) {
	left := cash + o.Proceeds
	if o.Floor > 0 {
		left = max(left, o.Floor)
	}
	left -= o.Cost
	if o.Transfer == nil {
		return left, nil
	}
	transfer := o.Transfer(cash)
	if math.IsNaN(transfer) || math.IsInf(transfer, 1) {
		return 0, fmt.Errorf("the Transfer of option %q is %v at %s, with cash %.4g; it must be a number, or -Inf to rule the option out", o.Name, transfer, w.front.Describe(w.functions.age, *s, false), cash)
	}
	return max(left+transfer, -1e100), nil
}

// take is the branch that follows an option.
func (w *worker) take(parent *branch, o *Option) (b *branch, err error) {
	b = w.newBranch(o, o.To, parent.cash, parent.offset+o.Cost-o.Proceeds)
	cash, n := parent.cash, len(parent.cash)
	threshold := o.Floor - o.Proceeds + parent.offset
	if o.Transfer == nil && (o.Floor == 0 || !w.cliffs && threshold < cash[0]-(cash[min(1, n-1)]-cash[0])/2) {
		return b, nil
	}
	b.cash, b.offset = w.vector(n), 0
	if o.Transfer == nil {
		vecmath.Affine(b.cash, o.Proceeds-o.Cost-parent.offset, 1, cash)
		vecmath.Clamp(b.cash, o.Floor-o.Cost, math.Inf(1))
	} else {
		w.cliffs = true
		for j := range cash {
			b.cash[j], err = w.cashAfter(o, &parent.state, cash[j]-parent.offset)
			if err != nil {
				return nil, err
			}
		}
	}
	if w.withMarginal {
		b.derivative = w.derivativesOf(o, parent, threshold)
	}
	return b, nil
}

// derivativesOf are the slopes of an option's cash. A point beside the floor counts as
// above it by the share of its cell that is, so that no slope jumps as prices move.
func (w *worker) derivativesOf(o *Option, parent *branch, threshold float64) []float64 {
	cash, n := parent.cash, len(parent.cash)
	derivatives := w.vector(n)
	vecmath.Fill(derivatives, 1)
	for j := 0; j < n && o.Floor > 0; j++ {
		half := math.Abs(cash[min(j+1, n-1)]-cash[max(j-1, 0)]) / float64(2*max(min(j+1, n-1)-max(j-1, 0), 1))
		if cash[j]-half < threshold {
			derivatives[j] = max(cash[j]+half-threshold, 0) / max(2*half, 1e-300)
		} else if !w.cliffs && cash[j]-4*half > threshold {
			break
		}
	}
	for j := 0; j < n && o.Transfer != nil; j++ {
		x := cash[j] - parent.offset
		if derivative := Derivative(o.Transfer, x, o.Transfer(x), math.Inf(-1)); finite.Is(derivative) {
			derivatives[j] += derivative
		}
	}
	return derivatives
}

// choose values a choice and those after it.
func (w *worker) choose(b *branch, choice int) (err error) {
	from := len(w.options)
	w.options, err = w.front.Options(w.functions.age, choice, b.state, w.options)
	if err != nil {
		return err
	}
	options, last := w.options[from:], choice == len(w.TasteShocks)-1
	if last && w.withMarginal && w.storedValuesCompare(options, choice) {
		return w.chooseBest(b, options)
	}
	for i := range options {
		child, err := w.take(b, &options[i])
		if err != nil {
			return err
		}
		if last {
			err = w.read(child, choice == 0 && len(options) == 1)
		} else {
			err = w.choose(child, choice+1)
		}
		if err != nil {
			return err
		}
		if !math.IsInf(child.needs, 1) {
			child.addTerms(last, w.withMarginal)
			b.children = append(b.children, child)
		}
	}
	w.combine(b, w.TasteShocks[choice])
	return nil
}

// addTerms restates a branch as seen from before its option.
func (b *branch) addTerms(last, withMarginal bool) {
	o := b.option
	if o.Bonus != 0 && !last {
		vecmath.Affine(b.value, o.Bonus, 1, b.value)
		b.shift += o.Bonus
	}
	if b.derivative != nil && withMarginal {
		vecmath.Product(b.marginal, b.derivative, b.marginal)
	}
	if o.Transfer != nil || o.Floor > 0 && o.Floor-o.Cost > b.needs {
		b.needs = math.Inf(-1)
	}
	b.needs += o.Cost - o.Proceeds
}

// read values an option of the last choice by its policy function. If it is the only one, a
// forward step need only know where it is feasible.
func (w *worker) read(b *branch, only bool) error {
	function, err := w.line(b.option)
	if err != nil {
		return err
	}
	b.needs, b.shift = function.Origin, function.Shift+b.option.Bonus
	if !function.Feasible() {
		return nil
	}
	b.value, b.marginal = w.zeroPair(len(b.cash))
	if only && !w.withMarginal && !w.withValue {
		for j, cash := range b.cash {
			if spare := cash - b.offset - function.Origin; spare < 0 || spare == 0 && w.Curve.Degree <= 0 {
				b.value[j] = math.Inf(-1)
			} else if !w.cliffs {
				break
			}
		}
		return nil
	}
	w.functions.Locate(&w.places, function, b.cash, b.offset)
	if w.withMarginal {
		w.places.KeepBetter(b.value, b.marginal, function.Value, function.InverseMarginal)
		w.sharpen(b, function)
		w.Curve.Marginal.Each(b.marginal, 0, 1, b.marginal)
	} else {
		w.places.KeepBetter(b.value, b.marginal, function.Value, function.Value)
	}
	w.functions.Values(b.value, b.shift)
	return nil
}

// combine is the logit stage over a branch's children. If one may not be on offer,
// it mixes the choice with that option and the choice without it.
func (w *worker) combine(b *branch, scale float64) {
	n, risky := len(b.cash), -1
	for k, child := range b.children {
		if child.option.Unavailable > 0 {
			risky = k
		}
	}
	b.value = w.vector(n)
	for k, probabilities := range w.logit(b, -1, scale, b.value) {
		b.children[k].probability = probabilities
	}
	b.shift, b.needs = w.bounds(b, -1, scale)
	if risky >= 0 {
		miss, value := b.children[risky].option.Unavailable, w.vector(n)
		without := w.logit(b, risky, scale, value)
		for k, child := range b.children {
			vecmath.Affine(child.probability, 0, 1-miss, child.probability)
			if k != risky {
				vecmath.AddScaled(child.probability, miss, without[0])
				without = without[1:]
			}
		}
		vecmath.Blend(b.value, [][]float64{b.value, value}, []float64{1 - miss, miss})
		shift, needs := w.bounds(b, risky, scale)
		b.shift, b.needs = b.shift+miss*(shift-b.shift), needs
	}
	if w.withMarginal {
		b.marginal = w.zeros(n)
		for _, child := range b.children {
			vecmath.AddProduct(b.marginal, child.probability, child.marginal)
		}
	}
}

func (w *worker) logit(b *branch, without int, scale float64, value []float64) (probabilities [][]float64) {
	values, probabilities := w.columns[0][:0], w.columns[1][:0]
	for k, child := range b.children {
		if k != without {
			values, probabilities = append(values, child.value), append(probabilities, w.vector(len(value)))
		}
	}
	w.columns = [2][][]float64{values, probabilities}
	stage.Logit(scale, values, probabilities, value, w.vector(len(value)))
	return probabilities
}

// bounds are the shift and the needs of a choice. Where u is bounded above, the shift
// is the value that the choice nears as cash grows.
func (w *worker) bounds(b *branch, without int, scale float64) (shift, needs float64) {
	needs, count := math.Inf(1), 0
	for k, child := range b.children {
		if k == without {
			continue
		}
		if count == 0 {
			shift = child.shift
		}
		shift, needs, count = w.functions.Bound(shift, child.shift), min(needs, child.needs), count+1
	}
	if scale == 0 || count < 2 || w.Curve.Degree >= 0 || !w.withMarginal {
		return shift, needs
	}
	total := 0.0
	for k, child := range b.children {
		if k != without {
			total += math.Exp((child.shift - shift) / scale)
		}
	}
	return shift + scale*math.Log(total), needs
}

// storedValuesCompare reports whether the best option is the one with the highest stored value.
func (w *worker) storedValuesCompare(options []Option, choice int) bool {
	if len(options) > 1 && (w.TasteShocks[choice] > 0 || !w.functions.equalShift) {
		return false
	}
	for i := range options {
		if o := &options[i]; o.Bonus != options[0].Bonus || o.Floor > 0 || o.Transfer != nil {
			return false
		}
	}
	return true
}

// chooseBest takes the best option before it converts any value, which saves most of the powers.
func (w *worker) chooseBest(b *branch, options []Option) error {
	n := len(b.cash)
	b.value, b.marginal = w.zeroPair(n)
	b.shift, b.needs = 0, math.Inf(1)
	var risky *Option
	for i := range options {
		if o := &options[i]; o.Unavailable > 0 {
			risky = o
		} else if err := w.keepBetter(b, o); err != nil {
			return err
		}
	}
	if risky == nil {
		w.convert(b.value, b.marginal, b.value, b.marginal, b.shift, 1)
		return nil
	}
	value, marginal, needs := w.vector(n), w.vector(n), b.needs
	w.convert(value, marginal, b.value, b.marginal, b.shift, risky.Unavailable)
	if err := w.keepBetter(b, risky); err != nil {
		return err
	}
	w.convert(b.value, b.marginal, b.value, b.marginal, b.shift, 1-risky.Unavailable)
	vecmath.AddScaled(b.value, 1, value)
	vecmath.AddScaled(b.marginal, 1, marginal)
	b.needs = needs
	return nil
}

func (w *worker) keepBetter(b *branch, o *Option) error {
	function, err := w.line(o)
	if err != nil || !function.Feasible() {
		return err
	}
	w.functions.Locate(&w.places, function, b.cash, b.offset+o.Cost-o.Proceeds)
	w.places.KeepBetter(b.value, b.marginal, function.Value, function.InverseMarginal)
	w.sharpen(b, function)
	b.shift, b.needs = function.Shift+o.Bonus, min(b.needs, function.Origin+o.Cost-o.Proceeds)
	return nil
}

// sharpen keeps the kink at the borrowing limit in marginal values. With two continuous
// states or more, a line mixes too many policy functions for that to be worth its time.
func (w *worker) sharpen(b *branch, line *stage.PolicyFunction) {
	if len(w.Axes) == 1 {
		w.mix.Sharpen(line, &w.places, b.value, b.marginal)
	}
}

// convert turns stored values and inverse marginal values into a share of the true ones.
func (w *worker) convert(value, marginal, stored, inverse []float64, shift, share float64) {
	w.Curve.Marginal.Each(marginal, 0, share, inverse)
	if w.skipValues {
		return
	}
	if w.Curve.Degree <= 0 {
		w.Curve.Each(value, share*shift, share*w.functions.Scale, stored)
		return
	}
	for j, m := range stored {
		value[j] = share * w.functions.Value(m, shift)
	}
}
