package economy

import (
	"context"
	"slices"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Spec describes the economy to the command line and to sweeps, in the shape of a paper.
var Spec = &paper.Spec[Params]{
	Info: paper.Info{
		Name: "economy", Authors: "hearth", Title: "A housing economy with mortgages, births, building and pensions",
		Question: "What do housing policies do to prices, ownership, births and each cohort's welfare, once markets clear and taxes pay for them?",
		Data:     "The Survey of Consumer Finances of 2019, and the Social Security Administration's life tables for 2017.",
		Targets:  "ownership, mortgage debt, wealth and children at home in the Survey of Consumer Finances of 2019",
	},
	Defaults: Defaults,
	Tables: []paper.Table[Params]{
		{Name: "steady", Title: "Steady states", Make: fromSteady("steady", (*Economy).steadyTable)},
		{Name: "transition", Title: "The transition after the reform", Make: paper.FromSolution(Solve, func(s *Solution) *frame.Frame { return s.Transition })},
		{Name: "effects", Title: "The reform's effects", Make: paper.FromSolution(Solve, func(s *Solution) *frame.Frame { return s.Effects })},
		{Name: "cohorts", Title: "Gains at the news, by age", Make: paper.FromSolution(Solve, func(s *Solution) *frame.Frame { return s.Cohorts })},
		{Name: "tenure", Title: "Gains at the news, by age and tenure", Make: paper.FromSolution(Solve, func(s *Solution) *frame.Frame { return s.Tenure })},
		{Name: "ages", Title: "The first steady state, by age", Make: fromSteady("ages", (*Economy).agesTable)},
		{Name: "fit", Title: "The model beside the Survey of Consumer Finances of 2019", Make: fit},
		{Name: "accuracy", Title: "Accuracy of the transition", Make: paper.FromSolution(Solve, func(s *Solution) *frame.Frame { return s.Accuracy })},
	},
	Estimator: estimate,
	Labels: map[string]string{
		"price": "House price", "tax": "Tax on earnings", "inheritance": "Inheritance", "owners": "Share who own", "debt": "Mortgage debt",
		"consumption": "Consumption", "space": "Size of home", "fertility": "Fertility", "entrant_value": "Entrants' value", "growth": "Growth of cohorts",
		"value_gain": "Gain in utility", "equivalent": "Consumption equivalent", "saved": "Savings", "earnings": "Earnings", "births": "Births",
		"children": "Children at home", "wealth": "Net worth", "mortgaged": "Share of owners with a mortgage", "house": "Value of an owned house", "rent": "Rent for a year",
	},
}

// Table computes steady, transition, effects, cohorts, tenure, ages, fit or accuracy. docs/economy.md lists their columns.
func Table(ctx context.Context, p Params, name string) (*frame.Frame, error) {
	return Spec.Table(ctx, p, name)
}

// fromSteady makes a table that needs no transition.
func fromSteady(name string, view func(*Economy) *frame.Frame) func(context.Context, Params) (*frame.Frame, error) {
	return func(ctx context.Context, p Params) (*frame.Frame, error) {
		return run.Memo(ctx, "economy "+name, p, func(ctx context.Context) (*frame.Frame, error) {
			ctx, doubts := warn.Hold(ctx)
			e, err := New(ctx, p)
			if err != nil {
				return nil, err
			}
			table := view(e)
			return table.Warned(doubts.Doubts()...), table.Err()
		})
	}
}

var aggregates = []string{"price", "tax", "inheritance", "owners", "debt", "consumption", "space", "fertility", "entrant_value"}

func (e *Economy) steadyTable() *frame.Frame {
	columns := append(slices.Clone(aggregates), "growth")
	table := frame.Build(append([]string{"steady"}, columns...)...)
	add := func(label string, s *equilibrium.Steady) {
		row := []any{label}
		for _, name := range columns {
			if name == "fertility" {
				row = append(row, fertility(s.ByAge().Tagged("period", 0))[0])
			} else {
				row = append(row, value(s, name))
			}
		}
		table.Add(row...)
	}
	add("before", e.Start)
	if e.End != e.Start {
		add("after", e.End)
	}
	return table.Frame()
}

// fertility is the children that a household would have at each period's rates by age.
func fertility(byAge *frame.Frame) []float64 {
	children, _ := byAge.By("period").Sum("entrants").Derive("children", func(r frame.Row) float64 { return 2 * r.Number("entrants") }).Numbers("children")
	return children
}

func transitionTable(path *equilibrium.Path) *frame.Frame {
	return path.Frame().With(frame.Numbers("fertility", fertility(path.ByAge()))).Select(append([]string{"period"}, aggregates...)...)
}

// inYears turns the column age from periods since entry into years.
func (p Params) inYears(table *frame.Frame) *frame.Frame {
	return table.Derive("age", func(r frame.Row) float64 { return float64(p.years(int(r.Number("age")))) })
}

func (e *Economy) agesTable() *frame.Frame {
	return e.params.inYears(e.Start.ByAge()).
		Derive("births", func(r frame.Row) float64 { return 2 * r.Number("entrants") }).
		Select("age", "share", "owners", "space", "debt", "saved", "consumption", "earnings", "births")
}

func tenure(s State, _ float64) string {
	if s.Owns() {
		return "owner"
	}
	return "renter"
}

// gains is the welfare of those alive at the news, by their age and by their tenure in the period before.
func (e *Economy) gains(ctx context.Context, of equilibrium.Transition, ages ...int) (*frame.Frame, error) {
	table, err := e.Households.Welfare(ctx, of, equilibrium.Cohorts[State]{Ages: ages, Group: tenure})
	if err != nil {
		return nil, err
	}
	return e.params.inYears(table).Rename("group", "tenure").Drop("cohort").Sort("age", "tenure"), nil
}

// cohorts merges the tenures of gains. With risk aversion 2, the equivalent λ of a group whose consumption
// and housing yield the utility −U is worth U·λ/(1+λ), so each group's U can be recovered, and averaged.
func cohorts(gains *frame.Frame) *frame.Frame {
	stake := func(r frame.Row) float64 {
		if r.Number("equivalent") == 0 {
			return 1 // there is no gain to convert
		}
		return r.Number("value_gain") * (1 + 1/r.Number("equivalent"))
	}
	return gains.Derive("stake", stake).By("age").Weighted("share").Mean("value_gain", "stake").
		Derive("equivalent", func(r frame.Row) float64 {
			return r.Number("value_gain") / (r.Number("stake") - r.Number("value_gain"))
		}).
		Drop("stake")
}
