package numeric_test

import (
	"math/rand/v2"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Sparse random chains have transient states and closed classes in any order.
// Running the chain from every start says whether there is one long run, and which.
func TestStationaryLawAgreesWithRunningTheChain(t *testing.T) {
	random, refused := rand.New(rand.NewPCG(1, 2)), 0
	for range 200 {
		n := 1 + random.IntN(6)
		chain := numeric.Chain{Values: make([]float64, n)}
		for i := range n {
			row := make([]float64, n)
			row[i] = 0.5 // no cycles
			row[random.IntN(n)] += 0.3
			row[[]int{i, random.IntN(n)}[random.IntN(2)]] += 0.2
			chain.Chances = append(chain.Chances, row)
		}
		law, unique, first := chain.Stationary(), true, longRun(chain, 0)
		for start := range n {
			for j, share := range longRun(chain, start) {
				unique = unique && share < first[j]+1e-6
				if law.Err() == nil {
					testenv.Near(t, "a long-run share", law.Chances[j], share, 1e-9)
				}
			}
		}
		if law.Err() != nil {
			refused++
			if unique {
				t.Errorf("%v was refused: %v", chain.Chances, law.Err())
			}
		}
	}
	if refused == 0 {
		t.Error("no chain had two closed classes")
	}
}

func longRun(chain numeric.Chain, start int) []float64 {
	now := make([]float64, len(chain.Values))
	now[start] = 1
	for range 3000 {
		next := make([]float64, len(now))
		for i, row := range chain.Chances {
			for j, probability := range row {
				next[j] += now[i] * probability
			}
		}
		now = next
	}
	return now
}
