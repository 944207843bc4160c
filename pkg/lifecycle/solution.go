package lifecycle

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Solution holds a model's decision rules. It is safe for concurrent use.
type Solution struct {
	model   Model
	options []option
	curve   *curve
	bundle  *bundle

	statuses           []string      // never empty
	chain              numeric.Chain // likewise
	draws              []weightedDraw
	savings            []float64 // above the limit
	cash, stock, level *numeric.Axis
	ruler              *ruler    // of cash
	points             int       // of cash
	levels             []float64 // never empty

	stages     []stage
	iterations int // at an infinite horizon
}

type weightedDraw struct {
	Draw
	chance float64
}

// option is an Option with its names resolved and the shape of its tables.
type option struct {
	Option
	index    int
	from, to int       // statuses, or −1
	acts     *option   // itself, or the option that it goes on as
	stocks   []float64 // one row for each; just 0 unless it keeps
	rows     int
	bought   bool // whether another option goes on as this one
}

// stage is the solution at one age.
//
// A value v is stored as the worth m for which v = scale·u(m) + shift. That is
// a steady level of consumption, so it is nearly linear in cash, and it is 0
// where nothing can be afforded.
type stage struct {
	scale, shift float64
	uneven       bool // whether the weight of future utility depends on the state
	tables       []table
}

// table holds one option's rows, each a function of cash.
type table struct {
	worth  []float64
	policy []float64 // consumption, or the stock bought
	thrift []float64 // kept only while the age before is solved
}

// row is where a row starts in an option's tables.
func (sol *Solution) row(o *option, status, persistent, level, stock int) int {
	if o.from >= 0 {
		status = 0
	}
	return (((status*len(sol.chain.Values)+persistent)*len(sol.levels)+level)*len(o.stocks) + stock) * sol.points
}

// statusUnder is the status in which a household that takes o goes on.
func (o *option) statusUnder(status int) int {
	if o.acts.from >= 0 {
		return o.acts.from
	}
	return status
}

// canKeep is false for no stock at all, and for one outside the grid that could
// be replaced: reading it at the nearest end would be a free trade.
func (o *option) canKeep(stock float64) bool {
	return stock >= o.stocks[0] && stock <= o.stocks[len(o.stocks)-1] || stock != 0 && !o.bought
}

func newSolution(model Model) (*Solution, error) {
	if err := model.check(); err != nil {
		return nil, err
	}
	model.Savings, model.Options = slices.Clone(model.Savings), slices.Clone(model.Options)
	sol := &Solution{model: model, statuses: slices.Clone(model.Statuses), chain: model.Persistent, levels: []float64{0}}
	if len(sol.statuses) == 0 {
		sol.statuses = []string{""}
	}
	if sol.chain.IsZero() {
		sol.chain = numeric.Chain{Values: []float64{0}, Chances: [][]float64{{1}}}
	}
	if err := sol.setGrids(); err != nil {
		return nil, err
	}
	sol.setOptions()
	if err := sol.checkSize(); err != nil {
		return nil, err
	}
	sol.setDraws()
	sol.curve = newCurve(model.RiskAversion)
	if slices.ContainsFunc(model.Options, func(o Option) bool { return o.Services != nil }) {
		sol.bundle = newBundle(model.Bundle, model.RiskAversion)
	}
	return sol, nil
}

func (sol *Solution) setGrids() (err error) {
	m := &sol.model
	for _, a := range m.Savings {
		sol.savings = append(sol.savings, a-m.Savings[0])
	}
	if m.Cash == nil {
		m.Cash = sol.savings
	}
	if sol.cash, err = numeric.NewAxis(m.Cash, numeric.Linear); err != nil {
		return fmt.Errorf("Cash: %w", err)
	}
	sol.points, sol.ruler = len(m.Cash), newRuler(sol.cash)
	if m.Stock.Grid != nil {
		if sol.stock, err = numeric.NewAxis(m.Stock.Grid, m.Stock.Interpolation); err != nil {
			return fmt.Errorf("Stock: %w", err)
		}
	}
	if m.Level.Grid != nil {
		if sol.level, err = numeric.NewAxis(m.Level.Grid, m.Level.Interpolation); err != nil {
			return fmt.Errorf("Level: %w", err)
		}
		sol.levels = sol.level.Points()
	}
	return nil
}

func (sol *Solution) setOptions() {
	m := &sol.model
	sol.options = make([]option, max(len(m.Options), 1))
	for i := range sol.options {
		o := &sol.options[i]
		if i < len(m.Options) {
			o.Option = m.Options[i]
		}
		o.index, o.acts, o.stocks = i, o, []float64{0}
		o.from, o.to = slices.Index(m.Statuses, o.From), slices.Index(m.Statuses, o.To)
		if o.Keeps {
			o.stocks = sol.stock.Points()
		}
		if o.Then != "" {
			o.acts = &sol.options[m.optionNamed(o.Then)]
			o.acts.bought = true
		}
		o.rows = len(sol.chain.Values) * len(sol.levels) * len(o.stocks)
		if o.from < 0 {
			o.rows *= len(sol.statuses)
		}
	}
}

func (sol *Solution) checkSize() error {
	points, periods := 0.0, sol.model.Ages.periods()
	for _, o := range sol.options {
		points += float64(o.rows) * float64(sol.points)
	}
	if err := work.CheckMemory(16 * points * float64(periods+2)); err != nil {
		return fmt.Errorf("the model has %.3g points at each of %d ages: %w; use smaller grids", points, periods, err)
	}
	return nil
}

// setDraws lists every combination of the shocks, with the last changing fastest.
func (sol *Solution) setDraws() {
	sol.draws = []weightedDraw{{chance: 1}}
	for k, shock := range sol.model.Shocks {
		var longer []weightedDraw
		for _, d := range sol.draws {
			for i, value := range shock.Values {
				if shock.Chances[i] > 0 {
					d.Shock[k] = value
					longer = append(longer, weightedDraw{d.Draw, d.chance * shock.Chances[i]})
				}
			}
		}
		sol.draws = longer
	}
}

// place is a state with the positions of its discrete parts.
type place struct {
	State
	status, persistent int
}

// same compares two places of one age.
func (p *place) same(other *place) bool {
	return p.Stock == other.Stock && p.Level == other.Level && p.status == other.status && p.persistent == other.persistent
}

// placeAt is the state of one row of an option's tables.
func (sol *Solution) placeAt(age int, o *option, row int) place {
	stock, row := row%len(o.stocks), row/len(o.stocks)
	level, row := row%len(sol.levels), row/len(sol.levels)
	persistent, status := row%len(sol.chain.Values), row/len(sol.chain.Values)
	if o.from >= 0 {
		status = o.from
	}
	return place{State{age, math.NaN(), sol.chain.Values[persistent], o.stocks[stock], sol.levels[level], sol.statuses[status], o.Name}, status, persistent}
}

// limit is the least that may be saved in a state, which holds the stock chosen.
func (sol *Solution) limit(o *option, s *State) float64 {
	m := &sol.model
	limit := valueOr(o.Limit, s, m.Savings[0])
	if limit < 0 && s.Age == m.Ages.Last && !m.Forever && m.Estate == nil {
		return 0 // nothing could repay the debt
	}
	return limit
}

// terms gives the chance that an option is on offer to a household that arrives
// at p, and the cash that it needs before it can consume. It sets p's Choice.
func (sol *Solution) terms(o *option, p *place) (chance, needs float64, err error) {
	p.Choice = o.Name
	if o.from >= 0 && o.from != p.status || o.Keeps && !o.canKeep(p.Stock) || o.Allowed != nil && !o.Allowed(p.State) {
		return 0, 0, nil
	}
	chance, needs = valueOr(o.Chance, &p.State, 1), valueOr(o.Cost, &p.State, 0)
	if !(chance >= 0 && chance <= 1) {
		return 0, 0, misbehaved("Chance", chance, &p.State, "from 0 to 1")
	}
	if o.Then == "" {
		arrived := p.Stock
		if !o.Keeps {
			p.Stock = 0
		}
		needs += sol.limit(o, &p.State)
		p.Stock = arrived
	}
	if !finite.Is(needs) {
		return 0, 0, misbehaved("Cost or Limit", needs, &p.State, "finite")
	}
	return chance, needs, nil
}

// stencilOn interpolates along an axis that the model may not have.
func stencilOn(axis *numeric.Axis, x float64, s *numeric.Stencil) {
	if axis == nil {
		*s = onlyPoint
		return
	}
	axis.Stencil(x, s)
}

var onlyPoint = numeric.Stencil{Width: 1, Weights: [4]float64{1}}
