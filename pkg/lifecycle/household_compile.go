package lifecycle

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/internal/household/utility"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func init() {
	household.Compile = func(model any, like *household.Layout) (*household.Problem, error) {
		if h, is := model.(interface {
			problem(*household.Layout) (*household.Problem, error)
		}); is {
			return h.problem(like)
		}
		return nil, nil
	}
}

// compiled is a checked copy of a [Household], with its states numbered.
type compiled[S any] struct {
	Household[S]
	core *household.Problem

	discrete, continuous []Axis
	markov, types        []*Axis // among the discrete
	fields               []stateField
	columns              []householdColumn // the numbers, then the texts
	bundle               *utility.Bundle
}

// householdColumn is a field before or after the choices, an option taken, or an outcome.
type householdColumn struct {
	distribution.Variable
	field           *stateField
	before          bool
	axis            int // of a continuous field, or −1
	choice, outcome int // or −1
}

func (h Household[S]) problem(like *household.Layout) (*household.Problem, error) {
	c, err := h.compile(like)
	if err != nil {
		return nil, err
	}
	return c.core, nil
}

func (h Household[S]) compile(like *household.Layout) (*compiled[S], error) {
	h.Choices, h.Outcomes = slices.Clone(h.Choices), slices.Clone(h.Outcomes)
	c := &compiled[S]{Household: h, fields: fieldsOf(reflect.TypeFor[S]())}
	return c, work.Guarded(func(_, _ int) error {
		if err := c.check(); err != nil {
			return err
		}
		layout, err := c.layout(like)
		if err != nil {
			return err
		}
		c.core = &household.Problem{
			Layout: layout, Curve: utility.NewCRRA(h.RiskAversion), Floor: math.Inf(-1), Smooth: true,
			Concave: len(h.Choices) == 0 && h.Yield == nil,
			Model:   c,
		}
		c.core.Accelerate = c.core.Concave && h.IncomeShock != nil
		c.core.TasteShocks = make([]float64, max(len(h.Choices), 1))
		for i, choice := range h.Choices {
			c.core.TasteShocks[i] = choice.TasteShocks
		}
		if h.Bundle != (CES{}) {
			c.bundle = utility.NewBundle(h.Bundle.Share, h.Bundle.Elasticity, h.RiskAversion)
		}
		if err := c.nameColumns(); err != nil {
			return err
		}
		if i := slices.IndexFunc(h.Entrants, func(e Entrant[S]) bool { return e.Age != 0 && e.Age != h.Ages.First }); i >= 0 {
			return fmt.Errorf("entrant %d has the Age %d; a model's Entrants begin at its first age, so pass later ones to Distribution", i, h.Entrants[i].Age)
		}
		c.core.Entrants, err = c.enter(h.Entrants)
		return err
	}, 0, 0)
}

func (h *Household[S]) check() error {
	if h.Forever {
		h.Ages.Last = h.Ages.First
	}
	if err := checkSaving(h.Ages, h.Discount, h.RiskAversion, h.Return, h.Yield != nil, h.Savings); err != nil {
		return err
	}
	switch {
	case len(h.Choices) > household.MaxChoices:
		return fmt.Errorf("there are %d Choices and the limit is %d; join two into one", len(h.Choices), household.MaxChoices)
	case !(h.Bequest >= 0) || !finite.Is(h.Bequest+h.BequestShifter):
		return fmt.Errorf("Bequest is %v and BequestShifter %v; give a weight of 0 or more, and a finite amount", h.Bequest, h.BequestShifter)
	case h.IncomeShock != nil && h.Income == nil:
		return errors.New("IncomeShock is a factor on Income; give that too")
	}
	for i, choice := range h.Choices {
		switch {
		case choice.Name == "" || choice.Options == nil:
			return fmt.Errorf("choice %d needs a Name and Options", i)
		case !(choice.TasteShocks >= 0) || !finite.Is(choice.TasteShocks):
			return fmt.Errorf("TasteShocks of the choice %q is %v; give a positive scale, or 0 for none", choice.Name, choice.TasteShocks)
		}
	}
	for _, outcome := range h.Outcomes {
		if outcome.Name == "" || (outcome.Of == nil) == (outcome.Each == nil) {
			return fmt.Errorf("the outcome %q needs a Name, and either Of or Each", outcome.Name)
		}
	}
	if h.Bundle == (CES{}) {
		return nil
	}
	if h.Utility == nil {
		return errors.New("the Bundle has no effect without Services; give them in Utility")
	}
	return h.Bundle.check()
}

func (c *compiled[S]) layout(like *household.Layout) (*household.Layout, error) {
	axes, err := bindAxes(c.States)
	if err != nil {
		return nil, err
	}
	g := household.Grids{First: c.Ages.First, Last: c.Ages.Last, Forever: c.Forever, Blocks: 1, Savings: c.Savings, Cash: c.Cash}
	for _, a := range axes {
		if a.grid != nil {
			c.continuous = append(c.continuous, a)
			g.Axes = append(g.Axes, statespace.Axis{Points: a.grid, Interpolation: a.interpolation})
			continue
		}
		a.stride, g.Blocks = g.Blocks, g.Blocks*a.count
		if g.Blocks > math.MaxInt32 {
			return nil, fmt.Errorf("the discrete states have more than %d combinations; use fewer", math.MaxInt32)
		}
		c.discrete = append(c.discrete, a)
	}
	for i := range c.discrete {
		if a := &c.discrete[i]; a.chain != nil {
			c.markov = append(c.markov, a)
		} else if a.permanent {
			c.types = append(c.types, a)
		}
	}
	switch {
	case len(g.Axes) > statespace.MaxAxes:
		return nil, fmt.Errorf("there are %d Continuous states and the limit is %d", len(g.Axes), statespace.MaxAxes)
	case like != nil && !like.Fits(g):
		return nil, errors.New("the household's ages, states or grids have changed; they must not depend on prices or policies")
	case like != nil:
		return like, nil
	}
	for d, a := range c.continuous {
		g.Axes[d], err = statespace.NewAxis(a.grid, a.interpolation)
		if err != nil {
			return nil, fmt.Errorf("the state %s: %w", a.name, err)
		}
	}
	var possible func(int, household.State) bool
	if c.Possible != nil {
		decoded := new(S)
		possible = func(age int, s household.State) bool {
			c.decode(&s, decoded)
			return c.Possible(age, *decoded)
		}
	}
	return household.NewLayout(g, possible, func(block int) int { return c.family(block, g.Blocks) })
}

// family keeps the types of a block, whose futures never meet. A large model without
// continuous states also keeps all that chains do not move, so that workers can share it.
// Where Next joins those states, that repeats work, so types alone share it out if there are any.
func (c *compiled[S]) family(block, blocks int) (family int) {
	split := len(c.continuous) == 0 && blocks >= 64 && (c.Next == nil || len(c.types) == 0)
	for i := range c.discrete {
		if a := &c.discrete[i]; a.permanent || a.chain == nil && split {
			family += a.at(block) * a.stride
		}
	}
	return family
}

// at is the position of a discrete axis in a block.
func (a *Axis) at(block int) int { return int(uint32(block) / uint32(a.stride) % uint32(a.count)) }

func (a *Axis) in(state unsafe.Pointer) unsafe.Pointer { return unsafe.Add(state, a.offset) }

func (c *compiled[S]) NewFront() household.Front { return c.newFront() }

func (c *compiled[S]) Decode(s household.State) any {
	var decoded S
	c.decode(&s, &decoded)
	return decoded
}

func (c *compiled[S]) decode(s *household.State, into *S) {
	rest := uint32(s.Block)
	for i := range c.discrete {
		a := &c.discrete[i]
		if a.flag {
			*(*bool)(a.in(unsafe.Pointer(into))) = rest&1 == 1
			rest >>= 1
			continue
		}
		a.values.set(a.in(unsafe.Pointer(into)), int(rest%uint32(a.count)))
		rest /= uint32(a.count)
	}
	for d := range c.continuous {
		*(*float64)(c.continuous[d].in(unsafe.Pointer(into))) = s.X[d]
	}
}

func (c *compiled[S]) encode(state *S) (s household.State, err error) {
	for i := range c.discrete {
		a := &c.discrete[i]
		if a.flag {
			s.Block += int(*(*uint8)(a.in(unsafe.Pointer(state)))) * a.stride
			continue
		}
		index := a.values.index(a.in(unsafe.Pointer(state)))
		if index < 0 {
			return s, fmt.Errorf("%+v has a %s that is not among its values, %v", *state, a.name, a.values)
		}
		s.Block += index * a.stride
	}
	for d := range c.continuous {
		a := &c.continuous[d]
		s.X[d] = *(*float64)(a.in(unsafe.Pointer(state)))
		if !finite.Is(s.X[d]) {
			return s, fmt.Errorf("%+v has a %s that is not finite", *state, a.name)
		}
	}
	return s, nil
}

// axisAt is the continuous axis of the field at an offset, or −1.
func (c *compiled[S]) axisAt(offset uintptr) int {
	for d := range c.continuous {
		if c.continuous[d].offset == offset {
			return d
		}
	}
	return -1
}

func (c *compiled[S]) nameColumns() error {
	var texts []householdColumn
	add := func(column householdColumn) {
		if column.IsText {
			texts = append(texts, column)
		} else {
			c.columns, c.core.Columns = append(c.columns, column), append(c.core.Columns, column.Name)
		}
	}
	for _, suffix := range []string{"", "_before"} {
		for i := range c.fields {
			f := &c.fields[i]
			add(householdColumn{distribution.Variable{Name: f.column + suffix, IsText: f.isText()}, f, suffix != "", c.axisAt(f.offset), -1, -1})
		}
	}
	for i, choice := range c.Choices {
		add(householdColumn{distribution.Variable{Name: choice.Name, IsText: true}, nil, false, -1, i, -1})
	}
	for i, outcome := range c.Outcomes {
		add(householdColumn{distribution.Variable{Name: outcome.Name}, nil, false, -1, -1, i})
	}
	c.columns = append(c.columns, texts...)
	names := append(c.core.Outcomes()[:household.FirstColumn], "age", "mass", "household", "value")
	for _, column := range c.columns {
		if slices.Contains(names, column.Name) {
			return fmt.Errorf("two columns would be named %q; rename the field, choice or outcome, as %q are taken", column.Name, names)
		}
		names = append(names, column.Name)
	}
	return nil
}

// enter draws the entrants' Markov states, types and income shocks.
func (c *compiled[S]) enter(entrants []Entrant[S]) (list []household.Entrant, err error) {
	if len(entrants) == 0 {
		entrants = make([]Entrant[S], 1)
	}
	total := 0.0
	for i, e := range entrants {
		if !(e.Share >= 0) || !finite.Is(e.Share+e.Savings) {
			return nil, fmt.Errorf("entrant %d has the Share %v and Savings %v; they must be finite, and the share not negative", i, e.Share, e.Savings)
		}
		total += e.Share
	}
	f := c.newFront()
	for i, e := range entrants {
		if total == 0 {
			e.Share = 1 / float64(len(entrants))
		} else {
			e.Share /= total
		}
		if e.Age == 0 {
			e.Age = c.Ages.First
		}
		list, err = f.appendEntrant(list, e)
		if err != nil {
			return nil, fmt.Errorf("entrant %d: %w", i, err)
		}
	}
	return list, nil
}

func (f *householdFront[S]) appendEntrant(list []household.Entrant, e Entrant[S]) ([]household.Entrant, error) {
	if _, err := f.Ages.period(e.Age); err != nil {
		return nil, err
	}
	var drawn []*Axis
	if !e.Fixed {
		drawn = slices.Concat(f.markov, f.types)
	}
	f.state = e.State
	for _, a := range drawn {
		if x := *(*float64)(a.in(unsafe.Pointer(&f.state))); x != 0 {
			return nil, fmt.Errorf("its %s is %v, but is drawn; leave it 0, or set Fixed", a.name, x)
		}
		a.values.set(a.in(unsafe.Pointer(&f.state)), 0)
	}
	s, err := f.encode(&f.state)
	if err != nil {
		return nil, fmt.Errorf("%w; say in Entrants how households begin", err)
	}
	blocks := []weightedBlock{{s.Block, e.Share}}
	for _, a := range drawn {
		law := numeric.Distribution{Chances: a.shares}
		if a.chain != nil {
			law = stationaryLaw(a.chain)
			if law.Err() != nil {
				return nil, fmt.Errorf("its %s cannot be drawn: %w; list the Entrants, with Fixed", a.name, law.Err())
			}
		}
		blocks = spreadOver(nil, blocks, a, func(int) []float64 { return law.Chances })
	}
	var nodes []household.Node
	for _, b := range blocks {
		s.Block = b.block
		nodes, err = f.appendArrivals(nodes, e.Age, s, b.probability)
		if err != nil {
			return nil, err
		}
	}
	for i := range nodes {
		cash, err := f.cashOf(e.Age, &nodes[i].Arrival, e.Savings)
		if err != nil {
			return nil, err
		}
		list = append(list, household.Entrant{State: nodes[i].State, Age: e.Age, Cash: cash, Savings: e.Savings, Share: nodes[i].Probability})
	}
	return list, nil
}

// lastLaws remembers a few chains' laws, since an equilibrium compiles a model for every period of a path.
var lastLaws struct {
	sync.Mutex
	chains [4]*numeric.Chain
	laws   [4]numeric.Distribution
	next   int
}

func stationaryLaw(chain *numeric.Chain) numeric.Distribution {
	lastLaws.Lock()
	defer lastLaws.Unlock()
	for i, known := range lastLaws.chains {
		if known != nil && slices.EqualFunc(known.Chances, chain.Chances, slices.Equal) {
			return lastLaws.laws[i]
		}
	}
	i := lastLaws.next
	lastLaws.chains[i], lastLaws.laws[i], lastLaws.next = chain, chain.Stationary(), (i+1)%len(lastLaws.chains)
	return lastLaws.laws[i]
}

type weightedBlock struct {
	block       int
	probability float64
}

// spreadOver appends each block with every value of an axis, by the probabilities that
// follow its present value.
func spreadOver(out, blocks []weightedBlock, a *Axis, probabilities func(from int) []float64) []weightedBlock {
	for _, b := range blocks {
		from := a.at(b.block)
		for to, probability := range probabilities(from) {
			if probability > 0 {
				out = append(out, weightedBlock{b.block + (to-from)*a.stride, b.probability * probability})
			}
		}
	}
	return out
}
