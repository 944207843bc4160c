package gobillon

import ad "github.com/hearth-econ/hearth/internal/maths/adjoint"

// linear is one of the paper's equations for one household: outcome = Z + σx, with x standard normal.
type linear struct{ z, sigma ad.Number }

func (e linear) outcome(x ad.Number) ad.Number { return e.z.PlusTimes(e.sigma, x) }

// shockAt is the x at which the outcome is amount.
func (e linear) shockAt(amount ad.Number) ad.Number { return amount.Minus(e.z).Over(e.sigma) }

func (e linear) logDensity(amount ad.Number) ad.Number {
	return ad.LogDensity(e.shockAt(amount), e.sigma)
}

// terms is Appendix A for one household: the log density of its choice and of the
// amount that the choice reveals, given its income. Its numbers record their own
// derivatives, so a.PlusTimes(b, c) stands for a + bc.
//
// x1, x2 and x3 are η₁, η₂ and η₃ in standard deviations. The moving equation
// (its Z and θ₁) is in units of σ₁. "Excess" is ln(π/ρ), the user cost over the
// rent, and "gap" is ln L − ln L₀, desired rent over previous rent.
type terms struct {
	tape *ad.Tape
	half ad.HalfLine

	movingCost, userCost, desiredRent, maxValue, previousRent linear // equations 1, 2, 3, 5 and 6

	theta1, theta2, kappa   ad.Number
	partial12, rho13, rho23 ad.Number

	one, rho12   ad.Number
	sd2Given3    ad.Number // √(1 − ρ₂₃²)
	beta2, beta3 ad.Number // E(x1 | x2, x3) = β₂x2 + β₃x3
	sd1Given23   ad.Number // √(1 − β₂ρ₁₂ − β₃ρ₁₃)
	curvature    ad.Number // θ₁σ₆² over that
}

// equations are in the order of a layout.
func (t *terms) equations() [indexCount]*linear {
	return [...]*linear{&t.movingCost, &t.userCost, &t.desiredRent, &t.maxValue, &t.previousRent}
}

func (t *terms) prepare() {
	t.one = t.tape.Constant(1)
	variance := t.one.MinusTimes(t.rho23, t.rho23)
	t.sd2Given3 = variance.Sqrt()
	t.rho12 = t.rho13.Times(t.rho23).PlusTimes(t.partial12, t.one.MinusTimes(t.rho13, t.rho13).Sqrt().Times(t.sd2Given3))
	t.beta2 = t.rho12.MinusTimes(t.rho13, t.rho23).Over(variance)
	t.beta3 = t.rho13.MinusTimes(t.rho12, t.rho23).Over(variance)
	t.sd1Given23 = t.one.MinusTimes(t.beta2, t.rho12).MinusTimes(t.beta3, t.rho13).Sqrt()
	t.curvature = t.theta1.Times(t.previousRent.sigma.Square()).Over(t.sd1Given23)
}

// excess is ln(π/ρ) = Z₂ + σ₂x2 − κ.
func (t *terms) excess(x2 ad.Number) ad.Number { return t.userCost.outcome(x2).Minus(t.kappa) }

// movingIndex is minus the expected moving cost, given x2 and x3, less a further
// loss of utility from moving; it is in units of the uncertainty that remains.
// The household moves with probability E Φ(movingIndex + curvature (gap/σ₆)²).
func (t *terms) movingIndex(x2, x3, loss ad.Number) ad.Number {
	cost := t.movingCost.z.PlusTimes(t.beta2, x2).PlusTimes(t.beta3, x3)
	return cost.Plus(loss.Over(t.movingCost.sigma)).Over(t.sd1Given23).Neg()
}

// stays is L₁ + L₂. Given x3 it integrates over the moving costs at which staying
// beats renting; staying then beats owning if it does so with the borrowing
// penalty or without it:
//
//	f(ln L₀) · P(F_s > F_r, F_s > F_o | L₀)
//	F_s − F_r = σ₁(Z₁ + x1 − θ₁ gap²)
//	F_s − F_o = F_s − F_r + excess + θ₂ max(ln V* − ln V_max, 0)
func (t *terms) stays(logPrevious ad.Number, overX3 ad.Rule) ad.Number {
	sigma1, sigma2 := t.movingCost.sigma, t.userCost.sigma
	// x1 = rho13 x3 + sd1Given3 w, and x2 = rho23 x3 + shared w + a shock of its own.
	sd1Given3 := t.one.MinusTimes(t.rho13, t.rho13).Sqrt()
	shared := t.rho12.MinusTimes(t.rho13, t.rho23).Over(sd1Given3)
	freeSD := sigma2.Times(t.sd2Given3.Square().MinusTimes(shared, shared).Sqrt())
	oneLessTheta2 := t.one.Minus(t.theta2) // a dearer dwelling also lowers the desired value
	constrainedSD := ad.Hypot(oneLessTheta2.Times(freeSD), t.theta2.Times(t.maxValue.sigma))
	pair := ad.NewPair(oneLessTheta2.Times(freeSD).Over(constrainedSD))
	freeSlope := sigma1.Times(sd1Given3).PlusTimes(sigma2, shared).Over(freeSD)
	constrainedSlope := sigma1.Times(sd1Given3).PlusTimes(oneLessTheta2.Times(sigma2), shared).Over(constrainedSD)

	probability := overX3.Mean(t.tape, func(x3 ad.Number) ad.Number {
		logRent := t.desiredRent.outcome(x3)
		overRenting := t.movingCost.z.PlusTimes(t.rho13, x3).MinusTimes(t.theta1, logRent.Minus(logPrevious).Square())
		x2 := t.rho23.Times(x3)
		overOwning := t.excess(x2).PlusTimes(sigma1, overRenting)
		shortfall := logRent.Minus(t.userCost.outcome(x2)).Minus(t.maxValue.z)
		free, constrained := overOwning.Over(freeSD), overOwning.PlusTimes(t.theta2, shortfall).Over(constrainedSD)
		return t.half.Above(overRenting.Over(sd1Given3).Neg(), func(w ad.Number) ad.Number {
			return pair.Either(free.PlusTimes(freeSlope, w), constrained.PlusTimes(constrainedSlope, w))
		})
	})
	return t.previousRent.logDensity(logPrevious).Plus(ad.LogProbability(probability))
}

// rents is L₃ + L₄. The household moves, and either owning is dearer than renting
// or the borrowing penalty outweighs the saving:
//
//	f(ln L) · [P(moves, excess > 0 | L) + P(moves, excess < 0, θ₂(ln V* − ln V_max) > −excess | L)]
func (t *terms) rents(logRent ad.Number, overX6 ad.Rule) ad.Number {
	x3, gap := t.desiredRent.shockAt(logRent), t.previousRent.shockAt(logRent)
	x2 := t.rho23.Times(x3) // plus sd2Given3 w
	excess, excessSlope := t.excess(x2), t.userCost.sigma.Times(t.sd2Given3)
	index, indexSlope := t.movingIndex(x2, x3, t.tape.Constant(0)), t.beta2.Times(t.sd2Given3).Over(t.sd1Given23)
	moves := func(w ad.Number) ad.Number { return overX6.MeanCDF(index.MinusTimes(indexSlope, w), t.curvature, gap) }

	loading := t.one.Over(t.theta2).Minus(t.one).Over(t.maxValue.sigma)
	constraintIndex := t.maxValue.shockAt(logRent.Minus(t.kappa)).PlusTimes(loading, excess)
	constraintSlope := loading.Times(excessSlope)

	breakEven := excess.Over(excessSlope).Neg()
	probability := t.half.Above(breakEven, moves).Plus(t.half.Below(breakEven, func(w ad.Number) ad.Number {
		return moves(w).Times(ad.CDF(constraintIndex.PlusTimes(constraintSlope, w)))
	}))
	return t.desiredRent.logDensity(logRent).Plus(ad.LogProbability(probability))
}

// demand writes x2 and x3 as sums of two independent normals: e, the shock to the
// log desired value, and w, which leaves that value unchanged.
type demand struct {
	sd                 ad.Number // of the log desired value
	x2e, x2w, x3e, x3w ad.Number
	paid               ad.Number // the e at which the desired value is the price paid
}

func (t *terms) demandAt(logPrice ad.Number) demand {
	sigma2, sigma3 := t.userCost.sigma, t.desiredRent.sigma
	along := sigma3.MinusTimes(t.rho23, sigma2)
	sd := ad.Hypot(along, sigma2.Times(t.sd2Given3))
	return demand{
		sd:  sd,
		x2e: sigma3.Times(t.rho23).Minus(sigma2).Over(sd), x2w: sigma3.Times(t.sd2Given3).Over(sd),
		x3e: along.Over(sd), x3w: sigma2.Times(t.sd2Given3).Over(sd),
		paid: logPrice.Minus(t.desiredRent.z).Plus(t.userCost.z).Over(sd),
	}
}

// eitherRegime is L₅ + L₆, from the probability of buying given that the price is
// the desired value, and of being constrained and buying given that it is the maximum:
//
//	f(ln V* = ln V) · P(V_max > V) · free + f(ln V_max = ln V) · constrained
func (t *terms) eitherRegime(logPrice ad.Number, d demand, free, constrained ad.Number) ad.Number {
	affordable := ad.CDF(t.maxValue.shockAt(logPrice).Neg())
	return ad.LogSum(
		ad.LogDensity(d.paid, d.sd).Plus(ad.LogProbability(free.Times(affordable))),
		t.maxValue.logDensity(logPrice).Plus(ad.LogProbability(constrained)))
}

// owns is the owners' term by quadrature.
func (t *terms) owns(logPrice ad.Number, overX6 ad.Rule) ad.Number {
	d := t.demandAt(logPrice)
	lossSlope := t.userCost.sigma.Times(d.x2w)
	indexSlope := t.beta2.Times(d.x2w).PlusTimes(t.beta3, d.x3w).Plus(lossSlope.Over(t.movingCost.sigma)).Over(t.sd1Given23)
	gapSlope := t.desiredRent.sigma.Times(d.x3w).Over(t.previousRent.sigma)
	penaltySlope := t.theta2.Times(d.sd)

	buys := func(e ad.Number) ad.Number {
		x2, x3 := d.x2e.Times(e), d.x3e.Times(e)
		loss := t.excess(x2).PlusTimes(penaltySlope, e.Minus(d.paid)) // against renting
		index, gap := t.movingIndex(x2, x3, loss), t.previousRent.shockAt(t.desiredRent.outcome(x3))
		return t.half.Below(loss.Over(lossSlope).Neg(), func(w ad.Number) ad.Number {
			return overX6.MeanCDF(index.MinusTimes(indexSlope, w), t.curvature, gap.PlusTimes(gapSlope, w))
		})
	}
	return t.eitherRegime(logPrice, d, buys(d.paid), t.half.Above(d.paid, buys))
}

// ownsSimulated is the owners' term as the paper simulates it: η₆ is drawn, and
// η₃ is drawn on each side of the rent at which owning the dwelling bought costs
// the same as renting it. With marginal, L₅ ignores what the price says of η₃.
func (t *terms) ownsSimulated(logPrice ad.Number, x6, uniforms []float64, marginal bool) ad.Number {
	d, zero := t.demandAt(logPrice), t.tape.Constant(0)
	kink := t.desiredRent.shockAt(logPrice.Plus(t.kappa))
	mean, sd := d.x3e.Times(d.paid), d.x3w
	if marginal {
		mean, sd = zero, t.one
	}
	freeLimit := kink.Minus(mean).Over(sd)

	// Given x3, x2 is rho23 x3 + sd2Given3 w, and the loss from moving to own is normal with w.
	oneLessTheta2, excessSlope := t.one.Minus(t.theta2), t.userCost.sigma.Times(t.sd2Given3)
	load := t.beta2.Times(t.sd2Given3).Plus(oneLessTheta2.Times(excessSlope).Over(t.movingCost.sigma)).Over(t.sd1Given23)
	spread := ad.Hypot(load, t.one)
	correlation := load.Over(spread)

	free, below, above := zero, zero, zero
	for i, uniform := range uniforms {
		indexAt := func(x2, x3, loss ad.Number) ad.Number {
			gap := t.previousRent.shockAt(t.desiredRent.outcome(x3)).Minus(t.tape.Constant(x6[i]))
			return t.movingIndex(x2, x3, loss).PlusTimes(t.curvature, gap.Square())
		}
		// atLimit is the excess at which the desired value is just the price.
		atLimit := func(x3 ad.Number) ad.Number { return x3.Minus(kink).Times(t.desiredRent.sigma) }
		indifferent := func(x3 ad.Number) ad.Number { return t.theta2.Times(atLimit(x3)).Over(oneLessTheta2).Neg() }
		movesWithExcessUnder := func(x3, most ad.Number) ad.Number {
			x2 := t.rho23.Times(x3)
			loss := oneLessTheta2.Times(t.excess(x2)).PlusTimes(t.theta2, atLimit(x3))
			return ad.Both(most.Minus(t.excess(x2)).Over(excessSlope), indexAt(x2, x3, loss).Over(spread), correlation)
		}

		x3 := mean.PlusTimes(sd, ad.DrawBelow(freeLimit, uniform))
		free = free.Plus(ad.CDF(indexAt(t.userCost.shockAt(atLimit(x3).Plus(t.kappa)), x3, atLimit(x3))))

		x3 = ad.DrawBelow(kink, uniform)
		below = below.Plus(movesWithExcessUnder(x3, atLimit(x3)))
		switch {
		case oneLessTheta2.Value < 0:
			below = below.Minus(movesWithExcessUnder(x3, indifferent(x3)))
		case oneLessTheta2.Value > 0:
			x3 = ad.DrawBelow(kink.Neg(), uniform).Neg()
			above = above.Plus(movesWithExcessUnder(x3, indifferent(x3)))
		}
	}
	each := 1 / float64(len(uniforms))
	constrained := ad.CDF(kink).Times(below).PlusTimes(ad.CDF(kink.Neg()), above)
	return t.eitherRegime(logPrice, d, ad.CDF(freeLimit).Times(free).Scale(each), constrained.Scale(each))
}
