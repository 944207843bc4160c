package lifecycle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/internal/household/utility"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Solution holds a model's policy functions. It is safe for concurrent use.
type Solution struct {
	*compiledModel
	core *household.Solution
}

// Solve finds a model's policy functions, by backward induction or, at an infinite
// horizon, by repeating its step until they converge.
func Solve(ctx context.Context, model Model) (*Solution, error) {
	return replay.Result(func() (*Solution, error) {
		c, err := compileModel(model)
		if err != nil {
			return nil, err
		}
		return c.solve(ctx)
	}, &model)
}

func (c *compiledModel) solve(ctx context.Context) (*Solution, error) {
	core, err := c.problem.Solve(ctx)
	if err != nil {
		return nil, err
	}
	if _, uneven := core.Weight(core.First); uneven && core.Curve.Degree == 0 && c.model.Growth != nil {
		return nil, errors.New("with log utility and Growth, Weight, Survival and Bequest may depend on age alone; make permanent income the Level instead")
	}
	if err := c.checkIgnoresCash(ctx); err != nil {
		return nil, err
	}
	return &Solution{c, core}, nil
}

// compiledModel is a checked copy of a [Model], stated as a problem for the solver.
//
// The solver's state on arrival is the status and the persistent shock. After the choice it
// has the option too, since the model's functions see that. The solver's savings count from
// the option's Limit, which is therefore part of what the option costs.
type compiledModel struct {
	model   Model
	problem *household.Problem
	options []option
	blocks  []block
	bundle  *utility.Bundle

	statuses             []string      // never empty
	chain                numeric.Chain // likewise
	draws                []weightedDraw
	levelAxis, stockAxis int // or −1
	stocks               []float64
	picks                []household.Picks // by schedule, from 1
}

type weightedDraw struct {
	Draw
	probability float64
}

// option is an Option with its names resolved.
type option struct {
	Option
	index      int
	from, to   int     // statuses, or −1
	acts       *option // itself, or the option that it goes on as
	firstBlock int
	bought     bool // whether another option goes on as this one
}

// block is the discrete part of a state after the choice.
type block struct {
	option             *option
	status, persistent int
}

// place is a state with the positions of its discrete parts.
type place struct {
	State
	status, persistent int
}

// cloned shares no slice with the model, so that a caller may change its own for another solve.
func (m Model) cloned() Model {
	m.Savings, m.Cash, m.Options, m.Statuses = slices.Clone(m.Savings), slices.Clone(m.Cash), slices.Clone(m.Options), slices.Clone(m.Statuses)
	m.Stock.Grid, m.Level.Grid = slices.Clone(m.Stock.Grid), slices.Clone(m.Level.Grid)
	m.Persistent, m.Shocks = cloneChain(m.Persistent), slices.Clone(m.Shocks)
	for i := range m.Shocks {
		m.Shocks[i].Values, m.Shocks[i].Chances = slices.Clone(m.Shocks[i].Values), slices.Clone(m.Shocks[i].Chances)
	}
	return m
}

func compileModel(model Model) (*compiledModel, error) {
	if err := model.check(); err != nil {
		return nil, err
	}
	c := &compiledModel{model: model.cloned(), levelAxis: -1, stockAxis: -1}
	m := &c.model
	c.statuses, c.chain = m.Statuses, m.Persistent
	if len(c.statuses) == 0 {
		c.statuses = []string{""}
	}
	if c.chain.IsZero() {
		c.chain = numeric.Chain{Values: []float64{0}, Chances: [][]float64{{1}}}
	}
	c.setOptions()
	layout, err := c.layout()
	if err != nil {
		return nil, err
	}
	c.setDraws()
	c.problem = &household.Problem{
		Layout: layout, Model: solverModel{c}, Curve: utility.NewCRRA(m.RiskAversion), TasteShocks: []float64{m.TasteShocks}, Floor: c.floor(),
		Smooth: m.TasteShocks > 0, GridSearch: m.GridSearch,
		Accelerate: len(m.Options) == 0 && m.Floor == 0 && len(c.draws) >= 16,
	}
	if slices.ContainsFunc(m.Options, func(o Option) bool { return o.Services != nil }) {
		c.bundle = utility.NewBundle(m.Bundle.Share, m.Bundle.Elasticity, m.RiskAversion)
	}
	return c, c.problem.CheckMemory()
}

func (c *compiledModel) setOptions() {
	m := &c.model
	c.options = make([]option, max(len(m.Options), 1))
	for i := range c.options {
		o := &c.options[i]
		if i < len(m.Options) {
			o.Option = m.Options[i]
		}
		o.index, o.acts, o.firstBlock = i, o, len(c.blocks)
		o.from, o.to = slices.Index(m.Statuses, o.From), slices.Index(m.Statuses, o.To)
		if o.Then != "" {
			o.acts = &c.options[m.optionNamed(o.Then)]
			o.acts.bought = true
			continue
		}
		for status := range c.statuses {
			for persistent := 0; persistent < len(c.chain.Values) && (o.from < 0 || o.from == status); persistent++ {
				c.blocks = append(c.blocks, block{o, status, persistent})
			}
		}
	}
}

func (c *compiledModel) layout() (*household.Layout, error) {
	m := &c.model
	g := household.Grids{First: m.Ages.First, Last: m.Ages.Last, Forever: m.Forever, Blocks: len(c.blocks), Cash: m.Cash}
	for _, a := range m.Savings {
		g.Savings = append(g.Savings, a-m.Savings[0])
	}
	if m.Level.Grid != nil {
		axis, err := statespace.NewAxis(m.Level.Grid, m.Level.Interpolation)
		if err != nil {
			return nil, fmt.Errorf("Level: %w", err)
		}
		c.levelAxis, g.Axes = len(g.Axes), append(g.Axes, axis)
	}
	if m.Stock.Grid == nil {
		return household.NewLayout(g, nil, func(int) int { return 0 })
	}
	if err := numeric.CheckGrid(m.Stock.Grid); err != nil {
		return nil, fmt.Errorf("Stock: %w", err)
	}
	c.stocks, c.stockAxis = slices.Clone(m.Stock.Grid), len(g.Axes)
	if err := work.Guarded(func(_, _ int) error { return cmp.Or(m.checkStockUnit(), c.addAllowedBounds()) }, 0, 0); err != nil {
		return nil, err
	}
	axis, err := statespace.NewAxis(c.stocks, m.Stock.Interpolation)
	if err != nil {
		return nil, fmt.Errorf("Stock: %w", err)
	}
	g.Axes, g.SameAtAllAges = append(g.Axes, axis), true
	c.picks = make([]household.Picks, 1+len(c.options)*len(c.statuses)*len(c.chain.Values))
	for schedule := range c.picks {
		c.picks[schedule] = household.Picks{Count: 1, Each: [2]household.Pick{{Axis: c.stockAxis, Low: math.Inf(-1), High: math.Inf(1)}}, Schedule: schedule}
	}
	possible := func(_ int, s household.State) bool {
		return c.blocks[s.Block].option.Keeps || s.X[c.stockAxis] == c.stocks[0]
	}
	return household.NewLayout(g, possible, func(int) int { return 0 })
}

// addAllowedBounds makes a point of each stock at which an option that can be bought into
// stops being Allowed. The value may drop there, and no interpolation should cross the drop.
func (c *compiledModel) addAllowedBounds() error {
	const most = 16
	var bounds []float64
	for _, b := range c.blocks {
		for age := c.model.Ages.First; age <= c.model.Ages.Last && b.option.bought && b.option.Allowed != nil; age++ {
			s := State{Age: age, Cash: math.NaN(), Persistent: c.chain.Values[b.persistent], Status: c.statuses[b.status], Choice: b.option.Name}
			if c.levelAxis >= 0 {
				s.Level = c.model.Level.Grid[0]
			}
			low, high := stage.Range(func(stock float64) bool {
				s.Stock = stock * c.stockUnit(s.Level)
				return b.option.Allowed(s)
			}, c.stocks)
			if low <= high {
				bounds = append(bounds, low, high)
			}
		}
	}
	slices.Sort(bounds)
	bounds = slices.Compact(bounds)
	for i := 0; i < len(bounds) && len(bounds) <= most; i++ {
		x := bounds[i]
		above, found := slices.BinarySearch(c.stocks, x)
		if !found && min(x-c.stocks[above-1], c.stocks[above]-x) > 1e-3*(c.stocks[above]-c.stocks[above-1]) {
			c.stocks = slices.Insert(c.stocks, above, x)
		}
	}
	return nil
}

// setDraws lists every combination of the shocks, with the last changing fastest.
func (c *compiledModel) setDraws() {
	c.draws = []weightedDraw{{probability: 1}}
	for k, shock := range c.model.Shocks {
		var longer []weightedDraw
		for _, d := range c.draws {
			for i, value := range shock.Values {
				if shock.Chances[i] > 0 {
					d.Shock[k] = value
					longer = append(longer, weightedDraw{d.Draw, d.probability * shock.Chances[i]})
				}
			}
		}
		c.draws = longer
	}
}

// floor is the least cash with which a period can begin.
func (c *compiledModel) floor() float64 {
	if c.model.Floor > 0 {
		return c.model.Floor
	}
	return math.Inf(-1)
}

// statusUnder is the status in which a household that takes o goes on.
func (o *option) statusUnder(status int) int {
	if o.acts.from >= 0 {
		return o.acts.from
	}
	return status
}

// setAxes copies a state's level and stock into the solver's.
func (c *compiledModel) setAxes(to *household.State, level, stock float64) {
	if c.levelAxis >= 0 {
		to.X[c.levelAxis] = level
	}
	if c.stockAxis >= 0 && stock != 0 {
		to.X[c.stockAxis] = stock / c.stockUnit(level)
	}
}

// stockUnit turns a place on the solver's axis into a stock.
func (c *compiledModel) stockUnit(level float64) float64 {
	if c.model.StockUnit == nil {
		return 1
	}
	return c.model.StockUnit(level)
}

// arriving is the solver's state on arrival at p.
func (c *compiledModel) arriving(p *place) household.State {
	s := household.State{Block: p.status*len(c.chain.Values) + p.persistent}
	c.setAxes(&s, p.Level, p.Stock)
	return s
}

// chosen is the solver's state after option o is taken at p.
func (c *compiledModel) chosen(o *option, p *place) household.State {
	s := household.State{Block: o.acts.firstBlock + p.persistent}
	if o.acts.from < 0 {
		s.Block += p.status * len(c.chain.Values)
	}
	c.setAxes(&s, p.Level, p.Stock)
	if !o.Keeps && c.stockAxis >= 0 {
		s.X[c.stockAxis] = c.stocks[0]
	}
	return s
}

func (c *compiledModel) setPlace(p *place, age, status, persistent int, s *household.State) {
	p.State = State{Age: age, Cash: math.NaN(), Persistent: c.chain.Values[persistent], Status: c.statuses[status]}
	p.status, p.persistent = status, persistent
	if c.levelAxis >= 0 {
		p.Level = s.X[c.levelAxis]
	}
	if c.stockAxis >= 0 && s.X[c.stockAxis] != 0 {
		p.Stock = s.X[c.stockAxis] * c.stockUnit(p.Level)
	}
}

// arrivedAt is the inverse of arriving.
func (c *compiledModel) arrivedAt(p *place, age int, s *household.State) {
	status, persistent := 0, s.Block
	if n := len(c.chain.Values); persistent >= n {
		status, persistent = persistent/n, persistent%n
	}
	c.setPlace(p, age, status, persistent, s)
}

// heldAt is the inverse of chosen: the option and the state that the model's functions see.
func (c *compiledModel) heldAt(p *place, age int, s *household.State) *option {
	b := &c.blocks[s.Block]
	c.setPlace(p, age, b.status, b.persistent, s)
	p.Choice = b.option.Name
	if !b.option.Keeps {
		p.Stock = 0
	}
	return b.option
}
