package optimize

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/sobol"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	maxPopulation = 1 << 20
	searchStream  = -7001 // keeps a search's draws apart from the model's
)

// Evolution is Storn and Price's differential evolution, a global search within
// finite bounds. Each generation is evaluated as one batch. It closes in slowly,
// so follow it with a local method.
type Evolution struct {
	Population int     // 10 for each parameter, and at least 20, unless set
	Iterations int     // generations, at most; 300 unless set
	Tolerance  float64 // the final spread of the population, as a share of each parameter's size or of the loss; 1e-4 unless set
}

func (Evolution) String() string { return "differential evolution" }

func (m Evolution) check(p *Problem) error {
	if m.Population != 0 && (m.Population < 5 || m.Population > maxPopulation) {
		return fmt.Errorf("the Population is %d, but must be from 5 to %d", m.Population, maxPopulation)
	}
	return cmp.Or(needBox(p), checkLimits(m.Iterations, m.Tolerance))
}

func needBox(p *Problem) error {
	for j, name := range p.Names {
		if !finite.Is(p.Upper[j] - p.Lower[j]) {
			return fmt.Errorf("a global search needs finite bounds, but those of %s are [%g, %g]", name, p.Lower[j], p.Upper[j])
		}
	}
	return nil
}

func (m Evolution) improve(s *search) string {
	limit, tolerance := cmp.Or(m.Iterations, 300), cmp.Or(m.Tolerance, 1e-4)
	population := s.initialPopulation(cmp.Or(m.Population, max(10*len(s.x), 20)))
	for generation := 0; s.continues(generation, limit); generation++ {
		random := numeric.Stream(work.Seed(s.ctx), searchStream, generation)
		trials := make([][]float64, len(population))
		for i := range trials {
			trials[i] = s.trialVector(population, i, random)
		}
		for i, trial := range s.vertices(trials, true) {
			if trial.loss <= population[i].loss {
				population[i] = trial
			}
		}
		slices.SortStableFunc(population, byLoss)
		best, worst := population[0].loss, population[len(population)-1].loss
		// Equal losses all over the box are a plateau, not a minimum.
		if spread := s.spread(population); spread <= tolerance || worst-best <= tolerance*tolerance*math.Abs(best) && spread <= math.Sqrt(tolerance) {
			return ""
		}
	}
	return fmt.Sprintf("the population was still spread out after %d generations; raise its Iterations, or follow it with a local method such as Simplex", limit)
}

// initialPopulation evaluates the best point so far and a Sobol design, and sorts them.
func (s *search) initialPopulation(count int) []vertex {
	points := s.design(sobol.Points, count-1)
	if s.saved(points[:min(1, len(points))]) > 0 { // both designs begin with this point
		// A search that was saved with the first release's design goes on with it.
		if earlier := s.design(sobol.DrawnPoints, count-1); s.saved(earlier) > s.saved(points) {
			points = earlier
		}
	}
	population := []vertex{{s.x, s.loss}}
	population = append(population, s.vertices(points, true)...)
	slices.SortStableFunc(population, byLoss)
	return population
}

// design spreads points over the bounds.
func (s *search) design(sequence sobol.Sequence, count int) [][]float64 {
	points := sequence(count, len(s.x), work.Seed(s.ctx))
	for _, x := range points {
		for j := range x {
			x[j] = s.Lower[j] + x[j]*(s.Upper[j]-s.Lower[j])
		}
		s.clip(x)
	}
	return points
}

// saved counts the points whose loss is in the checkpoint.
func (s *search) saved(points [][]float64) int {
	return work.CountSaved(s.ctx, s.identity+" loss", points)
}

// trialVector crosses member i of a sorted population with a member from its
// better half, moved by the difference of two others.
func (s *search) trialVector(population []vertex, i int, random *rand.Rand) []float64 {
	chosen := []int{i}
	for _, among := range []int{(len(population) + 1) / 2, len(population), len(population)} {
		k := random.IntN(among)
		for slices.Contains(chosen, k) {
			k = random.IntN(among)
		}
		chosen = append(chosen, k)
	}
	base, a, b := population[chosen[1]].x, population[chosen[2]].x, population[chosen[3]].x
	// High crossover follows valleys; low crossover hops between minima along an axis.
	weight, crossover := 0.4+0.5*random.Float64(), []float64{0.2, 0.9, 0.9}[random.IntN(3)]
	child, always := slices.Clone(population[i].x), random.IntN(len(base))
	for j := range child {
		if j != always && random.Float64() > crossover {
			continue
		}
		child[j] = base[j] + weight*(a[j]-b[j])
		if edge := min(max(child[j], s.Lower[j]), s.Upper[j]); edge != child[j] {
			child[j] = (base[j] + edge) / 2
		}
	}
	return child
}
