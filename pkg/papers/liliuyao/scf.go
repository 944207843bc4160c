package liliuyao

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/score"
)

// The survey names no state, records no move and is used only to 65, so it says next
// to nothing of zeta, phi and the bequest. Maintenance acts like the rent share and
// the premium together and, with medians alone, gamma like beta.
var scfFree = []string{"beta", "rent_share", "rental_premium"}

// FitSCF fits the paper's model to ownership and the two medians in a table of [SCFMoments],
// starting at p. It frees beta, rent_share and rental_premium, and any others of Table 3 that
// also names, such as "gamma". The tables are estimates, summary, profiles, identification and
// sensitivity; if the search does not converge, they come with an error. Paper's table "scf"
// is the first, for the moments in its table "scf_moments".
func FitSCF(ctx context.Context, p Params, moments *frame.Frame, also ...string) ([]*frame.Frame, error) {
	f, err := newSurveyFit(p, moments, false, also)
	if err != nil {
		return nil, err
	}
	return f.run(ctx)
}

// estimateSurvey is [Estimate] for the survey's rows or a table of its moments. With no
// data it takes the recorded moments.
func estimateSurvey(ctx context.Context, p Params, from paper.Estimation) ([]*frame.Frame, error) {
	moments, err := recordedSCF(ctx, p)
	if len(from.Data) > 0 {
		moments = from.Data[0]
	}
	if !moments.Has("owns_se") {
		moments, err = SCFMoments(ctx, moments)
	}
	if err != nil {
		return nil, err
	}
	f, err := newSurveyFit(p, moments, p.Sample == "scf_types", nil)
	if err != nil {
		return nil, err
	}
	f.from = from
	tables, err := f.run(ctx)
	if len(tables) > 0 && len(from.Data) == 0 {
		tables[0] = credited(tables[0])
	}
	return tables, err
}

// surveyFit is a fit of the paper's model, or of our extension, to age profiles.
type surveyFit struct {
	problem
	data     *survey
	extended bool
	from     paper.Estimation // without its data
	cache    *typeCache
}

func newSurveyFit(p Params, moments *frame.Frame, extended bool, also []string) (*surveyFit, error) {
	free, known, measures := scfFree, unknownNames(), paperMeasures
	if extended {
		free, known, measures = typesFree, slices.Concat(known, typesFree), len(scfMeasures)
	}
	for _, name := range also {
		if !slices.Contains(known, name) {
			return nil, suggest.Unknown("parameter", name, known)
		}
		if !slices.Contains(free, name) {
			free = append(slices.Clone(free), name)
		}
	}
	if err := p.validate(); err != nil {
		return nil, err
	}
	data, err := readSurvey(moments, measures)
	if err != nil {
		return nil, err
	}
	house, wealth := data.entrants[medianHouse], data.entrants[medianWealth]
	if !extended && !(house > 0 && wealth > 0) {
		return nil, fmt.Errorf("couples aged 21 to 25 have a median house of %g and wealth of %g incomes; the simulation starts from them, and needs both positive", house, wealth)
	}
	p.Grid = p.SCFGrid
	return &surveyFit{problem: problem{p, free}, data: data, extended: extended, cache: new(typeCache)}, nil
}

// types are one in the paper's model, which starts like the survey's youngest couples.
func (f *surveyFit) types(p Params) []coupleType {
	if f.extended {
		return p.types()
	}
	young := f.data.entrants
	start := entry{young[medianWealth], young[ownership], young[medianHouse]}
	return []coupleType{{Params: p, discount: p.Beta, entry: start, share: 1, lives: p.SCFHouseholds}}
}

func (f *surveyFit) moments(ctx context.Context, p Params) ([]float64, error) {
	values, err := f.cache.moments(ctx, f.types(p))
	if err != nil {
		return nil, err
	}
	return values[:len(f.data.Values)], nil
}

// surveySteps are the differences of the search. The survey measures more finely than the panel.
var surveySteps = map[string]float64{"beta": 0.002, "gamma": 0.15, "rent_share": 0.002, "rental_premium": 0.0005}

func (f *surveyFit) estimator(ctx context.Context) (m estimate.SimulatedMoments[[]float64], err error) {
	m = f.problem.estimator(f.moments)
	m.Ratio = float64(f.p.SCFHouseholds) / f.data.largestBand
	m.Search.Methods, m.Search.Checkpoint = f.from.Methods(optimize.GaussNewton{Iterations: 40, Tolerance: 2e-3}), f.from.Checkpoint
	for name, step := range surveySteps {
		if slices.Contains(f.free, name) {
			m.Search.Steps[name] = step
		}
	}
	if f.extended {
		m.Weighting = estimate.Optimal
		m.Search.Bounds["gamma"] = [2]float64{min(1.1, f.p.Gamma), m.Search.Bounds["gamma"][1]}
	}
	// Each simulated life passes through every band, so its noise is not the data's
	// over Ratio. It is measured, and the estimator's own allowance is undone.
	covariance, err := simulationCovariance(ctx, f.types(f.p), len(f.data.Values))
	if err != nil {
		return m, fmt.Errorf("the model fails at its start: %w", err)
	}
	for i, row := range covariance {
		floats.Add(row, f.data.Covariance[i])
		floats.Scale(1/(1+1/m.Ratio), row)
	}
	data := *f.data.Moments
	data.Covariance, m.Data = covariance, &data
	return m, nil
}

func (f *surveyFit) run(ctx context.Context) ([]*frame.Frame, error) {
	ctx = run.WithoutCache(ctx)
	m, err := f.estimator(ctx)
	if err != nil {
		return nil, err
	}
	fit, trouble := m.Fit(ctx)
	if trouble != nil && !errors.Is(trouble, optimize.ErrNotConverged) {
		return nil, trouble
	}
	if err := f.correctErrors(ctx, m, fit.Result); err != nil {
		return nil, err
	}
	tables, err := f.report(ctx, fit.Result)
	if err != nil {
		return nil, err
	}
	return tables, trouble
}

func (f *surveyFit) report(ctx context.Context, r *estimate.Result) ([]*frame.Frame, error) {
	fitted := f.params(r.Estimates)
	before, err := f.moments(ctx, f.p)
	if err != nil {
		return nil, err
	}
	after, err := f.moments(ctx, fitted)
	if err != nil {
		return nil, err
	}
	points, percent := largestMisses(after, f.data.Values)
	r.Statistics = append(r.Statistics,
		estimate.Statistic{Name: "ownership_miss", Value: points, Meaning: "the largest gap in any band of ages, in points"},
		estimate.Statistic{Name: "wealth_miss", Value: percent, Meaning: "the largest gap in median wealth, in percent"})
	r.ErrorKind = "sandwich, with the simulation's noise in the moments and in their derivatives"
	r.Notes = append(r.Notes, fmt.Sprintf("%d couples; the grid is %v. rent_share is a renter's at $100 a square foot, and omega follows from it.", f.data.Households, f.p.Grid))
	if !f.extended && slices.Contains(f.free, "gamma") {
		r.Attach(errorsDoubt(tradeOffWarning))
	}
	estimates, err := f.estimatesTable(ctx, r)
	if err != nil {
		return nil, err
	}
	profiles := frame.Build("measure", "age", "data", "se", "fitted", "start")
	for i, value := range f.data.Values {
		profiles.Add(scfMeasures[i/scfBands], bandAge(i%scfBands), value, math.Sqrt(f.data.Covariance[i][i]), after[i], before[i])
	}
	tables := r.Tables()
	tables[0], tables[3] = f.besideTable3(estimates).Named("estimates"), withVerdicts(tables[3], r)
	tables[2] = profiles.Frame().Decimals(3, "data", "se", "fitted", "start").Named("profiles").Titled("Age profiles in the survey and in the model")
	if !f.extended {
		return tables, tables[0].Err()
	}
	types, err := f.typesTable(ctx, fitted)
	if err != nil {
		return nil, err
	}
	tables[0] = tables[0].Titled("Estimates with permanent types, our extension, beside Table 3")
	return append(tables, types), tables[0].Err()
}

// besideTable3 adds the parameters that were held, and the printed estimates.
func (f *surveyFit) besideTable3(estimates *frame.Frame) *frame.Frame {
	names := append(unknownNames(), "omega")
	for _, u := range unknowns[table3Count:] {
		if f.extended {
			names = append(names, u.name)
		}
	}
	table3 := score.New("liliuyao", published).Printed("T3")
	printed := func(name, column string) float64 {
		value, err := table3.Value(name, column)
		if name == "rent_share" && column == "value" {
			return Defaults().RentShare(sharePrice)
		}
		return onlyIf(err == nil, value)
	}
	table := frame.Build("parameter", "estimate", "se", "table3", "table3_se", "status")
	for _, name := range names {
		value, err := estimates.Value(name, "estimate")
		se, _ := estimates.Value(name, "se")
		status := "estimated"
		if err != nil {
			value, se, status = f.p.point()[f.place(name)], math.NaN(), "held"
		}
		table.Add(name, value, se, printed(name, "value"), printed(name, "std_err"), status)
	}
	_, _, note := estimates.Caption()
	return table.Frame().Noted(note).Warned(estimates.Warnings()...).Titled("Estimates from the Survey of Consumer Finances, beside Table 3")
}
