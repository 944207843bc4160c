package janicko

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/dsge"
)

// sector is an intermediate good, with its shares in the two final goods.
type sector struct {
	name                  string
	alpha, z, inCo, inRes float64
}

func (p Params) sectors() [3]sector {
	return [3]sector{
		{"c", p.AlphaC, p.ZbarC / (1 - p.AC), p.AlphaCo, p.AlphaRes},
		{"m", p.AlphaM, p.ZbarM / (1 - p.AM), p.BetaCo, p.BetaRes},
		{"s", p.AlphaS, p.ZbarS / (1 - p.AS), 1 - p.AlphaCo - p.BetaCo, 1 - p.AlphaRes - p.BetaRes},
	}
}

// unitCost is the price at which the sector breaks even.
func (s sector) unitCost(r, w float64) float64 {
	return math.Pow(r/s.alpha, s.alpha) * math.Pow(w/(1-s.alpha), 1-s.alpha) / s.z
}

// prices follow from patience and technology alone: the discount factor sets
// the rent of capital, and the numeraire's price of 1 sets the wage.
func (p Params) prices() (r, w, residential float64) {
	r = 1/p.Beta - 1 + p.DeltaK
	var logCostAtUnitWage, labourShare float64
	for _, s := range p.sectors() {
		logCostAtUnitWage += s.inCo * math.Log(s.unitCost(r, 1)/s.inCo)
		labourShare += s.inCo * (1 - s.alpha)
	}
	w, residential = math.Exp(-logCostAtUnitWage/labourShare), 1
	for _, s := range p.sectors() {
		residential *= math.Pow(s.unitCost(r, w)/s.inRes, s.inRes)
	}
	return r, w, residential
}

// steadyAt gives every variable at a house price q and a flow of new housing,
// and the two conditions that these must still meet, as relative gaps: builders
// break even, and firms employ the capital that households hold.
func (p Params) steadyAt(q, built float64) (v dsge.Values, builders, capital float64) {
	r, w, residential := p.prices()
	i, g := r-p.DeltaK, p.G
	regulation := p.Psi*math.Log(q) + p.Chi*math.Log(built)
	if p.Regulation == asPrinted {
		regulation = p.Psi*q + p.Chi*built
	}
	eta := (p.Sigma + p.Phi*regulation) / (1 - p.Rho)
	v = dsge.Values{"q": q, "y_h": built, "r": r, "ir": i, "w": w, "p_res": residential, "mu": 0, "rg": regulation, "eta": eta,
		"x_res": math.Pow(built/eta, 1/p.Epsilon), "pl": (1 - p.Epsilon) * q * built}

	housingPerGood := math.Pow(p.Beta*p.Theta/(q*(1-p.Beta*(1-p.DeltaH))), 1/p.Gamma)
	income := w + v["pl"]/(1+g)
	v["h_c"] = housingPerGood * income / (1 + housingPerGood*q*(p.DeltaH+i*p.LTV))
	v["h_u"] = (built/p.DeltaH - v["h_c"]) / g
	v["b_c"] = -p.LTV * q * v["h_c"]
	v["b_u"] = -v["b_c"] / g
	for _, a := range []string{"_c", "_u"} {
		h := v["h"+a]
		c := h / housingPerGood
		u := (math.Pow(c, 1-p.Gamma) + p.Theta*math.Pow(h, 1-p.Gamma)) / (1 - p.Gamma)
		v["c"+a], v["x"+a], v["u"+a], v["v"+a] = c, p.DeltaH*h, u, u/(1-p.Beta)
	}
	for _, total := range []string{"c", "h", "u", "v"} {
		v[total] = v[total+"_c"] + g*v[total+"_u"]
	}
	k := (v["c_u"]+q*v["x_u"]-income)/i - v["b_u"]
	v["k"], v["in"] = k, p.DeltaK*k

	goods := v["c"] + v["in"]
	if p.GoodsMarket == asPrinted {
		goods = v["c"] + g*v["in"]
	}
	residentialSales := w*(1+g) + r*g*k - goods
	employed := 0.0
	for _, s := range p.sectors() {
		price, sales := s.unitCost(r, w), s.inCo*goods+s.inRes*residentialSales
		v["z_"+s.name], v["p_"+s.name] = s.z, price
		v["k_"+s.name], v["n_"+s.name] = s.alpha*sales/r, (1-s.alpha)*sales/w
		v["x_"+s.name+"_co"], v["x_"+s.name+"_res"] = s.inCo*goods/price, s.inRes*residentialSales/price
		employed += v["k_"+s.name]
	}
	return v, math.Log(q * p.Epsilon * built / (v["x_res"] * residential)), r * (employed - g*k) / (w * (1 + g))
}
