package liliuyao

import (
	"context"
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// Types are the parameters of our extension, which the paper does not have, and the values
// from which [FitSCFTypes] starts. Couples are of three permanent types:
//
//	type       discount factor   taste for owning        median wealth at 25
//	patient    Beta + BetaGap    OwningTaste             EntryWealth
//	impatient  Beta − BetaGap    OwningTaste             0
//	renter     Beta              so low it never owns    EntryWealth / 2
type Types struct {
	BetaGap      float64 `param:"beta_gap" range:"[0,0.2]" unit:"per year" meaning:"start of the fit with types: how far two types' discount factors lie above and below beta"`
	PatientShare float64 `param:"patient_share" range:"[0,1]" meaning:"start of that fit: the share of the patient, among couples not of the renter type"`
	RenterShare  float64 `param:"renter_share" range:"[0,1]" meaning:"start of that fit: the share of the renter type"`
	EntryWealth  float64 `param:"entry_wealth" range:"[0,5]" unit:"of permanent income" meaning:"start of that fit: the patient type's median net worth at 25"`
}

func defaultTypes() Types {
	return Types{BetaGap: 0.05, PatientShare: 0.5, RenterShare: 0.15, EntryWealth: 1}
}

var typeNames = [...]string{"patient", "impatient", "renter"}

// types all start as renters, and may buy in their first year. Those with the larger
// shares get more of the simulated lives.
func (p Params) types() []coupleType {
	renter := p
	renter.OwningTaste, renter.Grid.House = 0, fewestHouses // neither bears on it
	others, ninth := 1-p.RenterShare, p.SCFHouseholds/9
	return []coupleType{
		{Params: p, discount: p.Beta + p.BetaGap, entry: entry{medianWealth: p.EntryWealth}, share: others * p.PatientShare, lives: 4 * ninth},
		{Params: p, discount: p.Beta - p.BetaGap, share: others * (1 - p.PatientShare), lives: 4 * ninth},
		{Params: renter, discount: p.Beta, entry: entry{medianWealth: p.EntryWealth / 2}, share: p.RenterShare, lives: ninth, neverOwns: true},
	}
}

// A taste for owning does what the rental premium does, so that is held.
var typesFree = []string{"beta", "gamma", "rent_share", "owning_taste", "beta_gap", "patient_share", "renter_share", "entry_wealth"}

// FitSCFTypes is [FitSCF] for our extension of the model by permanent [Types]. It adds the
// quartiles of wealth to the moments, since their spread tells risk aversion from patience,
// and weights by the moments' inverse covariance. It frees beta, gamma, rent_share,
// owning_taste, the parameters of Types and any that also names, and takes about a minute.
// FitSCF's tables are followed by one named types.
func FitSCFTypes(ctx context.Context, p Params, moments *frame.Frame, also ...string) ([]*frame.Frame, error) {
	f, err := newSurveyFit(p, moments, true, also)
	if err != nil {
		return nil, err
	}
	return f.run(ctx)
}

// typesTable shows how each type lives.
func (f *surveyFit) typesTable(ctx context.Context, fitted Params) (*frame.Frame, error) {
	const young, old = 1, scfBands - 1
	rows := frame.Build("type", "share", "beta", "owns_33", "owns_63", "wealth_33", "wealth_63")
	for place, c := range f.types(fitted) {
		lives, err := f.cache.one(ctx, place, c)
		if err != nil {
			return nil, err
		}
		m := lives.mean().moments()
		owns, wealth := m[ownership*scfBands:], m[medianWealth*scfBands:]
		rows.Add(typeNames[place], c.share, c.discount, owns[young], owns[old], wealth[young], wealth[old])
	}
	return rows.Frame().Decimals(3).Named("types").Titled("The three types").
		Noted("The share who own, and median net worth over income, at ages 31 to 35 and 61 to 65."), nil
}

// largestMisses are over the bands: in points of ownership, and in percent of median wealth.
func largestMisses(model, data []float64) (points, percent float64) {
	for band := range scfBands {
		owns, wealth := ownership*scfBands+band, medianWealth*scfBands+band
		points = max(points, 100*math.Abs(model[owns]-data[owns]))
		percent = max(percent, 100*math.Abs(model[wealth]/data[wealth]-1))
	}
	return points, percent
}
