package run

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/sobol"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/param"
)

const maxPoints = 100_000 // each is a file

// Design says where a [Sweep] solves a model, and where it keeps the results.
type Design struct {
	// Vary has one of these for each parameter; the sweep takes every combination.
	//
	//	"beta=0.9,0.95,0.99"  these values
	//	"beta=0.9:0.99:10"    10 evenly spaced values, both ends included
	//	"beta=0.9:0.99"       a range for Draws
	Vary []string
	// Draws is the number of Sobol points in the box that the ranges form.
	Draws int
	// Set holds changes, as "name=value", that apply at every point.
	Set []string
	// Dir is the folder for results.csv and the saved points. If it is empty,
	// nothing is saved.
	Dir string
	// Name says what is computed. Points saved under another name are not reused.
	Name string
	// RetryFailed solves again the saved points that failed.
	RetryFailed bool
	// TrustSaved vouches that an edit or an upgrade has not changed the model.
	// Only one of the points that other code saved is then solved again.
	TrustSaved bool
}

// Check reports a fault in the design, given the model's struct of parameters.
func (d Design) Check(params any) error {
	_, _, err := d.points(params, 0, sobol.Points) // any seed would do
	return err
}

// axis is a parameter that takes either listed values or draws from a range.
type axis struct {
	param.Info
	values    []string
	low, high float64
	whole     bool
}

func (a axis) isNumber() bool { return !math.IsNaN(a.Value) }

// points lists each point's value on each axis. The last list changes fastest
// and the draws slowest, so that more draws keep the earlier points' numbers.
func (d Design) points(params any, seed uint64, sequence sobol.Sequence) ([]axis, [][]string, error) {
	axes, err := d.axes(params)
	if err != nil {
		return nil, nil, err
	}
	ranges, size := 0, float64(max(d.Draws, 1))
	for _, a := range axes {
		size *= float64(max(len(a.values), 1))
		if a.values == nil {
			ranges++
		}
	}
	switch {
	case ranges > 0 && d.Draws < 1:
		return nil, nil, errors.New("a range LOW:HIGH needs a number of draws, 1 or more; for a grid write LOW:HIGH:COUNT")
	case ranges == 0 && d.Draws != 0:
		return nil, nil, errors.New("draws need a range to draw from; vary a parameter as NAME=LOW:HIGH")
	case size > maxPoints:
		return nil, nil, fmt.Errorf("the sweep has %.0f points, and the limit is %d; take fewer values, or Sobol draws in place of a grid", size, maxPoints)
	}
	draws, points := sequence(max(d.Draws, 1), ranges, seed), make([][]string, int(size))
	perDraw := len(points) / len(draws)
	for i := range points {
		draw, stride := draws[i/perDraw], perDraw
		for _, a := range axes {
			if a.values == nil {
				points[i], draw = append(points[i], a.at(draw[0])), draw[1:]
				continue
			}
			stride /= len(a.values)
			points[i] = append(points[i], a.values[i/stride%len(a.values)])
		}
	}
	return axes, points, nil
}

func (d Design) axes(params any) ([]axis, error) {
	if len(d.Vary) == 0 {
		return nil, errors.New("there is nothing to sweep; vary a parameter, as NAME=A,B,C")
	}
	var axes []axis
	var taken []string
	for _, setting := range d.Set {
		name, _, _ := strings.Cut(setting, "=")
		taken = append(taken, strings.TrimSpace(name))
	}
	for _, text := range d.Vary {
		a, err := parseAxis(params, text)
		if err != nil {
			return nil, fmt.Errorf("cannot vary %q: %w", text, err)
		}
		if slices.Contains(taken, a.Name) {
			return nil, fmt.Errorf("%s is varied, and also set or varied again; give it once", a.Name)
		}
		axes, taken = append(axes, a), append(taken, a.Name)
	}
	return axes, nil
}

func parseAxis(params any, text string) (a axis, err error) {
	name, values, _ := strings.Cut(text, "=")
	a.Info, err = param.Lookup(params, strings.TrimSpace(name))
	if err != nil {
		return a, err
	}
	if a.isNumber() && strings.Contains(values, ":") {
		a.whole = takesWholeNumbers(params, a.Info)
		return a, a.parseRange(strings.Split(values, ":"))
	}
	seen := map[string]bool{}
	for value := range strings.SplitSeq(values, ",") {
		value = strings.TrimSpace(value)
		switch {
		case value == "":
			return a, errors.New("a value is missing; write NAME=A,B,C or NAME=LOW:HIGH:COUNT")
		case a.isNumber():
			x, err := finiteNumber(value)
			if err != nil {
				return a, err
			}
			value = numberText(x)
		case a.Choices != nil && !slices.Contains(a.Choices, value):
			if err := trySetting(params, a.Name+"="+value); err != nil {
				return a, suggest.Unknown("choice", value, a.Choices)
			}
		}
		if seen[value] {
			return a, fmt.Errorf("%s is listed twice; list it once, and write decimals with a point", value)
		}
		a.values, seen[value] = append(a.values, value), true
	}
	return a, nil
}

func (a *axis) parseRange(parts []string) (err error) {
	if len(parts) > 3 {
		return errors.New("write a range as LOW:HIGH:COUNT, or as LOW:HIGH for draws")
	}
	a.low, err = finiteNumber(parts[0])
	if err != nil {
		return err
	}
	a.high, err = finiteNumber(parts[1])
	if err != nil {
		return err
	}
	switch {
	case a.low >= a.high || math.IsInf(a.high-a.low, 0):
		return errors.New("write a range as LOW:HIGH:COUNT, with LOW below HIGH")
	case a.low < a.Min || a.high > a.Max:
		return fmt.Errorf("%s lies between %g and %g; keep the range within that", a.Name, a.Min, a.Max)
	case a.whole && (a.low != math.Trunc(a.low) || a.high != math.Trunc(a.high)):
		return fmt.Errorf("%s is a whole number, so LOW and HIGH must be too", a.Name)
	case len(parts) == 2:
		return nil
	}
	count, err := strconv.Atoi(strings.TrimSpace(parts[2]))
	if err != nil || count < 2 || count > maxPoints {
		return fmt.Errorf("in LOW:HIGH:COUNT, COUNT is the number of values, from 2 to %d", maxPoints)
	}
	step := (a.high - a.low) / float64(count-1)
	if a.whole && step != math.Trunc(step) {
		return fmt.Errorf("%s is a whole number, but these values are %g apart; choose another COUNT", a.Name, step)
	}
	for i := range count {
		a.values = append(a.values, numberText(tidy(a.low+float64(float64(i)*step), step)))
	}
	a.values[0], a.values[count-1] = numberText(a.low), numberText(a.high)
	return nil
}

// tidy removes rounding error from a grid's value, so that 0.1+0.2 is the 0.3
// that a reader, or a finer grid, looks for.
func tidy(x, step float64) float64 {
	if math.Abs(x) < 1e-9*step {
		return 0
	}
	if short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 13, 64), 64); math.Abs(short-x) < 1e-6*step {
		return short
	}
	return x
}

// at is the value a share u of the way through the range.
func (a axis) at(u float64) string {
	if a.whole {
		return numberText(a.low + math.Floor(u*(a.high-a.low+1)))
	}
	return numberText(a.low + float64(u*(a.high-a.low)))
}

func takesWholeNumbers(params any, p param.Info) bool {
	refuses := func(x float64) bool {
		return x >= p.Max || x <= p.Min || trySetting(params, p.Name+"="+numberText(x)) != nil
	}
	return p.Value == math.Trunc(p.Value) && p.Max-p.Min >= 1 && refuses(p.Value+0.25) && refuses(p.Value-0.25)
}

func finiteNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !finite.Is(x) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return x, nil
}

func numberText(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// trySetting applies a setting to a copy of a struct of parameters.
func trySetting(params any, setting string) error {
	original := reflect.Indirect(reflect.ValueOf(params))
	draft := reflect.New(original.Type())
	draft.Elem().Set(original)
	return param.Set(draft.Interface(), setting)
}
