package frame_test

import (
	"bytes"
	"encoding/gob"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/frame"
)

func written(t *testing.T, table *frame.Frame, format string) string {
	t.Helper()
	var out strings.Builder
	if err := table.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// wantRows compares with CSV that has spaces for line ends.
func wantRows(t *testing.T, table *frame.Frame, want string) {
	t.Helper()
	if got := strings.ReplaceAll(strings.TrimSpace(written(t, table, "csv")), "\n", " "); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func small() *frame.Frame {
	return frame.Build("k", "x").Add("b", 2).Add("a", nil).Add(nil, 1).Add("b", 0.5).Frame()
}

func TestVerbs(t *testing.T) {
	f, other := small(), frame.Build("k", "y").Add("b", 7).Add(nil, 8).Add("c", 9).Frame()
	for want, got := range map[string]*frame.Frame{
		"x,k 2,b":                          f.Select("x", "k").Head(1),
		`x 2 "" 1 0.5`:                     f.Drop("k"),
		"key,x b,2":                        f.Rename("k", "key").Head(1),
		"k,x,n b,5,1 a,6,2":                f.Head(2).With(frame.Ints("x", []int{5, 6}), frame.Sequence("n", 1, 2)),
		"k,x,s,v b,2,base,1":               f.Head(1).Tagged("s", "base").Tagged("v", true),
		"k,x,y b,2,4 a,,":                  f.Head(2).Derive("y", func(r frame.Row) float64 { return 2 * r.Number("x") }),
		"k,x,y b,2,b2":                     f.Head(1).DeriveText("y", func(r frame.Row) string { return r.Text("k") + r.Text("x") }),
		"k,x b,2 a, b,0.5":                 f.Where("k", "a", "b"),
		"k,x a, ,1":                        f.Where("x", 1, nil),
		"k,x b,2 ,1":                       f.Between("x", 1, 2),
		"k,x b,2 b,0.5":                    f.Complete(),
		"k,x b,2 ,1 b,0.5":                 f.Complete("x"),
		"k,x a, b,2 b,0.5 ,1":              f.Sort("k"),
		"k,x b,2 ,1 b,0.5 a,":              f.SortDescending("x"),
		"k,x a, b,0.5 b,2 ,1":              f.Sort("k", "x"),
		"k,x,y b,2,7 b,0.5,7":              f.Join(other, "k"),
		"k,y,x b,7,2 b,7,0.5":              other.Join(f, "k"),
		"k,x,y b,2,7 a,, ,1, b,0.5,7":      f.LeftJoin(other, "k"),
		"k,x b,2 b,2":                      frame.Stack(f.Head(1), f.Head(0), f.Select("x", "k").Head(1)),
		"k,x a, b,1.25 ,1":                 f.MeanBy("k"),
		"k,x a, b,2.5 ,1":                  f.By("k").Sum(),
		"k,count a,1 b,2 ,1":               f.By("k").Count(),
		"count 0":                          f.Head(0).By().Count(),
		"x 1":                              f.By().Median(),
		"k,year,v a,1990,1 a,2000,2":       frame.Build("k", "1990", "2000").Add("a", 1, 2).Frame().Long("year", "v", "1990", "2000"),
		"id,2020,2021,2023 a,1,1,1 b,3,3,": households().Drop("income").Wide("year", "weight"),
		"column,kind,count,missing,distinct,mean,sd,min,p25,median,p75,max k,text,3,0,2,,,,,,, x,number,3,0,3,4,2,2,2,4,6,6": frame.Build("k", "x").
			Add("a", 2).Add("b", 6).Add("a", 4).Frame().Describe(),
	} {
		wantRows(t, got, want)
	}
	wantRows(t, f, "k,x b,2 a, ,1 b,0.5") // no verb changed it
}

func TestMistakesAreNamed(t *testing.T) {
	f := small()
	pair := frame.Build("b", "se", "other").Add(1, 2, 3).Frame().StandardErrors("b", "se")
	for want, got := range map[string]*frame.Frame{
		`did you mean "income"`:    households().Select("incme"),
		"two columns are named":    f.Rename("k", "x"),
		"equally long":             f.With(frame.Sequence("n", 1, 2)),
		"row 1 has 1 values":       frame.Build("a", "b").Add(1).Frame(),
		`"k" holds text`:           f.Derive("y", func(r frame.Row) float64 { return r.Number("k") + r.Number("x") }),
		`unknown column "absent"`:  f.Filter(func(r frame.Row) bool { return r.Text("absent") == "" }),
		"several rows with k = b":  f.Join(f.Rename("x", "y"), "k"),
		`have a column "x"`:        f.Join(f.Head(1), "k"),
		"text column in one table": f.Join(frame.Build("k").Add(1).Frame(), "k"),
		"at least one column":      f.Join(f),
		"cannot stack table 2":     frame.Stack(f, f.Drop("x")),
		"another kind of value":    frame.Stack(f, f.Tagged("x", "text")),
		"different kinds":          f.Long("name", "value", "k", "x"),
		"summarise them":           f.Complete("k").Wide("k", "x"),
		"missing in row 3":         f.Wide("k", "x"),
		"NaN in row 2":             f.By().Weighted("x").Count(),
		"quantile at 90":           f.By().Quantile(90),
		"quantile at NaN":          f.By().Quantile(math.NaN()),
		"18 decimals":              f.Decimals(18),
		"not yet paired":           pair.StandardErrors("b", "other"),
		"holds no dates":           f.Period("x", frame.Yearly),
		"row 2 lacks":              f.Panel("", "x").Lag("y", "k", 1),
		"whole numbers or dates":   f.Complete("x").Panel("", "x").Lag("y", "k", 1),
		"rows have year = 2020":    households().Panel("", "year").Diff("d", "income", 1),
	} {
		if err := got.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v; want one with %q", err, want)
		}
	}
}

func TestAMistakeTravelsThroughEveryVerb(t *testing.T) {
	for _, bad := range []*frame.Frame{small().Select("absent"), nil} {
		for i, got := range []*frame.Frame{
			bad.Select(), bad.Drop(), bad.With(), bad.Rename("a", "b"), bad.Tagged("a", 1), bad.Derive("a", nil), bad.DeriveText("a", nil),
			bad.Filter(nil), bad.Where("a"), bad.Between("a", 0, 1), bad.Complete(), bad.Head(1), bad.Sort(), bad.SortDescending(),
			bad.Join(small(), "k"), small().LeftJoin(bad, "k"), frame.Stack(bad), frame.Stack(small(), bad), bad.Long("a", "b", "c"), bad.Wide("a", "b"),
			bad.MeanBy(), bad.By().Count(), bad.By().Median(), bad.Describe(), bad.Period("a", frame.Yearly),
			bad.Panel("", "t").Lag("a", "b", 1), bad.Panel("", "t").Diff("a", "b", 1),
			bad.Titled(""), bad.Noted(""), bad.Named(""), bad.Labelled("a", ""), bad.Decimals(1), bad.StandardErrors("a", "b"),
		} {
			if !strings.Contains(got.String(), bad.Err().Error()) {
				t.Errorf("verb %d turned %q into %q", i, bad.Err(), got)
			}
		}
	}
}

func TestValueNeedsExactlyOneRow(t *testing.T) {
	if x, err := households().MeanBy("year").Value(2021, "income"); x != 20 || err != nil {
		t.Errorf("got %v, error %v", x, err)
	}
	for _, key := range []string{"b", "z"} {
		if _, err := small().Value(key, "x"); err == nil {
			t.Errorf("the key %q gave no error", key)
		}
	}
}

func TestNumbersAreACopy(t *testing.T) {
	f := small()
	x, _ := f.Numbers("x")
	x[0] = 99
	wantRows(t, f.Head(1), "k,x b,2")
}

func TestAStoredFrameKeepsEverything(t *testing.T) {
	before := frame.New(frame.Dates("t", frame.Quarterly, []float64{1990.5}), frame.Texts("k", []string{"a"}), frame.Ints("b", []int{1}), frame.Numbers("se", []float64{0.5})).
		StandardErrors("b", "se").Decimals(3, "b").Labelled("b", "Slope").Titled("Title").Noted("Note").Named("T1")
	var stored bytes.Buffer
	var after *frame.Frame
	if err := gob.NewEncoder(&stored).Encode(before); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewDecoder(&stored).Decode(&after); err != nil {
		t.Fatal(err)
	}
	if name, _, _ := after.Caption(); name != "T1" || written(t, after, "html") != written(t, before, "html") {
		t.Errorf("%q came back as\n%v", name, after)
	}
	if err := new(frame.Frame).UnmarshalBinary([]byte("junk")); err == nil {
		t.Error("junk was read as a table")
	}
}
