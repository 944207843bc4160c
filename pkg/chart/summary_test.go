package chart_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// drawn lists one field of the rows of a series, as the page's script gets them.
func drawn(t *testing.T, c *chart.Chart, series, field int) (values []float64) {
	t.Helper()
	for _, row := range live(t, c).Views[0].Panels[0].Options.Series[series].Data {
		values = append(values, row.([]any)[field].(float64))
	}
	return values
}

func survey(n int, draw func() float64) *frame.Frame {
	return frame.New(frame.Sequence("id", 1, n)).
		Derive("x", func(frame.Row) float64 { return draw() }).
		Derive("w", func(r frame.Row) float64 { return 1 + math.Mod(r.Number("id"), 3) })
}

func TestSummariesOfASmallTable(t *testing.T) {
	data := frame.Build("age", "x", "w", "tenure").Add(1, 0, 1, "own").Add(1, 1, 2, "rent").Add(1, 2, 4, "own").
		Add(2, 4, 1, "own").Add(2, nil, 8, "rent").Add(2, 3, 1, "own").Frame()
	for want, got := range map[string][]float64{
		"[2 3]":       drawn(t, chart.Histogram(data, "x").Edges(0, 2, 4), 0, 1),
		"[3 6]":       drawn(t, chart.Histogram(data, "x").Weighted("w").Bins(2), 0, 1),
		"[0.2 0.2]":   drawn(t, chart.Histogram(data, "x").Edges(0, 1, 5), 0, 1),
		"[0.4 0.6]":   drawn(t, chart.Histogram(data, "x").Bins(2).Shares(), 0, 1),
		"[0 1 2 3 4]": drawn(t, chart.Histogram(data, "x"), 0, 0),
		"[7 10]":      drawn(t, chart.Histogram(data, "tenure").Weighted("w"), 0, 1),
		"[2 3.5]":     drawn(t, chart.Fan(data, "age", "x").Weighted("w"), 0, 1),
		"[2 4]":       drawn(t, chart.Fan(data, "age", "x").Coverage(1), 1, 2),
		"[1 3.5]":     drawn(t, chart.BinScatter(data, "age", "x"), 0, 1),
		"[1 2]":       drawn(t, chart.Bars(profile(5, 6), "age", "owns").NumericX(), 0, 0),
		"[10 12]":     drawn(t, chart.Areas(profile(5, 6), "age", "owns", "owns").Stacked(), 1, 3),
	} {
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
	if text := pictureText(t, chart.Histogram(data, "x").Edges(0, 3)); !strings.Contains(text, "20% of the data lie outside") {
		t.Errorf("the picture does not say what it leaves out: %s", text)
	}
}

func TestALogAxisEndsNearItsData(t *testing.T) {
	for want, ys := range map[string][]float64{
		"10,000 20,000 50,000 100,000 200,000": {13e3, 11e4}, "0.01 0.1 1 10 100 1000": {0.03, 400}, "1 2": {1, 1}, "2 5": {2, 5},
	} {
		if got := strings.Join(strings.Fields(pictureText(t, chart.Points(profile(ys...), "age", "owns").LogY())), " "); !strings.HasPrefix(got, want+" 1 2 age") {
			t.Errorf("for %v the labels are %s, want %s", ys, got, want)
		}
	}
}

func TestALongTailGetsAHint(t *testing.T) {
	wealth := chart.Histogram(profile(1, 2, 3, 4, 5, 6, 7, 1e6), "owns")
	if !strings.Contains(pictureText(t, wealth), "XRange") || strings.Contains(pictureText(t, wealth.XRange(0, 10)), "XRange") {
		t.Error("only the crowded histogram should suggest XRange")
	}
}

func TestAHistogramCountsEveryRowInAnyUnit(t *testing.T) {
	random := numeric.Stream(2)
	for range 60 {
		unit, level, whole := math.Pow10(random.IntN(24)-12), float64(random.IntN(3)-1)*math.Pow10(random.IntN(6)), random.IntN(2) == 0
		data := survey(1+random.IntN(200), func() float64 {
			if whole {
				return math.Round(20 * random.NormFloat64())
			}
			return unit * (level + random.NormFloat64())
		})
		total := 0.0
		for _, count := range drawn(t, chart.Histogram(data, "x").Weighted("w"), 0, 1) {
			total += count
		}
		testenv.Near(t, "weight in the bins", total, testenv.Must(data.By().Sum("w").Numbers("w"))[0], 0)
		pictureText(t, chart.Histogram(data, "x", "w").Stacked())
	}
}

// Smoothing a normal sample with a normal kernel adds the two variances; an exponential has a known Lorenz curve.
func TestDensityAndLorenzCurveMatchClosedForms(t *testing.T) {
	random := numeric.Stream(3)
	density := chart.Density(survey(20_000, random.NormFloat64), "x").Weighted("w").Bandwidth(0.75)
	heights := drawn(t, density, 0, 1)
	for i, x := range drawn(t, density, 0, 0) {
		testenv.Near(t, "density", heights[i], math.Exp(-x*x/2/1.5625)/1.25/math.Sqrt(2*math.Pi), 0.005)
	}
	lorenz := chart.Lorenz(survey(20_000, random.ExpFloat64), "x").Weighted("w")
	shares := drawn(t, lorenz, 1, 1)
	for i, p := range drawn(t, lorenz, 1, 0)[:200] {
		testenv.Near(t, "Lorenz curve", shares[i], p+(1-p)*math.Log(1-p), 0.01)
	}
}

func TestSummariesRefuseWhatTheyCannotDraw(t *testing.T) {
	data := profile(-1, -1, math.NaN())
	for want, c := range map[string]*chart.Chart{
		"at least one column": chart.Histogram(data),
		"not negative":        chart.Histogram(data, "age").Weighted("owns"),
		"do not vary":         chart.Density(profile(0.1, 0.1, 0.1), "owns"),
		"positive total":      chart.Lorenz(data, "owns"),
		"goes down to -1":     chart.Histogram(data, "owns").LogX(),
		"many rows":           chart.Fan(data, "age", "age"),
		"must follow":         chart.Lines(data, "age", "owns").Bins(3),
		"increase":            chart.Histogram(data, "age").Edges(2, 1),
		"nothing to draw":     chart.Histogram(data.Tail(1), "owns"),
	} {
		_, err := c.SVG()
		testenv.WantError(t, err, want)
	}
}

func TestWarningsAndWordsReachThePicture(t *testing.T) {
	data := profile(1, 2).Warned("no market cleared").Keyed("age", map[string]string{"1": "young"})
	text := pictureText(t, chart.Bars(data, "age", "owns"))
	if !strings.Contains(text, "Warning: no market cleared") || !strings.Contains(text, "young") {
		t.Errorf("the picture says %s", text)
	}
}
