package olg

import (
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// aged adds up the UN's own groups, from one age to another, in a year.
func aged(country string, year string, from, to float64, tables ...*frame.Frame) (sum float64) {
	for _, table := range tables {
		for i, n := range testenv.Must(table.Where("name", country).Numbers(year)) {
			if age := float64(5 * i); age >= from && age < to {
				sum += n
			}
		}
	}
	return sum
}

func TestHungaryStartsFromTheUNsPopulation(t *testing.T) {
	un := func(name string) *frame.Frame { return published(t, "wpp/wpp2019_"+name+".txt") }
	counted, projected := []*frame.Frame{un("popF"), un("popM")}, []*frame.Frame{un("popFprojMed"), un("popMprojMed")}
	population := frame.Stack(UNPopulation("Hungary", counted[0], counted[1]), UNPopulation("Hungary", projected[0], projected[1]))
	dependency := func(year string, tables []*frame.Frame) float64 {
		return aged("Hungary", year, 65, 200, tables...) / aged("Hungary", year, 20, 65, tables...)
	}
	e := yearly()
	e.Retirement = Schedule{65}
	e.Demography = testenv.Must(testenv.Must(NewDemography(hungary(t), 2020, 20, 99)).Observed(population, 2020))
	e = testenv.Must(e.Calibrate(t.Context(), Targets{Interest: 0.08, Investment: 0.21, Hours: 0.568, Spending: 0.2}))
	p := testenv.Must(e.Solve(t.Context(), Settings{}))
	checkAccounts(t, p)
	testenv.Near(t, "investment", p.Start.Investment/p.Start.Output, 0.21, 1e-9)
	testenv.Near(t, "people", p.Start.People, aged("Hungary", "2020", 0, 200, counted...), 1e-9)
	testenv.Near(t, "dependency", p.Start.Adults/p.Start.Workers-1, dependency("2020", counted), 1e-9)
	// Births and the deaths of the old are the model's own, so the UN's projection checks them.
	testenv.Near(t, "dependency in 2050", p.Periods[30].Adults/p.Periods[30].Workers-1, dependency("2050", projected), 0.02)
	testenv.Near(t, "people in 2050", p.Periods[30].People/aged("Hungary", "2050", 0, 200, projected...), 1, 0.02)

	between := testenv.Must(e.Demography.Observed(population, 2023)).Population
	testenv.Near(t, "dependency in 2023", total(between[65:])/total(between[20:65]), 0.4*dependency("2020", counted)+0.6*dependency("2025", projected), 0.005)
}

// unsettled gives the made-up country a lumpy population and migrants.
func unsettled(seed int) Economy {
	e, random := yearly(), numeric.Stream(11, seed)
	d := &e.Demography
	d.Population, _, _ = d.stable(0)
	for age := range d.Population {
		d.Population[age] *= 0.8 + 0.4*random.Float64()
	}
	for range 1 + random.IntN(12) {
		row := make([]float64, d.Last)
		for age := range row {
			row[age] = 0.01 * (random.Float64() - 0.4)
		}
		d.Migration = append(d.Migration, row)
	}
	return e
}

func TestProjectionEqualsLeslieMatrices(t *testing.T) {
	d := unsettled(0).Demography
	got := testenv.Must(d.Project(60))
	people := d.Population
	for period := range 60 {
		survival, migration := d.Survival[min(period, len(d.Survival)-1)], d.Migration[min(period, len(d.Migration)-1)]
		next := make([]float64, len(people))
		for age := range d.Last {
			stays := people[age] * survival[age] * (1 + migration[age])
			next[age+1] = stays
			if j := age + 1 - d.Adult; j >= 0 && j < len(d.Timing) {
				next[0] += stays / 2 * d.Timing[j] * (0.6*1 + 0.4*3)
			}
		}
		people = next
	}
	for age, n := range testenv.Must(got.Where("period", 60).Numbers("people")) {
		testenv.Near(t, "people", n, people[age], 1e-12)
	}
}

func TestMarketsClearFromAnyPopulationInAnyUnits(t *testing.T) {
	for i := range 6 {
		e := unsettled(i)
		e.Pension.Scheme, e.Government.Balance = Scheme(i%2), Instrument(i%5)
		p := testenv.Must(e.Solve(t.Context(), Settings{}))
		checkAccounts(t, p)
		for age := range e.Demography.Population {
			e.Demography.Population[age] *= 1e6
		}
		scaled := testenv.Must(e.Solve(t.Context(), Settings{}))
		testenv.Near(t, "interest", scaled.Periods[7].Interest, p.Periods[7].Interest, 1e-9)
		testenv.Near(t, "inflow", scaled.Periods[7].Inflow/p.Periods[7].Inflow, 1e6, 1)
	}
}

func TestAStablePopulationWithMigrantsGivesAFlatPath(t *testing.T) {
	e := unsettled(1)
	d := &e.Demography
	d.Survival, d.Migration = d.Survival[:1], d.Migration[:1]
	d.Population, _, _ = d.stable(0)
	p := testenv.Must(e.Solve(t.Context(), Settings{Periods: 100}))
	checkAccounts(t, p)
	for _, a := range p.Periods {
		testenv.Near(t, "interest", a.Interest, p.Start.Interest, 1e-9)
		testenv.Near(t, "investment", a.Investment/a.Output, p.Start.Investment/p.Start.Output, 1e-9)
	}
}

func TestMigrationIsRecoveredFromLaterCounts(t *testing.T) {
	d := unsettled(2).Demography
	counts := testenv.Must(d.Project(3)).Derive("year", func(r frame.Row) float64 { return 2000 + r.Number("period") })
	found := testenv.Must(d.Observed(counts, 2000))
	for period := range 3 {
		for age := range lastMigrant + 1 {
			testenv.Near(t, "migration", found.Migration[period][age], d.migration(period, age), 1e-12)
		}
	}
	for want, table := range map[string]*frame.Frame{
		"no people of age 1": counts.Filter(func(r frame.Row) bool { return int(r.Number("age"))%5 == 0 }),
		"ages end at 80":     counts.Between("age", 0, 80),
		"not known in 2000":  counts.Between("year", 2001, 2003),
		"same units":         counts.Derive("people", func(r frame.Row) float64 { return r.Number("people") * math.Pow(1000, r.Number("period")) }),
	} {
		if _, err := d.Observed(table, 2000); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
