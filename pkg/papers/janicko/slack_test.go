package janicko

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// The piecewise-linear path must be complementary, and must be what the always-binding
// model gives when the room that it leaves is announced as a lower limit.
func TestTheSlackPathIsAnEquilibrium(t *testing.T) {
	p := Defaults()
	binding, paths, err := nineties.slackPaths(t.Context(), p)
	if err != nil || len(paths) < 10 {
		t.Fatal(err, len(paths))
	}
	for _, slack := range []series{paths[0], paths[len(paths)-1]} {
		checkSlack(t, p, binding, slack)
	}
}

func checkSlack(t *testing.T, p Params, binding, slack series) {
	if slices.Min(binding["mu"]) > -0.01 || slices.Max(slack["room"]) < 0.1 {
		t.Error("the constraint has no cause to go slack")
	}
	for year, mu := range slack["mu"] {
		if room := slack["room"][year]; math.Abs(min(mu, room)) > 1e-8 {
			t.Errorf("in year %d the multiplier is %g and the room %g", year, mu, room)
		}
	}
	text := "varexo room;" + collateral.ReplaceAllString(equations, "$1 b_c = room - $2;")
	rule := testenv.Must(testenv.Must(p.calibrated(text, testenv.Must(p.steadyState(t.Context())))).FirstOrder(t.Context()))
	shocks := nineties.shocks(p).byName()
	shocks["room"] = slack["room"][1:]
	announced := seriesOf(testenv.Must(rule.Announced(shocks, years)).Frame())
	for _, name := range []string{"mu", "v_c", "q"} {
		testenv.Near(t, name, floats.Distance(announced[name], slack[name], math.Inf(1)), 0, 1e-7)
	}
}
