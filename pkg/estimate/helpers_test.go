package estimate_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func microdata(t *testing.T, name string) *frame.Frame {
	return testenv.Must(files.Read(t.Context(), testenv.Shared(t, "micro/"+name+".csv")))
}

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Errorf("%s, value %d: got %.10g, want %.10g", what, i+1, got[i], want[i])
		}
	}
}

func statistics(r *estimate.Result, names ...string) (values []float64) {
	for _, name := range names {
		values = append(values, testenv.Must(r.Statistic(name)))
	}
	return values
}

func noted(t *testing.T, r *estimate.Result, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if _, _, note := r.Table().Caption(); !strings.Contains(note, want) {
			t.Errorf("the note lacks %q: %s", want, note)
		}
	}
}

// rowsOf is a row for each observation: a one, then the named columns.
func rowsOf(data *frame.Frame, names ...string) [][]float64 {
	rows := make([][]float64, data.Len())
	for i := range rows {
		rows[i] = []float64{1}
		for _, name := range names {
			rows[i] = append(rows[i], testenv.Must(data.Column(name)).Number(i))
		}
	}
	return rows
}

func logitLikelihood(x [][]float64, y []float64, analytic bool) estimate.Likelihood[[]float64] {
	l := estimate.Likelihood[[]float64]{Start: make([]float64, len(x[0])), LogDensities: func(_ context.Context, b []float64) ([]float64, error) {
		densities := make([]float64, len(y))
		for i := range y {
			densities[i] = -math.Log1p(math.Exp((1 - 2*y[i]) * floats.Dot(x[i], b)))
		}
		return densities, nil
	}}
	if analytic {
		l.Scores = func(_ context.Context, b []float64) (scores [][]float64, _ error) {
			for i := range y {
				scores = append(scores, floats.ScaleTo(make([]float64, len(b)), y[i]-1/(1+math.Exp(-floats.Dot(x[i], b))), x[i]))
			}
			return scores, nil
		}
	}
	return l
}
