package canvas

import (
	"encoding/xml"
	"fmt"
	"strings"
)

// SVG writes the picture as a document that stands alone.
func (p *Picture) SVG() string {
	var out strings.Builder
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" font-family="Helvetica,Arial,sans-serif">`, p.Width, p.Height)
	fmt.Fprintf(&out, `<title>%s</title><rect width="100%%" height="100%%" fill="#fff"/>`, escaped(p.Title))
	clips := map[*Box]int{}
	for _, s := range p.Shapes {
		var common string
		if s.Faint > 0 {
			common = fmt.Sprintf(` opacity="%.2f"`, 1-s.Faint)
		}
		if b := s.Clip; b != nil {
			if clips[b] == 0 {
				clips[b] = len(clips) + 1
				fmt.Fprintf(&out, `<clipPath id="c%d"><polygon points="%s"/></clipPath>`, clips[b], coordinates(b.Corners()))
			}
			common += fmt.Sprintf(` clip-path="url(#c%d)"`, clips[b])
		}
		s.writeSVG(&out, common)
		out.WriteByte('\n')
	}
	out.WriteString("</svg>\n")
	return out.String()
}

func (s Shape) writeSVG(out *strings.Builder, common string) {
	switch s.Kind {
	case Line:
		if s.Dashed {
			common += ` stroke-dasharray="6 4"`
		}
		fmt.Fprintf(out, `<polyline points="%s" fill="none" stroke="%s" stroke-width="%g" stroke-linejoin="round"%s/>`, coordinates(s.Points), s.Colour, s.Size, common)
	case Polygon:
		fmt.Fprintf(out, `<polygon points="%s" fill="%s"%s/>`, coordinates(s.Points), s.Colour, common)
	case Rings:
		fmt.Fprintf(out, `<g fill="none" stroke="%s" stroke-width="%g"%s>`, s.Colour, RingWidth, common)
		for _, p := range s.Points {
			fmt.Fprintf(out, `<circle cx="%.1f" cy="%.1f" r="%g"/>`, p.X, p.Y, s.Size)
		}
		out.WriteString("</g>")
	case Text:
		at := s.Points[0]
		if s.Bold {
			common += ` font-weight="bold"`
		}
		if s.Angle != 0 {
			common += fmt.Sprintf(` transform="rotate(%g %.1f %.1f)"`, -s.Angle, at.X, at.Y)
		}
		anchor := [...]string{"start", "middle", "end"}[int(2*s.Anchor)]
		fmt.Fprintf(out, `<text x="%.1f" y="%.1f" dy=".35em" font-size="%g" fill="%s" text-anchor="%s"%s>%s</text>`,
			at.X, at.Y, s.Size, s.Colour, anchor, common, escaped(s.Text))
	}
}

func coordinates(points []Point) string {
	var text []byte
	for _, p := range points {
		text = fmt.Appendf(text, "%.1f,%.1f ", p.X, p.Y)
	}
	return strings.TrimSpace(string(text))
}

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder cannot fail
	return out.String()
}
