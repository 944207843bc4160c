package makarski

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/olg"
)

const ours = "These results are hearth's: the paper prints none."

// byScenario makes a table with a row for each of the 16 scenarios.
func byScenario(note string, names []string, values func(outcome) []any) func(context.Context, Params) (*frame.Frame, error) {
	return func(ctx context.Context, p Params) (*frame.Frame, error) {
		outcomes, err := planned(ctx, p)
		if err != nil {
			return nil, err
		}
		rows := frame.Build(append([]string{"change_pct", "duration", "margin"}, names...)...)
		for _, o := range outcomes {
			rows.Add(append([]any{100 * o.Scenario.Change, o.Scenario.Duration, o.Scenario.Margin}, values(o)...)...)
		}
		return rows.Frame().Decimals(3).Noted(note + " " + outcomes[0].Source + ours).Warned(allDoubts(outcomes)...), nil
	}
}

// allDoubts gives the doubts of the first outcome with each change and duration. Its
// fellows on the other margin, or with other families, grow at the same rate.
func allDoubts(outcomes []outcome) (all []string) {
	seen := map[Scenario]bool{}
	for _, o := range outcomes {
		o.Scenario.Margin = ""
		found := doubts(o.Scenario, o.Gain)
		if len(found) > 0 && !seen[o.Scenario] {
			all = append(all, found...)
			seen[o.Scenario] = true
		}
	}
	return all
}

var readings = []string{"per_adult", "aggregate", "per_head"}

func eachReading(g olg.Gain, unit func(olg.Worth) float64) []any {
	return []any{unit(g.PerAdult), unit(g.Aggregate), unit(g.PerHead)}
}

func pctOfGDP(w olg.Worth) float64 { return 100 * w.OfOutput }

var (
	tableFiscalGain = byScenario("In % of discounted GDP, with spending counted for each adult, in total, or for each person including children.",
		readings, func(o outcome) []any { return eachReading(o.Gain, pctOfGDP) })
	tablePerBirth = byScenario("In years of GDP per head, for each birth added (or lost) by the change in fertility itself; the descendants' taxes are included.",
		readings, func(o outcome) []any { return eachReading(o.Gain, func(w olg.Worth) float64 { return w.PerBirth }) })
	tableLambda = byScenario("In % of discounted baseline spending: equation (13), corrected.",
		readings, func(o outcome) []any {
			return eachReading(o.Gain, func(w olg.Worth) float64 { return 100 * w.OfSpending })
		})
	tableScenarios = byScenario("Shares of families at the height of the reform. Where one_margin is no, the named margin cannot reach the fertility and the other does the rest. "+
		"Welfare is in % of consumption, family for family and over all cohorts, so without the cost of a larger family or the fiscal gain.",
		[]string{"s0", "s1", "s2", "s3_plus", "one_margin", "welfare_pct"}, func(o outcome) []any {
			return []any{o.Shares[0], o.Shares[1], o.Shares[2], o.Shares[3], map[bool]string{true: "yes", false: "no"}[o.Pure], 100 * o.Welfare}
		})
)

func tableDraws(ctx context.Context, p Params) (*frame.Frame, error) {
	d, err := draw(ctx, p)
	if err != nil {
		return nil, err
	}
	return d.table(p), nil
}

func (d drawn) table(p Params) *frame.Frame {
	rows := frame.Build("draw", "s0", "s1", "s2", "s3_plus", "time_cost_pct", "per_adult", "aggregate", "per_head", "per_birth", "welfare_pct")
	for i, o := range d.Outcomes {
		g, s := o.Gain, o.Shares
		rows.Add(i+1, s[0], s[1], s[2], s[3], 100*s.dot(p.timeCosts()),
			pctOfGDP(g.PerAdult), pctOfGDP(g.Aggregate), pctOfGDP(g.PerHead), g.PerAdult.PerBirth, 100*o.Welfare)
	}
	return rows.Frame().Decimals(3).Noted(p.drawsNote()).Warned(allDoubts(d.Outcomes)...)
}

func (p Params) drawsNote() string {
	return fmt.Sprintf("Fertility %+.4g%%, %s, under %d mixes of families drawn uniformly among those that give it. %s", 100*p.Change, p.Duration, p.Draws, ours)
}

// quantiles summarises the columns of a frame within groups, under a new column statistic.
func quantiles(groups frame.Groups, columns ...string) *frame.Frame {
	var parts []*frame.Frame
	for _, q := range []struct {
		name string
		p    float64
	}{{"min", 0}, {"p05", 0.05}, {"median", 0.5}, {"p95", 0.95}, {"max", 1}} {
		parts = append(parts, groups.Quantile(q.p, columns...).Tagged("statistic", q.name))
	}
	return frame.Stack(parts...)
}

func tableBands(ctx context.Context, p Params) (*frame.Frame, error) {
	draws, err := tableDraws(ctx, p)
	if err != nil {
		return nil, err
	}
	measures := []string{"per_adult", "aggregate", "per_head", "per_birth", "welfare_pct"}
	return frame.Stack(quantiles(draws.By(), measures...), draws.By().Mean(measures...).Tagged("statistic", "mean")).
		Select(append([]string{"statistic"}, measures...)...).Decimals(3).
		Noted("The first three are in % of discounted GDP; per_birth is the gain per adult in years of GDP per head. " + p.drawsNote()).Warned(draws.Warnings()...), nil
}

func (s *Solution) note() string { return "Fertility " + s.params.label() + ". " + s.people.note() }

// transition has a row for each year of the baseline, then of the reform.
func (s *Solution) transition() *frame.Frame {
	rows := frame.Build("year", "path", "population", "dependency_pct", "interest_pct", "hours_pct", "gdp_per_adult", "pensions_pct", "spending_pct")
	first := s.Baseline.Periods[0]
	for i, path := range []*olg.Path{s.Baseline, s.Reform} {
		for t, a := range path.Periods {
			rows.Add(s.people.year+t, [...]string{"baseline", "reform"}[i], 100*a.People/first.People, 100*(a.Adults/a.Workers-1), 100*a.Interest,
				100*a.Hours/a.Workers, 100*(a.Output/a.Adults/a.Technology)/(first.Output/first.Adults), 100*a.Pensions/a.Output, 100*a.Spending/a.Output)
		}
	}
	return rows.Frame().Decimals(2).Noted("Population and GDP per adult (net of productivity growth) are 100 in the first year; pensions and spending are in % of GDP. " + s.note())
}

// welfare has a row for each year of birth, and a column for each type of family.
func (s *Solution) welfare() *frame.Frame {
	w, err := olg.Welfare(s.Baseline, s.Reform)
	if err != nil {
		return frame.Failed(err)
	}
	table := w.ByFamily.Wide("family", "gain").Join(w.ByCohort, "cohort").
		Derive("born", func(r frame.Row) float64 { return float64(s.people.year-generation) + r.Number("cohort") })
	names := []string{"s0", "s1", "s2", "s3_plus", "mean", "ex_ante"}
	for i, from := range append(familyNames[:], "gain", "ex_ante") {
		table = table.Derive(names[i], func(r frame.Row) float64 { return 100 * r.Number(from) })
	}
	return table.Select(append([]string{"born"}, names...)...).Decimals(3).
		Noted("In % of consumption over the rest of life, by number of children, without the fiscal gain. " +
			"Ex ante is before knowing one's family, and counts what children cost but no utility from them. " + s.note())
}
