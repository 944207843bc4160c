package estimate_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// sellers shows a price only for the homes that are sold. The errors have the correlation 0.6.
func sellers(seed uint64, n int) *frame.Frame {
	random, rows := numeric.Stream(seed), frame.Build("street", "rooms", "debt", "sold", "price", "w")
	for i := range n {
		z := normals(random, 1, 4)[0]
		sold, price := 0.2+0.5*z[0]-z[1]+z[2] > 0, math.NaN()
		if sold {
			price = 1 + 2*z[0] + 1.5*(0.6*z[2]+0.8*z[3])
		}
		rows.Add(i/5, z[0], z[1], sold, price, 0.5+random.Float64())
	}
	return rows.Frame()
}

// The expected values are Stata's, from heckman with the option twostep.
func TestHeckmanOnMroz(t *testing.T) {
	fit := testenv.Must(estimate.Heckman(microdata(t, "mroz"), "lwage ~ educ + exper + expersq", "inlf ~ "+strings.Join(participation, " + ")))
	near(t, "estimates", fit.Estimates[:6], []float64{-0.5781032, 0.1090655, 0.0438873, -0.0008591, 0.0322619, 0.2700768}, 1e-6)
	near(t, "errors", fit.Errors[:6], []float64{0.3050062, 0.0155230, 0.0162611, 0.0004389, 0.1336246, 0.508593}, 1e-6)
	near(t, "statistics", statistics(fit, "rho", "sigma", "observations", "selected"), []float64{0.04861, 0.66363, 753, 428}, 1e-5)
}

func TestHeckmansSandwichIsThatOfBothStepsAsGMM(t *testing.T) {
	data := sellers(1, 300)
	z, price, w := rowsOf(data, "rooms", "debt"), testenv.Must(data.Numbers("price")), testenv.Must(data.Numbers("w"))
	fit := testenv.Must(estimate.Heckman(data, "price ~ rooms", "sold ~ rooms + debt", estimate.Weights("w"), estimate.Cluster("street")))
	both := testenv.Must(estimate.GMM[[]float64]{Start: make([]float64, 6), Clusters: testenv.Must(data.Texts("street")), Updating: estimate.OneStep,
		Conditions: func(_ context.Context, p []float64) (rows [][]float64, _ error) {
			for i := range z {
				index, row := floats.Dot(z[i], p[3:]), make([]float64, 6)
				if math.IsNaN(price[i]) {
					floats.AddScaled(row[3:], -w[i]*numeric.NormalInverseMills(-index), z[i])
				} else {
					x := []float64{1, z[i][1], numeric.NormalInverseMills(index)}
					floats.AddScaled(row[:3], w[i]*(price[i]-floats.Dot(x, p[:3])), x)
					floats.AddScaled(row[3:], w[i]*x[2], z[i])
				}
				rows = append(rows, row)
			}
			return rows, nil
		}}.Fit(t.Context()))
	near(t, "estimates", fit.Estimates, both.Estimates, 1e-7)
	near(t, "covariance", slices.Concat(fit.Covariance...), slices.Concat(both.Covariance...), 1e-8)
}

func TestHeckmansCovarianceIsThatOfRepeatedSamples(t *testing.T) {
	const samples = 400
	estimates, expected := mat.NewDense(samples, 6, nil), make([]float64, 36)
	for seed := range samples {
		fit := testenv.Must(estimate.Heckman(sellers(uint64(seed), 500), "price ~ rooms", "sold ~ rooms + debt"))
		estimates.SetRow(seed, fit.Estimates)
		floats.AddScaled(expected, 1.0/samples, slices.Concat(fit.Covariance...))
	}
	var seen mat.SymDense
	stat.CovarianceMatrix(&seen, estimates, nil)
	for i, truth := range []float64{1, 2, 0.9, 0.2, 0.5, -1} {
		testenv.Near(t, "mean", stat.Mean(mat.Col(nil, i, estimates), nil), truth, 0.03)
		for j := range i + 1 {
			testenv.Near(t, "covariance", seen.At(i, j), expected[6*i+j], 0.2*math.Sqrt(expected[7*i]*expected[7*j]))
		}
	}
}

func TestHeckmanNamesWhatIsAmiss(t *testing.T) {
	data := sellers(2, 200)
	warned(t, testenv.Must(estimate.Heckman(data, "price ~ rooms + debt", "sold ~ rooms + debt")), "normality alone")
	holes := testenv.Must(estimate.Heckman(data, "log(price) ~ rooms", "sold ~ rooms + debt"))
	kept := testenv.Must(estimate.Heckman(data.Filter(func(row frame.Row) bool { return !(row.Number("price") <= 0) }), "log(price) ~ rooms", "sold ~ rooms + debt"))
	near(t, "a selected row with no outcome leaves both steps", holes.Errors, kept.Errors, 1e-12)
	noted(t, holes, "Among the selected:", "log(price) is missing")
	testenv.Near(t, "prediction", testenv.Must(holes.Predict(frame.Build("rooms").Add(2).Frame()))[0], holes.Estimates[0]+2*holes.Estimates[1], 1e-12)
	for want, formulas := range map[string][2]string{
		"must be 0 or 1": {"price ~ rooms", "debt ~ rooms"},
		"collinear":      {"price ~ rooms", "sold ~ 1"},
		`no "|"`:         {"price ~ rooms | debt", "sold ~ debt"},
		`"rooms"`:        {"price ~ room", "sold ~ debt"},
	} {
		_, err := estimate.Heckman(data, formulas[0], formulas[1])
		testenv.WantError(t, err, want)
	}
}
