package liliuyao

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

// entry is how couples start at 25. Their net worth over permanent income is lognormal,
// and the richest of them own a house of one value, or the most that they can hold.
type entry struct{ medianWealth, owners, house float64 }

// coupleType is a share of all couples, with its own preferences.
type coupleType struct {
	Params
	discount  float64 // in place of Beta, and not bound by its range
	neverOwns bool
	entry
	share float64
	lives int // simulated
}

func (c *coupleType) solve(ctx context.Context) (*Solution, error) {
	model, err := Model(c.Params)
	if err != nil {
		return nil, err
	}
	model.Discount = c.discount
	if c.neverOwns {
		model.Options = model.Options[:2] // without "buy"
	}
	return SolveModel(ctx, c.Params, model)
}

// surveyPrices are the mean prices of the three groups of states. They have no trend.
var surveyPrices = func() (prices [groupCount]float64) {
	for group := range prices {
		prices[group] = stat.Mean(groupPrices[group][1989-firstYear:], nil)
	}
	return prices
}()

// study follows the couples from 25 to 65. Their first wealth takes evenly spaced quantiles.
func (c *coupleType) study() Study {
	perGroup := (c.lives + groupCount - 1) / groupCount
	return Study{Households: c.lives, LastYear: 5 * scfBands, bandwidth: tieBandwidth, Start: func(i int, random *rand.Rand) Household {
		rank := (float64(i%perGroup) + 0.5) / float64(perGroup)
		h := Household{Age: firstAge, Price: surveyPrices[i/perGroup], Permanent: 1}
		h.Income = math.Exp(c.SigmaTrans * (random.NormFloat64() - c.SigmaTrans/2))
		h.NetWorth = c.medianWealth * math.Exp(distuv.UnitNormal.Quantile(rank))
		if 1-rank < c.owners {
			h.Owned = min(c.house, h.NetWorth/c.DownPayment)
		}
		return h
	}}
}

// histogram is mass on evenly spaced points of a compressed ratio. A ratio is split between
// the two points around it, so quantiles move continuously with it.
type histogram [200]float64

const histogramStart, histogramStep = -1.0, 0.04 // ratios from −0.3 to 130

func (h *histogram) add(ratio, weight float64) {
	place := min(max((compress(ratio)-histogramStart)/histogramStep, 0), float64(len(h)-2))
	below := int(place)
	h[below] += weight * (float64(below+1) - place)
	h[below+1] += weight * (place - float64(below))
}

// quantile spreads each point's mass over the step around it.
func (h *histogram) quantile(level float64) float64 {
	left := level * floats.Sum(h[:])
	for i, mass := range h {
		if mass > 0 && mass >= left {
			return expand(histogramStart + histogramStep*(float64(i)-0.5+left/mass))
		}
		left -= mass
	}
	return math.NaN()
}

// crossSection is the distribution of couples in each band of ages. Those of several types add up.
type crossSection struct {
	wealth, houses [scfBands]histogram // over income
	owners         [scfBands]float64
	offGrid        [len(gridNames)]float64
}

func (c *crossSection) observe(y *lifeYear) {
	if y.Age == firstAge {
		return
	}
	band := (y.Age - firstAge - 1) / 5
	c.wealth[band].add(y.NetWorth/y.Income, y.Weight)
	c.houses[band].add(y.House/y.Income, y.Weight*weightIf(y.Owns))
	c.owners[band] += y.Weight * oneIf(y.Owns)
	for grid, beyond := range y.offGrid {
		c.offGrid[grid] += y.Weight * oneIf(beyond)
	}
}

func (c *crossSection) addScaled(share float64, other *crossSection) {
	for band := range scfBands {
		floats.AddScaled(c.wealth[band][:], share, other.wealth[band][:])
		floats.AddScaled(c.houses[band][:], share, other.houses[band][:])
	}
	floats.AddScaled(c.owners[:], share, other.owners[:])
	floats.AddScaled(c.offGrid[:], share, other.offGrid[:])
}

// moments are in the order of a survey's, if each band has a mass of 1.
func (c *crossSection) moments() []float64 {
	values := make([]float64, len(scfMeasures)*scfBands)
	for band := range scfBands {
		values[ownership*scfBands+band] = c.owners[band]
		values[medianHouse*scfBands+band] = c.houses[band].quantile(scfQuantile[medianHouse])
		for _, k := range []int{medianWealth, lowerWealth, upperWealth} {
			values[k*scfBands+band] = c.wealth[band].quantile(scfQuantile[k])
		}
	}
	return values
}

// batches is how many equal parts a type's lives are simulated in. Their spread measures the noise.
const batches = 40

// simulatedType is a type's cross-section, and that of each batch.
type simulatedType struct {
	all     crossSection
	batches []*crossSection
}

// simulate takes the draws of the type's place in the list of types.
func (c *coupleType) simulate(ctx context.Context, place int) (*simulatedType, error) {
	sol, err := c.solve(ctx)
	if err != nil {
		return nil, err
	}
	study, seed, lives := c.study(), run.Seed(ctx), new(simulatedType)
	lives.batches, err = run.Map(ctx, batches, func(_ context.Context, batch int) (*crossSection, error) {
		part := new(crossSection)
		for i := batch; i < c.lives; i += batches {
			if err := sol.simulateLife(&study, i, numeric.Stream(seed, place, i), part.observe); err != nil {
				return nil, err
			}
		}
		return part, nil
	})
	if err != nil {
		return nil, err
	}
	for _, part := range lives.batches {
		lives.all.addScaled(c.yearWeight(), part)
	}
	return lives, nil
}

// yearWeight gives each band a mass of 1.
func (c *coupleType) yearWeight() float64 { return 1 / float64(5*c.lives) }

// halves are the cross-sections of the even and of the odd batches, whose noise is independent.
type halves [2]crossSection

func (h *halves) mean() *crossSection {
	both := new(crossSection)
	both.addScaled(0.5, &h[0])
	both.addScaled(0.5, &h[1])
	return both
}

// typeCache holds the cross-sections of one fit, under one seed. A step in one type's
// parameters leaves the others' as they are, and a step in the shares leaves all.
type typeCache struct{ known sync.Map }

func (cache *typeCache) one(ctx context.Context, place int, c coupleType) (*halves, error) {
	key := fmt.Sprint(place, c.discount, c.point()[1:table3Count], c.OwningTaste, c.entry)
	if known, found := cache.known.Load(key); found {
		return known.(*halves), nil
	}
	lives, err := c.simulate(ctx, place)
	if err != nil {
		return nil, err
	}
	h := new(halves)
	for batch, part := range lives.batches {
		h[batch%2].addScaled(2*c.yearWeight(), part)
	}
	cache.known.Store(key, h)
	return h, nil
}

func (cache *typeCache) mix(ctx context.Context, types []coupleType) (*halves, error) {
	all := new(halves)
	for place, c := range types {
		one, err := cache.one(ctx, place, c)
		if err != nil {
			return nil, err
		}
		all[0].addScaled(c.share, &one[0])
		all[1].addScaled(c.share, &one[1])
	}
	return all, nil
}

// moments are those of a mix of types.
func (cache *typeCache) moments(ctx context.Context, types []coupleType) ([]float64, error) {
	mix, err := cache.mix(ctx, types)
	if err != nil {
		return nil, err
	}
	all := mix.mean()
	floats.Scale(1.0/scfBands, all.offGrid[:])
	doubtGrids(ctx, all.offGrid[:])
	return all.moments(), nil
}

// simulationCovariance is that of the first n moments over seeds, by the jackknife of each type's batches.
func simulationCovariance(ctx context.Context, types []coupleType, n int) ([][]float64, error) {
	var all crossSection
	lives := make([]*simulatedType, len(types))
	for place, c := range types {
		var err error
		lives[place], err = c.simulate(ctx, place)
		if err != nil {
			return nil, err
		}
		all.addScaled(c.share, &lives[place].all)
	}
	centre, covariance := all.moments()[:n], slices.Collect(slices.Chunk(make([]float64, n*n), n))
	for place, c := range types {
		for _, batch := range lives[place].batches {
			without := all // with the type's mean batch in place of this one
			without.addScaled(-c.share*c.yearWeight(), batch)
			without.addScaled(c.share/batches, &lives[place].all)
			change := linalg.Difference(without.moments()[:n], centre)
			for i, row := range covariance {
				floats.AddScaled(row, change[i]*batches/(batches-1), change)
			}
		}
	}
	return covariance, nil
}
