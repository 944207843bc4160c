package szabo

import (
	"strconv"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func TestSeriesOfHungaryAndItsNeighbours(t *testing.T) {
	const credit = "Prices: national sources, BIS Residential Property Price database. Fertility: Eurostat, demo_frate (CC BY 4.0)."
	prices := testenv.Must(files.Read(t.Context(), testenv.Shared(t, "housing/bis_real_index.csv"))).
		DeriveText("year", func(r frame.Row) string { return r.Text("date")[:4] })
	births := testenv.Must(files.Read(t.Context(), testenv.Shared(t, "eurostat/estat_demo_frate.tsv"))).Where("age", "TOTAL").Where("agedef", "COMPLET")
	series := frame.Build("country", "year", "house_price", "fertility")
	for _, country := range []string{"HU Hungary", "CZ Czechia", "SK Slovakia", "PL Poland", "RO Romania"} {
		code, name, _ := strings.Cut(country, " ")
		yearly := prices.Where("country_code", code).By("year").Mean("price")
		price := func(year int) float64 { return testenv.Must(yearly.Value(strconv.Itoa(year), "price")) }
		rates := births.Where("geo", code).Select("time", "value")
		for year := 2010; year <= 2023; year++ {
			series.Add(name, year, 100*price(year)/price(yearBefore), testenv.Must(rates.Value(year, "value")))
		}
	}
	scoretest.Series(t, "neighbours.csv", credit, series.Frame())
}
