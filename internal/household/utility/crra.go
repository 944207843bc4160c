// Package utility holds a household's utility in one period: the CRRA curve, the
// CES bundle of consumption and services, and the [Flow] that joins them.
//
// Marginal utility is handled as inverse marginal utility, its power −1/ρ. That is
// consumption itself in the plainest case, and nearly linear in cash in all.
package utility

import (
	"math"
	"sync"

	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// CRRA is u(c) = c^(1−ρ)/(1−ρ), or ln c at ρ = 1.
type CRRA struct {
	Rho, Degree float64 // Degree is 1−ρ, and exactly 0 for the logarithm

	Marginal, InverseMarginal *vecmath.Power // to the powers −ρ and −1/ρ

	perDegree           float64
	level, inverseLevel *vecmath.Power
}

var curves recent[float64, *CRRA]

// NewCRRA returns the curve with relative risk aversion rho.
func NewCRRA(rho float64) *CRRA {
	return curves.get(rho, func() *CRRA {
		u := &CRRA{Rho: rho, Marginal: vecmath.NewPower(-rho), InverseMarginal: vecmath.NewPower(-1 / rho)}
		if math.Abs(rho-1) > 1e-6 {
			u.Degree, u.perDegree = 1-rho, 1/(1-rho)
			u.level, u.inverseLevel = vecmath.NewPower(u.Degree), vecmath.NewPower(u.perDegree)
		}
		return u
	})
}

// At is u(c).
func (u *CRRA) At(c float64) float64 {
	if u.Degree == 0 {
		return math.Log(c)
	}
	return u.level.At(c) * u.perDegree
}

// Inverse is the c at which u(c) is the utility.
func (u *CRRA) Inverse(utility float64) float64 {
	switch {
	case u.Degree == 0:
		return math.Exp(utility)
	case utility < 0 && u.Degree > 0:
		return 0
	}
	return u.inverseLevel.At(utility * u.Degree)
}

// Each sets out to offset + scale·u(c).
func (u *CRRA) Each(out []float64, offset, scale float64, cs []float64) {
	if u.Degree == 0 {
		vecmath.Log(out, offset, scale, cs)
		return
	}
	u.level.Each(out, offset, scale*u.perDegree, cs)
}

// Invert replaces each v by the c at which offset + scale·u(c) = v. Zeros is as
// long as the values, and all 0.
func (u *CRRA) Invert(values []float64, offset, scale float64, zeros []float64) {
	if u.Degree == 0 {
		vecmath.Affine(values, -offset, 1, values)
		vecmath.Exp(values, 1/scale, values, zeros)
		return
	}
	vecmath.Affine(values, -offset*u.Degree/scale, u.Degree/scale, values)
	vecmath.Clamp(values, 1e-300, math.Inf(1)) // rounding may cross the bound of u
	u.inverseLevel.Each(values, 0, 1, values)
}

// GrowthFactor converts a value in next period's units of permanent income into this period's.
func (u *CRRA) GrowthFactor(growth float64) float64 {
	if u.Degree == 0 || growth == 1 {
		return 1
	}
	return u.level.At(growth)
}

// recent remembers the last few tables, since an equilibrium states the same
// preferences anew for every period of a path.
type recent[K comparable, V any] struct {
	mutex  sync.Mutex
	values map[K]V
}

func (r *recent[K, V]) get(key K, build func() V) V {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if value, found := r.values[key]; found {
		return value
	}
	if r.values == nil || len(r.values) >= 16 {
		r.values = map[K]V{}
	}
	r.values[key] = build()
	return r.values[key]
}
