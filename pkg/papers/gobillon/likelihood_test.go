package gobillon

import (
	"math"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// point is one household, described by its indices.
type point struct {
	*likelihood
	z     [indexCount]float64
	v     vector
	space workspace
}

func testPoint(p Params) *point {
	p.Kappa = -1.5
	at := &point{likelihood: p.likelihood(nil), v: p.vector(), z: [...]float64{0.05 / p.Sigma1, -1.30, 11.65, 13.10, 11.40}}
	at.space.redraw(1, 0, at.draws)
	return at
}

func (at *point) logDensity(c choice, amount float64) float64 {
	t := at.termsAt(at.z, at.v, &at.space.tape)
	return at.term(&t, &record{survey: housingIncome, choice: c, amount: amount}, &at.space).Value
}

// probability integrates over the amount, and also gives its mean.
func (at *point) probability(c choice) (probability, mean float64) {
	const step = 0.1
	for amount := 6.0; amount < 19; amount += step {
		mass := step * math.Exp(at.logDensity(c, amount))
		probability, mean = probability+mass, mean+mass*amount
	}
	return probability, mean / probability
}

// The values come from an independent implementation.
func TestReferencePoint(t *testing.T) {
	at := testPoint(Defaults())
	for c, want := range [choiceCount]struct{ amount, log, far, farLog, probability float64 }{
		{11.3, -1.11524, 8.5, -18.78, 0.4403}, {11.7, -0.94849, 9.5, -21.25, 0.3647}, {13.2, -1.58025, 10, -24.33, 0.1950},
	} {
		log, farLog := at.logDensity(choice(c), want.amount), at.logDensity(choice(c), want.far)
		probability, _ := at.probability(choice(c))
		t.Logf("%s: %.6f %.3f %.5f", choiceNames[c], log, farLog, probability)
		if !(math.Abs(log-want.log) < 1e-5 && math.Abs(farLog-want.farLog) < 0.01 && math.Abs(probability-want.probability) < 1e-4) {
			t.Errorf("%s: got %g, %g and %g, want %+v", choiceNames[c], log, farLog, probability, want)
		}
	}
}

// varied covers the three cases of θ₂ in Appendix A, and other correlations.
func varied() []Params {
	var all []Params
	random := numeric.Stream(3)
	for _, theta2 := range []float64{0.5243, 0.15, 1, 1.6} {
		p := Defaults()
		p.Theta2 = theta2
		if len(all) > 0 {
			p.Rho12, p.Rho13, p.Rho23 = random.Float64()-0.5, random.Float64()-0.5, random.Float64()-0.5
			p.Sigma1 = 0.15 + 0.2*random.Float64()
		}
		all = append(all, p)
	}
	return all
}

func TestProbabilitiesSumToOneAndMatchFrequencies(t *testing.T) {
	const draws = 300_000
	for _, p := range varied() {
		at := testPoint(p)
		m := newModel(at.layout, at.v)
		m.phi, m.lambda = [indexCount]float64{}, [indexCount]float64{}
		x := means{index: at.z}
		x.index[movingCost] *= p.Sigma1
		var s situation
		var count, amounts [choiceCount]float64
		random := numeric.Stream(4)
		for range draws {
			m.draw(&x, random, &s)
			c := s.choose(s.maxValue)
			count[c]++
			amounts[c] += [...]float64{s.logPreviousRent, logFrancs(s.rent), logFrancs(min(s.desired, s.maxValue))}[c]
		}
		total := 0.0
		for c := range choiceCount {
			probability, mean := at.probability(c)
			total += probability
			if !(math.Abs(probability-count[c]/draws) < 4*math.Sqrt(0.25/draws) && math.Abs(mean-amounts[c]/count[c]) < 4*0.6/math.Sqrt(count[c])) {
				t.Errorf("theta2 %g, %s: probability %g and mean %g, but simulated %g and %g", p.Theta2, choiceNames[c], probability, mean, count[c]/draws, amounts[c]/count[c])
			}
		}
		t.Logf("theta2 %g: sum − 1 = %.1e", p.Theta2, total-1)
		if !(math.Abs(total-1) < 1e-4) {
			t.Errorf("theta2 %g: the probabilities sum to %g", p.Theta2, total)
		}
	}
}

func TestSimulationAgreesWithQuadrature(t *testing.T) {
	const repeats = 30
	for _, p := range varied() {
		exact := testPoint(p)
		p.Likelihood, p.LikelihoodDraws = "simulation", 200
		simulated := testPoint(p)
		for c, amount := range []float64{11.0, 11.9, 13.0} {
			var sum, squares float64
			for i := range repeats {
				simulated.space.redraw(1, i, p.LikelihoodDraws)
				miss := math.Expm1(simulated.logDensity(choice(c), amount) - exact.logDensity(choice(c), amount))
				sum, squares = sum+miss, squares+miss*miss
			}
			bias := sum / repeats
			if se := math.Sqrt((squares/repeats - bias*bias) / (repeats - 1)); !(math.Abs(bias) < 4*se && se < 0.02) {
				t.Errorf("theta2 %g, %s: simulation is off by %g, with standard error %g", p.Theta2, choiceNames[c], bias, se)
			}
		}
	}
}

func TestPrintedTruncationOverstatesOwning(t *testing.T) {
	p := Defaults()
	exact, _ := testPoint(p).probability(own)
	p.Likelihood, p.LikelihoodDraws = "simulation", 500
	corrected, _ := testPoint(p).probability(own)
	p.AsPrinted.Truncation = true
	if printed, _ := testPoint(p).probability(own); !(printed-exact > 0.005 && math.Abs(corrected-exact) < 0.003) {
		t.Errorf("owning has the probability %g; simulated, %g; and as printed, %g", exact, corrected, printed)
	}
}

func sampleRecords(t *testing.T, p Params, n int) []record {
	p.HousingSurveySize, p.WealthSurveySize = max(n, 1000), 1000
	housing, wealth, err := p.surveys(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(housing[:n], wealth[:n/4])
}

func TestScoresMatchDifferences(t *testing.T) {
	for _, p := range varied() {
		for _, p.Likelihood = range []string{"quadrature", "simulation"} {
			if p.Theta2 == 1 && p.Likelihood == "simulation" {
				continue // its formula changes there, and differences would straddle the change
			}
			p.LikelihoodDraws = 3
			l, v := p.likelihood(sampleRecords(t, p, 14)), p.vector()
			_, scores, _ := l.evaluate(t.Context(), v)
			for j, name := range coefficientNames {
				const step = 1e-6
				up, down := slices.Clone(v), slices.Clone(v)
				up[j], down[j] = v[j]+step, v[j]-step
				above, _, _ := l.evaluate(t.Context(), up)
				below, _, _ := l.evaluate(t.Context(), down)
				for i := range scores {
					if want := (above[i] - below[i]) / (2 * step); !(math.Abs(scores[i][j]-want) < 1e-5*(1+math.Abs(want))) {
						t.Fatalf("%s, theta2 %g, household %d: the score of %s is %g, but differences give %g", p.Likelihood, p.Theta2, i, name, scores[i][j], want)
					}
				}
			}
		}
	}
}

func TestFiniteFarInTheTails(t *testing.T) {
	random := numeric.Stream(5)
	for _, p := range varied() {
		records := sampleRecords(t, p, 200)
		for i := range records {
			far := math.Pow(10, 2*random.Float64())
			records[i].amount += far * random.NormFloat64()
			records[i].logIncome += far * random.NormFloat64()
		}
		for _, p.Likelihood = range []string{"quadrature", "simulation"} {
			p.LikelihoodDraws = 5
			logs, scores, _ := p.likelihood(records).evaluate(t.Context(), p.vector())
			for i := range logs {
				if slices.ContainsFunc(append([]float64{logs[i]}, scores[i]...), func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
					t.Fatalf("%s: %+v has the log density %g and scores %v", p.Likelihood, records[i], logs[i], scores[i])
				}
			}
		}
	}
}

func TestQuadratureAgreesWithAFinerRule(t *testing.T) {
	p := Defaults()
	l := p.likelihood(sampleRecords(t, p, 600))
	coarse, _, _ := l.evaluate(t.Context(), p.vector())
	l.useQuadrature(11, 48, 8)
	fine, _, _ := l.evaluate(t.Context(), p.vector())
	for i := range fine {
		if !(math.Abs(coarse[i]-fine[i]) < 2e-3) {
			t.Errorf("household %d: %g against %g", i, coarse[i], fine[i])
		}
	}
}

func BenchmarkLikelihood(b *testing.B) {
	p := Defaults()
	housing, wealth, _ := p.surveys(b.Context(), nil)
	l, v := p.likelihood(slices.Concat(housing, wealth)), p.vector()
	for b.Loop() {
		if _, _, err := l.evaluate(b.Context(), v); err != nil {
			b.Fatal(err)
		}
	}
}
