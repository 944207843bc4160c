package liliuyao

import (
	"errors"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// MortalityProfile gives Profiles.Mortality from one year's life table, with the
// columns age and qx, and sex if men and women have rows of their own.
func MortalityProfile(lifeTable *frame.Frame) ([]float64, error) {
	group := ""
	if lifeTable.Has("sex") {
		group = "sex"
	}
	dying, err := estimate.Survival(lifeTable, "age", "qx", group).Between("age", firstAge-1, lastAge-1).Numbers("dying")
	if err == nil && len(dying) != ageCount {
		return nil, fmt.Errorf("the life table has %d of the ages from %d to %d, and needs them all", len(dying), firstAge-1, lastAge-1)
	}
	return dying, err
}

// MovingProfile gives Profiles.Moving as section 3.2.2 does, by a fifth-order
// polynomial through the columns age and moved, a yearly share or a 0 or 1. A column
// weight is used if there is one. Beyond the ages in the data the curve is flat.
func MovingProfile(moves *frame.Frame) ([]float64, error) {
	var options []estimate.Option
	if moves.Has("weight") {
		options = append(options, estimate.Weights("weight"))
	}
	curve, err := estimate.Polynomial(moves, "moved", "age", 5, "", options...)
	if err != nil {
		return nil, err
	}
	moving := byAge(nil, curve.At)
	if err := (Profiles{Moving: moving}).check(); err != nil {
		return nil, fmt.Errorf("%w; give moved as a share, at ages close enough to hold the curve", err)
	}
	return moving, nil
}

// StatePrices is Appendix D: it gives the panel's columns state, year and price.
// The index has the columns state, year and index, and the quotes have state, year
// and price, in current dollars a square foot. Consumer prices, under year and cpi,
// turn them into dollars of 2004 and 2005. Rows of one year are averaged.
func StatePrices(index, quotes, consumerPrices *frame.Frame) (*frame.Frame, error) {
	yearly := consumerPrices.Complete("year", "cpi").By("year").Mean("cpi")
	base, err := yearly.Between("year", 2004, 2005).Numbers("cpi")
	if err != nil {
		return nil, err
	}
	if len(base) != 2 || yearly.Between("cpi", math.Inf(-1), 0).Len() > 0 {
		return nil, errors.New("consumer prices must be positive, and cover 2004 and 2005")
	}
	nominal := estimate.PriceLevels(index.By("state", "year").Mean("index"), quotes.By("state", "year").Mean("price"), "state", "year")
	_, _, note := nominal.Caption()
	prices := nominal.Join(yearly, "year").Derive("price", func(r frame.Row) float64 { return r.Number("price") * (base[0] + base[1]) / 2 / r.Number("cpi") }).
		Drop("cpi").Labelled("price", "House price (dollars of 2005 a square foot)").Noted(note)
	return prices, prices.Err()
}
