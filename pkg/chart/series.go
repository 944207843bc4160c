package chart

import (
	"cmp"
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
	source       string
	dashed       bool
	steps        bool
	binned       bool    // its boxes are a histogram's
	reference    bool    // drawn in grey, as the line of equality is
	faint        float64 // a band's transparency
	x, y         []float64
	z            []float64 // a band's upper edge, the base of a bar or an area, a heat map's value
	left, right  []float64 // the edges of boxes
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
		return fmt.Errorf("the table that holds %q has no rows; check the filters that made it", l.ys[0])
	}
	if l.statistic != "" {
		return p.addSummary(l)
	}
	if points := l.data.Len() * len(l.ys); points > mostPoints {
		return fmt.Errorf("the chart would have %d points and the limit is %d; average or filter the table first, or draw a BinScatter", points, mostPoints)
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
	if err := l.checkCount(len(groups) * len(drawn)); err != nil {
		return err
	}
	added := 0
	for _, name := range drawn {
		y := column(l.data, name)
		ys := finite(y)
		for _, group := range groups {
			s := l.newSeries(l.seriesName(y, group, len(drawn), added))
			s.x, s.y = pick(xs, rowsOf[group]), pick(ys, rowsOf[group])
			switch l.mark {
			case bandMark:
				s.z = pick(finite(column(l.data, l.ys[1])), rowsOf[group])
			case areaMark:
				s.z = make([]float64, len(s.x))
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

func (l layer) checkCount(count int) error {
	if count > mostSeries {
		return fmt.Errorf("the chart would have %d series and the limit is %d; split it by a column with fewer values", count, mostSeries)
	}
	if l.names != nil && len(l.names) != count && len(l.names) != 1 {
		return fmt.Errorf("Named got %d names for %d series; give one for each, or one for all", len(l.names), count)
	}
	return nil
}

func (l layer) newSeries(name string) *series {
	return &series{mark: l.mark, name: name, source: l.source, dashed: l.dashed, steps: l.steps, faint: bandFaint}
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
			group = cellText(by, i)
			if by.Kind() == frame.Number && by.Word(i) == by.Text(i) {
				group = by.Name() + " = " + group
			}
		}
		if rowsOf[group] == nil {
			groups = append(groups, group)
		}
		rowsOf[group] = append(rowsOf[group], i)
	}
	if l.statistic != "" && by.Kind() != frame.Text && l.by != "" { // a survey's rows come in no order
		slices.SortStableFunc(groups, func(a, b string) int { return cmp.Compare(by.Number(rowsOf[a][0]), by.Number(rowsOf[b][0])) })
	}
	return groups, rowsOf
}

// cellText names a category or a group, without the noise of 0.30000000000000004.
func cellText(c frame.Column, i int) string {
	text := c.Word(i)
	if text == "" {
		return "missing"
	}
	if x := c.Number(i); c.Kind() == frame.Number && x != math.Trunc(x) && text == c.Text(i) {
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	return text
}

// finite reads a column with NaN for every value that cannot be drawn.
func finite(c frame.Column) []float64 {
	values := make([]float64, c.Len())
	for i := range values {
		values[i] = c.Number(i)
		if math.IsInf(values[i], 0) {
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
