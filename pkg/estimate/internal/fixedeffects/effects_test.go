package fixedeffects

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// network is a design: it gives row i's level in each set.
type network func(random *rand.Rand, i, rows int) []int

var networks = map[string]network{
	"chain": func(_ *rand.Rand, i, _ int) []int { return []int{i / 3, i/3 + i%3/2} },
	"local moves": func(random *rand.Rand, i, _ int) []int {
		return []int{i / 4, i/20 + random.IntN(3), i % 4}
	},
	"grid of towns": func(random *rand.Rand, i, rows int) []int {
		side := int(math.Sqrt(float64(rows) / 8))
		return []int{i / 4, i/8 + []int{0, 1, side}[random.IntN(3)]}
	},
	"movers": func(random *rand.Rand, i, rows int) []int {
		firm := i / 50
		if random.IntN(20) == 0 {
			firm = random.IntN(rows/50 + 1)
		}
		return []int{i / 5, firm, i%5 + i/5%7}
	},
	"trade": func(random *rand.Rand, _, rows int) []int {
		countries := int(math.Sqrt(float64(rows) / 10))
		from, to, year := random.IntN(countries), random.IntN(countries), random.IntN(20)
		return []int{from*countries + to, 20*from + year, 20*to + year}
	},
	"age, period, cohort": func(random *rand.Rand, _, rows int) []int {
		age, period := random.IntN(rows/20+2), random.IntN(12)
		return []int{age, period, period - age}
	},
	"three at random": func(random *rand.Rand, _, rows int) []int {
		return []int{random.IntN(rows / 4), random.IntN(rows / 4), random.IntN(rows / 5)}
	},
	"five at random": func(random *rand.Rand, _, rows int) []int {
		a, b := random.IntN(rows/5), random.IntN(rows/8)
		return []int{a, b, random.IntN(4), a + b, a%3 + 3*random.IntN(2)}
	},
}

func (n network) draw(seed uint64, rows int) (sets []inference.Groups, weights, column []float64) {
	random := numeric.Stream(seed)
	var levels [][]int
	for i := range rows {
		row := n(random, i, rows)
		if levels == nil {
			levels = make([][]int, len(row))
		}
		for k, level := range row {
			levels[k] = append(levels[k], level)
		}
		weights = append(weights, math.Exp(2*random.NormFloat64()))
		column = append(column, random.NormFloat64()+0.1*float64(row[1]))
	}
	for _, of := range levels {
		sets = append(sets, inference.GroupBy(of))
	}
	return sets, weights, column
}

func TestRanksAndResidualsAreThoseOfTheDummies(t *testing.T) {
	for name, n := range networks {
		for seed := range uint64(6) {
			rows := 40 + 25*int(seed)
			sets, weights, column := n.draw(seed, rows)
			offsets, levels := offsetsOf(sets)
			dummies, target := mat.NewDense(rows, levels, nil), mat.NewVecDense(rows, nil)
			for i, w := range weights {
				target.SetVec(i, math.Sqrt(w)*column[i])
				for k, set := range sets {
					dummies.Set(i, offsets[k]+set.Of[i], math.Sqrt(w))
				}
			}
			var svd mat.SVD
			if !svd.Factorize(dummies, mat.SVDThin) {
				t.Fatal("no decomposition")
			}
			want := svd.Rank(1e-11)
			numeric.Stream(seed).Shuffle(len(sets), reflect.Swapper(sets))
			if got, exact := Rank(sets); got != want || !exact || pairwiseBound(sets) < want {
				t.Errorf("%s, seed %d: rank %d and bound %d, want %d", name, seed, got, pairwiseBound(sets), want)
			}
			var effects, fitted mat.VecDense
			svd.SolveVecTo(&effects, target, want)
			fitted.MulVec(dummies, &effects)
			testenv.Must(New(sets, weights).Absorb(column))
			for i, w := range weights {
				if gap := math.Sqrt(w)*column[i] - (target.AtVec(i) - fitted.AtVec(i)); !(math.Abs(gap) < 1e-8) {
					t.Fatalf("%s, seed %d: row %d is off by %g", name, seed, i, gap)
				}
			}
		}
	}
}

// An iteration's cost is linear in the rows, so the whole is if their number holds still.
func TestIterationsHardlyGrowWithAThinNetwork(t *testing.T) {
	for _, name := range []string{"chain", "local moves", "grid of towns", "movers"} {
		var iterations []int
		for _, rows := range []int{2000, 32000} {
			sets, weights, column := networks[name].draw(1, rows)
			iterations = append(iterations, testenv.Must(New(sets, weights).Absorb(column)))
		}
		t.Log(name, iterations)
		if iterations[1] > 2*iterations[0] {
			t.Errorf("%s: 16 times the rows take %v iterations", name, iterations)
		}
	}
}

func TestEliminationGivesUpAtItsBudget(t *testing.T) {
	sets, _, _ := networks["trade"].draw(1, 500)
	if _, finished := eliminate(newIncidence(sets), 100); finished {
		t.Error("it went past its budget")
	}
}

func BenchmarkNetworks(b *testing.B) {
	for _, name := range []string{"chain", "local moves", "grid of towns", "movers", "trade"} {
		for _, rows := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprint(name, "/", rows), func(b *testing.B) {
				sets, weights, column := networks[name].draw(1, rows)
				for b.Loop() {
					if _, exact := Rank(sets); !exact {
						b.Error("the rank is only a bound")
					}
					b.ReportMetric(float64(testenv.Must(New(sets, weights).Absorb(slices.Clone(column)))), "iterations")
				}
			})
		}
	}
}
