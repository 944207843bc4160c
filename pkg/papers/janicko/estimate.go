package janicko

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/param"
)

// fewYears is the sample below which persistence is noticeably underestimated.
const fewYears = 100

// process is one law of motion: outcome = intercept + trend·year + slopes·regressors + error.
// The paper does not give its moments. Ours say that the error is uncorrelated
// with a constant, the year and the instruments.
type process struct {
	name, outcome string
	parameters    []string // the intercept, the trend, then a slope for each regressor
	regressors    []string
	instruments   []string
	spare         []string // further instruments, used if the data have them
	lags          int      // the model's shocks are not serially correlated, but errors in measuring rg may be
}

func processes() []process {
	var all []process
	for _, sector := range [][2]string{{"m", "manufacturing"}, {"c", "construction"}, {"s", "services"}} {
		j, z := sector[0], "z_"+sector[0]
		all = append(all, process{name: sector[1], outcome: z, parameters: []string{"zbar_" + j, z + "_trend", "a_" + j},
			regressors: []string{z + "(-1)"}, instruments: []string{z + "(-1)", z + "(-2)"}})
	}
	return append(all,
		process{name: "regulation", outcome: "rg", parameters: []string{"rg_level", "rg_trend", "psi", "chi"},
			regressors: []string{"price(-1)", "investment(-1)"}, instruments: []string{"price(-1)", "investment(-1)"}, spare: []string{"w(-1)", "i(-1)"}, lags: estimate.AutomaticLags},
		// Regulation is measured with error, so what drives it stands in for it.
		process{name: "builders", outcome: "eta", parameters: []string{"sigma", "eta_trend", "rho", "phi"},
			regressors: []string{"eta(-1)", "rg"}, instruments: []string{"eta(-1)", "price(-1)", "investment(-1)"}, spare: []string{"w(-1)", "i(-1)"}, lags: estimate.AutomaticLags})
}

// Estimate fits the laws of motion of productivity and regulation, each by
// two-step GMM, to yearly series or else to synthetic ones from the model at p.
// A law whose series are absent is skipped. It returns the tables estimates,
// summary, fit and sensitivity.
func Estimate(ctx context.Context, p Params, from paper.Estimation) (_ []*frame.Frame, err error) {
	data, notes, err := estimationData(ctx, p, from.Data)
	if err != nil {
		return nil, err
	}
	var contents strings.Builder
	if err := data.Write(&contents, "csv"); err != nil {
		return nil, err
	}
	ctx, finish, err := work.WithCheckpoint(ctx, from.Checkpoint, contents.String())
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, finish()) }()

	var estimates, fits, sensitivities []*frame.Frame
	var skipped, warnings []string
	if len(from.Data) == 1 {
		warnings = append(warnings, unusedSeries(from.Data[0]))
	}
	summary := frame.Build("process", "years", "shock_sd", "j", "j_df", "j_p")
	for _, law := range processes() {
		needed := slices.Concat([]string{law.outcome}, law.regressors, law.instruments)
		if slices.ContainsFunc(needed, func(name string) bool { return !data.Has(name) }) {
			skipped = append(skipped, law.name)
			continue
		}
		law.spare = slices.DeleteFunc(law.spare, func(name string) bool { return !data.Has(name) })
		years := data.Complete(slices.Concat(needed, law.spare)...)
		fit, shocks, err := law.fit(ctx, years)
		if err != nil {
			return nil, fmt.Errorf("the %s process: %w", law.name, err)
		}
		table := fit.Table().Select("parameter", "estimate", "se", "low", "high")
		figure := func(name string) any {
			if value, err := fit.Statistic(name); err == nil {
				return value
			}
			return nil
		}
		summary.Add(law.name, years.Len(), stat.StdDev(shocks, nil), figure("j"), figure("j_df"), figure("j_p"))
		estimates = append(estimates, frame.New(table.Columns()...)) // its warnings follow below, by process
		fits, sensitivities = append(fits, frame.New(fit.FitTable().Columns()...)), append(sensitivities, frame.New(fit.Sensitivity().Columns()...))
		attachDoubts(p, fit, years.Len())
		for _, note := range fit.Notes {
			labelled := fmt.Sprintf("For %s: %s", law.name, note)
			notes = append(notes, labelled)
			if slices.Contains(fit.Warnings(), note) {
				warnings = append(warnings, labelled)
			}
		}
	}
	if estimates == nil {
		return nil, errors.New("the data have the series of no process; give z_m, z_c or z_s for productivity, rg, q and pl for regulation, and eta as well for builders")
	}
	if skipped != nil {
		notes = append(notes, fmt.Sprintf("Skipped for want of their series: %s.", strings.Join(skipped, ", ")))
	}
	return []*frame.Frame{
		withModelValues(frame.Stack(estimates...), p).Named("estimates").Titled("Productivity and regulation, by two-step GMM").
			Noted(strings.Join(notes, " ")).Warned(warnings...),
		summary.Frame().Named("summary").Titled("Shocks and over-identification tests"),
		frame.Stack(fits...).Named("fit").Titled("Moment conditions, which should be zero").Noted("Instruments are standardised."),
		frame.Stack(sensitivities...).Named("sensitivity").Titled("Which moments move which estimates"),
	}, nil
}

// fit estimates the law from complete rows, and returns its errors too.
func (law process) fit(ctx context.Context, years *frame.Frame) (*estimate.Result, []float64, error) {
	names := slices.Concat([]string{"1", "year"}, law.instruments, law.spare)
	n := years.Len()
	if n < 2*len(names) {
		return nil, nil, fmt.Errorf("only %d years have all its series and their lags, and it needs %d", n, 2*len(names))
	}
	column := func(name string) []float64 {
		values, _ := years.Numbers(name) // estimationData has checked each column
		return values
	}
	ones, trend, outcome := slices.Repeat([]float64{1}, n), column("year"), column(law.outcome)
	floats.AddConst(-stat.Mean(trend, nil), trend)
	regressors, instruments := [][]float64{ones, trend}, [][]float64{ones}
	for _, name := range law.regressors {
		regressors = append(regressors, column(name))
	}
	for _, name := range names[1:] { // standardised, so that the first step does not depend on units
		values := column(name)
		mean, sd := stat.MeanStdDev(values, nil)
		if !(sd > 1e-12*math.Abs(mean)) {
			return nil, nil, fmt.Errorf("%s never changes, so it tells nothing; leave its series out of the file", name)
		}
		floats.AddConst(-mean, values)
		floats.Scale(1/sd, values)
		instruments = append(instruments, values)
	}
	shocks := func(coefficients []float64) []float64 {
		left := slices.Clone(outcome)
		for k, regressor := range regressors {
			floats.AddScaled(left, -coefficients[k], regressor)
		}
		return left
	}
	for k, name := range names {
		names[k] = fmt.Sprintf("%s error × %s", law.outcome, name)
	}
	fit, err := estimate.GMM[[]float64]{Start: make([]float64, len(regressors)), Free: law.parameters, Names: names, Lags: law.lags,
		Conditions: func(_ context.Context, coefficients []float64) ([][]float64, error) {
			rows := slices.Collect(slices.Chunk(make([]float64, n*len(names)), len(names)))
			for t, shock := range shocks(coefficients) {
				for k, instrument := range instruments {
					rows[t][k] = shock * instrument[t]
				}
			}
			return rows, nil
		}}.Fit(ctx)
	if err != nil {
		return nil, nil, err
	}
	return fit.Result, shocks(fit.Params), nil
}

func attachDoubts(p Params, fit *estimate.Result, years int) {
	if years < fewYears {
		fit.Attach(estimate.Remark{Topic: estimate.AboutErrors, Warning: true,
			Text: fmt.Sprintf("With %d years, persistence tends to come out too low and intervals too narrow.", years)})
	}
	for k, name := range fit.Names {
		info, err := param.Lookup(p, name)
		if err == nil && (fit.Estimates[k] < info.Min || fit.Estimates[k] > info.Max) {
			fit.Attach(estimate.Remark{Topic: estimate.AboutBounds, Warning: true,
				Text: fmt.Sprintf("The estimate %.4g is out of range: the model takes %s only from %g to %g.", fit.Estimates[k], name, info.Min, info.Max)})
		}
	}
}

// withModelValues adds each parameter's value in p; the model has no trends, and no level of regulation.
func withModelValues(estimates *frame.Frame, p Params) *frame.Frame {
	return estimates.Derive("model", func(row frame.Row) float64 {
		info, _ := param.Lookup(p, row.Text("parameter"))
		return info.Value
	}).Decimals(4)
}
