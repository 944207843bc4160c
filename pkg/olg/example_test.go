package olg_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hearth-econ/hearth/pkg/olg"
)

// A pay-as-you-go pension is a gift to the first old, and crowds out the capital of later cohorts.
func Example() {
	ctx, settings := context.Background(), olg.Settings{Periods: 40}
	economy := olg.Economy{
		Demography: olg.Demography{Adult: 1, Last: 2},
		Retirement: olg.Schedule{2},
		Household:  olg.Household{Beta: 0.5},
		Firm:       olg.Firm{Alpha: 0.3, Depreciation: 1},
	}
	without, err := economy.Solve(ctx, settings)
	if err != nil {
		log.Fatal(err)
	}
	economy.Pension = olg.Pension{Scheme: olg.PayAsYouGo, Contribution: olg.Schedule{0, 0.1}}
	with, err := economy.Solve(ctx, settings)
	if err != nil {
		log.Fatal(err)
	}
	welfare, err := olg.Welfare(without, with)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(welfare.ByCohort.Select("cohort", "gain").Head(4).Decimals(3))
	// Output:
	// cohort    gain
	//      0   0.233
	//      1   0.018
	//      2  -0.039
	//      3  -0.055
}

// Two children for each woman, instead of one and a half, in a yearly economy.
func ExampleFiscalGain() {
	ctx := context.Background()
	economy, err := olg.Economy{
		Demography: olg.Demography{Adult: 20, Last: 80, Fertility: olg.Schedule{1.5}, Timing: []float64{5: 0.2, 8: 0.3, 11: 0.3, 14: 0.2}},
		Retirement: olg.Schedule{65},
		Firm:       olg.Firm{Alpha: 0.33, Growth: 0.015},
		Pension:    olg.Pension{Contribution: olg.Schedule{0.15}},
		Government: olg.Government{LabourTax: olg.Schedule{0.15}, ConsumptionTax: olg.Schedule{0.2}},
	}.Calibrate(ctx, olg.Targets{Interest: 0.05, Investment: 0.22, Hours: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	baseline, err := economy.Solve(ctx, olg.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	economy.Demography.Fertility = olg.Ramp(1.5, 2, 25)
	reform, err := economy.Solve(ctx, olg.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	gain, err := olg.FiscalGain(baseline, reform)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f%% of output, or %.2f years of output per head for each birth\n", 100*gain.PerAdult.OfOutput, gain.PerAdult.PerBirth)
	// Output: 0.12% of output, or 0.96 years of output per head for each birth
}
