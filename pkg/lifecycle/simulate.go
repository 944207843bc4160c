package lifecycle

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Population says whom to simulate.
type Population struct {
	Households int

	// Start is every household's first state, unless StartEach gives each its own. An
	// Age of 0 means the model's first, and Persistent moves to the nearest value
	// of the chain.
	Start     State
	StartEach func(household int, random *rand.Rand) State

	Periods  int  // the most that a household is followed; 0 means to the last age
	Immortal bool // nobody dies before the last age, though all expect to

	// Redraw may replace e.Shock, which is drawn from the model's few points, by
	// draws from a continuous law or by a scenario. Policy functions do not change.
	Redraw func(household int, d Decision, e Draw, random *rand.Rand) Draw
}

// Advance is the state that follows a decision and a draw, and the growth of
// permanent income between them. An empty Status in the draw means the option's
// To, or else no change.
func (sol *Solution) Advance(d Decision, e Draw) (next State, growth float64, err error) {
	n := transition{draw: e}
	err = sol.advance(&d, &n)
	return n.next.State, n.draw.Growth, err
}

func (sol *Solution) advance(d *Decision, n *transition) error {
	o, p := sol.held(d)
	if n.draw.Status == "" {
		n.draw.Status = p.Status
		if o.to >= 0 {
			n.draw.Status = o.To
		}
	}
	if err := sol.pass(&p.State, n); err != nil {
		return err
	}
	n.next.Cash = max(n.income+sol.proceeds(&p.State, d.Saved, &n.draw), sol.floor())
	return nil
}

// year is one period of a simulated life.
type year struct {
	Decision
	decisionProblem
	arrival           State
	income, permanent float64
}

// horizon is the most periods that a simulated life has.
func horizon(sol *household.Solution, periods int) (int, error) {
	life := sol.Last - sol.First + 1
	if err := checkPeriods(periods); err != nil {
		return 0, err
	}
	switch {
	case sol.Forever && periods == 0:
		return 0, errors.New("at an infinite horizon a simulation needs a number of Periods")
	case sol.Forever:
		return periods, nil
	case periods == 0:
		return life, nil
	}
	return min(periods, life), nil
}

func (sol *Solution) start(who *Population, i int, random *rand.Rand) State {
	s := who.Start
	if who.StartEach != nil {
		s = who.StartEach(i, random)
	}
	if s.Age == 0 {
		s.Age = sol.model.Ages.First
	}
	return s
}

// save is choose for a model without options, in half the time.
func (d *decisionProblem) save(s *State, random *rand.Rand, out *Decision) error {
	random.Uint64() // the draws of an offer and a taste, which keep the later ones common
	random.Uint64()
	sol, plain := d.sol, &d.sol.options[0]
	if err := sol.locate(s, &d.place); err != nil {
		return err
	}
	var end household.Decision
	done, err := d.chooser.Save(sol.core.Policy(s.Age), sol.chosen(plain, &d.place), s.Cash-sol.limit(plain, s), &end)
	if err != nil {
		return err
	}
	if !done {
		return d.stranded()
	}
	sol.describeDecision(&d.place, 0, &end, out)
	return nil
}

// live follows one household. Each period takes the same count of random numbers.
func (sol *Solution) live(who *Population, periods, i int, random *rand.Rand, visit func(y *year) error) (err error) {
	y := year{arrival: sol.start(who, i, random), income: math.NaN(), permanent: 1, decisionProblem: sol.deliberate()}
	defer y.chooser.Release()
	choose := (*decisionProblem).choose
	if len(sol.model.Options) == 0 {
		choose = (*decisionProblem).save
	}
	for period := 1; ; period++ {
		if err := choose(&y.decisionProblem, &y.arrival, random, &y.Decision); err != nil {
			return err
		}
		if err := visit(&y); err != nil {
			return err
		}
		o, p := sol.held(&y.Decision)
		alive, err := sol.survival(&p.State)
		dies := random.Float64() >= alive
		if err != nil || period == periods || dies && !who.Immortal || !sol.model.Forever && p.Age == sol.model.Ages.Last {
			return err
		}
		var n transition
		for k := range sol.model.Shocks {
			shock := &sol.model.Shocks[k]
			n.draw.Shock[k] = shock.Values[numeric.Pick(shock.Chances, random.Float64())]
		}
		first, probabilities, err := sol.statusProbabilities(o, &p)
		if err != nil {
			return err
		}
		n.draw.Status = sol.statuses[first+numeric.Pick(probabilities, random.Float64())]
		n.draw.Persistent = sol.chain.Values[numeric.Pick(sol.chain.Chances[p.persistent], random.Float64())]
		if who.Redraw != nil {
			n.draw = who.Redraw(i, y.Decision, n.draw, random)
		}
		if err := sol.advance(&y.Decision, &n); err != nil {
			return err
		}
		y.arrival, y.income, y.permanent = n.next.State, n.income, y.permanent*n.draw.Growth
	}
}

var reservedColumns = []string{"household", "age", "cash", "consumption", "saved", "income", "permanent", "persistent", "stock", "level", "status", "choice", "stock_before", "mass", "value"}

// Simulate follows a population and returns a row for each household and age:
// household, age, cash, consumption, saved and income (missing at the start).
// Where the model has them, there follow permanent (income, from 1 at the start;
// multiply by it for levels), persistent, stock, level, status, choice,
// stock_before (on arrival), and a column of 0 and 1 under the name of each option.
//
// At an infinite horizon, age counts the periods.
func (sol *Solution) Simulate(ctx context.Context, who Population) (*frame.Frame, error) {
	periods, err := horizon(sol.core, who.Periods)
	if err != nil {
		return nil, err
	}
	m := &sol.model
	names, used := sol.columns(), sol.columnsUsed()
	panel, err := SimulatePanel(ctx, who.Households, periods, names, func(i int, random *rand.Rand, rows *Recorder) error {
		passed := 0
		return sol.live(&who, periods, i, random, func(y *year) error {
			age := y.Age
			if m.Forever {
				age, passed = age+passed, passed+1
			}
			all := [...]float64{float64(age), y.Cash, y.Consumption, y.Saved, y.income, y.permanent, y.Persistent, y.Stock, y.Level, float64(y.status), float64(y.option), y.arrival.Stock}
			var row [len(all)]float64
			for k, column := range used {
				row[k] = all[column]
			}
			rows.Add(row[:len(used)]...)
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	return sol.spelledOut(panel)
}

// columnsUsed are positions in reservedColumns, after the first.
func (sol *Solution) columnsUsed() (used []int) {
	m := &sol.model
	for k, has := range []bool{true, true, true, true, true, m.Growth != nil, !m.Persistent.IsZero(), sol.stockAxis >= 0, sol.levelAxis >= 0, len(m.Statuses) > 0, len(m.Options) > 0, sol.stockAxis >= 0} {
		if has {
			used = append(used, k)
		}
	}
	return used
}

func (sol *Solution) columns() (names []string) {
	for _, k := range sol.columnsUsed() {
		names = append(names, reservedColumns[k+1])
	}
	return names
}

// spelled turns a column of codes into the words that they number.
func spelled(f *frame.Frame, column string, words []string) (_ *frame.Frame, codes []float64) {
	codes, _ = f.Numbers(column) // the frame carries its own error
	texts := make([]string, len(codes))
	for i, code := range codes {
		texts[i] = words[int(code)]
	}
	return f.With(frame.Texts(column, texts)), codes
}

// spelledOut turns the codes in the columns status and choice into names, and
// adds a column for each option.
func (sol *Solution) spelledOut(f *frame.Frame) (*frame.Frame, error) {
	if f.Has("status") {
		f, _ = spelled(f, "status", sol.statuses)
	}
	if f.Has("choice") {
		var names []string
		for _, o := range sol.options {
			names = append(names, o.Name)
		}
		var codes []float64
		f, codes = spelled(f, "choice", names)
		for k, name := range names {
			taken := make([]float64, len(codes))
			for i, code := range codes {
				if int(code) == k {
					taken[i] = 1
				}
			}
			f = f.With(frame.Numbers(name, taken))
		}
	}
	return f, f.Err()
}

// Rules tabulates the policy functions in one state at each level of cash, under the
// columns cash, consumption, saved and value, and where the model has them, stock,
// choice and each option's probability.
func (sol *Solution) Rules(s State, cash []float64) (*frame.Frame, error) {
	names := []string{"cash", "consumption", "saved", "value", "stock", "choice"}
	for _, o := range sol.model.Options {
		names = append(names, o.Name)
	}
	policy := frame.Build(names...)
	view := sol.deliberate()
	defer view.chooser.Release()
	for _, s.Cash = range cash {
		var d Decision
		if err := view.weigh(&s); err != nil {
			return nil, err
		}
		if err := view.best(&s, &d); err != nil {
			return nil, err
		}
		probabilities := make([]float64, len(view.menu.Options))
		value, err := view.value(probabilities)
		if err != nil {
			return nil, err
		}
		row := append([]any{s.Cash, d.Consumption, d.Saved, value, d.Stock, d.Choice}, slices.Repeat([]any{0.0}, len(sol.model.Options))...)
		for k := 0; k < len(probabilities) && len(sol.model.Options) > 0; k++ {
			row[6+view.menu.Options[k].Index] = probabilities[k]
		}
		policy.Add(row...)
	}
	f := policy.Frame()
	if sol.stockAxis < 0 {
		f = f.Drop("stock")
	}
	if len(sol.model.Options) == 0 {
		f = f.Drop("choice")
	}
	return f, f.Err()
}
