package formula

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

const (
	maxColumns = 1000
	maxValues  = 200_000_000 // rows times columns
)

// Intercept names the column of ones.
const Intercept = "intercept"

// Matrix is the named columns of a design matrix.
type Matrix struct {
	Names   []string
	Columns [][]float64
}

// Only keeps the columns at the given places.
func (x Matrix) Only(places []int) Matrix {
	return Matrix{linalg.Pick(x.Names, places), linalg.Pick(x.Columns, places)}
}

// Add appends a column.
func (x *Matrix) Add(name string, column []float64) {
	x.Names, x.Columns = append(x.Names, name), append(x.Columns, column)
}

// Coding says how categories become dummies.
type Coding struct {
	Levels   map[string][]string // by label; nil for a variable of numbers
	Absorbed bool                // fixed effects stand in for the intercept
}

// Expand turns terms into columns. As in R, a category omits its base level
// when the rest of its term is in the model already.
func (c Coding) Expand(terms []Term, values map[*Variable]Series, rows []int) (x Matrix, err error) {
	spansConstant := HasTerm(terms, Term{}) || c.Absorbed
	for _, t := range terms {
		if len(t) == 0 && c.Absorbed {
			continue
		}
		block := Matrix{[]string{""}, [][]float64{slices.Repeat([]float64{1}, len(rows))}}
		for k, v := range t {
			levels := c.Levels[v.Label]
			others := slices.Delete(slices.Clone(t), k, k+1)
			switch {
			case levels == nil:
			case len(t) == 1 && spansConstant, len(t) > 1 && HasTerm(terms, others):
				levels = levels[1:]
			case len(t) == 1:
				spansConstant = true
			}
			size := len(x.Names) + len(block.Names)*max(len(levels), 1)
			if size > maxColumns || size*len(rows) > maxValues {
				return x, fmt.Errorf("with %s there are %d columns of %d rows, and the limits are %d columns and %d values; absorb a category of many levels with FixedEffects", v.Label, size, len(rows), maxColumns, maxValues)
			}
			block = block.interacted(v.Label, values[v], levels, rows)
		}
		for j, name := range block.Names {
			x.Add(cmp.Or(strings.TrimPrefix(name, ":"), Intercept), block.Columns[j])
		}
	}
	return x, nil
}

func (x Matrix) interacted(label string, s Series, levels []string, rows []int) (product Matrix) {
	for j, column := range x.Columns {
		if s.Labels == nil {
			values := linalg.Pick(s.Numbers, rows)
			floats.Mul(values, column)
			product.Add(x.Names[j]+":"+label, values)
		}
		for _, level := range levels {
			values := make([]float64, len(rows))
			for i, row := range rows {
				if s.Labels[row] == level {
					values[i] = column[i]
				}
			}
			product.Add(x.Names[j]+":"+label+"["+level+"]", values)
		}
	}
	return product
}
