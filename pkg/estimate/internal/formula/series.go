package formula

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Series is a variable's values: numbers, or the labels of categories.
type Series struct {
	Numbers []float64
	Labels  []string
}

// Missing reports whether row i has no usable value.
func (s Series) Missing(i int) bool {
	if s.Labels != nil {
		return s.Labels[i] == ""
	}
	return !finite.Is(s.Numbers[i])
}

func (v *Variable) read(data *frame.Frame) (s Series, err error) {
	if c, err := data.Column(v.column); err == nil && (c.Kind() == frame.Text || c.Kind() == frame.Date && v.category) {
		s.Labels, err = data.Texts(v.column)
		return s, err
	}
	s.Numbers, err = v.value(data)
	if err != nil || !v.category {
		return s, err
	}
	s.Labels = make([]string, len(s.Numbers))
	for i, x := range s.Numbers {
		if finite.Is(x) {
			s.Labels[i] = strconv.FormatFloat(x+0, 'f', -1, 64)
		}
	}
	return s, nil
}

// Read computes each variable from a frame.
func Read(data *frame.Frame, variables []*Variable) (values map[*Variable]Series, err error) {
	values = map[*Variable]Series{}
	for _, v := range variables {
		values[v], err = v.read(data)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Category is a column read as labels, such as that of a cluster or a fixed effect.
func Category(column string) *Variable {
	numbers := func(data *frame.Frame) ([]float64, error) { return data.Numbers(column) }
	return &Variable{Label: column, column: column, category: true, value: numbers}
}

// Levels sorts the categories that occur in the rows; the first is the base. It is nil for numbers.
func (s Series) Levels(rows []int) []string {
	if s.Labels == nil {
		return nil
	}
	var firsts []int
	seen := map[string]bool{}
	for _, row := range rows {
		if !seen[s.Labels[row]] {
			seen[s.Labels[row]] = true
			firsts = append(firsts, row)
		}
	}
	slices.SortFunc(firsts, func(a, b int) int {
		if s.Numbers != nil {
			return cmp.Or(cmp.Compare(s.Numbers[a], s.Numbers[b]), cmp.Compare(s.Labels[a], s.Labels[b]))
		}
		return cmp.Compare(s.Labels[a], s.Labels[b])
	})
	return linalg.Pick(s.Labels, firsts)
}
