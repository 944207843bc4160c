package chart

import (
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/output/canvas"
)

// Sizes in pixels. The live chart stretches sideways from these.
const (
	figureWidth = 840.0
	labelSize   = 12.0
	lineHeight  = 15.0
	slantAngle  = 35.0
	heatBarRoom = 84.0
)

// figure is a chart resolved for drawing; the live and static forms share it.
type figure struct {
	plots  []*plot
	legend []*legendEntry
	notes  []string // the paragraphs below it
}

// legendEntry stands for all series of one name.
type legendEntry struct {
	Name   string  `json:"name"`
	Colour string  `json:"colour"`
	Line   bool    `json:"line,omitempty"`
	Dashed bool    `json:"dashed,omitempty"`
	Point  bool    `json:"point,omitempty"`
	Fill   bool    `json:"fill,omitempty"`
	Faint  float64 `json:"faint,omitempty"`
}

func (c *Chart) resolve() (*figure, error) {
	if err := c.Err(); err != nil {
		return nil, err
	}
	panels := c.panels
	if panels == nil {
		panels = []*Chart{c}
	}
	f := new(figure)
	for _, panel := range panels {
		p, err := newPlot(panel, c)
		if err != nil {
			return nil, err
		}
		f.plots = append(f.plots, p)
	}
	f.colourSeries()
	f.gatherNotes(c)
	return f, nil
}

func (f *figure) gatherNotes(c *Chart) {
	add := func(prefix string, texts ...string) {
		for _, text := range texts {
			if text != "" && !slices.Contains(f.notes, prefix+text) {
				f.notes = append(f.notes, prefix+text)
			}
		}
	}
	add("", c.note)
	for _, p := range f.plots {
		add("", p.remarks...)
	}
	add("Warning: ", c.Warnings()...)
	for _, p := range f.plots {
		add("Warning: ", p.warnings...)
	}
}

func (f *figure) colourSeries() {
	var coloured []string
	for _, p := range f.plots {
		for _, s := range p.series {
			if s.mark != bandMark && s.mark != heatMark && !s.reference && !slices.Contains(coloured, s.name) {
				coloured = append(coloured, s.name)
			}
		}
	}
	// Panels that each hold one series of their own need no key.
	alone := !slices.ContainsFunc(f.plots, func(p *plot) bool { return len(p.series) > 1 })
	for _, p := range f.plots {
		previous := palette[0]
		for _, s := range p.series {
			if i := slices.Index(coloured, s.name); i >= 0 && !alone {
				previous = seriesColour(i, len(coloured))
			}
			s.colour = previous
			if s.reference {
				s.colour = referenceColour
			}
			if !alone && s.mark != heatMark {
				f.addToLegend(s, p.faintness(s))
			}
		}
	}
}

func (f *figure) addToLegend(s *series, faint float64) {
	i := slices.IndexFunc(f.legend, func(e *legendEntry) bool { return e.Name == s.name })
	if i < 0 {
		i, f.legend = len(f.legend), append(f.legend, &legendEntry{Name: s.name, Colour: s.colour})
	}
	switch e := f.legend[i]; s.mark {
	case lineMark:
		e.Line, e.Dashed = true, s.dashed && (e.Dashed || !e.Line)
	case pointMark:
		e.Point = true
	default:
		e.Fill, e.Faint = true, faint
	}
}

// faintness is the transparency of a series' fill: what may lie behind it must show.
func (p *plot) faintness(s *series) float64 {
	switch {
	case s.mark == bandMark:
		return s.faint
	case s.mark != areaMark && !s.binned:
		return 0
	case p.stacked || len(p.series) == 1:
		return 0.15
	}
	return 0.55
}

// columns is how many panels share a row.
func (f *figure) columns() int {
	roomy := slices.ContainsFunc(f.plots, func(p *plot) bool { return p.horizontal || p.isHeatMap() })
	if n := len(f.plots); n > 2 && (n == 4 || roomy) {
		return 2
	}
	return min(len(f.plots), 3)
}

// layout is the room that a plot's axes need around it.
type layout struct {
	width, height            float64
	left, top, right, bottom float64 // margins
	sideTitle, baseTitle     []string
	sideGap, baseGap         float64 // from an axis to its title
	slanted                  bool    // the labels along the base
	labelWidth               float64 // to which category labels are wrapped
	sideWidth                float64 // the same up the side; 0 if they fit
}

// axes returns the axis along the base and the one up the side.
func (p *plot) axes() (base, side *axis) {
	if p.horizontal {
		return &p.y, &p.x
	}
	return &p.x, &p.y
}

// widestSide is the largest share of a plot's width that the labels up its side may take.
const widestSide = 0.42

func (f *figure) layoutOf(p *plot) layout {
	base, side := p.axes()
	l := layout{width: figureWidth / float64(f.columns()), top: 24, right: 22}
	inner := [...]float64{300, 220, 170}[f.columns()-1]
	if side.isCategory && !side.numbered {
		rowHeight := 20.0
		if side.widestLabel() > widestSide*l.width {
			l.sideWidth = widestSide * l.width
			for _, name := range side.categories {
				rowHeight = max(rowHeight, 2+lineHeight*float64(len(canvas.Wrap(name, labelSize, l.sideWidth))))
			}
		}
		if p.horizontal && !p.stacked {
			rowHeight = max(rowHeight, 8+7*float64(len(p.series)))
		}
		inner = max(inner*0.7, min(rowHeight*float64(len(side.categories)), 1400))
	}
	if !base.isCategory { // the last label is centred on the plot's edge
		l.right = max(l.right, base.widestLabel()/2)
	}
	if p.isHeatMap() {
		l.right += heatBarRoom
	}
	l.sideTitle = canvas.Wrap(side.title, labelSize, inner+50)
	l.sideGap = min(side.widestLabel(), widestSide*l.width) + 16
	l.left = l.sideGap + lineHeight*float64(len(l.sideTitle)) + 4

	l.baseGap = 26
	if base.isCategory && !base.numbered {
		l.labelWidth = (l.width-l.left-l.right)/float64(len(base.categories)) - 4
		lines := 1
		for _, name := range base.categories {
			wrapped := canvas.Wrap(name, labelSize, l.labelWidth)
			lines = max(lines, len(wrapped))
			l.slanted = l.slanted || lines > 3 || slices.ContainsFunc(wrapped, func(line string) bool { return canvas.TextWidth(line, labelSize) > l.labelWidth })
		}
		if l.slanted {
			sin, cos := math.Sincos(slantAngle * math.Pi / 180)
			l.baseGap += base.widestLabel() * sin
			l.left = max(l.left, min(canvas.TextWidth(base.categories[0], labelSize)*cos-l.labelWidth/2, l.width/3))
		} else {
			l.baseGap += lineHeight * float64(lines-1)
		}
	}
	l.baseTitle = canvas.Wrap(base.title, labelSize, l.width-l.left)
	l.bottom = l.baseGap + lineHeight*float64(len(l.baseTitle)) + 6
	l.height = math.Ceil(l.top + inner + l.bottom)
	return l
}
