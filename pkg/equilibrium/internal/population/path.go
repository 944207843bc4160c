package population

import (
	"context"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/work"
)

// Path is a population along a path of inputs.
type Path struct {
	Outputs    [][]float64 // by output and period
	MassAtEdge float64     // the largest in any period

	block    *Block
	start    *State
	end      *Steady
	inputs   [][]float64
	problems []*problem // by period
	settled  int        // the period from which households see the inputs of end

	totals        [][][]float64 // by period, stage and outcome, for a cohort of size 1
	entrantValues []float64
	sizes         []float64 // of the cohorts that enter from period 1-stages on
	living        []float64

	// If arrived is not nil, it receives the mass that enters each stage in the period until.
	until   int
	arrived [][]float64
}

// Simulate follows a population from a state, under inputs by period that then become those of end.
func (b *Block) Simulate(ctx context.Context, inputs [][]float64, start *State, end *Steady) (*Path, error) {
	p := &Path{block: b, start: start, end: end, inputs: inputs}
	if err := p.follow(ctx); err != nil {
		return nil, err
	}
	p.problems = nil
	return p, p.aggregate()
}

// stateProblems makes each period's problem, and finds the period from which they are all the last steady state's.
func (p *Path) stateProblems(values bool) error {
	b := p.block
	p.problems = make([]*problem, len(p.inputs))
	for t, inputs := range p.inputs {
		if slices.Equal(b.prices(inputs), b.prices(p.end.inputs)) {
			p.problems[t] = p.end.problem()
			continue
		}
		var err error
		p.problems[t], err = b.problem(inputs, 1, p.end.problem(), values)
		if err != nil {
			return fmt.Errorf("in period %d, %w", t, err)
		}
		p.settled = t + 1
	}
	return nil
}

// follow fills in the totals.
func (p *Path) follow(ctx context.Context) error {
	if err := p.stateProblems(p.block.needsValues()); err != nil {
		return err
	}
	periods, stages := len(p.inputs), p.end.problem().stages()
	p.totals, p.entrantValues = make([][][]float64, periods), make([]float64, periods)
	for t := range p.totals {
		p.totals[t] = make([][]float64, stages)
		for j := range stages {
			p.totals[t][j] = slices.Clone(p.end.totals[j])
		}
		p.entrantValues[t] = p.end.entrantValue
	}
	switch {
	case p.block.Static:
		return p.followStatic(ctx)
	case p.end.problem().Forever:
		return p.followForever(ctx)
	}
	// A cohort's life depends only on the prices that it lives through, so cohorts are solved apart.
	cohorts := p.settled + stages - 1
	if p.arrived != nil {
		cohorts = p.until + stages - 1
	}
	serial := work.WithWorkers(ctx, 1)
	return work.Each(ctx, cohorts, func(_, i int) error { return p.followCohort(serial, i+1-stages) })
}

// plan solves a cohort's problem back to period 0, or to its entry. It returns its value then, and
// the number of stages for which it has policies of its own. Later it follows the last steady state's.
func (p *Path) plan(ctx context.Context, cohort int, w *workspace) (continuation []float64, own int, err error) {
	first := max(0, -cohort)
	own = max(first, min(p.end.problem().stages(), p.settled-cohort))
	continuation = p.end.continuation[own]
	for j := own - 1; j >= first; j-- {
		problem := p.problems[cohort+j]
		w.before = resized(w.before, problem.Values(problem.age(j)))
		if err := problem.Backward(ctx, problem.age(j), continuation, w.before, w.policies[j]); err != nil {
			return nil, 0, fmt.Errorf("in period %d, %w", cohort+j, err)
		}
		continuation = w.before
		w.before, w.after = w.after, w.before
	}
	return continuation, own, nil
}

func (p *Path) followCohort(ctx context.Context, cohort int) error {
	steady := p.end.problem()
	w := borrow(steady.stages())
	defer workspaces.Put(w)
	continuation, own, err := p.plan(ctx, cohort, w)
	if err != nil {
		return err
	}
	first := max(0, -cohort)
	mass := p.start.mass[first]
	if cohort >= 0 {
		mass = p.problems[cohort].Entering()
		if p.block.needsValues() {
			p.entrantValues[cohort] = p.problems[cohort].entrantValue(continuation)
		}
	}
	for j := first; j < steady.stages() && cohort+j < len(p.inputs); j++ {
		t := cohort + j
		if p.arrived != nil && t == p.until {
			p.arrived[j] = slices.Clone(mass)
			return nil
		}
		w.next = resized(w.next, len(p.end.mass[j+1]))
		if j < own {
			err = p.problems[t].forward(ctx, w.policies[j], mass, w.next, p.problems[t].totalled, p.totals[t][j])
		} else {
			err = p.end.forward(ctx, j, mass, w.next, p.totals[t][j])
		}
		if err != nil {
			return fmt.Errorf("in period %d, %w", t, err)
		}
		mass = w.next
		w.next, w.mass = w.mass, w.next
	}
	return nil
}

// planForever solves an infinite life back to period 0, with a policy for each period before it settles.
func (p *Path) planForever(ctx context.Context, w *workspace) ([]float64, error) {
	continuation := p.end.continuation[0]
	for t := p.settled - 1; t >= 0; t-- {
		w.before = resized(w.before, len(continuation))
		if err := p.problems[t].Backward(ctx, p.problems[t].First, continuation, w.before, w.policies[t]); err != nil {
			return nil, fmt.Errorf("in period %d, %w", t, err)
		}
		continuation = w.before
		w.before, w.after = w.after, w.before
	}
	return continuation, nil
}

// policyBytes is a generous guess of the memory that a policy takes for each point.
const policyBytes = 100

func (p *Path) followForever(ctx context.Context) error {
	if err := work.CheckMemory(policyBytes * float64(p.settled) * float64(len(p.end.mass[0]))); err != nil {
		return fmt.Errorf("a path keeps every period's policy; take fewer periods or coarser grids: %w", err)
	}
	w := borrow(p.settled)
	defer workspaces.Put(w)
	if _, err := p.planForever(ctx, w); err != nil {
		return err
	}
	mass := p.start.mass[0]
	for t, problem := range p.problems {
		if p.arrived != nil && t == p.until {
			p.arrived[0] = slices.Clone(mass)
			return nil
		}
		w.next = resized(w.next, len(mass))
		var err error
		if t < p.settled {
			err = problem.forward(ctx, w.policies[t], mass, w.next, problem.totalled, p.totals[t][0])
		} else {
			err = p.end.forward(ctx, 0, mass, w.next, p.totals[t][0])
		}
		if err != nil {
			return fmt.Errorf("in period %d, %w", t, err)
		}
		mass = w.next
		w.next, w.mass = w.mass, w.next
	}
	return nil
}
