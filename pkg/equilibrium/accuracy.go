package equilibrium

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/newton"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// A result is in doubt beyond these.
const (
	edgeLimit      = 1e-3 // the share of households at the top of a grid
	unsettledLimit = 0.02 // the last period's distance from the steady state, as a share of the path's largest
	negligible     = 1e-4 // a relative distance that no horizon needs to close
)

// audit gathers the rows of an accuracy report, and the doubts that they raise.
type audit struct {
	tolerance float64
	rows      *frame.Builder
	doubts    []string
}

func newAudit(tolerance float64) *audit {
	return &audit{tolerance: tolerance, rows: frame.Build("measure", "value", "meaning")}
}

func (a *audit) doubt(format string, args ...any) {
	a.doubts = append(a.doubts, fmt.Sprintf(format, args...))
}

func (a *audit) raise(ctx context.Context) {
	for _, doubt := range a.doubts {
		warn.Doubt(ctx, "%s", doubt)
	}
}

func (a *audit) frame() *frame.Frame { return a.rows.Frame().Titled("Accuracy").Warned(a.doubts...) }

// gaps reports the largest size that each target and identity takes.
func (a *audit) gaps(s *Steady, what string, path func(name string) []float64) {
	g := s.graph
	for _, name := range slices.Concat(g.targets, g.identities) {
		gap, scale := largest(path(name)), g.scale(name, s.nodes)
		if slices.Contains(g.targets, name) {
			a.rows.Add(name, gap, fmt.Sprintf("%s of a target; the tolerance allows %.2g", what, a.tolerance*scale))
			if gap > a.tolerance*scale {
				a.doubt("this is no equilibrium: %s is off by %.2g", name, gap)
			}
			continue
		}
		a.rows.Add(name, gap, what+" of an identity that was not imposed")
		if gap > max(100*a.tolerance, 1e-6)*scale {
			a.doubt("the identity %s is off by %.2g; look for an error in the accounts, or a grid that is too short", name, gap)
		}
	}
}

// edge reports the largest share of households that a grid holds back.
func (a *audit) edge(s *Steady, share func(*node) float64) {
	var shares []float64
	for _, n := range s.graph.households() {
		shares = append(shares, share(n))
	}
	if len(shares) == 0 {
		return
	}
	a.rows.Add("mass_at_edge", slices.Max(shares), "largest share of households at the top of the savings grid, or outside another")
	if slices.Max(shares) > edgeLimit {
		a.doubt("%.2g%% of households reach the end of a grid, which holds them back; extend it", 100*slices.Max(shares))
	}
}

// horizon reports the variable that is furthest from having settled, given each one's distance from the last steady state.
func (a *audit) horizon(s *Steady, distance func(name string) []float64) {
	g := s.graph
	furthest, worstShare, unsettled := 0.0, unsettledLimit, ""
	for _, name := range slices.Concat(g.unknowns, g.computed) {
		if slices.Contains(g.targets, name) || slices.Contains(g.identities, name) {
			continue
		}
		path := distance(name)
		last := math.Abs(path[len(path)-1])
		relative := last / newton.Size(s.values[name])
		furthest = max(furthest, relative)
		if relative > max(negligible, 10*a.tolerance) && last > worstShare*largest(path) {
			worstShare, unsettled = last/largest(path), name
		}
	}
	a.rows.Add("distance_at_end", furthest, "largest relative distance of a variable from the last steady state, in the last period")
	if unsettled != "" {
		a.doubt("the path has not settled: in its last period %s has %.2g%% of its way to go; take more periods", unsettled, 100*worstShare)
	}
}

func largest(values []float64) (size float64) {
	for _, value := range values {
		size = max(size, math.Abs(value))
	}
	return size
}

// Accuracy says how far to trust the steady state, under the columns measure, value and meaning.
func (s *Steady) Accuracy() *frame.Frame { return s.audit().frame() }

func (s *Steady) audit() *audit {
	a := newAudit(s.graph.tolerance)
	a.gaps(s, "gap", func(name string) []float64 { return []float64{s.values[name]} })
	a.edge(s, func(n *node) float64 { return s.nodes[n].households.MassAtEdge })
	if s.runaway != "" {
		a.doubt("%s", s.runaway)
	}
	a.rows.Add("iterations", s.iterations, "steps of Broyden's method")
	return a
}

// Accuracy says how far to trust the path, under the columns measure, value and meaning.
func (p *Path) Accuracy() *frame.Frame { return p.audit().frame() }

func (p *Path) audit() *audit {
	a := newAudit(p.tolerance)
	a.gaps(p.End, "largest gap", p.level)
	a.horizon(p.End, func(name string) []float64 {
		distance := p.level(name)
		for t := range distance {
			distance[t] -= p.End.values[name]
		}
		return distance
	})
	a.edge(p.End, func(n *node) float64 {
		return max(p.nodes[n].households.MassAtEdge, p.End.nodes[n].households.MassAtEdge)
	})
	a.rows.Add("iterations", p.iterations, "steps of Newton's method")
	return a
}

// Accuracy says how far to trust the response, apart from its being linear, under the columns measure, value and meaning.
func (r *Response) Accuracy() *frame.Frame { return r.audit().frame() }

func (r *Response) audit() *audit {
	a := newAudit(max(r.steady.graph.tolerance, r.steady.graph.step))
	a.gaps(r.steady, "largest gap", r.change)
	a.horizon(r.steady, func(name string) []float64 {
		distance := r.change(name)
		for t := range distance {
			distance[t] -= r.longRun(name)
		}
		return distance
	})
	a.edge(r.steady, func(n *node) float64 { return r.steady.nodes[n].households.MassAtEdge })
	return a
}
