package household

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/hearth-econ/hearth/internal/household/stage"
)

// family is the solved choice of a continuous state, for all the households that
// face it on equal terms: movers differ only in their cash. It has a table for each
// cell of the other states, made when first needed.
type family struct {
	Pick
	block, schedule int
	first           int     // the axis of the pick before, or −1
	next            *family // the pick after; nil for saving
	tables          []atomic.Pointer[stage.PolicyFunction]
}

type familyKey struct {
	block int
	picks Picks
}

// pickCache keeps families up to a size. Past that they are solved anew at each use.
type pickCache struct {
	mutex     sync.RWMutex
	families  map[familyKey]*family
	scheduled atomic.Pointer[[]*family] // by schedule
	room      int
}

func (c *pickCache) reset(bytes int) {
	clear(c.families)
	c.scheduled.Store(nil)
	c.room = bytes
}

func newFamily(l *Layout, block int, picks *Picks) (f *family) {
	for k := picks.Count - 1; k >= 0; k-- {
		f = &family{Pick: picks.Each[k], block: block, schedule: picks.Schedule, first: -1, next: f, tables: make([]atomic.Pointer[stage.PolicyFunction], l.Space.Size)}
		if k > 0 {
			f.first = picks.Each[0].Axis
		}
	}
	return f
}

func (c *pickCache) family(l *Layout, block int, picks *Picks) *family {
	if picks.Schedule != 0 {
		return c.scheduledFamily(l, block, picks)
	}
	key := familyKey{block, *picks}
	c.mutex.RLock()
	f := c.families[key]
	c.mutex.RUnlock()
	if f != nil {
		return f
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	f = c.families[key]
	if f != nil {
		return f
	}
	f = newFamily(l, block, picks)
	tables := min(l.Space.Size/len(l.Axes[f.Axis].Points), 4)
	if f.next != nil {
		tables = l.Space.Size / len(l.Axes[f.next.Axis].Points)
	}
	c.room -= 24*len(l.cash.Points())*tables + 16*l.Space.Size
	if c.room >= 0 {
		if c.families == nil {
			c.families = map[familyKey]*family{}
		}
		c.families[key] = f
	}
	return f
}

// scheduledFamily takes no lock once it knows the family, since simulations ask at every decision.
func (c *pickCache) scheduledFamily(l *Layout, block int, picks *Picks) *family {
	find := func() (known []*family, f *family) {
		if list := c.scheduled.Load(); list != nil {
			known = *list
		}
		if picks.Schedule < len(known) {
			f = known[picks.Schedule]
		}
		return known, f
	}
	if _, f := find(); f != nil {
		return f
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	known, f := find()
	if f == nil {
		longer := make([]*family, max(len(known), picks.Schedule+1))
		copy(longer, known)
		f = newFamily(l, block, picks)
		longer[picks.Schedule] = f
		c.scheduled.Store(&longer)
	}
	return f
}

// picking is a worker's scratch space for picks, with a level for each of the two.
type picking struct {
	levels [2]pickLevel
	spare  []stage.PolicyFunction // unused tables, made several at a time
}

type pickLevel struct {
	picker  stage.Picker
	problem stage.PickProblem
	mixed   []stage.PolicyFunction // the policy functions along the axis, for a state between grid points
	point   stage.PolicyFunction

	family  *family
	state   State
	failure error
}

func (w *worker) levelOf(f *family) *pickLevel { return &w.picking.levels[min(f.first+1, 1)] }

// pose sets the bounds and the outlay of a pick in a state.
func (w *worker) pose(f *family, s *State) *pickLevel {
	level, axis := w.levelOf(f), &w.Axes[f.Axis]
	level.family, level.state, level.failure = f, *s, nil
	level.picker.Units, level.picker.SmoothCash = w.functions.Units, w.smoothCash
	p := &level.problem
	if p.Outlay == nil {
		p.Outlay = func(x float64) float64 { return w.outlay(level, x) }
	}
	p.Axis, p.Irregular = axis, f.schedule != 0
	if p.Irregular {
		p.Low, p.High = stage.Range(func(x float64) bool { return !math.IsInf(w.outlay(level, x), 1) }, axis.Points)
		return level
	}
	low, high := axis.Ends()
	p.Low, p.High = max(low, f.Low), min(high, f.High)
	if f.first >= 0 && !math.IsInf(f.HighPerUnit, 1) {
		p.High = min(p.High, f.HighPerUnit*s.X[f.first])
	}
	return level
}

func (w *worker) outlay(level *pickLevel, x float64) float64 {
	f := level.family
	if f.schedule == 0 {
		return f.Price * x
	}
	level.state.X[f.Axis] = x
	outlay, err := w.front.Outlay(w.functions.age, f.schedule, level.state)
	if err != nil {
		level.failure = err
		return math.Inf(1)
	}
	return outlay
}

// along lists the policy functions that a pick needs: those between its bounds, and their
// neighbours, which alone may be missing.
func (level *pickLevel) along(function func(k int, needed bool) (*stage.PolicyFunction, error)) (err error) {
	p := &level.problem
	points := p.Axis.Points
	p.Functions = stage.Resized(p.Functions, len(points))
	clear(p.Functions)
	within := func(k, reach int) bool {
		return (k+reach >= len(points) || points[k+reach] > p.Low) && (k-reach < 0 || points[k-reach] < p.High)
	}
	for k := range points {
		if within(k, 3) {
			p.Functions[k], err = function(k, within(k, 1))
			if err != nil {
				return err
			}
		}
	}
	return nil
}

var noPick = &stage.PolicyFunction{Origin: math.Inf(1)}

// pickTable solves a pick at every point of cash, in one cell. Two workers may both
// do so, and get the same table.
func (w *worker) pickTable(f *family, cell int) (*stage.PolicyFunction, error) {
	if table := f.tables[cell].Load(); table != nil {
		return table, nil
	}
	s := w.Space.At(f.block*w.Space.Size + cell)
	level, table := w.pose(f, &s), noPick
	if level.problem.Low <= level.problem.High {
		err := level.along(func(k int, needed bool) (*stage.PolicyFunction, error) {
			at := cell + k*level.problem.Axis.Stride
			function, err := w.functionAt(f.next, f.block, at)
			if err == nil && function == nil && needed {
				err = w.impossible(f.block, at)
			}
			return function, err
		})
		if err != nil {
			return nil, err
		}
		table = w.newTable()
		level.picker.Solve(&level.problem, w.cash.Points(), true, table)
	}
	if level.failure != nil {
		return nil, level.failure
	}
	f.tables[cell].Store(table)
	return table, nil
}

func (w *worker) newTable() *stage.PolicyFunction {
	const batch = 16
	if n := len(w.cash.Points()); len(w.picking.spare) == 0 {
		memory := make([]float64, 3*n*batch)
		w.picking.spare = make([]stage.PolicyFunction, batch)
		for k := range batch {
			w.picking.spare[k] = stage.PolicyFunction{Value: memory[3*k*n:][:n], Policy: memory[(3*k+1)*n:][:n], InverseMarginal: memory[(3*k+2)*n:][:n]}
		}
	}
	table := &w.picking.spare[0]
	w.picking.spare = w.picking.spare[1:]
	if w.functions.marginals == nil {
		table.InverseMarginal = nil
	}
	return table
}

// pickOnce solves a pick at one level of cash, in any state. Its bounds may be one
// household's own, for which a whole table would be wasted. The policy function has one point.
func (w *worker) pickOnce(f *family, s *State, cash float64) (*stage.PolicyFunction, error) {
	level := w.pose(f, s)
	if level.problem.Low > level.problem.High {
		return noPick, nil
	}
	points := level.problem.Axis.Points
	level.mixed = stage.Resized(level.mixed, len(points))
	err := level.along(func(k int, needed bool) (*stage.PolicyFunction, error) {
		at := *s
		at.X[f.Axis] = points[k]
		if err := w.gather(f.next, &at); err != nil && needed {
			return nil, err
		}
		return w.mix.Blend(&level.mixed[k], stage.Value), nil
	})
	if err != nil {
		return nil, err
	}
	out := &level.point
	out.Value, out.Policy = stage.Resized(out.Value, 1), stage.Resized(out.Policy, 1)
	level.picker.Solve(&level.problem, []float64{cash}, false, out)
	return out, nil
}

// Decision is how a household ends its period.
type Decision struct {
	State
	Consumption, Saved float64
	Slack              float64 // savings above the least allowed
}

// mostSaved keeps consumption positive where cubic weights overshoot.
const mostSaved = 1 - 1e-6

// finish makes an option's picks and splits the cash that is left. The first pick takes
// the given share of its range, or its table's if that is NaN. It is false if nothing is affordable.
func (w *worker) finish(f *family, s State, cash, share float64, d *Decision) (bool, error) {
	policy := reading{spare: math.Inf(1), number: share}
	var err error
	if math.IsNaN(share) {
		policy, err = w.readAt(f, &s, stage.Policy, cash)
	}
	for ; f != nil && err == nil && policy.spare > 0; f = f.next {
		cash, policy, err = w.afford(f, &s, cash, policy.number)
	}
	if err != nil || !(policy.spare > 0) {
		return false, err
	}
	d.State, d.Slack = s, max(min(policy.number, mostSaved*policy.spare), 0)
	d.Saved = policy.least + d.Slack
	d.Consumption = cash - d.Saved
	return true, nil
}

// afford sets a picked state, and returns the cash left and the policy that follows. Where
// interpolation has overshot what the household can pay for, it moves towards the cheapest pick.
func (w *worker) afford(f *family, s *State, cash, share float64) (left float64, policy reading, err error) {
	unpicked, cheapest := *s, math.NaN()
	for range 200 {
		level := w.pose(f, s)
		if level.failure != nil || level.problem.Low > level.problem.High {
			return 0, reading{}, level.failure
		}
		s.X[f.Axis] = level.problem.Point(share)
		left = cash - w.outlay(level, s.X[f.Axis])
		policy, err = w.readAt(f.next, s, stage.Policy, left)
		if err != nil || policy.spare > 0 {
			return left, policy, err
		}
		if math.IsNaN(cheapest) {
			poorest, err := w.readAt(f, &unpicked, stage.Policy, -math.MaxFloat64)
			if err != nil {
				return 0, reading{}, err
			}
			cheapest = poorest.number
		}
		share = cheapest + 0.9*(share-cheapest)
	}
	return 0, reading{}, nil
}
