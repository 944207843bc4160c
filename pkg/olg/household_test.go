package olg

import (
	"context"
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// A search over each spouse's hours and all but the last consumption, knowing
// only the budget of each period, must find the closed-form plan.
func TestHouseholdMatchesOptimiser(t *testing.T) {
	for name, cost := range map[string]float64{"both work": 0.1, "the mother stays at home": 0.8} {
		t.Run(name, func(t *testing.T) {
			const ages, working, beta, phi = 6, 4, 0.9, 0.7
			survival, efficiency := []float64{1, 1, 1, 0.98, 0.95, 0.9, 0.7}, []float64{1, 1.2, 1.3, 1.1}
			e := Economy{
				Demography: Demography{Adult: 2, Last: 7, Survival: [][]float64{survival}, Families: []Family{{Children: 2, TimeCost: cost, Share: Schedule{1}}}},
				Retirement: Schedule{2 + working}, Household: Household{Beta: beta, Leisure: phi, Efficiency: efficiency},
			}
			markets := make([]market, ages)
			for j := range markets {
				s := float64(j)
				markets[j] = market{policy{0.1 + 0.01*s, 0.2, 0.2 - 0.02*s, 0.01, 0.15}, 0.2 + 0.03*math.Sin(s), 1 + 0.1*s, 1 + 0.05*s, 1.1 - 0.02*s, 0}
			}
			p, life, opening := e.newPlanner(), e.newCohort(0, 0, func(int) int { return 0 }), holdings{0.2, 0.1}
			if err := p.presentValues(&life, markets); err != nil {
				t.Fatal(err)
			}
			x := testenv.Must(p.planFamily(0, opening))
			time := func(j int) float64 { return 1 - cost*float64(max(1-j/2, 0)) }

			// The choices are his hours, her hours, then consumption.
			loss := func(_ context.Context, choice []float64) (float64, error) {
				assets, account, weight, utility := opening.assets, opening.account, 1.0, 0.0
				for j, m := range markets {
					if j > 0 {
						assets += p.years[j].assets * (1 - survival[j+1]) // bequests, taken as given
						account *= m.index
					}
					assets = assets*(1+0.8*m.interest) + m.transfer*m.technology
					if j < working {
						his, hers := choice[j], choice[working+j]
						earnings := m.wage * efficiency[j] * (his + hers) / 2
						assets, account = assets+(1-m.labour-m.contribution)*earnings, account+m.contribution*earnings
						utility += weight * phi * (math.Log(1-his) + math.Log(time(j)-hers)) / 2
					} else {
						assets += (1 - m.labour) * account / (1 + 0.7)
					}
					if j == ages-1 {
						return -utility - weight*math.Log(assets/(1+m.consumption)), nil
					}
					assets -= (1 + m.consumption) * choice[2*working+j]
					utility += weight * math.Log(choice[2*working+j])
					weight *= beta * survival[j+2]
				}
				return math.NaN(), nil
			}
			problem := optimize.Problem{Loss: loss, Lower: make([]float64, 2*working+ages-1),
				Start: []float64{0.5, 0.5, 0.5, 0.5, 0.1, 0.1, 0.5, 0.5, 0.2, 0.2, 0.2, 0.2, 0.2}}
			best := testenv.Must(optimize.Minimize(t.Context(), problem, optimize.BFGS{Tolerance: 1e-14}))
			for j := range ages - 1 {
				testenv.Near(t, "consumption", p.years[j].consumption, best.X[2*working+j], 1e-5)
			}
			for j := range working {
				testenv.Near(t, "hours", p.years[j].hours, (best.X[j]+best.X[working+j])/2, 1e-5)
			}
			utility, _ := p.utility(0, x)
			testenv.Near(t, "utility", utility, -best.Loss, 1e-9)
			if home := best.X[working] == 0; home != (cost > 0.5) {
				t.Errorf("the young mother works %g", best.X[working])
			}
		})
	}
}
