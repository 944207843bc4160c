package dsge_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/dsge"
)

func wantWarning(t *testing.T, warnings []string, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(warnings, " "), part) {
		t.Errorf("the warnings %q lack %q", warnings, part)
	}
}

// folderOf writes files, given as name and text in turn, and returns the path of the first.
func folderOf(t *testing.T, files ...string) string {
	folder := t.TempDir()
	for pair := range slices.Chunk(files, 2) {
		path := filepath.Join(folder, pair[0])
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(pair[1]), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, files[0])
}

// persistence runs the model small with some lines before its command, and returns the rho that it used.
func persistence(t *testing.T, lines string, files ...string) (float64, []string, error) {
	m, err := dsge.Load(folderOf(t, append([]string{"m.mod", small + lines + "\nstoch_simul(order=1, irf=2);"}, files...)...))
	if err != nil {
		return 0, nil, err
	}
	report := testenv.Must(m.Run(t.Context()))
	return testenv.Must(testenv.Must(report.Table("irf")).Value(2, "x")), report.Warnings, nil
}

func TestPlainMATLABSetsParameters(t *testing.T) {
	saved := string(testenv.Must(os.ReadFile("../../internal/equations/matfile/testdata/v7.mat")))
	files := []string{
		"direct.m", "% a script\nset_param_value('rho', 0.25);\n", "helper.m", "%{\nh = 9;\n%}\nh = 0.25; k = 2*h\ndisp(k)",
		"sub/deep.m", "helper\nif k > 0, set_param_value('rho', h); end", "table.txt", "0.1 0.2\r\n2.5e-001, 0.4 % last\r\n", "saved.mat", saved,
	}
	for _, lines := range []string{
		"direct;", "h = 0.7;\nhelper\nrho = h;", "addpath sub\ndeep;",
		"load table.txt;\nrho = table(2);", "load('table.txt')\nc = table(:, 1)';\nrho = c(end);", "v = load('table.txt');\nrho = v(2, 1);",
		"load saved\nrho = quarter;", "load saved.mat rho\nset_param_value('rho', rho/3);", "s = load('saved');\nrho = s.inner.grid(1, 2)/8;",
		"m = mean([rho, 0]);\nrho = m;", "rho = sum([1 -0.5 -1 + 0.75]);", "v = cumprod(rho*ones(3, 1));\nrho = 0;\nrho = v(2);",
		"v = [1 2\n 3 ...\n 4];\nrho = 1/v(2, 2);", "v = 1./(2:2:8).^1;\nrho = v(length(v)/2);", "d = diff([0.5; 0.75]);\nrho = d;",
		"rho = normcdf(norminv(0.25, 1, 3), 1, 3);", "external_function(name=logncdf, nargs=3);\nrho = logncdf(exp(2), 2, 5)/2;",
		"on = 2;\nif on == 1\n rho = 0.1;\n shocks; var e = 4; end;\nelseif on ~= 1 && ~false\n rho = 0.25;\nelse\n ramsey_model;\nend",
		"if 0\n for i = 1:2\n rho = 0.1;\n end\nelse\n rho = 0.25;\nend;",
		"addpath /opt/dynare/matlab\noptions_.plot_priors = 0;\noptions_.nocorr = 1;\nrho = 0.25;",
	} {
		got, _, err := persistence(t, lines, files...)
		if err != nil {
			t.Errorf("%s\n%v", lines, err)
			continue
		}
		testenv.Near(t, lines, got, 0.25, 1e-12)
	}
}

func TestMATLABThatCannotBeFollowedIsRefused(t *testing.T) {
	files := []string{
		"loop.m", "for i = 1:2\n set_param_value('rho', i/4);\nend", "outer.m", "function outer(v)\ninner(v);\n",
		"inner.m", "function inner(v)\nset_param_value('rho', v);\n", "draw.m", "h = rand(1);", "again.m", "again;", "words.txt", "one two",
	}
	for lines, want := range map[string]string{
		"absent;":                               "the MATLAB script absent is not supported; it could set anything",
		"loop;":                                 "loop.m, line 2: the MATLAB code set_param_value",
		"outer(0.3);":                           "the MATLAB function outer, which sets",
		"h = 1;\ndraw;\nrho = h;":               "h, which MATLAB code computes at draw.m, line 1",
		"for j = 1:2\n draw\nend":               "the MATLAB script draw",
		"again;":                                "10 deep",
		"load gone.mat;\nrho = rho_;":           "load gone.mat, which may set rho_, is not supported; there is no such file",
		"load gone.txt\nv = gone;\nrho = v(1);": "load gone.txt, on which v may rest, is not supported",
		"load words.txt":                        `"one", which is not a number`,
		"cd ..\nload words.txt":                 "no such file",
		"v = [1 2];\nrho = v(3);":               "v has no item 3",
		"v = [1 2];\nrho = v;":                  "v has 2 numbers",
		"v = [1 2]*[3; 4];\nrho = v;":           "which MATLAB code computes",
		"rho = mean(ones(900, 900));":           "the limits",
		"if rho > 0\n steady;\nend":             "MATLAB's if around steady",
		"if 0\n parameters unused;\nend":        "MATLAB's if around parameters",
	} {
		_, _, err := persistence(t, lines, files...)
		testenv.WantError(t, err, want)
	}
	_, err := dsge.Parse(small + "absent;")
	testenv.WantError(t, err, "the MATLAB script absent")
}

func TestValuesThatNothingReadsAreNamed(t *testing.T) {
	for lines, want := range map[string]string{
		"RHO = 0.7;": "RHO is given a value (m.mod, line 4) but is not declared and never used; did you mean rho?",
		"roh = 0.7;": "did you mean rho?", "weight = 2;": "never used: weight.", "own;": "own.m, line 1 sets MATLAB's own rho, not the parameter",
	} {
		got, warnings, _ := persistence(t, lines, "own.m", "rho = 0.7;")
		testenv.Near(t, "rho", got, 0.5, 1e-12)
		wantWarning(t, warnings, want)
	}
	ctx, log := warn.Hold(t.Context())
	m := testenv.Must(dsge.Parse(small + "Rho = 0.7;\nparameters idle;"))
	testenv.Must(testenv.Must(m.With(dsge.Values{"idle": 1})).FirstOrder(ctx))
	wantWarning(t, log.Doubts(), "did you mean rho?")
	wantWarning(t, log.Doubts(), "idle was set, but no formula uses it")
}

func TestALagThatHistvalLeavesOutIsNamed(t *testing.T) {
	const model = `var h q; varexo g; model; h = 1 + 0.5*h(-1) + 0.25*h(-3) + g(-1); q = 0.5*q(-1); end;
		initval; g = 1; end; steady; histval; h(0) = 9; h(-1) = 8; %s end; shocks; var g = 1; end; %s`
	for _, command := range []string{"simul(periods=200);", "stoch_simul(order=1, periods=200);"} {
		wantWarning(t, testenv.Must(runText(t.Context(), fmt.Sprintf(model, "", command))).Warnings, "no value to g(0) and h(-2), so")
		if warnings := testenv.Must(runText(t.Context(), fmt.Sprintf(model, "h(-2) = 0; g(0) = 1;", command))).Warnings; len(warnings) > 0 {
			t.Errorf("a full history gives %q", warnings)
		}
	}
}
