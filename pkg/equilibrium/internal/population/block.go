// Package population adds up households: their steady state, their path under a path of
// prices, their Jacobians and their welfare. It takes every backward and forward step
// from the household core.
//
// A stage is a period of life, counted from 0. A life has one stage more than it has
// ages, in which the last households die and leave their estates. An infinite life has one stage.
package population

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/work"
)

// Outputs that are no mean of an outcome.
const (
	EntrantValue     = "entrant_value"
	CohortGrowth     = "cohort_growth"
	PopulationGrowth = "population_growth"
)

// Block describes a population. Its inputs are those of Source and then, if GivenGrowth, the growth factor of cohorts.
type Block struct {
	Source  Source
	Outputs []string // outcomes, whose means are wanted, or the constants above
	Static  bool     // households expect each period's inputs to last

	GivenGrowth bool
	Births      string // the outcome that counts future entrants; may be empty
	Delay       int    // the periods after which they enter

	Tolerance float64 // of an infinite life's fixed points
}

// Source states the households' problem.
type Source interface {
	// Scaled gives a lifecycle.Household whose consumption and housing yield as much as scale times more would.
	Scaled(inputs []float64, scale float64) Model
}

// Model is a household's problem at one period's inputs.
type Model struct {
	Household    any
	RiskAversion float64
	Mortal       bool
}

// The outcomes that every forward step totals come first, in this order.
const (
	alive = iota
	atEdge
)

// outcomes lists all that a forward step totals.
func (b *Block) outcomes() []string {
	names := []string{"alive", "at_edge"}
	for _, name := range append(slices.Clone(b.Outputs), b.Births) {
		if name != "" && IsMean(name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// index is an outcome's place among the totals.
func (b *Block) index(outcome string) int { return slices.Index(b.outcomes(), outcome) }

// prices are the inputs that households see.
func (b *Block) prices(inputs []float64) []float64 {
	if b.GivenGrowth {
		return inputs[:len(inputs)-1]
	}
	return inputs
}

// problem is the core's problem, with what a population needs to know of it.
type problem struct {
	*household.Problem
	Model
	totalled []int // the core's numbers of the block's outcomes
}

// problem states the households' problem at some inputs. Without values it may keep marginal values only.
func (b *Block) problem(inputs []float64, scale float64, like *problem, values bool) (*problem, error) {
	p := &problem{}
	err := work.Guarded(func(_, _ int) (err error) {
		p.Model = b.Source.Scaled(b.prices(inputs), scale)
		var shared *household.Problem
		if like != nil {
			shared = like.Problem
		}
		p.Problem, err = household.Of(p.Household, shared)
		return err
	}, 0, 0)
	if err != nil {
		return nil, err
	}
	for _, name := range b.outcomes() {
		outcome, err := p.Outcome(name)
		if err != nil {
			return nil, err
		}
		p.totalled = append(p.totalled, outcome)
	}
	if !values {
		p.SkipValues()
	}
	return p, b.checkLife(p)
}

func (b *Block) needsValues() bool { return slices.Contains(b.Outputs, EntrantValue) }

func (b *Block) checkLife(p *problem) error {
	if !p.Forever && p.Last == 0 {
		return errors.New("they have no Ages, and so would never save; give them, as in lifecycle.Ages{First: 25, Last: 85}, or set Forever")
	}
	cohorts := b.GivenGrowth || b.Births != "" || slices.ContainsFunc(b.Outputs, func(name string) bool { return !IsMean(name) })
	if p.Forever && cohorts {
		return fmt.Errorf("households who live for ever have no cohorts, so no Growth, Births, %s, %s or %s; give them Ages",
			CohortGrowth, PopulationGrowth, EntrantValue)
	}
	return nil
}

func (p *problem) stages() int {
	if p.Forever {
		return 1
	}
	return p.Last - p.First + 2
}

// age is the core's name for a stage.
func (p *problem) age(stage int) int { return p.First + stage }

// workspace holds one worker's buffers.
type workspace struct {
	policies      []*household.Policy
	before, after []float64
	mass, next    []float64
}

var workspaces sync.Pool

// borrow takes a workspace with enough policies. Put it back in workspaces after use.
func borrow(policies int) *workspace {
	w, _ := workspaces.Get().(*workspace)
	if w == nil {
		w = &workspace{}
	}
	for len(w.policies) < policies {
		w.policies = append(w.policies, new(household.Policy))
	}
	return w
}

// resized returns a buffer of length n, whose contents are arbitrary.
func resized(buffer []float64, n int) []float64 { return slices.Grow(buffer[:0], n)[:n] }
