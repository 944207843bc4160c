package files

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"slices"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"

	"github.com/hearth-econ/hearth/internal/output/canvas"
)

// pngScale makes a chart 2,100 pixels wide: 300 to the inch across seven inches.
const pngScale = 2.5

// outline is a closed path. Outlines that turn the same way add up, and one that turns the other way is a hole.
type outline = []canvas.Point

func writePNG(w io.Writer, picture *canvas.Picture) error {
	page := image.NewRGBA(pixels(canvas.Box{Right: picture.Width, Bottom: picture.Height}))
	draw.Draw(page, page.Bounds(), image.White, image.Point{}, draw.Src)
	var pen vector.Rasterizer
	for _, shape := range picture.Shapes {
		if len(shape.Points) == 0 {
			continue
		}
		var outlines []outline
		switch shape.Kind {
		case canvas.Polygon:
			outlines = []outline{shape.Points}
		case canvas.Line:
			outlines = stroke(shape)
		case canvas.Rings:
			for _, p := range shape.Points {
				hole := circle(p, shape.Size-canvas.RingWidth/2)
				slices.Reverse(hole)
				fill(page, &pen, shape, circle(p, shape.Size+canvas.RingWidth/2), hole)
			}
		case canvas.Text:
			var err error
			outlines, err = letters(shape)
			if err != nil {
				return err
			}
		}
		fill(page, &pen, shape, outlines...)
	}
	return png.Encode(w, page)
}

func pixels(b canvas.Box) image.Rectangle {
	return image.Rect(int(math.Floor(pngScale*b.Left)), int(math.Floor(pngScale*b.Top)), int(math.Ceil(pngScale*b.Right)), int(math.Ceil(pngScale*b.Bottom)))
}

// fill paints outlines in a shape's colour. It scans only the box around them.
func fill(page *image.RGBA, pen *vector.Rasterizer, shape canvas.Shape, outlines ...outline) {
	limit := canvas.Box{Right: float64(page.Rect.Dx()) / pngScale, Bottom: float64(page.Rect.Dy()) / pngScale}
	if shape.Clip != nil {
		limit = *shape.Clip
	}
	var area image.Rectangle
	for i := range outlines {
		outlines[i] = clipped(outlines[i], limit)
		for _, p := range outlines[i] {
			area = area.Union(pixels(canvas.Box{Left: p.X, Top: p.Y, Right: p.X + 0.5, Bottom: p.Y + 0.5}))
		}
	}
	area = area.Intersect(page.Rect)
	if area.Empty() {
		return
	}
	pen.Reset(area.Dx(), area.Dy())
	for _, points := range outlines {
		for i, p := range points {
			x, y := float32(pngScale*p.X-float64(area.Min.X)), float32(pngScale*p.Y-float64(area.Min.Y))
			if i == 0 {
				pen.MoveTo(x, y)
			}
			pen.LineTo(x, y)
		}
		pen.ClosePath()
	}
	red, green, blue := shape.RGB()
	pen.Draw(page, area, image.NewUniform(color.NRGBA{red, green, blue, uint8(255 * (1 - shape.Faint))}), image.Point{})
}

// clipped is the part of an outline inside a box, by Sutherland and Hodgman's method.
func clipped(points outline, b canvas.Box) outline {
	for _, depth := range []func(canvas.Point) float64{
		func(p canvas.Point) float64 { return p.X - b.Left }, func(p canvas.Point) float64 { return b.Right - p.X },
		func(p canvas.Point) float64 { return p.Y - b.Top }, func(p canvas.Point) float64 { return b.Bottom - p.Y },
	} {
		if !slices.ContainsFunc(points, func(p canvas.Point) bool { return depth(p) < 0 }) {
			continue
		}
		var kept outline
		for i, p := range points {
			next := points[(i+1)%len(points)]
			if depth(p) >= 0 {
				kept = append(kept, p)
			}
			if (depth(p) >= 0) != (depth(next) >= 0) {
				kept = append(kept, between(p, next, depth(p)/(depth(p)-depth(next))))
			}
		}
		points = kept
	}
	return points
}

func between(a, b canvas.Point, share float64) canvas.Point {
	return canvas.Point{X: a.X + share*(b.X-a.X), Y: a.Y + share*(b.Y-a.Y)}
}

func circle(centre canvas.Point, radius float64) outline {
	points := make(outline, 16)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(points)))
		points[i] = canvas.Point{X: centre.X + radius*cos, Y: centre.Y + radius*sin}
	}
	return points
}

// stroke covers a line with a strip for each segment or dash, and a disc at each corner.
func stroke(shape canvas.Shape) (outlines []outline) {
	const dash, period, longest = 6.0, 10.0, 1e5 // a segment that long runs far off the page
	travelled := 0.0
	for i := 1; i < len(shape.Points); i++ {
		a, b := shape.Points[i-1], shape.Points[i]
		length := math.Hypot(b.X-a.X, b.Y-a.Y)
		if length == 0 {
			continue
		}
		dx, dy := (b.Y-a.Y)/length*shape.Size/2, (a.X-b.X)/length*shape.Size/2
		strip := func(from, to float64) {
			p, q := between(a, b, from/length), between(a, b, to/length)
			outlines = append(outlines, outline{{X: p.X + dx, Y: p.Y + dy}, {X: q.X + dx, Y: q.Y + dy}, {X: q.X - dx, Y: q.Y - dy}, {X: p.X - dx, Y: p.Y - dy}})
		}
		if !shape.Dashed || length > longest {
			strip(0, length)
			outlines = append(outlines, circle(b, shape.Size/2))
			continue
		}
		for start := -math.Mod(travelled, period); start < length; start += period {
			if start+dash > 0 {
				strip(max(start, 0), min(start+dash, length))
			}
		}
		travelled += length
	}
	return outlines
}

// letters traces a text in the font of the PDF, with each curve cut into short lines.
func letters(shape canvas.Shape) ([]outline, error) {
	const em = 1024
	file := liberationsansregular.TTF
	if shape.Bold {
		file = liberationsansbold.TTF
	}
	face, err := sfnt.Parse(file)
	if err != nil {
		return nil, err
	}
	var buffer sfnt.Buffer
	var outlines []outline
	scaled := func(length fixed.Int26_6) float64 { return float64(length) / 64 / em * shape.Size }
	width := 0.0
	for _, c := range shape.Text {
		glyph, err := face.GlyphIndex(&buffer, max(c, ' '))
		if err != nil || glyph == 0 {
			return nil, fmt.Errorf("the PNG font has Latin, Greek and Cyrillic letters, but not %q in %q; change the text, or write SVG", c, brief(shape.Text))
		}
		segments, err := face.LoadGlyph(&buffer, glyph, fixed.I(em), nil)
		if err != nil {
			return nil, err
		}
		at := func(p fixed.Point26_6) canvas.Point { return canvas.Point{X: width + scaled(p.X), Y: scaled(p.Y)} }
		for _, segment := range segments {
			if segment.Op == sfnt.SegmentOpMoveTo {
				outlines = append(outlines, nil)
			}
			path := &outlines[len(outlines)-1]
			if segment.Op != sfnt.SegmentOpQuadTo { // TrueType has no other curves
				*path = append(*path, at(segment.Args[0]))
				continue
			}
			from, control, to := (*path)[len(*path)-1], at(segment.Args[0]), at(segment.Args[1])
			for t := 0.25; t <= 1; t += 0.25 {
				*path = append(*path, between(between(from, control, t), between(control, to, t), t))
			}
		}
		advance, err := face.GlyphAdvance(&buffer, glyph, fixed.I(em), font.HintingNone)
		if err != nil {
			return nil, err
		}
		width += scaled(advance)
	}
	sin, cos := math.Sincos(shape.Angle * math.Pi / 180)
	for _, path := range outlines {
		for i, p := range path {
			x, y := p.X-shape.Anchor*width, p.Y+0.35*shape.Size
			path[i] = canvas.Point{X: shape.Points[0].X + x*cos + y*sin, Y: shape.Points[0].Y - x*sin + y*cos}
		}
	}
	return outlines, nil
}
