package liliuyao

import (
	"context"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/run"
)

func TestRefittedLossIsThatOfLeastSquares(t *testing.T) {
	// A constant fitted to 1, 2 and 6 with weights 2, 1 and 1 is 2.5. The second parameter has no effect.
	jacobian := [][]float64{{1, 0}, {1, 0}, {1, 0}, {1, 0}}
	got := refittedLoss([]float64{1, 2, 6, 100}, make([]float64, 4), []float64{2, 1, 1, 0}, jacobian)
	testenv.Near(t, "loss", got, (2*1.5*1.5+0.5*0.5+3.5*3.5)/3, 1e-12)
}

// fitPValues tests the model p on panels drawn from truth. Each has its own first stage, and is
// fitted by one Gauss-Newton step from p, with the derivatives of the first.
func fitPValues(ctx context.Context, truth, p Params, panels, draws int) (values []float64) {
	var jacobian [][]float64
	for seed := range panels {
		ctx := run.WithSeed(ctx, uint64(1+seed))
		e := testenv.Must(prepare(p, testenv.Must(SyntheticPanel(ctx, truth))))
		if jacobian == nil {
			jacobian = testenv.Must(e.jacobian(ctx, e.p.point()[:table3Count]))
		}
		values = append(values, testenv.Must(e.testOfFit(ctx, e.p, jacobian, draws)))
	}
	return values
}

func rejections(pValues []float64) (count float64) {
	for _, p := range pValues {
		count += oneIf(p <= 0.05)
	}
	return count
}

// withHigherDownPayment is a model that no value of Table 3's parameters copies.
func withHigherDownPayment(p Params) Params {
	p.DownPayment = 0.5
	return p
}

func TestLongThePanelsTestOfFitRejectsOnlyAWrongModel(t *testing.T) {
	testenv.Long(t)
	p := coarse()
	testenv.Near(t, "rejections of the true model", rejections(fitPValues(t.Context(), p, p, 3, 39)), 0, 1)
	testenv.Near(t, "rejections of a wrong one", rejections(fitPValues(t.Context(), withHigherDownPayment(p), p, 2, 39)), 2, 0)
}

func TestStudySizeOfThePanelsTestOfFit(t *testing.T) {
	testenv.Study(t)
	const panels = 40
	p := Defaults()
	p.Grid, p.PerYear = Grid{64, 20, 7}, 400
	values := fitPValues(t.Context(), p, p, panels, 39)
	t.Logf("p-values: %.2f", values)
	testenv.Near(t, "rejections at 5%", rejections(values), 0.05*panels, 3)
	testenv.Near(t, "mean p-value", stat.Mean(values, nil), 0.5, 0.14)
}
