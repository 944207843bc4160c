package chart

import (
	"cmp"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/output/canvas"
)

const (
	inkColour       = "#222222"
	axisColour      = "#666666"
	gridColour      = "#e4e4e4"
	referenceColour = "#8c8c8c"
	pageMargin      = 10.0
	bandFaint       = 0.78
)

// SVG is the chart's static picture. A chart with sliders shows its starting position.
func (c *Chart) SVG() (string, error) {
	picture, err := c.picture()
	if err != nil {
		return "", err
	}
	return picture.SVG(), nil
}

// String names the chart, where only text can be shown.
func (c *Chart) String() string {
	if err := c.Err(); err != nil {
		return "error: " + err.Error()
	}
	text := "[chart: " + cmp.Or(c.title, "untitled") + "]"
	for _, warning := range c.Warnings() {
		text += "\nWarning: " + warning
	}
	return text
}

func init() {
	canvas.OfChart = func(c any) (*canvas.Picture, error) { return c.(*Chart).picture() }
}

// picture lays the chart out as shapes.
func (c *Chart) picture() (*canvas.Picture, error) {
	f, err := c.resolve()
	if err != nil {
		return nil, err
	}
	page := &sheet{Picture: canvas.Picture{Width: figureWidth, Title: c.title}}
	y := page.paragraph(c.title, pageMargin, pageMargin, figureWidth, 15, true)
	y = page.paragraph(c.sliders.caption(), pageMargin, y, figureWidth, labelSize, false)
	y = page.legend(f.legend, y)
	for row := range slices.Chunk(f.plots, f.columns()) {
		width, top := figureWidth/float64(f.columns()), y
		for i, p := range row {
			top = max(top, page.paragraph(p.title, float64(i)*width+pageMargin, y+6, width, 13, true))
		}
		for i, p := range row {
			l := f.layoutOf(p)
			page.plot(p, l, canvas.Point{X: float64(i) * width, Y: top - 12})
			y = max(y, top-12+l.height)
		}
	}
	for _, note := range f.notes {
		y = page.paragraph(note, pageMargin, y, figureWidth, 11.5, false)
	}
	page.Height = math.Ceil(y + pageMargin)
	return &page.Picture, nil
}

// sheet is a picture being drawn.
type sheet struct{ canvas.Picture }

func (s *sheet) add(shape canvas.Shape) { s.Shapes = append(s.Shapes, shape) }

func (s *sheet) label(text string, x, y, anchor, angle float64) {
	s.add(canvas.Shape{Kind: canvas.Text, Text: text, Points: []canvas.Point{{X: x, Y: y}}, Colour: inkColour, Size: labelSize, Anchor: anchor, Angle: angle})
}

func (s *sheet) segment(x0, y0, x1, y1 float64, colour string, width float64, dashed bool) {
	s.add(canvas.Shape{Kind: canvas.Line, Points: []canvas.Point{{X: x0, Y: y0}, {X: x1, Y: y1}}, Colour: colour, Size: width, Dashed: dashed})
}

// paragraph writes wrapped text from the height top, and returns the height below it.
func (s *sheet) paragraph(text string, left, top, width, size float64, bold bool) float64 {
	for _, line := range canvas.Wrap(text, size, width-pageMargin) {
		s.add(canvas.Shape{Kind: canvas.Text, Text: line, Points: []canvas.Point{{X: left, Y: top + 0.65*size}}, Colour: inkColour, Size: size, Bold: bold})
		top += 1.3 * size
	}
	return top
}

func (s *sheet) legend(entries []*legendEntry, top float64) float64 {
	if len(entries) == 0 {
		return top
	}
	x, y := pageMargin, top+14
	for _, e := range entries {
		width := 40 + canvas.TextWidth(e.Name, labelSize)
		if x > pageMargin && x+width > figureWidth {
			x, y = pageMargin, y+18
		}
		s.key(e, x, y)
		s.label(e.Name, x+27, y, 0, 0)
		x += width
	}
	return y + 10
}

// key draws a legend entry's symbol, 22 wide and centred on the height y.
func (s *sheet) key(e *legendEntry, x, y float64) {
	if e.Fill {
		s.add(canvas.Shape{Kind: canvas.Polygon, Points: canvas.Box{Left: x, Top: y - 5, Right: x + 22, Bottom: y + 5}.Corners(), Colour: e.Colour, Faint: e.Faint})
	}
	if e.Line {
		s.segment(x, y, x+22, y, e.Colour, 2, e.Dashed)
	}
	if e.Point {
		s.add(canvas.Shape{Kind: canvas.Rings, Points: []canvas.Point{{X: x + 11, Y: y}}, Colour: e.Colour, Size: 3})
	}
}
