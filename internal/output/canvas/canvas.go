// Package canvas describes a static picture as a list of shapes, so that a
// chart is laid out once and written as SVG, PDF or PNG alike.
package canvas

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Point is a position in pixels from the top left corner.
type Point struct{ X, Y float64 }

// Box is a rectangle.
type Box struct{ Left, Top, Right, Bottom float64 }

// Corners lists the box's corners as a polygon.
func (b Box) Corners() []Point {
	return []Point{{b.Left, b.Top}, {b.Right, b.Top}, {b.Right, b.Bottom}, {b.Left, b.Bottom}}
}

// Kind is the form of a shape.
type Kind int

// The kinds of shape.
const (
	Line    Kind = iota // through Points, Size wide
	Polygon             // filled
	Rings               // an open circle of radius Size at each of Points, drawn RingWidth wide
	Text                // in a sans-serif font of Size, centred vertically on Points[0]
)

// RingWidth is the width of the stroke of Rings.
const RingWidth = 1.4

// Shape is one thing to draw.
type Shape struct {
	Kind   Kind
	Points []Point
	Colour string  // as #rrggbb
	Faint  float64 // transparency, from 0 (solid) to 1
	Size   float64
	Dashed bool
	Clip   *Box // nothing is drawn outside it, if set

	Text   string
	Anchor float64 // where Points[0] lies along the text: 0 start, 0.5 middle, 1 end
	Angle  float64 // degrees anticlockwise
	Bold   bool
}

// RGB is the shape's colour, or black if it has none.
func (s Shape) RGB() (red, green, blue uint8) {
	rgb, _ := strconv.ParseUint(strings.TrimPrefix(s.Colour, "#"), 16, 24)
	return uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb)
}

// OfChart lays out a *chart.Chart. Package chart sets it, so that the file writers
// reach the shapes and users' programs do not come to depend on them.
var OfChart func(any) (*Picture, error)

// Picture is shapes on a white ground, drawn in order.
type Picture struct {
	Width, Height float64
	Title         string
	Shapes        []Shape
}

// TextWidth estimates the width of text without a font, erring on the wide side.
func TextWidth(text string, size float64) float64 {
	return 0.56 * size * float64(utf8.RuneCountInString(text))
}

// Wrap breaks text at spaces into lines that fit the width.
func Wrap(text string, size, width float64) []string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && TextWidth(lines[last]+" "+word, size) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
