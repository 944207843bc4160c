package gobillon

import (
	"math"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// renters1992 is the number of private renters that the housing survey stands for.
const renters1992 = 3_342_844

// population is a set of weighted households.
type population struct {
	size int
	// member fills in household i and returns how many it stands for.
	member func(i int, random *rand.Rand, h *household) (weight float64)
}

// profile is the family life and work of one age bracket.
type profile struct {
	couple, spouseWorks, divorcedIfSingle, hadJob float64
	children                                      [2]float64 // Poisson means for singles and couples
	birth                                         float64    // probability of each of two births to a couple
	diplomas                                      []float64
}

// The age shares are Table 11's, and the profiles average to Table 1's means.
// How they vary with age is assumed, and the remaining shares are stand-ins.
var (
	ageShares = []float64{0.2717, 0.1566, 0.1218, 0.1760, 0.2739}
	profiles  = [ageBrackets]profile{
		{0.58, 0.68, 0.08, 0.88, [2]float64{0.08, 0.48}, 0.43, youngDiplomas},
		{0.68, 0.64, 0.32, 0.93, [2]float64{0.30, 1.18}, 0.395, youngDiplomas},
		{0.68, 0.62, 0.50, 0.93, [2]float64{0.50, 1.55}, 0.21, youngDiplomas},
		{0.65, 0.60, 0.65, 0.90, [2]float64{0.40, 1.22}, 0.06, []float64{0.30, 0.14, 0.07, 0.11, 0.30, 0.08}},
		{0.48, 0.28, 0.365, 0.39, [2]float64{0.03, 0.16}, 0, []float64{0.62, 0.07, 0.02, 0.07, 0.15, 0.07}},
	}
	youngDiplomas  = []float64{0.20, 0.17, 0.12, 0.14, 0.30, 0.07}
	townShares     = []float64{0.16, 0.14, 0.13, 0.35, 0.22}
	detachedByTown = []float64{0.75, 0.50, 0.30, 0.20, 0.085}
	builtShares    = []float64{0.48, 0.30, 0.09, 0.13}
	roomShares     = [2][]float64{{0.22, 0.33, 0.26, 0.13, 0.04, 0.02}, {0.04, 0.18, 0.32, 0.27, 0.13, 0.06}}
)

func syntheticPopulation(size int) population {
	return population{size, func(i int, random *rand.Rand, h *household) float64 {
		// Steps of the golden ratio give each age its share, with almost no sampling error.
		_, position := math.Modf((float64(i) + 0.5) * (math.Phi - 1))
		h.drawAt(numeric.Pick(ageShares, position), random)
		return renters1992 / float64(size)
	}}
}

func (h *household) drawAt(bracket int, random *rand.Rand) {
	bernoulli := func(p float64) float64 { return indicator(random.Float64() < p) }
	pick := func(shares []float64) float64 { return float64(numeric.Pick(shares, random.Float64())) }
	usual := &profiles[bracket]

	h[age] = ageLimits[bracket] + math.Floor(random.Float64()*(ageLimits[bracket+1]-ageLimits[bracket]))
	h[diploma] = pick(usual.diplomas)
	h[couple] = bernoulli(usual.couple)
	h[spouseWorks] = h[couple] * bernoulli(usual.spouseWorks)
	h[divorced] = (1 - h[couple]) * bernoulli(usual.divorcedIfSingle)
	h[births] = h[couple] * (bernoulli(usual.birth) + bernoulli(usual.birth))
	h[children] = 0
	for wait := random.ExpFloat64(); wait < usual.children[int(h[couple])]; wait += random.ExpFloat64() {
		h[children]++
	}
	h[hadJob] = bernoulli(usual.hadJob)
	h[civilServant] = h[hadJob] * bernoulli(0.106)
	h[foreigner], h[secondaryHome], h[landlord] = bernoulli(0.08), bernoulli(0.06), bernoulli(0.06)

	h[town] = pick(townShares)
	h[detachedHouse] = bernoulli(detachedByTown[int(h[town])])
	h[rooms] = 1 + pick(roomShares[int(h[couple])])
	h[built] = pick(builtShares)
	h[vacancyRate] = max(0.07465+0.02814*random.NormFloat64(), 0)
	h[renterShare] = min(max(0.45+0.15*random.NormFloat64(), 0.05), 0.90)
	h[socioIndex] = -0.018 + 0.518*indicator(h[town] == paris) + 0.356*random.NormFloat64()
}
