package files

import (
	"fmt"
	"io"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"

	"github.com/hearth-econ/hearth/internal/output/canvas"
)

// writePDF draws on one page of the picture's size, a point to a pixel. The
// embedded font has the widths of Helvetica, which the SVG asks for.
func writePDF(w io.Writer, picture *canvas.Picture) error {
	pdf := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: picture.Width, Ht: picture.Height}})
	pdf.SetCatalogSort(true) // with the fixed dates, one chart is always the same bytes
	pdf.SetCreationDate(time.Unix(0, 0).UTC())
	pdf.SetModificationDate(time.Unix(0, 0).UTC())
	pdf.AddUTF8FontFromBytes("sans", "", liberationsansregular.TTF)
	pdf.AddUTF8FontFromBytes("sans", "B", liberationsansbold.TTF)
	pdf.AddPage()
	pdf.SetLineJoinStyle("round")
	for _, shape := range picture.Shapes {
		for _, c := range shape.Text {
			if 0x530 <= c && c < 0x1D00 || c >= 0x2700 {
				return fmt.Errorf("the PDF font has Latin, Greek and Cyrillic letters, but not %q in %q; change the text, or write SVG", c, brief(shape.Text))
			}
		}
		if len(shape.Points) == 0 {
			continue
		}
		if b := shape.Clip; b != nil {
			pdf.ClipRect(b.Left, b.Top, b.Right-b.Left, b.Bottom-b.Top, false)
		}
		drawShape(pdf, shape)
		if shape.Clip != nil {
			pdf.ClipEnd()
		}
	}
	pdf.SetTitle(picture.Title, true)
	return pdf.Output(w)
}

// drawShape sets every part of the state that it uses, since the end of a clip resets it.
func drawShape(pdf *fpdf.Fpdf, s canvas.Shape) {
	r, g, b := s.RGB()
	red, green, blue := int(r), int(g), int(b)
	pdf.SetDrawColor(red, green, blue)
	pdf.SetFillColor(red, green, blue)
	pdf.SetTextColor(red, green, blue)
	pdf.SetAlpha(1-s.Faint, "Normal")
	var dashes []float64
	if s.Dashed {
		dashes = []float64{6, 4}
	}
	pdf.SetDashPattern(dashes, 0)
	trace := func(paint string) {
		pdf.MoveTo(s.Points[0].X, s.Points[0].Y)
		for _, p := range s.Points[1:] {
			pdf.LineTo(p.X, p.Y)
		}
		pdf.DrawPath(paint)
	}
	switch s.Kind {
	case canvas.Line:
		pdf.SetLineWidth(s.Size)
		trace("D")
	case canvas.Polygon:
		trace("F")
	case canvas.Rings:
		pdf.SetLineWidth(canvas.RingWidth)
		for _, p := range s.Points {
			pdf.Circle(p.X, p.Y, s.Size, "D")
		}
	case canvas.Text:
		style, at := "", s.Points[0]
		if s.Bold {
			style = "B"
		}
		pdf.SetFont("sans", style, s.Size)
		pdf.TransformBegin()
		pdf.TransformRotate(s.Angle, at.X, at.Y)
		pdf.Text(at.X-s.Anchor*pdf.GetStringWidth(s.Text), at.Y+0.35*s.Size, s.Text)
		pdf.TransformEnd()
	}
}
