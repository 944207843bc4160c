package liliuyao

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/param"
)

// incomeProcess is the estimates of Appendix C.
type incomeProcess struct {
	profile *estimate.Curve // of log income, with a step at retirement
	risk    *estimate.Result
}

// fitIncome takes a panel with the columns household, year, age and income, and
// perhaps children.
func fitIncome(panel *frame.Frame) (*incomeProcess, error) {
	panel = panel.Derive("log_income", func(r frame.Row) float64 { return math.Log(r.Number("income")) }).
		Derive("working_age", func(r frame.Row) float64 { return min(r.Number("age"), retireAge) }).
		Derive("retired", func(r frame.Row) float64 { return oneIf(r.Number("age") >= retireAge) })
	controls := "retired"
	if panel.Has("children") {
		// Net of the usual number, so that the profile is that of the usual family.
		panel = panel.Join(panel.By("age").Mean("children").Rename("children", "usual"), "age").
			Derive("more_children", func(r frame.Row) float64 {
				more := r.Number("children") - r.Number("usual")
				if math.IsNaN(more) {
					return 0
				}
				return more
			})
		controls += " + more_children"
	}
	profile, err := estimate.Polynomial(panel, "log_income", "working_age", 5, controls, estimate.FixedEffects("household"), estimate.Cluster("household"))
	if err != nil {
		return nil, fmt.Errorf("the income profile: %w", err)
	}
	workers := panel.With(frame.Numbers("residual", profile.Residuals)).Where("retired", 0)
	risk, err := estimate.IncomeRisk(workers, "household", "year", "residual", 1, sampleYears-1)
	if err != nil {
		return nil, fmt.Errorf("the variances of income: %w", err)
	}
	return &incomeProcess{profile, risk}, nil
}

// joint stacks sets of estimates, taking them as uncorrelated.
func joint(results ...*estimate.Result) (estimates []float64, covariance [][]float64) {
	for _, r := range results {
		estimates = append(estimates, r.Estimates...)
	}
	for _, r := range results {
		before := len(covariance)
		for _, row := range r.Covariance {
			covariance = append(covariance, slices.Concat(make([]float64, before), row, make([]float64, len(estimates)-before-len(row))))
		}
	}
	return estimates, covariance
}

func (f *incomeProcess) joint() (estimates []float64, covariance [][]float64) {
	return joint(f.profile.Result, f.risk)
}

// apply puts values in the order of joint into p. The shocks have a mean of one,
// so mean log income falls behind the profile by half their variance.
func (f *incomeProcess) apply(p Params, values []float64) (Params, error) {
	n := len(f.profile.Names)
	permanent, transitory := values[n], values[n+1]
	if permanent < 0 || transitory < 0 {
		return p, fmt.Errorf("the variances of the permanent and transitory shocks are %.2g and %.2g, and neither can be negative", permanent, transitory)
	}
	curve := *f.profile
	curve.Result = &estimate.Result{Names: curve.Names, Estimates: values[:n]}
	p.SigmaPerm, p.SigmaTrans = math.Sqrt(permanent), math.Sqrt(transitory)
	p.Profiles.LogIncome = byAge(nil, func(age float64) float64 {
		return curve.At(age) - curve.At(firstAge) + (min(age, retireAge)-firstAge)*permanent/2
	})
	if i := slices.Index(curve.Names, "retired"); i >= 0 {
		p.Theta = math.Exp(values[i] - transitory/2)
	}
	return p, param.Validate(p)
}

// firstStage returns p with the income process and the family sizes of the sample.
func (s *sample) firstStage(p Params) (Params, *incomeProcess, error) {
	const advice = "%w; check the column income, or use --set first_stage=given"
	income, err := fitIncome(s.rows)
	if err != nil {
		return p, nil, fmt.Errorf(advice, err)
	}
	values, _ := income.joint()
	p, err = income.apply(p, values)
	if err != nil {
		return p, nil, fmt.Errorf("the model cannot use the first stage: "+advice, err)
	}
	if !slices.Contains(income.profile.Names, "retired") {
		s.note("Nobody is seen to retire, so theta is as given, and income has no trend of its own after age %g.", income.profile.High)
	}
	if !s.rows.Has("children") {
		s.note("The panel has no column children, so family size is as given.")
		return p, income, nil
	}
	children, err := estimate.Polynomial(s.rows, "children", "age", 7, "")
	if err != nil {
		return p, nil, fmt.Errorf("the profile of family size: %w; or drop the column children", err)
	}
	p.Profiles.FamilySize = byAge(nil, func(age float64) float64 { return math.Pow(2+0.7*max(children.At(age), 0), 0.7) })
	return p, income, nil
}

// setPrices gives each family its state's price growth, and its kind of state: the
// paper calls 19 of 51 cheap and 18 dear, by their prices in 1995. Between the
// years on record prices grow evenly, and after the last they stay.
func (s *sample) setPrices(prices *frame.Frame) error {
	type history struct {
		growth [sampleYears]float64
		middle float64
	}
	var ranked []*history
	byState := map[string]*history{}
	for _, f := range s.families {
		if byState[f.state] != nil {
			continue
		}
		own := prices.Filter(func(r frame.Row) bool { return r.Text("state") == f.state }).Derive("log", func(r frame.Row) float64 { return math.Log(r.Number("price")) })
		years, _ := own.Numbers("year")
		logs, err := own.Numbers("log")
		if err != nil {
			return err
		}
		if last := len(years) - 1; years[last] < lastSampleYear {
			s.note("State %s has no price after %g, so its prices stay at that level.", f.state, years[last])
			years, logs = append(years, lastSampleYear), append(logs, logs[last])
		}
		logPrice, err := numeric.Interpolate(years, logs, numeric.Linear, numeric.Hold)
		if err != nil {
			return err
		}
		h := &history{middle: logPrice(1995)}
		for t := 1; t < sampleYears; t++ {
			h.growth[t] = math.Expm1(logPrice(float64(firstYear+t)) - logPrice(float64(firstYear+t-1)))
		}
		byState[f.state], ranked = h, append(ranked, h)
	}
	if len(ranked) < 2 {
		return errors.New("all households live in one state, but the moments compare cheap states with dear ones; give at least two")
	}
	slices.SortStableFunc(ranked, func(a, b *history) int { return cmp.Compare(a.middle, b.middle) })
	share := func(of51 float64) int { return int(math.Round(float64(len(ranked)) * of51 / 51)) }
	for i := range s.families {
		f := &s.families[i]
		f.growth, f.kind = &byState[f.state].growth, middleStates
		if rank := slices.Index(ranked, byState[f.state]); rank < share(19) {
			f.kind = cheapStates
		} else if rank >= len(ranked)-share(18) {
			f.kind = dearStates
		}
	}
	return nil
}

// setPermanent infers permanent income in 1984, which no survey records. The part
// of a household's next change in income that its income, house and wealth predict
// is the passing of its transitory shock. What they leave open is drawn.
func (s *sample) setPermanent(p Params) error {
	trend, rows := p.profiles().LogIncome, frame.Build("change", "years", "level", "age", "owns", "house", "wealth", "price")
	next := make([]struct{ age, income float64 }, len(s.families))
	s.rows.Between("year", firstYear+1, lastSampleYear).Between("age", firstAge, retireAge-1).Filter(func(r frame.Row) bool {
		if n := &next[int(r.Number("household"))]; n.age == 0 {
			n.age, n.income = r.Number("age"), r.Number("income")
		}
		return false
	})
	for i, f := range s.families {
		h, change, house := f.start, math.NaN(), 0.0
		level := math.Log(h.Income) - trend[h.Age-firstAge]
		if next[i].age > 0 {
			change = math.Log(next[i].income) - trend[int(next[i].age)-firstAge] - level
		}
		if h.Owned > 0 {
			house = math.Log(h.Owned / h.Income)
		}
		rows.Add(change, onlyIf(next[i].age > 0, next[i].age-float64(h.Age)), level, h.Age, h.Owned > 0, house, math.Asinh(h.NetWorth/h.Income), math.Log(h.Price))
	}
	data := rows.Frame()
	fit, err := estimate.OLS(data, "change ~ level + age + owns + house + wealth + price")
	if err != nil {
		return fmt.Errorf("permanent income in 1984 is inferred from later incomes, and too few households have one: %w", err)
	}
	s.forecast, s.regressors = fit, data.Tagged("intercept", 1).Select(fit.Names...)
	if err := s.regressors.Err(); err != nil {
		return err
	}
	s.families = s.withPermanent(p, fit.Estimates).families
	gaps, err := data.Complete().Numbers("years")
	unexplained := stat.Variance(slices.DeleteFunc(fit.Residuals, math.IsNaN), nil)
	s.permanentSD = math.Sqrt(max(0, unexplained-p.SigmaTrans*p.SigmaTrans-stat.Mean(gaps, nil)*p.SigmaPerm*p.SigmaPerm))
	return err
}

// withPermanent is the sample under some coefficients of that forecast.
func (s *sample) withPermanent(p Params, coefficients []float64) *sample {
	predicted := make([]float64, len(s.families))
	for k, regressor := range s.regressors.Columns() {
		for i := range predicted {
			predicted[i] += coefficients[k] * regressor.Number(i)
		}
	}
	changed, mean := *s, stat.Mean(predicted, nil)
	changed.families = slices.Clone(s.families)
	for i := range predicted {
		h := &changed.families[i].start
		h.Permanent = h.Income * math.Exp(predicted[i]-mean+p.SigmaTrans*p.SigmaTrans/2)
	}
	return &changed
}
