package janicko

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/dynaretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

func TestLongSteadyStateAndPathAgreeWithDynare(t *testing.T) {
	testenv.Long(t)
	s := solved(t)
	shocks := productivity.shocks(s.params)
	path, err := s.exactPath(t.Context(), shocks)
	if err != nil {
		t.Fatal(err)
	}
	experiment := s.experiment(shocks)
	file, err := s.model.Mod(t.Context(), &experiment)
	if err != nil {
		t.Fatal(err)
	}
	peer := dynaretest.Run(t, file)
	for name, steady := range s.steady.Values {
		ours, _ := path.Series(name)
		gap := max(math.Abs(steady-peer.Steady[name]), series{name: ours}.distance(peer.Path))
		if !(gap < 1e-6) {
			t.Errorf("%s is %g from Dynare's", name, gap)
		}
	}
}
