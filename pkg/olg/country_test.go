package olg

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func published(t *testing.T, name string, options ...files.Options) *frame.Frame {
	t.Helper()
	return testenv.Must(files.Read(t.Context(), testenv.Shared(t, name), options...))
}

func totalFertility(t *testing.T, rates *frame.Frame, year float64) float64 {
	t.Helper()
	return total(testenv.Must(rates.Where("year", year).Numbers("rate")))
}

func hungary(t *testing.T) Country {
	un := func(name string) *frame.Frame { return published(t, "wpp/wpp2024_"+name+".txt") }
	return Country{
		Mortality: UNMortality("Hungary", un("mxF5"), un("mxM5")),
		Fertility: UNFertility("Hungary", un("percentASFR5"), un("tfr"), un("tfrprojMed")),
	}
}

// checkCountry calibrates an economy to a demography, and tests it under 30% more births.
func checkCountry(t *testing.T, d Demography) {
	t.Helper()
	e := yearly()
	e.Demography = d
	e = testenv.Must(e.Calibrate(t.Context(), Targets{Interest: 0.08, Investment: 0.21, Hours: 0.568, Spending: 0.2}))
	reform, rise := e, Ramp(1, 1.3, 20)
	reform.Demography.Fertility = make(Schedule, max(len(d.Fertility), len(rise)))
	for i := range reform.Demography.Fertility {
		reform.Demography.Fertility[i] = d.Fertility.At(i) * rise.At(i)
	}
	gain := func(reform Economy, s Settings) Gain {
		b, r := testenv.Must(e.Solve(t.Context(), s)), testenv.Must(reform.Solve(t.Context(), s))
		checkAccounts(t, b)
		checkAccounts(t, r)
		return testenv.Must(FiscalGain(b, r))
	}
	usual := gain(reform, Settings{})
	t.Logf("%+v", usual)
	if usual.Aggregate.OfOutput <= 0 || gain(e, Settings{}) != (Gain{}) {
		t.Errorf("more births must raise total spending, and no change must give no gain; got %+v", usual)
	}
	for tolerance, other := range map[float64]Gain{1e-5: gain(reform, Settings{Periods: 500}), 1e-9: gain(reform, Settings{Method: GaussSeidel})} {
		testenv.Near(t, "per adult", other.PerAdult.OfOutput, usual.PerAdult.OfOutput, tolerance)
		testenv.Near(t, "aggregate", other.Aggregate.OfOutput, usual.Aggregate.OfOutput, tolerance)
		testenv.Near(t, "per head", other.PerHead.OfOutput, usual.PerHead.OfOutput, tolerance)
	}
	e.Demography.Survival, e.Demography.Fertility = d.Survival[:1], d.Fertility[:1]
	flat := testenv.Must(e.Solve(t.Context(), Settings{}))
	for _, a := range flat.Periods {
		testenv.Near(t, "interest with no shock", a.Interest, 0.08, 1e-9)
	}
}

func TestHungaryFromTheUN(t *testing.T) {
	c := hungary(t)
	testenv.Near(t, "fertility in 2023", totalFertility(t, c.Fertility, 2023), 1.485969, 1e-9)
	d := testenv.Must(NewDemography(c, 2023, 20, 99))
	testenv.Near(t, "fertility in period 0", d.Fertility[0], 1.485969, 1e-9)
	checkCountry(t, d)
}

// The UN and Statistics Poland estimate the same lives apart, so they check each other.
func TestPolandFromThreePublishers(t *testing.T) {
	un := func(name string) *frame.Frame { return published(t, "wpp/wpp2019_"+name+".txt") }
	sheet := func(year int) *frame.Frame {
		return published(t, "mortality/tablice_trwania_zycia_w_latach_1990-2022.xlsx", files.Options{Sheet: fmt.Sprint(year)}).Tagged("year", year)
	}
	eurostat := EurostatFertility("PL", published(t, "eurostat/estat_demo_frate.tsv"))
	national := Country{LifeTables(sheet(1990), sheet(2017), sheet(2022)), eurostat}
	testenv.Near(t, "life expectancy in 2022", testenv.Must(testenv.Must(NewDemography(national, 2022, 20, 101)).LifeExpectancy(0, 0)), (73.42+81.06)/2, 0.03)

	ours := testenv.Must(NewDemography(national, 2017, 20, 99))
	theirs := testenv.Must(NewDemography(Country{UNMortality("616", un("mxF"), un("mxM")), UNFertility("poland", un("percentASFR"), un("tfr"))}, 2017, 20, 99))
	testenv.Near(t, "life expectancy", testenv.Must(theirs.LifeExpectancy(0, 0)), testenv.Must(ours.LifeExpectancy(0, 0)), 1)
	testenv.Near(t, "fertility", theirs.Fertility[0], ours.Fertility[0], 0.1)
	checkAccounts(t, testenv.Must(func() (*Path, error) { e := yearly(); e.Demography = ours; return e.Solve(t.Context(), Settings{}) }()))
}

func TestEurostatAgesAddUpToItsTotal(t *testing.T) {
	testenv.Near(t, "Hungary in 2019", totalFertility(t, EurostatFertility("HU", published(t, "eurostat/estat_demo_frate.tsv")), 2019), 1.55471, 2e-3)
}

func TestUSLifeTables(t *testing.T) {
	us := LifeTables(published(t, "mortality/PerLifeTables_M_Hist_TR2020.csv"))
	d := testenv.Must(NewDemography(Country{us, madeUpRates(0.02)}, 2017, 20, 119))
	testenv.Near(t, "men's life expectancy at 65", testenv.Must(d.LifeExpectancy(65, 0)), 17.89, 0.01)
}

func madeUpRates(rate float64) *frame.Frame {
	rows := frame.Build("year", "age", "rate")
	for age := range 100 {
		rows.Add(2010, age, rate).Add(2020, age, rate/2)
	}
	return rows.Frame()
}

func TestEurostatLifeTableLayout(t *testing.T) {
	rows := frame.Build("indic_de", "sex", "age", "geo", "time", "value").
		Add("PROBDEATH", "T", "Y_LT1", "PL", 2015, 0.004).Add("PROBDEATH", "T", "Y_GE85", "PL", 2015, 1)
	for age := 1; age < 85; age++ {
		label := fmt.Sprint("Y", age)
		rows.Add("PROBDEATH", "T", label, "PL", 2015, float64(age)/1000).Add("PROBDEATH", "M", label, "PL", 2015, 0.5).Add("LIFEXP", "T", label, "PL", 2015, 40)
	}
	rates := EurostatMortality("PL", rows.Frame()).Select("age", "rate")
	for age, want := range map[int]float64{0: 0.004, 30: 0.03, 85: 0.084, 99: 0.084} {
		testenv.Near(t, "rate", testenv.Must(rates.Value(age, "rate")), want, 0)
	}
}

func TestRatesMoveInStraightLines(t *testing.T) {
	d := testenv.Must(NewDemography(Country{madeUpRates(0.02), madeUpRates(0.02)}, 2012, 20, 99))
	testenv.Near(t, "survival in 2015", d.survival(3, 50), 0.985, 1e-12)
	testenv.Near(t, "survival after the last year", d.survival(100, 50), 0.99, 1e-12)
	testenv.Near(t, "fertility", d.Fertility[0], 1.8, 1e-12)
	testenv.Near(t, "births up to age 20", d.Timing[0], 0.21, 1e-12)
}

func TestBadTablesAreExplained(t *testing.T) {
	good := madeUpRates(0.02)
	un := frame.Build("name", "age", "2010-2015").Add("Hungary", "0", 0.01).Frame()
	for want, deaths := range map[string]*frame.Frame{
		"missing":            nil,
		"given twice":        frame.Stack(good, good),
		"age 80":             good.Between("age", 0, 79),
		"cannot start":       good.Derive("year", func(r frame.Row) float64 { return r.Number("year") - 50 }),
		"rate from 0 to 1":   madeUpRates(math.NaN()),
		`"Hungary"`:          UNMortality("Hungry", un, un),
		"no column name":     UNMortality("Hungary", good, good),
		"ages must rise":     UNMortality("Hungary", frame.Stack(un, un), un),
		"total fertility":    UNFertility("Hungary", un),
		"demo_mlifetable":    EurostatMortality("PL", good),
		"ages must run 0, 1": LifeTables(good.Rename("rate", "qx").Between("age", 5, 9)),
	} {
		if _, err := NewDemography(Country{deaths, good}, 2015, 20, 99); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestFertilityWithHiddenAgesIsRefused(t *testing.T) {
	births := func(step, lastAgeLater int) *frame.Frame {
		rows := frame.Build("year", "age", "rate")
		for age := 15; age < 50; age += step {
			rate := 0.09 * math.Exp(-math.Pow(float64(age-29)/8, 2))
			rows.Add(2010, age, rate)
			if age <= lastAgeLater {
				rows.Add(2020, age, rate)
			}
		}
		return rows.Frame()
	}
	deaths := madeUpRates(0.02)
	for want, table := range map[string]*frame.Frame{"five-year": births(5, 49), "2020 lacks ages": births(1, 30)} {
		if _, err := NewDemography(Country{deaths, table}, 2015, 20, 99); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := NewDemography(Country{deaths, births(1, 49)}, 2015, 20, 40); err == nil || !strings.Contains(err.Error(), "after the last age") {
		t.Errorf("births after the end of life gave %v", err)
	}
	nearly := testenv.Must(NewDemography(Country{deaths, births(1, 47)}, 2015, 20, 99))
	testenv.Near(t, "fertility without two rare ages", nearly.Fertility[0], totalFertility(t, births(1, 49), 2010), 1e-3)
}

func TestUNTablesWithRowsMissingAreRefused(t *testing.T) {
	un := func(value float64, ages ...any) *frame.Frame {
		rows := frame.Build("name", "age", "2015")
		for _, age := range ages {
			rows.Add("Ruritania", fmt.Sprint(age), value)
		}
		return rows.Frame()
	}
	children := frame.Build("name", "2015").Add("Ruritania", 2).Frame()
	for want, table := range map[string]*frame.Frame{
		"cut short":      UNMortality("Ruritania", un(0.01, 0, 1, 5, 10), un(0.01, 0, 1, 5, 10)),
		"row is missing": UNMortality("Ruritania", un(0.01, 0, 1, 5, 15), un(0.01, 0, 1, 5, 15)),
		"add up to 75":   UNFertility("Ruritania", un(25, "20-24", "25-29", "30-34"), children),
	} {
		if err := table.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	rates := UNFertility("Ruritania", un(25, 20, 25, 30, 35), children)
	testenv.Near(t, "the last group's rate", testenv.Must(rates.Select("age", "rate").Value(39, "rate")), 0.1, 1e-12)
}
