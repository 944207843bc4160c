package janicko

import (
	_ "embed" // for model.mod
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/param"
)

//go:embed model.mod
var equations string

// parsed holds a model for each choice of Errata.
var parsed sync.Map

func (e Errata) model() (*dsge.Model, error) {
	if model, ok := parsed.Load(e); ok {
		return model.(*dsge.Model), nil
	}
	switches, err := param.List(e)
	if err != nil {
		return nil, err
	}
	var text strings.Builder
	for _, s := range switches {
		fmt.Fprintf(&text, "@#define printed_%s = %t\n", s.Name, s.Text == asPrinted)
	}
	model, err := dsge.Parse(text.String() + equations)
	if err == nil {
		parsed.Store(e, model)
	}
	return model, err
}

// values are the numbers among the parameters that the equations name.
func (p Params) values() (dsge.Values, error) {
	all, err := param.List(p)
	values := dsge.Values{}
	for _, info := range all {
		if !math.IsNaN(info.Value) && info.Name != "ltv_2002" && info.Name != "horizon" {
			values[info.Name] = info.Value
		}
	}
	return values, err
}
