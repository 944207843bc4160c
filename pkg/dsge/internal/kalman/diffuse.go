package kalman

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// updateDiffuse is update while some directions of the states are unknown.
func (f *filter) updateDiffuse(t int, y []float64) (density float64, err error) {
	if !slices.ContainsFunc(y, math.IsNaN) {
		f.quiet++
	}
	size := f.states(f.diffuse).Size()
	clear(f.gains.Data)
	for i, value := range y {
		if math.IsNaN(value) {
			continue
		}
		copy(f.loadings.Row(i), f.variance.Row(i))
		if floats.Norm(f.diffuse.Row(i), 2) > 1e-8*size*max(1e-6, floats.Norm(f.Transition.Row(i), 2)) {
			density += f.findDirection(t, i, value)
			continue
		}
		if err := f.setGain(t, i); err != nil {
			return 0, err
		}
		f.addOuter(-1, f.loadings.Row(i), f.gains.Row(i))
		density += f.observe(t, i, value)
	}
	// What no observable has shown within as many periods as there are states, none ever will.
	if f.quiet > len(f.previous) && f.diffuse.Cols > 0 {
		f.diffuse, f.unseen = dense.New(len(f.mean), 0), true
	}
	return density, nil
}

func (f *filter) addOuter(factor float64, a, b []float64) {
	f.variance.View().AddProduct(factor, dense.Of(len(a), 1, a).View(), dense.Of(1, len(b), b).View())
}

// findDirection spends an observation on the unknown direction that it shows.
func (f *filter) findDirection(t, i int, value float64) float64 {
	direction, known := slices.Clone(f.diffuse.Row(i)), f.loadings.Row(i)
	length := floats.Norm(direction, 2)
	forecastVariance, innovation := length*length, value-f.mean[i]
	gain := make([]float64, len(f.mean))
	f.diffuse.AddTimes(gain, 1/forecastVariance, direction)
	floats.AddScaled(f.mean, innovation, gain)
	second := floats.AddScaledTo(make([]float64, len(gain)), known, -known[i], gain)
	f.addOuter(-1, second, gain)
	f.addOuter(-1, gain, known)
	if f.steps != nil {
		floats.Scale(1/forecastVariance, second)
		f.steps[t] = append(f.steps[t], step{i, innovation / forecastVariance, gain, second})
	}
	// A reflection turns the direction into the first column, which is then dropped.
	direction[0] += math.Copysign(length, direction[0])
	floats.Scale(1/floats.Norm(direction, 2), direction)
	for _, row := range f.diffuse.Split() {
		floats.AddScaled(row, -2*floats.Dot(row, direction), direction)
	}
	f.diffuse, f.quiet = f.diffuse.PickColumns(dense.Indices(1, f.diffuse.Cols)), 0
	return -math.Log(2*math.Pi*forecastVariance) / 2
}
