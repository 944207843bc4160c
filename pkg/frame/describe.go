package frame

import (
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/sample"
)

// Describe gives a row for each column: its kind, its counts of present,
// missing and distinct values and, for numbers, the mean, standard deviation,
// extremes and quartiles. The extremes of dates are in decimal years. If any
// column has a label, the labels come last.
func (f *Frame) Describe() *Frame {
	if err := f.Err(); err != nil {
		return Failed(err)
	}
	table := Build("column", "kind", "count", "missing", "distinct", "mean", "sd", "min", "p25", "median", "p75", "max")
	labels := make([]string, len(f.columns))
	var s sample.Sample
	for j, c := range f.columns {
		labels[j] = c.label
		if c.kind == Text {
			present := slices.DeleteFunc(slices.Clone(c.texts), func(text string) bool { return text == "" })
			count := len(present)
			slices.Sort(present)
			table.Add(c.name, c.kind, count, c.Len()-count, len(slices.Compact(present)), nil, nil, nil, nil, nil, nil, nil)
			continue
		}
		s = s[:0]
		for _, x := range c.numbers {
			s = s.With(x, 1)
		}
		s = s.Sorted()
		row := []any{c.name, c.kind, len(s), c.Len() - len(s), 0, s.Mean(), s.SD(),
			s.Quantile(0), s.Quantile(0.25), s.Quantile(0.5), s.Quantile(0.75), s.Quantile(1)}
		row[4] = len(slices.Compact(s))
		table.Add(row...)
	}
	described := table.Frame().Titled(f.title).Warned(f.warnings...)
	if slices.ContainsFunc(labels, func(label string) bool { return label != "" }) {
		return described.With(Texts("label", labels))
	}
	return described
}
