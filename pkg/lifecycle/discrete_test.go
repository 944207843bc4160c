package lifecycle

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/run"
)

type intModel = DiscreteModel[int, int]

// randomDiscrete has choices that share incomes and weights or not, limits that
// depend on savings, shocks that persist or not, and states with no feasible plan.
func randomDiscrete(seed uint64) intModel {
	random := rand.New(rand.NewPCG(seed, 0))
	const statuses, choices = 3, 5
	noise := make([]float64, 997)
	for i := range noise {
		noise[i] = random.Float64()
	}
	at := func(keys ...int) float64 {
		h := 0
		for _, key := range keys {
			h = (h*31 + key + 7) % len(noise)
		}
		return noise[h]
	}
	grid := []float64{-2}
	for range 3 + random.IntN(6) {
		grid = append(grid, grid[len(grid)-1]+0.2+random.Float64())
	}
	stay := random.Float64()
	m := intModel{
		Ages: Ages{30, 33}, Discount: 0.9, Statuses: []int{0, 1, 2}, Types: 2, Savings: grid, Return: 1.05, MinConsumption: 0.2,
		ShockChances: [][]float64{{0.5, 0.3, 0.2}, {0.5, 0.3, 0.2}, {0, 1 - stay, stay}},
		Choices:      func(age, s int) []int { return []int{0, 1, 2, 3, 4}[:choices-(age+s)%3] },
		Next: func(age, s, c int) []DiscreteOutcome[int] {
			return []DiscreteOutcome[int]{{c % statuses, at(1, age, c)}, {s, 1 - at(1, age, c)}}
		},
		Income: func(age, s, c, shock int) float64 { return 3 * at(2, age, s, c%2, shock) },
		Cost:   func(age, s, c int) float64 { return 2*at(3, age, s, c) - 0.5 },
		Limit: func(_, s, c int, savings float64) float64 {
			if savings < 0 {
				return []float64{savings, math.Inf(1)}[c%3/2]
			}
			return -2 * at(4, s, c)
		},
		Optional: func(_, _, c int) bool { return c == 3 },
		Price:    func(age, s int) float64 { return 0.5 + at(5, age, s) },
		Curve:    DiscreteCRRA(0.5+2*random.Float64(), 0.1),
		Weight:   func(_, kind, s, c int) float64 { return 0.2 + at(6, kind, s, c/4) },
		Bonus:    func(age, kind, s, c int) float64 { return at(7, age, kind, s, c) },
		Terminal: func(s DiscreteState[int]) float64 {
			return math.Sin(2*s.Savings) + s.Savings*at(8, s.Status, s.Type, s.Shock)
		},
	}
	if seed%2 == 0 {
		m.Fallback = func(int, int, float64) (int, float64) { return 1, grid[1] }
	}
	return m
}

// enumerated applies the definition of the problem to every plan.
type enumerated struct {
	intModel
	known map[[2]any]float64
}

func (m enumerated) worth(age int, s DiscreteState[int], c int, saved, consumption float64) float64 {
	total := m.Weight(age, s.Type, s.Status, c)*m.Curve(consumption) + m.Bonus(age, s.Type, s.Status, c)
	for _, next := range m.Next(age, s.Status, c) {
		for shock, probability := range m.ShockChances[s.Shock] {
			if probability > 0 {
				total += m.Discount * next.Chance * probability * m.value(age+1, DiscreteState[int]{next.Status, s.Type, shock, saved})
			}
		}
	}
	return total
}

func (m enumerated) value(age int, s DiscreteState[int]) float64 {
	if age > m.Ages.Last {
		return m.Terminal(s)
	}
	if v, found := m.known[[2]any{age, s}]; found {
		return v
	}
	best, feasible := math.Inf(-1), false
	for _, c := range m.Choices(age, s.Status) {
		for _, saved := range m.Savings {
			consumption := (m.Income(age, s.Status, c, s.Shock) + m.Return*s.Savings - m.Cost(age, s.Status, c) - saved) / m.Price(age, s.Status)
			if saved >= m.Limit(age, s.Status, c, s.Savings) && consumption >= m.MinConsumption {
				best, feasible = max(best, m.worth(age, s, c, saved, consumption)), feasible || !m.Optional(age, s.Status, c)
			}
		}
	}
	if !feasible && m.Fallback != nil {
		c, saved := m.Fallback(age, s.Status, s.Savings)
		best = max(best, m.worth(age, s, c, saved, m.MinConsumption))
	}
	m.known[[2]any{age, s}] = best
	return best
}

func solvedDiscrete[S, C comparable](t *testing.T, m DiscreteModel[S, C], settings DiscreteSettings) *DiscreteSolution[S, C] {
	t.Helper()
	sol, err := SolveDiscrete(t.Context(), m, settings)
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

func TestDiscreteEqualsEnumeration(t *testing.T) {
	doomed, stranded := 0, 0
	for seed := range uint64(12) {
		m, settings := randomDiscrete(seed), DiscreteSettings{Exhaustive: seed >= 10}
		if settings.Exhaustive {
			m.Curve = func(c float64) float64 { return math.Sin(3*c) + c/2 }
		}
		sol, brute := solvedDiscrete(t, m, settings), enumerated{m, map[[2]any]float64{}}
		for age := m.Ages.First; age <= m.Ages.Last; age++ {
			for i := range sol.size() {
				s := sol.State(sol.pointOf(i))
				got, _ := sol.Value(age, s)
				want := brute.value(age, s)
				d, err := sol.Decide(age, s)
				switch {
				case math.IsInf(want, -1):
					doomed++
					if got != want || err == nil {
						t.Fatalf("seed %d, age %d, %+v: value %v and error %v in a state with no way out", seed, age, s, got, err)
					}
				case err != nil || !(math.Abs(got-want) < 1e-9) || !(math.Abs(brute.worth(age, s, d.Choice, d.Saved, d.Consumption)-want) < 1e-9):
					t.Fatalf("seed %d, age %d, %+v: value %v by %+v (%v), want %v", seed, age, s, got, d, err, want)
				case !d.Feasible:
					stranded++
				}
			}
		}
	}
	if doomed == 0 || stranded == 0 {
		t.Errorf("the random models had %d doomed and %d stranded states; both kinds must be tested", doomed, stranded)
	}
}

func TestDiscretePropagationAgreesWithValuesAndSimulation(t *testing.T) {
	m := randomDiscrete(4)
	sol := solvedDiscrete(t, m, DiscreteSettings{FirstValuesOnly: true})
	start := DiscretePopulation[int]{{DiscreteState[int]{0, 0, 0, m.Savings[2]}, 0.3}, {DiscreteState[int]{2, 1, 2, m.Savings[0]}, 0.7}}
	var expected, realised, meanSaved, atBottom float64
	end, err := sol.Propagate(t.Context(), start, func(d DiscreteDecision[int, int], share float64) {
		realised += share * math.Pow(m.Discount, float64(d.Age-30)) * d.Utility
		meanSaved += share * d.Saved / 4
		if d.Saved == m.Savings[0] {
			atBottom += 100 * share / 4
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, group := range end {
		realised += group.Share * math.Pow(m.Discount, 4) * m.Terminal(group.DiscreteState)
	}
	for _, group := range start {
		v, _ := sol.Value(30, group.DiscreteState)
		expected += group.Share * v
	}
	if !(math.Abs(realised-expected) < 1e-10) {
		t.Errorf("the population realises %v and expects %v", realised, expected)
	}
	var saved [2][]float64
	for i, workers := range []int{1, 3} {
		panel, err := sol.Simulate(run.WithWorkers(t.Context(), workers), start, 20000)
		if err != nil {
			t.Fatal(err)
		}
		saved[i], _ = panel.Numbers("saved")
	}
	mean := 0.0
	for _, a := range saved[0] {
		mean += a / float64(len(saved[0]))
	}
	if !slices.Equal(saved[0], saved[1]) || !(math.Abs(mean-meanSaved) < 0.02) {
		t.Errorf("simulated savings average %v against the exact %v, or depend on the workers", mean, meanSaved)
	}
	report, err := sol.Accuracy(t.Context(), start)
	if err != nil {
		t.Fatal(err)
	}
	if share, _ := report.Value("at_bottom_pct", "value"); !(share > 0 && math.Abs(share-atBottom) < 1e-9) {
		t.Errorf("%v%% of decisions are reported at the bottom of the grid, and %v%% are", share, atBottom)
	}
}

func TestDiscreteNamesMistakes(t *testing.T) {
	nan := math.NaN()
	for want, spoil := range map[string]func(*intModel){
		"no Statuses":           func(m *intModel) { m.Statuses = nil },
		"twice":                 func(m *intModel) { m.Statuses = []int{0, 1, 2, 1} },
		"not in Statuses":       func(m *intModel) { m.Statuses = []int{0, 1} },
		"Ages":                  func(m *intModel) { m.Ages.Last = 2 },
		"Discount":              func(m *intModel) { m.Discount = nan },
		"Return":                func(m *intModel) { m.Return = 0 },
		"Savings":               func(m *intModel) { m.Savings = []float64{1, 0} },
		"row 0 of ShockChances": func(m *intModel) { m.ShockChances = [][]float64{{0.5}} },
		"too many":              func(m *intModel) { m.Types = 1 << 30 },
		"Exhaustive":            func(m *intModel) { m.Curve = func(c float64) float64 { return c * c } },
		"MinConsumption":        func(m *intModel) { m.MinConsumption = 0 },
		"age 33: status":        func(m *intModel) { m.Cost = func(int, int, int) float64 { return nan } },
		"Weight":                func(m *intModel) { m.Weight = func(int, int, int, int) float64 { return -1 } },
		"Terminal":              func(m *intModel) { m.Terminal = func(DiscreteState[int]) float64 { return nan } },
		"sum to 0":              func(m *intModel) { m.Next = func(int, int, int) []DiscreteOutcome[int] { return nil } },
		"not on the grid":       func(m *intModel) { m.Fallback = func(int, int, float64) (int, float64) { return 0, 99 } },
		"code failed":           func(m *intModel) { m.Price = func(_, s int) float64 { return []float64{1}[s] } },
	} {
		m := randomDiscrete(2)
		spoil(&m)
		if _, err := SolveDiscrete(t.Context(), m, DiscreteSettings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %q, got %v", want, err)
		}
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := SolveDiscrete(stopped, randomDiscrete(2), DiscreteSettings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled solve returned %v", err)
	}
}

func TestDiscreteCRRAEqualsItsFormula(t *testing.T) {
	for _, gamma := range []float64{0, 0.5, 0.995, 1.02, 1.414, 3, 6, 10} {
		curve := DiscreteCRRA(gamma, 1)
		for c := 1.001; c < 1e12; c *= 1.037 {
			want := (math.Pow(c-1, 1-gamma) - 1) / (1 - gamma)
			if got := curve(c); !(math.Abs(got-want) <= 1e-12*(1+math.Abs(want))) {
				t.Fatalf("gamma %v at %v: %v, want %v", gamma, c, got, want)
			}
		}
	}
	if got := DiscreteCRRA(1, 0)(math.E); got != 1 {
		t.Errorf("log utility of e is %v", got)
	}
}

func TestDiscreteMarketFindsNearestPrices(t *testing.T) {
	market, err := NewDiscreteMarket([][]float64{{1, 2, 3, 4}, {10, 20}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	points := market.Points()
	got, err := market.Clear(func(point int, excess []float64) { excess[0], excess[1] = 2.75-points[point][0], 50-points[point][1] })
	if err != nil || !slices.Equal(got.Prices, []float64{3, 20}) || !slices.Equal(got.Excess, []float64{-0.25, 30}) || !slices.Equal(got.AtEdge, []bool{false, true}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := market.Clear(func(_ int, excess []float64) { excess[0] = math.NaN() }); err == nil {
		t.Error("NaN excess demand was accepted")
	}
}
