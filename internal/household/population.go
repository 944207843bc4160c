package household

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Step is some mass that enters a period.
type Step struct {
	*Policy
	Age  int // at an infinite horizon, First plus the periods that have passed
	Mass []float64

	Alive, AtEdge float64 // the mass that chooses, and the part of it at an edge of a grid
}

func (s *Step) forward(ctx context.Context, next []float64) error {
	var totals [2]float64
	err := s.Forward(ctx, s.Mass, next, []int{Alive, AtEdge}, totals[:])
	s.Alive, s.AtEdge = totals[0], totals[1]
	return err
}

// Follow moves entrants through at most some periods each, or to the last age if that is 0.
func (sol *Solution) Follow(ctx context.Context, entrants []Entrant, periods int, immortal bool) ([]Step, error) {
	byAge := map[int][]Entrant{}
	var ages []int
	for _, e := range entrants {
		if byAge[e.Age] == nil {
			ages = append(ages, e.Age)
		}
		byAge[e.Age] = append(byAge[e.Age], e)
	}
	slices.Sort(ages)
	cohorts := [][]int{ages} // those who stop at the same age move together
	if periods > 0 {
		cohorts = slices.Collect(slices.Chunk(ages, 1))
	}
	lastAge := func(first int) int {
		if periods > 0 && (sol.Forever || first+periods <= sol.Last) {
			return first + periods - 1
		}
		return sol.Last
	}
	points, most, count := 0.0, 0.0, 0
	for _, cohort := range cohorts {
		for age := cohort[0]; age <= lastAge(cohort[0]); age++ {
			size := float64(sol.Policy(age).PointsAfter())
			points, most, count = points+size, max(most, size), count+1
		}
	}
	if err := checkMasses(points + mostParts*most); err != nil {
		return nil, err
	}
	bar := progress.Start("Moving the distribution", count)
	defer bar.Done()
	var steps []Step
	for _, cohort := range cohorts {
		var mass []float64
		for age := cohort[0]; age <= lastAge(cohort[0]); age++ {
			from, policy := len(steps), *sol.Policy(age)
			if mass != nil {
				policy.immortal = immortal
				steps = append(steps, Step{Policy: &policy, Age: age, Mass: mass})
			}
			if slices.Contains(cohort, age) {
				steps = append(steps, Step{Policy: policy.EnteredBy(byAge[age]), Age: age, Mass: shares(byAge[age])})
			}
			mass = nil
			for i := from; i < len(steps); i++ {
				next := make([]float64, policy.PointsAfter())
				if err := steps[i].forward(ctx, next); err != nil {
					return nil, err
				}
				vecmath.AddScaled(next[:len(mass)], 1, mass)
				mass = next
			}
			bar.Add(1)
		}
	}
	return steps, nil
}

func checkMasses(points float64) error {
	if points < 1<<21 {
		return nil
	}
	if err := work.CheckMemory(8 * points); err != nil {
		return fmt.Errorf("the distribution has %.3g points: %w; use smaller grids, or fewer periods", points, err)
	}
	return nil
}

// LongRun is the stationary population of an infinite life, in which entrants replace the dead.
func (sol *Solution) LongRun(ctx context.Context, entrants []Entrant, immortal bool) ([]Step, error) {
	policy := *sol.Policy(sol.First)
	policy.immortal = immortal
	newborn := Step{Policy: policy.EnteredBy(entrants), Age: sol.First, Mass: shares(entrants)}
	born := make([]float64, policy.PointsAfter())
	if err := newborn.forward(ctx, born); err != nil {
		return nil, err
	}
	mass, err := policy.settle(ctx, born, born, 1e-12)
	if err != nil {
		return nil, err
	}
	policy.kept = nil
	survivors := Step{Policy: &policy, Age: sol.First, Mass: mass}
	if err := survivors.forward(ctx, nil); err != nil {
		return nil, err
	}
	deaths := 1 - survivors.Alive
	if deaths < 1e-12 {
		return []Step{survivors}, nil
	}
	vecmath.Affine(newborn.Mass, 0, deaths/newborn.Alive, newborn.Mass)
	return []Step{survivors, newborn}, newborn.forward(ctx, nil)
}

// Stationary is the mass that Forward leaves unchanged when entrants replace the dead.
// It iterates from start, or from the entrants, until the total change is under the
// tolerance. On failure it returns the last mass.
func (policy *Policy) Stationary(ctx context.Context, start []float64, tolerance float64) ([]float64, error) {
	born := make([]float64, policy.PointsAfter())
	if err := policy.Newborn().Forward(ctx, policy.problem.Entering(), born, nil, nil); err != nil {
		return nil, err
	}
	if start == nil {
		start = born
	}
	return policy.settle(ctx, start, born, tolerance)
}

func (policy *Policy) settle(ctx context.Context, start, born []float64, tolerance float64) ([]float64, error) {
	const mostSteps, stay = 100_000, 0.05 // staying put now and then damps any cycle
	if !policy.problem.Forever {
		return nil, errors.New("only a life that runs Forever has a stationary distribution")
	}
	if err := policy.Keep(ctx); err != nil {
		return nil, err
	}
	bar := progress.Start("Iterating on the distribution", 0)
	defer bar.Done()
	mass, next, births := slices.Clone(start), make([]float64, len(start)), vecmath.Sum(born)
	vecmath.Affine(mass, 0, 1/vecmath.Sum(mass), mass)
	for step := 1; step <= mostSteps; step++ {
		if err := policy.Forward(ctx, mass, next, nil, nil); err != nil {
			return mass, err
		}
		total := vecmath.Sum(next)
		if deaths := 1 - total; deaths > 1e-13 && births > 0 {
			vecmath.AddScaled(next, deaths/births, born)
			total = 1
		}
		vecmath.Affine(next, 0, (1-stay)/total, next)
		vecmath.AddScaled(next, stay, mass)
		mass, next = next, mass
		if step%8 != 0 {
			continue
		}
		change := 0.0
		for i, x := range mass {
			change += math.Abs(x - next[i])
		}
		if err := ctx.Err(); err != nil || change < tolerance {
			return mass, err
		}
		bar.Add(8)
	}
	return mass, fmt.Errorf("the distribution %w in %d periods; Discount times Return may be too close to 1", optimize.ErrNotConverged, mostSteps)
}

// Ergodic is the stationary distribution of households that never die, from equal mass
// on every feasible point. It is not unique if some of it never reaches the rest.
func (sol *Solution) Ergodic(ctx context.Context) (step Step, unique bool, err error) {
	policy, n := *sol.Policy(sol.First), len(sol.Savings)
	start := make([]float64, policy.PointsAfter())
	if err := policy.Keep(ctx); err != nil {
		return step, false, err
	}
	vecmath.Fill(start, 1)
	for _, a := range policy.kept.arrivals {
		for _, l := range a.links {
			for _, j := range a.stranded {
				start[int(l.row)*n+j] = 0
			}
		}
	}
	if vecmath.Sum(start) == 0 {
		return step, false, errors.New("no household can afford anything for ever; give the model a Floor, or a tighter borrowing limit")
	}
	mass, err := policy.settle(ctx, start, nil, 1e-12)
	if err != nil {
		return step, false, err
	}
	// The fullest point is one that households return to. Mark all that can reach it.
	reaches, next := make([]float64, len(mass)), start
	reaches[slices.Index(mass, slices.Max(mass))] = 1
	for grew := true; grew && vecmath.Dot(mass, reaches) < 1-1e-6; {
		policy.kept.expect(reaches, next)
		grew = false
		for i, x := range next {
			if x > 1e-12 && reaches[i] == 0 {
				reaches[i], grew = 1, true
			}
		}
	}
	policy.kept = nil
	step = Step{Policy: &policy, Age: sol.First, Mass: mass}
	return step, vecmath.Dot(mass, reaches) >= 1-1e-6, step.forward(ctx, nil)
}
