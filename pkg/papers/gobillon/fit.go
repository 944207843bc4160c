package gobillon

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// estimates is the likelihood's report on a vector of coefficients.
type estimates struct {
	*estimate.Result
	v vector
}

// fit maximises the likelihood, starting from least squares.
func (p Params) fit(ctx context.Context, housing, wealth []record, checkpoint string) (*estimates, error) {
	start, err := newLayout(p.AsPrinted).leastSquares(housing, wealth)
	if err != nil {
		return nil, err
	}
	const least = 0.01 // as in the ranges of Coefficients
	positive, correlation := [2]float64{least, math.Inf(1)}, [2]float64{-0.98, 0.98}
	return p.search(ctx, housing, wealth, start, estimate.Search{
		// The search stops within 3% of a standard error of the top.
		Methods: []optimize.Method{optimize.BHHH{Iterations: 100, Tolerance: 1e-3}},
		Bounds: map[string][2]float64{
			"theta2": positive, "sigma1": positive, "sigma2": positive,
			"rho12": correlation, "rho13": correlation, "rho23": correlation,
		},
		Checkpoint: checkpoint,
	})
}

func (p Params) search(ctx context.Context, housing, wealth []record, start vector, how estimate.Search) (*estimates, error) {
	l := &lastEvaluation{likelihood: p.likelihood(slices.Concat(housing, wealth))}
	fitted, err := estimate.Likelihood[[]float64]{
		Start: start, Free: coefficientNames,
		LogDensities: func(ctx context.Context, v []float64) ([]float64, error) {
			logs, _, err := l.at(ctx, v)
			return logs, err
		},
		Scores: func(ctx context.Context, v []float64) ([][]float64, error) {
			_, scores, err := l.at(ctx, v)
			return scores, err
		},
		Weights: relativeWeights(housing, wealth), ErrorMethod: estimate.OuterProduct, Search: how,
	}.Fit(ctx)
	if errors.Is(err, optimize.ErrNotConverged) {
		return nil, fmt.Errorf("%w; check that every trait varies, and that amounts are in euros and rents annual%s", err, l.outliers())
	}
	if err != nil {
		return nil, err
	}
	// Halving a step that leaves the domain is routine here, and the summary counts it.
	fitted.Detach(estimate.AboutFailures)
	if slices.ContainsFunc(fitted.Errors, math.IsNaN) {
		return nil, fmt.Errorf("%w. %s", errUninformative, strings.Join(fitted.Notes, " "))
	}
	if far := l.outliers(); far != "" {
		fitted.Attach(estimate.Remark{Topic: estimate.AboutData, Warning: true, Text: "Some households may distort the estimates" + far + "."})
	}
	return &estimates{fitted.Result, fitted.Params}, nil
}

// lastEvaluation spares a second pass when scores are asked for where densities just were.
type lastEvaluation struct {
	*likelihood
	mu     sync.Mutex
	v      vector
	logs   []float64
	scores [][]float64
}

var errImpossible = errors.New("a step to impossible variances or correlations")

func (l *lastEvaluation) at(ctx context.Context, v vector) ([]float64, [][]float64, error) {
	if !l.admissible(v) {
		return nil, nil, errImpossible
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if !slices.Equal(v, l.v) {
		logs, scores, err := l.evaluate(ctx, v)
		if err != nil {
			return nil, nil, err
		}
		l.v, l.logs, l.scores = slices.Clone(v), logs, scores
	}
	return l.logs, l.scores, nil
}

// outliers is a clause that names the least likely household, if the model all but rules it out.
func (l *lastEvaluation) outliers() string {
	const implausible = -40 // about nine standard deviations
	if len(l.logs) == 0 || slices.Min(l.logs) > implausible {
		return ""
	}
	worst := slices.Index(l.logs, slices.Min(l.logs))
	if worst < 0 {
		return ""
	}
	r := l.records[worst]
	return fmt.Sprintf("; look first at row %d of the %s survey, whose log density is %.0f", r.row, surveyNames[r.survey], l.logs[worst])
}

// leastSquares regresses each amount on those who reveal it, ignoring selection,
// and gives rough values to what no regression can reach.
func (l *layout) leastSquares(housing, wealth []record) (vector, error) {
	var groups [choiceCount][]record
	var meanAmount [choiceCount]float64
	for _, r := range housing {
		groups[r.choice] = append(groups[r.choice], r)
		meanAmount[r.choice] += (r.amount - meanAmount[r.choice]) / float64(len(groups[r.choice]))
	}
	for c, group := range groups {
		const fewest = 30
		if len(group) < fewest {
			return nil, fmt.Errorf("only %d households in the housing survey have the choice %q; the model needs at least %d of each, and thousands in all", len(group), choiceNames[c], fewest)
		}
	}
	for _, e := range []equation{l[movingCost], l[userCost]} {
		for j, x := range e.x {
			if j > 0 && !slices.ContainsFunc(housing, func(r record) bool { return x(&r.household) != x(&housing[0].household) }) {
				return nil, noVariation(coefficientNames[e.gamma[j]], "the housing survey")
			}
		}
	}
	v := make(vector, len(coefficientNames))
	income, amount := func(r *record) float64 { return r.logIncome }, func(r *record) float64 { return r.amount }
	if err := errors.Join(
		l[housingIncome].regress(v, housing, income, "the housing survey"),
		l[wealthIncome].regress(v, wealth, income, "the wealth survey"),
		l[maxValue].regress(v, wealth, amount, "the wealth survey"),
		l[desiredRent].regress(v, groups[rent], amount, "the movers who rent"),
		l[previousRent].regress(v, groups[stay], amount, "the stayers"),
	); err != nil {
		return nil, err
	}
	kappa := meanAmount[rent] - meanAmount[own]
	v.setScalars(scalars{theta1: 0.07, theta2: 0.3, kappa: kappa, sigma1: 0.3})
	v[l[userCost].gamma[0]], v[l[userCost].sigma] = kappa, 0.5
	return v, nil
}

// regress writes the equation's least-squares coefficients and residual spread into v.
func (e *equation) regress(v vector, records []record, outcome func(*record) float64, who string) error {
	column := func(name string, value func(*record) float64) frame.Column {
		values := make([]float64, len(records))
		for i := range records {
			values[i] = value(&records[i])
		}
		return frame.Numbers(name, values)
	}
	columns := []frame.Column{column("outcome", outcome)}
	for j, x := range e.x {
		columns = append(columns, column(coefficientNames[e.gamma[j]], func(r *record) float64 { return x(&r.household) }))
	}
	if e.phi != absent {
		columns = append(columns, column(coefficientNames[e.phi], func(r *record) float64 { return r.logIncome }))
	}
	data := frame.New(columns...)
	names := data.Names()[1:]
	result, err := estimate.OLS(data, "outcome ~ "+strings.Join(names, " + ")+" - 1")
	if err != nil {
		return fmt.Errorf("starting values from %s: %w", who, err)
	}
	for _, name := range names {
		v[at(name)], _, err = result.Coefficient(name)
		if err != nil {
			return noVariation(name, who)
		}
	}
	v[e.sigma], err = result.Statistic("residual_sd")
	return err
}

func noVariation(name, who string) error {
	return fmt.Errorf("%s cannot be estimated, because in %s its trait does not vary or repeats others; check that column, or use a larger survey", name, who)
}
