package chart

import (
	"fmt"
	"math"
)

// palette starts with Okabe and Ito's colours, which stay distinct under colour
// blindness. Their black and yellow are left out: each vanishes on one theme.
var palette = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c8c8c", "#7e62c9"}

// Ramps as red, green and blue: viridis for amounts, blue to vermilion through
// white for signed values.
var (
	amountRamp = [][3]float64{{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}
	signedRamp = [][3]float64{{0, 90, 160}, {120, 180, 220}, {245, 245, 245}, {240, 165, 110}, {190, 70, 0}}
)

// rampColour is the colour a share of the way along a ramp.
func rampColour(ramp [][3]float64, share float64) string {
	position := share * float64(len(ramp)-1)
	i := max(min(int(position), len(ramp)-2), 0)
	colour := "#"
	for channel := range 3 {
		colour += fmt.Sprintf("%02x", int(math.Round(ramp[i][channel]+(position-float64(i))*(ramp[i+1][channel]-ramp[i][channel]))))
	}
	return colour
}

// seriesColour is the colour of the i-th of n named series. More than the
// palette holds are shaded in order, so that no two share a colour.
func seriesColour(i, n int) string {
	if n <= len(palette) {
		return palette[i]
	}
	return rampColour(amountRamp, 0.15+0.8*float64(i)/float64(n-1))
}

// heatScale centres the colours on zero where values have both signs.
func (p *plot) heatScale() (ramp [][3]float64, low, high float64) {
	low, high = p.heat.least, p.heat.most
	switch {
	case low < 0 && high > 0:
		return signedRamp, -max(-low, high), max(-low, high)
	case low == high:
		return amountRamp, low, high + max(1, math.Abs(high))
	}
	return amountRamp, low, high
}
