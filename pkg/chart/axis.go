package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/output/canvas"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// axis is a scale of numbers or a list of categories.
type axis struct {
	axisSettings
	isCategory  bool
	categories  []string
	numbered    bool   // the categories are numbers, so some can go unlabelled
	padded      bool   // the ends go out to round numbers
	calendar    string // the frequency, if the numbers are dates
	hasData     bool
	fractional  bool
	least, most float64
}

type tick struct {
	at    float64
	label string
}

// positions places a column's values on the axis, adding categories as they come.
func (a *axis) positions(c frame.Column) []float64 {
	if !a.isCategory {
		return finite(c)
	}
	a.numbered = c.Kind() != frame.Text && c.Word(0) == c.Text(0)
	index := map[string]int{}
	for i, name := range a.categories {
		index[name] = i
	}
	positions := make([]float64, c.Len())
	for i := range positions {
		name := cellText(c, i)
		if _, known := index[name]; !known {
			index[name] = len(a.categories)
			a.categories = append(a.categories, name)
		}
		positions[i] = float64(index[name])
	}
	return positions
}

// cover makes room for a value.
func (a *axis) cover(x float64) {
	a.stretch(x)
	a.fractional = a.fractional || x != math.Trunc(x) && !math.IsNaN(x)
}

// stretch makes room for a place that is not a value, such as the edge of a bar.
func (a *axis) stretch(x float64) {
	if math.IsNaN(x) {
		return
	}
	if !a.hasData {
		a.hasData, a.least, a.most = true, x, x
	}
	a.least, a.most = min(a.least, x), max(a.most, x)
}

// scale maps values to where equal distances look equal, and back.
type scale struct{ to, from func(float64) float64 }

func (a *axis) scale() scale {
	if a.log {
		return scale{math.Log, math.Exp}
	}
	same := func(x float64) float64 { return x }
	return scale{same, same}
}

func (a *axis) check(option string) error {
	low, high := a.ends()
	switch {
	case a.isCategory && len(a.categories) > 2000:
		return fmt.Errorf("%q has %d categories and the limit is 2000; group them first", a.title, len(a.categories))
	case a.log && (a.isCategory || a.hasData && a.least <= 0 || a.fixed && a.low <= 0):
		return fmt.Errorf("%s needs positive numbers, which %q does not hold throughout; filter the rows or drop %[1]s", option, a.title)
	case math.IsInf(high-low, 0) || math.IsNaN(high-low):
		return fmt.Errorf("%q spans %g to %g, too wide to draw; rescale it", a.title, a.least, a.most)
	}
	return nil
}

// ends are the values at the two ends of the axis.
func (a *axis) ends() (low, high float64) {
	low, high = a.least, a.most
	switch {
	case a.isCategory:
		return -0.5, float64(len(a.categories)) - 0.5
	case a.fixed:
		return a.low, a.high
	case !a.hasData:
		return 1, 10
	case a.log:
		round := logTicks(low/10, high*10, high/low > 1000)
		first := slices.IndexFunc(round, func(x float64) bool { return x > low*(1+1e-9) })
		last := slices.IndexFunc(round, func(x float64) bool { return x >= high*(1-1e-9) })
		if first < 1 || last < 0 { // at the ends of what a number can hold
			return low, math.Inf(1)
		}
		return round[first-1], round[max(first, last)]
	case high-low <= max(1e-9*max(math.Abs(low), math.Abs(high)), 1e-200):
		// A flat series: do not magnify its rounding noise.
		spread := max(0.05*math.Abs(high), 1e-3)
		low, high = low-spread, high+spread
	case !a.padded:
		return low, high
	}
	step := roundStep((high - low) / 5)
	return math.Floor(low/step+1e-9) * step, math.Ceil(high/step-1e-9) * step
}

// logTicks lists the powers of ten from low to high and, unless coarse, twice and five times each.
func logTicks(low, high float64, coarse bool) (values []float64) {
	for power := max(math.Floor(math.Log10(low)), -308); power <= min(math.Log10(high)+1e-9, 308); power++ {
		for _, lead := range []float64{1, 2, 5} {
			x := lead * math.Pow(10, power)
			if low*(1-1e-9) <= x && x <= high*(1+1e-9) && (lead == 1 || !coarse) {
				values = append(values, x)
			}
		}
	}
	return values
}

// roundStep is the nearest of 1, 2 and 5 times a power of ten.
func roundStep(rough float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	switch lead := rough / power; {
	case lead < 1.5:
		return power
	case lead < 3:
		return 2 * power
	case lead < 7:
		return 5 * power
	}
	return 10 * power
}

// share is how far along the axis a value lies, from 0 to 1.
func (a *axis) share() func(float64) float64 {
	low, high := a.ends()
	if a.log {
		return func(x float64) float64 { return math.Log(x/low) / math.Log(high/low) }
	}
	return func(x float64) float64 { return (x - low) / (high - low) }
}

func (a *axis) isWhole() bool { return !a.fractional && a.most-a.least >= 1 }

func (a *axis) ticks() []tick {
	var ticks []tick
	low, high := a.ends()
	switch {
	case a.isCategory:
		for i, name := range a.categories {
			ticks = append(ticks, tick{float64(i), name})
		}
	case a.log:
		values := logTicks(low, high, high/low > 500)
		if len(values) < 2 { // a range so narrow that it holds no two round numbers
			values = []float64{low, high}
		}
		for i := 0; i < len(values); i += 1 + len(values)/10 {
			ticks = append(ticks, tick{values[i], numberText(values[i])})
		}
	default:
		step := roundStep((high - low) / 5)
		if a.isWhole() {
			step = max(step, 1)
		}
		first := math.Ceil(low/step - 1e-9)
		for i := 0.0; i < 20 && (first+i)*step <= high+step*1e-9; i++ {
			ticks = append(ticks, tick{(first + i) * step, numberText((first + i) * step)})
		}
	}
	return ticks
}

func (a *axis) widestLabel() float64 {
	widest := 0.0
	for _, t := range a.ticks() {
		widest = max(widest, canvas.TextWidth(t.label, labelSize))
	}
	return widest
}

// numberText groups thousands, but not in four digits, which may be a year.
func numberText(x float64) string {
	x = rounded(x, 11)
	if size := math.Abs(x); x != 0 && (size < 1e-4 || size >= 1e10) {
		return strings.NewReplacer("e-0", "e-", "e+", "e").Replace(strconv.FormatFloat(x, 'e', -1, 64))
	}
	whole, fraction, hasFraction := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', -1, 64), ".")
	digits := []byte(whole)
	for i := len(whole) - 3; i > 0 && len(whole) > 4; i -= 3 {
		digits = slices.Insert(digits, i, ',')
	}
	if x < 0 {
		digits = slices.Insert(digits, 0, '-')
	}
	if hasFraction {
		return string(digits) + "." + fraction
	}
	return string(digits)
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}
