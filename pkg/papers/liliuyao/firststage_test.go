package liliuyao

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// The expected values come from a separate program.
func TestIncomeOfMenInThePSID(t *testing.T) {
	men := publicData(t, "micro/LaborSupply.csv").Rename("id", "household").Rename("kids", "children").
		Derive("income", func(r frame.Row) float64 { return math.Exp(r.Number("lnwg") + r.Number("lnhr")) })
	income := testenv.Must(fitIncome(men))
	testenv.Near(t, "rise from 25 to 50", income.profile.At(50)-income.profile.At(25), 0.1201342, 1e-6)
	testenv.Near(t, "permanent variance", income.risk.Estimates[0], 0.009877133, 1e-7)
	testenv.Near(t, "transitory variance", income.risk.Estimates[1], 0.07851894, 1e-7)
	values, _ := income.joint()
	if p := testenv.Must(income.apply(Defaults(), values)); p.validate() != nil || p.Theta != Defaults().Theta {
		t.Errorf("with no retirees theta is %v (%v)", p.Theta, p.validate())
	}
}

func TestMortalityFromTheSocialSecurityTables(t *testing.T) {
	read := func(sex string) *frame.Frame {
		return publicData(t, "mortality/PerLifeTables_"+sex+"_Hist_TR2020.csv").Where("year", 2017).Select("age", "qx").Tagged("sex", sex)
	}
	men, women := read("M"), read("F")
	testenv.Near(t, "men's expectancy at 65", testenv.Must(estimate.Survival(men, "age", "qx", "").Value(65, "expectancy")), 17.89, 0.01)
	testenv.Near(t, "women's expectancy at 65", testenv.Must(estimate.Survival(women, "age", "qx", "").Value(65, "expectancy")), 20.45, 0.01)
	testenv.Near(t, "men's deaths on the way to 66", testenv.Must(MortalityProfile(men))[66-firstAge], 0.016013, 1e-12)
	if both := testenv.Must(MortalityProfile(frame.Stack(men, women)))[66-firstAge]; both <= 0.009874 || both >= (0.016013+0.009874)/2 {
		t.Errorf("pooled deaths are %v, but should lean to the women, more of whom are alive", both)
	}
	_, err := MortalityProfile(men.Between("age", 0, 85))
	testenv.WantError(t, err, "needs them all")
}

func TestMovingFromTaxReturns(t *testing.T) {
	states := publicData(t, "mobility/1112inmigall.csv").Where("agi_stub", 0)
	var bands []*frame.Frame
	ages := []float64{23, 30, 39.5, 49.5, 59.5, 73}
	for k, age := range ages {
		column := func(group string) string { return fmt.Sprintf("%s_n1_%d", group, k+1) }
		bands = append(bands, states.Tagged("age", age).Rename(column("total"), "weight").
			Derive("moved", func(r frame.Row) float64 { return 1 - r.Number(column("nonmig"))/r.Number("weight") }).Select("age", "moved", "weight"))
	}
	moves := frame.Stack(bands...)
	moving, national := testenv.Must(MovingProfile(moves)), moves.By("age").Weighted("weight").Mean("moved")
	testenv.Near(t, "moves at 30", moving[30-firstAge], testenv.Must(national.Value(30, "moved")), 1e-9)
	testenv.Near(t, "moves at 90", moving[90-firstAge], testenv.Must(national.Value(73, "moved")), 1e-9)
	for age := 26; age <= 55; age++ {
		if moving[age-firstAge] >= moving[age-firstAge-1] {
			t.Errorf("moves rise at %d", age)
		}
	}
	_, err := MovingProfile(moves.Derive("moved", func(r frame.Row) float64 { return 100 * r.Number("moved") }))
	testenv.WantError(t, err, "as a share")
}

func TestStatePricesFromTheFHFA(t *testing.T) {
	const squareFeet = 1800
	index := publicData(t, "housing/HPI_AT_state.csv", files.Options{Names: []string{"state", "year", "quarter", "index"}, NoHeader: true})
	quotes := publicData(t, "housing/fhfa_state_mean_median_prices.csv")
	quotes = quotes.Rename(quotes.Names()[1], "quarter").Derive("price", func(r frame.Row) float64 { return r.Number("median_price") / squareFeet }).
		Derive("year", func(r frame.Row) float64 { return testenv.Must(strconv.ParseFloat(r.Text("quarter")[:4], 64)) })
	cpi := publicData(t, "macro/CUUR0000SA0L2.csv")
	cpi = cpi.Rename(cpi.Names()[1], "cpi").Derive("year", func(r frame.Row) float64 { return math.Floor(r.Number("date")) })
	prices := testenv.Must(StatePrices(index, quotes, cpi))
	at := func(state string, year int) float64 {
		return testenv.Must(prices.Where("state", state).Drop("state").Value(year, "price"))
	}
	testenv.Near(t, "states", float64(prices.Where("year", 1995).Len()), 51, 0)
	testenv.Near(t, "California in 1984", at("CA", 1984), 96.6841, 1e-3) // from a separate program
	testenv.Near(t, "Kansas in 2005", at("KS", 2005), 60.79538, 1e-3)

	s := &sample{}
	for _, state := range testenv.Must(prices.Where("year", firstYear).Texts("state")) {
		s.families = append(s.families, family{state: state})
	}
	if err := s.setPrices(prices.Between("year", firstYear, lastSampleYear)); err != nil {
		t.Fatal(err)
	}
	var counts [groupCount]int
	for _, f := range s.families {
		counts[f.kind]++
		if f.state == "CA" {
			testenv.Near(t, "California's kind", float64(f.kind), dearStates, 0)
			testenv.Near(t, "its growth in 2004", f.growth[2004-firstYear], at("CA", 2004)/at("CA", 2003)-1, 1e-12)
		}
	}
	if counts != [groupCount]int{19, 14, 18} {
		t.Errorf("cheap, middle and dear states number %v", counts)
	}
}
