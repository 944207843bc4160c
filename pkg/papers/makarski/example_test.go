package makarski_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hearth-econ/hearth/pkg/papers/makarski"
)

func Example() {
	p := makarski.Defaults()
	p.Change, p.Margin = 0.3, "extensive"
	solution, err := makarski.Solve(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	gain := solution.Gain.PerAdult
	fmt.Printf("%.3f%% of GDP, or %.2f years of GDP per head for each extra birth\n", 100*gain.OfOutput, gain.PerBirth)
	// Output: 0.076% of GDP, or 0.67 years of GDP per head for each extra birth
}
