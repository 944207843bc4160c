package chart

import (
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/output/canvas"
)

// plotArea maps a plot's values to pixels.
type plotArea struct {
	box canvas.Box
	at  func(x, y float64) canvas.Point
}

func (s *sheet) plot(p *plot, l layout, corner canvas.Point) {
	box := canvas.Box{Left: corner.X + l.left, Top: corner.Y + l.top, Right: corner.X + l.width - l.right, Bottom: corner.Y + l.height - l.bottom}
	base, side := p.axes()
	baseShare, sideShare := base.share(), side.share()
	across := func(v float64) float64 { return box.Left + baseShare(v)*(box.Right-box.Left) }
	up := func(v float64) float64 { return box.Bottom - sideShare(v)*(box.Bottom-box.Top) }
	if side.readsDownwards() {
		up = func(v float64) float64 { return box.Top + sideShare(v)*(box.Bottom-box.Top) }
	}
	area := plotArea{box, func(x, y float64) canvas.Point {
		if p.horizontal {
			x, y = y, x
		}
		return canvas.Point{X: across(x), Y: up(y)}
	}}

	for _, t := range thinned(side, (box.Bottom-box.Top)/lineHeight) {
		if !side.isCategory {
			s.segment(box.Left, up(t.at), box.Right, up(t.at), gridColour, 1, false)
		}
		lines := []string{t.label}
		if l.sideWidth > 0 {
			lines = canvas.Wrap(t.label, labelSize, l.sideWidth)
		}
		for i, line := range lines {
			s.label(line, box.Left-8, up(t.at)+lineHeight*(float64(i)-float64(len(lines)-1)/2), 1, 0)
		}
	}
	s.baseLabels(base, l, box, across)
	for i, line := range l.sideTitle {
		s.label(line, box.Left-l.sideGap-lineHeight*(float64(len(l.sideTitle)-i)-0.5), (box.Top+box.Bottom)/2, 0.5, 90)
	}
	s.marks(p, area)
	s.segment(box.Left, box.Bottom, box.Right, box.Bottom, axisColour, 1, false)
	for _, r := range p.rules {
		if r.vertical != p.horizontal {
			s.segment(across(r.at), box.Top, across(r.at), box.Bottom, axisColour, 1, true)
			s.label(r.label, across(r.at)-9, box.Top+2, 1, 90)
		} else {
			s.segment(box.Left, up(r.at), box.Right, up(r.at), axisColour, 1, true)
			s.label(r.label, box.Right-2, up(r.at)-9, 1, 0)
		}
	}
}

// readsDownwards is true of names up the side, which are read as a list.
func (a *axis) readsDownwards() bool { return a.isCategory && !a.numbered }

// thinned drops ticks evenly until at most room are left.
func thinned(a *axis, room float64) []tick {
	all := a.ticks()
	every := max(int(math.Ceil(float64(len(all))/max(room, 1))), 1)
	var kept []tick
	for i := 0; i < len(all); i += every {
		kept = append(kept, all[i])
	}
	return kept
}

func (s *sheet) baseLabels(base *axis, l layout, box canvas.Box, across func(float64) float64) {
	need := base.widestLabel() + 4
	if l.slanted {
		need = 1.5 * labelSize
	} else if l.labelWidth > 0 {
		need = 1
	}
	for _, t := range thinned(base, (box.Right-box.Left)/need) {
		x := across(t.at)
		s.segment(x, box.Bottom, x, box.Bottom+4, axisColour, 1, false)
		switch {
		case l.slanted:
			s.label(t.label, x, box.Bottom+11, 1, slantAngle)
		case l.labelWidth > 0:
			for i, line := range canvas.Wrap(t.label, labelSize, l.labelWidth) {
				s.label(line, x, box.Bottom+14+lineHeight*float64(i), 0.5, 0)
			}
		default:
			s.label(t.label, x, box.Bottom+14, 0.5, 0)
		}
	}
	for i, line := range l.baseTitle {
		s.label(line, (box.Left+box.Right)/2, box.Bottom+l.baseGap+lineHeight*(float64(i)+0.5), 0.5, 0)
	}
}

func (s *sheet) marks(p *plot, area plotArea) {
	clip := &canvas.Box{Left: area.box.Left - 5, Top: area.box.Top - 4, Right: area.box.Right + 5, Bottom: area.box.Bottom + 4}
	for _, inFront := range []bool{false, true} {
		for _, r := range p.series {
			if (r.mark == lineMark || r.mark == pointMark) != inFront {
				continue
			}
			for _, run := range r.runs() {
				s.stretchOf(p, r, area, run, clip)
			}
		}
	}
	if p.isHeatMap() {
		s.heatKey(p, area.box)
	}
}

// stretchOf draws the part of a series that lies between two gaps.
func (s *sheet) stretchOf(p *plot, r *series, area plotArea, run [2]int, clip *canvas.Box) {
	draw := func(kind canvas.Kind, points []canvas.Point, size float64) {
		s.add(canvas.Shape{Kind: kind, Points: points, Colour: r.colour, Size: size, Faint: p.faintness(r), Dashed: r.dashed, Clip: clip})
	}
	edge := func(height func(i int) float64) (points []canvas.Point) {
		for i := run[0]; i < run[1]; i++ {
			if r.steps && i > run[0] {
				points = append(points, area.at(r.x[i], height(i-1)))
			}
			points = append(points, area.at(r.x[i], height(i)))
		}
		return points
	}
	value := func(i int) float64 { return r.y[i] }
	switch {
	case r.mark == heatMark:
		s.heatCells(p, area, run)
	case r.mark == barMark || r.mark == boxMark:
		for i := run[0]; i < run[1]; i++ {
			draw(canvas.Polygon, p.barCorners(area, r, i), 0)
		}
	case r.mark == bandMark || r.mark == areaMark:
		back := edge(func(i int) float64 { return p.foot(r, i) })
		slices.Reverse(back)
		draw(canvas.Polygon, append(edge(r.head), back...), 0)
	case r.mark == pointMark:
		draw(canvas.Rings, edge(value), 3)
	case run[1]-run[0] == 1: // a value between two gaps would vanish as a line
		draw(canvas.Rings, edge(value), 1.2)
	default:
		draw(canvas.Line, edge(value), 2)
	}
}

// foot is where a filled mark starts. A logarithmic axis has no zero, so there it is the axis's end.
func (p *plot) foot(r *series, i int) float64 {
	if p.y.log && r.z[i] <= 0 {
		low, _ := p.y.ends()
		return low
	}
	return r.z[i]
}

// head is where a filled mark ends.
func (s *series) head(i int) float64 {
	if s.mark == bandMark {
		return s.y[i]
	}
	return s.z[i] + s.y[i]
}

// runs lists the stretches [from, to) of a series that have no missing value.
func (s *series) runs() (runs [][2]int) {
	from := 0
	for i := 0; i <= len(s.x); i++ {
		if i == len(s.x) || math.IsNaN(s.x[i]) || math.IsNaN(s.y[i]) || s.z != nil && math.IsNaN(s.z[i]) {
			if i > from {
				runs = append(runs, [2]int{from, i})
			}
			from = i + 1
		}
	}
	return runs
}

func (p *plot) barCorners(area plotArea, r *series, i int) []canvas.Point {
	foot, head := p.foot(r, i), r.head(i)
	if r.mark == boxMark {
		from, to := area.at(r.left[i], foot), area.at(r.right[i], head)
		gap := min(0.5, (to.X-from.X)/10)
		return canvas.Box{Left: from.X + gap, Top: to.Y, Right: to.X - gap, Bottom: from.Y}.Corners()
	}
	slot, slots := 0, 1
	if !p.stacked {
		bars := slices.DeleteFunc(slices.Clone(p.series), func(r *series) bool { return r.mark != barMark })
		slot, slots = slices.Index(bars, r), len(bars)
	}
	width := 0.76 / float64(slots)
	left := r.x[i] - 0.38 + width*float64(slot)
	right := left + 0.94*width
	return []canvas.Point{area.at(left, foot), area.at(right, foot), area.at(right, head), area.at(left, head)}
}

func (s *sheet) heatCells(p *plot, area plotArea, run [2]int) {
	ramp, low, high := p.heatScale()
	r := p.series[0]
	for i := run[0]; i < run[1]; i++ {
		from, to := area.at(r.x[i]-0.5, r.y[i]-0.5), area.at(r.x[i]+0.5, r.y[i]+0.5)
		s.add(canvas.Shape{Kind: canvas.Polygon, Colour: rampColour(ramp, (r.z[i]-low)/(high-low)),
			Points: canvas.Box{Left: from.X, Top: from.Y, Right: to.X, Bottom: to.Y}.Corners()})
	}
}

func (s *sheet) heatKey(p *plot, box canvas.Box) {
	const steps = 32
	ramp, low, high := p.heatScale()
	left, top, height := box.Right+32, box.Top+16, box.Bottom-box.Top-32
	for i := range steps {
		from := top + height*float64(i)/steps
		s.add(canvas.Shape{Kind: canvas.Polygon, Colour: rampColour(ramp, 1-float64(i)/(steps-1)),
			Points: canvas.Box{Left: left, Top: from, Right: left + 14, Bottom: from + height/steps + 0.5}.Corners()})
	}
	s.label(numberText(rounded(high, 3)), left+7, top-9, 0.5, 0)
	s.label(numberText(rounded(low, 3)), left+7, top+height+10, 0.5, 0)
	for i, line := range canvas.Wrap(p.heat.title, labelSize, height+40) {
		s.label(line, left+40+lineHeight*float64(i), top+height/2, 0.5, 90)
	}
}
