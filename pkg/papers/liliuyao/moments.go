package liliuyao

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

const (
	sampleFirstBorn, sampleLastBorn = 1930, 1959
	sampleYears                     = lastSampleYear - firstYear + 1
	seriesCount                     = 11
	fewestInCell                    = 5
)

// The kinds of state, as in groupNames.
const (
	cheapStates = iota
	middleStates
	dearStates
)

// seriesNames are the eleven means of a cohort in a year (section 3.3.1). The last
// nine are three measures in all, cheap and dear states.
var seriesNames = [seriesCount]string{
	"wealth", "moves", "owns", "house_value", "rent",
	"owns_cheap", "house_value_cheap", "rent_cheap", "owns_dear", "house_value_dear", "rent_dear",
}

// housingSeries is where the three measures start for a kind of state; 0 is nowhere.
var housingSeries = [groupCount]int{cheapStates: 5, dearStates: 8}

func asksWealth(year int) bool {
	return slices.Contains([]int{firstYear, 1989, 1994, 1999, 2001, 2003, 2005}, year)
}

func asksRent(year int) bool { return year != 1988 && year != 1989 }

func cohortOf(born int) int { return (sampleLastBorn - born) / 10 }

// momentCell is a moment's place among the 693.
func momentCell(cohort, year, series int) int {
	return (cohort*(sampleYears-1)+year-firstYear-1)*seriesCount + series
}

// moment is one of the means that the paper matches.
type moment struct{ cohort, year, series int }

func (m moment) String() string {
	return fmt.Sprintf("%s[cohort=%s, year=%d]", seriesNames[m.series], cohortNames[m.cohort], m.year)
}

// momentDesign lists the moments, and counts those that the PSID did not ask about.
func momentDesign() (matched []moment, lostWealth, lostRent int) {
	for series := range seriesCount {
		for cohort := range cohortNames {
			for year := firstYear + 1; year <= lastSampleYear; year++ {
				switch {
				case series == 0 && !asksWealth(year):
					lostWealth++
				case series > 1 && series%3 == 1 && !asksRent(year):
					lostRent++
				default:
					matched = append(matched, moment{cohort, year, series})
				}
			}
		}
	}
	return matched, lostWealth, lostRent
}

// targets are the data's side of the second stage.
type targets struct {
	*estimate.Moments
	design  []moment
	weights []float64
}

// measure gives the 630 moments, with their covariance clustered by household.
func (s *sample) measure(weighting string) (*targets, error) {
	rows := s.rows.Between("year", firstYear+1, lastSampleYear).
		DeriveText("cohort", func(r frame.Row) string { return cohortNames[cohortOf(int(r.Number("year")-r.Number("age")))] }).
		Derive("wealth", func(r frame.Row) float64 { return r.Number("net_worth") / r.Number("income") }).
		Derive("house_value", func(r frame.Row) float64 {
			return onlyIf(r.Number("owns") == 1, r.Number("house_value")/r.Number("income"))
		}).
		Derive("rent", func(r frame.Row) float64 { return onlyIf(r.Number("owns") == 0, r.Number("rent")/r.Number("income")) }).
		Rename("sold", "moves")
	for _, kind := range []int{cheapStates, dearStates} {
		for k, name := range seriesNames[2:5] {
			rows = rows.Derive(seriesNames[housingSeries[kind]+k], func(r frame.Row) float64 {
				return onlyIf(s.families[int(r.Number("household"))].kind == kind, r.Number(name))
			})
		}
	}
	all, err := estimate.Means(rows, "household", []string{"cohort", "year"}, seriesNames[:]...)
	if err != nil {
		return nil, err
	}
	counts, err := cellCounts(rows)
	if err != nil {
		return nil, err
	}
	t := &targets{Moments: &estimate.Moments{Households: all.Households}}
	t.design, _, _ = momentDesign()
	places, sizes := make([]int, len(t.design)), make([]float64, len(t.design))
	for i, m := range t.design {
		value := math.NaN()
		places[i], sizes[i] = slices.Index(all.Names, m.String()), counts[m]
		if places[i] >= 0 && sizes[i] >= fewestInCell {
			value = all.Values[places[i]]
		}
		t.Names, t.Values = append(t.Names, m.String()), append(t.Values, value)
	}
	for i, row := range places {
		t.Covariance = append(t.Covariance, make([]float64, len(places)))
		for j, column := range places {
			if !math.IsNaN(t.Values[i] + t.Values[j]) {
				t.Covariance[i][j] = all.Covariance[row][column]
			}
		}
	}
	cells := cellMeans{means: t.Values, sizes: sizes}
	for i := range places {
		cells.variances = append(cells.variances, t.Covariance[i][i])
	}
	// Given, not left to the estimator, so that they hold when the profile widens the covariance.
	t.weights = cells.weights(t.design, weighting)
	for i, weight := range t.weights {
		if weight > 0 && t.Covariance[i][i] == 0 {
			t.Covariance[i][i] = 1 / weight
		}
	}
	return t, nil
}

func cellCounts(rows *frame.Frame) (map[moment]float64, error) {
	counts := map[moment]float64{}
	for series, name := range seriesNames {
		if err := rows.Select("year", "age", name).Complete().Filter(func(r frame.Row) bool {
			counts[moment{cohortOf(int(r.Number("year") - r.Number("age"))), int(r.Number("year")), series}]++
			return false
		}).Err(); err != nil {
			return nil, err
		}
	}
	return counts, nil
}

// cellMeans are a panel's moments, with the variance of each and its number of households.
type cellMeans struct{ means, variances, sizes []float64 }

// weights are one over a variance. Pooled, it is one that all years of a series and cohort
// share, over the cell's size. A cell's own variance moves with its mean: one in which few
// happen to move would count for more, and one in which none do would be dropped.
func (c *cellMeans) weights(design []moment, weighting string) []float64 {
	var squares, households [seriesCount][len(cohortNames)]float64
	for i, m := range design {
		if !math.IsNaN(c.means[i]) {
			squares[m.series][m.cohort] += c.variances[i] * c.sizes[i] * c.sizes[i]
			households[m.series][m.cohort] += c.sizes[i]
		}
	}
	weights := make([]float64, len(design))
	for i, m := range design {
		variance := c.variances[i]
		if weighting == "pooled" {
			variance = squares[m.series][m.cohort] / households[m.series][m.cohort] / c.sizes[i]
		}
		if variance > math.Pow(1e-13*c.means[i], 2) { // false for a missing mean
			weights[i] = 1 / variance
		}
	}
	return weights
}

// study copies each household of 1984 equally often.
func (s *sample) study(households int) Study {
	return Study{
		Households: households, LastYear: lastSampleYear,
		Start: func(i int, random *rand.Rand) Household {
			h := s.families[i*len(s.families)/households].start
			h.Permanent *= math.Exp(s.permanentSD * random.NormFloat64())
			return h
		},
		PriceGrowth: func(family, year int) float64 { return s.families[family].growth[year-firstYear] },
	}
}

var allCells = momentCell(len(cohortNames), firstYear+1, 0)

// observe adds a simulated year to its cells, if its household was interviewed then.
func (s *sample) observe(y *lifeYear, rent float64, add func(cell int, value, weight float64)) {
	f := &s.families[y.Group]
	if y.Year == firstYear || !f.seen[y.Year-firstYear] {
		return
	}
	first, house := momentCell(cohortOf(y.Year-y.Age), y.Year, 0), y.House/y.Income
	add(first, y.NetWorth/y.Income, y.Weight)
	add(first+1, oneIf(y.Sold), y.Weight*weightIf(y.Owned > 0))
	for _, series := range [...]int{2, housingSeries[f.kind]} {
		if series > 0 {
			add(first+series, oneIf(y.Owns), y.Weight)
			add(first+series+1, house, y.Weight*weightIf(y.Owns))
			add(first+series+2, rent*house, y.Weight*weightIf(!y.Owns))
		}
	}
}

// simulate gives the model's side.
func (s *sample) simulate(ctx context.Context, p Params, design []moment) ([]float64, error) {
	sol, err := Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	study, rent := s.study(p.simulated()), p.Rent()
	study.bandwidth = tieBandwidth
	means, err := sol.means(ctx, study, allCells, func(y *lifeYear, tally *lifecycle.Tally) { s.observe(y, rent, tally.Add) })
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(design))
	for i, m := range design {
		values[i] = means[momentCell(m.cohort, m.year, m.series)]
	}
	return values, nil
}

// redrawn measures a panel in which each household of 1984 lives once more, by the model.
func (s *sample) redrawn(sol *Solution, random *rand.Rand, design []moment) (*cellMeans, error) {
	values := make([][]float64, allCells)
	add := func(cell int, value, weight float64) {
		if weight == 1 {
			values[cell] = append(values[cell], value)
		}
	}
	study, rent := s.study(len(s.families)), sol.params.Rent()
	for i := range s.families {
		if err := sol.simulateLife(&study, i, random, func(y *lifeYear) { s.observe(y, rent, add) }); err != nil {
			return nil, err
		}
	}
	c := new(cellMeans)
	for _, m := range design {
		cell := values[momentCell(m.cohort, m.year, m.series)]
		size := float64(len(cell))
		mean, variance := stat.MeanVariance(cell, nil)
		c.means, c.variances, c.sizes = append(c.means, onlyIf(size >= fewestInCell, mean)), append(c.variances, variance/size), append(c.sizes, size)
	}
	return c, nil
}

func zeroIfMissing(values []float64) []float64 {
	for i, value := range values {
		if math.IsNaN(value) { // a year in which nobody was interviewed
			values[i] = 0
		}
	}
	return values
}

func (p Params) simulated() int { return (sampleLastBorn - sampleFirstBorn + 1) * p.PerYear }
