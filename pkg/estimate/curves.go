package estimate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/frame"
)

const maxDegree = 12

// Curve is a fitted polynomial, such as an age profile. Its coefficients, power1
// to powerN in the Result, are of x rescaled to run from −1 to 1.
type Curve struct {
	*Result
	Low, High float64 // the range of x in the data
}

// Polynomial regresses the column y on powers of the column x, and on controls,
// which are more terms of a formula and may be empty. The options are those of
// [OLS]: with [FixedEffects] it gives an age profile free of cohort differences.
func Polynomial(data *frame.Frame, y, x string, degree int, controls string, options ...Option) (*Curve, error) {
	if degree < 1 || degree > maxDegree {
		return nil, fmt.Errorf("the degree is %d; choose one from 1 to %d", degree, maxDegree)
	}
	seen, err := data.Complete(y, x).Numbers(x)
	if err != nil {
		return nil, err
	}
	slices.Sort(seen)
	if seen = slices.Compact(seen); len(seen) <= degree {
		return nil, fmt.Errorf("a polynomial of degree %d needs %s at %d or more values of %s, and the data have %d; lower the degree", degree, y, degree+1, x, len(seen))
	}
	c, terms := &Curve{Low: seen[0], High: seen[len(seen)-1]}, numbered("power", degree)
	for k, term := range terms {
		data = data.Derive(term, func(r frame.Row) float64 { return math.Pow(c.rescale(r.Number(x)), float64(k+1)) })
	}
	formula := fmt.Sprintf("`%s` ~ %s", y, strings.Join(terms, " + "))
	if controls != "" {
		formula += " + " + controls
	}
	if c.Result, err = OLS(data, formula, options...); err != nil {
		return nil, err
	}
	if !slices.Contains(c.Names, terms[degree-1]) {
		return nil, fmt.Errorf("%s varies too little for a polynomial of degree %d; lower the degree", x, degree)
	}
	return c, nil
}

func (c *Curve) rescale(x float64) float64 { return (2*x - c.Low - c.High) / (c.High - c.Low) }

// At is the curve with the controls at zero. Beyond the data, where a polynomial
// runs wild, it keeps its value at the nearer end. Under fixed effects only its
// differences have a meaning.
func (c *Curve) At(x float64) float64 {
	z, sum := c.rescale(min(max(x, c.Low), c.High)), 0.0
	if i := slices.Index(c.Names, interceptName); i >= 0 {
		sum = c.Estimates[i]
	}
	for k, term := range numbered("power", maxDegree) {
		if i := slices.Index(c.Names, term); i >= 0 {
			sum += c.Estimates[i] * math.Pow(z, float64(k+1))
		}
	}
	return sum
}

// Survival turns the chances of dying within a year, at consecutive ages, into the
// columns age, dying, surviving (the share of the first age who reach this one) and
// expectancy (years left, with deaths at mid-year and none lived past the table).
// Rows of one age, such as men's and women's, are pooled by their survivors; group
// names the column that tells them apart, and may be empty.
func Survival(table *frame.Frame, age, dying, group string) *frame.Frame {
	if group == "" {
		group = age + " group"
		table = table.Tagged(group, "all")
	}
	table = table.Select(age, dying, group).Sort(group, age)
	ages, err := table.Numbers(age)
	if err != nil {
		return frame.Failed(err)
	}
	chances, err := table.Numbers(dying)
	if err != nil {
		return frame.Failed(err)
	}
	groups, _ := table.Texts(group) // Select has found the column
	count := groupBy(groups).count
	if count == 0 || len(ages)%count != 0 {
		return frame.Failed(fmt.Errorf("the life table has %d rows for %d groups; give each group the same ages", len(ages), count))
	}
	n := len(ages) / count
	alive, pooled, share := make([]float64, n), make([]float64, n), 0.0
	for i, q := range chances {
		t := i % n
		if ages[i] != ages[0]+float64(t) || groups[i] != groups[i-t] {
			return frame.Failed(fmt.Errorf("the life table has %s %g where %g is due; keep one year's table, with each age once in each group", age, ages[i], ages[0]+float64(t)))
		}
		if !(q >= 0 && q <= 1) {
			return frame.Failed(fmt.Errorf("%s is %g at %s %g; give chances from 0 to 1", dying, q, age, ages[i]))
		}
		if t == 0 {
			share = 1 / float64(count)
		}
		alive[t], pooled[t], share = alive[t]+share, pooled[t]+share*q, share*(1-q)
	}
	expectancy, later := make([]float64, n), 0.0
	for t := n - 1; t >= 0; t-- {
		if pooled[t] /= alive[t]; alive[t] == 0 {
			pooled[t] = 1
		}
		later = 1 - pooled[t]/2 + (1-pooled[t])*later
		expectancy[t] = later
	}
	return frame.New(frame.Numbers("age", ages[:n]), frame.Numbers("dying", pooled), frame.Numbers("surviving", alive), frame.Numbers("expectancy", expectancy))
}

// PriceLevels makes price indices comparable across places. Both frames have the
// columns place and time; index has the column "index", and quotes has "price",
// observed at any of the index's times. Each place's index is scaled by the median
// of price over index, which gives the columns place, time and price. A place with
// no quote is left out, and named in the note.
func PriceLevels(index, quotes *frame.Frame, place, time string) *frame.Frame {
	index = index.Select(place, time, "index").Complete()
	quotes = quotes.Select(place, time, "price").Complete()
	for _, bad := range []*frame.Frame{index.Between("index", math.Inf(-1), 0), quotes.Between("price", math.Inf(-1), 0)} {
		if bad.Err() != nil {
			return bad
		} else if bad.Len() > 0 {
			return frame.Failed(fmt.Errorf("%d values of %s are not positive; make them missing", bad.Len(), bad.Names()[2]))
		}
	}
	scales := quotes.Join(index, place, time).Derive("scale", func(r frame.Row) float64 { return r.Number("price") / r.Number("index") }).By(place).Median("scale")
	if scales.Err() == nil && scales.Len() == 0 {
		return frame.Failed(fmt.Errorf("no quote has a %s and %s of the index; spell them alike in both", place, time))
	}
	scaled := index.LeftJoin(scales, place).Derive("price", func(r frame.Row) float64 { return r.Number("index") * r.Number("scale") })
	levels := scaled.Select(place, time, "price").Complete()
	if lost, _ := scaled.Filter(func(r frame.Row) bool { return math.IsNaN(r.Number("price")) }).By(place).Count().Texts(place); len(lost) > 0 {
		levels = levels.Noted("Left out, having no quote: " + listed(lost) + ".")
	}
	return levels
}
