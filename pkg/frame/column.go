package frame

import (
	"math"
	"slices"
	"strconv"
)

// Kind is what a column holds.
type Kind int

// The kinds of column.
const (
	Number Kind = iota
	Text
	Date // stored as decimal years; see [Dates]
)

func (k Kind) String() string {
	switch k {
	case Text:
		return "text"
	case Date:
		return "date"
	}
	return "number"
}

// Column is a named series. It shares the slice that it was made from, so do
// not change that slice afterwards.
type Column struct {
	name, label string
	kind        Kind
	numbers     []float64
	texts       []string
	frequency   Frequency

	// How readers see it.
	decimals    int
	hasDecimals bool
	digits      int               // significant ones, if not 0
	isPValue    bool              // what would round to zero is written as a bound
	words       map[string]string // in place of codes
	errorsOf    string            // the column of estimates whose standard errors these are
	marksOf     string            // the column of numbers after which these texts stand
}

// Numbers makes a column of numbers.
func Numbers(name string, values []float64) Column {
	return Column{name: name, kind: Number, numbers: values}
}

// largestWhole is where a float64 starts to skip whole numbers.
const largestWhole = 1 << 53

func fitsNumber(n int64) bool { return -largestWhole <= n && n <= largestWhole }

// Ints makes a column of numbers from whole ones. If any is beyond 2^53, as a long
// identifier may be, the column is text, so that no two are rounded to one.
func Ints(name string, values []int) Column {
	if slices.ContainsFunc(values, func(v int) bool { return !fitsNumber(int64(v)) }) {
		texts := make([]string, len(values))
		for i, v := range values {
			texts[i] = strconv.Itoa(v)
		}
		return Texts(name, texts)
	}
	numbers := make([]float64, len(values))
	for i, v := range values {
		numbers[i] = float64(v)
	}
	return Numbers(name, numbers)
}

// Sequence makes the column first, first+1, ..., last.
func Sequence(name string, first, last int) Column {
	values := make([]int, max(last-first+1, 0))
	for i := range values {
		values[i] = first + i
	}
	return Ints(name, values)
}

// Texts makes a column of text.
func Texts(name string, values []string) Column {
	return Column{name: name, kind: Text, texts: values}
}

// Labelled gives the column a description with its unit, such as "Age (years)".
// Charts use it as the axis title or legend entry, and LaTeX, Markdown and titled
// HTML tables as the heading.
func (c Column) Labelled(label string) Column {
	c.label = label
	return c
}

// Name is the column's key in its frame.
func (c Column) Name() string { return c.name }

// Label is the column's description, or its name if it has none.
func (c Column) Label() string {
	if c.label == "" {
		return c.name
	}
	return c.label
}

// Kind is what the column holds.
func (c Column) Kind() Kind { return c.kind }

// Len is the number of values.
func (c Column) Len() int {
	if c.kind == Text {
		return len(c.texts)
	}
	return len(c.numbers)
}

// Missing reports whether row i has no value.
func (c Column) Missing(i int) bool {
	if c.kind == Text {
		return c.texts[i] == ""
	}
	return math.IsNaN(c.numbers[i])
}

func (c Column) sameKind(d Column) bool { return c.kind == d.kind && c.frequency == d.frequency }

// Number is the value in row i: a decimal year for a date, and NaN for text.
func (c Column) Number(i int) float64 {
	if c.kind == Text {
		return math.NaN()
	}
	return c.numbers[i]
}

// Text is the value in row i written in full, or "" if it is missing.
func (c Column) Text(i int) string {
	switch c.kind {
	case Text:
		return c.texts[i]
	case Date:
		return c.frequency.text(c.numbers[i])
	}
	return exactText(c.numbers[i])
}

// exactText is the shortest text that reads back as the same number.
func exactText(x float64) string {
	var digits [32]byte
	return string(appendExact(digits[:0], x))
}

func appendExact(text []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return text
	case x == 0:
		return append(text, '0')
	case size >= 1e-5 && size < 1e16:
		return strconv.AppendFloat(text, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(text, x, 'g', -1, 64)
}

// noRow, given to take, yields a missing value.
const noRow = -1

// take returns the given rows of the column, in that order.
func (c Column) take(rows []int) Column {
	if c.kind == Text {
		c.texts = gather(c.texts, rows, "")
	} else {
		c.numbers = gather(c.numbers, rows, math.NaN())
	}
	return c
}

func gather[T any](values []T, rows []int, missing T) []T {
	out := make([]T, len(rows))
	for i, row := range rows {
		if row == noRow {
			out[i] = missing
		} else {
			out[i] = values[row]
		}
	}
	return out
}
