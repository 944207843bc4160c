package bayes

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Prior is what is believed of one parameter before the data. As in Dynare, most are
// given by their mean and standard deviation. One that cannot exist carries its error.
type Prior struct {
	family       family
	mean, sd     float64
	low, high    float64 // the support
	lower, upper float64 // the bounds
	a, b         float64 // the family's own parameters; for a flat prior, a is the size of the start
	err          error
}

type family int

const (
	unset family = iota
	flat
	uniform
	normal
	beta
	gamma
	inverseGamma
	inverseGamma2
	weibull
)

var familyNames = [...]string{"no prior", "flat", "uniform", "normal", "beta", "gamma", "inverse gamma", "inverse gamma 2", "Weibull"}

var inf = math.Inf(1)

// Normal is a prior for a parameter of either sign.
func Normal(mean, sd float64) Prior { return newPrior(normal, mean, sd, -inf, inf) }

// Beta is a prior for a parameter between 0 and 1, such as a share.
func Beta(mean, sd float64) Prior { return newPrior(beta, mean, sd, 0, 1) }

// Gamma is a prior for a positive parameter.
func Gamma(mean, sd float64) Prior { return newPrior(gamma, mean, sd, 0, inf) }

// InverseGamma is the usual prior for a standard deviation, Dynare's inv_gamma_pdf: the
// parameter's square has an inverse gamma distribution. Its sd may be infinite.
func InverseGamma(mean, sd float64) Prior { return newPrior(inverseGamma, mean, sd, 0, inf) }

// InverseGamma2 is the usual prior for a variance, Dynare's inv_gamma2_pdf: the
// parameter itself has an inverse gamma distribution. Its sd may be infinite.
func InverseGamma2(mean, sd float64) Prior { return newPrior(inverseGamma2, mean, sd, 0, inf) }

// Weibull is a prior for a positive parameter that may be near zero.
func Weibull(mean, sd float64) Prior { return newPrior(weibull, mean, sd, 0, inf) }

// Uniform gives every value from low to high the same density.
func Uniform(low, high float64) Prior {
	return newPrior(uniform, (low+high)/2, (high-low)/math.Sqrt(12), low, high)
}

// Flat adds nothing to the log likelihood, so that the mode is the maximum likelihood
// estimate. Either bound may be infinite. With it the data have no marginal density.
func Flat(lower, upper float64) Prior {
	return newPrior(flat, math.NaN(), math.NaN(), -inf, inf).Within(lower, upper)
}

// On stretches a beta prior over the values from low to high, or starts a gamma, inverse
// gamma or Weibull prior at low, with high infinite. The mean and sd stay as they were given.
func (p Prior) On(low, high float64) Prior {
	moved := newPrior(p.family, p.mean, p.sd, low, high)
	if p.family < beta || !finite.Is(low) || finite.Is(high) != (p.family == beta) {
		moved.err = fmt.Errorf("a %s prior cannot be put on %g to %g; Within cuts any prior off at bounds", familyNames[p.family], low, high)
	}
	return moved.Within(p.lower, p.upper)
}

// Within rules out values beyond two bounds, either of which may be infinite. As in
// Dynare, the density between them is not scaled up to replace the mass that is cut off.
func (p Prior) Within(lower, upper float64) Prior {
	if !(lower < upper) {
		p.err = cmp.Or(p.err, fmt.Errorf("the lower bound %g must be below the upper bound %g", lower, upper))
	}
	p.lower, p.upper = max(p.lower, lower), min(p.upper, upper)
	return p
}

func newPrior(f family, mean, sd, low, high float64) Prior {
	p := Prior{family: f, mean: mean, sd: sd, low: low, high: high, lower: -inf, upper: inf}
	heavyTail := sd == inf && (f == inverseGamma || f == inverseGamma2)
	switch {
	case f <= flat:
	case f == uniform && !(low < high && finite.Is(high-low)):
		p.err = fmt.Errorf("a uniform prior needs two finite ends in order, not %g and %g", low, high)
	case !(mean > low && mean < high):
		p.err = fmt.Errorf("the mean of a %s prior must lie between %g and %g, and %g does not", familyNames[f], low, high, mean)
	case !(sd > 0) || sd == inf && !heavyTail:
		p.err = fmt.Errorf("the standard deviation of a %s prior must be positive and finite, not %g", familyNames[f], sd)
	default:
		p.err = p.matchMoments()
	}
	return p
}

// matchMoments finds the family's own parameters.
func (p *Prior) matchMoments() (err error) {
	mean, variation := p.mean-p.low, p.sd/(p.mean-p.low)
	switch p.family {
	case beta: // the two shapes
		share := mean / (p.high - p.low)
		p.a = (1-share)/(variation*variation) - share
		p.b = p.a * (1/share - 1)
		if !(p.a > 0) {
			return fmt.Errorf("a beta prior with mean %g must have a standard deviation below %.4g, not %g", p.mean, math.Sqrt(mean*(p.high-p.mean)), p.sd)
		}
	case gamma: // the shape and the scale
		p.a, p.b = 1/(variation*variation), mean*variation*variation
	case inverseGamma2: // the shape and the rate of the inverse
		p.a = 2 + 1/(variation*variation)
		p.b = mean * (p.a - 1)
	case inverseGamma: // the same for the inverse of the square
		logRatio := func(a float64) float64 { return logGamma(a) - logGamma(a-0.5) }
		p.a = 1
		if p.sd != inf {
			// The root is in the logarithm of a - 1, which may be tiny.
			p.a, err = optimize.Root(func(z float64) (float64, error) {
				return 2*logRatio(1+math.Exp(z)) - z - math.Log1p(variation*variation), nil
			}, -80, 16, 0)
			p.a = 1 + math.Exp(p.a)
		}
		p.b = math.Pow(mean*math.Exp(logRatio(p.a)), 2)
	case weibull: // the shape and the scale
		p.a, err = optimize.Root(func(k float64) (float64, error) {
			return logGamma(1+2/k) - 2*logGamma(1+1/k) - math.Log1p(variation*variation), nil
		}, 0.02, 1e5, 0)
		p.b = mean / math.Gamma(1+1/p.a)
	}
	if err != nil {
		return fmt.Errorf("a standard deviation of %g is out of reach of a %s prior with mean %g", p.sd, familyNames[p.family], p.mean)
	}
	return nil
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// Err says why the prior cannot exist, or is nil.
func (p Prior) Err() error {
	if p.family == unset {
		return errors.New("it has no prior; give one, or Flat")
	}
	return p.err
}

// limits are the ends of the values that the prior and its bounds allow.
func (p Prior) limits() (low, high float64) { return max(p.low, p.lower), min(p.high, p.upper) }

// LogDensity is minus infinity outside the prior's support and its bounds.
func (p Prior) LogDensity(x float64) float64 {
	low, high := p.limits()
	if p.Err() != nil {
		return math.NaN()
	}
	if !(x >= low && x <= high) || p.family >= beta && (x == p.low || x == p.high) {
		return -inf
	}
	y, a, b := x-p.low, p.a, p.b
	switch p.family {
	case uniform:
		return -math.Log(p.high - p.low)
	case normal:
		return numeric.NormalLogPDF((x-p.mean)/p.sd) - math.Log(p.sd)
	case beta:
		return (a-1)*math.Log(y) + (b-1)*math.Log(p.high-x) - (a+b-1)*math.Log(p.high-p.low) - mathext.Lbeta(a, b)
	case gamma:
		return (a-1)*math.Log(y/b) - y/b - logGamma(a) - math.Log(b)
	case inverseGamma:
		return a*math.Log(b/y/y) - b/y/y - logGamma(a) + math.Log(2/y)
	case inverseGamma2:
		return a*math.Log(b/y) - b/y - logGamma(a) - math.Log(y)
	case weibull:
		return math.Log(a/b) + (a-1)*math.Log(y/b) - math.Pow(y/b, a)
	}
	return 0
}

// Quantile is the value below which the prior puts a share of its mass, whatever its
// bounds. It is NaN for a flat prior.
func (p Prior) Quantile(share float64) float64 {
	if p.Err() != nil || !(share >= 0 && share <= 1) {
		return math.NaN()
	}
	switch p.family {
	case uniform:
		return p.low + share*(p.high-p.low)
	case normal:
		return p.mean + p.sd*numeric.NormalQuantile(share)
	case beta:
		return p.low + (p.high-p.low)*mathext.InvRegIncBeta(p.a, p.b, share)
	case gamma:
		return p.low + p.b*mathext.GammaIncRegInv(p.a, share)
	case inverseGamma:
		return p.low + math.Sqrt(p.b/mathext.GammaIncRegCompInv(p.a, share))
	case inverseGamma2:
		return p.low + p.b/mathext.GammaIncRegCompInv(p.a, share)
	case weibull:
		return p.low + p.b*math.Pow(-math.Log1p(-share), 1/p.a)
	}
	return math.NaN()
}

// below is the prior's mass below x, whatever its bounds.
func (p Prior) below(x float64) float64 {
	y := x - p.low
	switch {
	case x <= p.low:
		return 0
	case x >= p.high:
		return 1
	case p.family == normal:
		return numeric.NormalCDF((x - p.mean) / p.sd)
	case p.family == beta:
		return mathext.RegIncBeta(p.a, p.b, y/(p.high-p.low))
	case p.family == gamma:
		return mathext.GammaIncReg(p.a, y/p.b)
	case p.family == inverseGamma:
		return mathext.GammaIncRegComp(p.a, p.b/y/y)
	case p.family == inverseGamma2:
		return mathext.GammaIncRegComp(p.a, p.b/y)
	case p.family == weibull:
		return -math.Expm1(-math.Pow(y/p.b, p.a))
	}
	return y / (p.high - p.low)
}

// kept is the share of the prior's mass that lies within its bounds.
func (p Prior) kept() float64 {
	if p.family == flat {
		return 1
	}
	return max(0, p.below(p.upper)-p.below(p.lower))
}

// width is a distance that matters to a parameter near x, in its own units.
func (p Prior) width(x float64) float64 {
	low, high := p.limits()
	if p.family == flat {
		return min(high-low, max(math.Abs(x), p.a))
	}
	return min(high-low, p.Quantile(0.75)-p.Quantile(0.25))
}

// String names the family, with its mean and standard deviation or its ends.
func (p Prior) String() string {
	switch {
	case p.family <= flat:
		return familyNames[p.family]
	case p.family == uniform:
		return fmt.Sprintf("uniform(%.4g to %.4g)", p.low, p.high)
	case p.family >= beta && (p.low != 0 || p.family == beta && p.high != 1):
		return fmt.Sprintf("%s(%.4g, %.4g) on %.4g to %.4g", familyNames[p.family], p.mean, p.sd, p.low, p.high)
	}
	return fmt.Sprintf("%s(%.4g, %.4g)", familyNames[p.family], p.mean, p.sd)
}
