package gobillon_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hearth-econ/hearth/pkg/papers/gobillon"
)

func Example() {
	p := gobillon.Defaults()
	p.Households = 20_000
	effects, err := gobillon.Table(context.Background(), p, "loan_effects")
	if err != nil {
		log.Fatal(err)
	}
	windfall, _ := effects.Value("windfall", "value")
	fmt.Printf("%.0f%% of synthetic recipients would have bought anyway\n", windfall)
	// Output: 86% of synthetic recipients would have bought anyway
}

func ExampleChangeLending() {
	p := gobillon.Defaults()
	p.Households = 20_000
	easier := p.Lending
	easier.DownPayment = 0.10
	table, err := gobillon.ChangeLending(context.Background(), p, p.Lending, easier)
	if err != nil {
		log.Fatal(err)
	}
	points, _ := table.Numbers("extra_owners_pts")
	fmt.Printf("%.0f\n", points)
	// Output: [0 4]
}
