package lifecycle

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/household/utility"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// householdFront answers the solver's questions about a [Household], for one worker,
// and checks what the model's functions return.
type householdFront[S any] struct {
	*compiled[S]
	state   S
	menu    Menu[S]
	lottery Lottery[S]
	blocks  [2][]weightedBlock
	picks   map[household.Picks]*household.Picks

	move   Move[S] // of the last leaf
	leaf   *household.Leaf
	serial int
}

func (c *compiled[S]) newFront() *householdFront[S] { return &householdFront[S]{compiled: c} }

func (f *householdFront[S]) Describe(age int, s household.State, _ bool) string {
	var state S
	f.decode(&s, &state)
	if len(f.fields) == 0 {
		return fmt.Sprint("age ", age)
	}
	return fmt.Sprintf("age %d, state %+v", age, state)
}

func (f *householdFront[S]) wrong(what string, value float64, age int, s household.State, wanted string) error {
	return fmt.Errorf("%s is %v at %s; it must be %s", what, value, f.Describe(age, s, false), wanted)
}

func (f *householdFront[S]) Terms(age int, s household.State, terms *household.Terms) error {
	f.decode(&s, &f.state)
	var u Utility
	if f.Utility != nil {
		u = f.Utility(age, f.state)
	}
	flow := utility.Flow{Curve: f.core.Curve, Weight: cmp.Or(u.Weight, 1), Price: cmp.Or(u.Price, 1), Services: 1, Bonus: u.Bonus, Composite: u.Composite}
	*terms = household.Terms{Flow: flow, Discount: cmp.Or(u.Discount, f.Discount), Limit: f.core.Savings[0]}
	switch {
	case !(flow.Weight > 0 && finite.Is(flow.Weight)):
		return f.wrong("the Weight of Utility", flow.Weight, age, s, "positive")
	case !(flow.Price > 0 && finite.Is(flow.Price)):
		return f.wrong("the Price of Utility", flow.Price, age, s, "positive")
	case !finite.Is(flow.Bonus):
		return f.wrong("the Bonus of Utility", flow.Bonus, age, s, "finite")
	case checkDiscount(terms.Discount) != nil:
		return f.wrong("the Discount of Utility", terms.Discount, age, s, "a factor above 0 and at most 2")
	case u.Rent != 0:
		if !(u.Rent > 0 && finite.Is(u.Rent)) || f.bundle == nil || u.Services != 0 || u.Composite != nil {
			return f.wrong("the Rent of Utility", u.Rent, age, s, "positive, in a model with a Bundle, and without Services or a Composite")
		}
		terms.Flow.Price *= f.Bundle.Price(u.Rent / flow.Price)
	case u.Services != 0 && (f.bundle == nil || u.Composite != nil):
		return f.wrong("Services of Utility", u.Services, age, s, "0 unless the model has a Bundle and there is no Composite")
	case f.bundle != nil && u.Composite == nil:
		if !(u.Services > 0 && finite.Is(u.Services)) {
			return f.wrong("Services of Utility", u.Services, age, s, "positive in a model with a Bundle; if no household ends a period there, say so in Possible")
		}
		terms.Flow.Services, terms.Flow.Bundle = u.Services, f.bundle
	}
	if f.Limit != nil {
		terms.Limit = f.Limit(age, f.state)
		if grid := f.core.Savings; !(terms.Limit >= grid[0] && terms.Limit < grid[len(grid)-1]) {
			return f.wrong("Limit", terms.Limit, age, s, fmt.Sprintf("within the Savings grid, from %v to %v", grid[0], grid[len(grid)-1]))
		}
	}
	if age == f.Ages.Last && !f.Forever && f.Bequest == 0 { // no bequest holds debt back
		estate, err := f.estate(age, s)
		terms.Limit = max(terms.Limit, -max(estate, 0)/max(f.Return, 1e-300))
		return err
	}
	return nil
}

func (f *householdFront[S]) estate(age int, s household.State) (float64, error) {
	if f.Estate == nil {
		return 0, nil
	}
	estate := f.Estate(age, f.state)
	if !finite.Is(estate) {
		return 0, f.wrong("Estate", estate, age, s, "finite")
	}
	return estate, nil
}

func (f *householdFront[S]) Nodes(age int, s household.State, immortal bool, nodes []household.Node) ([]household.Node, error) {
	f.decode(&s, &f.state)
	alive := 1.0
	if age == f.Ages.Last && !f.Forever {
		alive = 0
	} else if f.Survival != nil && !immortal {
		alive = f.Survival(age, f.state)
		if !(alive >= 0 && alive <= 1) {
			return nil, f.wrong("Survival", alive, age, s, "from 0 to 1")
		}
	}
	if alive < 1 {
		estate, err := f.estate(age, s)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, household.Node{Probability: 1 - alive, Arrival: household.Arrival{Income: estate, Return: f.Return, Growth: 1, Bequest: f.Bequest, Shifter: f.BequestShifter, Dead: true}})
	}
	if alive == 0 {
		return nodes, nil
	}
	l := &f.lottery
	l.states, l.probabilities = l.states[:0], l.probabilities[:0]
	if f.Next != nil {
		f.Next(age, f.state, l)
	}
	if len(l.states) == 0 {
		return f.appendShocks(nodes, f.following(age), s, alive)
	}
	if err := numeric.CheckChances(l.probabilities, len(l.probabilities)); err != nil {
		return nil, fmt.Errorf("Next at %s: %w", f.Describe(age, s, true), err)
	}
	for i, probability := range l.probabilities {
		if probability == 0 {
			continue
		}
		next, err := f.encodeAfter(&s, &l.states[i])
		if err != nil {
			return nil, fmt.Errorf("Next at %s: %w", f.Describe(age, s, true), err)
		}
		nodes, err = f.appendShocks(nodes, f.following(age), next, alive*probability)
		if err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

func (c *compiled[S]) following(age int) int {
	if c.Forever {
		return age
	}
	return age + 1
}

// encodeAfter numbers a state that follows another.
func (c *compiled[S]) encodeAfter(before *household.State, state *S) (household.State, error) {
	s, err := c.encode(state)
	for _, a := range c.types {
		if err == nil && a.at(s.Block) != a.at(before.Block) {
			err = fmt.Errorf("%+v has another %s, which is a permanent type; declare it with Discrete if it may change", *state, a.name)
		}
	}
	return s, err
}

// appendShocks moves the Markov states.
func (f *householdFront[S]) appendShocks(nodes []household.Node, age int, s household.State, probability float64) (_ []household.Node, err error) {
	blocks, spare := append(f.blocks[0][:0], weightedBlock{s.Block, probability}), f.blocks[1]
	for _, a := range f.markov {
		blocks, spare = spreadOver(spare[:0], blocks, a, func(from int) []float64 { return a.chain.Chances[from] }), blocks
	}
	f.blocks = [2][]weightedBlock{blocks, spare}
	for _, b := range blocks {
		s.Block = b.block
		nodes, err = f.appendArrivals(nodes, age, s, b.probability)
		if err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

// appendArrivals pays the income of a state.
func (f *householdFront[S]) appendArrivals(nodes []household.Node, age int, s household.State, probability float64) ([]household.Node, error) {
	n := household.Node{Probability: probability, Arrival: household.Arrival{State: s, Return: f.Return, Growth: 1}}
	if f.Yield != nil {
		n.Curve = 1
	}
	if f.Income == nil {
		return append(nodes, n), nil
	}
	f.decode(&s, &f.state)
	income := f.Income(age, f.state)
	if !finite.Is(income) {
		return nil, f.wrong("Income", income, age, s, "finite")
	}
	var shock numeric.Distribution
	if f.IncomeShock != nil {
		shock = f.IncomeShock(age, f.state)
	}
	if f.IncomeShock == nil || isZero(shock) {
		n.Income = income
		return append(nodes, n), nil
	}
	if err := shock.Err(); err != nil {
		return nil, fmt.Errorf("IncomeShock at %s: %w", f.Describe(age, s, false), err)
	}
	for i, factor := range shock.Values {
		if shock.Chances[i] > 0 {
			n.Probability, n.Income = probability*shock.Chances[i], income*factor
			nodes = append(nodes, n)
		}
	}
	return nodes, nil
}

// isZero tells a distribution that was never set from one that carries a mistake.
func isZero(d numeric.Distribution) bool {
	return d.Values == nil && d.Chances == nil && d.Err().Error() == unsetDistribution
}

var unsetDistribution = numeric.Distribution{}.Err().Error()

// cashOf is the cash with which some savings arrive at an age.
func (f *householdFront[S]) cashOf(age int, a *household.Arrival, savings float64) (float64, error) {
	cash := a.Return*savings + a.Income
	if a.Curve != 0 {
		f.decode(&a.State, &f.state)
		cash += f.Yield(age, f.state, savings)
	}
	if !finite.Is(cash) {
		return 0, f.wrong("Yield", cash, age, a.State, "finite at all savings")
	}
	return cash, nil
}

func (f *householdFront[S]) Proceeds(age int, a *household.Arrival, savings, cash, derivatives []float64) error {
	age = f.following(age)
	f.decode(&a.State, &f.state)
	yield := func(savings float64) float64 { return f.Yield(age, f.state, savings) }
	for j, x := range savings {
		y := yield(x)
		cash[j], derivatives[j] = a.Return*x+a.Income+y, a.Return+household.Derivative(yield, x, y, f.core.Savings[0])
		if !finite.Is(cash[j] + derivatives[j]) {
			return f.wrong("Yield", cash[j]+derivatives[j], age, a.State, "finite at all savings")
		}
	}
	return nil
}

func (f *householdFront[S]) Options(age, choice int, s household.State, options []household.Option) ([]household.Option, error) {
	if len(f.Choices) == 0 {
		return append(options, household.Option{To: s}), nil
	}
	m := &f.menu
	m.age, m.count = age, 0
	f.decode(&s, &m.state)
	f.Choices[choice].Options(age, m.state, m)
	if m.count == 0 {
		return nil, fmt.Errorf("the choice %q has no option at %s; add one that changes nothing", f.Choices[choice].Name, f.Describe(age, s, false))
	}
	for _, a := range m.list[:m.count] {
		if math.IsInf(a.Cost, 1) && a.mistake == nil {
			continue
		}
		options = append(options, household.Option{Name: a.name, Cost: a.Cost, Proceeds: a.Proceeds, Floor: a.Floor, Bonus: a.Bonus, Transfer: a.Transfer})
		if err := f.complete(&options[len(options)-1], a, &s, choice); err != nil {
			return nil, fmt.Errorf("the option %q at %s: %w", a.name, f.Describe(age, s, false), err)
		}
	}
	return options, nil
}

// complete checks an option, and sets where it leads.
func (f *householdFront[S]) complete(o *household.Option, a *MenuOption[S], from *household.State, choice int) (err error) {
	switch {
	case a.mistake != nil:
		return a.mistake
	case !finite.Is(a.Cost+a.Proceeds+a.Bonus+a.Floor) || a.Floor < 0:
		return fmt.Errorf("its Cost is %v, Proceeds %v, Floor %v and Bonus %v; they must be finite and the floor not negative, but a Cost of +Inf drops the option", a.Cost, a.Proceeds, a.Floor, a.Bonus)
	}
	if len(a.picks) > 0 {
		o.Picks, err = f.picksOf(a, choice)
		if err != nil {
			return err
		}
	}
	o.To, err = f.encodeAfter(from, &a.To)
	if err != nil {
		return err
	}
	for d := range f.continuous {
		if axis := &f.core.Axes[d]; o.To.X[d] != from.X[d] && axis.Outside(o.To.X[d]) && !axis.Outside(from.X[d]) {
			low, high := axis.Ends()
			return fmt.Errorf("it sets %s to %v, outside the grid from %v to %v; widen that grid", f.continuous[d].name, o.To.X[d], low, high)
		}
	}
	return nil
}

func (f *householdFront[S]) picksOf(a *MenuOption[S], choice int) (*household.Picks, error) {
	switch {
	case choice != len(f.Choices)-1:
		return nil, errors.New("only the last choice may Pick; move the pick there, or list a few values as options")
	case len(a.picks) > 2:
		return nil, errors.New("an option may Pick two states at most")
	case !math.IsInf(a.picks[0].highPerUnit, 1):
		return nil, errors.New("PickSecured must follow a Pick")
	}
	picks := household.Picks{Count: len(a.picks)}
	for k, p := range a.picks {
		axis := f.axisAt(a.offsetOf(p.field))
		switch {
		case axis < 0 || k > 0 && axis == picks.Each[0].Axis:
			return nil, errors.New("each Pick needs its own Continuous field of the option's To, as in o.Pick(&o.To.Debt, …)")
		case math.IsNaN(p.low) || math.IsNaN(p.high) || !finite.Is(p.price) || !(p.highPerUnit >= 0):
			return nil, fmt.Errorf("it picks %s from %v to %v at a price of %v; these must be numbers", f.continuous[axis].name, p.low, min(p.high, p.highPerUnit*math.MaxFloat64), p.price)
		}
		if low, high := f.core.Axes[axis].Ends(); p.low <= p.high && (p.low > high || p.high < low) {
			return nil, fmt.Errorf("it picks %s from %v to %v, outside the grid from %v to %v; widen that grid", f.continuous[axis].name, p.low, p.high, low, high)
		}
		picks.Each[k] = household.Pick{Axis: axis, Low: p.low, High: p.high, Price: p.price, HighPerUnit: p.highPerUnit}
	}
	if known := f.picks[picks]; known != nil {
		return known, nil
	}
	if f.picks == nil || len(f.picks) > 4096 {
		f.picks = map[household.Picks]*household.Picks{}
	}
	f.picks[picks] = new(picks)
	return f.picks[picks], nil
}

// Outlay is never asked, since a household's picks have linear prices.
func (f *householdFront[S]) Outlay(_, _ int, _ household.State) (float64, error) {
	return 0, errors.ErrUnsupported
}

// decisionAt is the decision at one point of a leaf.
func (f *householdFront[S]) decisionAt(l *household.Leaf, j int) HouseholdDecision[S] {
	m := f.moveOf(l)
	for d := range f.continuous {
		if l.Picked[d] != nil {
			*(*float64)(f.continuous[d].in(unsafe.Pointer(&m.To))) = l.Picked[d][j]
		}
	}
	return HouseholdDecision[S]{*m, l.Cash[j], l.Consumption[j], l.Saved[j]}
}

func (f *householdFront[S]) decision(l *household.Leaf, age, j int) HouseholdDecision[S] {
	decision := f.decisionAt(l, j)
	decision.Age = age
	return decision
}

func (f *householdFront[S]) moveOf(l *household.Leaf) *Move[S] {
	if f.leaf != l || f.serial != l.Serial {
		f.leaf, f.serial, f.move.Age = l, l.Serial, l.Age
		f.decode(&l.From, &f.move.From)
		f.decode(&l.To, &f.move.To)
		for i := range f.Choices {
			f.move.Options[i] = l.Options[i].Name
		}
	}
	return &f.move
}

func (f *householdFront[S]) Column(k int, l *household.Leaf) distribution.Column {
	c := &f.columns[k]
	switch {
	case c.axis >= 0 && !c.before:
		return distribution.Column{Number: l.To.X[c.axis], Values: l.Picked[c.axis]}
	case c.outcome < 0:
		return f.columnOf(c, f.moveOf(l))
	case f.Outcomes[c.outcome].Of != nil && !l.Picks():
		return distribution.Column{Number: f.Outcomes[c.outcome].Of(*f.moveOf(l))}
	}
	values := l.Vector()
	for j, probability := range l.Probability {
		values[j] = 0
		if probability > 0 && (l.Mass == nil || l.Mass[j] != 0) {
			values[j] = f.Outcomes[c.outcome].at(f.decisionAt(l, j))
		}
	}
	return distribution.Column{Values: values}
}

// columnOf is a column that is no outcome.
func (c *compiled[S]) columnOf(column *householdColumn, m *Move[S]) distribution.Column {
	switch {
	case column.choice >= 0:
		return distribution.Column{Text: m.Options[column.choice]}
	case column.before:
		return column.field.read(unsafe.Pointer(&m.From))
	}
	return column.field.read(unsafe.Pointer(&m.To))
}

func (o *Outcome[S]) at(p HouseholdDecision[S]) float64 {
	if o.Of != nil {
		return o.Of(p.Move)
	}
	return o.Each(p)
}
