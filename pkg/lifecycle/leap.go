package lifecycle

import (
	"context"
	"math"

	"github.com/hearth-econ/hearth/pkg/optimize"
)

const stepsBeforeLeap = 10

// leap moves a stage close to the infinite horizon's by Anderson's acceleration,
// and returns the steps that it spent. Plain steps follow and decide whether the
// rules have settled, so where it fails it just leaves the stage alone.
//
// It is for smooth problems whose step costs more than the acceleration does.
// Working in logarithms keeps every worth and thrift positive.
func (s *solver) leap(ctx context.Context, st *stage) (steps int) {
	sol, m := s.sol, &s.sol.model
	if len(m.Options) > 0 || m.Floor > 0 || len(sol.draws)*len(sol.chain.Values)*len(sol.savings) < 16*sol.points {
		return 0
	}
	before, between, after := s.newStage(nil), s.newStage(nil), s.newStage(nil)
	before.shift, before.uneven = st.shift, st.uneven
	var start []float64
	var inputs, outputs []*float64
	include := func(x float64, input, output *float64) {
		if x > 0 {
			start, inputs, outputs = append(start, math.Log(x)), append(inputs, input), append(outputs, output)
		}
	}
	include(st.scale, &before.scale, &after.scale)
	for i, worth := range st.tables[0].worth {
		include(worth, &before.tables[0].worth[i], &after.tables[0].worth[i])
		include(st.tables[0].thrift[i], &before.tables[0].thrift[i], &after.tables[0].thrift[i])
	}
	_, err := optimize.FixedPoint(ctx, func(logs, next []float64) error {
		steps += 2 // one step alone costs less than its acceleration
		for i, x := range logs {
			*inputs[i] = math.Exp(x)
		}
		if err := s.step(ctx, m.Ages.First, &between, &before); err != nil {
			return err
		}
		err := s.step(ctx, m.Ages.First, &after, &between)
		for i, x := range outputs {
			next[i] = math.Log(*x)
		}
		return err
	}, start, optimize.Settings{Tolerance: 1e-9, Iterations: 150, Memory: 5})
	if err == nil {
		*st = after
	}
	return steps
}
