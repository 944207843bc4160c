package liliuyao

import (
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/param"
)

// Params are the model's parameters. The first eight are estimated in Table 3.
type Params struct {
	Beta          float64 `param:"beta" range:"[0.7,1.05]" unit:"per year" meaning:"discount factor (Table 3)"`
	Gamma         float64 `param:"gamma" range:"[1,15]" meaning:"curvature of utility (Table 3)"`
	Bequest       float64 `param:"bequest_l" range:"[0,50]" unit:"heirs" meaning:"strength of the bequest motive, L (Table 3)"`
	Omega         float64 `param:"omega" range:"[1e-12,0.9]" meaning:"weight of housing in utility (Table 3)"`
	Zeta          float64 `param:"zeta" range:"[0.1,2]" meaning:"elasticity of substitution between housing and other goods; 1 is Cobb-Douglas (Table 3)"`
	Phi           float64 `param:"phi" range:"[0,0.4]" unit:"of house value" meaning:"cost of selling a house (Table 3)"`
	Psi           float64 `param:"psi" range:"[0,0.1]" unit:"of house value a year" meaning:"maintenance (the prose; Table 3 prints 0.026)"`
	RentalPremium float64 `param:"rental_premium" range:"[0,0.1]" unit:"of house value a year" meaning:"rent above interest and maintenance (the prose; Table 3 prints 0.018)"`

	Rate        float64 `param:"r" range:"[0.001,0.1]" unit:"per year" meaning:"real interest on savings and mortgages (Table 2)"`
	DownPayment float64 `param:"down_payment" range:"[0,1]" unit:"of house value" meaning:"least equity in a house, delta (Table 2)"`
	Floor       float64 `param:"wealth_floor" range:"[0.01,0.5]" unit:"of permanent income" meaning:"level to which transfers top up wealth, eta"`
	Theta       float64 `param:"theta" range:"[0.2,1.5]" unit:"of last permanent income" meaning:"pension (Table 2)"`
	SigmaPerm   float64 `param:"sigma_perm" range:"[0,0.25]" unit:"log points" meaning:"s.d. of the permanent income shock (Table 2; the prose has 0.11)"`
	SigmaTrans  float64 `param:"sigma_trans" range:"[0,0.6]" unit:"log points" meaning:"s.d. of the transitory income shock (Table 2)"`
	SigmaHouse  float64 `param:"sigma_house" range:"[0,0.18]" unit:"per year" meaning:"s.d. of the return on housing (Table 2)"`

	IncomeHump float64 `param:"income_hump" range:"[0,1.5]" unit:"log points" meaning:"rise of income from 25 to 50; a stand-in, chosen to fit the ownership of the young"`
	PriceScale float64 `param:"price_scale" range:"[0.5,2.5]" meaning:"factor on house prices in the policy experiments; chosen to fit Table 5's house value over consumption"`

	RealisedIncome bool `param:"realised_income" plain:"added=true" meaning:"in the experiments, workers' incomes follow the nation's in 2006 and 2007 (section 5)"`

	OwningTaste float64 `param:"owning_taste" plain:"added" range:"[-0.5,0.5]" unit:"of consumption" meaning:"what owning adds to a year's consumption of both goods; our extension, and 0 in the paper"`

	// Reading only records a choice; in Go, make it with [Params.WithReading].
	Reading string `param:"reading,preset" choices:"corrected|table3|prose" meaning:"table3 takes psi and the premium as Table 3 prints them; prose takes zeta and sigma_perm from the text"`

	Grid    Grid `param:"grid" unit:"points" meaning:"wealth x house x price; the paper's is 160x80x80"`
	Nodes   int  `param:"nodes" range:"[2,7]" unit:"points" meaning:"Gauss-Hermite nodes for each of the three shocks; the paper's is 2"`
	PerYear int  `param:"per_birth_year" range:"[30,20000]" unit:"households" meaning:"households simulated for each year of birth"`

	Fitting
	Types `plain:"added={0.05 0.5 0.15 1}"`

	// Profiles replace the stand-in age profiles, where given.
	Profiles Profiles
}

// Defaults are the paper's estimates, with its errata corrected.
func Defaults() Params {
	return Params{
		Beta: 0.961, Gamma: 6.186, Bequest: 1.001, Omega: 2.557e-4, Zeta: 0.323, Phi: 0.149, Psi: 0.0226, RentalPremium: 0.0185,
		Rate: 0.027, DownPayment: 0.2, Floor: 0.1, Theta: 0.96, SigmaPerm: 0.10, SigmaTrans: 0.22, SigmaHouse: 0.10,
		IncomeHump: 0.75, PriceScale: 1.5, RealisedIncome: true, Reading: "corrected",
		Grid: Grid{192, 40, 12}, Nodes: 2, PerYear: 1000, Fitting: defaultFitting(), Types: defaultTypes(),
	}
}

// WithReading returns p under "corrected", "table3" or "prose", which differ in the
// parameters on which the paper's tables and prose disagree.
func (p Params) WithReading(reading string) Params {
	d := Defaults()
	p.Reading, p.Psi, p.RentalPremium, p.Zeta, p.SigmaPerm = reading, d.Psi, d.RentalPremium, d.Zeta, d.SigmaPerm
	switch reading {
	case "table3":
		p.Psi, p.RentalPremium = 0.026, 0.018
	case "prose":
		p.Zeta, p.SigmaPerm = 0.33, 0.11
	}
	return p
}

// ApplyPreset implements param.Presetter.
func (p *Params) ApplyPreset() { *p = p.WithReading(p.Reading) }

// Rent is a year's rent as a share of the house's value, the paper's α.
func (p Params) Rent() float64 { return p.Rate + p.Psi + p.RentalPremium }

func (p Params) bundle() lifecycle.CES { return lifecycle.CES{Share: p.Omega, Elasticity: p.Zeta} }

// RentShare is the part of a renter's spending that goes on rent, at a house price
// in dollars a square foot. It is one minus equation (10).
func (p Params) RentShare(price float64) float64 { return p.bundle().RentShare(p.Rent() * price) }

// CobbDouglas returns the parameters with an elasticity of 1, and the weight of
// housing that leaves the rent share as it was at $100 a square foot.
func (p Params) CobbDouglas() Params {
	p.Omega, p.Zeta = p.RentShare(100), 1
	return p
}

func (p Params) validate() error {
	if err := param.Validate(p); err != nil {
		return err
	}
	if err := p.Grid.check(); err != nil {
		return err
	}
	return p.Profiles.check()
}
