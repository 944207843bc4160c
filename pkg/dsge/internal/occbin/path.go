package occbin

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/band"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// A stackable is one period's equations, with their entries in each regime.
type stackable struct {
	pattern band.Pattern
	entries [][]float64
}

func (s *Solver) stack(last bool) stackable {
	n := s.Rule.Size()
	var wholes []dense.Matrix
	for _, l := range s.regimes {
		today, tomorrow := l.B.Clone(), dense.New(n, n)
		if last {
			today.AddColumns(l.States, 1, l.C.Times(s.Rule.Gx.PickRows(l.Forward)))
		} else {
			tomorrow.AddColumns(l.Forward, 1, l.C)
		}
		wholes = append(wholes, dense.New(n, 3*n).AddColumns(l.States, 1, l.A).
			AddColumns(dense.Indices(n, 2*n), 1, today).AddColumns(dense.Indices(2*n, 3*n), 1, tomorrow))
	}
	result := stackable{make(band.Pattern, n), make([][]float64, len(wholes))}
	for i := range n {
		for j := range 3 * n {
			if !slices.ContainsFunc(wholes, func(m dense.Matrix) bool { return m.Row(i)[j] != 0 }) {
				continue
			}
			result.pattern[i] = append(result.pattern[i], int32(j))
			for regime, m := range wholes {
				result.entries[regime] = append(result.entries[regime], m.Row(i)[j]*s.Rule.Units[j%n])
			}
		}
	}
	return result
}

// follow is the linear path under given regimes. The periods up to the last that is
// constrained or has a shock are solved together, and the rule gives the rest. A recursion
// backward would fail where one regime by itself leaves some variable undetermined.
func (s *Solver) follow(ctx context.Context, states []float64, known dense.Matrix, regimes []int) (dense.Matrix, error) {
	n, periods := s.Rule.Size(), max(lastConstrained(regimes)+1, known.Rows, 1)
	if err := dense.Afford("the piecewise-linear path", 2*n*len(regimes)); err != nil {
		return dense.Matrix{}, err
	}
	path, forcing := dense.New(len(regimes), n), 0.0
	for t, y := range path.Slice(0, periods).Split() {
		l := s.regimes[regimes[t]]
		floats.Sub(y, s.residuals[regimes[t]])
		if t == 0 {
			l.A.AddTimes(y, -1, states)
		}
		if t < known.Rows {
			l.D.AddTimes(y, -1, known.Row(t))
		}
		for i, value := range y {
			forcing = max(forcing, math.Abs(value)*l.Scales[i])
		}
	}
	err := band.New(s.usual.pattern, s.last.pattern, periods).Factor(ctx, func(t int) ([]float64, error) {
		if t == periods-1 {
			return s.last.entries[regimes[t]], nil
		}
		return s.usual.entries[regimes[t]], nil
	}, path.Slice(0, periods).Data)
	// A system that is singular but for rounding shows by the size of its solution.
	_, singular := errors.AsType[*band.SingularError](err)
	if singular || err == nil && !(path.Size() <= 1e10*forcing) {
		err = fmt.Errorf("when %s, the equations do not determine all the variables", s.Rule.File.RegimeName(slices.Max(regimes)))
	}
	if err != nil {
		return path, err
	}
	x := make([]float64, len(states))
	for t, y := range path.Split() {
		if t < periods {
			floats.Mul(y, s.Rule.Units)
		} else {
			s.Rule.Gx.AddTimes(y, 1, x)
		}
		for k, state := range s.Rule.States {
			x[k] = y[state]
		}
	}
	return path, nil
}
