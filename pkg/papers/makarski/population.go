package makarski

import (
	_ "embed"
	"errors"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/pkg/olg"
)

// The values of Params.Demography that are not countries.
const stylised, projected = "stylised", "projected"

// population is who lives and dies, before families are told apart.
type population struct {
	olg.Demography
	year      int          // of period 0
	fertility olg.Schedule // of each cohort; empty if the paper's families hold for ever
	source    string       // for the notes under exhibits
}

func (p Params) population() (population, error) {
	switch p.Demography {
	case stylised, "":
		return paperPopulation(p.gompertz()), nil
	case projected:
		return p.projection()
	}
	return unitedNations(p.Demography).population()
}

// paperPopulation is stable in 2014, and everyone gives birth on coming of age.
func paperPopulation(survival [][]float64) population {
	return population{Demography: olg.Demography{Adult: adultAge - 1, Last: lastAge - 1, Entrants: 2, Survival: survival}, year: firstYear}
}

// The paper does not print its death rates. This Gompertz curve stands in for
// them, fitted to the two life expectancies of Table 2.
const hazardAt40, hazardSlope = 0.003416, 0.07918

// gompertz gives survival by year and age, with death rates that fall at a constant pace until 2060.
func (p Params) gompertz() [][]float64 {
	rows := make([][]float64, projectionEnd-firstYear+1)
	for t := range rows {
		level := math.Pow(p.Hazard, float64(t)/(projectionEnd-firstYear))
		for j := 1; j < lastAge; j++ {
			hazard := 0.0
			if j >= mortalAge {
				hazard = level * hazardAt40 * math.Exp(hazardSlope*float64(j-mortalAge))
			}
			rows[t] = append(rows[t], math.Exp(-hazard))
		}
	}
	return rows
}

var (
	//go:embed data/polish_deaths.csv
	polishDeaths string
	//go:embed data/polish_fertility.csv
	polishFertility string
)

// projection follows the paper's section 3: Polish life tables of 2006-14, then
// projected death rates and fertility until 2060. The projections are the UN's.
func (p Params) projection() (population, error) {
	deaths := carried.Table(polishDeaths)
	early, errEarly := deaths.Numbers("mean_2006_14")
	late, errLate := deaths.Numbers("projected_2060")
	index, errIndex := carried.Table(polishFertility).Numbers("index")
	if err := errors.Join(errEarly, errLate, errIndex); err != nil {
		return population{}, err
	}
	survival := make([][]float64, projectionEnd-firstYear+1)
	for t := range survival {
		way := float64(t) / (projectionEnd - firstYear)
		for age := range lastAge - 1 {
			survival[t] = append(survival[t], 1-early[age]*math.Pow(late[age]/early[age], way))
		}
		postponeDeaths(survival[t])
	}
	people := paperPopulation(survival)
	for _, level := range index {
		people.fertility = append(people.fertility, level*p.fertility())
	}
	people.source = "Death rates are from Statistics Poland's life tables, and the projections from the UN's World Population Prospects 2024. "
	return people, nil
}

// postponeDeaths lets nobody die while raising children. As in the paper, the
// hazard of those years is spread equally over the later ages.
func postponeDeaths(survival []float64) {
	young, old := survival[:mortalAge-1], survival[mortalAge-1:]
	spared := 1.0
	for age := range young {
		spared *= young[age]
		young[age] = 1
	}
	for age := range old {
		old[age] *= math.Pow(spared, 1/float64(len(old)))
	}
}

// note names the data, if there are any, and says whose the results are.
func (people population) note() string { return people.source + ours }

func (people population) indexNote() string {
	return fmt.Sprintf("%d = 100", people.year)
}
