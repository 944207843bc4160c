package olg

import (
	"errors"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// newtonStep turns the change that a sweep asks for into nearly a Newton step.
// Away from the ends of a path, a price moves saving and work at other dates by
// amounts that depend only on the distance in time. So one trial sweep for each
// kind of unknown gives the whole Jacobian, and a Fourier transform inverts it.
type newtonStep struct {
	width, periods int
	fft            *fourier.FFT
	inverse        [][3][3]complex128 // of I − J, at each frequency
	series         []float64
	spectra        [3][]complex128
}

// newNewtonStep linearises sweep around x, which has width unknowns in each period.
func newNewtonStep(sweep func(x, next []float64) error, x []float64, width int) (*newtonStep, error) {
	n := &newtonStep{width: width, periods: len(x) / width}
	size := 4
	for size < n.periods*3/2 { // padded, so that the end of the path does not wrap round to its start
		size *= 2
	}
	n.fft, n.series, n.inverse = fourier.NewFFT(size), make([]float64, size), make([][3][3]complex128, size/2+1)
	base, moved := make([]float64, len(x)), make([]float64, len(x))
	if err := sweep(x, base); err != nil {
		return nil, err
	}
	for f := range n.inverse {
		n.inverse[f] = [3][3]complex128{{0: 1}, {1: 1}, {2: 1}}
	}
	const bump = 1e-6
	middle := n.periods / 2
	for cause := range width {
		trial := slices.Clone(x)
		trial[middle*width+cause] += bump
		if err := sweep(trial, moved); err != nil {
			return nil, err
		}
		for effect := range width {
			clear(n.series)
			for t := range n.periods {
				n.series[(t-middle+size)%size] = (moved[t*width+effect] - base[t*width+effect]) / bump
			}
			for f, response := range n.fft.Coefficients(nil, n.series) {
				n.inverse[f][effect][cause] -= response
			}
		}
	}
	for f := range n.inverse {
		if !invert(&n.inverse[f]) {
			return nil, errors.New("prices have no effect on some market")
		}
	}
	return n, nil
}

// invert replaces m with its inverse, by cofactors, unless it is singular.
func invert(m *[3][3]complex128) bool {
	var adjugate [3][3]complex128
	for i := range 3 {
		for j := range 3 {
			a, b, c, d := (i+1)%3, (i+2)%3, (j+1)%3, (j+2)%3
			adjugate[j][i] = m[a][c]*m[b][d] - m[a][d]*m[b][c]
		}
	}
	determinant := m[0][0]*adjugate[0][0] + m[0][1]*adjugate[1][0] + m[0][2]*adjugate[2][0]
	for i := range 3 {
		for j := range 3 {
			m[i][j] = adjugate[i][j] / determinant
		}
	}
	return cmplx.Abs(determinant) > 1e-6
}

// improve replaces next, the result of a sweep from x, with the Newton guess.
func (n *newtonStep) improve(x, next []float64) {
	for k := range n.width {
		clear(n.series)
		for t := range n.periods {
			n.series[t] = next[t*n.width+k] - x[t*n.width+k]
		}
		n.spectra[k] = n.fft.Coefficients(n.spectra[k], n.series)
	}
	for f := range n.inverse {
		var step [3]complex128
		for i := range n.width {
			for j := range n.width {
				step[i] += n.inverse[f][i][j] * n.spectra[j][f]
			}
		}
		for i := range n.width {
			n.spectra[i][f] = step[i]
		}
	}
	for k := range n.width {
		n.fft.Sequence(n.series, n.spectra[k])
		for t := range n.periods {
			next[t*n.width+k] = x[t*n.width+k] + n.series[t]/float64(len(n.series))
		}
	}
}
