package run_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/run"
)

type loan struct {
	Rate  float64 `param:"rate" range:"[0,1]" unit:"per year" meaning:"interest"`
	Years int     `param:"years" range:"[1,50]" unit:"years" meaning:"term"`
	Kind  string  `param:"kind" choices:"annuity|bullet" meaning:"how it is repaid"`
}

var mortgage = loan{0.05, 25, "annuity"}

func payment(_ context.Context, p loan) (*frame.Frame, error) {
	if p.Rate == 0 {
		return nil, errors.New("the formula needs interest")
	}
	yearly := 100 * p.Rate
	if p.Kind == "annuity" {
		yearly /= 1 - math.Pow(1+p.Rate, -float64(p.Years))
	}
	return frame.Build("payment").Add(math.Round(100*yearly) / 100).Frame(), nil
}

func ExampleSweep() {
	design := run.Design{Vary: []string{"rate=0.02:0.06:3", "years=15,30"}}
	results, err := run.Sweep(context.Background(), mortgage, design, payment)
	if err == nil {
		err = results.Write(os.Stdout, "csv")
	}
	fmt.Println(err)
	// Output:
	// point,rate,years,payment,error
	// 1,0.02,15,7.78,
	// 2,0.02,30,4.46,
	// 3,0.04,15,8.99,
	// 4,0.04,30,5.78,
	// 5,0.06,15,10.3,
	// 6,0.06,30,7.26,
	// <nil>
}

// watched is payment, calling back first. It is never inlined, so that the
// function it returns counts as the same code for all its callers.
//
//go:noinline
func watched(before func(loan)) func(context.Context, loan) (*frame.Frame, error) {
	return func(ctx context.Context, p loan) (*frame.Frame, error) {
		before(p)
		return payment(ctx, p)
	}
}

// sweepPayments returns results.csv and the number of solves.
func sweepPayments(t *testing.T, ctx context.Context, base loan, design run.Design) (string, int) {
	t.Helper()
	var solves atomic.Int64
	_, err := run.Sweep(ctx, base, design, watched(func(loan) { solves.Add(1) }))
	data, errReading := os.ReadFile(filepath.Join(design.Dir, "results.csv"))
	if err := errors.Join(err, errReading); err != nil {
		t.Fatal(err)
	}
	return string(data), int(solves.Load())
}

func TestRerunSolvesOnlyWhatIsMissing(t *testing.T) {
	design := run.Design{Vary: []string{"rate=0:0.3:4"}, Dir: t.TempDir()}
	ctx, stop := context.WithCancel(run.WithWorkers(t.Context(), 1))
	defer stop()
	if _, err := run.Sweep(ctx, mortgage, design, watched(func(p loan) {
		if p.Rate == 0.2 {
			stop()
		}
	})); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	want, _ := sweepPayments(t, t.Context(), mortgage, run.Design{Vary: design.Vary, Dir: t.TempDir()})
	expect := func(why string, ctx context.Context, base loan, wantSolves int) string {
		t.Helper()
		got, solves := sweepPayments(t, ctx, base, design)
		if solves != wantSolves {
			t.Errorf("%s: %d solves; want %d", why, solves, wantSolves)
		}
		return got
	}
	if got := expect("after an interrupt", t.Context(), mortgage, 2); got != want || !strings.Contains(got, "1,0,,the formula needs interest\n") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	expect("when done", t.Context(), mortgage, 0)
	files, _ := filepath.Glob(filepath.Join(design.Dir, "points", "*"))
	if err := errors.Join(os.Truncate(files[0], 60), os.Remove(files[1])); err != nil {
		t.Fatal(err)
	}
	if got := expect("after damage", t.Context(), mortgage, 2); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	expect("another seed", run.WithSeed(t.Context(), 2), mortgage, 4)
	expect("another base", t.Context(), loan{0.05, 10, "annuity"}, 4)
	design.Vary = []string{"rate=0:0.3:7"}
	expect("a finer grid", t.Context(), mortgage, 3)
	design.RetryFailed = true
	expect("failures again", t.Context(), mortgage, 1)
	otherModel := func(context.Context, loan) (*frame.Frame, error) { return frame.Build("payment").Add(1).Frame(), nil }
	if _, err := run.Sweep(t.Context(), mortgage, design, otherModel); err == nil || !strings.Contains(err.Error(), "other code") {
		t.Errorf("another model took over the saved points: %v", err)
	}
}

func TestDrawsAreEvenAndExtend(t *testing.T) {
	design := run.Design{Vary: []string{"rate=0.1:0.9", "kind=annuity,bullet", "years=1:8"}, Draws: 32}
	more, err := run.Sweep(run.WithWorkers(t.Context(), 3), mortgage, design, payment)
	if err != nil {
		t.Fatal(err)
	}
	strips := more.Derive("strip", func(r frame.Row) float64 { return math.Floor((r.Number("rate") - 0.1) / 0.1) })
	for _, column := range []string{"strip", "years"} {
		if counts, _ := strips.By(column).Count().Numbers("count"); !slices.Equal(counts, slices.Repeat([]float64{8}, 8)) {
			t.Errorf("the counts by %s are %v", column, counts)
		}
	}
	design.Draws = 5
	fewer, _ := run.Sweep(run.WithWorkers(t.Context(), 1), mortgage, design, payment)
	a, _ := fewer.Numbers("rate")
	if b, _ := more.Numbers("rate"); len(a) != 10 || !slices.Equal(a, b[:10]) {
		t.Errorf("5 draws are %v, but 32 begin %v", a, b[:10])
	}
}

func TestUnlikeTablesAndFailuresShareOneResult(t *testing.T) {
	results, err := run.Sweep(t.Context(), mortgage, run.Design{Vary: []string{"years=1,2,3,4,5,6,99"}}, func(_ context.Context, p loan) (*frame.Frame, error) {
		return []*frame.Frame{
			frame.Build("years", "error", "x").Add(10, 0.5, 1).Add(20, nil, 2).Frame(),
			frame.Build("x", "y").Add("high", 3).Frame(),
			frame.Build("y").Frame(),
			nil,
			frame.Failed(errors.New("two\nlines")),
		}[p.Years-1], nil
	})
	var got strings.Builder
	if err := errors.Join(err, results.Write(&got, "csv")); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(got.String(), "\n")
	for i, want := range []string{"point,years,result_years,result_error,x,y,error", "1,1,10,0.5,1,,", "1,1,20,,2,,", "2,2,,,high,3,", "3,3,,,,,",
		"4,4,,,,,the model returned no table", "5,5,,,,,two lines", `6,6,,,,,"the model's code failed`, "7,99,,,,,"} {
		if !strings.HasPrefix(lines[i], want) || i == 8 && !strings.Contains(lines[i], "50") {
			t.Errorf("line %d is %s; want %s", i+1, lines[i], want)
		}
	}
}

func TestBadDesignsAreRefused(t *testing.T) {
	for want, design := range map[string]run.Design{
		"nothing to sweep":    {},
		`"rate"`:              {Vary: []string{"rat=1"}},
		"value is missing":    {Vary: []string{"rate=0.1,"}},
		"not a finite":        {Vary: []string{"rate=NaN"}},
		"listed twice":        {Vary: []string{"rate=0,1,0,2"}},
		"annuity":             {Vary: []string{"kind=anuity"}},
		"LOW below HIGH":      {Vary: []string{"rate=0.5:0.1:3"}},
		"keep the range":      {Vary: []string{"rate=0:2:3"}},
		"number of values":    {Vary: []string{"rate=0:1:0.1"}},
		"another COUNT":       {Vary: []string{"years=1:10:3"}},
		"number of draws":     {Vary: []string{"rate=0:1"}},
		"need a range":        {Vary: []string{"rate=0.1"}, Draws: 3},
		"the limit is 100000": {Vary: []string{"rate=0:1", "years=1,2"}, Draws: math.MaxInt},
		"give it once":        {Vary: []string{"rate=0.1"}, Set: []string{"rate=0.2"}},
		"every point failed":  {Vary: []string{"rate=0"}},
	} {
		if _, err := run.Sweep(t.Context(), mortgage, design, payment); err == nil || !strings.Contains(err.Error(), strings.Trim(want, `"`)) {
			t.Errorf("%+v: want %s, got %v", design, want, err)
		}
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	for want, file := range map[string][2]string{
		"no sweep wrote":    {"results.csv", "year,wage\n"},
		"does not describe": {"sweep.json", `{"mine": true}`},
		"in format 2":       {"sweep.json", `{"format": "hearth sweep", "version": 2}`},
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := run.Sweep(t.Context(), mortgage, run.Design{Vary: []string{"rate=0.1"}, Dir: dir}, payment)
		if after, _ := os.ReadFile(filepath.Join(dir, file[0])); err == nil || !strings.Contains(err.Error(), want) || string(after) != file[1] {
			t.Errorf("want %q and the file kept, got %v", want, err)
		}
	}
}

// BenchmarkSweep is the cost of a sweep itself, for a model that takes no time.
func BenchmarkSweep(b *testing.B) {
	const points = 1000
	for b.Loop() {
		if _, err := run.Sweep(b.Context(), mortgage, run.Design{Vary: []string{"rate=0.01:0.1"}, Draws: points, Dir: b.TempDir()}, payment); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*points), "ms/point")
}
