package liliuyao

import (
	"context"
	"math"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

var solvedDefaults = sync.OnceValue(func() *Solution { return testenv.Must(Solve(context.Background(), Defaults())) })

// The expected values come from a separate program on the paper's grid.
func checkDecisions(t *testing.T, sol *Solution) {
	p := sol.params
	testenv.Near(t, "price index", p.bundle().Price(p.Rent()*100), 1.395809, 1e-6)
	for _, want := range []struct {
		age                  int
		wealth, owned        float64
		choice               string
		consumption, ownedTo float64
	}{{30, 1, 0, "rent", 0.696, 0}, {45, 4, 0, "buy", 0.822, 2.64}, {45, 4, 3, "stay", 0.827, 3}, {99, 3, 0, "rent", 1.9633, 0}} {
		d := testenv.Must(sol.Rules.Decide(lifecycle.State{Age: want.age, Cash: want.wealth, Stock: want.owned, Level: 100}))
		if d.Choice != want.choice {
			t.Errorf("%v; want %s", d, want.choice)
		}
		if d.Choice == "rent" {
			d.Consumption *= 1 - p.RentShare(100)
		}
		testenv.Near(t, "consumption", d.Consumption, want.consumption, 0.01*want.consumption)
		testenv.Near(t, "house", d.Stock, want.ownedTo, 0.03*want.ownedTo)
	}
}

func TestDecisionsMatchASeparateProgram(t *testing.T) {
	sol := solvedDefaults()
	checkDecisions(t, sol)
	young := testenv.Must(sol.Simulate(t.Context(), 9000)).Where("year", 1989).Between("age", 30, 39).MeanBy("year")
	testenv.Near(t, "ownership of the young in 1989", testenv.Must(young.Value(1989, "owns")), 0.874, 0.015)
	testenv.Near(t, "mean Euler error", testenv.Must(testenv.Must(sol.Accuracy(t.Context())).Value("euler_mean", "value")), -4.3, 0.2)
}

func TestLongOwnershipHoldsOnAGridTwiceAsFine(t *testing.T) {
	testenv.Long(t)
	p := Defaults()
	owners := testenv.Must(testenv.Must(Table(t.Context(), p, "life_cycle")).Numbers("owns"))
	p.Grid = Grid{2 * p.Grid.Wealth, 2 * p.Grid.House, 2 * p.Grid.Price}
	finer := testenv.Must(testenv.Must(Table(t.Context(), p, "life_cycle")).Numbers("owns"))
	testenv.Near(t, "largest change at any age and in any group, in points", floats.Distance(owners, finer, math.Inf(1)), 0, 0.5)
}

// A taste for owning scales an owner's whole consumption, so at the last age, with no bequest, it scales the value.
func TestATasteForOwningIsAShareOfConsumption(t *testing.T) {
	p := small()
	p.Bequest, p.RentalPremium = 0, 0.1
	value := func(taste float64) float64 {
		p.OwningTaste = taste
		return testenv.Must(testenv.Must(Solve(t.Context(), p)).Rules.Value(lifecycle.State{Age: lastAge - 1, Cash: 2, Level: 100}))
	}
	testenv.Near(t, "consumption equivalent", math.Pow(value(0.5)/value(0.25), 1/(1-p.Gamma)), 1.5/1.25, 1e-6)
}

func TestStudyThePapersGrid(t *testing.T) {
	testenv.Study(t)
	p := Defaults()
	p.Grid = Grid{160, 80, 80}
	sol := testenv.Must(Solve(t.Context(), p))
	checkDecisions(t, sol)
	t.Log(testenv.Must(sol.Accuracy(t.Context())))
	if testenv.Must(testenv.Must(sol.Accuracy(t.Context())).Value("euler_mean", "value")) > -4.5 {
		t.Error("the mean Euler error is above -4.5")
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, grid := range []Grid{{60, 40, 9}, Defaults().Grid, {160, 80, 80}} {
		p := Defaults()
		p.Grid = grid
		b.Run(grid.String(), func(b *testing.B) {
			for b.Loop() {
				testenv.Must(Solve(b.Context(), p))
			}
		})
	}
}

func BenchmarkSimulate(b *testing.B) {
	sol := solvedDefaults()
	for b.Loop() {
		testenv.Must(sol.Simulate(b.Context(), 30_000))
	}
}
