package gobillon

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

// effect is a number read from the crosstab of one of the two policies.
type effect struct {
	name   string
	ofLoan bool // else of the uniform rise
	value  func(*crosstab) float64
}

func (e effect) of(rise, loan *crosstab) float64 {
	if e.ofLoan {
		return e.value(loan)
	}
	return e.value(rise)
}

// effects are the results that get confidence intervals.
var effects = []effect{
	{"rise_extra_owners", false, (*crosstab).extraOwners},
	{"rise_mean_price_change", false, (*crosstab).priceChange},
	{"loan_recipients", true, func(l *crosstab) float64 { return l.buyers().Eligible }},
	{"loan_extra_owners", true, (*crosstab).extraOwners},
	{"loan_windfall_pct", true, func(l *crosstab) float64 { return 100 * l.windfall() }},
	{"loan_mean_price_change", true, (*crosstab).priceChange},
	{"loan_multiplier", true, (*crosstab).multiplier},
}

func measure(rise, loan *crosstab) []float64 {
	values := make([]float64, len(effects))
	for i, e := range effects {
		values[i] = e.of(rise, loan)
	}
	return values
}

// quickEffects measures the effects on few households, with η₅ integrated out.
// Every outcome is linear in the maximum value between a few cuts, so the mean in
// each stretch can stand for it (with loan caps, nearly so). That makes the
// effects smooth in the coefficients.
func (p Params) quickEffects(ctx context.Context, sim simulation) ([]float64, error) {
	var rise, loan crosstab
	programme, sd := p.programme(), sim.sigma[maxValue]
	err := sim.possibleBuyers().visit(run.WithWorkers(ctx, 1), func(_ int, s *situation) {
		s.maxValue = s.threshold
		subsidy, factor := programme.subsidy(s), 1+p.MaxValueRise
		cuts := [...]float64{s.threshold - subsidy, s.threshold / factor, s.threshold, s.desired - subsidy, s.desired / factor, s.desired}
		slices.Sort(cuts[:])

		weight, mean := s.weight, euros(s.logUsualMaxValue+sd*sd/2)
		var massAbove, shareAbove float64 // of the last cut: in households, and in maximum value
		for _, cut := range slices.Backward(cuts[:]) {
			z := (s.logUsualMaxValue - logFrancs(max(cut, 0))) / sd
			probability, share := numeric.NormalCDF(z), numeric.NormalCDF(z+sd)
			if mass := probability - massAbove; mass > 1e-9 {
				s.weight, s.maxValue = weight*mass, mean*(share-shareAbove)/mass
				rise.record(s, p.MaxValueRise*s.maxValue)
				loan.record(s, programme.subsidy(s))
			}
			massAbove, shareAbove = probability, share
		}
	})
	return measure(&rise, &loan), err
}

// intervals is the method of Krinsky and Robb: it simulates the policies again at
// coefficients drawn from their sampling distribution. Those simulations are
// smaller than sim, and their spread is laid around its precise values.
func (p Params) intervals(ctx context.Context, precise []float64, sim simulation, covariance [][]float64) (*frame.Frame, error) {
	few := sim.thinned(2000, 4)
	centre, err := p.quickEffects(ctx, few)
	if err != nil {
		return nil, err
	}
	draws, err := estimate.Redraw(ctx, few.v, covariance, p.ParameterDraws, func(v []float64) bool { return few.admissible(v) },
		func(ctx context.Context, v []float64) ([]float64, error) {
			other := few
			other.model = newModel(few.layout, v)
			return p.quickEffects(ctx, other)
		})
	if errors.Is(err, estimate.ErrTooUncertain) {
		return nil, errUninformative
	} else if err != nil {
		return nil, err
	}
	out := frame.Build("effect", "value", "se", "low", "high")
	for j, e := range effects {
		values := make([]float64, len(draws))
		for i := range draws {
			values[i] = precise[j] + draws[i][j] - centre[j]
		}
		slices.Sort(values)
		if math.IsNaN(values[0]) { // a ratio with nobody to count
			out.Add(e.name, precise[j], nil, nil, nil)
			continue
		}
		out.Add(e.name, precise[j], stat.StdDev(values, nil), stat.Quantile(0.025, stat.Empirical, values, nil), stat.Quantile(0.975, stat.Empirical, values, nil))
	}
	return out.Frame().Digits(3).Digits(2, "se"), nil
}

var errUninformative = errors.New("the surveys say too little about the coefficients; they must be large, with all three choices common and every trait varying")

// thinned keeps evenly spaced households, each standing for its neighbours.
func (sim simulation) thinned(households, replications int) simulation {
	whole := sim.population
	households = min(households, whole.size)
	sim.replications = replications
	sim.population = population{households, func(i int, random *rand.Rand, h *household) float64 {
		return whole.member(i*whole.size/households, random, h) * float64(whole.size) / float64(households)
	}}
	return sim
}

func intervalsTable(ctx context.Context, p Params) (*frame.Frame, error) {
	s, err := Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	return s.intervalsTable(ctx)
}

// intervalsTable needs the covariance of the coefficients, of which the paper
// prints only the diagonal. It takes the one that synthetic surveys give.
func (s *Solution) intervalsTable(ctx context.Context) (*frame.Frame, error) {
	p := s.params
	return run.Memo(ctx, "gobillon.intervals", p, func(ctx context.Context) (*frame.Frame, error) {
		housing, wealth, err := p.surveys(ctx, nil)
		if err != nil {
			return nil, err
		}
		given, err := p.search(ctx, housing, wealth, p.vector(), estimate.Search{Skip: true})
		if err != nil {
			return nil, err
		}
		table, err := p.intervals(ctx, measure(s.rise, s.loan), p.simulation(), given.Covariance)
		if err != nil {
			return nil, err
		}
		return table.Noted(fmt.Sprintf("%s 95%% intervals for the sampling error that synthetic surveys of %d and %d households leave in the coefficients; "+
			"they leave out doubt about the population and the schedule. Households over four years, and euros.", loanNote, p.HousingSurveySize, p.WealthSurveySize)), nil
	})
}
