package liliuyao

import (
	"context"
	_ "embed"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
)

//go:embed scf_moments.csv
var scfRecord string

const (
	scfCredit = "Data: Federal Reserve Board, Survey of Consumer Finances 1989-2022, from the 10% teaching extract in knutsu/FIE463-V26 (CC BY 4.0)."
	scfBands  = 8 // of five years, from 26 to 65
	scfDraws  = 2000
)

var scfMeasures = [3]string{"owns", "house_value", "wealth"}

// scfPairs are the measures whose errors' correlation a table of moments records.
var scfPairs = [...][2]int{{0, 1}, {0, 2}, {1, 2}}

func pairColumn(pair [2]int) string { return scfMeasures[pair[0]] + "_with_" + scfMeasures[pair[1]] }

// SCFMoments measures age profiles in the Survey of Consumer Finances: the share
// who own, owners' median house value over income, and median net worth over
// income. A row is five years of age, named by the middle one, from 21 to 65. It
// has its bootstrap standard errors, and their correlations.
//
// The survey has one row a household, in dollars of 2022, and the columns age,
// married, income, houses, networth, owner and weight. As in the paper, only couples
// with incomes from $10,000 to $1 million of 2005 count.
func SCFMoments(ctx context.Context, survey *frame.Frame) (*frame.Frame, error) {
	const inflation = 1.5 // from 2005 to 2022
	couples := survey.Select("age", "married", "income", "houses", "networth", "owner", "weight").Complete().
		Where("married", 1).Between("income", 1e4*inflation, 1e6*inflation).Rename("owner", "owns").
		Derive("house_value", func(r frame.Row) float64 { return onlyIf(r.Number("owns") == 1, r.Number("houses")/r.Number("income")) }).
		Derive("wealth", func(r frame.Row) float64 { return r.Number("networth") / r.Number("income") }).
		Select("age", "owns", "house_value", "wealth", "weight")
	columns := []string{"age", "households"}
	for _, name := range scfMeasures {
		columns = append(columns, name, name+"_se")
	}
	for _, pair := range scfPairs {
		columns = append(columns, pairColumn(pair))
	}
	table := frame.Build(columns...)
	for band := -1; band < scfBands; band++ {
		age := bandAge(band)
		rows := couples.Between("age", age-2, age+2)
		if rows.Err() == nil && rows.Complete().Len() < 10 {
			return nil, fmt.Errorf("the survey has %d owning couples aged %g to %g, and needs 10; pool more waves", rows.Complete().Len(), age-2, age+2)
		}
		m, err := estimate.Bootstrap(ctx, rows, "", scfDraws, func(f *frame.Frame) *frame.Frame {
			all := f.By().Weighted("weight")
			return all.Mean("owns").With(all.Median("house_value", "wealth").Columns()...)
		})
		if err != nil {
			return nil, err
		}
		row := []any{age, rows.Len()}
		for k, value := range m.Values {
			row = append(row, value, math.Sqrt(m.Covariance[k][k]))
		}
		for _, pair := range scfPairs {
			i, j := pair[0], pair[1]
			row = append(row, m.Covariance[i][j]/math.Sqrt(m.Covariance[i][i]*m.Covariance[j][j]))
		}
		table.Add(row...)
	}
	return table.Frame(), nil
}

// bandAge is the middle of a band of ages. Band −1, from 21 to 25, is the entrants.
func bandAge(band int) float64 { return float64(firstAge + 3 + 5*band) }

// recordedSCF is SCFMoments of the extract that scfCredit names.
func recordedSCF(context.Context, Params) (*frame.Frame, error) {
	reader := csv.NewReader(strings.NewReader(scfRecord))
	reader.Comment = '#'
	records, err := reader.ReadAll()
	if err != nil {
		return nil, err
	}
	table := frame.Build(records[0]...)
	for _, record := range records[1:] {
		row := make([]any, len(record))
		for i, text := range record {
			if row[i], err = strconv.ParseFloat(text, 64); err != nil {
				return nil, err
			}
		}
		table.Add(row...)
	}
	return table.Frame().Decimals(3).Decimals(0, "households").Noted(scfCredit), nil
}

// scfTargets reads a table of SCFMoments, measure by measure. No household is in two
// bands, so only the moments of one band are correlated.
func scfTargets(table *frame.Frame) (targets *estimate.Moments, entrants [3]float64, largestBand float64, err error) {
	const n = len(scfMeasures) * scfBands
	value := func(band int, column string) float64 {
		x, failed := table.Value(bandAge(band), column)
		if err == nil {
			err = failed
		}
		return x
	}
	targets = &estimate.Moments{Covariance: slices.Collect(slices.Chunk(make([]float64, n*n), n))}
	for k, name := range scfMeasures {
		entrants[k] = value(-1, name)
		for band := range scfBands {
			targets.Names, targets.Values = append(targets.Names, fmt.Sprintf("%s[age=%g]", name, bandAge(band))), append(targets.Values, value(band, name))
			targets.Covariance[k*scfBands+band][k*scfBands+band] = math.Pow(value(band, name+"_se"), 2)
		}
	}
	for band := range scfBands {
		for _, pair := range scfPairs {
			i, j := pair[0]*scfBands+band, pair[1]*scfBands+band
			c := value(band, pairColumn(pair)) * math.Sqrt(targets.Covariance[i][i]*targets.Covariance[j][j])
			targets.Covariance[i][j], targets.Covariance[j][i] = c, c
		}
		targets.Households, largestBand = targets.Households+int(value(band, "households")), max(largestBand, value(band, "households"))
	}
	return targets, entrants, largestBand, err
}
