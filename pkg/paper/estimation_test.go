package paper

import (
	"reflect"
	"testing"

	"github.com/hearth-econ/hearth/pkg/optimize"
)

func TestGlobalSearchReplacesThePapersOwn(t *testing.T) {
	simplex := optimize.Simplex{Tolerance: 0.01}
	own := []optimize.Method{optimize.Evolution{Population: 16}, simplex}
	for _, c := range []struct {
		global optimize.Method
		want   []optimize.Method
	}{
		{nil, own},
		{optimize.Evolution{}, []optimize.Method{optimize.Evolution{}, simplex}},
		{optimize.Multistart{}, []optimize.Method{optimize.Multistart{Then: []optimize.Method{simplex}}, simplex}},
	} {
		if got := (Estimation{Global: c.global}).Methods(own...); !reflect.DeepEqual(got, c.want) {
			t.Errorf("with %v: %#v", c.global, got)
		}
	}
}
