package gobillon

import (
	"context"
	"math/rand/v2"

	ad "github.com/hearth-econ/hearth/internal/maths/adjoint"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

// record is one surveyed household. Besides income it reveals one amount: the
// previous rent of a stayer, the new rent of a renter, the price paid by an
// owner or, in the wealth survey, the maximum value. Both are in log francs.
type record struct {
	household
	survey            int // its income equation
	row               int // in its file, from 1
	choice            choice
	logIncome, amount float64
	weight            float64
}

// likelihood is the joint likelihood of the two surveys.
type likelihood struct {
	*layout
	records []record

	hermite  ad.Rule
	half     ad.HalfLine
	draws    int // for each household, or 0 for quadrature
	marginal bool
}

func (p Params) likelihood(records []record) *likelihood {
	l := &likelihood{layout: newLayout(p.AsPrinted), records: records, marginal: p.AsPrinted.Truncation}
	l.useQuadrature(7, 14, 5)
	if p.Likelihood == "simulation" {
		l.draws = p.LikelihoodDraws
	}
	return l
}

func (l *likelihood) useQuadrature(lineNodes, halfLineNodes int, reach float64) {
	normal := numeric.GaussHermite(0, 1, lineNodes)
	l.hermite, l.half = ad.Rule{Nodes: normal.Values, Weights: normal.Chances}, ad.NewHalfLine(halfLineNodes, reach)
}

// workspace is one worker's scratch memory.
type workspace struct {
	tape     ad.Tape
	source   rand.PCG
	normals  ad.Rule
	uniforms []float64
	_        [64]byte // keeps workers off one another's cache lines
}

// redraw gives household i its draws, which are the same at every evaluation.
func (w *workspace) redraw(seed uint64, i, draws int) {
	numeric.Reseed(&w.source, seed, likelihoodStream, i)
	random := rand.New(&w.source)
	w.normals, w.uniforms = ad.Rule{Nodes: w.normals.Nodes[:0], Weights: w.normals.Weights[:0]}, w.uniforms[:0]
	for range draws {
		w.normals.Nodes = append(w.normals.Nodes, random.NormFloat64())
		w.normals.Weights = append(w.normals.Weights, 1/float64(draws))
		w.uniforms = append(w.uniforms, 1-random.Float64())
	}
}

// evaluate returns each household's log density and its score.
func (l *likelihood) evaluate(ctx context.Context, v vector) (logDensities []float64, scores [][]float64, err error) {
	const block = 32
	n, seed := len(l.records), run.Seed(ctx)
	logDensities, scores = make([]float64, n), make([][]float64, n)
	memory, spaces := make([]float64, n*len(v)), make([]workspace, run.Workers(ctx))
	err = run.Each(ctx, (n+block-1)/block, func(worker, b int) error {
		for i := b * block; i < min((b+1)*block, n); i++ {
			if l.draws > 0 {
				spaces[worker].redraw(seed, i, l.draws)
			}
			scores[i] = memory[i*len(v) : (i+1)*len(v)]
			logDensities[i] = l.contribution(&l.records[i], v, &spaces[worker], scores[i])
		}
		return nil
	})
	return logDensities, scores, err
}

// contribution is a household's log density: that of its income, plus that of its
// choice and amount given income. It writes the derivatives into score.
func (l *likelihood) contribution(r *record, v vector, w *workspace, score vector) float64 {
	income := &l.layout[r.survey]
	eps4, sigma4 := r.logIncome-income.mean(v, &r.household), v[income.sigma]
	var z [indexCount]float64
	for k := range z {
		z[k] = l.layout[k].index(v, r, eps4)
	}
	t := l.termsAt(z, v, &w.tape)
	givenIncome := l.term(&t, r, w)
	w.tape.Differentiate(givenIncome)
	l.chainRule(&t, r, v, eps4, score)
	return givenIncome.Value + ad.LogDensity(w.tape.Constant(eps4/sigma4), w.tape.Constant(sigma4)).Value
}

// chainRule turns the derivatives in each Z into scores. An equation's coefficients reach
// the likelihood only through its Z, and those of income through ε₄.
func (l *likelihood) chainRule(t *terms, r *record, v vector, eps4 float64, score vector) {
	score.setScalars(scalars{
		theta1: t.theta1.Derivative(), theta2: t.theta2.Derivative(), kappa: t.kappa.Derivative(), sigma1: t.movingCost.sigma.Derivative(),
		partial12: t.partial12.Derivative(), rho13: t.rho13.Derivative(), rho23: t.rho23.Derivative(),
	})
	income := &l.layout[r.survey]
	sigma4 := v[income.sigma]
	dEps4 := -eps4 / (sigma4 * sigma4)
	for k, recorded := range t.equations() {
		e, dZ := &l.layout[k], recorded.z.Derivative()
		e.setScores(dZ, &r.household, score)
		if e.phi != absent {
			score[e.phi] = dZ * r.logIncome
		}
		score[e.lambda], score[e.sigma] = dZ*eps4, recorded.sigma.Derivative()
		dEps4 += dZ * v[e.lambda]
	}
	income.setScores(-dEps4, &r.household, score)
	score[income.sigma] = (eps4*eps4/(sigma4*sigma4) - 1) / sigma4
}

func (e *equation) setScores(derivative float64, h *household, score []float64) {
	for j, x := range e.x {
		score[e.gamma[j]] = derivative * x(h)
	}
}

func (l *likelihood) termsAt(z [indexCount]float64, v vector, tape *ad.Tape) terms {
	tape.Reset()
	s := v.scalars()
	t := terms{
		tape: tape, half: l.half,
		theta1: tape.Input(s.theta1), theta2: tape.Input(s.theta2), kappa: tape.Input(s.kappa),
		partial12: tape.Input(s.partial12), rho13: tape.Input(s.rho13), rho23: tape.Input(s.rho23),
	}
	for k, e := range t.equations() {
		*e = linear{tape.Input(z[k]), tape.Input(v[l.layout[k].sigma])}
	}
	t.prepare()
	return t
}

// term is the log density of what the household reveals, given its income. The
// paper draws η₃ for stayers, η₆ for renters and both for owners.
func (l *likelihood) term(t *terms, r *record, w *workspace) ad.Number {
	amount, rule := t.tape.Constant(r.amount), l.hermite
	if l.draws > 0 {
		rule = w.normals
	}
	switch {
	case r.survey == wealthIncome:
		return t.maxValue.logDensity(amount)
	case r.choice == stay:
		return t.stays(amount, rule)
	case r.choice == rent:
		return t.rents(amount, rule)
	case l.draws > 0:
		return t.ownsSimulated(amount, rule.Nodes, w.uniforms, l.marginal)
	}
	return t.owns(amount, rule)
}
