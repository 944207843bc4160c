package makarski

import (
	"fmt"
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/olg"
)

func public(t *testing.T, name string, options ...files.Options) *frame.Frame {
	t.Helper()
	return testenv.Must(files.Read(t.Context(), testenv.Shared(t, name), options...))
}

// fromTheUN takes population and deaths from one revision, so that what they leave
// unexplained is migration. Fertility is from the later revision.
func fromTheUN(t *testing.T, name string) Country {
	t.Helper()
	un := func(file string) *frame.Frame { return public(t, "wpp/wpp"+file+".txt") }
	return Country{
		Name: name, Year: countYear,
		Mortality: olg.UNMortality(name, un("2019_mxF"), un("2019_mxM")),
		Fertility: olg.UNFertility(name, un("2024_percentASFR5"), un("2024_tfr"), un("2024_tfrprojMed")),
		Population: frame.Stack(olg.UNPopulation(name, un("2019_popF"), un("2019_popM")),
			olg.UNPopulation(name, un("2019_popFprojMed"), un("2019_popMprojMed"))),
	}
}

func ratesIn(c Country, year int) olg.Demography {
	return testenv.Must(olg.NewDemography(olg.Country{Mortality: c.Mortality, Fertility: c.Fertility}, year, adultAge-1, lastAge))
}

func TestCountriesAreTheUNs(t *testing.T) {
	rows := frame.Build("country", "year", "age", "people", "deaths", "births")
	for _, name := range []string{"Poland", "Hungary"} {
		c := fromTheUN(t, name)
		for _, year := range []int{countYear, 2025, 2030, 2035, 2040, 2050, 2060, 2070, 2080, 2090, 2100} {
			survival, births := ratesIn(c, year).Survival[0], c.Fertility.Where("year", year).Select("age", "rate")
			for age, people := range testenv.Must(c.Population.Where("year", year).Numbers("people")) {
				deaths := math.NaN()
				if age < lastAge {
					deaths = 1 - survival[age]
				}
				born, err := births.Value(age, "rate")
				if err != nil {
					born = math.NaN()
				}
				rows.Add(name, year, age, people, deaths, born)
			}
		}
	}
	scoretest.Series(t, "data/countries.csv", "Derived from the UN's World Population Prospects, 2019 and 2024 (CC BY 3.0 IGO).", rows.Frame())

	// The carried series skip years, which must move the answer little.
	full := testenv.Must(SolveCountry(t.Context(), Defaults(), fromTheUN(t, "Hungary")))
	short := testenv.Must(Solve(t.Context(), with(t, "demography=hungary")))
	testenv.Near(t, "a birth's worth", short.Gain.Aggregate.PerBirth/full.Gain.Aggregate.PerBirth, 1, 0.03)
}

func TestProjectionIsFromPublishedTables(t *testing.T) {
	un := func(file string) *frame.Frame { return public(t, "wpp/wpp2024_"+file+".txt") }
	poland := fromTheUN(t, "Poland")
	poland.Mortality = olg.UNMortality("Poland", un("mxF5"), un("mxM5"))

	mean := make([]float64, lastAge-1)
	for year := 2006; year <= firstYear; year++ {
		sheet := public(t, "mortality/tablice_trwania_zycia_w_latach_1990-2022.xlsx", files.Options{Sheet: fmt.Sprint(year)})
		for age, rate := range testenv.Must(olg.LifeTables(sheet.Tagged("year", year)).Numbers("rate"))[:len(mean)] {
			mean[age] += rate / 9
		}
	}
	deaths, middle, end := frame.Build("age", "mean_2006_14", "projected_2060"), ratesIn(poland, 2010), ratesIn(poland, projectionEnd)
	for age, rate := range mean {
		deaths.Add(age, rate, rate*(1-end.Survival[0][age])/(1-middle.Survival[0][age]))
	}
	scoretest.Series(t, "data/polish_deaths.csv", "Derived from Statistics Poland's life tables, with the fall to 2060 of the UN's World Population Prospects 2024 (CC BY 3.0 IGO).", deaths.Frame())

	// A cohort's fertility is the mean total fertility of the years in which it gives birth.
	timing := ratesIn(poland, firstYear).Timing
	completed := func(year int) (children float64) {
		for j, share := range timing {
			children += share * testenv.Must(poland.Fertility.Where("year", year+j).By("year").Sum("rate").Value(year+j, "rate"))
		}
		return children
	}
	fertility := frame.Build("year", "index")
	for year := firstYear; year <= projectionEnd; year++ {
		fertility.Add(year, completed(year)/completed(firstYear))
	}
	scoretest.Series(t, "data/polish_fertility.csv", "Derived from the UN's World Population Prospects 2024 (CC BY 3.0 IGO).", fertility.Frame())
}
