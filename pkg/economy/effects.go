package economy

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// headlineYears is the span over which the extra births and their cost are counted.
const headlineYears = 20

// effects sums up a reform in one row, from each period's changes.
func (e *Economy) effects(changes *frame.Frame) *frame.Frame {
	p, steady := e.params, func(name string) float64 { return value(e.Start, name) }
	path := func(name string) []float64 {
		change, _ := changes.Numbers(name) // the model's own variables
		return change
	}
	price, outlay, births := path("price"), path("outlay"), path("births")
	last, early := len(price)-1, min(len(price), int(math.Ceil(headlineYears/float64(p.PeriodYears))))

	var spent, born, presentOutlay float64
	for t := range early {
		spent, born = spent+outlay[t], born+births[t]
	}
	discount := steady("growth") / (1 + p.R)
	for t, weight := 0, 1.0; t <= last; t, weight = t+1, weight*discount {
		presentOutlay += weight * outlay[t]
		if t == last {
			presentOutlay += weight * outlay[t] * discount / (1 - discount)
		}
	}
	var inPrice, costPerBirth any
	const negligible = 1e-9
	if math.Abs(presentOutlay) > negligible && discount < 1 && p.Prices != "fixed" {
		inPrice = 100 * price[0] * steady("stock") / presentOutlay
	}
	if spent > negligible && born > 0 {
		costPerBirth = p.MoneyUnit * spent / born
	}
	table := frame.Build("price_pct", "long_price_pct", "owners_points", "tax_points", "in_price_pct", "births_pct", "cost_per_birth").
		Add(100*price[0]/steady("price"), 100*price[last]/steady("price"), 100*path("owners")[last], 100*path("tax")[last],
			inPrice, 100*born/(float64(early)*steady("births")), costPerBirth).
		Frame().Warned(changes.Warnings()...)
	for column, label := range map[string]string{
		"price_pct": "Price at the news (%)", "long_price_pct": "Price in the end (%)", "owners_points": "Owners in the end (points)",
		"tax_points": "Tax in the end (points)", "in_price_pct": "Outlay that goes into the price (%)",
		"births_pct": "Births over 20 years (%)", "cost_per_birth": "Outlay for each extra birth",
	} {
		table = table.Labelled(column, label)
	}
	return table
}
