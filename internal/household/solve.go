package household

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Solution is a solved life at constant prices. It is safe for concurrent use.
type Solution struct {
	*Problem
	policies   []Policy
	Iterations int // at an infinite horizon
}

// Policy is the solved period of an age from First to Last.
func (sol *Solution) Policy(age int) *Policy {
	if sol.Forever {
		return &sol.policies[0]
	}
	return &sol.policies[age-sol.First]
}

// Weight is the total weight of utility from an age on, and whether that depends on the state.
func (sol *Solution) Weight(age int) (weight float64, uneven bool) {
	for later := age; later <= sol.Last; later++ {
		uneven = uneven || sol.Policy(later).functions.uneven
	}
	return sol.Policy(age).functions.Scale, uneven
}

// CheckMemory refuses a problem whose solution would not fit.
func (p *Problem) CheckMemory() error {
	if p.tabled() {
		return p.checkMemory(len(p.cash.Points()), 16)
	}
	return p.checkMemory(max(len(p.Savings), len(p.Cash)), 40)
}

// Solve uses backward induction or, at an infinite horizon, repeats its step.
func (p *Problem) Solve(ctx context.Context) (*Solution, error) {
	if err := p.CheckMemory(); err != nil {
		return nil, err
	}
	sol := &Solution{Problem: p, policies: make([]Policy, p.Last-p.First+1)}
	if p.Forever {
		_, iterations, err := p.iterate(ctx, nil, 1e-9, &sol.policies[0])
		if err != nil {
			return nil, err
		}
		sol.Iterations = iterations
		sol.policies[0].functions.dropMarginals()
		return sol, nil
	}
	bar := progress.Start("Solving by age", len(sol.policies))
	defer bar.Done()
	most := 0
	for age := p.First; age <= p.Last; age++ {
		most = max(most, p.Values(age+1))
	}
	values := [2][]float64{make([]float64, most), make([]float64, most)}
	var after, marginals []float64
	for age := p.Last + 1; age >= p.First; age-- {
		policy := &Policy{functions: &agePolicies{marginals: marginals}}
		var before []float64
		if age > p.First {
			before = values[age%2][:p.Values(age)]
		}
		if err := p.Backward(ctx, age, after, before, policy); err != nil {
			return nil, err
		}
		after, marginals = before, policy.functions.dropMarginals()
		if age <= p.Last {
			*sol.Policy(age) = *policy
			bar.Add(1)
		}
	}
	return sol, nil
}

// FixedPoint repeats Backward at an infinite horizon, from a continuation value or from
// nil, until that changes by less than a relative tolerance. On failure it returns the last.
func (p *Problem) FixedPoint(ctx context.Context, start []float64, tolerance float64, policy *Policy) ([]float64, error) {
	values, _, err := p.iterate(ctx, start, tolerance, policy)
	return values, err
}

func (p *Problem) iterate(ctx context.Context, start []float64, tolerance float64, policy *Policy) (values []float64, steps int, err error) {
	const mostSteps, beforeAcceleration = 20_000, 10
	bar := progress.Start("Iterating on the policy function", 0)
	defer bar.Done()
	after, before := slices.Clone(start), make([]float64, p.Values(p.First))
	change := math.Inf(1)
	for steps = 1; steps <= mostSteps; steps++ {
		if err := p.Backward(ctx, p.First, after, before, policy); err != nil {
			return after, steps, err
		}
		if after == nil {
			after = make([]float64, len(before))
		} else {
			change = p.change(after, before, tolerance, steps == mostSteps)
		}
		if change < tolerance {
			return before, steps, nil
		}
		after, before = before, after
		if steps == beforeAcceleration && p.Accelerate {
			steps += p.accelerate(ctx, after, tolerance, policy)
		}
		bar.Add(1)
	}
	return after, mostSteps, fmt.Errorf("the policy function %w, and still changes by %.2g after %d steps; the household may be too patient for an infinite horizon, so lower Discount, or add TasteShocks if a discrete choice keeps flipping", optimize.ErrNotConverged, change, mostSteps)
}

// change is the largest relative change between two continuation values. Unless asked
// for all, it stops at the first that exceeds the tolerance.
func (p *Problem) change(a, b []float64, tolerance float64, all bool) (change float64) {
	for row := range p.Rows(p.First) {
		x, y := p.rowOf(a, row), p.rowOf(b, row)
		for j := range x.value {
			moved := math.Abs(x.marginal[j]-y.marginal[j]) / (math.Abs(y.marginal[j]) + 1e-300)
			if !p.skipValues {
				size := math.Abs(y.value[j] - y.tail[tailShift])
				if p.Curve.Degree == 0 {
					size = y.tail[tailWeight]
				}
				moved = math.Abs(x.value[j]-y.value[j]) / (size + 1e-4*math.Abs(y.tail[tailShift]) + 1e-300)
				if derivative := math.Abs(x.marginal[j]/y.marginal[j]-1) / 1000; derivative > moved && finite.Is(y.value[j]) {
					moved = derivative
				}
				if finite.Is(x.value[j]) != finite.Is(y.value[j]) {
					moved = 1
				}
			}
			if moved > change { // not NaN, which marks a point that stays infeasible
				change = moved
			}
			if change >= tolerance && !all {
				return change
			}
		}
		change = max(change, math.Abs(x.tail[tailBoundary]-y.tail[tailBoundary])/(p.Savings[len(p.Savings)-1]-p.Savings[0]))
	}
	return change
}

// accelerate moves a continuation value close to the fixed point by Anderson's method,
// and returns the steps that it took. Plain steps follow and decide whether it has
// converged, so on failure it leaves the value alone. Logarithms keep slopes positive.
func (p *Problem) accelerate(ctx context.Context, values []float64, tolerance float64, policy *Policy) (steps int) {
	var entries []int
	var units, start []float64 // a unit of 0 marks a logarithm
	n := len(p.Savings)
	for i, x := range values {
		switch j := i % p.stride(); {
		case !finite.Is(x) || x == 0 || j >= 2*n+tailBoundary:
		case j >= n && j < 2*n && x > 0:
			entries, units, start = append(entries, i), append(units, 0), append(start, math.Log(x))
		default:
			unit := math.Abs(x)
			if p.Curve.Degree == 0 {
				unit = max(unit, values[i-j+2*n+tailWeight])
			}
			entries, units, start = append(entries, i), append(units, 4*unit), append(start, x/(4*unit))
		}
	}
	input, between, output := slices.Clone(values), slices.Clone(values), slices.Clone(values)
	_, err := optimize.FixedPoint(ctx, func(x, next []float64) error {
		steps += 2 // one step alone costs less than its acceleration
		for k, i := range entries {
			input[i] = units[k] * x[k]
			if units[k] == 0 {
				input[i] = math.Exp(x[k])
			}
		}
		if err := p.Backward(ctx, p.First, input, between, policy); err != nil {
			return err
		}
		err := p.Backward(ctx, p.First, between, output, policy)
		for k, i := range entries {
			if units[k] == 0 {
				next[k] = math.Log(output[i])
			} else {
				next[k] = output[i] / units[k]
			}
		}
		return err
	}, start, optimize.Settings{Tolerance: tolerance / 4, Iterations: 150, Memory: 5})
	if err == nil {
		copy(values, output)
	}
	return steps
}
