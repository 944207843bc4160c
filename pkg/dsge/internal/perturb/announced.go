package perturb

import "github.com/hearth-econ/hearth/pkg/dsge/internal/dense"

// Announcements are a rule's terms in some shocks at each lead, from 0.
type Announcements struct {
	Linear    []dense.Matrix
	WithState []dense.Matrix
	Pairs     [][]dense.Matrix // pairs[i][j], j ≤ i, takes the shock at lead j first
}

func (e *Expansion) Announce(shocks []int, leads int, incomplete bool) *Announcements {
	a := &Announcements{Linear: []dense.Matrix{e.Gu.PickColumns(shocks)}}
	for i := 1; i < leads; i++ {
		a.Linear = append(a.Linear, e.Ahead.Times(a.Linear[i-1].PickRows(e.Forward)).Scale(-1))
	}
	if e.Order == 1 {
		return a
	}
	// For news at lead i: h is its effect on the states, and z on the arguments
	// of the equations. The incomplete rule at times uses w, which forgets that
	// the news is still there tomorrow.
	m, one, zx, gxx := len(shocks), dense.Identity(len(shocks)), e.alongStates(), e.Gxx.PickRows(e.Forward)
	var h, z, w, withState []dense.Matrix
	for i, g := range a.Linear {
		h = append(h, g.PickRows(e.States))
		z = append(z, e.direction(g, e.Gx.Times(h[i])))
		if i == 0 {
			for k, shock := range shocks {
				z[0].Row(3*e.Size() + shock)[k] = 1
			}
		}
		w = append(w, z[i])
		if incomplete {
			w[i] = z[i].Clone()
		}
		tomorrow := gxx.Of(e.Hx, h[i])
		if i > 0 {
			z[i].Slice(2*e.Size(), 3*e.Size()).Add(1, a.Linear[i-1])
			tomorrow.Add(1, withState[i-1].Of(e.Hx, one))
		}
		a.WithState = append(a.WithState, e.respond(e.curvature(zx, w[i]), tomorrow))
		withState = append(withState, a.WithState[i].PickRows(e.Forward))

		a.Pairs = append(a.Pairs, make([]dense.Matrix, i+1))
		for j := range a.Pairs[i] {
			tomorrow, first := gxx.Of(h[j], h[i]), z[j]
			if i > 0 {
				tomorrow.Add(1, withState[i-1].Of(h[j], one))
			}
			if j > 0 {
				cross := withState[j-1].Of(h[i], one)
				if incomplete && j < i {
					first = w[j]
				} else {
					cross = cross.Swapped(m)
				}
				tomorrow.Add(1, cross).Add(1, a.Pairs[i-1][j-1].PickRows(e.Forward))
			}
			a.Pairs[i][j] = e.respond(e.curvature(first, z[i]), tomorrow)
		}
	}
	return a
}
