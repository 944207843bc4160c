package szabo_test

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/papers/szabo"
)

func ExampleFixedPriceEffects() {
	p := szabo.Defaults().WithReading("calibrated")
	effects, err := szabo.FixedPriceEffects(context.Background(), p, "allowance")
	if err != nil {
		fmt.Println(err)
		return
	}
	extra, _ := effects.Value("allowance", "extra_births")
	fmt.Printf("%.0f extra births per 1,000 couples\n", 1000*extra)
	// Output: 94 extra births per 1,000 couples
}
