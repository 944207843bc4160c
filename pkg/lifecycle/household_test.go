package lifecycle_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

type person struct {
	Wage, Patience, Loan float64
	Trained              bool
}

// offer is an option of a random model, as plain numbers.
type offer struct{ cost, floor, bonus, loan float64 }

// randomLife is three periods with two choices, mortality, a bequest and two types.
type randomLife struct {
	rho, gross, stay, alive, success, fee float64
	tastes                                [2]float64
	offers                                [3]offer
}

var wages, patiences, loans = []float64{0.7, 1.3}, []float64{0.8, 1}, []float64{0, 0.3}

func newRandomLife(seed uint64) randomLife {
	random := numeric.Stream(seed)
	within := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	l := randomLife{rho: []float64{2, 0.5, 3}[seed%3], gross: within(0.95, 1.2), stay: within(0.5, 0.9), alive: within(0.8, 1), success: within(0.3, 0.9), fee: within(0, 0.2)}
	l.tastes = [2]float64{within(0.1, 0.4), within(0.03, 0.1)}
	l.offers = [3]offer{{cost: within(0, 0.1), floor: 0.6}, {cost: within(-0.3, -0.2), loan: 0.3}, {cost: within(0.3, 0.9), bonus: within(0.2, 0.8)}}
	return l
}

func (l randomLife) income(age int, s person) float64 {
	if s.Trained {
		return 1.3 * s.Wage
	}
	return s.Wage / float64(1+age/2)
}

func (l randomLife) model() lifecycle.Household[person] {
	return lifecycle.Household[person]{
		Ages: lifecycle.Ages{Last: 2}, Discount: 1, RiskAversion: l.rho, Return: l.gross, Savings: numeric.PowerGrid(0, 4, 300, 1.5),
		States: func(s *person) []lifecycle.Axis {
			return []lifecycle.Axis{
				lifecycle.Markov(&s.Wage, numeric.Chain{Values: wages, Chances: [][]float64{{l.stay, 1 - l.stay}, {1 - l.stay, l.stay}}}),
				lifecycle.Types(&s.Patience, numeric.Distribution{Values: patiences, Chances: []float64{0.25, 0.75}}),
				lifecycle.Continuous(&s.Loan, loans), lifecycle.Discrete(&s.Trained, false, true),
			}
		},
		Income: l.income,
		Choices: []lifecycle.Choice[person]{
			{Name: "school", TasteShocks: l.tastes[0], Options: func(_ int, _ person, menu *lifecycle.Menu[person]) {
				menu.Add("skip")
				o := menu.Add("train")
				o.To.Trained, o.Cost = true, l.fee
			}},
			{Name: "shop", TasteShocks: l.tastes[1], Options: func(_ int, s person, menu *lifecycle.Menu[person]) {
				for i, terms := range l.offers {
					o := menu.Add([]string{"plain", "borrow", "treat"}[i])
					o.Proceeds, o.Cost, o.Floor, o.Bonus, o.To.Loan = -s.Loan, terms.cost, terms.floor, terms.bonus, terms.loan
				}
			}},
		},
		Utility: func(_ int, s person) lifecycle.Utility { return lifecycle.Utility{Discount: s.Patience} },
		Next: func(_ int, s person, next *lifecycle.Lottery[person]) {
			next.Add(l.success, s)
			s.Trained = false
			next.Add(1-l.success, s)
		},
		Survival: func(int, person) float64 { return l.alive },
		Bequest:  0.7, BequestShifter: 0.9, Estate: func(_ int, s person) float64 { return -s.Loan },
		Entrants: []lifecycle.Entrant[person]{{Savings: 0.5}},
		Outcomes: []lifecycle.Outcome[person]{{Name: "paid", Each: func(p lifecycle.HouseholdDecision[person]) float64 {
			terms, cash := l.offers[slices.Index([]string{"plain", "borrow", "treat"}, p.Options[1])], p.Cash
			if p.Took("train") {
				cash -= l.fee
			}
			return p.Cash - terms.leaves(cash, p.From.Loan)
		}}},
	}
}

func (o offer) leaves(cash, loan float64) float64 {
	if o.floor > 0 {
		return max(cash-loan, o.floor) - o.cost
	}
	return cash - loan - o.cost
}

// enumeration solves a random life by trying every saving on a fine grid, with no interpolation.
type enumeration struct {
	randomLife
	later map[[2]any][]float64
}

const enumerationStep = 0.005

func (e *enumeration) u(c float64) float64 {
	switch e.rho {
	case 2:
		return -1 / c
	case 3:
		return -0.5 / (c * c)
	}
	return 2 * math.Sqrt(c)
}

func (e *enumeration) eachNext(s person, visit func(next person, probability float64)) {
	for _, wage := range wages {
		next, probability := s, 1-e.stay
		if wage == s.Wage {
			probability = e.stay
		}
		next.Wage = wage
		visit(next, e.alive*probability*e.success)
		next.Trained = false
		visit(next, e.alive*probability*(1-e.success))
	}
}

// continuation is the discounted value of ending an age in a state, at each saving.
func (e *enumeration) continuation(age int, s person) []float64 {
	if known := e.later[[2]any{age, s}]; known != nil {
		return known
	}
	values := make([]float64, 400)
	for j := range values {
		wealth, death := e.gross*enumerationStep*float64(j), 1.0
		if age < 2 {
			death = 1 - e.alive
			e.eachNext(s, func(next person, probability float64) {
				values[j] += probability * e.arrive(age+1, next, j, nil)
			})
		}
		values[j] = s.Patience * (values[j] + death*0.7*e.u(wealth-s.Loan+0.9))
	}
	e.later[[2]any{age, s}] = values
	return values
}

// arrive is the value of arriving with the jth saving. It passes visit each plan and its probability.
func (e *enumeration) arrive(age int, s person, j int, visit func(to person, saved int, consumption, probability float64)) float64 {
	if known := e.later[[2]any{-age - 1, s}]; known == nil {
		e.later[[2]any{-age - 1, s}] = make([]float64, 400)
	} else if known[j] != 0 && visit == nil {
		return known[j]
	}
	var odds [2][3]float64
	var saved [2][3]int
	var school [2]float64
	ends := func(train, k int) (person, float64) {
		to := s
		to.Trained, to.Loan = s.Trained || train == 1, e.offers[k].loan
		return to, e.offers[k].leaves(e.gross*enumerationStep*float64(j)+e.income(age, s)-float64(train)*e.fee, s.Loan)
	}
	for train := range 2 {
		for k := range e.offers {
			to, cash := ends(train, k)
			best := math.Inf(-1)
			for i, later := range e.continuation(age, to) {
				if c := cash - enumerationStep*float64(i); c > 0 && e.u(c)+later > best {
					best, saved[train][k] = e.u(c)+later, i
				}
			}
			odds[train][k] = math.Exp((best + e.offers[k].bonus) / e.tastes[1])
		}
		school[train] = math.Pow(odds[train][0]+odds[train][1]+odds[train][2], e.tastes[1]/e.tastes[0])
	}
	for i := 0; i < 6 && visit != nil; i++ {
		train, k := i/3, i%3
		to, cash := ends(train, k)
		probability := school[train] / (school[0] + school[1]) * odds[train][k] / (odds[train][0] + odds[train][1] + odds[train][2])
		visit(to, saved[train][k], cash-enumerationStep*float64(saved[train][k]), probability)
	}
	value := e.tastes[0] * math.Log(school[0]+school[1])
	e.later[[2]any{-age - 1, s}][j] = value
	return value
}

// means are those of consumption, savings and the loan, by age.
func (e *enumeration) means() (means [3][3]float64) {
	type point struct {
		person
		saved int
	}
	mass := map[point]float64{}
	for _, wage := range wages {
		mass[point{person{Wage: wage, Patience: 0.8}, 100}], mass[point{person{Wage: wage, Patience: 1}, 100}] = 0.125, 0.375
	}
	for age := range means {
		next := map[point]float64{}
		for p, m := range mass {
			e.arrive(age, p.person, p.saved, func(to person, saved int, consumption, probability float64) {
				for k, x := range [3]float64{consumption, enumerationStep * float64(saved), to.Loan} {
					means[age][k] += m * probability * x / math.Pow(e.alive, float64(age))
				}
				e.eachNext(to, func(s person, odds float64) { next[point{s, saved}] += m * probability * odds })
			})
		}
		mass = next
	}
	return means
}

func at(f *frame.Frame, age int, column string) float64 { return testenv.Must(f.Value(age, column)) }

func TestRandomHouseholdsAgreeWithEnumeration(t *testing.T) {
	for seed := range uint64(3) {
		life := newRandomLife(seed)
		sol, exact := testenv.Must(life.model().Solve(t.Context())), enumeration{life, map[[2]any][]float64{}}
		for _, s := range []person{{0.7, 0.8, 0.3, false}, {1.3, 1, 0, true}} {
			for _, j := range []int{0, 60, 150} {
				cash := life.gross*enumerationStep*float64(j) + life.income(0, s)
				testenv.Near(t, "value", testenv.Must(sol.Value(0, s, cash)), exact.arrive(0, s, j, nil), 1e-3)
			}
		}
		means := testenv.Must(testenv.Must(sol.Distribution(t.Context())).By("age").Mean(t.Context()))
		for age, want := range exact.means() {
			for k, column := range []string{"consumption", "saved", "loan"} {
				testenv.Near(t, column, at(means, age, column), want[k], 3e-3)
			}
		}
	}
}

func TestMassAndBudgetsAreConserved(t *testing.T) {
	for seed := range uint64(6) {
		life := newRandomLife(seed)
		life.offers[1].loan = 0.2 // between the grid's points
		model := life.model()
		model.Savings = numeric.PowerGrid(0, 6, 40, 2)
		dist := testenv.Must(testenv.Must(model.Solve(t.Context())).Distribution(t.Context()))
		dist = dist.With("income", func(p lifecycle.HouseholdDecision[person]) float64 { return life.income(p.Age, p.From) })
		means := testenv.Must(dist.By("age").Mean(t.Context()))
		for age := range 3 {
			testenv.Near(t, "mass", at(means, age, "mass"), math.Pow(life.alive, float64(age)), 1e-12)
			testenv.Near(t, "patience", at(means, age, "patience"), 0.95, 1e-12)
			testenv.Near(t, "uses of cash", at(means, age, "consumption")+at(means, age, "saved")+at(means, age, "paid"), at(means, age, "cash"), 1e-12)
			if age > 0 {
				testenv.Near(t, "sources of cash", life.gross*at(means, age-1, "saved")+at(means, age, "income"), at(means, age, "cash"), 1e-12)
				testenv.Near(t, "loans carried", at(means, age, "loan_before"), at(means, age-1, "loan"), 1e-12)
			}
		}
	}
}

func TestSimulationAgreesWithTheExactDistribution(t *testing.T) {
	ctx, life := t.Context(), newRandomLife(3)
	sol := testenv.Must(life.model().Solve(ctx))
	dist, panel := testenv.Must(sol.Distribution(ctx)), testenv.Must(sol.Simulate(ctx, 40_000, 0))
	exact, drawn := testenv.Must(dist.By("age").Mean(ctx)), panel.MeanBy("age")
	for _, column := range []string{"cash", "consumption", "saved", "loan", "loan_before", "trained", "wage", "paid"} {
		testenv.Near(t, column, at(drawn, 2, column), at(exact, 2, column), 0.008)
	}
	testenv.Near(t, "survivors", float64(panel.Where("age", 2).Len())/40_000, at(exact, 2, "mass"), 0.008)
	testenv.Near(t, "quantile", at(panel.By("age").Quantile(0.9, "cash"), 2, "cash"), at(testenv.Must(dist.By("age").Quantile(ctx, 0.9, "cash")), 2, "cash"), 0.03)
	treats := first(testenv.Must(dist.By().Shares(ctx, "shop")).Where("shop", "treat"), "share")
	testenv.Near(t, "share", float64(panel.Where("shop", "treat").Len())/float64(panel.Len()), treats, 0.008)

	rows := testenv.Must(dist.Where(func(p lifecycle.HouseholdDecision[person]) bool { return p.Age == 2 }).Frame(ctx))
	testenv.Near(t, "mean of the frame", first(rows.By().Weighted("mass").Mean("saved"), "saved"), at(exact, 2, "saved"), 1e-12)
	testenv.Near(t, "its median", first(rows.By().Weighted("mass").Median("cash"), "cash"), at(testenv.Must(dist.By("age").Quantile(ctx, 0.5, "cash")), 2, "cash"), 1e-12)
	resumed := testenv.Must(testenv.Must(sol.Continue(ctx, dist, 1, 0)).By("age").Mean(ctx))
	testenv.Near(t, "a run resumed", at(resumed, 2, "saved"), at(exact, 2, "saved"), 1e-9)
	if euler := testenv.Must(testenv.Must(sol.Accuracy(ctx)).Value("euler_mean", "value")); euler > -4 {
		t.Errorf("the Euler error is %.1f", euler)
	}
	policy := testenv.Must(sol.Rules(0, person{Wage: 0.7, Patience: 1}, []float64{1.5}))
	testenv.Near(t, "probabilities", first(policy, "shop_plain")+first(policy, "shop_borrow")+first(policy, "shop_treat"), 1, 1e-12)
}

func TestStationaryHouseholdsReplaceTheirDead(t *testing.T) {
	life := newRandomLife(0)
	life.alive, life.gross = 0.9, 1
	model := life.model()
	model.Forever, model.Savings = true, numeric.PowerGrid(0, 12, 60, 2)
	sol := testenv.Must(model.Solve(t.Context()))
	dist := testenv.Must(sol.Distribution(t.Context()))
	means, drawn := testenv.Must(dist.By().Mean(t.Context())), testenv.Must(sol.Simulate(t.Context(), 4000, 150)).By().Mean()
	testenv.Near(t, "mass", first(means, "mass"), 1, 1e-12)
	testenv.Near(t, "savings", first(drawn, "saved"), first(means, "saved"), 0.02)
	testenv.Near(t, "the trained", first(drawn, "trained"), first(means, "trained"), 0.015)
}

func TestHouseholdsGiveTheSameBitsOnAnyWorkers(t *testing.T) {
	var tables []string
	for _, workers := range []int{1, 5} {
		ctx := run.WithWorkers(t.Context(), workers)
		sol := testenv.Must(buyer(0.8, true).Solve(ctx))
		var text strings.Builder
		for _, f := range []*frame.Frame{testenv.Must(testenv.Must(sol.Distribution(ctx)).By("age", "home").Mean(ctx)), testenv.Must(sol.Simulate(ctx, 300, 0))} {
			if err := f.Write(&text, "csv"); err != nil {
				t.Fatal(err)
			}
		}
		tables = append(tables, text.String())
	}
	if tables[0] != tables[1] {
		t.Error("one worker and five give different results")
	}
}

func TestHouseholdMistakesAreNamed(t *testing.T) {
	type model = lifecycle.Household[person]
	option := func(spoil func(s *person, o *lifecycle.MenuOption[person])) func(*model) {
		return func(m *model) {
			m.Choices[1].Options = func(_ int, s person, menu *lifecycle.Menu[person]) { spoil(&s, menu.Add("odd")) }
		}
	}
	type alternative = lifecycle.MenuOption[person]
	for want, spoil := range map[string]func(*model){
		"no axis for Wage": func(m *model) { m.States = nil },
		"not on a field": func(m *model) {
			m.States = func(*person) []lifecycle.Axis { return []lifecycle.Axis{lifecycle.Discrete(new(int), 1)} }
		},
		"sum to 0.5":               func(m *model) { m.Next = func(_ int, s person, next *lifecycle.Lottery[person]) { next.Add(0.5, s) } },
		"Income is NaN at age":     func(m *model) { m.Income = func(int, person) float64 { return math.NaN() } },
		"which Possible rules out": func(m *model) { m.Possible = func(_ int, s person) bool { return s.Loan == 0 } },
		"is drawn":                 func(m *model) { m.Entrants[0].State.Wage = 1.3 },
		"two columns":              func(m *model) { m.Outcomes[0].Name = "loan" },
		"has a Bundle": func(m *model) {
			m.Utility = func(int, person) lifecycle.Utility { return lifecycle.Utility{Services: 2} }
		},
		"within the Savings grid": func(m *model) { m.Limit = func(int, person) float64 { return -1 } },
		"index out of range":      func(m *model) { m.Survival = func(age int, _ person) float64 { return []float64{1}[age] } },
		"has no option":           func(m *model) { m.Choices[0].Options = func(int, person, *lifecycle.Menu[person]) {} },
		"GB":                      func(m *model) { m.Ages.Last, m.Savings = 9000, numeric.LinearGrid(0, 1, 200_000) },
		"outside the grid":        option(func(_ *person, o *alternative) { o.To.Loan = 2 }),
		"not among its values":    option(func(_ *person, o *alternative) { o.To.Wage = 2 }),
		"permanent type":          option(func(_ *person, o *alternative) { o.To.Patience = 1 }),
		"its Cost is NaN":         option(func(_ *person, o *alternative) { o.Cost = math.NaN() }),
		"of the option's To":      option(func(s *person, o *alternative) { o.Pick(&s.Loan, 0, 1, 1) }),
		"Rate is 4":               option(func(_ *person, o *alternative) { o.PayMortgage(lifecycle.Mortgage{Rate: 4, Term: 9}, &o.To.Loan) }),
	} {
		m := newRandomLife(0).model()
		m.Savings = numeric.LinearGrid(0, 4, 10)
		spoil(&m)
		if _, err := m.Solve(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
	m := newRandomLife(0).model()
	m.Savings = numeric.LinearGrid(0, 0.1, 10)
	dist := testenv.Must(testenv.Must(m.Solve(t.Context())).Distribution(t.Context()))
	if len(testenv.Must(dist.By().Mean(t.Context())).Warnings()) != 1 {
		t.Error("a grid that is too short passed without a warning")
	}
	if _, err := dist.By("age").Mean(t.Context(), "savd"); err == nil || !strings.Contains(err.Error(), `"saved"`) {
		t.Errorf("a misspelt column gives %v", err)
	}
}
