package frame_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// randomPanels are unbalanced and shuffled, with whole weights that may be zero.
func randomPanels(visit func(*frame.Frame)) {
	random := rand.New(rand.NewPCG(7, 0))
	for range 100 {
		rows := frame.Build("id", "t", "x", "w")
		for _, k := range random.Perm(40)[:5+random.IntN(30)] {
			rows.Add(k/8, k%8, float64(random.IntN(41)-20)/4, random.IntN(4))
		}
		visit(rows.Frame())
	}
}

func numbers(t *testing.T, f *frame.Frame, name string) []float64 {
	t.Helper()
	values, err := f.Numbers(name)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-12 || math.IsNaN(a) && math.IsNaN(b) }

func TestWholeWeightsActAsRepeatedRows(t *testing.T) {
	randomPanels(func(f *frame.Frame) {
		x, w := numbers(t, f, "x"), numbers(t, f, "w")
		var repeated []float64
		for i := range x {
			repeated = append(repeated, slices.Repeat(x[i:i+1], int(w[i]))...)
		}
		slices.Sort(repeated)
		n, weighted := len(repeated), f.By().Weighted("w")
		check := func(what string, got *frame.Frame, column string, want float64) {
			if value := numbers(t, got, column)[0]; !near(value, want) {
				t.Fatalf("the %s is %v; want %v in\n%v", what, value, want, f)
			}
		}
		check("count", weighted.Count(), "count", float64(n))
		check("mean", weighted.Mean("x"), "x", stat.Mean(repeated, nil))
		check("deviation", f.By().SD("x"), "x", stat.StdDev(x, nil))
		check("deviation under equal weights", f.Tagged("w", 0.3).By().Weighted("w").SD("x"), "x", stat.StdDev(x, nil))
		for tenth := 0; tenth <= 10; tenth++ {
			above := min(n*tenth/10, n-1)
			below := max((n*tenth+9)/10-1, 0)
			check("quantile", weighted.Quantile(float64(tenth)/10, "x"), "x", (repeated[below]+repeated[above])/2)
		}
	})
}

func TestGroupsAgreeWithFiltering(t *testing.T) {
	randomPanels(func(f *frame.Frame) {
		means := f.MeanBy("id")
		for i, id := range numbers(t, means, "id") {
			if got, want := numbers(t, means, "x")[i], stat.Mean(numbers(t, f.Where("id", id), "x"), nil); !near(got, want) {
				t.Fatalf("the mean of %v is %v; want %v", id, got, want)
			}
		}
	})
}

func TestLagsAndJoinsAgreeWithASearch(t *testing.T) {
	randomPanels(func(f *frame.Frame) {
		id, period, x := numbers(t, f, "id"), numbers(t, f, "t"), numbers(t, f, "x")
		for _, k := range []int{-1, 1, 3} {
			shifted := f.Derive("t", func(r frame.Row) float64 { return r.Number("t") + float64(k) }).Drop("w").Rename("x", "joined")
			all := f.Panel("id", "t").Lag("lag", "x", k).Panel("id", "t").Diff("change", "x", k).LeftJoin(shifted, "id", "t")
			for i := range x {
				want := math.NaN()
				for j := range x {
					if id[j] == id[i] && period[j] == period[i]-float64(k) {
						want = x[j]
					}
				}
				if !near(numbers(t, all, "lag")[i], want) || !near(numbers(t, all, "joined")[i], want) || !near(numbers(t, all, "change")[i], x[i]-want) {
					t.Fatalf("row %d at lag %d should have %v in\n%v", i+1, k, want, all)
				}
			}
		}
	})
}

func TestWideReversesLong(t *testing.T) {
	randomPanels(func(f *frame.Frame) {
		f = f.Drop("w")
		wide := f.Wide("t", "x")
		back := wide.Long("t", "x", wide.Names()[1:]...).Complete("x")
		if written(t, back.Sort("id", "t"), "csv") != written(t, f.Sort("t").Sort("id"), "csv") {
			t.Fatalf("%v\ncame back as\n%v", f, back)
		}
	})
}

func TestDatesKeepTheirTime(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 0))
	for range 5000 {
		at := time.UnixMilli(random.Int64N(2e13) - 1e13).UTC()
		year, month, day := at.Date()
		for frequency, want := range map[frame.Frequency]time.Time{
			frame.Instant:   at,
			frame.Daily:     time.Date(year, month, day, 0, 0, 0, 0, time.UTC),
			frame.Monthly:   time.Date(year, month, 1, 0, 0, 0, 0, time.UTC),
			frame.Quarterly: time.Date(year, month-(month-1)%3, 1, 0, 0, 0, 0, time.UTC),
		} {
			if got, _ := frame.Dates("t", frequency, []float64{frequency.Years(at)}).Time(0); !got.Equal(want) {
				t.Fatalf("%v at frequency %d starts at %v; want %v", at, frequency, got, want)
			}
		}
	}
}

func series(t *testing.T, days ...string) *frame.Frame {
	years := make([]float64, len(days))
	for i, day := range days {
		at, err := time.Parse(time.DateOnly, day)
		if err != nil {
			t.Fatal(err)
		}
		years[i] = frame.Daily.Years(at)
	}
	return frame.New(frame.Dates("t", frame.Daily, years), frame.Sequence("x", 1, len(days)))
}

func TestALagIsThePeriodThatTheDatesKeepTo(t *testing.T) {
	for _, days := range [][]string{ // each has a gap before its last date
		{"1999-01-01", "2000-01-01", "2002-01-01"},
		{"1999-10-01", "2000-01-01", "2000-07-01"},
		{"2000-01-31", "2000-02-29", "2000-04-30"},
		{"1969-12-26", "1970-01-02", "1970-01-16"},
		{"1969-12-31", "1970-01-01", "1970-01-03"},
	} {
		wantRows(t, series(t, days...).Panel("", "t").Lag("lag", "x", 1).Drop("t"), "x,lag 1, 2,1 3,")
	}
}

func TestPeriodsGroupDates(t *testing.T) {
	days := series(t, "1999-12-31", "2000-01-01", "2000-03-31")
	wantRows(t, days.Period("t", frame.Quarterly).MeanBy("t"), "t,x 1999Q4,1 2000Q1,2.5")
	wantRows(t, days.Period("t", frame.Monthly).Panel("", "t").Diff("d", "x", 1), "t,x,d 1999-12,1, 2000-01,2,1 2000-03,3,")
	wantRows(t, days.Period("t", frame.Yearly).MeanBy("t"), "t,x 1999,1 2000,2.5")
	monthly := days.Period("t", frame.Monthly)
	if monthly.Period("t", frame.Daily).Err() == nil || monthly.Join(days.Drop("x"), "t").Err() == nil {
		t.Error("months passed for days")
	}
}
