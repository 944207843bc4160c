package dsge_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/bayes"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// autoregression is some data from the model small, with their least-squares estimates.
func autoregression(t *testing.T) (x []float64, rho, sd float64) {
	x = testenv.Must(testenv.Must(testenv.Must(testenv.Must(dsge.Parse(small)).FirstOrder(t.Context())).Simulate(t.Context(), 80)).Series("x"))[1:]
	rho = floats.Dot(x[1:], x[:79]) / floats.Dot(x[:79], x[:79])
	return x, rho, floats.Norm(floats.AddScaledTo(make([]float64, 79), x[1:], -rho, x[:79]), 2) / math.Sqrt(79)
}

const byLikelihood = "varobs x; estimated_params; rho, 0.1, -1, 1; stderr e, 2; end;\n"

func TestMaximumLikelihoodIsLeastSquaresInEveryFormat(t *testing.T) {
	x, rho, sd := autoregression(t)
	lines := strings.ReplaceAll(strings.Trim(fmt.Sprint(x), "[]"), " ", "\n")
	saved := append([]byte(fmt.Sprintf("%-124s\x00\x01IM", "MATLAB 5.0")), 14, 0, 0, 0)
	for _, word := range []uint32{48 + 640, 6, 8, 6, 0, 5, 8, 80, 1, 0x10001, 'x', 9, 640} {
		saved = binary.LittleEndian.AppendUint32(saved, word)
	}
	saved = testenv.Must(binary.Append(saved, binary.LittleEndian, x))
	for name, data := range map[string]string{"d.csv": "x\n" + lines, "d.m": "all = [\n" + lines + "\n];\nx = all(:, 1);", "d.mat": string(saved)} {
		m := testenv.Must(dsge.Load(folderOf(t, "m.mod", small+byLikelihood+"estimation(datafile=d, presample=1); stoch_simul(irf=2);", name, data)))
		report := testenv.Must(m.Run(t.Context()))
		estimates := testenv.Must(report.Table("estimates"))
		testenv.Near(t, name+": rho", testenv.Must(estimates.Value("rho", "mode")), rho, 1e-5)
		testenv.Near(t, "its sd", testenv.Must(estimates.Value("rho", "sd")), sd/floats.Norm(x[:79], 2), 1e-4)
		testenv.Near(t, "the shock's sd", testenv.Must(estimates.Value("stderr e", "mode")), sd, 1e-5)
		testenv.Near(t, "the later response", testenv.Must(testenv.Must(report.Table("irf")).Value(2, "x")), rho*sd, 1e-5)
		testenv.Near(t, "a smoothed shock", testenv.Must(testenv.Must(report.Table("smoothed_shocks")).Value(9, "e")), x[8]-rho*x[7], 1e-4)
		for _, c := range report.Charts() {
			testenv.Must(c.SVG())
		}
	}
}

func TestThePosteriorOfAnAutoregressionIsConjugate(t *testing.T) {
	x, _, _ := autoregression(t)
	// The text computes rho from a, which must follow. A prior of sd 0.2 on rho has the precision 25.
	m := testenv.Must(dsge.Parse(strings.Replace(small, "rho; rho = 0.5;", "rho a; a = 1; rho = a/2;", 1)))
	o := dsge.Observations{Data: frame.New(frame.Numbers("x", x)), Presample: 1}
	e := testenv.Must(m.Estimate(t.Context(), o, bayes.Settings{Draws: 4000}, bayes.Parameter{Name: "a", Prior: bayes.Normal(0, 0.4)}))
	precision := 25 + floats.Dot(x[:79], x[:79])
	mean := floats.Dot(x[1:], x[:79]) / precision
	testenv.Near(t, "the mode", e.Mode[0]/2, mean, 1e-6)
	testenv.Near(t, "the marginal density", e.LogMarginalLaplace, -(79*math.Log(2*math.Pi)+math.Log(precision/25)+floats.Dot(x[1:], x[1:])-mean*mean*precision)/2, 1e-6)
	testenv.Near(t, "the estimated model", testenv.Must(e.Model.Parameters().Value("rho", "value")), e.Mean[0]/2, 1e-15)
	responses := testenv.Must(e.Responses(t.Context(), 2))
	testenv.Near(t, "the response", testenv.Must(responses.Value(2, "mean")), mean, 0.015)
	testenv.Near(t, "its band", testenv.Must(responses.Value(2, "high")), mean+1.645/math.Sqrt(precision), 0.03)
}

func runOn(t *testing.T, text string) (*dsge.Report, error) {
	x, _, _ := autoregression(t)
	m, err := dsge.Parse(text)
	if err != nil {
		return nil, err
	}
	return m.WithData(frame.New(frame.Numbers("x", x))).Run(t.Context())
}

func TestAnEstimationsFaultsNameTheirCause(t *testing.T) {
	const forward = "var x; varexo e; parameters a; a = 0.5; model; x = a*x(+1) + e; end; shocks; var e = 1; end; varobs x;"
	priors := func(lines string) string { return small + "varobs x; estimated_params; " + lines + " end; estimation;" }
	for text, want := range map[string]string{
		forward + "estimated_params; a, 1.5, 0, 2; end; estimation;": "at the starting values: the model is indeterminate",
		priors("rho, 0.5, 0.1, 0.6, beta_pdf, 0.9, 0.02;"):           "rho: its prior, beta(0.9, 0.02), lies outside its bounds of 0.1 and 0.6",
		priors("rho, beta_pdf, 1.5, 0.1;"):                           "line 4: rho: the mean of a beta prior",
		priors("rho, beta_pdf, 0.5, 0.1; stderr e, 1;"):              "some lines of estimated_params have a prior",
		priors("rho, betta_pdf, 0.5, 0.1;"):                          `did you mean "beta_pdf"`,
		priors("roh, 0.5;"):                                          `did you mean "rho"`,
		priors("rho, 0.5; rho, 0.4;"):                                "lists rho twice",
		priors("rho;"):                                               "needs a starting value",
		priors("rho, 1;"):                                            "unit root",
		small + "parameters b; b = 1; varobs x; estimated_params; b, 1; end; estimation;": "no formula uses it",
		small + "varobs x; estimation(datafile=);":                                        "expected a name",
		small + "varobs x; estimation;":                                                   "nothing is to be estimated",
		small + "estimated_params; rho, 0.5; end; estimation;":                            "list the observables in varobs",
		small + byLikelihood + "estimation(first_obs=50, nobs=50);":                       "periods 50 to 99, but the data have 80",
		small + byLikelihood + "estimation(loglinear);":                                   "has no logarithm",
		small + byLikelihood + "estimation(mode_file=absent);":                            "mode_file: there is no file absent",
		small + "var y; model; y = x; end; varobs y; calib_smoother;":                     "the data lack the observable y",
		small + "varobs x; shock_decomposition(parameter_set=posterior_mean);":            "needs an estimation before it",
		small + "stoch_simul; forecast(conf_sig=90);":                                     "level of the band is 90",
	} {
		_, err := runOn(t, text)
		testenv.WantError(t, err, want)
	}
	// A fault in the priors is no obstacle to a file that estimates nothing.
	testenv.Must(runOn(t, small+"varobs z; estimated_params; roh, 0.5; end; stoch_simul;"))
}

func TestAnEstimationWarnsOfWhatItDoesNotDo(t *testing.T) {
	report := testenv.Must(runOn(t, `var x; varexo e; parameters rho size; rho = 0.5; size = 2*rho; model; x = rho*x(-1) + size*e; end;
		shocks; var e = 1; end; varobs x; estimated_params; rho, normal_pdf, 0.9, 2; end;
		estimation(mh_replic=12, moments_varendo); stoch_simul(irf=3);`))
	for _, want := range []string{"held at the calibration, as in Dynare: size", "no effect here: moments_varendo", "chains have not mixed"} {
		wantWarning(t, report.Warnings, want)
	}
	irf := testenv.Must(report.Table("irf"))
	wantWarning(t, irf.Warnings(), "chains have not mixed")
	testenv.Near(t, "the response, at the mode", testenv.Must(irf.Value(2, "x")), report.Posterior().Mode[0], 1e-12)
}

func TestIndeterminateDrawsAreRejectedAndCounted(t *testing.T) {
	// The data say nothing of a, so its posterior is its prior where the model is determinate.
	report := testenv.Must(runOn(t, `var x; varexo e; parameters a; model; x = a*x(+1) + e; end; shocks; var e = 1; end; varobs x;
		estimated_params; a, gamma_pdf, 0.8, 0.4; end; estimation(mh_replic=3000, bayesian_irf, irf=2);`))
	draws := testenv.Must(report.Posterior().Draws().Numbers("a"))
	if rejected := testenv.Must(testenv.Must(report.Table("fit")).Value("draws_without_solution", "value")); rejected < 500 || slices.Max(draws) >= 1 {
		t.Errorf("%g draws were rejected, and the largest is %g", rejected, slices.Max(draws))
	}
	testenv.Near(t, "the mean", stat.Mean(draws, nil), 0.8*mathext.GammaIncReg(5, 5)/mathext.GammaIncReg(4, 5), 0.03)
	for _, c := range report.Charts() {
		testenv.Must(c.SVG())
	}
}

func TestASimulationIsHandedToAnEstimation(t *testing.T) {
	report := testenv.Must(runText(t.Context(), small+"stoch_simul(order=1, periods=3000, irf=0);\ndatatomfile('made', []);\n"+byLikelihood+
		"estimated_params_init(use_calibration); end; estimated_params_bounds; rho, 0, 0.9; end; estimation(datafile=made);"))
	testenv.Near(t, "rho", report.Posterior().Mode[1], 0.5, 0.05)
	fit := testenv.Must(report.Table("fit"))
	testenv.Near(t, "the start", testenv.Must(fit.Value("log_likelihood_start", "value")), report.Posterior().LogLikelihood, 6)
}

func FuzzData(f *testing.F) {
	f.Add("x = [1 2 NaN 4]';\nx = diff(log(x(1:end)));", ".m")
	f.Add(",x\n1990Q1,1\n1990Q2,\n1990Q3,2\n", ".csv")
	f.Add("1 2\n3 4\n", ".txt")
	f.Fuzz(func(t *testing.T, data, extension string) {
		if !slices.Contains([]string{".m", ".csv", ".txt"}, extension) {
			return
		}
		text := small + "varobs x; calib_smoother(datafile=d);"
		if extension == ".txt" {
			text = small + "load d.txt\nrho = d(1)/9;"
		}
		if m, err := dsge.Load(folderOf(t, "m.mod", text, "d"+extension, data)); err == nil {
			_, _ = m.Run(t.Context())
		}
	})
}
