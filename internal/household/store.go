package household

import (
	"errors"
	"slices"

	"github.com/hearth-econ/hearth/internal/household/stage"
)

// Stored is a solution as plain data. Tables of picks are left out, and solved again when needed.
type Stored struct {
	Ages       []StoredAge
	Iterations int
}

// StoredAge is the policy functions of one age.
type StoredAge struct {
	Scale              float64
	Uneven, EqualShift bool
	Functions          []stage.PolicyFunction
	Tables             []float64 // the values and choices of those that are tables
}

// Store shares the solution's memory.
func (sol *Solution) Store() Stored {
	stored := Stored{Iterations: sol.Iterations}
	for _, policy := range sol.policies {
		r := policy.functions
		age := StoredAge{r.Scale, r.uneven, r.equalShift, slices.Clone(r.saving), r.tables}
		for row := range age.Functions {
			function := &age.Functions[row]
			function.InverseMarginal = nil
			if sol.tabled() {
				function.Value, function.Policy = nil, nil
			}
		}
		stored.Ages = append(stored.Ages, age)
	}
	return stored
}

// Restore is the solution that was stored for this problem.
func (p *Problem) Restore(stored Stored) (*Solution, error) {
	misfit := errors.New("the stored policy functions belong to a model of another size")
	if len(stored.Ages) != p.Last-p.First+1 {
		return nil, misfit
	}
	sol := &Solution{Problem: p, Iterations: stored.Iterations}
	for t, age := range stored.Ages {
		r := &agePolicies{
			Units: stage.Units{Curve: p.Curve, Cash: p.cash, Scale: age.Scale},
			age:   p.First + t, rows: p.rowsAt(p.First + t), saving: age.Functions, uneven: age.Uneven, equalShift: age.EqualShift,
		}
		if len(r.saving) != len(r.rows.Cells) || p.tabled() && len(age.Tables) != 2*len(r.saving)*len(p.CashGrid()) {
			return nil, misfit
		}
		if p.tabled() {
			r.tables = age.Tables
			r.linkTables()
		}
		r.resetPicks()
		r.findAlike(p.Layout)
		sol.policies = append(sol.policies, Policy{problem: p, functions: r})
	}
	return sol, nil
}
