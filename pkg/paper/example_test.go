package paper_test

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

type Params struct {
	Beta float64 `param:"beta" range:"(0,1)" meaning:"discount factor"`
}

func Example() {
	patience := &paper.Spec[Params]{
		Info:     paper.Info{Name: "patience"},
		Defaults: func() Params { return Params{Beta: 0.96} },
		Tables: []paper.Table[Params]{{Name: "T1", Title: "Steady state",
			Make: func(_ context.Context, p Params) (*frame.Frame, error) {
				return frame.New(frame.Texts("row", []string{"rate"}), frame.Numbers("value", []float64{1/p.Beta - 1})), nil
			}}},
	}
	table, _ := patience.Table(context.Background(), Params{Beta: 0.8}, "T1")
	fmt.Println(table.Value("rate", "value"))
	_, err := patience.Table(context.Background(), patience.Defaults(), "T2")
	fmt.Println(err)
	// Output:
	// 0.25 <nil>
	// unknown table "T2"; did you mean "T1"?
}
