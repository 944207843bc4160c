package estimate_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

type peerCase struct{ Estimates, Errors, Statistics map[string]float64 }

type peer struct {
	*testing.T
	cases  map[string]peerCase
	unused map[string]bool
	worst  float64
}

// agrees compares estimates in standard errors, and errors and statistics as ratios.
func (p *peer) agrees(name string, r *estimate.Result) {
	p.Helper()
	want, known := p.cases[name]
	delete(p.unused, name)
	if !known || len(r.Names) < len(want.Estimates)-1 {
		p.Fatalf("%s: the peer has %v, and we have %v", name, want.Estimates, r.Names)
	}
	check := func(what string, got, want, unit float64) {
		gap := math.Abs((got - want) / unit)
		p.worst = max(p.worst, gap)
		if !(gap < 1e-5) {
			p.Errorf("%s, %s: got %.10g, want %.10g", name, what, got, want)
		}
	}
	for j, parameter := range r.Names {
		check(parameter, r.Estimates[j], want.Estimates[parameter], r.Errors[j])
		check("error of "+parameter, r.Errors[j], want.Errors[parameter], r.Errors[j])
	}
	for statistic, value := range want.Statistics {
		check(statistic, testenv.Must(r.Statistic(statistic)), value, value)
	}
}

// askPeer runs a script on a folder of data. When the test ends, all of its cases must have been compared.
func askPeer(t *testing.T, name, folder string) *peer {
	script := exec.CommandContext(t.Context(), testenv.Python(t, "econometrics"), name, folder)
	script.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	script.Stderr = os.Stderr
	p := &peer{T: t, unused: map[string]bool{}}
	if err := json.Unmarshal(testenv.Must(script.Output()), &p.cases); err != nil {
		t.Fatal(err)
	}
	for name := range p.cases {
		p.unused[name] = true
	}
	t.Cleanup(func() {
		t.Logf("%d cases, largest gap %.1e", len(p.cases), p.worst)
		if len(p.unused) > 0 {
			t.Errorf("never compared: %v", p.unused)
		}
	})
	return p
}

// randomDesign has three sets of effects that are crossed, partly nested, or tied as age, period and cohort are.
func randomDesign(seed uint64) *frame.Frame {
	random := numeric.Stream(seed)
	rows, strength := frame.Build("y", "x1", "x2", "c", "z1", "z2", "z3", "z4", "w", "a", "b", "d", "g"), random.Float64()
	for range 150 + random.IntN(200) {
		a, b := random.IntN(30), random.IntN(6)
		d := []int{random.IntN(12), 6*(a%3) + b, b - a, a/10*4 + random.IntN(4)}[seed%4]
		v := normals(random, 1, 8)[0]
		shared, weight := v[0]+v[1]-v[2]+0.1*float64(a), 1.0
		if seed%3 > 0 {
			weight = 0.2 + random.Float64()
		}
		rows.Add(v[5]+v[6]+v[7]*v[0]+float64(d), shared+v[5], shared+strength*v[3]+v[4]+v[6], v[4], v[0], v[1], v[2], v[3], weight, a, b, d, random.IntN(35))
	}
	return rows.Frame()
}

func TestLongPeersAgreeOnRandomDesigns(t *testing.T) {
	testenv.Long(t)
	const designs = 12
	folder := t.TempDir()
	for seed := range uint64(designs) {
		var text bytes.Buffer
		if err := errors.Join(randomDesign(seed).Write(&text, "csv"), os.WriteFile(filepath.Join(folder, fmt.Sprint(seed, ".csv")), text.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	p := askPeer(t, "testdata/random_designs.py", folder)
	for seed := range uint64(designs) {
		for kind, errors := range map[string]estimate.Option{"classical": nil, "robust": estimate.Robust(), "clustered": estimate.Cluster("g")} {
			data, options := randomDesign(seed), []estimate.Option{errors, estimate.Weights("w"), estimate.FixedEffects("b", "d", "a")}
			p.agrees(fmt.Sprint(seed, " ols ", kind), testenv.Must(estimate.OLS(data, "y ~ x1 + x2 + c", options...)))
			p.agrees(fmt.Sprint(seed, " iv ", kind), testenv.Must(estimate.IV(data, "y ~ x1 + x2 + c | z1 + z2 + z3 + z4 + c", options...)))
		}
	}
}

func TestLongPeersAgree(t *testing.T) {
	testenv.Long(t)
	p := askPeer(t, "testdata/peer.py", filepath.Dir(testenv.Shared(t, "micro/mroz.csv")))
	wages := microdata(t, "wagepan")
	p.leastSquares(wages, microdata(t, "PSID7682"))
	p.instruments(microdata(t, "mroz").Where("inlf", 1))
	p.likelihoods(wages)
}

func (p *peer) leastSquares(wages, psid *frame.Frame) {
	const formula = "log(wage) ~ experience + I(experience^2) + C(education) + union*gender + weeks:south"
	for kind, weights := range map[string]estimate.Option{"ols": nil, "wls": estimate.Weights("weeks")} {
		p.agrees(kind, testenv.Must(estimate.OLS(psid, formula, weights)))
		p.agrees(kind+" robust", testenv.Must(estimate.OLS(psid, formula, weights, estimate.Robust())))
		p.agrees(kind+" cluster", testenv.Must(estimate.OLS(psid, formula, weights, estimate.Cluster("id"))))
	}
	p.agrees("ols two-way", testenv.Must(estimate.OLS(wages, "lwage ~ educ + union + married", estimate.Cluster("nr", "year"))))

	unbalanced := wages.Filter(func(row frame.Row) bool { return row.Number("hours") > 1500 })
	for kind, extra := range map[string]estimate.Option{"fe": nil, "fe weighted": estimate.Weights("hours"), "fe two-way": estimate.FixedEffects("year")} {
		fit := func(errors estimate.Option) *estimate.Result {
			return testenv.Must(estimate.OLS(unbalanced, "lwage ~ expersq + union + married", estimate.FixedEffects("nr"), extra, errors))
		}
		p.agrees(kind, fit(nil))
		p.agrees(kind+" robust", fit(estimate.Robust()))
		if kind != "fe two-way" {
			p.agrees(kind+" cluster", fit(estimate.Cluster("nr")))
		}
	}
}

func (p *peer) instruments(working *frame.Frame) {
	const formula = "lwage ~ exper + educ | exper + motheduc + fatheduc + huseduc"
	p.agrees("iv", testenv.Must(estimate.IV(working, formula)))
	p.agrees("iv robust", testenv.Must(estimate.IV(working, formula, estimate.Robust())))
	p.agrees("iv cluster", testenv.Must(estimate.IV(working, formula, estimate.Cluster("age"))))
	p.agrees("iv weighted", testenv.Must(estimate.IV(working, formula, estimate.Weights("hours"), estimate.Robust())))

	x, z, y := rowsOf(working, "exper", "educ"), rowsOf(working, "exper", "motheduc", "fatheduc", "huseduc"), testenv.Must(working.Numbers("lwage"))
	products := mat.NewDense(5, 5, nil)
	for _, row := range z {
		products.RankOne(products, 1, mat.NewVecDense(5, row), mat.NewVecDense(5, row))
	}
	if err := products.Inverse(products); err != nil {
		p.Fatal(err)
	}
	fit := func(updating estimate.Updating, lags int, clusters []string) *estimate.Result {
		g := estimate.GMM[[]float64]{Start: make([]float64, 3), Free: []string{"intercept", "exper", "educ"}, Updating: updating, Lags: lags, Clusters: clusters,
			Conditions: func(_ context.Context, b []float64) (rows [][]float64, _ error) {
				for i := range y {
					rows = append(rows, floats.ScaleTo(make([]float64, 5), y[i]-floats.Dot(x[i], b), z[i]))
				}
				return rows, nil
			}}
		for i := range 5 {
			g.Weights = append(g.Weights, products.RawRowView(i))
		}
		return testenv.Must(g.Fit(p.Context())).Result
	}
	p.agrees("gmm one-step", fit(estimate.OneStep, 0, nil))
	p.agrees("gmm two-step clustered", fit(estimate.TwoStep, 0, testenv.Must(working.Texts("age"))))
	for kind, lags := range map[string]int{"robust": 0, "kernel": 4} {
		p.agrees("gmm two-step "+kind, fit(estimate.TwoStep, lags, nil))
		p.agrees("gmm iterated "+kind, fit(estimate.Iterated, lags, nil))
	}
}

func (p *peer) likelihoods(wages *frame.Frame) {
	const formula = "union ~ educ + exper + married + black"
	for kind, fit := range map[string]func(*frame.Frame, string, ...estimate.Option) (*estimate.Result, error){"probit": estimate.Probit, "logit": estimate.Logit} {
		p.agrees(kind, testenv.Must(fit(wages, formula)))
		p.agrees(kind+" robust", testenv.Must(fit(wages, formula, estimate.Robust())))
		p.agrees(kind+" cluster", testenv.Must(fit(wages, formula, estimate.Cluster("nr"))))
	}
	p.agrees("logit weighted", testenv.Must(estimate.Logit(wages, formula, estimate.Weights("hours"))))

	// The general likelihood must agree too, with its scores given and without.
	x, y := rowsOf(wages, "educ", "exper", "married", "black"), testenv.Must(wages.Numbers("union"))
	for _, analytic := range []bool{false, true} {
		for name, change := range map[string]func(*estimate.Likelihood[[]float64]){
			"logit":          func(*estimate.Likelihood[[]float64]) {},
			"logit outer":    func(l *estimate.Likelihood[[]float64]) { l.ErrorMethod = estimate.OuterProduct },
			"logit robust":   func(l *estimate.Likelihood[[]float64]) { l.ErrorMethod = estimate.Sandwich },
			"logit cluster":  func(l *estimate.Likelihood[[]float64]) { l.Clusters = testenv.Must(wages.Texts("nr")) },
			"logit weighted": func(l *estimate.Likelihood[[]float64]) { l.Weights = testenv.Must(wages.Numbers("hours")) },
		} {
			l := logitLikelihood(x, y, analytic)
			l.Free = []string{"intercept", "educ", "exper", "married", "black"}
			change(&l)
			p.agrees(name, testenv.Must(l.Fit(p.Context())).Result)
		}
	}
}
