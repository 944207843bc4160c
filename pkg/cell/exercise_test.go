package cell

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func ExampleExercise() {
	const hint = "interest earns interest."
	compound := func(years float64) float64 { return math.Pow(1.1, years) }
	Exercise(func(years float64) float64 { return 1 + 0.1*years }, compound, 1e-9, hint, 1, 2)
	Exercise(func(years float64) float64 { return math.Exp(years * math.Log(1.1)) }, compound, 1e-9, hint, 1, 2)
	// Output:
	// Not yet. At 2 your function gives 1.2, and the check finds 1.21 (tolerance 1e-09).
	// Hint: interest earns interest.
	// Correct in 2 of 2 cases.
}

func TestAnAnswerThatIsNoNumberIsWrong(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		said, err := mark(func(float64) float64 { return x }, math.Sqrt, 1, "", []float64{4})
		if err != nil || !strings.HasPrefix(said, "Not yet.") {
			t.Errorf("an answer of %g: %q, %v", x, said, err)
		}
	}
}

func TestAnExerciseThatCannotFailIsRefused(t *testing.T) {
	for _, c := range []struct {
		tolerance float64
		cases     []float64
		want      string
	}{
		{1, nil, "one case"},
		{math.Inf(1), []float64{4}, "tolerance"},
		{math.NaN(), []float64{4}, "tolerance"},
		{1, []float64{-4}, "NaN at -4"},
	} {
		if _, err := mark(math.Sqrt, math.Sqrt, c.tolerance, "", c.cases); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%+v: the error is %v", c, err)
		}
	}
}
