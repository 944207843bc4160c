// Package dynaretest runs Dynare under Octave, for tests to compare against.
package dynaretest

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// Debian's package installs these.
const (
	sources = "/usr/lib/dynare/matlab"
	// Examples is the folder of the examples in dynare-doc.
	Examples = "/usr/share/doc/dynare/examples"
)

// Result is what Dynare holds after a file's last command.
type Result struct {
	// Failure is Dynare's error message, if it stopped.
	Failure string
	Steady  map[string]float64
	// Path is oo_.endo_simul by variable. Under perfect foresight the index is
	// the period; after stoch_simul it is one less.
	Path map[string][]float64
	// Rule is by term and variable, as in "k(-1)*e c", with terms and weights as
	// Dynare prints them.
	Rule map[string]float64
	// Rows holds the rest, as in "irf c_e", "mean c", "var c", "autocorrelation c",
	// "decomposition c", "conditional c" and "roots all".
	Rows map[string][]float64
}

// Run runs the text of a .mod file, and fails the test if Dynare does. It skips
// the test where Dynare is not installed.
func Run(t testing.TB, text string) *Result {
	t.Helper()
	if strings.Contains(text, "perfect_foresight_solver") && !strings.Contains(text, "lmmcp") {
		// Octave takes 25 times as long to interpret the equations.
		text = strings.Replace(text, "\nmodel;\n", "\nmodel(bytecode);\n", 1)
	}
	result := RunAll(t, text)[0]
	if result.Failure != "" {
		t.Fatalf("Dynare failed: %s", result.Failure)
	}
	return result
}

// Require skips the test where Dynare is not installed.
func Require(t testing.TB) (octave string) {
	t.Helper()
	octave = testenv.Program(t, "octave-cli")
	if _, err := os.Stat(filepath.Join(sources, "dynare.m")); err != nil {
		testenv.Missing(t, "Dynare (on Debian, apt-get install dynare dynare-doc)")
	}
	return octave
}

// RunAll runs several files in one Octave process. Their tolerances are
// tightened, since Dynare's defaults stop near 1e-5, and no graphs are drawn.
func RunAll(t testing.TB, texts ...string) []*Result {
	t.Helper()
	octave, folder := Require(t), t.TempDir()
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("dump.m", dump)
	write("rplot.m", "function rplot(varargin)\nend\n")
	script := "addpath('" + sources + "');\n"
	for i, text := range texts {
		write(fmt.Sprintf("m%d.mod", i), settings+text+"\n")
		script += fmt.Sprintf(runOne, i)
	}
	write("all_files.m", script)
	cmd := exec.CommandContext(t.Context(), octave, "--no-init-file", "--no-history", "--quiet", "all_files.m")
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	output, err := cmd.CombinedOutput()
	results := make([]*Result, len(texts))
	for i := range results {
		var missing error
		results[i], missing = read(filepath.Join(folder, fmt.Sprintf("m%d.txt", i)))
		if missing != nil {
			t.Fatalf("%v; Octave (%v) printed:\n%s", missing, err, output[max(0, len(output)-4000):])
		}
	}
	return results
}

func read(path string) (*Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r := &Result{Steady: map[string]float64{}, Path: map[string][]float64{}, Rule: map[string]float64{}, Rows: map[string][]float64{}}
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, 1<<26)
	for lines.Scan() {
		fields := strings.Fields(lines.Text())
		if r.Failure != "" || len(fields) > 0 && fields[0] == "failure" {
			r.Failure += lines.Text() + " "
			continue
		}
		if len(fields) < 3 {
			continue
		}
		values := make([]float64, len(fields)-2)
		for i, field := range fields[2:] {
			values[i], err = strconv.ParseFloat(field, 64)
			if err != nil {
				return nil, err
			}
		}
		switch kind, name := fields[0], fields[1]; {
		case kind == "steady":
			r.Steady[name] = values[0]
		case kind == "path":
			r.Path[name] = values
		case strings.HasPrefix(kind, "rule:"):
			r.Rule[strings.TrimPrefix(kind, "rule:")+" "+name] = values[0]
		default:
			r.Rows[kind+" "+name] = values
		}
	}
	return r, lines.Err()
}
