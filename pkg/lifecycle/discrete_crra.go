package lifecycle

import (
	"math"

	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// DiscreteCRRA returns the curve ((c − subsistence)^(1−gamma) − 1)/(1 − gamma), which
// is the logarithm at gamma = 1 and NaN below subsistence. A discrete solve spends much
// of its time here, so the power comes from tables, with a relative error near 1e-14.
func DiscreteCRRA(gamma, subsistence float64) func(consumption float64) float64 {
	degree := 1 - gamma
	plain := func(c float64) float64 {
		if degree == 0 {
			return math.Log(c - subsistence)
		}
		return math.Expm1(degree*math.Log(c-subsistence)) / degree
	}
	if !(math.Abs(degree) >= 0.01 && math.Abs(degree) <= 5) { // the tables lose digits near the logarithm and for steep curves
		return plain
	}
	tables, perDegree := vecmath.NewPower(degree), 1/degree
	return func(c float64) float64 {
		if !(c > subsistence) {
			return plain(c)
		}
		return (tables.At(c-subsistence) - 1) * perDegree
	}
}
