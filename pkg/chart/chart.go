package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
)

type mark int

const (
	lineMark mark = iota
	pointMark
	barMark
	bandMark
	heatMark
	areaMark
	boxMark // a bar with its own edges, on an axis of numbers
)

// layer is one call such as Lines: columns of a frame, drawn with one mark.
type layer struct {
	mark   mark
	data   *frame.Frame
	x      string
	ys     []string
	by     string
	names  []string
	source string
	dashed bool
	steps  bool
	summary
}

// rule is a reference line across the plot.
type rule struct {
	vertical bool
	at       float64
	label    string
}

type axisSettings struct {
	title     string
	log       bool
	fixed     bool
	low, high float64
}

// Chart is a figure: layers on shared axes, or panels of other charts.
type Chart struct {
	title, note         string
	x, y                axisSettings
	layers              []layer
	rules               []rule
	stacked, horizontal bool
	numericX            bool
	panels              []*Chart
	sliders             *sliderSet
	err                 error
}

// Lines draws each of the columns ys against the column x.
func Lines(data *frame.Frame, x string, ys ...string) *Chart { return new(Chart).Lines(data, x, ys...) }

// Points draws each of the columns ys against the column x, unconnected.
func Points(data *frame.Frame, x string, ys ...string) *Chart {
	return new(Chart).Points(data, x, ys...)
}

// Bars draws a group of bars, one for each of the columns ys, at each value of x.
func Bars(data *frame.Frame, x string, ys ...string) *Chart {
	return new(Chart).Bars(data, x, ys...)
}

// Steps draws each of the columns ys as a level that holds until the next value of x.
func Steps(data *frame.Frame, x string, ys ...string) *Chart { return new(Chart).Steps(data, x, ys...) }

// Areas shades from zero to each of the columns ys. [Chart.Stacked] piles them up.
func Areas(data *frame.Frame, x string, ys ...string) *Chart {
	return new(Chart).with(layer{mark: areaMark, data: data, x: x, ys: ys})
}

// HeatMap colours a cell for each row, at the values of the columns x and y.
func HeatMap(data *frame.Frame, x, y, value string) *Chart {
	return new(Chart).with(layer{mark: heatMark, data: data, x: x, ys: []string{y, value}})
}

// Panels sets charts side by side as small multiples, under one legend. Series
// of the same name have the same colour in all of them.
func Panels(charts ...*Chart) *Chart {
	if len(charts) == 0 {
		return Failed(errors.New("Panels needs at least one chart"))
	}
	for _, c := range charts {
		if err := c.Err(); err != nil {
			return Failed(err)
		}
		if c.panels != nil || c.sliders != nil {
			return Failed(errors.New("a panel cannot hold panels or sliders; call Panels once, inside Sliders"))
		}
	}
	return &Chart{panels: slices.Clone(charts)}
}

// Failed is a chart that carries only an error, for a function that returns a
// chart to be chained.
func Failed(err error) *Chart { return &Chart{err: err} }

// Err is the first mistake made in building the chart, or nil.
func (c *Chart) Err() error {
	if c == nil {
		return errors.New("the chart is nil; check the error of the call that should have made it")
	}
	return c.err
}

// Warnings lists the doubts on the tables that the chart draws; see [frame.Frame.Warned].
// They stand below it, also in a saved picture.
func (c *Chart) Warnings() []string {
	if c.Err() != nil {
		return nil
	}
	all := frame.New()
	for _, panel := range c.panels {
		all = all.Warned(panel.Warnings()...)
	}
	for _, l := range c.layers {
		all = all.Warned(l.data.Warnings()...)
	}
	return all.Warnings()
}

// Lines adds lines to the chart.
func (c *Chart) Lines(data *frame.Frame, x string, ys ...string) *Chart {
	return c.with(layer{mark: lineMark, data: data, x: x, ys: ys})
}

// Points adds points to the chart. Points named like a line take its colour.
func (c *Chart) Points(data *frame.Frame, x string, ys ...string) *Chart {
	return c.with(layer{mark: pointMark, data: data, x: x, ys: ys})
}

// Steps adds steps to the chart.
func (c *Chart) Steps(data *frame.Frame, x string, ys ...string) *Chart {
	return c.with(layer{mark: lineMark, steps: true, data: data, x: x, ys: ys})
}

// Bars adds bars to the chart.
func (c *Chart) Bars(data *frame.Frame, x string, ys ...string) *Chart {
	return c.with(layer{mark: barMark, data: data, x: x, ys: ys})
}

// Band shades the area between two columns, in the colour of the line that has
// its name, or else of the line before it.
func (c *Chart) Band(data *frame.Frame, x, low, high string) *Chart {
	return c.with(layer{mark: bandMark, data: data, x: x, ys: []string{low, high}})
}

// By splits the last layer into one series for each value of a column.
func (c *Chart) By(column string) *Chart {
	return c.editLayer(func(l *layer) error {
		l.by = column
		_, err := l.data.Column(column)
		return err
	})
}

// Named gives the last layer's series their names in the legend, in order.
func (c *Chart) Named(names ...string) *Chart {
	return c.editLayer(func(l *layer) error {
		l.names = names
		return nil
	})
}

// From says where the last layer's numbers come from, such as "paper" or "model".
// Tooltips and saved data then tell it from other layers that have the same names.
func (c *Chart) From(source string) *Chart {
	return c.editLayer(func(l *layer) error {
		l.source = source
		return nil
	})
}

// Dashed draws the last layer's lines with dashes.
func (c *Chart) Dashed() *Chart {
	return c.editLayer(func(l *layer) error {
		l.dashed = true
		return nil
	})
}

// Title sets the heading.
func (c *Chart) Title(title string) *Chart { return c.edit(func(d *Chart) { d.title = title }) }

// Note sets the text below the chart: the source, or that its data are synthetic.
func (c *Chart) Note(note string) *Chart { return c.edit(func(d *Chart) { d.note = note }) }

// X titles the axis of x, with its unit. On panels it serves those without their own.
func (c *Chart) X(title string) *Chart { return c.edit(func(d *Chart) { d.x.title = title }) }

// Y titles the axis of y, with its unit. On panels it serves those without their own.
func (c *Chart) Y(title string) *Chart { return c.edit(func(d *Chart) { d.y.title = title }) }

// LogX puts x on a logarithmic scale.
func (c *Chart) LogX() *Chart { return c.edit(func(d *Chart) { d.x.log = true }) }

// LogY puts y on a logarithmic scale.
func (c *Chart) LogY() *Chart { return c.edit(func(d *Chart) { d.y.log = true }) }

// NumericX sets bars at their values of x, where they would stand evenly spaced as categories.
func (c *Chart) NumericX() *Chart { return c.edit(func(d *Chart) { d.numericX = true }) }

// XRange fixes the ends of the axis of x. A histogram or a density spends its detail there.
func (c *Chart) XRange(low, high float64) *Chart {
	if !(low < high) || math.IsInf(high-low, 0) {
		return Failed(fmt.Errorf("XRange(%v, %v) needs two finite numbers, the lower first", low, high))
	}
	return c.edit(func(d *Chart) { d.x.fixed, d.x.low, d.x.high = true, low, high })
}

// YRange fixes the ends of the axis of y.
func (c *Chart) YRange(low, high float64) *Chart {
	if !(low < high) || math.IsInf(high-low, 0) {
		return Failed(fmt.Errorf("YRange(%v, %v) needs two finite numbers, the lower first", low, high))
	}
	return c.edit(func(d *Chart) { d.y.fixed, d.y.low, d.y.high = true, low, high })
}

// RuleY draws a reference line at a value of y; the label may be empty.
func (c *Chart) RuleY(y float64, label string) *Chart { return c.withRule(rule{false, y, label}) }

// RuleX draws a reference line at a value of x; the label may be empty.
func (c *Chart) RuleX(x float64, label string) *Chart { return c.withRule(rule{true, x, label}) }

// Stacked piles bars, areas or histograms on one another.
func (c *Chart) Stacked() *Chart { return c.edit(func(d *Chart) { d.stacked = true }) }

// Horizontal lays bars on their side, which suits long names and population
// pyramids. X still titles the categories and Y the values.
func (c *Chart) Horizontal() *Chart { return c.edit(func(d *Chart) { d.horizontal = true }) }

func (c *Chart) edit(change func(*Chart)) *Chart {
	if err := c.Err(); err != nil {
		return Failed(err)
	}
	d := *c
	d.layers, d.rules = slices.Clone(c.layers), slices.Clone(c.rules)
	change(&d)
	if c.sliders != nil {
		set := *c.sliders
		set.positions = make([]*Chart, len(set.positions))
		for i, position := range c.sliders.positions {
			set.positions[i] = position.edit(change)
		}
		d.sliders = &set
	}
	return &d
}

func (c *Chart) editLayer(change func(*layer) error) *Chart {
	return c.edit(func(d *Chart) {
		if len(d.layers) == 0 {
			d.err = errors.New("By, Named, Weighted and the like change a layer; call them on each chart before Panels")
			return
		}
		d.err = change(&d.layers[len(d.layers)-1])
	})
}

func (c *Chart) withRule(r rule) *Chart {
	if math.IsNaN(r.at) || math.IsInf(r.at, 0) {
		return Failed(fmt.Errorf("the reference line %q is at %v; give it a finite number", r.label, r.at))
	}
	return c.edit(func(d *Chart) { d.rules = append(d.rules, r) })
}

func (c *Chart) with(l layer) *Chart {
	return c.edit(func(d *Chart) {
		d.layers = append(d.layers, l)
		d.err = l.check()
		if d.panels != nil {
			d.err = errors.New("a layer cannot be added to panels; add it to each chart before Panels")
		}
	})
}

func (l layer) check() error {
	if l.x == "" && len(l.ys) == 0 && l.data.Err() == nil {
		return fmt.Errorf("name at least one column for %s", l.statistic)
	}
	if _, err := l.data.Column(l.x); err != nil {
		return err
	}
	if len(l.ys) == 0 {
		return fmt.Errorf("name at least one column to draw against %q", l.x)
	}
	for i, y := range l.ys {
		column, err := l.data.Column(y)
		if err != nil {
			return err
		}
		takesText := l.mark == heatMark && i == 0 || l.statistic == histogram && len(l.ys) == 1
		if column.Kind() == frame.Text && !takesText {
			return fmt.Errorf("column %q holds text and cannot be drawn; to split the series by it, use By(%q)", y, y)
		}
	}
	return nil
}
