package frame_test

import (
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
)

func households() *frame.Frame {
	return frame.Build("id", "year", "income", "weight").
		Add("a", 2020, 10, 1).Add("a", 2021, 12, 1).Add("a", 2023, 15, 1).
		Add("b", 2020, 30, 3).Add("b", 2021, 28, 3).Frame()
}

func Example() {
	fmt.Print(households().By("year").Weighted("weight").Mean("income"))
	// Output:
	// year  income
	// 2020      25
	// 2021      24
	// 2023      15
}

func ExamplePanel_Diff() {
	fmt.Print(households().Panel("id", "year").Diff("change", "income", 1).Drop("weight"))
	// Output:
	// id  year  income  change
	// a   2020      10
	// a   2021      12       2
	// a   2023      15
	// b   2020      30
	// b   2021      28      -2
}

func ExampleFrame_Wide() {
	fmt.Print(households().Drop("weight").Wide("year", "income"))
	// Output:
	// id  2020  2021  2023
	// a     10    12    15
	// b     30    28
}

func ExampleFrame_StandardErrors() {
	table := frame.Build("term", "OLS", "OLS se").Add("schooling", 0.107, 0.014).Add("observations", 428, nil).Frame()
	fmt.Print(table.StandardErrors("OLS", "OLS se"))
	// Output:
	// term              OLS
	// schooling       0.107
	//               (0.014)
	// observations      428
}
