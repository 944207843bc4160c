package lifecycle

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/work"
)

// observer is told of each call of one of a model's functions, and makes the call itself.
type observer func(name string, s State, call func(State) float64) float64

// observed is the model with every function passed through an observer.
func (c *compiledModel) observed(see observer) *compiledModel {
	ofState := func(name string, f *func(State) float64) {
		if own := *f; own != nil {
			*f = func(s State) float64 { return see(name, s, own) }
		}
	}
	ofDraw := func(name string, f *func(State, Draw) float64) {
		if own := *f; own != nil {
			*f = func(s State, e Draw) float64 { return see(name, s, func(s State) float64 { return own(s, e) }) }
		}
	}
	copied := *c
	m := &copied.model
	for name, f := range map[string]*func(State, Draw) float64{"Income": &m.Income, "Growth": &m.Growth, "Estate": &m.Estate, "Stock.Next": &m.Stock.Next, "Level.Next": &m.Level.Next} {
		ofDraw(name, f)
	}
	ofState("Survival", &m.Survival)
	ofState("Bequest", &m.Bequest)
	if own := m.Yield; own != nil {
		m.Yield = func(s State, saved float64, e Draw) float64 {
			return see("Yield", s, func(s State) float64 { return own(s, saved, e) })
		}
	}
	if own := m.NextStatus; own != nil {
		m.NextStatus = func(s State) []float64 {
			probabilities := slices.Clone(own(s))
			for k := range probabilities {
				see("NextStatus", s, func(s State) float64 { return append(slices.Clip(own(s)), probabilities...)[k] })
			}
			return probabilities
		}
	}
	m.Options, copied.blocks = slices.Clone(m.Options), nil
	for i := range m.Options {
		o := &m.Options[i]
		for name, f := range map[string]*func(State) float64{
			"Chance": &o.Chance, "Cost": &o.Cost, "Limit": &o.Limit, "Weight": &o.Weight, "Bonus": &o.Bonus,
			"Price": &o.Price, "Services": &o.Services, "Purchase": &o.Purchase,
		} {
			ofState(name, f)
		}
		if own := o.Allowed; own != nil {
			o.Allowed = func(s State) bool {
				return see("Allowed", s, func(s State) float64 { return float64(count(own(s))) }) == 1
			}
		}
		if own := o.Composite; own != nil {
			o.Composite = func(s State, x float64) float64 {
				return see("Composite", s, func(s State) float64 { return own(s, x) })
			}
		}
	}
	copied.setOptions()
	return &copied
}

// prober asks of a model what the solver would ask in one row: its terms, all that can
// follow, and the options there. Functions of money are asked at the given amounts.
type prober struct {
	front                 *modelFront
	savings, spent        []float64
	everyOutlay           bool
	nodes                 []household.Node
	options               []household.Option
	proceeds, derivatives []float64
}

func (c *compiledModel) newProber(savings, spent []float64) *prober {
	return &prober{front: c.newFront(), savings: savings, spent: spent, proceeds: make([]float64, len(savings)), derivatives: make([]float64, len(savings))}
}

func (t *prober) visit(age, row int) (err error) {
	f, s := t.front, t.front.problem.Row(age, row)
	var terms household.Terms
	if err := f.Terms(age, s, &terms); err != nil {
		return err
	}
	for i := 0; i < len(t.spent) && terms.Flow.Composite != nil; i++ {
		terms.Flow.Composite(t.spent[i] / terms.Flow.Price)
	}
	var p place
	f.heldAt(&p, age, &s)
	if age == f.model.Ages.First { // where no earlier row leads
		if err := t.visitOptions(age, f.arriving(&p)); err != nil {
			return err
		}
	}
	if err := t.visitOutlays(age, &p, s); err != nil {
		return err
	}
	t.nodes, err = f.Nodes(age, s, false, t.nodes[:0])
	if err != nil {
		return err
	}
	last := household.State{Block: -1}
	for i := 0; i < len(t.nodes) && err == nil; i++ {
		n := &t.nodes[i]
		if n.Curve != 0 {
			err = f.Proceeds(age, &n.Arrival, t.savings, t.proceeds, t.derivatives)
		}
		if err == nil && !n.Dead && n.State != last {
			last, err = n.State, t.visitOptions(age+count(!f.model.Forever), n.State)
		}
	}
	return err
}

func (t *prober) visitOptions(age int, s household.State) (err error) {
	t.options, err = t.front.Options(age, 0, s, t.options[:0])
	return err
}

// visitOutlays asks the price of a row's stock, and at the first stock surveys them all if it should.
func (t *prober) visitOutlays(age int, p *place, s household.State) (err error) {
	f := t.front
	for i := range f.options {
		o := &f.options[i]
		if o.Then == "" || o.Then != p.Choice {
			continue
		}
		for status := range f.statuses {
			if o.from >= 0 && o.from != status || o.statusUnder(status) != p.status {
				continue
			}
			outlay := func(stock float64) float64 {
				at := s
				at.X[f.stockAxis] = stock
				price, failure := f.Outlay(age, 1+(i*len(f.statuses)+status)*len(f.chain.Values)+p.persistent, at)
				err = cmp.Or(err, failure)
				return price
			}
			outlay(s.X[f.stockAxis])
			if t.everyOutlay && s.X[f.stockAxis] == f.stocks[0] {
				stage.Survey(outlay, f.stocks)
			}
		}
	}
	return err
}

// checkIgnoresCash refuses a model that compares Cash with a threshold, as a means test
// would. Arithmetic on its NaN is caught by the solver, but a comparison is merely false.
// So each function is called again with other cash: far below, far above, and in turn at
// each point of the grid. A large model is sampled, with other rows at each age.
func (c *compiledModel) checkIgnoresCash(ctx context.Context) error {
	ages, grid, savings := c.model.Ages, c.problem.CashGrid(), c.problem.Savings
	firsts := []int{0} // of each block's rows, and their end
	for _, b := range c.blocks {
		size := c.problem.Space.Size
		if c.stockAxis >= 0 && !b.option.Keeps {
			size /= len(c.stocks)
		}
		firsts = append(firsts, firsts[len(firsts)-1]+size)
	}
	tasks := min(ages.periods(), 4)
	return work.Each(ctx, tasks, func(_, task int) error {
		var mistake error
		turn := 0
		t := c.observed(func(name string, s State, call func(State) float64) float64 {
			want := call(s)
			turn++
			probed := s
			for _, probed.Cash = range [...]float64{-1e9, 1e9, c.model.Savings[0] + grid[scattered(turn*tasks+task, len(grid))]} {
				if got := call(probed); got != want && !math.IsNaN(want) && mistake == nil {
					mistake = fmt.Errorf("%s at %v changes with Cash, or from call to call, and must not; state a means test with Floor, with Yield, which sees what is saved, or with the Transfer of a Household, and probability with Shocks", name, s)
				}
			}
			return want
		}).newProber([]float64{savings[0], savings[len(savings)/2]}, []float64{grid[len(grid)/2]})
		for age := ages.First + task; age <= ages.Last; age += tasks {
			for b := range c.blocks {
				size := firsts[b+1] - firsts[b]
				visits := max(1, size/200, 40/ages.periods())
				for k := range visits {
					row := firsts[b] + scattered(age*visits+k, size)
					if err := cmp.Or(t.visit(age, row), mistake); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
}

// scattered is the kth of a sequence below n that soon comes near every number.
func scattered(k, n int) int {
	_, fraction := math.Modf(float64(k) * math.Phi)
	return int(fraction * float64(n))
}

// fingerprint names a model by its numbers, and by the values of its functions wherever the solver calls them.
func (c *compiledModel) fingerprint(ctx context.Context) (string, error) {
	m := &c.model
	all := sha256.New()
	fmt.Fprintln(all, m.Ages, m.Forever, m.Discount, m.RiskAversion, m.Return, m.Savings, m.Cash, m.Floor, m.TasteShocks, m.Bundle, m.GridSearch)
	fmt.Fprintln(all, c.draws, c.chain.Values, c.chain.Chances, len(c.statuses), c.stocks, m.Stock.Interpolation, m.Level.Grid, m.Level.Interpolation)
	for i := 0; i < len(m.Level.Grid) && m.StockUnit != nil; i++ {
		fmt.Fprintln(all, m.StockUnit(m.Level.Grid[i]))
	}
	for _, o := range c.options {
		fmt.Fprintln(all, o.from, o.to, o.acts.index, o.Keeps)
	}
	byAge := make([][]byte, m.Ages.periods())
	err := work.Each(ctx, len(byAge), func(_, period int) error {
		hash, pending := sha256.New(), make([]byte, 0, 1<<13)
		t := c.observed(func(name string, s State, call func(State) float64) float64 {
			value := call(s)
			pending = binary.LittleEndian.AppendUint64(append(pending, name[0], name[2], name[len(name)-1]), math.Float64bits(value))
			if len(pending) > 1<<12 {
				hash.Write(pending)
				pending = pending[:0]
			}
			return value
		}).newProber(c.problem.Savings, c.problem.CashGrid()[1:])
		t.everyOutlay = true
		for row := range c.problem.Rows(m.Ages.First) {
			if err := cmp.Or(ctx.Err(), t.visit(m.Ages.First+period, row)); err != nil {
				return err
			}
		}
		hash.Write(pending)
		byAge[period] = hash.Sum(nil)
		return nil
	})
	all.Write(slices.Concat(byAge...))
	return fmt.Sprintf("%x", all.Sum(nil)), err
}
