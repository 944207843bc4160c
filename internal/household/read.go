package household

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// functionAt is the policy function of one cell of a block: a table of picks, or without a family
// that of saving. It is nil if the model rules that state out.
func (w *worker) functionAt(f *family, block, cell int) (*stage.PolicyFunction, error) {
	if f != nil {
		return w.pickTable(f, cell)
	}
	if row := w.functions.rows.RowOf[block*w.Space.Size+cell]; row >= 0 {
		return &w.functions.saving[row], nil
	}
	return nil, nil
}

// ownFunction is a short cut for a model with no continuous state, whose policy functions need no mixing.
// It is nil in any other model, and for a state that is ruled out or infeasible.
func (w *worker) ownFunction(block int) *stage.PolicyFunction {
	if w.tabled() {
		return nil
	}
	row := w.functions.rows.RowOf[block]
	if row < 0 || !w.functions.saving[row].Feasible() {
		return nil
	}
	return &w.functions.saving[row]
}

// gather sets the worker's mix to the policy functions around a state. A cubic gives way to a
// line beside an infeasible state.
func (w *worker) gather(f *family, s *State) error {
	if _, err := w.gatherBy(statespace.Own, f, s); err != nil || w.mix.Feasible() {
		return err
	}
	missing, err := w.gatherBy(statespace.Linear, f, s)
	if missing >= 0 {
		return w.impossible(s.Block, missing)
	}
	return err
}

// gatherBy also returns a cell that the model rules out, or −1.
func (w *worker) gatherBy(method statespace.Method, f *family, s *State) (missing int, err error) {
	w.Space.Weigh(s, method, &w.weights)
	w.mix.Reset()
	missing = -1
	for k, cell := range w.weights.Cells[:w.weights.Count] {
		function, err := w.functionAt(f, s.Block, cell)
		if err != nil {
			return -1, err
		}
		if function == nil {
			missing = cell
		}
		w.mix.Add(function, w.weights.Weights[k])
	}
	return missing, nil
}

// reading is the policy function at a state, read at one level of cash.
type reading struct {
	spare        float64 // −Inf if the state is infeasible
	least, shift float64
	number       float64 // the value or the policy
}

// lookup is the value and the policy in one state, at one level of cash.
type lookup struct {
	functions     *agePolicies
	state         State
	cash          float64
	value, policy float64
}

// lookUp reads the tables of a block whose policy functions are alike. It is false beside a state that
// is ruled out. A household that takes an option needs its policy right after its value, and
// so one wait for memory serves both.
func (w *worker) lookUp(s *State, cash, spare float64) bool {
	r, last := w.functions, &w.lastLookup
	if last.cash == cash && last.functions == r && last.state == *s {
		return true
	}
	n := len(w.cash.Points())
	cell, share := w.cash.Cell(max(spare, 0))
	w.Space.Weigh(s, statespace.Own, &w.weights)
	rowOf, tables := r.rows.RowOf[s.Block*w.Space.Size:], r.tables[cell:]
	var lowValue, highValue, lowPolicy, highPolicy float64
	for k, at := range w.weights.Cells[:w.weights.Count] {
		row, weight := int(rowOf[at]), w.weights.Weights[k&63]
		if row < 0 {
			return false
		}
		value, policy := (*[2]float64)(tables[2*n*row:]), (*[2]float64)(tables[2*n*row+n:])
		lowValue += weight * value[0]
		highValue += weight * value[1]
		lowPolicy += weight * policy[0]
		highPolicy += weight * policy[1]
	}
	last.functions, last.state, last.cash = r, *s, cash
	last.value, last.policy = lowValue+share*(highValue-lowValue), lowPolicy+share*(highPolicy-lowPolicy)
	return true
}

// readAt reads the value or the policy. Simulations spend most of their time here.
func (w *worker) readAt(f *family, s *State, part stage.Part, cash float64) (reading, error) {
	r := w.functions
	first := r.alike[s.Block]
	if f == nil && first != nil && w.lookUp(s, cash, cash-first.Origin) {
		number := w.lastLookup.value
		if part == stage.Policy {
			number = w.lastLookup.policy
		}
		return reading{cash - first.Origin, first.Least, first.Shift, number}, nil
	}
	if err := w.gather(f, s); err != nil || !w.mix.Feasible() {
		return reading{spare: math.Inf(-1)}, err
	}
	spare := cash - w.mix.Origin
	return reading{spare, w.mix.Least, w.mix.Shift, w.mix.At(&r.Units, part, max(spare, 0))}, nil
}

func (w *worker) impossible(block, cell int) error {
	return fmt.Errorf("a household can end its period at or beside %s, which Possible rules out; allow that state, or drop the option that leads there",
		w.front.Describe(w.functions.age, w.Space.At(block*w.Space.Size+cell), true))
}

// target is the family of an option's picks, and its state with these at their first points.
func (w *worker) target(o *Option) (*family, State) {
	s := o.To
	if o.Picks == nil {
		return nil, s
	}
	for _, pick := range o.Picks.Each[:o.Picks.Count] {
		s.X[pick.Axis] = w.Axes[pick.Axis].Points[0]
	}
	return w.functions.picks.family(w.Layout, s.Block, o.Picks), s
}

// line is the value of an option as one policy function, with the marginal value if the worker
// wants it. It lasts until the next call.
func (w *worker) line(o *Option) (*stage.PolicyFunction, error) {
	if function := w.ownFunction(o.To.Block); function != nil {
		return function, nil
	}
	f, s := w.target(o)
	parts := stage.Value
	if w.withMarginal {
		parts |= stage.InverseMarginal
		if len(w.Axes) > 1 {
			if function, err := w.lineInPlane(f, &s); err != nil || function.Feasible() {
				return function, err
			}
		}
	}
	if err := w.gather(f, &s); err != nil {
		return nil, err
	}
	return w.mix.Blend(&w.blended, parts), nil
}

// plane is a block's policy functions along the last axis, mixed to one place on the others.
// Neighbouring rows lead to the same few places, so this is done once for many.
// They are filled as they are needed, and the last line is remembered.
type plane struct {
	family    *family
	state     State // with the last axis at 0
	functions []*stage.PolicyFunction
	mixed     []stage.PolicyFunction
	x         float64
	line      *stage.PolicyFunction
	blended   stage.PolicyFunction
}

type planes struct {
	list []*plane
	used int
	mix  stage.Mix
}

const mostPlanes = 64

func (ps *planes) reset() { ps.used = 0 }

func (w *worker) planeAt(f *family, s State) *plane {
	ps, last := &w.planes, len(w.Axes)-1
	s.X[last] = 0
	for _, pl := range ps.list[:ps.used] {
		if pl.state.X[0] == s.X[0] && pl.family == f && pl.state == s {
			return pl
		}
	}
	ps.used = min(ps.used+1, mostPlanes)
	if ps.used > len(ps.list) {
		count, n := len(w.Axes[last].Points), len(w.cash.Points())
		pl, memory := &plane{functions: make([]*stage.PolicyFunction, count), mixed: make([]stage.PolicyFunction, count)}, make([]float64, 2*count*n)
		for k := range pl.mixed {
			pl.mixed[k].Value, pl.mixed[k].InverseMarginal = memory[2*k*n:][:n], memory[(2*k+1)*n:][:n]
		}
		ps.list = append(ps.list, pl)
	}
	pl := ps.list[ps.used-1]
	pl.family, pl.state, pl.line = f, s, nil
	clear(pl.functions)
	return pl
}

func (w *worker) lineInPlane(f *family, s *State) (*stage.PolicyFunction, error) {
	const parts = stage.Value | stage.InverseMarginal
	last := len(w.Axes) - 1
	pl, axis := w.planeAt(f, *s), &w.Axes[last]
	if pl.line != nil && pl.x == s.X[last] {
		return pl.line, nil
	}
	var stencil numeric.Stencil
	axis.Stencil(s.X[last], statespace.Own, &stencil)
	mix := &w.planes.mix
	mix.Reset()
	for i, weight := range stencil.Weights[:stencil.Width] {
		k := stencil.First + i
		if pl.functions[k] == nil {
			at := *s
			at.X[last] = axis.Points[k]
			if _, err := w.gatherBy(statespace.Own, f, &at); err != nil {
				return nil, err
			}
			pl.functions[k] = w.mix.Blend(&pl.mixed[k], parts)
		}
		mix.Add(pl.functions[k], weight)
	}
	pl.x, pl.line = s.X[last], mix.Blend(&pl.blended, parts)
	return pl.line, nil
}
