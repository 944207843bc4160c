package dsge_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hearth-econ/hearth/pkg/dsge"
)

func Example() {
	model, err := dsge.Parse(`
		var c k; varexo a; parameters alpha beta delta;
		alpha = 0.33; beta = 0.99; delta = 0.025;
		model;
		  c + k = exp(a)*k(-1)^alpha + (1-delta)*k(-1);
		  c(+1)/c = beta*(alpha*exp(a(+1))*k^(alpha-1) + 1 - delta);
		end;
		initval; k = 20; c = 2; end;`)
	if err != nil {
		log.Fatal(err)
	}
	// Productivity rises by a tenth for good.
	path, err := model.Path(context.Background(), dsge.Experiment{Periods: 300, Permanent: dsge.Values{"a": 0.1}})
	if err != nil {
		log.Fatal(err)
	}
	k, _ := path.Series("k")
	fmt.Printf("capital: %.2f, %.2f, ..., %.2f\n", k[0], k[1], k[300])
	// Output: capital: 28.35, 28.52, ..., 32.91
}

func ExampleModel_Run() {
	model, err := dsge.Parse(`
		var x; varexo e;
		model; x = 0.6*x(-1) + e; end;
		shocks; var e; stderr 0.8; end;
		stoch_simul(order=1);`)
	if err != nil {
		log.Fatal(err)
	}
	report, err := model.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	moments, _ := report.Table("moments")
	sd, _ := moments.Value("x", "sd")
	fmt.Printf("%.4f\n", sd)
	// Output: 1.0000
}
