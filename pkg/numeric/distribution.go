package numeric

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

const mostNodes = 200

// Distribution is a random variable with finitely many values. One made from bad
// arguments carries the mistake, which [Distribution.Err] and every solver report.
type Distribution struct {
	Values, Chances []float64
	err             error
}

// GaussHermite is the n-point Gauss-Hermite rule for a normal variable. It gives
// the mean of any polynomial of degree below 2n exactly.
func GaussHermite(mean, sd float64, n int) Distribution {
	if err := checkSpread("GaussHermite", sd, n); err != nil {
		return Distribution{err: err}
	}
	d := Distribution{Values: make([]float64, n), Chances: make([]float64, n)}
	quad.Hermite{}.FixedLocations(d.Values, d.Chances, math.Inf(-1), math.Inf(1))
	for i := range (n + 1) / 2 {
		z := 0.0
		if 2*i+1 < n {
			z = polishRoot(n, i, math.Sqrt2*d.Values[i])
		}
		_, squares := hermite(n, z)
		d.Values[i], d.Values[n-1-i] = mean+sd*z, mean-sd*z
		d.Chances[i], d.Chances[n-1-i] = 1/squares, 1/squares
	}
	return d
}

// hermite runs through the orthonormal Hermite polynomials at z. Their changes
// of sign count the roots of the n-th above z, and the inverse of their sum of
// squares is the weight of a root.
func hermite(n int, z float64) (rootsAbove int, squares float64) {
	before, now := 0.0, 1.0
	for k := range n {
		squares += now * now
		before, now = now, (z*now-math.Sqrt(float64(k))*before)/math.Sqrt(float64(k+1))
		if math.Signbit(before) != math.Signbit(now) {
			rootsAbove++
		}
	}
	return rootsAbove, squares
}

// polishRoot settles the last bits of root i, counted from the lowest. gonum's are
// off by up to 1e-13, and a checkpoint knows its model by the model's exact values.
func polishRoot(n, i int, z float64) float64 {
	isBelow := func(z float64) bool {
		above, _ := hermite(n, z)
		return above >= n-i
	}
	for !isBelow(z) {
		z = math.Nextafter(z, math.Inf(-1))
	}
	for isBelow(z) {
		z = math.Nextafter(z, 0)
	}
	return z
}

// LogNormal is the n-point Gauss-Hermite rule for a variable with mean 1 whose
// logarithm is normal with standard deviation sd.
func LogNormal(sd float64, n int) Distribution {
	if err := checkSpread("LogNormal", sd, n); err != nil {
		return Distribution{err: err}
	}
	return GaussHermite(-sd*sd/2, sd, n).Map(math.Exp)
}

// EquiprobableLogNormal cuts the variable of [LogNormal] into n equally likely
// ranges and stands each at its mean.
func EquiprobableLogNormal(sd float64, n int) Distribution {
	if err := checkSpread("EquiprobableLogNormal", sd, n); err != nil {
		return Distribution{err: err}
	}
	d := Distribution{Values: make([]float64, n), Chances: make([]float64, n)}
	below := 0.0
	for i := range n {
		upTo := NormalCDF(NormalQuantile(float64(i+1)/float64(n)) - sd)
		d.Values[i], d.Chances[i], below = float64(n)*(upTo-below), 1/float64(n), upTo
	}
	return d
}

func checkSpread(name string, sd float64, n int) error {
	if !(sd >= 0) || math.IsInf(sd, 0) {
		return fmt.Errorf("%s needs a finite standard deviation of 0 or more, not %v", name, sd)
	}
	if n < 1 || n > mostNodes {
		return fmt.Errorf("%s needs from 1 to %d points, not %d", name, mostNodes, n)
	}
	return nil
}

// Map is the distribution of f of the variable.
func (d Distribution) Map(f func(float64) float64) Distribution {
	d.Values = slices.Clone(d.Values)
	for i, x := range d.Values {
		d.Values[i] = f(x)
	}
	return d
}

// Or is the variable that takes the value with the probability, and otherwise follows
// d: unemployment on top of wage risk, for example.
func (d Distribution) Or(value, probability float64) Distribution {
	mixed := Distribution{[]float64{value}, []float64{probability}, d.Err()}
	if mixed.err == nil {
		for i, x := range d.Values {
			mixed.Values, mixed.Chances = append(mixed.Values, x), append(mixed.Chances, (1-probability)*d.Chances[i])
		}
	}
	return mixed
}

// Expect is the mean of f of the variable, or NaN if there is an [Distribution.Err].
func (d Distribution) Expect(f func(float64) float64) (mean float64) {
	if d.Err() != nil {
		return math.NaN()
	}
	for i, x := range d.Values {
		mean += d.Chances[i] * f(x)
	}
	return mean
}

// Err reports why d is not a distribution, or nil.
func (d Distribution) Err() error {
	if d.err != nil {
		return d.err
	}
	if err := checkValues(d.Values); err != nil {
		return err
	}
	return CheckChances(d.Chances, len(d.Values))
}

func checkValues(values []float64) error {
	if len(values) == 0 {
		return errors.New("there are no Values; give at least one")
	}
	if i := slices.IndexFunc(values, func(x float64) bool { return !finite.Is(x) }); i >= 0 {
		return fmt.Errorf("value %d is %v; values must be finite", i, values[i])
	}
	return nil
}

// CheckChances reports a list that is not n probabilities with a sum of 1.
func CheckChances(probabilities []float64, n int) error {
	if len(probabilities) != n {
		return fmt.Errorf("there are %d probabilities for %d outcomes; give one for each", len(probabilities), n)
	}
	total := 0.0
	for _, probability := range probabilities {
		if !(probability >= 0) {
			return fmt.Errorf("a probability is %v; probabilities run from 0 to 1", probability)
		}
		total += probability
	}
	if math.Abs(total-1) > 1e-9 {
		return fmt.Errorf("the probabilities sum to %v; they must sum to 1", total)
	}
	return nil
}

// Pick turns a uniform number u in [0, 1) into an index with the given probabilities.
// It never picks one whose probability is zero.
func Pick(probabilities []float64, u float64) (index int) {
	for i, probability := range probabilities {
		if probability > 0 {
			index, u = i, u-probability
			if u < 0 {
				break
			}
		}
	}
	return index
}
