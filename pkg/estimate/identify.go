package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// A parameter is weak if less than this share of its effect is distinct, unless
// the data are so rich that its standard error is under a tenth of it all the same.
const weakShare = 0.01

// identification is how well the data tell the parameters apart near the estimates.
type identification struct {
	information *mat.Dense // the Gram matrix of the Jacobian
	inverse     *mat.Dense
	rank        int

	unidentified []bool
	held         []bool // on a bound, and taken as fixed there
	noisy        []bool // with derivatives that are mostly simulation noise
}

// identify reads the rank of a Jacobian. A parameter that has drifted to its bound along
// a flat ridge is not held, since that would make the rest of the ridge look identified.
func identify(information *mat.Dense, onBound []bool) identification {
	s := linalg.SpectrumOf(information)
	id := identification{information: information, inverse: s.Inverse(), rank: s.Rank(), unidentified: s.InNullSpace()}
	for j, lost := range id.unidentified {
		id.held = append(id.held, isMarked(onBound, j) && !lost)
	}
	return id
}

func isMarked(marks []bool, j int) bool { return marks != nil && marks[j] }

// free is 0 for each parameter that is held, and 1 for the rest.
func (id identification) free() []float64 {
	factors := make([]float64, len(id.held))
	for j, held := range id.held {
		if !held {
			factors[j] = 1
		}
	}
	return factors
}

// withoutErrors marks the parameters that get no standard error.
func (id identification) withoutErrors() []bool {
	return either(id.unidentified, id.held)
}

func either(a, b []bool) []bool {
	marks := slices.Clone(a)
	for j := range marks {
		marks[j] = marks[j] || isMarked(b, j)
	}
	return marks
}

// reportIdentification tabulates and notes how well each parameter is identified, once the standard errors are known.
func (r *Result) reportIdentification(id identification) {
	if id.information == nil {
		return
	}
	r.add("rank", float64(id.rank), "of the Jacobian; all parameters are identified when it equals their number")
	if names := marked(r.Names, id.noisy); names != nil {
		r.doubt(AboutSimulation, "Do not trust the standard errors of %s: their distinct effects change with the difference step, so they may not be identified. Add moments, fix a parameter, or simulate more households.", listed(names))
	}
	if names := marked(r.Names, id.unidentified); names != nil {
		r.doubt(AboutIdentification, "Not identified, and so without standard errors: %s. The Jacobian has rank %d for %d parameters; fix %d of them, or widen their difference steps if the model is noisy.",
			listed(names), id.rank, len(r.Names), len(r.Names)-id.rank)
	}
	if weak := r.setIdentification(id); weak != nil {
		r.doubt(AboutIdentification, "Weakly identified, since other parameters have nearly the same effect: %s.", listed(weak))
	}
}

func (r *Result) setIdentification(id identification) (weak []string) {
	scale := linalg.InverseSDs(id.information)
	table := frame.Build("parameter", "distinct", "most_like", "likeness", "verdict")
	for j, name := range r.Names {
		twin, likeness := "", math.NaN()
		for k, other := range r.Names {
			if c := id.information.At(j, k) * scale[j] * scale[k]; k != j && c != 0 && !(math.Abs(c) <= math.Abs(likeness)) {
				twin, likeness = other, c
			}
		}
		distinct, verdict := scale[j]/math.Sqrt(id.inverse.At(j, j)), "identified"
		switch {
		case scale[j] == 0:
			distinct, verdict = 0, "no effect"
		case isMarked(id.unidentified, j):
			distinct, verdict = 0, "not identified"
		case isMarked(id.noisy, j):
			verdict = "lost in noise"
		case distinct < weakShare && !(r.Errors[j] < math.Abs(r.Estimates[j])/10):
			verdict, weak = "weak", append(weak, name)
		case isMarked(id.held, j):
			verdict = "on a bound"
		}
		table.Add(name, distinct, twin, likeness, verdict)
	}
	r.Diagnostics[identificationTable] = table.Frame().Decimals(4, "distinct", "likeness").Titled("Identification near the estimates").
		Noted("distinct: the share of a parameter's effect that no mix of the others can copy. likeness: the cosine between its effect and that of the parameter most like it.")
	return weak
}

// setSensitivity records ∂estimate/∂moment, scaled by the moments' standard
// errors or, if variance is nil, by their levels.
func (r *Result) setSensitivity(derivatives *mat.Dense, moments []string, variance *mat.Dense, levels []float64, lost []bool) {
	var parameter, moment []string
	var raw, scaled []float64
	for j, name := range r.Names {
		for i := range moments {
			slope, unit := derivatives.At(j, i), 0.0
			if lost != nil && lost[j] {
				slope = math.NaN()
			}
			if variance != nil {
				unit = math.Sqrt(variance.At(i, i)) / r.Errors[j]
			} else {
				unit = math.Abs(levels[i] / r.Estimates[j])
			}
			if !finite.Is(unit) {
				unit = math.NaN()
			}
			parameter, moment = append(parameter, name), append(moment, moments[i])
			raw, scaled = append(raw, slope), append(scaled, slope*unit)
		}
	}
	note := "Scaled: the change in an estimate, in its standard errors, when a moment rises by one of its own."
	if variance == nil {
		note = "Scaled: the per cent change in an estimate when a moment rises by one per cent."
	}
	r.Diagnostics[sensitivityTable] = frame.New(frame.Texts("parameter", parameter), frame.Texts("moment", moment),
		frame.Numbers("sensitivity", raw), frame.Numbers("scaled", scaled)).Titled("Which moments move which estimates").Noted(note)
}
