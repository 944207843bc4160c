package dsge

import (
	"fmt"
	"math"
	"slices"
)

// announcements are a rule's terms in some shocks at each lead, from 0.
type announcements struct {
	linear    []matrix
	withState []matrix
	pairs     [][]matrix // pairs[i][j], j ≤ i, takes the shock at lead j first
}

// WithIncompleteAnnouncements returns a second-order rule with the faulty terms
// for announced shocks that Dynare's routine for varexo_det has been found to
// use. It leaves out part of how news about later periods moves tomorrow's
// variables, and exchanges two shocks in one cross term.
//
// Its error falls only with the square of the shocks, can exceed that of the
// first-order rule, and depends on how the equations are written. Use it only
// to reproduce results that were computed that way. It changes nothing at
// first order, or for shocks that last one period.
func (r *Rule) WithIncompleteAnnouncements() *Rule { return &Rule{r.expansion, true} }

func (e *expansion) announce(shocks []int, leads int, incomplete bool) *announcements {
	a := &announcements{linear: []matrix{e.gu.pickColumns(shocks)}}
	for i := 1; i < leads; i++ {
		a.linear = append(a.linear, e.ahead.times(a.linear[i-1].pickRows(e.forward)).scale(-1))
	}
	if e.order == 1 {
		return a
	}
	// For news at lead i: h is its effect on the states, and z on the arguments
	// of the equations. The incomplete rule at times uses w, which forgets that
	// the news is still there tomorrow.
	m, one, zx, gxx := len(shocks), identity(len(shocks)), e.alongStates(), e.gxx.pickRows(e.forward)
	var h, z, w, withState []matrix
	for i, g := range a.linear {
		h = append(h, g.pickRows(e.states))
		z = append(z, e.direction(g, e.gx.times(h[i])))
		if i == 0 {
			for k, shock := range shocks {
				z[0].row(3*e.size() + shock)[k] = 1
			}
		}
		if w = append(w, z[i]); incomplete {
			w[i] = z[i].clone()
		}
		tomorrow := gxx.of(e.hx, h[i])
		if i > 0 {
			z[i].slice(2*e.size(), 3*e.size()).add(1, a.linear[i-1])
			tomorrow.add(1, withState[i-1].of(e.hx, one))
		}
		a.withState = append(a.withState, e.respond(e.curvature(zx, w[i]), tomorrow))
		withState = append(withState, a.withState[i].pickRows(e.forward))

		a.pairs = append(a.pairs, make([]matrix, i+1))
		for j := range a.pairs[i] {
			tomorrow, first := gxx.of(h[j], h[i]), z[j]
			if i > 0 {
				tomorrow.add(1, withState[i-1].of(h[j], one))
			}
			if j > 0 {
				cross := withState[j-1].of(h[i], one)
				if incomplete && j < i {
					first = w[j]
				} else {
					cross = cross.swapped(m)
				}
				tomorrow.add(1, cross).add(1, a.pairs[i-1][j-1].pickRows(e.forward))
			}
			a.pairs[i][j] = e.respond(e.curvature(first, z[i]), tomorrow)
		}
	}
	return a
}

// terms returns the coefficients for some shocks, and keeps the last set.
func (r *Rule) terms(shocks []int, leads int) (*announcements, error) {
	count := r.size() * len(shocks) * leads
	if r.order == 2 {
		count *= len(shocks)*(leads+1)/2 + len(r.states) + 4
	}
	if count > maxCoefficients || r.order == 2 && leads > 400 {
		return nil, fmt.Errorf("shocks announced %d periods ahead need too many terms; use the exact Model.Path", leads)
	}
	r.cache.Lock()
	defer r.cache.Unlock()
	if key := fmt.Sprint(shocks, r.incomplete); key != r.cache.key || len(r.cache.terms.linear) < leads {
		r.cache.key, r.cache.terms = key, r.announce(shocks, leads, r.incomplete)
	}
	return r.cache.terms, nil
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
func (r *Rule) deviations(shocks Shocks) (named []int, u matrix) {
	length := 0
	for name, levels := range shocks {
		named, length = append(named, r.file.Find(name).Index), max(length, len(levels))
	}
	slices.Sort(named)
	u = newMatrix(length, len(named))
	for k, shock := range named {
		for t, level := range shocks[r.file.Exo[shock].Name] {
			u.row(t)[k] = level - r.rest.exo[shock]
		}
	}
	return named, u
}

func (r *Rule) follow(shocks Shocks, periods int, announced bool) (*Path, error) {
	if err := checkPeriods(periods, r.size()); err != nil {
		return nil, err
	}
	if err := r.source.checkShocks(shocks, max(periods, 1000)); err != nil {
		return nil, err
	}
	named, u := r.deviations(shocks)
	leads := 1
	if announced {
		leads = max(1, u.rows)
	}
	terms, err := r.terms(named, leads)
	if err != nil {
		return nil, err
	}
	levels, x := newMatrix(periods+1, r.size()), make([]float64, len(r.states))
	var products []float64
	for t := range periods {
		y := levels.row(t + 1)
		r.gx.addTimes(y, 1, x)
		if r.order == 2 {
			products = outer(products[:0], x, x)
			r.gxx.addTimes(y, 0.5, products)
			matrix{1, len(y), y}.add(0.5, matrix{1, len(y), r.risk})
		}
		for i := range min(leads, u.rows-t) {
			news := u.row(t + i)
			if terms.linear[i].addTimes(y, 1, news); r.order == 1 {
				continue
			}
			products = outer(products[:0], x, news)
			terms.withState[i].addTimes(y, 1, products)
			for j, pair := range terms.pairs[i] {
				weight := 1.0
				if j == i {
					weight = 0.5
				}
				products = outer(products[:0], u.row(t+j), news)
				pair.addTimes(y, weight, products)
			}
		}
		for k, state := range r.states {
			x[k] = y[state]
		}
	}
	return r.path(levels)
}

// path turns deviations from the steady state into a path, if they stayed finite.
func (r *Rule) path(deviations matrix) (*Path, error) {
	for t := range deviations.rows {
		if i, size := largest(deviations.row(t)); !(size < 1e100) {
			return nil, fmt.Errorf("the simulation explodes: %s is %.3g in period %d; use smaller shocks, pruning or the first-order rule",
				r.name(i, 0), deviations.row(t)[i], t)
		}
		deviations.slice(t, t+1).add(1, matrix{1, len(r.steady), r.steady})
	}
	return &Path{Residual: math.NaN(), source: r.source, levels: deviations}, nil
}
