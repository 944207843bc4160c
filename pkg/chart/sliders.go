package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/param"
)

// mostPositions bounds the size of a page, which holds every position's data.
const mostPositions = 250

// Slider is one parameter and the values that it can be moved to.
type Slider struct {
	name   string
	values []float64
}

// Over makes a slider for the named parameter.
func Over(name string, values ...float64) Slider { return Slider{name, slices.Clone(values)} }

// Sliders draws a chart for every combination of the sliders' values, up to 250,
// and joins them into one that responds at once with no kernel running. The
// parameters are a struct with param tags; each slider starts nearest its value there.
//
//	chart.Sliders(p, func(p janicko.Params) (*chart.Chart, error) {
//		return janicko.Figure(ctx, p, "productivity")
//	}, chart.Over("theta", 1, 1.2, 1.4))
func Sliders[P any](params P, draw func(P) (*Chart, error), sliders ...Slider) *Chart {
	set, err := newSliderSet(params, sliders)
	if err != nil {
		return Failed(err)
	}
	names, values := make([]string, len(sliders)), make([]float64, len(sliders))
	for position := range set.positions {
		rest := position
		for i, s := range slices.Backward(sliders) {
			names[i], values[i] = s.name, s.values[rest%len(s.values)]
			rest /= len(s.values)
		}
		p := params
		if err = param.SetNumbers(&p, names, values); err == nil {
			set.positions[position], err = draw(p)
			if err == nil {
				err = set.positions[position].Err()
			}
		}
		if err == nil && set.positions[position].sliders != nil {
			err = errors.New("the chart has sliders already; pass all of them to one call of Sliders")
		}
		if err != nil {
			return Failed(fmt.Errorf("sliders at %v = %v: %w", names, values, err))
		}
	}
	return set.positions[set.start].edit(func(d *Chart) { d.sliders = set })
}

// sliderSet holds a chart for each position, with the last slider varying fastest.
type sliderSet struct {
	controls  []control
	positions []*Chart
	start     int
}

// control is a slider as the page's script reads it.
type control struct {
	Name   string   `json:"name"`
	Label  string   `json:"label"`
	Values []string `json:"values"`
	Start  int      `json:"start"`
}

func newSliderSet(params any, sliders []Slider) (*sliderSet, error) {
	if len(sliders) == 0 {
		return nil, errors.New(`Sliders needs at least one slider, such as chart.Over("beta", 0.94, 0.96, 0.98)`)
	}
	set, count := new(sliderSet), 1
	for _, s := range sliders {
		info, err := param.Lookup(params, s.name)
		if err != nil {
			return nil, err
		}
		if len(s.values) < 2 {
			return nil, fmt.Errorf("the slider for %s needs at least two values", s.name)
		}
		count *= len(s.values)
		if count > mostPositions {
			return nil, fmt.Errorf("the sliders have more than %d combinations; give them fewer values", mostPositions)
		}
		c := control{Name: s.name, Label: s.name}
		if info.Meaning != "" {
			c.Label += " (" + info.Meaning + ")"
		}
		for i, value := range s.values {
			c.Values = append(c.Values, numberText(value))
			if math.Abs(value-info.Value) < math.Abs(s.values[c.Start]-info.Value) {
				c.Start = i
			}
		}
		set.controls, set.start = append(set.controls, c), set.start*len(s.values)+c.Start
	}
	set.positions = make([]*Chart, count)
	return set, nil
}

// caption says which position the static picture shows.
func (s *sliderSet) caption() string {
	if s == nil {
		return ""
	}
	var settings []string
	for _, c := range s.controls {
		settings = append(settings, c.Label+" = "+c.Values[c.Start])
	}
	return "At " + strings.Join(settings, "; ")
}

// figures resolves every position, on common axes so that movement shows.
func (c *Chart) figures() ([]*figure, error) {
	if err := c.Err(); err != nil {
		return nil, err
	}
	positions := []*Chart{c}
	if c.sliders != nil {
		positions = c.sliders.positions
	}
	figures := make([]*figure, len(positions))
	for i, position := range positions {
		var err error
		figures[i], err = position.resolve()
		if err != nil {
			return nil, err
		}
		if len(figures[i].plots) != len(figures[0].plots) {
			return nil, errors.New("the chart must have the same panels at every position of its sliders")
		}
	}
	for _, f := range figures {
		for _, other := range figures {
			for i, p := range f.plots {
				p.x.coverAll(&other.plots[i].x)
				p.y.coverAll(&other.plots[i].y)
				p.heat.coverAll(&other.plots[i].heat)
			}
		}
	}
	return figures, nil
}

func (a *axis) coverAll(other *axis) {
	if other.hasData {
		a.stretch(other.least)
		a.stretch(other.most)
		a.fractional = a.fractional || other.fractional
	}
}
