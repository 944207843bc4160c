package chart

import (
	"math"
	"strings"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
)

// echartsOptions describes a plot to ECharts. What JSON cannot carry (number
// formats, the drawing of bands, theme colours) is added by options.js.
func (p *plot) echartsOptions(l layout) map[string]any {
	var chart charts.BaseConfiguration
	chart.Animation = opts.Bool(false)
	chart.Legend = opts.Legend{Show: opts.Bool(false)} // the page has one legend for all panels
	chart.Tooltip = opts.Tooltip{Show: opts.Bool(true), Trigger: "item"}
	for _, s := range p.series {
		if s.mark != heatMark && s.mark != pointMark { // a line has no items to point at
			chart.Trigger = "axis"
		}
		chart.MultiSeries = append(chart.MultiSeries, p.echartsSeries(s))
	}
	if len(p.rules) > 0 {
		chart.MultiSeries = append(chart.MultiSeries, p.echartsRules())
	}

	// Axes and the rest are maps, because go-echarts' types drop zeros (a
	// minimum of 0) and lack some options.
	options := chart.JSON()
	base, side := p.axes()
	baseAxis, sideAxis := base.echartsAxis(l.baseTitle, l.baseGap), side.echartsAxis(l.sideTitle, l.sideGap)
	sideAxis["inverse"] = side.readsDownwards()
	if labels := baseAxis["axisLabel"].(object); l.slanted {
		labels["rotate"] = slantAngle
	} else if l.labelWidth > 0 {
		labels["interval"], labels["width"], labels["overflow"] = 0, l.labelWidth, "break"
		labels["lineHeight"] = lineHeight
	}
	if labels := sideAxis["axisLabel"].(object); l.sideWidth > 0 {
		labels["width"], labels["overflow"], labels["lineHeight"] = l.sideWidth, "break", lineHeight
	}
	baseAxis["splitLine"], sideAxis["splitLine"] = object{"show": p.horizontal}, object{"show": !side.isCategory}
	baseAxis["axisLine"], sideAxis["axisLine"] = object{"show": true, "onZero": false}, object{"show": false, "onZero": false}
	sideAxis["axisTick"].(object)["show"] = false
	options["xAxis"], options["yAxis"] = baseAxis, sideAxis
	options["grid"] = object{"left": l.left, "top": l.top, "right": l.right, "bottom": l.bottom}
	options["toolbox"] = object{"top": -2, "right": l.right - 6, "itemSize": 11, "feature": object{
		"dataZoom": object{"filterMode": "none", "title": object{"zoom": "Drag to zoom", "back": "Zoom out"}}}}
	if p.isHeatMap() {
		p.addHeatKey(options, l)
	}
	return options
}

type object = map[string]any

func (a *axis) echartsAxis(title []string, gap float64) object {
	axis := object{"name": strings.Join(title, "\n"), "nameLocation": "middle", "nameGap": gap}
	labels, marks := object{"hideOverlap": true}, object{}
	axis["axisLabel"], axis["axisTick"] = labels, marks
	if a.isCategory {
		axis["type"], axis["data"] = "category", a.categories
		return axis
	}
	low, high := a.ends()
	axis["type"], axis["min"], axis["max"] = "value", rounded(low, 14), rounded(high, 14)
	if a.log { // ECharts would mark only the powers of ten, and start bars at 1
		axis["type"], axis["startValue"] = "log", axis["min"]
		labels["customValues"], marks["customValues"] = a.tickValues(), a.tickValues()
		return axis
	}
	if a.isWhole() {
		axis["minInterval"] = 1
	}
	// ECharts labels both ends, which crowds the round ticks beside them.
	if ticks := a.ticks(); len(ticks) > 0 {
		if len(ticks) > 1 { // so that it steps as the ticks here do, until zoomed
			axis["splitNumber"] = math.Round((high - low) / (ticks[1].at - ticks[0].at))
		}
		labels["showMinLabel"] = math.Abs(ticks[0].at-low) <= 1e-9*math.Abs(high-low)
		labels["showMaxLabel"] = math.Abs(ticks[len(ticks)-1].at-high) <= 1e-9*math.Abs(high-low)
	}
	return axis
}

func (a *axis) tickValues() (values []float64) {
	for _, t := range a.ticks() {
		values = append(values, rounded(t.at, 14))
	}
	return values
}

func (p *plot) echartsSeries(s *series) charts.SingleSeries {
	out := charts.SingleSeries{Name: s.name, Color: s.colour}
	columns := [][]float64{s.x, s.y}
	if p.horizontal {
		columns = [][]float64{s.y, s.x}
	}
	switch s.mark {
	case lineMark:
		out.Type, out.Symbol, out.SymbolSize = "line", "circle", 5
		out.ShowSymbol = opts.Bool(s.hasLonePoint())
		out.LineStyle = &opts.LineStyle{Width: 2}
		if s.steps {
			out.Step = "end"
		}
		if s.dashed {
			out.LineStyle.Type = "dashed"
		}
	case pointMark:
		out.Type, out.SymbolSize = "scatter", 6.5
		out.ItemStyle = &opts.ItemStyle{Color: "transparent", BorderColor: s.colour, BorderWidth: 1.4, Opacity: opts.Float(1)}
	case barMark:
		out.Type, out.BarGap, out.BarCategoryGap = "bar", "6%", "24%"
		if p.stacked {
			out.Stack = "all"
		}
	case bandMark:
		out.Type, columns = "custom", [][]float64{s.x, s.y, s.z}
		out.Encode = &opts.Encode{X: 0, Y: []int{1, 2}}
	case areaMark, boxMark:
		feet, heads := make([]float64, len(s.x)), make([]float64, len(s.x))
		for i := range feet {
			feet[i], heads[i] = p.foot(s, i), s.head(i)
		}
		out.Type, columns = "custom", [][]float64{s.x, s.y, feet, heads}
		out.Encode = &opts.Encode{X: 0, Y: []int{2, 3}}
		if s.mark == boxMark {
			columns = append(columns, s.left, s.right)
		}
	case heatMark:
		out.Type, columns = "heatmap", append(columns, s.z)
	}
	rows := make([][]any, len(s.x))
	for i := range rows {
		for _, values := range columns {
			if math.IsNaN(values[i]) {
				rows[i] = append(rows[i], "-") // ECharts' mark for a gap
			} else {
				rows[i] = append(rows[i], rounded(values[i], 10))
			}
		}
	}
	out.Data = rows
	return out
}

func (s *series) hasLonePoint() bool {
	for _, run := range s.runs() {
		if run[1]-run[0] == 1 {
			return true
		}
	}
	return false
}

// echartsRules is a series of its own, so that no legend entry hides the rules.
func (p *plot) echartsRules() charts.SingleSeries {
	lines := &opts.MarkLines{}
	lines.Symbol = []string{"none", "none"}
	for _, r := range p.rules {
		axis := "yAxis"
		if r.vertical != p.horizontal {
			axis = "xAxis"
		}
		lines.Data = append(lines.Data, object{"name": r.label, axis: r.at})
	}
	return charts.SingleSeries{Type: "line", MarkLines: lines}
}

func (p *plot) addHeatKey(options object, l layout) {
	ramp, low, high := p.heatScale()
	colours := make([]string, len(ramp))
	for i := range colours {
		colours[i] = rampColour(ramp, float64(i)/float64(len(ramp)-1))
	}
	height := l.height - l.top - l.bottom
	options["visualMap"] = object{"min": low, "max": high, "dimension": 2, "inRange": object{"color": colours},
		"text": []string{numberText(rounded(high, 3)), numberText(rounded(low, 3))}, "precision": 3,
		"right": 46, "top": l.top, "padding": 0, "itemWidth": 14, "itemHeight": height - 44}
	options["graphic"] = object{"type": "text", "right": 10, "top": "middle", "rotation": math.Pi / 2,
		"style": object{"text": p.heat.title, "fontSize": labelSize, "width": height + 40, "overflow": "break", "align": "center"}}
}
