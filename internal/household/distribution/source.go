// Package distribution summarises an exact distribution of decisions: means, shares
// and quantiles by any grouping. A distribution is too large to hold as a table, so
// it is walked in runs of decisions, and most columns are one number for a whole run.
package distribution

import (
	"context"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/suggest"
)

// Column is one variable over a run: Values if it varies, and otherwise Number or Text.
type Column struct {
	Number float64
	Text   string
	Values []float64
}

// At is the number at point j.
func (c *Column) At(j int) float64 {
	if c.Values != nil {
		return c.Values[j]
	}
	return c.Number
}

// Total is the column's sum under weights whose own sum is given.
func (c *Column) Total(weights []float64, sum float64) float64 {
	if c.Values != nil {
		return vecmath.Dot(weights, c.Values)
	}
	return c.Number * sum
}

// Run is some decisions of type D, with the mass of each.
type Run[D any] interface {
	Mass() []float64
	Column(k int) (Column, error)
	Decision(j int) D
}

// Parts is the most pieces in which a distribution is walked. Each is summed alone and
// the sums are joined in order, so no result depends on the number of workers.
const Parts = 8

// Variable names a column.
type Variable struct {
	Name   string
	IsText bool
	Hidden bool // left out unless asked for by name
}

// Table is a distribution as its summaries see it.
type Table struct {
	Variables []Variable
	Warnings  []string
	Err       error

	// Walk passes see the wanted columns of each run. Parts may run at once.
	Walk func(ctx context.Context, wanted []int, see func(part int, mass []float64, columns []Column)) error
}

// Walker passes see every run of a distribution. Parts may run at once.
type Walker[D any] interface {
	Runs(ctx context.Context, see func(part int, run Run[D]) error) error
}

// Source is a distribution of decisions of type D. It is never changed once made.
type Source[D any] struct {
	Variables []Variable
	Warnings  []string
	Walker[D]

	added   []func(D) float64 // the last variables
	filters []func(D) bool
	err     error
}

// With is the source with one more column.
func (s Source[D]) With(name string, f func(D) float64) Source[D] {
	switch {
	case f == nil:
		s.err = fmt.Errorf("the column %q has no function", name)
	case name == "" || name == "mass" || slices.ContainsFunc(s.Variables, func(v Variable) bool { return v.Name == name }):
		s.err = fmt.Errorf("the distribution cannot gain a column %q; give it a name of its own", name)
	}
	s.Variables, s.added = append(slices.Clip(s.Variables), Variable{Name: name}), append(slices.Clip(s.added), f)
	return s
}

// Where is the part of the source that keep accepts.
func (s Source[D]) Where(keep func(D) bool) Source[D] {
	s.filters = append(slices.Clip(s.filters), keep)
	return s
}

// massOf is a run's mass after the filters, in scratch if there are any.
func (s *Source[D]) massOf(run Run[D], scratch *[]float64) []float64 {
	if len(s.filters) == 0 {
		return run.Mass()
	}
	mass := append((*scratch)[:0], run.Mass()...)
	for j := range mass {
		for _, keep := range s.filters {
			if mass[j] != 0 && !keep(run.Decision(j)) {
				mass[j] = 0
			}
		}
	}
	*scratch = mass
	return mass
}

// Each passes see every decision that has mass. Parts may run at once.
func (s Source[D]) Each(ctx context.Context, see func(d D, mass float64)) error {
	if s.err != nil {
		return s.err
	}
	var scratch [Parts][]float64
	return s.Runs(ctx, func(part int, run Run[D]) error {
		for j, mass := range s.massOf(run, &scratch[part]) {
			if mass != 0 {
				see(run.Decision(j), mass)
			}
		}
		return nil
	})
}

// Table is the source as columns.
func (s Source[D]) Table() *Table {
	own := len(s.Variables) - len(s.added)
	walk := func(ctx context.Context, wanted []int, see func(part int, mass []float64, columns []Column)) error {
		var scratch [Parts]struct {
			mass    []float64
			columns []Column
			values  [][]float64
		}
		return s.Runs(ctx, func(part int, run Run[D]) (err error) {
			p := &scratch[part]
			if p.columns == nil {
				p.columns, p.values = make([]Column, len(wanted)), make([][]float64, len(wanted))
			}
			mass := s.massOf(run, &p.mass)
			for i, k := range wanted {
				if k < own {
					p.columns[i], err = run.Column(k)
					if err != nil {
						return err
					}
					continue
				}
				p.values[i] = append(p.values[i][:0], mass...)
				for j := range mass {
					if mass[j] != 0 {
						p.values[i][j] = s.added[k-own](run.Decision(j))
					}
				}
				p.columns[i] = Column{Values: p.values[i]}
			}
			see(part, mass, p.columns)
			return nil
		})
	}
	return &Table{Variables: s.Variables, Warnings: s.Warnings, Err: s.err, Walk: walk}
}

// find is the positions of some names.
func (t *Table) find(names []string) ([]int, error) {
	if t.Err != nil {
		return nil, t.Err
	}
	known := make([]string, len(t.Variables))
	for k, v := range t.Variables {
		known[k] = v.Name
	}
	found := make([]int, len(names))
	for i, name := range names {
		found[i] = slices.Index(known, name)
		if found[i] < 0 {
			return nil, suggest.Unknown("column", name, known)
		}
	}
	return found, nil
}
