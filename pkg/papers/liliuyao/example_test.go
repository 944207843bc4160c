package liliuyao_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/papers/liliuyao"
)

func ExampleParams_RentShare() {
	p := liliuyao.Defaults()
	fmt.Printf("Kansas %.1f%%, Washington %.1f%%\n", 100*p.RentShare(46.2), 100*p.RentShare(493.6))
	// Output: Kansas 13.1%, Washington 42.8%
}

// A deduction refunds a quarter of the interest on net mortgage debt.
func ExampleSolveModel() {
	ctx, p := context.Background(), liliuyao.Defaults()
	p.Grid = liliuyao.Grid{Wealth: 30, House: 16, Price: 5}
	model, err := liliuyao.Model(p)
	if err != nil {
		log.Fatal(err)
	}
	var owners []float64
	for _, taxRate := range []float64{0, 0.25} {
		model.Yield = func(s lifecycle.State, saved float64, _ lifecycle.Draw) float64 {
			return taxRate * p.Rate * max(0, (1-p.DownPayment)*s.Stock-saved)
		}
		sol, err := liliuyao.SolveModel(ctx, p, model)
		if err != nil {
			log.Fatal(err)
		}
		panel, err := sol.Simulate(ctx, 1800)
		if err != nil {
			log.Fatal(err)
		}
		owns, err := panel.MeanBy("age").Value(30, "owns")
		if err != nil {
			log.Fatal(err)
		}
		owners = append(owners, owns)
	}
	fmt.Println("more own at 30:", owners[1] > owners[0]+0.01)
	// Output: more own at 30: true
}
