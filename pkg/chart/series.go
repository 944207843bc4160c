package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// Past these sizes a browser stalls and a reader learns nothing more.
const (
	mostPoints = 200_000
	mostSeries = 200
)

// series is one line, set of points or bars, band or heat map. On a category
// axis a position is the category's index.
type series struct {
	mark         mark
	name, colour string
	dashed       bool
	x, y         []float64
	z            []float64 // a band's upper edge, a bar's base, a heat map's value
}

// plot is one pair of axes with all that is drawn on them.
type plot struct {
	title               string
	x, y, heat          axis
	series              []*series
	rules               []rule
	stacked, horizontal bool
}

func (p *plot) isHeatMap() bool { return len(p.series) > 0 && p.series[0].mark == heatMark }

// newPlot turns a chart's layers into series; outer is the chart of panels
// that holds it, or the chart itself.
func newPlot(c, outer *Chart) (*plot, error) {
	if len(c.layers) == 0 {
		return nil, errors.New("the chart is empty; start it with Lines, Points, Bars or HeatMap")
	}
	p := &plot{rules: slices.Concat(c.rules, outer.rules), stacked: c.stacked || outer.stacked, horizontal: c.horizontal || outer.horizontal}
	if c == outer {
		p.rules = slices.Clone(c.rules)
	} else {
		p.title = c.title
	}
	p.x.axisSettings, p.y.axisSettings = c.x.or(outer.x), c.y.or(outer.y)

	first := c.layers[0]
	x, y := column(first.data, first.x), column(first.data, first.ys[0])
	p.x.title = cmp.Or(p.x.title, x.Label())
	p.x.isCategory = x.Kind() == frame.Text || first.mark == barMark || first.mark == heatMark
	p.horizontal = p.horizontal && first.mark == barMark
	if len(first.ys) == 1 || first.mark == heatMark {
		p.y.title = cmp.Or(p.y.title, y.Label())
	}
	for _, l := range c.layers {
		if l.data.Len()*len(l.ys) > mostPoints {
			return nil, fmt.Errorf("the chart would have %d points and the limit is %d; average or filter the table first", l.data.Len()*len(l.ys), mostPoints)
		}
		if first.mark == heatMark && len(c.layers) > 1 {
			return nil, errors.New("a heat map takes no other layers; put them in a panel beside it")
		}
		if err := p.add(l); err != nil {
			return nil, err
		}
	}
	if p.stacked {
		p.stackBars()
	}
	return p, p.fitAxes()
}

func (a axisSettings) or(outer axisSettings) axisSettings {
	a.title, a.log = cmp.Or(a.title, outer.title), a.log || outer.log
	if !a.fixed {
		a.fixed, a.low, a.high = outer.fixed, outer.low, outer.high
	}
	return a
}

// column finds a column that layer.check has already vouched for.
func column(data *frame.Frame, name string) frame.Column {
	c, _ := data.Column(name)
	return c
}

func (p *plot) add(l layer) error {
	x := column(l.data, l.x)
	if x.Kind() == frame.Text && !p.x.isCategory {
		return fmt.Errorf("column %q holds text, but the chart's first layer put numbers on that axis", l.x)
	}
	if l.data.Len() == 0 {
		return fmt.Errorf("the table for %q against %q has no rows; check the filters that made it", l.ys[0], l.x)
	}
	xs := p.x.positions(x)
	if l.mark == heatMark {
		value := column(l.data, l.ys[1])
		p.y.isCategory, p.heat.title = true, value.Label()
		p.series = append(p.series, &series{mark: heatMark, name: value.Label(), x: xs,
			y: p.y.positions(column(l.data, l.ys[0])), z: finite(value)})
		return nil
	}

	groups, rowsOf := groupRows(l)
	drawn := l.ys
	if l.mark == bandMark {
		drawn = l.ys[:1]
	}
	count := len(groups) * len(drawn)
	if count > mostSeries {
		return fmt.Errorf("the chart would have %d series and the limit is %d; split it by a column with fewer values", count, mostSeries)
	}
	if l.names != nil && len(l.names) != count && len(l.names) != 1 {
		return fmt.Errorf("Named got %d names for %d series; give one for each, or one for all", len(l.names), count)
	}
	added := 0
	for _, name := range drawn {
		y := column(l.data, name)
		ys := finite(y)
		for _, group := range groups {
			s := &series{mark: l.mark, dashed: l.dashed, name: l.seriesName(y, group, len(drawn), added), x: pick(xs, rowsOf[group]), y: pick(ys, rowsOf[group])}
			switch l.mark {
			case bandMark:
				s.z = pick(finite(column(l.data, l.ys[1])), rowsOf[group])
			case barMark:
				s.z = make([]float64, len(s.x))
				if sorted := slices.Sorted(slices.Values(s.x)); len(slices.Compact(sorted)) < len(s.x) {
					return fmt.Errorf("several rows share a value of %q, so their bars would hide one another; tell them apart with By, or average them", l.x)
				}
			}
			p.series = append(p.series, s)
			added++
		}
	}
	return nil
}

func (l layer) seriesName(y frame.Column, group string, columns, index int) string {
	switch {
	case l.names != nil:
		return l.names[index%len(l.names)]
	case l.by != "" && columns > 1:
		return y.Label() + ", " + group
	case l.by != "":
		return group
	case l.mark == bandMark:
		return y.Label() + " to " + column(l.data, l.ys[1]).Label()
	}
	return y.Label()
}

func groupRows(l layer) (groups []string, rowsOf map[string][]int) {
	rowsOf = map[string][]int{}
	by := column(l.data, l.by)
	for i := range l.data.Len() {
		group := ""
		if l.by != "" {
			if group = cellText(by, i); by.Kind() == frame.Number {
				group = by.Name() + " = " + group
			}
		}
		if rowsOf[group] == nil {
			groups = append(groups, group)
		}
		rowsOf[group] = append(rowsOf[group], i)
	}
	return groups, rowsOf
}

// cellText names a category or a group, without the noise of 0.30000000000000004.
func cellText(c frame.Column, i int) string {
	text := c.Text(i)
	if text == "" {
		return "missing"
	}
	if x := c.Number(i); c.Kind() == frame.Number && x != math.Trunc(x) {
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	return text
}

// finite reads a column with NaN for every value that cannot be drawn.
func finite(c frame.Column) []float64 {
	values := make([]float64, c.Len())
	for i := range values {
		if values[i] = c.Number(i); math.IsInf(values[i], 0) {
			values[i] = math.NaN()
		}
	}
	return values
}

func pick(values []float64, rows []int) []float64 {
	picked := make([]float64, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

// stackBars bases each bar on those before it that have its sign.
func (p *plot) stackBars() {
	type pile struct {
		x        float64
		negative bool
	}
	tops := map[pile]float64{}
	for _, s := range p.series {
		for i, y := range s.y {
			if at := (pile{s.x[i], y < 0}); s.mark == barMark && !math.IsNaN(y) {
				s.z[i] = tops[at]
				tops[at] += y
			}
		}
	}
}

// fitAxes stretches the axes over everything that is drawn.
func (p *plot) fitAxes() error {
	for _, s := range p.series {
		for i := range s.x {
			p.x.cover(s.x[i])
			switch s.mark {
			case barMark:
				p.y.cover(s.z[i] + s.y[i])
				if !p.y.log {
					p.y.cover(0)
				}
			case bandMark:
				p.y.cover(s.y[i])
				p.y.cover(s.z[i])
			case heatMark:
				p.heat.cover(s.z[i])
			default:
				p.y.cover(s.y[i])
			}
		}
		p.x.padded = p.x.padded || p.series[0].mark == pointMark
	}
	for i, r := range p.rules {
		switch {
		case r.vertical && p.x.isCategory:
			at := slices.Index(p.x.categories, strconv.FormatFloat(r.at, 'g', -1, 64))
			if at < 0 {
				return fmt.Errorf("RuleX(%v) names none of the chart's categories; use one of their values", r.at)
			}
			p.rules[i].at = float64(at)
		case r.vertical:
			p.x.cover(r.at)
		default:
			p.y.cover(r.at)
		}
	}
	p.y.padded = true
	return errors.Join(p.x.check("LogX"), p.y.check("LogY"))
}
