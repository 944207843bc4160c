package liliuyao

import (
	"math"
	"sort"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// plain solves Appendix A by value iteration, sharing no code with the engine: it
// writes the paper's equations out, searches for consumption, and interpolates
// linearly in ((1−γ)v)^(1/(1−γ)), which it calls a level.
type plain struct {
	Params
	profiles             Profiles
	wealth, house, price []float64
	rent, buy, stay      [][][]float64 // levels by price, house (stay alone) and wealth
}

func bracket(grid []float64, x float64) (int, float64) {
	i := max(0, min(len(grid)-2, sort.SearchFloat64s(grid, x)-1))
	return i, (x - grid[i]) / (grid[i+1] - grid[i])
}

func raise(x, y float64) float64 { return math.Exp(y * math.Log(x)) }

func (m *plain) level(v float64) float64 { return raise((1-m.Gamma)*v, 1/(1-m.Gamma)) }
func (m *plain) value(l float64) float64 { return raise(max(l, 0), 1-m.Gamma) / (1 - m.Gamma) }

// utility is equation (2).
func (m *plain) utility(size, c, squareFeet float64) float64 {
	r := 1 - 1/m.Zeta
	return size * raise((1-m.Omega)*raise(c, r)+m.Omega*raise(squareFeet, r), (1-m.Gamma)/r) / (1 - m.Gamma)
}

// renting is the utility of spending split as in equation (10).
func (m *plain) renting(size, spending, price float64) float64 {
	goods := raise(1-m.Omega, m.Zeta)
	c := spending * goods / (goods + raise(m.Omega, m.Zeta)*raise(m.Rent()*price, 1-m.Zeta))
	return m.utility(size, c, (spending-c)/(m.Rent()*price))
}

func (m *plain) read(table [][][]float64, wealth, house, price float64) (level float64) {
	i, a := bracket(m.wealth, wealth)
	k, c := bracket(m.price, min(max(price, m.price[0]), m.price[len(m.price)-1]))
	j, b, rows := 0, 0.0, 1
	if len(table[0]) > 1 {
		j, b = bracket(m.house, house)
		if b < 0 || b > 1 {
			return 0
		}
		rows = 2
	}
	for dk, wk := range []float64{1 - c, c} {
		for dj, wj := range []float64{1 - b, b}[:rows] {
			row := table[k+dk][j+dj]
			level += wk * wj * (row[i] + a*(row[i+1]-row[i]))
		}
	}
	return level
}

// later is the level of what follows each saving, with a house worth h.
func (m *plain) later(age int, h, price float64) []float64 {
	t, levels := age-firstAge, make([]float64, len(m.wealth))
	for node := range 8 {
		z := func(bit int) float64 { return float64(node>>bit&1*2 - 1) }
		growth, income, gain := 1.0, m.Theta, 1+m.SigmaHouse*z(0)
		if age < retireAge {
			growth = math.Exp(m.profiles.LogIncome[t+1] - m.profiles.LogIncome[t] + m.SigmaPerm*(z(1)-m.SigmaPerm/2))
		}
		if age+1 < retireAge {
			income = math.Exp(m.SigmaTrans * (z(2) - m.SigmaTrans/2))
		}
		heirs, share := m.renting(raise(m.Bequest, m.Gamma), 1, price*gain), m.Beta*raise(growth, 1-m.Gamma)/8
		for i, saved := range m.wealth {
			q := max(m.Floor, (saved*(1+m.Rate)+h*(gain*(1-m.Phi)-(1-m.DownPayment)*(1+m.Rate)))/growth+income)
			v := heirs * raise(q, 1-m.Gamma)
			if m.rent != nil {
				move := max(m.read(m.rent, q, 0, price*gain), m.read(m.buy, q, 0, price*gain))
				free := max(move, m.read(m.stay, q, h*gain/growth, price*gain))
				dies, forced := m.profiles.Mortality[t+1], m.profiles.Moving[t+1]
				v = dies*v + (1-dies)*(forced*m.value(move)+(1-forced)*m.value(free))
			}
			levels[i] += share * v
		}
	}
	for i, v := range levels {
		levels[i] = m.level(v)
	}
	return levels
}

func (m *plain) best(cash float64, now func(float64) float64, later []float64) float64 {
	if cash <= 0 {
		return 0
	}
	total := func(c float64) float64 {
		i, a := bracket(m.wealth, cash-c)
		return now(c) + m.value(later[i]+a*(later[i+1]-later[i]))
	}
	c, most := cash, total(cash)
	for step := cash / 2; step > cash/200; step /= 2 {
		for _, try := range [2]float64{c - step, c + step} {
			if try > 0 && try < cash {
				if v := total(try); v > most {
					c, most = try, v
				}
			}
		}
	}
	return m.level(most)
}

func (m *plain) step(age int) {
	var rent, buy, stay [][][]float64
	size := raise(m.profiles.FamilySize[age-firstAge], m.Gamma)
	for _, price := range m.price {
		renter, buyer, later := make([]float64, len(m.wealth)), make([]float64, len(m.wealth)), m.later(age, 0, price)
		for i, q := range m.wealth {
			renter[i] = m.best(q, func(e float64) float64 { return m.renting(size, e, price) }, later)
		}
		var stayers [][]float64
		for _, h := range m.house {
			stayer, later := make([]float64, len(m.wealth)), m.later(age, h, price)
			owning := func(c float64) float64 { return m.utility(size, c, h/price) }
			for i, q := range m.wealth {
				stayer[i] = m.best(q-(m.DownPayment+m.Psi-m.Phi)*h, owning, later)
				buyer[i] = max(buyer[i], m.best(q-(m.DownPayment+m.Psi)*h, owning, later))
			}
			stayers = append(stayers, stayer)
		}
		rent, buy, stay = append(rent, [][]float64{renter}), append(buy, [][]float64{buyer}), append(stay, stayers)
	}
	m.rent, m.buy, m.stay = rent, buy, stay
}

// The life is cut to the years around retirement, to keep the search short.
func TestEngineAgreesWithPlainValueIteration(t *testing.T) {
	p, ages := Defaults(), lifecycle.Ages{First: 60, Last: 68}
	p.Phi = 0.04 // or nobody would buy for so few years
	model := testenv.Must(Model(p))
	model.Ages = ages
	sol := testenv.Must(SolveModel(t.Context(), p, model))
	m := &plain{Params: p, profiles: p.profiles(),
		wealth: numeric.LogGrid(0, 30, 36, 0.5), house: numeric.LogGrid(0.7, 14, 26, 0), price: numeric.LogGrid(50, 200, 7, 0)}
	for age := ages.Last; age >= ages.First; age-- {
		m.step(age)
	}
	states, agreed, gap, taken := 0.0, 0.0, 0.0, map[string]int{}
	for j := 4; j < 20; j++ {
		for i := 10; i < 30; i++ {
			s := lifecycle.State{Age: ages.First, Cash: m.wealth[i], Stock: m.house[j], Level: m.price[3]}
			choice, move := "rent", m.rent[3][0][i]
			if m.buy[3][0][i] > move {
				choice, move = "buy", m.buy[3][0][i]
			}
			if m.stay[3][j][i] > move {
				choice = "stay"
			}
			forced := m.profiles.Moving[ages.First-firstAge]
			want := m.level(forced*m.value(move) + (1-forced)*m.value(max(move, m.stay[3][j][i])))
			gap += math.Abs(m.level(testenv.Must(sol.Rules.Value(s)))/want - 1)
			states, agreed = states+1, agreed+oneIf(testenv.Must(sol.Rules.Decide(s)).Choice == choice)
			taken[choice]++
		}
	}
	testenv.Near(t, "mean gap in value, as consumption", gap/states, 0, 0.004)
	testenv.Near(t, "share of states with the same choice", agreed/states, 1, 0.06)
	if len(taken) < 3 {
		t.Errorf("the comparison covers only %v", taken)
	}
}
