// Package adjoint differentiates a formula exactly, by the chain rule run
// backwards: all its derivatives cost about as much as its value. Beside arithmetic it
// has the normal probabilities and integrals of which likelihoods are made.
package adjoint

import (
	"math"
	"slices"
)

// step is one operation: the places of up to three arguments, and its derivative with respect to each.
type step struct {
	x, y, z    int32
	dx, dy, dz float64
}

// Tape records a calculation. It is not safe for concurrent use.
type Tape struct {
	steps    []step // place 0 stands for every constant
	adjoints []float64
}

// Number is a value and its place on a tape.
type Number struct {
	Value float64
	at    int32
	tape  *Tape
}

// Reset starts a calculation, reusing the memory of the last one.
func (t *Tape) Reset() { t.steps = append(t.steps[:0], step{}) }

// Input is a number whose derivative is wanted.
func (t *Tape) Input(value float64) Number { return t.record(value, 0, 0, 0, 0, 0, 0) }

// Constant is a number whose derivative is not wanted.
func (t *Tape) Constant(value float64) Number { return Number{Value: value, tape: t} }

// record takes each argument's place and then the derivative in it. It fills the step
// in place, since copying one that has just been built stalls the processor.
func (t *Tape) record(value float64, x int32, dx float64, y int32, dy float64, z int32, dz float64) Number {
	t.steps = append(t.steps, step{})
	at := len(t.steps) - 1
	s := &t.steps[at]
	s.x, s.y, s.z, s.dx, s.dy, s.dz = x, y, z, dx, dy, dz
	return Number{value, int32(at), t}
}

// Differentiate finds the derivative of result in every input; see [Number.Derivative].
func (t *Tape) Differentiate(result Number) {
	t.adjoints = slices.Grow(t.adjoints[:0], len(t.steps))[:len(t.steps)]
	adjoints := t.adjoints
	clear(adjoints)
	adjoints[result.at] = 1
	for i := result.at; i > 0; i-- {
		derivative, s := adjoints[i], &t.steps[i]
		if derivative == 0 {
			continue
		}
		adjoints[s.x] += derivative * s.dx
		if s.y != 0 {
			adjoints[s.y] += derivative * s.dy
		}
		if s.z != 0 {
			adjoints[s.z] += derivative * s.dz
		}
	}
}

// Derivative is the derivative of the last differentiated result in this input.
func (x Number) Derivative() float64 { return x.tape.adjoints[x.at] }

func (x Number) apply(value, derivative float64) Number {
	return x.tape.record(value, x.at, derivative, 0, 0, 0, 0)
}

// Plus is x + y.
func (x Number) Plus(y Number) Number {
	return x.tape.record(x.Value+y.Value, x.at, 1, y.at, 1, 0, 0)
}

// Minus is x − y.
func (x Number) Minus(y Number) Number {
	return x.tape.record(x.Value-y.Value, x.at, 1, y.at, -1, 0, 0)
}

// Times is x y.
func (x Number) Times(y Number) Number {
	return x.tape.record(x.Value*y.Value, x.at, y.Value, y.at, x.Value, 0, 0)
}

// Over is x / y.
func (x Number) Over(y Number) Number {
	ratio := x.Value / y.Value
	return x.tape.record(ratio, x.at, 1/y.Value, y.at, -ratio/y.Value, 0, 0)
}

// PlusTimes is x + y z.
func (x Number) PlusTimes(y, z Number) Number {
	return x.tape.record(x.Value+y.Value*z.Value, x.at, 1, y.at, z.Value, z.at, y.Value)
}

// MinusTimes is x − y z.
func (x Number) MinusTimes(y, z Number) Number {
	return x.tape.record(x.Value-y.Value*z.Value, x.at, 1, y.at, -z.Value, z.at, -y.Value)
}

// Scale is c x.
func (x Number) Scale(c float64) Number { return x.apply(c*x.Value, c) }

// Neg is −x.
func (x Number) Neg() Number { return x.Scale(-1) }

// Square is x².
func (x Number) Square() Number { return x.apply(x.Value*x.Value, 2*x.Value) }

// Sqrt is √x.
func (x Number) Sqrt() Number {
	root := math.Sqrt(x.Value)
	return x.apply(root, 0.5/root)
}

// Hypot is √(x² + y²).
func Hypot(x, y Number) Number { return x.Square().PlusTimes(y, y).Sqrt() }

// LeastProbability keeps the logarithm of a probability finite where it underflows.
const LeastProbability = 1e-250

// LogProbability is ln(p + [LeastProbability]); a p that rounding made negative counts as 0.
func LogProbability(p Number) Number {
	floored := max(p.Value, 0) + LeastProbability
	return p.apply(math.Log(floored), 1/floored)
}

// LogSum is ln(exp x + exp y).
func LogSum(x, y Number) Number {
	if x.Value < y.Value {
		x, y = y, x
	}
	ratio := math.Exp(y.Value - x.Value)
	return x.tape.record(x.Value+math.Log1p(ratio), x.at, 1/(1+ratio), y.at, ratio/(1+ratio), 0, 0)
}
