package show_test

import (
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/show"
)

func Example() {
	owners := frame.New(frame.Ints("age", []int{30, 50}), frame.Numbers("owns", []float64{0.41, 0.74}))
	show.Text("Ownership at %d ages", owners.Len())
	show.Table(owners)
	// Output:
	// Ownership at 2 ages
	// age  owns
	//  30  0.41
	//  50  0.74
}
