package score

import (
	"math"
	"strconv"
	"strings"
)

// Verdict is what a scorecard says of one printed number.
type Verdict string

// The verdicts. Only Exact and Close count as replicated.
const (
	Exact       Verdict = "exact"       // within one unit of the last digit that its column prints
	Close       Verdict = "close"       // within 10%, and so is its change from the baseline if it has one
	Differs     Verdict = "differs"     // neither
	Fitted      Verdict = "fitted"      // a target of calibration, so no evidence however near
	Input       Verdict = "input"       // taken from the paper as given
	Unavailable Verdict = "unavailable" // needs data or a model that the paper does not give
)

// Verdicts lists all verdicts, best first.
func Verdicts() []Verdict { return []Verdict{Exact, Close, Differs, Fitted, Input, Unavailable} }

const (
	closeShare = 0.10
	roundOff   = 1 + 1e-9 // keeps a gap of exactly one unit inside the bound
)

// lastDigit is the size of one unit in the last printed place: 0.01 for "3.20".
func lastDigit(printed string) float64 {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(printed), "e")
	_, fraction, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // no exponent is a power of 0
	return math.Pow10(power - len(fraction))
}

func (e *entry) verdict(columnUnit float64) Verdict {
	gap := math.Abs(e.computed - e.published)
	switch {
	case e.role != "":
		return e.role
	case gap <= columnUnit*roundOff:
		return Exact
	case gap <= closeShare*math.Abs(e.published)*roundOff && e.changeIsRight():
		return Close
	}
	return Differs
}

func (e *entry) changeIsRight() bool {
	if e.baseline == nil {
		return true
	}
	largest := 0.0
	for _, peer := range e.series {
		largest = max(largest, math.Abs(peer.published-peer.baseline.published))
	}
	miss := (e.computed - e.baseline.computed) - (e.published - e.baseline.published)
	return math.Abs(miss) <= closeShare*largest*roundOff
}
