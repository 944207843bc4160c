package liliuyao

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
)

//go:embed scf_moments.csv
var scfRecord string

const (
	scfCredit = "Data: Federal Reserve Board, Survey of Consumer Finances 1989-2007 and 2019, the first implicate of its summary extracts, by way of js-fitz/SCF-analysis."
	scfBands  = 8 // of five years, from 26 to 65

	lowestIncome, highestIncome = 15e3, 1.5e6 // the paper's limits, in dollars of 2022
	fewestOwners                = 10          // in a band
)

// The moments of a band of ages. The paper's model is fitted to the first three.
const (
	ownership = iota
	medianHouse
	medianWealth
	lowerWealth
	upperWealth

	paperMeasures = medianWealth + 1
)

var (
	scfMeasures = [...]string{"owns", "house_value", "wealth", "wealth_p25", "wealth_p75"}
	scfQuantile = [...]float64{medianHouse: 0.5, medianWealth: 0.5, lowerWealth: 0.25, upperWealth: 0.75}
)

// pairColumn names the correlation between the errors of two measures.
func pairColumn(first, second int) string { return scfMeasures[first] + "_with_" + scfMeasures[second] }

// bandAge is the middle of a band of ages. Band −1, from 21 to 25, is the entrants.
func bandAge(band int) float64 { return float64(firstAge + 3 + 5*band) }

// SCFMoments measures age profiles in the Survey of Consumer Finances: the share who
// own, owners' median house value over income, and the median and quartiles of net worth
// over income. A row is five years of age, named by the middle one, from 21 to 65. It
// has their standard errors, and the correlations between these errors.
//
// The survey has one row a household, in dollars of about 2022, and the columns age,
// married, income, houses, networth, owner and weight. As in the paper, only couples
// with incomes from $10,000 to $1 million of 2005 count. Give one implicate only, since
// rows are taken to be independent.
func SCFMoments(ctx context.Context, survey *frame.Frame) (*frame.Frame, error) {
	couples := survey.Select("age", "married", "income", "houses", "networth", "owner", "weight").Complete().
		Where("married", 1).Between("income", lowestIncome, highestIncome)
	columns := []string{"age", "households"}
	for _, name := range scfMeasures {
		columns = append(columns, name, name+"_se")
	}
	for second := range scfMeasures {
		for first := range second {
			columns = append(columns, pairColumn(first, second))
		}
	}
	table := frame.Build(columns...)
	for band := -1; band < scfBands && ctx.Err() == nil; band++ {
		age := bandAge(band)
		rows := couples.Between("age", age-2, age+2)
		values, influence, err := measureBand(rows)
		if err != nil {
			return nil, fmt.Errorf("couples aged %g to %g: %w", age-2, age+2, err)
		}
		row := []any{age, rows.Len()}
		for k, value := range values {
			row = append(row, value, floats.Norm(influence[k], 2))
		}
		for second, b := range influence {
			for _, a := range influence[:second] {
				row = append(row, floats.Dot(a, b)/max(floats.Norm(a, 2)*floats.Norm(b, 2), 1e-300))
			}
		}
		table.Add(row...)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return table.Frame(), nil
}

// measureBand gives each moment with its influence function: what each couple adds to its error.
func measureBand(rows *frame.Frame) (values [len(scfMeasures)]float64, influence [len(scfMeasures)][]float64, err error) {
	var columns [5][]float64
	for k, name := range [...]string{"owner", "weight", "income", "houses", "networth"} {
		columns[k], err = rows.Numbers(name)
		if err != nil {
			return values, influence, err
		}
	}
	owns, weights, n := columns[0], columns[1], rows.Len()
	houses, wealth := floats.DivTo(make([]float64, n), columns[3], columns[2]), floats.DivTo(make([]float64, n), columns[4], columns[2])
	for i, weight := range weights {
		if !(weight > 0) || owns[i] != 0 && owns[i] != 1 || math.IsInf(weight+houses[i]+wealth[i], 0) {
			return values, influence, fmt.Errorf("one has weight %v, owner %v, houses %v and networth %v; weights must be positive, owner 1 or 0, and amounts finite", weight, owns[i], columns[3][i], columns[4][i])
		}
	}
	if floats.Sum(owns) < fewestOwners {
		return values, influence, fmt.Errorf("the survey has %g who own, and needs %d; pool more waves", floats.Sum(owns), fewestOwners)
	}
	values[ownership], influence[ownership] = weightedShare(owns, weights)
	values[medianHouse], influence[medianHouse] = weightedQuantile(scfQuantile[medianHouse], houses, floats.MulTo(make([]float64, n), weights, owns))
	for _, k := range []int{medianWealth, lowerWealth, upperWealth} {
		values[k], influence[k] = weightedQuantile(scfQuantile[k], wealth, weights)
	}
	return values, influence, nil
}

func weightedShare(is, weights []float64) (share float64, influence []float64) {
	share, total := stat.Mean(is, weights), floats.Sum(weights)
	for i, weight := range weights {
		influence = append(influence, weight/total*(is[i]-share))
	}
	return share, influence
}

// weightedQuantile takes its error from that of the share below it, over the density there
// (Woodruff's method). A bootstrap gives noisier errors, which inflate the test of fit. The
// density is differenced on a scale on which ratios are nearly normal, so that a wide
// difference has little bias.
func weightedQuantile(level float64, ratios, weights []float64) (value float64, influence []float64) {
	sorted, sortedWeights := slices.Clone(ratios), slices.Clone(weights)
	stat.SortWeighted(sorted, sortedWeights)
	quantile := func(level float64) float64 { return stat.Quantile(level, stat.Empirical, sorted, sortedWeights) }
	value = quantile(level)

	const reach = 0.3 // in standard deviations
	normal := distuv.UnitNormal
	z := normal.Quantile(level)
	slope := (compress(quantile(normal.CDF(z+reach))) - compress(quantile(normal.CDF(z-reach)))) / (2 * reach)
	perShare := slope * math.Hypot(value, ratioScale) / normal.Prob(z)

	above := make([]float64, len(ratios))
	for i, ratio := range ratios {
		above[i] = oneIf(ratio > value)
	}
	_, influence = weightedShare(above, weights)
	floats.Scale(perShare, influence)
	return value, influence
}

// ratioScale is the ratio to income at which compress turns from a line into a logarithm.
const ratioScale = 0.25

func compress(ratio float64) float64 { return math.Asinh(ratio / ratioScale) }
func expand(x float64) float64       { return ratioScale * math.Sinh(x) }

// recordedSCF is SCFMoments of the survey that scfCredit names.
func recordedSCF(context.Context, Params) (*frame.Frame, error) {
	table := carried.Table(scfRecord).Decimals(3).Decimals(0, "age", "households")
	return table, table.Err()
}

// survey is a table of SCFMoments, ready to be fitted.
type survey struct {
	*estimate.Moments // measure by measure, and band by band
	entrants          [paperMeasures]float64
	largestBand       float64
}

// readSurvey takes the first few measures. No household is in two bands, so only the
// moments of one band are correlated.
func readSurvey(table *frame.Frame, measures int) (_ *survey, err error) {
	value := func(band int, column string) float64 {
		x, failed := table.Value(bandAge(band), column)
		if err == nil {
			err = failed
		}
		return x
	}
	n := measures * scfBands
	s := &survey{Moments: &estimate.Moments{Covariance: slices.Collect(slices.Chunk(make([]float64, n*n), n))}}
	for k := range s.entrants {
		s.entrants[k] = value(-1, scfMeasures[k])
	}
	for k, name := range scfMeasures[:measures] {
		for band := range scfBands {
			i, se := k*scfBands+band, value(band, name+"_se")
			s.Names, s.Values = append(s.Names, fmt.Sprintf("%s[age=%g]", name, bandAge(band))), append(s.Values, value(band, name))
			s.Covariance[i][i] = se * se
			for earlier := range k {
				j := earlier*scfBands + band
				s.Covariance[i][j] = value(band, pairColumn(earlier, k)) * se * math.Sqrt(s.Covariance[j][j])
				s.Covariance[j][i] = s.Covariance[i][j]
			}
		}
	}
	for band := range scfBands {
		couples := value(band, "households")
		s.Households, s.largestBand = s.Households+int(couples), max(s.largestBand, couples)
	}
	if err != nil {
		return nil, fmt.Errorf("the moments must be a table of SCFMoments: %w", err)
	}
	return s, nil
}
