package szabo

import (
	"fmt"
	"strings"
)

// labels puts the tables' codes into words.
func labels() map[string]string {
	words := map[string]string{
		"row": "Group", "scenario": "Scenario", "education": "Education", "location": "Location", "year": "Year", "all": "All couples",
		"children": "Children", "children_se": "Monte Carlo error of children", "extra_births": "Extra births", "gain_pct": "Change in births (%)",
		"second_cohort_gain_pct": "The same, second cohort (%)", "owners": "Share who own", "owners_change": "Change in that share",
		"central_pct": "Peak rise in central prices (%)", "rural_pct": "Peak rise in rural prices (%)", "take_up": "Share who claim",
		"cost": "Cost per couple (kHUF)", "cost_per_birth": "Cost per extra birth (kHUF)", "savings_points": "Points of the savings grid",

		"gap_central_m2": "Mean central gap (m²)", "gap_rural_m2": "Mean rural gap (m²)", "largest_gap_m2": "Largest gap (m²)", "new_supply_m2": "New building (m²)",
		"price_at_edge": "Price at an end of its grid", "no_feasible_choice": "No feasible choice", "negative_utility": "Negative utility",
		"savings_at_top": "Most savings", "savings_at_bottom": "Most debt", "ends_in_debt": "In debt at 45",
		"price": "Price (kHUF per m²)", "change_pct": "Change (%)", "excess_demand_m2": "Excess demand (m²)",

		"birth_age_change": "Change in age at birth (years)", "extra_by_29": "Extra children by 29", "extra_by_35": "Extra children by 35", "extra_completed": "Extra children in all",
		"utility": "Lifetime utility", "utility_change": "Its change", "consumption": "Consumption (times subsistence)", "consumption_pct": "Its change (%)",

		"variation": "Variation", "gain_fixed_prices_pct": "Births: allowance, fixed prices (%)", "gain_allowance_pct": "Births: allowance (%)",
		"gain_both_pct": "Births: with the low rate too (%)", "poor_small_central_pp": "No degree, in small central flats (points)",
		"reading=printed": "reading=" + mended, "reading=calibrated": "reading=" + mendedFitted,
		"reading=calibrated savings_points=41": "reading=" + mendedFitted + " savings_points=41",

		"period": "Period", "excess_demand": "Excess demand (share of supply)", "step": "Step", "largest_gap_pct": "Largest excess demand (%)",
		secondFit: "second fit of the tastes", "baseline_loss": "Misses in the baseline", "computed": "Here", "printed": "Printed", "poor_gain_pct": "Births, no degree (%)", "poor_large_pp": "No degree, in large homes (points)", "poor_owners_pp": "No degree, owners (points)",

		"constant": "What is left out", "value": "Value", "source": "Source", "experiment": "Targets and search", "loss": "Loss", "country": "Country",
		"case": "Case", "prices_pct": "House prices (%)", "fertility_change": "Fertility (children)", "fertility_pct": "Fertility (%)",
		"house_price": "Real house price (2014 = 100)", "fertility": "Total fertility rate",
	}
	for _, s := range scenarios {
		words[s.name] = s.label
	}
	for e, name := range educations {
		words[name] = educationLabels[e]
		for place, label := range placeLabels {
			words[name+"_"+place] = educationLabels[e] + ": " + strings.ToLower(label)
		}
	}
	for n, count := range []string{"No children", "One child", "Two children", "Three children"} {
		for place, label := range placeLabels {
			words[fmt.Sprintf("children_%d_%s", n, place)] = count + ": " + strings.ToLower(label)
		}
	}
	return words
}
