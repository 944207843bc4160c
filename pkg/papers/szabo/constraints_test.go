package szabo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

// spent is consumption by the paper's budget, written apart from the model's.
func spent(h *household, at prices, t int, s state, c choice, saved float64) float64 {
	now := s.Status.Home
	money := h.income(t, int(s.Status.Children), now.Rural, c.Try, s.Shock) + (1+h.Interest)*(1+h.Interest)*s.Savings - saved
	if now.Owned {
		money += at.of(now)
	} else {
		money -= 2 * h.Rent * at.of(now)
	}
	if c.Home.Owned {
		money -= at.of(c.Home)
	}
	if c.Claim {
		money += h.Allowance.Size
	}
	if c.Home.Large != now.Large || c.Home.Rural != now.Rural {
		money -= h.MovingCost * at.of(pick(h.MovingCostOn == "origin", now, c.Home))
	}
	return money / h.ConsumptionPrice / (1 + float64(s.Status.Children)/3)
}

// brokenConstraint names the first constraint of section 3.1 that a plan breaks.
func brokenConstraint(h *household, at prices, t int, s state, c choice, saved float64) string {
	now, a := s.Status, h.Allowance
	switch moves := c.Home != now.Home; {
	case spent(h, at, t, s, c, saved) < 1.01-1e-9:
		return "consumes below subsistence"
	case c.Try && (25+2*t > 40 || now.Children == 3):
		return "tries for a child too late or too often"
	case s.Savings < 0 && (moves || saved < s.Savings):
		return "moves or borrows more with a mortgage"
	case saved < 0 && !c.Home.Owned:
		return "borrows as a renter"
	case s.Savings >= 0 && saved < -(1-h.DownPayment)*at.of(c.Home):
		return "skips the down payment"
	case now.Claimed && (c.Claim || moves && a.BansMoving):
		return "claims twice or sells a subsidised home"
	case c.Claim && (a.Size == 0 || 25+2*t > a.LastAge || int(now.Children) < a.AlreadyBorn):
		return "claims without being eligible"
	case c.Claim && (!moves || !c.Home.Owned || a.LargeOnly && !c.Home.Large):
		return "claims without buying a home that qualifies"
	case h.old && (c.Try || c.Claim || saved < 0 || !h.OldMayBuy && moves && c.Home.Owned):
		return "is old and acts young"
	}
	return ""
}

type wholePlan struct {
	choice choice
	saved  float64
}

// tree values every conceivable plan by recursion through the whole tree.
func tree(h *household, t int, s state) (best float64, values map[wholePlan]float64) {
	if t == h.periods {
		return h.terminal(tinyPrices, s), nil
	}
	valueOf := func(c choice, saved, consumption float64) float64 {
		u := (math.Pow(consumption-h.UtilityShift, 1-h.GammaLow) - 1) / (1 - h.GammaLow) * h.taste(s.Type, s.Status)
		for born, birthProbability := range pick(c.Try, []float64{miscarriage[t], 1 - miscarriage[t]}, []float64{1}) {
			for jobs, jobProbability := range []float64{0.91 * 0.91, 0.09 * 0.91, 0.91 * 0.09, 0.09 * 0.09} {
				next := status{s.Status.Children + int8(born), c.Home, s.Status.Claimed || c.Claim}
				later, _ := tree(h, t+1, state{Status: next, Type: s.Type, Shock: jobs, Savings: saved})
				u += h.Beta * birthProbability * jobProbability * later
			}
		}
		return u
	}
	best, values = math.Inf(-1), map[wholePlan]float64{}
	ordinary := false
	for i := range 4 * len(homes) {
		for _, saved := range h.grid {
			if c := (choice{i&1 != 0, homes[i/4], i&2 != 0}); brokenConstraint(h, tinyPrices, t, s, c, saved) == "" {
				v := valueOf(c, saved, spent(h, tinyPrices, t, s, c, saved))
				best, values[wholePlan{c, saved}], ordinary = max(best, v), v, ordinary || !c.Claim
			}
		}
	}
	if !ordinary { // nobody is made to take the allowance
		stay := wholePlan{choice{Home: s.Status.Home}, min(s.Savings, 0)}
		values[stay] = valueOf(stay.choice, stay.saved, 1.01)
		best = max(best, values[stay])
	}
	return best, values
}

func TestTinyCaseEqualsEnumeration(t *testing.T) {
	for i, p := range tinyReadings() {
		h, sol := tiny(t, p)
		for k, s := range h.statuses {
			for _, savings := range h.grid[count(!s.Home.Owned):] {
				at := state{Status: s, Type: 2 + k%2, Shock: (i + k) % jobStates, Savings: savings}
				want, values := tree(h, 0, at)
				got, d := testenv.Must(sol.Value(0, at)), testenv.Must(sol.Decide(0, at))
				if chosen, allowed := values[wholePlan{d.Choice, d.Saved}]; !(math.Abs(got-want) < 1e-10) || !allowed || chosen != want {
					t.Fatalf("reading %d, %+v: value %v by %+v, which enumeration values at %v against its best, %v", i, at, got, d, chosen, want)
				}
			}
		}
	}
}

// randomEconomy has the allowance, with its conditions and the credit market drawn at random.
func randomEconomy(seed int) Params {
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	p := Defaults().WithReading([]string{"literal", "calibrated", "printed"}[seed%3])
	p.PricePoints, p.SavingsPoints, p.Runs = 2, 11, 4
	if seed >= 3 {
		p.Interest, p.DownPayment = 0.08*random.Float64(), 0.1+0.6*random.Float64()
		p.Allowance = Allowance{2000 + 15000*random.Float64(), 1 + random.IntN(3), random.IntN(3), 29 + random.IntN(15),
			random.Float64(), 1 + random.Float64(), seed%2 == 0, seed%4 < 2}
	}
	return economyOf(p, "allowance")
}

func TestSimulatedHouseholdsKeepEveryConstraint(t *testing.T) {
	var decisions, stranded, claims, loans atomic.Int64
	for seed := range 7 {
		var broken atomic.Value
		testenv.Must(testenv.Must(solveMarket(t.Context(), randomEconomy(seed))).simulate(t.Context(), [2]float64{0.03, 0.04}, func(h *household, at prices, d decision) {
			decisions.Add(1)
			claims.Add(int64(count(d.Choice.Claim)))
			loans.Add(int64(count(d.Saved < 0 && d.Savings >= 0)))
			constraint := brokenConstraint(h, at, d.Age, d.DiscreteState, d.Choice, d.Saved)
			if !d.Feasible {
				stranded.Add(1)
				constraint = ""
				for _, c := range h.choices(d.Age, d.Status) {
					for _, saved := range h.grid {
						constraint = pick(!c.Claim && brokenConstraint(h, at, d.Age, d.DiscreteState, c, saved) == "", "has a feasible plan but takes none", constraint)
					}
				}
			} else if !(math.Abs(d.Consumption-spent(h, at, d.Age, d.DiscreteState, d.Choice, d.Saved)) < 1e-9) {
				constraint = "breaks its budget"
			}
			if constraint != "" {
				broken.Store(fmt.Sprintf("%+v %s", d, constraint))
			}
		}))
		if broken.Load() != nil {
			t.Errorf("seed %d: %v", seed, broken.Load())
		}
	}
	if claims.Load() == 0 || loans.Load() == 0 {
		t.Errorf("%d claims and %d new mortgages leave the constraints untested", claims.Load(), loans.Load())
	}
	t.Logf("%d of %d decisions had no feasible choice", stranded.Load(), decisions.Load())
}

func TestOptionalAllowanceLowersNoValue(t *testing.T) {
	for seed := range 12 {
		with := randomEconomy(seed)
		without := with
		without.Allowance = Allowance{}
		at := []prices{{350, 250}, {200, 50}, {300, 100}, {700, 150}, {400, 300}}[seed%5]
		offered, plain := newHousehold(with, education(seed%4), false), newHousehold(without, education(seed%4), false)
		after := testenv.Must(lifecycle.SolveDiscrete(t.Context(), offered.model(at), lifecycle.DiscreteSettings{}))
		before := testenv.Must(lifecycle.SolveDiscrete(t.Context(), plain.model(at), lifecycle.DiscreteSettings{}))
		gains, losses := 0, 0
		for _, s := range plain.statuses {
			for _, savings := range plain.grid {
				for i := range periods * jobStates * len(desiredShares) {
					period, state := i/16, state{Status: s, Type: i & 3, Shock: i >> 2 & 3, Savings: savings}
					gain := testenv.Must(after.Value(period, state)) - testenv.Must(before.Value(period, state))
					gains += count(gain > 1e-9)
					if !(gain > -1e-9) {
						losses++
						if losses == 1 {
							t.Errorf("seed %d at %v: %+v loses %v in period %d", seed, at, state, -gain, period)
						}
					}
				}
			}
		}
		if gains == 0 || losses > 0 {
			t.Errorf("seed %d: the allowance helps in %d states and harms in %d", seed, gains, losses)
		}
	}
}
