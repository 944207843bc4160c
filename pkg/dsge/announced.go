package dsge

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
)

// WithIncompleteAnnouncements returns a second-order rule with the faulty terms
// for announced shocks that Dynare's routine for varexo_det has been found to
// use. It leaves out part of how news about later periods moves tomorrow's
// variables, and exchanges two shocks in one cross term.
//
// Its error falls only with the square of the shocks, can exceed that of the
// first-order rule, and depends on how the equations are written. Use it only
// to reproduce results that were computed that way. It changes nothing at
// first order, or for shocks that last one period.
func (r *Rule) WithIncompleteAnnouncements() *Rule { return &Rule{r.source, r.expansion, true} }

// terms returns the coefficients for some shocks, and keeps the last set.
func (r *Rule) terms(shocks []int, leads int) (*perturb.Announcements, error) {
	count := r.expansion.Size() * len(shocks) * leads
	if r.expansion.Order == 2 {
		count *= len(shocks)*(leads+1)/2 + len(r.expansion.States) + 4
	}
	if count > perturb.MaxCoefficients || r.expansion.Order == 2 && leads > 400 {
		return nil, fmt.Errorf("shocks announced %d periods ahead need too many terms; use the exact Model.Path", leads)
	}
	if err := dense.Afford("the terms for announced shocks", 2*count); err != nil {
		return nil, err
	}
	r.expansion.Cache.Lock()
	defer r.expansion.Cache.Unlock()
	key := fmt.Sprint(shocks, r.incomplete)
	if key != r.expansion.Cache.Key || len(r.expansion.Cache.Terms.Linear) < leads {
		r.expansion.Cache.Key, r.expansion.Cache.Terms = key, r.expansion.Announce(shocks, leads, r.incomplete)
	}
	return r.expansion.Cache.Terms, nil
}

// Announced follows the rule from the steady state, when all the shocks become
// known in period 1. A second-order rule is applied as it stands, with no pruning.
// The terms for announcements are kept, so later calls with the same names are cheap.
func (r *Rule) Announced(shocks Shocks, periods int) (*Path, error) {
	return r.follow(shocks, periods, true)
}

// Unexpected is like [Rule.Announced], but each period's shocks come as a surprise.
func (r *Rule) Unexpected(shocks Shocks, periods int) (*Path, error) {
	return r.follow(shocks, periods, false)
}

// deviations lists the shocks that are named, with a row for each period of
// their distances from the baseline.
func (r *Rule) deviations(shocks Shocks) (named []int, u dense.Matrix) {
	length := 0
	for name, levels := range shocks {
		named, length = append(named, r.expansion.File.Find(name).Index), max(length, len(levels))
	}
	slices.Sort(named)
	u = dense.New(length, len(named))
	for k, shock := range named {
		for t, level := range shocks[r.expansion.File.Exo[shock].Name] {
			u.Row(t)[k] = level - r.expansion.SteadyState.Exo[shock]
		}
	}
	return named, u
}

func (r *Rule) follow(shocks Shocks, periods int, announced bool) (*Path, error) {
	if err := checkPeriods(periods, r.expansion.Size()); err != nil {
		return nil, err
	}
	if err := r.source.checkShocks(shocks, max(periods, 1000)); err != nil {
		return nil, err
	}
	named, u := r.deviations(shocks)
	leads := 1
	if announced {
		leads = max(1, u.Rows)
	}
	terms, err := r.terms(named, leads)
	if err != nil {
		return nil, err
	}
	levels, x := dense.New(periods+1, r.expansion.Size()), make([]float64, len(r.expansion.States))
	var products []float64
	for t := range periods {
		y := levels.Row(t + 1)
		r.expansion.Gx.AddTimes(y, 1, x)
		if r.expansion.Order == 2 {
			products = dense.Outer(products[:0], x, x)
			r.expansion.Gxx.AddTimes(y, 0.5, products)
			dense.Of(1, len(y), y).Add(0.5, dense.Of(1, len(y), r.expansion.Risk))
		}
		for i := range min(leads, u.Rows-t) {
			news := u.Row(t + i)
			terms.Linear[i].AddTimes(y, 1, news)
			if r.expansion.Order == 1 {
				continue
			}
			products = dense.Outer(products[:0], x, news)
			terms.WithState[i].AddTimes(y, 1, products)
			for j, pair := range terms.Pairs[i] {
				weight := 1.0
				if j == i {
					weight = 0.5
				}
				products = dense.Outer(products[:0], u.Row(t+j), news)
				pair.AddTimes(y, weight, products)
			}
		}
		for k, state := range r.expansion.States {
			x[k] = y[state]
		}
	}
	return r.path(levels)
}

// path turns deviations from the steady state into a path, if they stayed finite.
func (r *Rule) path(deviations dense.Matrix) (*Path, error) {
	for t := range deviations.Rows {
		i, size := dense.Largest(deviations.Row(t))
		if !(size < 1e100) {
			return nil, fmt.Errorf("the simulation explodes: %s is %.3g in period %d; use smaller shocks, pruning or the first-order rule",
				r.expansion.Name(i, 0), deviations.Row(t)[i], t)
		}
		deviations.Slice(t, t+1).Add(1, dense.Of(1, len(r.expansion.Steady), r.expansion.Steady))
	}
	return &Path{Residual: math.NaN(), source: r.source, levels: deviations}, nil
}
