package cell

import (
	"errors"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/show"
)

// Exercise tells a student whether their answer is within an absolute tolerance
// of a reference in all the cases. If not, it shows the first case that differs
// and the hint. A wrong answer does not fail the cell.
func Exercise[T any](answer, reference func(T) float64, tolerance float64, hint string, cases ...T) {
	show.Text("%s", Must(mark(answer, reference, tolerance, hint, cases)))
}

// mark returns an error only for a fault in the exercise itself.
func mark[T any](answer, reference func(T) float64, tolerance float64, hint string, cases []T) (string, error) {
	switch {
	case answer == nil || reference == nil || len(cases) == 0:
		return "", errors.New("an exercise needs an answer, a reference and at least one case")
	case !(tolerance >= 0) || math.IsInf(tolerance, 0):
		return "", fmt.Errorf("an exercise's tolerance must be finite and not negative, but is %g", tolerance)
	}
	for _, c := range cases {
		want := reference(c) // first, since an answer may write into its argument
		if !finite.Is(want) {
			return "", fmt.Errorf("the exercise's reference gives %g at %+v; choose cases where it is finite", want, c)
		}
		if got := answer(c); !(math.Abs(got-want) <= tolerance) {
			return fmt.Sprintf("Not yet. At %+v your function gives %.8g, and the check finds %.8g (tolerance %g).\nHint: %s",
				c, got, want, tolerance, hint), nil
		}
	}
	return fmt.Sprintf("Correct in %d of %[1]d cases.", len(cases)), nil
}
