package catalog

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/param"
)

// small keeps a solve quick, so that many can be tried.
var small = map[string][]string{
	"gobillon": {"households=2000", "replications=1"},
	"janicko":  {"horizon=100"},
	"liliuyao": {"grid=20x10x5"},
	"makarski": {"horizon=200"},
	"szabo":    {"price_points=2", "savings_points=5", "runs=2", "households=20"},
}

func parametersOf(t *testing.T, p Paper) []param.Info {
	t.Helper()
	defaults, err := p.Parameters(nil)
	if err != nil {
		t.Fatal(err)
	}
	all, err := param.List(defaults)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestEveryParameterIsRefusedPastItsBounds(t *testing.T) {
	for _, p := range All() {
		for _, info := range parametersOf(t, p) {
			wrong := []string{"NaN", "Inf", "-Inf", ""}
			if !math.IsNaN(info.Value) {
				if math.IsInf(info.Min, 0) || math.IsInf(info.Max, 0) {
					t.Errorf("%s: %s needs two bounds", p.About().Name, info.Name)
				}
				wrong = append(wrong, fmt.Sprint(info.Min-1), fmt.Sprint(info.Max+1))
			}
			for _, value := range wrong {
				_, err := p.Tabulate(t.Context(), "accuracy", []string{info.Name + "=" + value})
				if err == nil || !strings.Contains(err.Error(), info.Name) {
					t.Errorf("%s with %s=%s: %v", p.About().Name, info.Name, value, err)
				}
			}
		}
	}
}

// extremes sets each number to each bound, or just inside one that is excluded,
// and each switch to each position.
func extremes(t *testing.T, p Paper) (settings []string) {
	for _, info := range parametersOf(t, p) {
		values := info.Choices
		if info.Text == "true" || info.Text == "false" {
			values = []string{"true", "false"}
		}
		for _, value := range values {
			if value != info.Text {
				settings = append(settings, info.Name+"="+value)
			}
		}
		if math.IsNaN(info.Value) {
			continue
		}
		for _, bound := range []float64{info.Min, info.Max} {
			setting := info.Name + "=" + strconv.FormatFloat(bound, 'f', -1, 64)
			if _, err := p.Parameters([]string{setting}); err != nil {
				setting = fmt.Sprint(info.Name, "=", bound+1e-9*(info.Value-bound))
			}
			settings = append(settings, setting)
		}
	}
	return settings
}

// solveAt wants an accuracy report without holes, or an error in the model's own terms.
func solveAt(t *testing.T, p Paper, setting string) {
	// The largest sizes take minutes. They must stop when asked, or the test times out.
	ctx, stop := context.WithTimeout(t.Context(), 5*time.Second)
	defer stop()
	report, err := p.Tabulate(ctx, "accuracy", append(append([]string{}, small[p.About().Name]...), setting))
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		t.Logf("%s: stopped", setting)
	case err != nil && (strings.Contains(err.Error(), "runtime error") || strings.Contains(err.Error(), "code failed")):
		t.Errorf("%s: %v", setting, err)
	case err != nil:
		t.Logf("%s: %v", setting, err)
	default:
		_, _, note := report.Caption()
		for _, column := range report.Columns() {
			for i := 0; column.Kind() == frame.Number && i < column.Len(); i++ {
				if x := column.Number(i); math.IsInf(x, 0) || math.IsNaN(x) && !strings.Contains(note, "missing") {
					t.Errorf("%s: the report holds %v, and does not say why:\n%v", setting, x, report)
					return
				}
			}
		}
	}
}

func tryExtremes(t *testing.T, most int) {
	for _, p := range All() {
		t.Run(p.About().Name, func(t *testing.T) {
			settings := extremes(t, p)
			numeric.Stream(1).Shuffle(len(settings), func(i, j int) { settings[i], settings[j] = settings[j], settings[i] })
			for _, setting := range settings[:min(most, len(settings))] {
				solveAt(t, p, setting)
			}
		})
	}
}

func TestAFewParametersAtTheirBounds(t *testing.T) { tryExtremes(t, 3) }

func TestLongEveryParameterAtItsBounds(t *testing.T) {
	testenv.Long(t)
	tryExtremes(t, math.MaxInt)
}
