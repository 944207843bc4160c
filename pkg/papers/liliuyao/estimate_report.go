package liliuyao

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// report takes the errors of Appendix B as local. The profile and the truth may be nil.
func (e *estimation) report(ctx context.Context, r *estimate.Result, local []float64, profile *estimate.Profile, truth *Params) ([]*frame.Frame, error) {
	r.Method = "Simulated moments, diagonal weights"
	if e.p.Weights == "pooled" {
		r.Method += " pooled over years"
	}
	r.Attach(e.sample.remarks...)
	r.Notes = append(r.Notes, fmt.Sprintf("The grid is %v.", e.p.Grid))
	if err := e.addTestOfFit(ctx, r); err != nil {
		return nil, err
	}
	r.Attach(estimate.Remark{Topic: estimate.AboutErrors,
		Text: "Errors are clustered by household. se_paper is Appendix B's formula, which takes the first stage as known and the model as linear. " +
			"rent_share is a renter's at $100 a square foot; omega follows from it, by the delta method."})
	if profile != nil { // these are about the Jacobian, on which se no longer rests alone
		for _, remark := range r.Detach(estimate.AboutSimulation) {
			remark.Warning = false
			r.Attach(remark)
		}
	}
	tables := r.Tables()
	tables[3] = withVerdicts(tables[3], r)
	estimates, err := e.estimatesTable(ctx, r)
	if err != nil {
		return nil, err
	}
	if profile != nil {
		estimates = estimates.LeftJoin(profile.Intervals.Select("parameter", "low", "high"), "parameter")
		tables = append(tables, profile.Path.Named(profileName))
	}
	estimates = estimates.With(frame.Numbers("se_paper", append(local, math.NaN())))
	if truth != nil {
		estimates = estimates.With(frame.Numbers("start", e.reported(e.p)), frame.Numbers("truth", e.reported(*truth))).
			Derive("gap_in_se", func(r frame.Row) float64 { return (r.Number("estimate") - r.Number("truth")) / r.Number("se") }).Decimals(2, "gap_in_se")
	}
	tables[0] = estimates.Named("estimates")
	first, err := e.firstStageTable(ctx, truth)
	if err != nil {
		return nil, err
	}
	profiles, err := ageProfiles(ctx, e.params(r.Estimates))
	if err != nil {
		return nil, err
	}
	tables = append(tables, first, profiles.Named("profiles").Titled("Age profiles in the second stage").
		Noted("Mortality and moving are not in a panel: they are the stand-ins, or Params.Profiles."))
	if truth != nil {
		for i, table := range tables {
			_, title, _ := table.Caption()
			tables[i] = table.Titled(title + " (synthetic data)")
		}
	}
	return tables, nil
}

// reported is the free parameters' values in p, and then omega.
func (q problem) reported(p Params) (values []float64) {
	for _, name := range q.free {
		values = append(values, p.point()[q.place(name)])
	}
	return append(values, p.Omega)
}

// weaklyIdentified reports a parameter that the data do not pin down: one with no standard
// error, or whose 95% interval covers over a third of the range searched, or
// reaches from zero to twice the estimate.
func weaklyIdentified(r *estimate.Result, j int) bool {
	u := unknowns[problem{}.place(r.Names[j])]
	reach := 1.96 * r.Errors[j]
	return !(reach < (u.high-u.low)/6 && (reach < r.Estimates[j] || reach < (u.high-u.low)/20))
}

func withVerdicts(identification *frame.Frame, r *estimate.Result) *frame.Frame {
	if identification.Err() != nil {
		return identification
	}
	return identification.DeriveText("verdict", func(row frame.Row) string {
		if row.Text("verdict") == "identified" && weaklyIdentified(r, slices.Index(r.Names, row.Text("parameter"))) {
			return "not identified"
		}
		return row.Text("verdict")
	})
}

// estimatesTable lists the free parameters and then omega, and names the weakly identified ones.
func (q problem) estimatesTable(ctx context.Context, r *estimate.Result) (*frame.Frame, error) {
	rows := frame.Build("parameter", "estimate", "se")
	var weak []string
	var behindOmega []int
	for j, name := range r.Names {
		rows.Add(name, r.Estimates[j], r.Errors[j])
		if weaklyIdentified(r, j) {
			weak = append(weak, name)
		}
		if slices.Contains([]string{"rent_share", "zeta", "psi", "rental_premium"}, name) {
			behindOmega = append(behindOmega, j)
		}
	}
	se, err := q.omegaError(ctx, r, behindOmega)
	if err != nil {
		return nil, err
	}
	_, title, note := r.Tables()[0].Caption()
	note = strings.Replace(note, "; low and high bound the 95% interval", "", 1) // this table has no such columns
	unidentified := ""
	if weak != nil {
		unidentified = fmt.Sprintf("Not identified by these data, the 95%% interval being too wide to be of use: %s.", strings.Join(weak, ", "))
	}
	return rows.Add("omega", q.params(r.Estimates).Omega, se).Frame().Titled(title).
		Noted(strings.TrimSpace(unidentified + " " + note)).Warned(unidentified).Warned(r.Warnings()...), nil
}

// omegaError is the delta method on the estimates at the given places.
func (q problem) omegaError(ctx context.Context, r *estimate.Result, places []int) (float64, error) {
	var values []float64
	covariance := make([][]float64, len(places))
	for k, i := range places {
		if math.IsNaN(r.Errors[i]) {
			return math.NaN(), nil
		}
		values = append(values, r.Estimates[i])
		for _, j := range places {
			covariance[k] = append(covariance[k], r.Covariance[i][j])
		}
	}
	variance, err := estimate.Propagate(ctx, values, covariance, 1e-4, func(_ context.Context, values []float64) ([]float64, error) {
		x := slices.Clone(r.Estimates)
		for k, i := range places {
			x[i] = values[k]
		}
		return []float64{q.params(x).Omega}, nil
	})
	if err != nil {
		return 0, err
	}
	return math.Sqrt(variance[0][0]), nil
}

func (e *estimation) firstStageTable(ctx context.Context, truth *Params) (*frame.Frame, error) {
	summary := func(p Params) []float64 {
		logIncome := p.profiles().LogIncome
		return []float64{p.SigmaPerm, p.SigmaTrans, p.Theta, logIncome[50-firstAge] - logIncome[0]}
	}
	errors, note := slices.Repeat([]float64{math.NaN()}, 4), "These values were given, not estimated."
	if e.income != nil {
		values, covariance := e.income.joint()
		spread, err := estimate.Propagate(ctx, values, covariance, 1e-4, func(_ context.Context, values []float64) ([]float64, error) {
			p, err := e.income.apply(e.p, values)
			return summary(p), err
		})
		if err != nil {
			return nil, err
		}
		for j := range errors {
			errors[j] = onlyIf(spread[j][j] > 0, math.Sqrt(spread[j][j]))
		}
		note = "A fifth-order polynomial in age with household effects, and Carroll and Samwick's split of what it leaves. income_hump is the rise from 25 to 50."
	}
	table := frame.New(frame.Texts("parameter", []string{"sigma_perm", "sigma_trans", "theta", "income_hump"}), frame.Numbers("estimate", summary(e.p)), frame.Numbers("se", errors))
	if truth != nil {
		table = table.With(frame.Numbers("truth", summary(*truth)))
	}
	return table.Decimals(4).Named("first_stage").Titled("The income process").Noted(note), nil
}
