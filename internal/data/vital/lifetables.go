package vital

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// LifeTables is olg.LifeTables, which documents it.
func LifeTables(tables ...*frame.Frame) (*frame.Frame, error) {
	bySex := map[float64][]*ByAge{}
	for n, f := range tables {
		columns, err := numbers(f, "year", "age", "qx")
		if err != nil {
			return nil, fmt.Errorf("life table %d: %w", n+1, err)
		}
		var row *ByAge
		for i, year := range columns[0] {
			age, q := columns[1][i], columns[2][i]
			follows := i > 0 && age == columns[1][i-1]+1 && year == columns[0][i-1]
			if !isAge(age) || age > 0 && !follows || !(q >= 0 && q <= 1) || math.IsNaN(year) {
				return nil, fmt.Errorf("life table %d, row %d has year %g, age %g and qx %g; ages must run 0, 1, 2… and qx be from 0 to 1", n+1, i+1, year, age, q)
			}
			if age == 0 {
				row = table{}.year(year)
				bySex[year] = append(bySex[year], row)
			}
			row[int(age)] = q
		}
	}
	if len(bySex) == 0 {
		return nil, errors.New("give at least one life table")
	}
	return pool(bySex).frame("rate"), nil
}

// pool joins groups born in equal numbers, weighting each by its survivors.
func pool(bySex map[float64][]*ByAge) table {
	pooled := table{}
	for year, groups := range bySex {
		alive := slices.Repeat([]float64{1}, len(groups))
		for age := range MaxAge + 1 {
			var all, dying float64
			for g, q := range groups {
				all += alive[g]
				dying += alive[g] * q[age]
				alive[g] *= 1 - q[age]
			}
			pooled.year(year)[age] = min(dying/all, 1)
		}
	}
	return pooled
}
