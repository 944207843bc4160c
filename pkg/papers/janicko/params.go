package janicko

// Params are the paper's parameters, the corrections to its text, and how paths are solved.
type Params struct {
	Beta   float64 `param:"beta" range:"[0.8,0.999]" unit:"per year" meaning:"discount factor"`
	Gamma  float64 `param:"gamma" range:"(1,10]" meaning:"curvature of utility"`
	Theta  float64 `param:"theta" range:"[0.05,10]" meaning:"weight of housing in utility; the text says 1 and Table 2 says 1.2"`
	G      float64 `param:"g" range:"[0.2,20]" unit:"households" meaning:"unconstrained households for each constrained one"`
	DeltaH float64 `param:"delta_h" range:"[0.001,0.5]" unit:"per year" meaning:"depreciation of housing"`
	DeltaK float64 `param:"delta_k" range:"[0.001,0.5]" unit:"per year" meaning:"depreciation of capital"`

	LTV     float64 `param:"ltv" range:"[0,1)" unit:"share of value" meaning:"loan-to-value limit, as in 1991"`
	LTV2002 float64 `param:"ltv_2002" range:"[0,1)" unit:"share of value" meaning:"loan-to-value limit from which the 2003-2009 episode starts"`

	AlphaC   float64 `param:"alpha_c" range:"[0.01,0.9]" unit:"share" meaning:"capital in construction"`
	AlphaM   float64 `param:"alpha_m" range:"[0.01,0.9]" unit:"share" meaning:"capital in manufacturing"`
	AlphaS   float64 `param:"alpha_s" range:"[0.01,0.9]" unit:"share" meaning:"capital in services"`
	AlphaCo  float64 `param:"alpha_co" range:"[0.001,0.9]" unit:"share" meaning:"construction in the consumption good"`
	BetaCo   float64 `param:"beta_co" range:"[0.001,0.9]" unit:"share" meaning:"manufactures in the consumption good"`
	AlphaRes float64 `param:"alpha_res" range:"[0.001,0.9]" unit:"share" meaning:"construction in the residential good"`
	BetaRes  float64 `param:"beta_res" range:"[0.001,0.9]" unit:"share" meaning:"manufactures in the residential good"`
	Epsilon  float64 `param:"epsilon" range:"[0.1,0.99]" unit:"share" meaning:"residential good in new housing; the rest is land"`

	ZbarC float64 `param:"zbar_c" range:"[0.1,10]" meaning:"intercept of productivity in construction, inferred from Table 1"`
	ZbarM float64 `param:"zbar_m" range:"[0.1,10]" meaning:"intercept of productivity in manufacturing"`
	ZbarS float64 `param:"zbar_s" range:"[0.1,10]" meaning:"intercept of productivity in services, inferred from Table 1"`
	AC    float64 `param:"a_c" range:"[0,0.99]" meaning:"persistence of productivity in construction"`
	AM    float64 `param:"a_m" range:"[0,0.99]" meaning:"persistence of productivity in manufacturing"`
	AS    float64 `param:"a_s" range:"[0,0.99]" meaning:"persistence of productivity in services"`

	Psi   float64 `param:"psi" range:"[-5,5]" meaning:"response of regulation to the log house price"`
	Chi   float64 `param:"chi" range:"[-5,5]" meaning:"response of regulation to log housing investment"`
	Sigma float64 `param:"sigma" range:"[0.1,10]" meaning:"intercept of builders' productivity"`
	Rho   float64 `param:"rho" range:"[0,0.99]" meaning:"persistence of builders' productivity"`
	Phi   float64 `param:"phi" range:"[-5,5]" meaning:"effect of regulation on builders' productivity; d in Table 2"`

	Errata

	Method  string `param:"method" choices:"exact|first_order|second_order|incomplete_second_order" meaning:"how paths are solved; the tables T3 to T11 keep the paper's own method"`
	Horizon int    `param:"horizon" range:"[100,5000]" unit:"years" meaning:"length of an exact path"`
}

// Errata choose, wherever the paper's text and tables disagree, the equation
// that its "tables" obey or the one "printed".
type Errata struct {
	GoodsMarket  string `param:"goods_market" choices:"tables|printed" meaning:"investment enters the goods market once, or g times as printed"`
	Returns      string `param:"returns" choices:"tables|printed" meaning:"interest and rent accrue on closing stocks, or on opening ones as printed"`
	Collateral   string `param:"collateral" choices:"tables|printed" meaning:"collateral is valued at last year's price, or at this year's as printed"`
	HousingEuler string `param:"housing_euler" choices:"tables|printed" meaning:"buyers weigh next year's choice of housing, or this year's as printed"`
	Regulation   string `param:"regulation" choices:"tables|printed" meaning:"regulation responds to logs, or to levels as in the prose"`
}

// The values of Params.Method.
const (
	exact      = "exact"
	firstOrder = "first_order"
	complete   = "second_order"
	incomplete = "incomplete_second_order"
)

// The values of each of the Errata.
const (
	asTables  = "tables"
	asPrinted = "printed"
)

// Defaults are Table 2, with the constants and equations that give the paper's tables.
func Defaults() Params {
	return Params{
		Beta: 0.99, Gamma: 2, Theta: 1.2, G: 2, DeltaH: 0.014, DeltaK: 0.057,
		LTV: 0.761, LTV2002: 0.798,
		AlphaC: 0.132, AlphaM: 0.309, AlphaS: 0.237,
		AlphaCo: 0.0307, BetaCo: 0.2696, AlphaRes: 0.4697, BetaRes: 0.2382, Epsilon: 0.894,
		ZbarC: 1.2, ZbarM: 1.15, ZbarS: 1.6, AC: 0.25, AM: 0.36, AS: 0.35,
		Psi: 0.322, Chi: 0.45, Sigma: 1, Rho: 0.3, Phi: -0.58,
		Errata: Errata{asTables, asTables, asTables, asTables, asTables},
		Method: exact, Horizon: 400,
	}
}
