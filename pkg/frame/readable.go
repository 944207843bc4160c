package frame

import (
	"math"
	"strconv"
	"strings"
)

// readable writes a column for people: one number of decimals throughout, so
// that the points line up, and enough of them for four digits of a typical value.
func (c Column) readable() []string {
	cells := make([]string, c.Len())
	decimals := c.decimals
	if c.kind == Number && !c.hasDecimals {
		decimals = fittingDecimals(c.numbers)
	}
	for i := range cells {
		if c.kind != Number {
			cells[i] = c.Text(i)
			continue
		}
		switch x, size := c.numbers[i], math.Abs(c.numbers[i]); {
		case math.IsNaN(x):
		case size >= 1e15, !c.hasDecimals && x != 0 && size < 1e-4:
			cells[i] = strconv.FormatFloat(x, 'e', 2, 64)
		default:
			cells[i] = strconv.FormatFloat(x, 'f', decimals, 64)
			if strings.Trim(cells[i], "-0.") == "" {
				cells[i] = strings.TrimPrefix(cells[i], "-")
			}
		}
	}
	return cells
}

// fittingDecimals stops early where fewer decimals lose nothing.
func fittingDecimals(values []float64) int {
	needed, smallest := 0, math.Inf(1)
	for _, x := range values {
		if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
			smallest = min(smallest, size)
			_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', 9, 64), ".")
			needed = max(needed, len(strings.TrimRight(fraction, "0")))
		}
	}
	switch {
	case smallest >= 1000:
		return min(needed, 1)
	case smallest >= 10:
		return min(needed, 3)
	case smallest >= 1e-3:
		return min(needed, 4)
	}
	return min(needed, 6)
}
