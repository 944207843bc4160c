package estimate_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

var certifiedLine = regexp.MustCompile(`^\s*(?:B\d+|b\d+\s*=)\s+(.*\d)\s*$`)

// readNIST returns the columns of a file's certified values, and those of its data.
func readNIST(t *testing.T, name string) (certified, data [][]float64) {
	add := func(columns [][]float64, line string) [][]float64 {
		for j, field := range strings.Fields(line) {
			if j == len(columns) {
				columns = append(columns, nil)
			}
			columns[j] = append(columns[j], testenv.Must(strconv.ParseFloat(field, 64)))
		}
		return columns
	}
	for i, line := range strings.Split(string(testenv.Must(os.ReadFile(testenv.Shared(t, "nist/"+name+".dat")))), "\n") {
		if i >= 60 {
			data = add(data, line)
		} else if match := certifiedLine.FindStringSubmatch(line); match != nil {
			certified = add(certified, match[1])
		}
	}
	return certified, data
}

// digits is the fewest that agree; against zero it counts decimals.
func digits(got, want []float64) float64 {
	if len(got) != len(want) {
		return 0
	}
	fewest := 15.0
	for i, w := range want {
		gap := math.Abs(got[i] - w)
		if w != 0 {
			gap /= math.Abs(w)
		}
		fewest = min(fewest, -math.Log10(gap))
	}
	return fewest
}

func TestNISTLinear(t *testing.T) {
	polynomial := func(degree int) string {
		formula := "y ~ x1"
		for d := 2; d <= degree; d++ {
			formula += fmt.Sprintf(" + I(x1^%d)", d)
		}
		return formula
	}
	for name, formula := range map[string]string{"Norris": polynomial(1), "Pontius": polynomial(2), "NoInt1": "y ~ x1 - 1",
		"Filip": polynomial(10), "Longley": "y ~ x1 + x2 + x3 + x4 + x5 + x6", "Wampler1": polynomial(5), "Wampler5": polynomial(5)} {
		certified, columns := readNIST(t, name)
		data := frame.New(frame.Numbers("y", columns[0]))
		for j, column := range columns[1:] {
			data = data.With(frame.Numbers(fmt.Sprint("x", j+1), column))
		}
		r, want := testenv.Must(estimate.OLS(data, formula)), 9.0
		if name == "Filip" {
			want = 7
		}
		b, se := digits(r.Estimates, certified[0]), digits(r.Errors, certified[1])
		t.Logf("%s: %.1f digits, and %.1f in the errors", name, b, se)
		if !(min(b, se) >= want) {
			t.Errorf("%s falls short of %v digits", name, want)
		}
	}
}

func TestNISTNonlinear(t *testing.T) {
	saturation := func(b []float64, x float64) float64 { return b[0] * -math.Expm1(-b[1]*x) }
	for name, curve := range map[string]func(b []float64, x float64) float64{
		"BoxBOD":   saturation,
		"Misra1a":  saturation,
		"Chwirut2": func(b []float64, x float64) float64 { return math.Exp(-b[0]*x) / (b[1] + b[2]*x) },
		"Eckerle4": func(b []float64, x float64) float64 { return b[0] / b[1] * math.Exp(-math.Pow((x-b[2])/b[1], 2)/2) },
		"MGH09":    func(b []float64, x float64) float64 { return b[0] * x * (x + b[1]) / (x*(x+b[2]) + b[3]) },
		"Rat43":    func(b []float64, x float64) float64 { return b[0] / math.Pow(1+math.Exp(b[1]-b[2]*x), 1/b[3]) },
		"Thurber": func(b []float64, x float64) float64 {
			return (b[0] + x*(b[1]+x*(b[2]+x*b[3]))) / (1 + x*(b[4]+x*(b[5]+x*b[6])))
		},
	} {
		certified, data := readNIST(t, name)
		n := len(data[0])
		model := estimate.SimulatedMoments[[]float64]{Exact: true, Weighting: estimate.Identity, Data: &estimate.Moments{Values: data[0]},
			Simulate: func(_ context.Context, b []float64) (y []float64, _ error) {
				for _, x := range data[1] {
					y = append(y, curve(b, x))
				}
				return y, nil
			}}
		for start := range 2 {
			model.Start, model.Data.Covariance, model.Search = certified[start], nil, estimate.Search{}
			fit, err := model.Fit(t.Context())
			if err != nil {
				t.Errorf("%s from start %d: %v", name, start+1, err)
				continue
			}
			// NIST's errors take each observation's variance to be the mean squared residual.
			for i := range n {
				model.Data.Covariance = append(model.Data.Covariance, make([]float64, n))
				model.Data.Covariance[i][i] = testenv.Must(fit.Statistic("loss")) / float64(n-len(fit.Params))
			}
			model.Start, model.Search.Skip = fit.Params, true
			b, se := digits(fit.Params, certified[2]), digits(testenv.Must(model.Fit(t.Context())).Errors, certified[3])
			t.Logf("%s from start %d: %.1f digits, and %.1f in the errors", name, start+1, b, se)
			if !(min(b, se) >= 6) {
				t.Errorf("%s from start %d: %v", name, start+1, fit.Params)
			}
		}
		model.Start, model.Search = certified[1], estimate.Search{Methods: []optimize.Method{optimize.TrustRegion{Tolerance: 1e-9}}}
		if fit, err := model.Fit(t.Context()); err != nil || digits(fit.Params, certified[2]) < 5 {
			t.Errorf("%s without derivatives: %v, %v", name, fit, err)
		}
	}
}
