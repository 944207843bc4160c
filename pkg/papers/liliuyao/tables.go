package liliuyao

import (
	"context"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/run"
)

type tableMaker = func(context.Context, Params) (*frame.Frame, error)

// solved memoises a table that is made from a solution.
func solved(name string, view func(*Solution, context.Context) (*frame.Frame, error)) tableMaker {
	return func(ctx context.Context, p Params) (*frame.Frame, error) {
		return run.Memo(ctx, "liliuyao/"+name, p, func(ctx context.Context) (*frame.Frame, error) {
			sol, err := Solve(ctx, p)
			if err != nil {
				return nil, err
			}
			return view(sol, ctx)
		})
	}
}

var (
	cohortProfiles   = solved("cohorts", (*Solution).cohortProfiles)
	lifeProfiles     = solved("life_cycle", (*Solution).lifeProfiles)
	policyFunctions  = solved("rules", (*Solution).policyFunctions)
	buyingThresholds = solved("tenure_rules", (*Solution).buyingThresholds)
)

func fromExperiments(view func(*experiments) *frame.Frame) tableMaker {
	return func(ctx context.Context, p Params) (*frame.Frame, error) {
		x, err := runExperiments(ctx, p)
		if err != nil {
			return nil, err
		}
		return view(x), nil
	}
}

func table2(_ context.Context, p Params) (*frame.Frame, error) {
	return frame.Build("row", "value").Add("max_period", lastAge-firstAge).Add("retire_period", retireAge-firstAge).
		Add("sigma_perm", p.SigmaPerm).Add("sigma_trans", p.SigmaTrans).Add("theta", p.Theta).
		Add("sigma_house", p.SigmaHouse).Add("r", p.Rate).Add("delta", p.DownPayment).Frame(), nil
}

func table3(_ context.Context, p Params) (*frame.Frame, error) {
	return frame.Build("row", "value").Add("beta", p.Beta).Add("gamma", p.Gamma).Add("bequest_l", p.Bequest).Add("omega", p.Omega).
		Add("zeta", p.Zeta).Add("phi", p.Phi).Add("psi", p.Psi).Add("rental_premium", p.RentalPremium).Frame().
		Noted("The values in use, not estimates made here."), nil
}

func table4(context.Context, Params) (*frame.Frame, error) {
	rows := frame.Build("row", "ma_income", "ma_house_price", "cs_house_price")
	for t := range forecastYears {
		rows.Add(lastKnownYear+1+t, maIncomes[t], pricePaths[1][t], pricePaths[2][t])
	}
	return rows.Frame().Decimals(2).Labelled("row", "Year").Noted("Percent a year. MA is Macroeconomic Advisers and CS the Case-Shiller futures market."), nil
}

// table5 follows the printed numbers, which are those of Table 8's base case.
func (x *experiments) table5() *frame.Frame {
	rows := frame.Build(append([]string{"row"}, aggregateNames[:]...)...)
	for t, levels := range x.Tight[0] {
		rows.Add(lastKnownYear+t, levels[0], levels[1], levels[2])
	}
	return rows.Frame().Decimals(0).Decimals(2, "homeown").Labelled("row", "Year").Labelled("house_value", "Owners' house value ($)").
		Noted("Percent and dollars of 2004, with flat prices and the tighter down payment, like the printed table. The two dollar levels of 2007 were chosen to fit. Synthetic households.")
}

func changesTable(paths *[len(pricePaths)]aggregates) *frame.Frame {
	names := []string{"row"}
	for _, path := range pathNames {
		for _, measure := range aggregateNames {
			names = append(names, path+"_"+measure)
		}
	}
	rows := frame.Build(names...)
	for t := 1; t <= forecastYears; t++ {
		row := []any{lastKnownYear + t}
		for i := range paths {
			for _, change := range paths[i].changes(t) {
				row = append(row, change)
			}
		}
		rows.Add(row...)
	}
	return notedChanges(rows.Frame()).Labelled("row", "Year")
}

func (x *experiments) table6() *frame.Frame { return changesTable(&x.Flat) }
func (x *experiments) table7() *frame.Frame { return changesTable(&x.Recession) }
func (x *experiments) table8() *frame.Frame { return changesTable(&x.Tight) }

func ageProfiles(_ context.Context, p Params) (*frame.Frame, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	f := p.profiles()
	return frame.New(
		frame.Sequence("age", firstAge, lastAge).Labelled("Age (years)"),
		frame.Numbers("log_income", f.LogIncome).Labelled("Log permanent income"),
		frame.Numbers("mortality", f.Mortality).Labelled("Chance of death in a year"),
		frame.Numbers("moving", f.Moving).Labelled("Chance of a forced move in a year"),
		frame.Numbers("family_size", f.FamilySize).Labelled("Adult equivalents"),
	), nil
}

// The cheapest and the dearest state in 2005, in dollars a square foot.
const kansasPrice, columbiaPrice = 46.2, 493.6

func rentShares(_ context.Context, p Params) (*frame.Frame, error) {
	rows := frame.Build("price", "ces", "cobb_douglas")
	for _, price := range []float64{kansasPrice, 60, 80, 100, 125, 150, 200, 250, 300, 350, 400, 450, columbiaPrice} {
		rows.Add(price, 100*p.RentShare(price), 100*p.CobbDouglas().RentShare(price))
	}
	return rows.Frame().Decimals(1).Noted("Percent of a renter's spending, by dollars a square foot."), nil
}

// utilityComparison shows what the elasticity of substitution changes.
func utilityComparison(ctx context.Context, p Params) (*frame.Frame, error) {
	rows := frame.Build("utility", "states", "owns_1989", "rent_1989", "house_value_1989", "house_value_2005")
	for i, p := range []Params{p, p.CobbDouglas()} {
		profiles, err := cohortProfiles(ctx, p)
		if err != nil {
			return nil, err
		}
		for _, states := range []string{"cheap", "dear"} {
			young := profileReader{profiles: profiles}
			rows.Add([...]string{"CES", "Cobb-Douglas"}[i], states, young.at(0, states, 1989, "owns"), young.at(0, states, 1989, "rent"),
				young.at(0, states, 1989, "house_value"), young.at(0, states, lastSampleYear, "house_value"))
			if young.err != nil {
				return nil, young.err
			}
		}
	}
	return rows.Frame().Decimals(2).Noted("Synthetic households born 1950-59: percent who own, and rent and house value over income. Both utilities have the same rent share at 100 dollars a square foot."), nil
}

// profileReader reads cells of the cohort profiles and keeps the first error.
type profileReader struct {
	profiles *frame.Frame
	err      error
}

func (r *profileReader) at(cohort int, states string, year int, measure string) float64 {
	value, err := r.profiles.Where("cohort", cohortNames[cohort]).Where("states", states).Select("year", measure).Value(year, measure)
	if r.err == nil {
		r.err = err
	}
	return value
}

// gridConvergence repeats two results on grids up to 288x60x16, and on the one set.
func gridConvergence(ctx context.Context, p Params) (*frame.Frame, error) {
	grids := []Grid{{48, 12, 5}, {96, 24, 8}, {192, 40, 12}, {288, 60, 16}}
	if !slices.Contains(grids, p.Grid) {
		grids = append(grids, p.Grid)
	}
	row := solved("convergence", func(sol *Solution, ctx context.Context) (*frame.Frame, error) {
		report, err := sol.Accuracy(ctx)
		if err != nil {
			return nil, err
		}
		euler, err := report.Value("euler_mean", "value")
		if err != nil {
			return nil, err
		}
		profiles, err := sol.cohortProfiles(ctx)
		if err != nil {
			return nil, err
		}
		young := profileReader{profiles: profiles}
		return frame.Build("grid", "euler_mean", "owns_1989", "wealth_2005", "house_value_2005").Add(sol.params.Grid.String(), euler,
			young.at(0, "all", 1989, "owns"), young.at(0, "all", lastSampleYear, "wealth"), young.at(0, "all", lastSampleYear, "house_value")).Frame(), young.err
	})
	rows := make([]*frame.Frame, len(grids))
	for i, grid := range grids {
		var err error
		p.Grid = grid
		rows[i], err = row(ctx, p)
		if err != nil {
			return nil, err
		}
	}
	return frame.Stack(rows...).Decimals(2).Noted("The mean log10 Euler error and, for synthetic households born 1950-59, percent who own, and net worth and house value over income."), nil
}
