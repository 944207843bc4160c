package frame_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func ExampleFrame_Bin() {
	fmt.Print(households().Bin("bracket", "income", 0, 15, 30).By("bracket").Shares("id"))
	// Output:
	// bracket        a       b
	// [0, 15)   1.0000  0.0000
	// [15, 30]  0.3333  0.6667
}

func TestLargeIntegersStayDistinct(t *testing.T) {
	const id = 1<<60 + 1
	loans := frame.New(frame.Ints("id", []int{id, id + 1, 7}), frame.Numbers("debt", []float64{1, 2, 4}))
	wantRows(t, loans.By("id").Sum("debt"), "id,debt 1152921504606846977,1 1152921504606846978,2 7,4")
	wantRows(t, loans.Where("id", id+1, 7).Select("debt"), "debt 2 4")
	wantRows(t, loans.Join(frame.Build("id", "rate").Add(uint64(id+1), 5).Add(int64(id+2), 6).Frame(), "id").Drop("id"), "debt,rate 2,5")
	wantRows(t, frame.New(frame.Sequence("id", id, id+1)).Tagged("bank", -id), "id,bank 1152921504606846977,-1152921504606846977 1152921504606846978,-1152921504606846977")
	rounded := frame.New(frame.Numbers("x", []float64{1 << 60}))
	if rounded.Where("x", id).Len() != 0 || rounded.Where("x", id-1).Len() != 1 {
		t.Error("a whole number should match only the number that equals it")
	}
}

func TestTabulation(t *testing.T) {
	h := households()
	wantRows(t, h.CrossTab("id", "year"), "id,2020,2021,2023 a,1,1,1 b,1,1,0")
	wantRows(t, h.By("year").Weighted("weight").Shares("id"), "year,a,b 2020,0.25,0.75 2021,0.25,0.75 2023,1,0")
	wantRows(t, small().By().CrossTab("k"), "a,b,missing 1,2,1")
	wantRows(t, h.By().Weighted("weight").Ntile("third", "income", 3).Select("third"), "third 1 1 1 3 2")
	wantRows(t, h.By("id").Ntile("half", "income", 2).Select("half"), "half 1 1 2 2 1")
	wantRows(t, h.By("id").Max("income").Tail(1), "id,income b,30")
	binned := h.Bin("bin", "income", 12, 28, 29)
	wantRows(t, binned.Select("bin"), `bin "" 12 12 "" 28`)
	if !strings.Contains(binned.String(), "2 rows where income lies outside 12 to 29") {
		t.Errorf("no warning under\n%s", binned)
	}
}

func TestInequalityAndCorrelationMeetTheirDefinitions(t *testing.T) {
	random := numeric.Stream(3)
	for range 30 {
		unit := math.Pow10(random.IntN(16) - 6)
		var x, y, w, repeated []float64
		for range 2 + random.IntN(12) {
			x, y = append(x, unit*random.ExpFloat64()), append(y, random.NormFloat64())
			w = append(w, float64(1+random.IntN(4)))
			repeated = append(repeated, slices.Repeat(x[len(x)-1:], int(w[len(w)-1]))...)
		}
		groups := frame.New(frame.Numbers("x", x), frame.Numbers("y", y), frame.Numbers("w", w)).By().Weighted("w")
		slices.Sort(repeated)
		n, total, gaps, top := float64(len(repeated)), 0.0, 0.0, 0.0
		for i, a := range repeated {
			total += a
			top += a * min(1, max(0, float64(i+1)-0.7*n))
			for _, b := range repeated {
				gaps += math.Abs(a - b)
			}
		}
		testenv.Near(t, "Gini", numbers(t, groups.Gini("x"), "x")[0], gaps/(2*n*total), 1e-12)
		testenv.Near(t, "top share", numbers(t, groups.TopShare(0.3, "x"), "x")[0], top/total, 1e-12)
		testenv.Near(t, "correlation", numbers(t, groups.Correlation(), "x")[1], stat.Correlation(x, y, w), 1e-10)
	}
	wantRows(t, households().By("id").Correlation("income", "weight"), "id,column,income,weight a,income,1, a,weight,, b,income,1, b,weight,,")
}

func TestGrowthAndRollingMeansRespectGaps(t *testing.T) {
	p := frame.Build("t", "x").Add(5, 9).Add(1, 4).Add(2, 6).Add(3, 0).Add(4, 3).Add(7, 1).Frame().Panel("", "t")
	wantRows(t, p.RollingMean("m", "x", 2).Sort("t").Drop("x"), "t,m 1, 2,5 3,3 4,1.5 5,6 7,")
	growth := p.Growth("g", "x", 1).Log("log", "x")
	wantRows(t, growth.Sort("t").Select("t", "g"), "t,g 1, 2,0.5 3,-1 4, 5,2 7,")
	if len(growth.Warnings()) != 2 || numbers(t, growth, "log")[0] != math.Log(9) {
		t.Errorf("got %s", growth)
	}
}

// Both filters are least-squares problems, which gonum solves here in full, with gaps and rows out of order.
func TestFiltersMatchDenseLeastSquares(t *testing.T) {
	random := numeric.Stream(4)
	for range 12 {
		const n = 50
		unit, lambda, gap := math.Pow10(random.IntN(16)-6), math.Pow10(random.IntN(9)), 1+random.IntN(n-2)
		y, level := make([]float64, n), 100.0
		for i := range y {
			level += 0.5 + random.NormFloat64()
			y[i] = level
		}
		rows := frame.Build("id", "t", "y").Add("short", 1, 1)
		for _, i := range random.Perm(n) {
			if i != gap {
				rows.Add("long", i, unit*y[i])
			}
		}
		panel := rows.Frame().Panel("id", "t")
		compare := func(what string, got *frame.Frame, want func(i int) float64) {
			if len(got.Warnings()) != 1 {
				t.Fatalf("%s should warn of the short unit:\n%s", what, got)
			}
			got = got.Where("id", "long").Complete()
			for k, i := range numbers(t, got, "t") {
				testenv.Near(t, what, numbers(t, got, "y_trend")[k]/unit, want(int(i)), 1e-7)
				testenv.Near(t, what+" cycle", numbers(t, got, "y_cycle")[k]/unit, y[int(i)]-want(int(i)), 1e-7)
			}
			if got.Len() < n-12 {
				t.Errorf("%s has only %d values", what, got.Len())
			}
		}

		var trend, slopes mat.VecDense
		a, b := mat.NewDense(2*n, n, nil), mat.NewVecDense(2*n, nil)
		x, target := mat.NewDense(n, 3, nil), mat.NewVecDense(n, nil)
		for i := range n {
			if i != gap {
				a.Set(i, i, 1)
				b.SetVec(i, y[i])
			}
			for k, c := range []float64{1, -2, 1} {
				if i+2 < n {
					a.Set(n+i, i+k, c*math.Sqrt(lambda))
				}
			}
			if i >= 5 && i != gap && i-4 != gap && i-5 != gap {
				x.SetRow(i, []float64{1, y[i-4], y[i-5]})
				target.SetVec(i, y[i])
			}
		}
		if trend.SolveVec(a, b) != nil || slopes.SolveVec(x, target) != nil {
			t.Fatal("gonum found no solution")
		}
		compare("HP", panel.HPFilter("y", lambda), trend.AtVec)
		compare("Hamilton", panel.HamiltonFilter("y", 4, 2), func(i int) float64 { return mat.Dot(x.RowView(i), &slopes) })
	}
}

func TestStatisticsRefuseBadInput(t *testing.T) {
	h, line := households(), frame.New(frame.Sequence("t", 1, 40)).Panel("", "t")
	for want, got := range map[string]*frame.Frame{
		"increase":      h.Bin("b", "income", 3, math.NaN()),
		"two or more":   h.Bin("b", "income", 10),
		"0 parts":       h.By().Ntile("q", "income", 0),
		"such as 0.1":   h.By().TopShare(10, "income"),
		"holds text":    h.Correlation("id", "income"),
		"1600":          line.HPFilter("t", 0),
		"collinear":     line.HamiltonFilter("t", 8, 4),
		"0 periods":     line.RollingMean("m", "t", 0),
		"needs 3":       h.Where("id", "b").Panel("id", "year").HPFilter("income", 100),
		"with Bin":      frame.New(frame.Sequence("t", 1, 1001)).By().CrossTab("t"),
		"unknown colum": h.Log("l", "wage"),
	} {
		testenv.WantError(t, got.Err(), want)
	}
	if debts := frame.New(frame.Numbers("x", []float64{-3, 1})).By().Gini(); len(debts.Warnings()) != 1 {
		t.Errorf("a negative total has no Gini:\n%s", debts)
	}
}

func TestReadersSeeWordsAndFittingDigits(t *testing.T) {
	table := frame.Build("row", "value", "se", "p", "size").Add("x_c", 510203.24, 1234.56, 0, 0.012345).Add("r", 0.5, 0.25, 0.0412, 99.96).Frame().
		Keyed("row", map[string]string{"x_c": "Consumption"}).StandardErrors("value", "se").PValues("p").Digits(3, "size").Labelled("p", "p-value").Titled("T")
	stored := new(frame.Frame)
	if err := stored.UnmarshalBinary(testenv.Must(table.MarshalBinary())); err != nil {
		t.Fatal(err)
	}
	for format, want := range map[string]string{
		"markdown": "| p-value | size |\n| :--- | ---: | ---: | ---: |\n| Consumption | 510203 | &lt;0.001 | 0.0123 |\n|  | (1235) |  |  |\n| r | 0.50 | 0.041 | 100 |",
		"latex":    "$<$0 & .001",
		"html":     `title="p">p-value<br>`,
		"csv":      "row,value,se,p,size\nx_c,510203.24,",
	} {
		if got := written(t, stored, format); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q:\n%s", format, want, got)
		}
	}
}
