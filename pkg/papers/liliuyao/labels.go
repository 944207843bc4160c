package liliuyao

// labels puts the tables' codes into words.
func labels() map[string]string {
	words := map[string]string{
		"year": "Year", "homeown": "Owners (%)", "cons": "Non-housing consumption ($)",
		"ma_income": "Income, MA", "ma_house_price": "House prices, MA", "cs_house_price": "House prices, CS",
		"price_change": "Change in prices (%)", "all_owners": "All owners", "aged_30_44": "Aged 30 to 44", "aged_45_59": "Aged 45 to 59", "aged_60_80": "Aged 60 to 80",

		"version": "Version", "consumption_pct": "Consumption (%)", "upkeep_and_rent_pct": "Upkeep and rent (%)", "printed": "Printed in Table 6",
		"as_given": "The model as given", "no_upkeep": "No upkeep, and the same rent", "cobb_douglas": "Cobb-Douglas utility", "ces": "CES utility",

		"utility": "Utility", "states": "States", "cohort": "Cohort", "grid": "Grid", "euler_mean": "Mean log10 Euler error", "owns_1989": "Owners, 1989 (%)",
		"rent_1989": "Rent over income, 1989", "house_value_1989": "House over income, 1989", "house_value_2005": "House over income, 2005", "wealth_2005": "Net worth over income, 2005",
		"parameter": "Parameter", "estimate": "Estimate", "se": "Standard error", "table3": "Table 3", "table3_se": "Its standard error", "status": "Here",
		"one_type": "The paper's model", "one_type_se": "Standard error", "with_types": "With types", "with_types_se": "Standard error, with types",
		"ownership_miss": "Largest miss in ownership (points)", "wealth_miss": "Largest miss in median wealth (%)",
	}
	for i, path := range [...]string{"Flat", "MA", "CS"} {
		for j, measure := range [...]string{"owners (points)", "house value (%)", "consumption (%)"} {
			words[pathNames[i]+"_"+aggregateNames[j]] = path + ": " + measure
		}
	}
	return words
}
