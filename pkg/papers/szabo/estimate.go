package szabo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Moments move in steps, so neither search uses derivatives or aims at many digits.
var searches = map[string][]optimize.Method{
	"coordinate":    {optimize.Coordinate{Tolerance: 2e-3}},
	"trust_simplex": {optimize.TrustRegion{Tolerance: 2e-3}, optimize.Simplex{Tolerance: 5e-3}},
}

const fewestCouples = 10 // of one education at one age, for their means to be used

// Estimate follows section 4: wage regressions, the population at 25, and then
// seven preference parameters from twenty final moments with equal weights. It
// starts at p. With no data it draws a synthetic survey at p and starts 10% away.
//
// The tables are estimates, summary, fit, identification and sensitivity, then
// wages and entrants where the data allow them. The paper's last step, new
// supply, is the table "supply_calibration" at the estimates.
func Estimate(ctx context.Context, p Params, from paper.Estimation) ([]*frame.Frame, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	if len(from.Data) > 1 {
		return nil, fmt.Errorf("szabo estimates from one household file, but %d were given", len(from.Data))
	}
	truth, synthetic := p, len(from.Data) == 0
	if synthetic {
		data, err := syntheticSurvey(ctx, p)
		if err != nil {
			return nil, err
		}
		from.Data, p = []*frame.Frame{data}, p.displaced(1)
	}
	survey, notes, err := cleanSurvey(from.Data[0])
	if err != nil {
		return nil, err
	}
	moments, err := surveyMoments(survey, p.reportPeriod())
	if err != nil {
		return nil, err
	}
	var firstStage []*frame.Frame
	for _, step := range []func(*frame.Frame) (*frame.Frame, string, error){p.fitWages, p.fitEntrants} {
		table, note, err := step(survey)
		if err != nil {
			return nil, err
		}
		notes = append(notes, note)
		if table != nil {
			firstStage = append(firstStage, table)
		}
	}
	fit, err := fitTastes(ctx, p, moments, from)
	if err != nil && !errors.Is(err, optimize.ErrNotConverged) {
		return nil, err
	}
	fit.Attach(estimate.UnusedColumns(from.Data[0], households.Names()...))
	if err := testFit(ctx, fit, survey); err != nil {
		return nil, err
	}
	fit.Notes = append(fit.Notes, notes...)
	fit.Notes = append(fit.Notes, "Standard errors take wages and the population at 25 as known, and treat a loss full of steps as smooth; read them as rough.")
	tables := append(fit.Tables(), firstStage...)
	if synthetic {
		tables[0] = tables[0].With(frame.Numbers("truth", truth.values()))
		for i, table := range tables {
			_, title, _ := table.Caption()
			tables[i] = table.Titled(title + " (synthetic data)")
		}
	}
	return tables, err
}

func (t Tastes) values() (values []float64) {
	for _, v := range t.estimated() {
		values = append(values, *v)
	}
	return values
}

// displaced moves the estimated parameters by 10%, up and down in turn. One that
// would leave its range moves the other way.
func (p Params) displaced(direction float64) Params {
	for i, v := range p.estimated() {
		from, step := *v, 0.1*direction*pick(i%2 == 0, 1.0, -1)
		*v = from * (1 + step)
		if param.Validate(p.Tastes) != nil {
			*v = from * (1 - step)
		}
	}
	return p
}

// surveyMoments measures the twenty moments and their covariance.
func surveyMoments(survey *frame.Frame, period int) (*estimate.Moments, error) {
	final := aged(survey, period)
	for _, group := range educations {
		n := final.Where("education", group).Len()
		if n < fewestCouples {
			return nil, fmt.Errorf("the moments need at least %d couples aged %d or %d in each education group, and %s has %d; add households or pool more survey years",
				fewestCouples, ageAt(period), ageAt(period)+1, group, n)
		}
	}
	id := pick(survey.Has("household"), "household", "")
	centres := final.By("education").Mean("large", "children").Rename("large", "mean_large").Rename("children", "mean_children")
	final = final.Join(centres, "education").Derive("cov_large_children", func(r frame.Row) float64 {
		return (r.Number("large") - r.Number("mean_large")) * (r.Number("children") - r.Number("mean_children"))
	})
	return estimate.Means(final, id, []string{"education"}, momentKinds[:]...)
}

// fitTastes is minimum distance, since the model's moments are exact.
func fitTastes(ctx context.Context, start Params, data *estimate.Moments, from paper.Estimation) (*estimate.Fitted[Params], error) {
	steps := map[string]float64{}
	for i, v := range start.values() {
		steps[estimatedNames[i]] = 0.05 * max(math.Abs(v), 0.5)
	}
	return estimate.SimulatedMoments[Params]{
		Start: start, Free: estimatedNames, Data: data, Exact: true, Weighting: estimate.Identity,
		Simulate: func(ctx context.Context, p Params) ([]float64, error) {
			moments, err := modelMoments(ctx, p)
			if err != nil {
				return nil, err
			}
			return data.Of(byEducation(moments))
		},
		Search: estimate.Search{Methods: from.Methods(searches[start.Search]...), Steps: steps, Checkpoint: from.Checkpoint},
	}.Fit(run.WithoutCache(ctx))
}

// byEducation lays the twenty moments out with a row for each group.
func byEducation(moments []float64) *frame.Frame {
	table := frame.New(frame.Texts("education", educations[:]))
	for k, kind := range momentKinds {
		values := make([]float64, len(educations))
		for e := range values {
			values[e] = moments[e*len(momentKinds)+k]
		}
		table = table.With(frame.Numbers(kind, values))
	}
	return table
}

// fitWages replaces the wage coefficients for each sex whose pay the survey has.
func (p *Params) fitWages(survey *frame.Frame) (*frame.Frame, string, error) {
	table, kept := frame.Build("parameter", "estimate", "se"), []string{}
	for i, m := range []*Mincer{&p.Man, &p.Woman} {
		sex := [...]string{"male", "female"}[i]
		if !survey.Has(sex + "_wage") {
			kept = append(kept, sex+"_wage")
			continue
		}
		age := pick(sex == "male" && survey.Has("male_age"), "male_age", "age")
		earners := survey.Filter(func(r frame.Row) bool { return r.Number(sex+"_wage") > 0 }).
			Derive("experience", func(r frame.Row) float64 { return r.Number(age) - firstAge })
		errorsBy := pick(survey.Has("household"), estimate.Cluster("household"), estimate.Robust())
		fit, err := estimate.OLS(earners, fmt.Sprintf("log(%s_wage) ~ experience + I(experience^2) + %[1]s_high + rural", sex), errorsBy)
		if err != nil {
			return nil, "", fmt.Errorf("the regression of %s_wage: %w", sex, err)
		}
		coefficients := []*float64{&m.Constant, &m.Experience, &m.Squared, &m.Degree, &m.Rural}
		if len(fit.Estimates) != len(coefficients) {
			return nil, "", fmt.Errorf("the regression of %s_wage needs earners of several ages, both educations and both locations: %s", sex, strings.Join(fit.Notes, " "))
		}
		for k, b := range coefficients {
			*b = fit.Estimates[k]
			table.Add(fmt.Sprintf("wage_%s_b%d", sex, k), *b, fit.Errors[k])
		}
	}
	if err := param.Validate(*p); err != nil {
		return nil, "", fmt.Errorf("the wage regressions give values that the model cannot use; pay must be gross forints a month: %w", err)
	}
	note := "Wages are estimated from the data."
	if len(kept) > 0 {
		note = "The data lack " + strings.Join(kept, " and ") + ", so those wage parameters are kept as given."
	}
	if len(kept) == 2 {
		return nil, note, nil
	}
	return table.Frame().Decimals(5).StandardErrors("estimate", "se").Named("wages").Titled("Wage regressions"), note, nil
}

// fitEntrants replaces Table 3 with the survey's couples aged 25 and 26, if it has enough.
func (p *Params) fitEntrants(survey *frame.Frame) (*frame.Frame, string, error) {
	young := aged(survey, 0)
	for _, name := range educations {
		if young.Where("education", name).Len() < fewestCouples {
			return nil, fmt.Sprintf("The data have fewer than %d %s couples aged 25 or 26, so the population at 25 is kept as given.", fewestCouples, name), nil
		}
	}
	means, table := young.MeanBy("education"), frame.Build("education", "households", "large", "owned", "rural", "mortgage", "children")
	for e, g := range p.entrants() {
		g.Count = float64(young.Where("education", educations[e]).Len())
		for column, value := range map[string]*float64{"large": &g.Large, "owned": &g.Owned, "rural": &g.Rural, "mortgage": &g.Mortgage, "children": &g.Children} {
			if mean, err := means.Value(educations[e], column); err == nil && !math.IsNaN(mean) { // mortgage is optional
				*value = mean
			}
		}
		table.Add(educations[e], g.Count, g.Large, g.Owned, g.Rural, g.Mortgage, g.Children)
	}
	return table.Frame().Decimals(2).Decimals(0, "households").Named("entrants").Titled("Couples at 25").
		Noted("Where the data say nothing of mortgages, their share is kept as given."), "The population at 25 is measured in the data.", nil
}
