package dsge_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/dynaretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

// onData compares the tables that rest on data, where Dynare's run has them.
func (c *comparison) onData(name string, table *frame.Frame) {
	rows := c.theirs.Rows
	switch name {
	case "smoothed_shocks", "smoothed_variables":
		kind := map[string]string{"smoothed_shocks": "SmoothedShocks ", "smoothed_variables": "SmoothedVariables "}[name]
		for _, v := range table.Names()[1:] {
			c.series("smoothed "+v, testenv.Must(table.Numbers(v)), rows[kind+v])
		}
	case "fit":
		if rows["fit start"] != nil {
			likelihood, posterior := testenv.Must(table.Value("log_likelihood_start", "value")), testenv.Must(table.Value("log_posterior_start", "value"))
			testenv.Near(c.T, "the log prior", posterior-likelihood, rows["fit prior"][0], 1e-6)
			testenv.Near(c.T, "the log likelihood", likelihood, rows["fit start"][0]-rows["fit prior"][0], 1e-6)
		}
	default:
		for _, v := range slices.Compact(testenv.Must(table.Texts("variable"))) {
			own := table.Where("variable", v).Drop("period", "variable")
			if name == "forecast" {
				c.series("the forecast of "+v, testenv.Must(own.Numbers("mean")), rows["forecast "+v])
				if _, _, note := table.Caption(); !strings.Contains(note, "last state") {
					// Dynare leaves that doubt out, and from the second period on the shocks of the period before.
					c.series("the band of "+v, testenv.Must(own.Numbers("high"))[:1], rows["high "+v])
				}
			} else if theirs := rows[name+" "+v]; theirs != nil {
				var ours []float64
				for _, part := range own.Names() {
					ours = append(ours, testenv.Must(own.Numbers(part))...)
				}
				c.series("the decomposition of "+v, ours, theirs)
			}
		}
	}
}

// randomEstimation writes a random model with priors of every shape, and a file of data from it.
func randomEstimation(t *testing.T, seed int, options string) string {
	model, observed := randomModel(seed)+randomShocks, []string{"y0", "y1", "y2"}
	if strings.Contains(options, "diffuse") {
		model = strings.Replace(model, "model;", "var level; model;\n[static] level = 0; [dynamic] level = level(-1) + y0 - steady_state(y0) + 0.5*u;", 1)
		observed[0] = "level"
	}
	if strings.Contains(options, "prefilter") { // Dynare then wants observables whose steady state is zero
		model = regexp.MustCompile(`\by([\d@])`).ReplaceAllString(model, "z$1")
		model = strings.Replace(model, "model;", "var y0 y1 y2; model;\ny0 = z0 - z0(-1); y1 = z1 - steady_state(z1); y2 = z2 - z2(-1);", 1)
	}
	ctx := run.WithSeed(t.Context(), uint64(seed))
	path, random := testenv.Must(testenv.Must(testenv.Must(dsge.Parse(model)).FirstOrder(ctx)).Simulate(ctx, 70)), numeric.Stream(9, seed)
	text := strings.Join(observed, ",") + "\n"
	for period := 1; period <= 70; period++ {
		var row []string
		for k, name := range observed {
			value := testenv.Must(path.Series(name))[period] + 0.01*float64(k)*random.NormFloat64()
			if seed%2 == 1 && period > 3 && random.IntN(12) == 0 {
				value = math.NaN()
			}
			row = append(row, fmt.Sprint(value))
		}
		text += strings.Join(row, ",") + "\n"
	}
	return model + fmt.Sprintf(`shocks; var y1; stderr 0.01; var y2 = 0.0003; end;
		varobs %s;
		estimated_params;
		  stderr e, inv_gamma_pdf, 0.06, %s; stderr u, 0.03, 0.001, 1, %s, 0.04, 0.02; corr e, u, -0.2, beta_pdf, 0, 0.3, -1, 1; stderr y2, %s;
		end;
		estimation(datafile='%s', mh_replic=0, smoother, consider_all_endogenous, %s`, strings.Join(observed, " "), []string{"inf", "0.03"}[seed%2],
		[]string{"gamma_pdf", "weibull_pdf", "inv_gamma2_pdf"}[seed%3], []string{"uniform_pdf, , , 0, 0.05", "normal_pdf, 0.02, 0.005"}[seed%2],
		folderOf(t, "series.csv", text), options)
}

func TestLongRandomEstimationsAgreeWithDynare(t *testing.T) {
	testenv.Long(t)
	var names, texts []string
	for seed, options := range []string{
		"forecast=6); shock_decomposition(parameter_set=calibration, nograph);",
		"presample=4, first_obs=3, nobs=60); smoother2histval; forecast(periods=4, conf_sig=0.8);",
		"lik_init=2, presample=2); stoch_simul(irf=5);",
		"prefilter=1);", "diffuse_filter);", "diffuse_filter, presample=3);",
	} {
		names, texts = append(names, options), append(texts, randomEstimation(t, seed, "mode_compute=0, "+options))
	}
	trend := strings.Replace(randomEstimation(t, 8, "mode_compute=0, first_obs=2, forecast=3);"), "estimated_params;", "observation_trends; y1 (p/5000); end;\nestimated_params;", 1)
	compareAll(t, append(names, "trend", "fs2000"), append(texts, trend, fs2000(t, "mode_compute=0")))
}

func fs2000(t *testing.T, options string) string {
	return before(example(t, "fs2000.mod"), "\nestimation") +
		fmt.Sprintf("\nestimation(order=1, datafile='%s', nobs=192, loglinear, mh_replic=0, smoother, consider_all_endogenous, %s);", folderOf(t, "series.m", example(t, "fsdat_simul.m")), options)
}

func TestLongModesAgreeWithDynare(t *testing.T) {
	testenv.Long(t)
	texts := []string{fs2000(t, "mode_compute=4"), randomEstimation(t, 0, "mode_compute=4);"), randomEstimation(t, 1, "mode_compute=4);")}
	for i, theirs := range dynaretest.RunAll(t, texts...) {
		if theirs.Failure != "" {
			t.Fatal(theirs.Failure)
		}
		r := testenv.Must(runText(t.Context(), texts[i])).Posterior()
		testenv.Near(t, "the log posterior at the mode", r.LogPosterior, theirs.Rows["fit mode"][0], 1e-3)
		testenv.Near(t, "Laplace's density", r.LogMarginalLaplace, theirs.Rows["fit laplace"][0], 0.1)
		for j, name := range r.Names {
			testenv.Near(t, name, r.Mode[j], theirs.Rows["fit values"][j], 0.01*r.SD[j])
		}
	}
}
