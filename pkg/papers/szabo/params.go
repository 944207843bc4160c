package szabo

import (
	"cmp"
)

// Params are the model's parameters. Money is in thousands of forints (kHUF) and
// a period is two years.
type Params struct {
	Reading string `param:"reading,preset" choices:"as_written_fitted|mended|mended_fitted|cleared|literal|printed|calibrated" meaning:"a preset for the points that the paper leaves open; the last three are other names of the first three"`

	Tastes
	Search string `param:"search" choices:"trust_simplex|coordinate" meaning:"how estimation searches: a trust region and then Nelder-Mead, or the paper's one parameter at a time"`

	Budget
	Guesses
	Market
	Clearing `plain:"added"`
	Policies

	Man   Mincer `prefix:"wage_male_"`
	Woman Mincer `prefix:"wage_female_"`

	// The couples at age 25, by the man's and the woman's education (Table 3).
	LowLow   Entrants `prefix:"low_low_"`
	LowHigh  Entrants `prefix:"low_high_"`
	HighLow  Entrants `prefix:"high_low_"`
	HighHigh Entrants `prefix:"high_high_"`
}

// Tastes are the preferences of Table 5; low and high are the woman's education.
type Tastes struct {
	Beta         float64 `param:"beta" range:"[0.3,1]" unit:"per period" meaning:"discount factor"`
	GammaLow     float64 `param:"gamma_low" range:"[0.5,4]" meaning:"risk aversion, woman without a degree"`
	GammaHigh    float64 `param:"gamma_high" range:"[0.5,4]" meaning:"risk aversion, woman with a degree"`
	ChildrenLow  float64 `param:"w_n_low" range:"[0,4]" meaning:"dislike of missing the desired number of children, woman without a degree"`
	ChildrenHigh float64 `param:"w_n_high" range:"[0,4]" meaning:"the same, woman with a degree"`
	Crowding     float64 `param:"w_h" range:"[0,4]" meaning:"dislike of crowding"`
	Distance     float64 `param:"w_l" range:"[-4,4]" meaning:"dislike of rural life; negative is a liking"`
	Ownership    float64 `param:"w_o" range:"[-4,4]" meaning:"taste for owning"`
}

// Budget holds the prices and constraints that the paper states.
type Budget struct {
	Interest         float64 `param:"interest" range:"[0,0.2]" unit:"per year" meaning:"interest on savings and mortgages"`
	DownPayment      float64 `param:"down_payment" range:"[0,1]" unit:"share of price" meaning:"least equity in a mortgaged home"`
	Rent             float64 `param:"rent" range:"[0,0.2]" unit:"share of price per year" meaning:"rent"`
	MovingCost       float64 `param:"moving_cost" range:"[0,0.5]" unit:"share of price" meaning:"cost of changing size or location"`
	Tax              float64 `param:"tax" range:"[0,0.8]" unit:"share of wage" meaning:"income tax and contributions"`
	ConsumptionPrice float64 `param:"p_c" range:"[100,5000]" unit:"kHUF per period" meaning:"price of a couple's subsistence consumption"`
	JoblessPay       float64 `param:"w_min" range:"[0,3000]" unit:"kHUF per year" meaning:"gross income when out of work"`
	UnemploymentLow  float64 `param:"unemployment_low" range:"[0,0.5]" unit:"per period" meaning:"probability of a spell out of work, without a degree"`
	UnemploymentHigh float64 `param:"unemployment_high" range:"[0,0.5]" unit:"per period" meaning:"the same, with a degree"`
}

// Guesses settle what the paper omits or states ambiguously. The table
// "omitted_constants" gives the source of each.
type Guesses struct {
	ChildBenefit       float64 `param:"child_benefit" range:"[0,5000]" unit:"kHUF per child and period" meaning:"benefit beyond the statutory one (fitted)"`
	StatutoryBenefit   bool    `param:"statutory_benefit" meaning:"pay Hungary's statutory family allowance"`
	BirthCost          float64 `param:"birth_cost" range:"[0,5000]" unit:"kHUF" meaning:"cost of trying for a child"`
	InfertilityScale   float64 `param:"infertility_scale" range:"[0,5]" meaning:"multiplies the probability that a try fails, 10 to 17% by age"`
	InfertilityDegree  float64 `param:"infertility_degree" range:"[0,3]" plain:"added=1" meaning:"multiplies it again for women with a degree; the paper's rates by education are not printed"`
	JoblessPersistence float64 `param:"unemployment_persistence" range:"[0,0.95]" plain:"added" meaning:"autocorrelation of being out of work, from one period to the next; the paper's is not printed"`
	UtilityShift       float64 `param:"utility_shift" range:"[0,1]" meaning:"taken from consumption inside utility: 1 as printed, 0 keeps utility positive"`
	Experience         string  `param:"female_experience" choices:"min|max" meaning:"min(x-2N,0) as printed, or max(x-2N,0)"`
	JoblessShare       float64 `param:"jobless_share" range:"[0,1]" unit:"share of period" meaning:"length of a spell out of work"`
	MovingCostOn       string  `param:"moving_cost_on" choices:"origin|destination" meaning:"the home whose price sets the moving cost"`
	TerminalPeriods    int     `param:"terminal_periods" range:"[1,40]" unit:"periods" meaning:"terms in the terminal value: 20 as printed, 10 for twenty years"`
	TerminalRent       bool    `param:"terminal_rent" meaning:"renters go on paying rent after age 45"`
	TerminalOwnership  bool    `param:"terminal_ownership" meaning:"owning is still enjoyed after age 45; false as printed"`
	Report             string  `param:"report" choices:"before_last_choice|after_last_choice" meaning:"when final outcomes are read: at age 43 or 45"`
	OldIncome          float64 `param:"old_income" range:"[0.1,2]" unit:"share of the young's" meaning:"income of old households"`
	OldMayBuy          bool    `param:"old_may_buy" meaning:"old households may buy as well as sell"`
	Demand             string  `param:"demand" choices:"occupied|owned" meaning:"the floor space that the market counts"`
	SavingsPoints      int     `param:"savings_points" range:"[5,81]" meaning:"points of the savings grid; reading=cleared gives the poorest couples three times as many"`
}

// Market holds supply, the grids of prices and the size of the simulation.
type Market struct {
	SupplyCentral float64 `param:"alpha_central" range:"[0,1]" unit:"small flats per young household and period" meaning:"new central supply"`
	SupplyRural   float64 `param:"alpha_rural" range:"[0,1]" unit:"small flats per young household and period" meaning:"new rural supply"`
	CentralWeight float64 `param:"central_weight" range:"[0.01,100]" meaning:"weight on the central market's squared gap; the rural one has 1"`
	PricePoints   int     `param:"price_points" range:"[2,11]" meaning:"prices tried in each location, from 200 to 700 (central) and 50 to 300 (rural)"`
	PriceCentral  float64 `param:"price_central" range:"[50,1500]" unit:"kHUF per m²" meaning:"central price in estimation and in fixed-price tables"`
	PriceRural    float64 `param:"price_rural" range:"[25,1500]" unit:"kHUF per m²" meaning:"rural price in estimation and in fixed-price tables"`
	Runs          int     `param:"runs" range:"[2,1000]" meaning:"simulated histories of the market"`
	Households    int     `param:"households" range:"[20,1000]" meaning:"households in each young cohort and among the old"`
}

// Clearing holds what the reading cleared adds. It is zero under the others.
type Clearing struct {
	TasteShocks      float64 `param:"taste_shocks" range:"[0,10]" unit:"utility" meaning:"scale of the shocks to each option (reading=cleared)"`
	SupplyElasticity float64 `param:"supply_elasticity" range:"[0,10]" meaning:"of the floor space on offer to its price (reading=cleared)"`
	DebtService      float64 `param:"debt_service" range:"[0,0.95]" unit:"share of pay when out of work" meaning:"the most that a couple is deemed able to spend on repaying by 45 (reading=cleared)"`
	Foresight        bool    `param:"foresight" meaning:"couples foresee prices; false has them expect today's to last (reading=cleared)"`
}

// Policies say what the scenarios change; the baseline uses none of them.
type Policies struct {
	Allowance      Allowance
	LowInterest    float64 `param:"low_interest" range:"[0,0.2]" unit:"per year" meaning:"interest in the low-rate scenarios"`
	LowDownPayment float64 `param:"low_down_payment" range:"[0,1]" unit:"share of price" meaning:"down payment in the scenario low_down_payment"`
	SupplyMultiple float64 `param:"supply_multiple" range:"[0,20]" meaning:"multiplies new supply in the scenario extra_supply"`
}

// Allowance is the Family Housing Allowance: a grant towards buying a home, in
// return for a promise of children.
type Allowance struct {
	Size          float64 `param:"allowance" range:"[0,30000]" unit:"kHUF" meaning:"the grant"`
	Promised      int     `param:"allowance_promised" range:"[0,3]" unit:"children" meaning:"family size promised by age 45"`
	AlreadyBorn   int     `param:"allowance_already_born" range:"[0,3]" unit:"children" meaning:"children needed to apply"`
	LastAge       int     `param:"allowance_last_age" range:"[25,44]" unit:"years" meaning:"the woman's last age to apply"`
	RepayOneShort float64 `param:"allowance_repay_one_short" range:"[0,5]" unit:"share of grant" meaning:"repaid at 45 if one child short"`
	RepayMore     float64 `param:"allowance_repay_more" range:"[0,5]" unit:"share of grant" meaning:"repaid at 45 if two or more short"`
	LargeOnly     bool    `param:"allowance_large_only" meaning:"only a large home qualifies"`
	BansMoving    bool    `param:"allowance_bans_moving" meaning:"the home can never be sold"`
}

// Mincer is a regression of the log of monthly gross pay in forints.
type Mincer struct {
	Constant   float64 `param:"b0" range:"[10,14]" meaning:"log monthly pay at 25, central, without a degree"`
	Experience float64 `param:"b1" range:"[-0.1,0.1]" unit:"per year" meaning:"return to experience"`
	Squared    float64 `param:"b2" range:"[-0.005,0.005]" meaning:"coefficient on experience squared"`
	Degree     float64 `param:"b3" range:"[-1,2]" meaning:"return to a degree"`
	Rural      float64 `param:"b4" range:"[-1,1]" meaning:"rural pay gap"`
}

// Entrants describes one education group at age 25.
type Entrants struct {
	Count    float64 `param:"households" range:"[1,10000000]" meaning:"size of the group, relative to the other three"`
	Large    float64 `param:"large" range:"[0,1]" unit:"share" meaning:"in a large home at 25"`
	Owned    float64 `param:"owned" range:"[0,1]" unit:"share" meaning:"owners at 25"`
	Rural    float64 `param:"rural" range:"[0,1]" unit:"share" meaning:"rural at 25"`
	Mortgage float64 `param:"mortgage" range:"[0,1]" unit:"share" meaning:"with a mortgage at 25; all owners have one if this exceeds their share"`
	Children float64 `param:"children" range:"[0,3]" meaning:"mean number of children at 25"`
}

var (
	printedTastes = Tastes{Beta: 1 / 1.1025, GammaLow: 1.4140, GammaHigh: 1.6524, ChildrenLow: 0.8790, ChildrenHigh: 0.5394,
		Crowding: 0.9330, Distance: -1.0790, Ownership: 1.0522}

	// refittedTastes keep the printed patience, risk aversion and taste for owning, of which
	// the baseline columns say little. The table "refit" finds the rest.
	refittedTastes = Tastes{Beta: 1 / 1.1025, GammaLow: 1.4140, GammaHigh: 1.6524, ChildrenLow: 0.879, ChildrenHigh: 0.903,
		Crowding: 1.379, Distance: 0.088, Ownership: 1.0522}
)

// Defaults returns the paper's parameters under the reading as_written_fitted.
func Defaults() Params {
	return Params{
		Search: "trust_simplex",
		Tastes: printedTastes,
		Budget: Budget{Interest: 0.05, DownPayment: 0.5, Rent: 0.05, MovingCost: 0.1, Tax: 0.42, JoblessPay: 960,
			UnemploymentLow: 0.09, UnemploymentHigh: 0.03},
		Guesses: Guesses{InfertilityScale: 1, InfertilityDegree: 1, UtilityShift: 1, TerminalOwnership: true, SavingsPoints: 21},
		Market: Market{SupplyCentral: 0.0274, SupplyRural: 0.0397, CentralWeight: 1, PricePoints: 6,
			PriceCentral: 350, PriceRural: 250, Runs: 150, Households: 150},
		Policies: Policies{LowInterest: 0.035, LowDownPayment: 0.4, SupplyMultiple: 3,
			Allowance: Allowance{Size: 10000, Promised: 3, LastAge: 40, RepayOneShort: 0.74, RepayMore: 1, LargeOnly: true, BansMoving: true}},
		Man:      Mincer{11.78, 0.0219, -0.0005, 0.913, -0.101},
		Woman:    Mincer{11.77, 0.0170, -0.0004, 0.772, -0.183},
		LowLow:   Entrants{661, 0.35, 0.70, 0.86, 0.25, 1.15},
		LowHigh:  Entrants{119, 0.37, 0.47, 0.75, 0.20, 0.25},
		HighLow:  Entrants{56, 0.42, 0.57, 0.68, 0.22, 0.56},
		HighHigh: Entrants{138, 0.34, 0.62, 0.49, 0.26, 0.23},
	}.WithReading("literal")
}

// WithReading returns the parameters under another reading of the paper. Setting the
// field Reading alone changes nothing else.
//
//   - as_written_fitted (or literal) keeps the printed equations, and fits the two unstated costs of children.
//   - mended (or printed) corrects the equations' evident slips, and fits nothing.
//   - mended_fitted (or calibrated) is mended, with four constants fitted to the baseline.
//   - cleared is mended, with the changes that let its markets clear, and tastes fitted anew.
func (p Params) WithReading(reading string) Params {
	p.Reading, p.ConsumptionPrice, p.LowLow.Children, p.OldIncome = reading, 1552.5, 1.15, 1
	if p.Clearing != (Clearing{}) { // the refitted tastes belong to that reading alone
		p.Tastes, p.Clearing = printedTastes, Clearing{}
	}
	if reading == cleared {
		p.Tastes, p.Clearing = refittedTastes, Clearing{TasteShocks: 0.2, SupplyElasticity: 0.3, DebtService: 0.9}
	}
	if p.reading() == asWrittenFitted {
		p.ChildBenefit, p.StatutoryBenefit, p.BirthCost = 1700, false, 1400
		p.Experience, p.JoblessShare, p.MovingCostOn = "min", 0.5, "origin"
		p.TerminalPeriods, p.TerminalRent, p.Report = 20, false, "before_last_choice"
		p.OldMayBuy, p.Demand = true, "occupied"
		return p
	}
	p.ChildBenefit, p.StatutoryBenefit, p.BirthCost = 0, true, 300
	p.Experience, p.JoblessShare, p.MovingCostOn = "max", 1, "destination"
	p.TerminalPeriods, p.TerminalRent, p.Report = 10, true, "after_last_choice"
	p.OldMayBuy, p.Demand = false, "owned"
	if p.reading() == mendedFitted {
		p.ConsumptionPrice, p.ChildBenefit, p.LowLow.Children, p.OldIncome = 1000, 700, 0.3, 0.6
	}
	return p
}

const (
	asWrittenFitted = "as_written_fitted"
	mended          = "mended"
	mendedFitted    = "mended_fitted"
	cleared         = "cleared"
)

// reading is the name that says what Reading does. Saved work and programs use the other names, so Reading may hold either.
func (p *Params) reading() string {
	otherNames := map[string]string{"literal": asWrittenFitted, "printed": mended, "calibrated": mendedFitted}
	return cmp.Or(otherNames[p.Reading], p.Reading)
}

// ApplyPreset implements param.Presetter.
func (p *Params) ApplyPreset() { *p = p.WithReading(p.Reading) }
