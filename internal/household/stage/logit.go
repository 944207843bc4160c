package stage

import (
	"math"

	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// Logit chooses among options at each of some points. It fills each option's
// probability, and the value of the choice: the best, or under extreme-value taste
// shocks of a positive scale, scale·ln Σ exp(v/scale). Where no option is feasible the
// value is −Inf and all probabilities are 0. Scratch is as long as the value.
func Logit(scale float64, values, probabilities [][]float64, value, scratch []float64) {
	if len(values) == 0 {
		vecmath.Fill(value, math.Inf(-1))
		return
	}
	copy(value, values[0])
	if len(values) == 1 && vecmath.Sum(value) >= -math.MaxFloat64 {
		vecmath.Fill(probabilities[0], 1)
		return
	}
	for _, v := range values[1:] {
		vecmath.Max(value, value, v)
	}
	if scale == 0 || len(values) == 1 {
		copy(scratch, value)
		for k, v := range values {
			for j, p := 0, probabilities[k]; j < len(p); j++ {
				p[j] = 0
				if v[j] == scratch[j] && v[j] >= -math.MaxFloat64 {
					p[j], scratch[j] = 1, math.NaN() // the first of a tie
				}
			}
		}
		return
	}
	total := scratch
	clear(total)
	for k, v := range values {
		vecmath.Exp(probabilities[k], 1/scale, v, value)
		vecmath.AddScaled(total, 1, probabilities[k])
	}
	for _, p := range probabilities {
		vecmath.Quotient(p, p, total)
	}
	vecmath.Log(total, 0, scale, total)
	vecmath.AddScaled(value, 1, total)
}

// LogitAt is [Logit] at one point. It leaves out the option without, unless that is
// −1, and adds weight times each probability to probabilities, which may be nil.
func LogitAt(scale float64, values []float64, without int, weight float64, probabilities []float64) (value float64, best int) {
	value, best = math.Inf(-1), -1
	for k, v := range values {
		if v > value && k != without {
			value, best = v, k
		}
	}
	if best < 0 || scale == 0 {
		if best >= 0 && probabilities != nil {
			probabilities[best] += weight
		}
		return value, best
	}
	total := 0.0
	for k, v := range values {
		if k != without {
			total += math.Exp((v - value) / scale)
		}
	}
	for k := range probabilities {
		if k != without {
			probabilities[k] += weight * math.Exp((values[k]-value)/scale) / total
		}
	}
	return value + scale*math.Log(total), best
}
