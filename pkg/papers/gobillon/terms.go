package gobillon

import ad "github.com/hearth-econ/hearth/internal/adjoint"

// terms is Appendix A for one household: the log density of its choice and of the
// amount that the choice reveals, given its income.
//
// x1, x2 and x3 are η₁, η₂ and η₃ in standard deviations. The moving equation
// (z[movingCost] and theta1) is in units of σ₁. "Excess" is ln(π/ρ), the user cost
// over the rent, and "gap" is log desired rent less log previous rent.
type terms struct {
	tape *ad.Tape
	half ad.HalfLine

	z, sigma              [indexCount]ad.Number
	theta1, theta2, kappa ad.Number
	partial12, r13, r23   ad.Number

	one, r12     ad.Number
	rest23       ad.Number // standard deviation of x2 given x3
	beta2, beta3 ad.Number // regression of x1 on x2 and x3
	rest1        ad.Number // and the standard deviation that it leaves
	curvature    ad.Number // θ₁σ₆² over that
}

func (t *terms) prepare() {
	t.one = t.tape.Constant(1)
	variance := t.one.MinusTimes(t.r23, t.r23)
	t.rest23 = variance.Sqrt()
	t.r12 = t.r13.Times(t.r23).PlusTimes(t.partial12, t.one.MinusTimes(t.r13, t.r13).Sqrt().Times(t.rest23))
	t.beta2 = t.r12.MinusTimes(t.r13, t.r23).Over(variance)
	t.beta3 = t.r13.MinusTimes(t.r12, t.r23).Over(variance)
	t.rest1 = t.one.MinusTimes(t.beta2, t.r12).MinusTimes(t.beta3, t.r13).Sqrt()
	t.curvature = t.theta1.Times(t.sigma[previousRent].Square()).Over(t.rest1)
}

// shockAt is equation k's shock, in standard deviations, when its outcome is amount.
func (t *terms) shockAt(k int, amount ad.Number) ad.Number {
	return amount.Minus(t.z[k]).Over(t.sigma[k])
}

func (t *terms) outcome(k int, shock ad.Number) ad.Number { return t.z[k].PlusTimes(t.sigma[k], shock) }

func (t *terms) observed(k int, amount ad.Number) ad.Number {
	return ad.LogDensity(t.shockAt(k, amount), t.sigma[k])
}

func (t *terms) excess(x2 ad.Number) ad.Number { return t.outcome(userCost, x2).Minus(t.kappa) }

// readiness is minus the expected moving cost, given x2 and x3, less a further
// loss of utility from moving; it is in units of the uncertainty that remains.
// The household moves with probability E Φ(readiness + curvature (gap/σ₆)²).
func (t *terms) readiness(x2, x3, loss ad.Number) ad.Number {
	cost := t.z[movingCost].PlusTimes(t.beta2, x2).PlusTimes(t.beta3, x3)
	return cost.Plus(loss.Over(t.sigma[movingCost])).Over(t.rest1).Neg()
}

// stays is L₁ + L₂. Given x3 it integrates over the moving costs at which staying
// beats renting; staying then beats owning if it does so with the borrowing
// penalty or without it.
func (t *terms) stays(logPrevious ad.Number, overX3 ad.Rule) ad.Number {
	sigma1, sigma2 := t.sigma[movingCost], t.sigma[userCost]
	// x1 = r13 x3 + rest13 w, and x2 = r23 x3 + shared w + a shock of its own.
	rest13 := t.one.MinusTimes(t.r13, t.r13).Sqrt()
	shared := t.r12.MinusTimes(t.r13, t.r23).Over(rest13)
	freeSD := sigma2.Times(t.rest23.Square().MinusTimes(shared, shared).Sqrt())
	passed := t.one.Minus(t.theta2) // a dearer dwelling also lowers the desired value
	boundSD := ad.Hypot(passed.Times(freeSD), t.theta2.Times(t.sigma[maxValue]))
	pair := ad.NewPair(passed.Times(freeSD).Over(boundSD))
	freeSlope := sigma1.Times(rest13).PlusTimes(sigma2, shared).Over(freeSD)
	boundSlope := sigma1.Times(rest13).PlusTimes(passed.Times(sigma2), shared).Over(boundSD)

	probability := overX3.Mean(t.tape, func(x3 ad.Number) ad.Number {
		logRent := t.outcome(desiredRent, x3)
		overRenting := t.z[movingCost].PlusTimes(t.r13, x3).MinusTimes(t.theta1, logRent.Minus(logPrevious).Square())
		x2 := t.r23.Times(x3)
		overOwning := t.excess(x2).PlusTimes(sigma1, overRenting)
		shortfall := logRent.Minus(t.outcome(userCost, x2)).Minus(t.z[maxValue])
		free, bound := overOwning.Over(freeSD), overOwning.PlusTimes(t.theta2, shortfall).Over(boundSD)
		return t.half.Above(overRenting.Over(rest13).Neg(), func(w ad.Number) ad.Number {
			return pair.Either(free.PlusTimes(freeSlope, w), bound.PlusTimes(boundSlope, w))
		})
	})
	return t.observed(previousRent, logPrevious).Plus(ad.LogProbability(probability))
}

// rents is L₃ + L₄. The household moves, and either owning is dearer than renting
// or the borrowing penalty outweighs the saving.
func (t *terms) rents(logRent ad.Number, overX6 ad.Rule) ad.Number {
	x3, gap := t.shockAt(desiredRent, logRent), t.shockAt(previousRent, logRent)
	x2 := t.r23.Times(x3) // plus rest23 w
	excess, excessSlope := t.excess(x2), t.sigma[userCost].Times(t.rest23)
	ready, readySlope := t.readiness(x2, x3, t.tape.Constant(0)), t.beta2.Times(t.rest23).Over(t.rest1)
	moves := func(w ad.Number) ad.Number { return overX6.MeanCDF(ready.MinusTimes(readySlope, w), t.curvature, gap) }

	leverage := t.one.Over(t.theta2).Minus(t.one).Over(t.sigma[maxValue])
	deterred := t.shockAt(maxValue, logRent.Minus(t.kappa)).PlusTimes(leverage, excess)
	deterredSlope := leverage.Times(excessSlope)

	breakEven := excess.Over(excessSlope).Neg()
	probability := t.half.Above(breakEven, moves).Plus(t.half.Below(breakEven, func(w ad.Number) ad.Number {
		return moves(w).Times(ad.CDF(deterred.PlusTimes(deterredSlope, w)))
	}))
	return t.observed(desiredRent, logRent).Plus(ad.LogProbability(probability))
}

// demand writes x2 and x3 as sums of two independent normals: e, the shock to the
// log desired value, and w, which leaves that value unchanged.
type demand struct {
	sd                 ad.Number // of the log desired value
	x2e, x2w, x3e, x3w ad.Number
	paid               ad.Number // the e at which the desired value is the price paid
}

func (t *terms) demandAt(logPrice ad.Number) demand {
	sigma2, sigma3 := t.sigma[userCost], t.sigma[desiredRent]
	along := sigma3.MinusTimes(t.r23, sigma2)
	sd := ad.Hypot(along, sigma2.Times(t.rest23))
	return demand{
		sd:  sd,
		x2e: sigma3.Times(t.r23).Minus(sigma2).Over(sd), x2w: sigma3.Times(t.rest23).Over(sd),
		x3e: along.Over(sd), x3w: sigma2.Times(t.rest23).Over(sd),
		paid: logPrice.Minus(t.z[desiredRent]).Plus(t.z[userCost]).Over(sd),
	}
}

// eitherRegime is L₅ + L₆, from the probability of buying given that the price is
// the desired value, and of being constrained and buying given that it is the maximum.
func (t *terms) eitherRegime(logPrice ad.Number, d demand, free, bound ad.Number) ad.Number {
	affordable := ad.CDF(t.shockAt(maxValue, logPrice).Neg())
	return ad.LogSum(
		ad.LogDensity(d.paid, d.sd).Plus(ad.LogProbability(free.Times(affordable))),
		t.observed(maxValue, logPrice).Plus(ad.LogProbability(bound)))
}

// owns is the owners' term by quadrature.
func (t *terms) owns(logPrice ad.Number, overX6 ad.Rule) ad.Number {
	d := t.demandAt(logPrice)
	lossSlope := t.sigma[userCost].Times(d.x2w)
	readySlope := t.beta2.Times(d.x2w).PlusTimes(t.beta3, d.x3w).Plus(lossSlope.Over(t.sigma[movingCost])).Over(t.rest1)
	gapSlope := t.sigma[desiredRent].Times(d.x3w).Over(t.sigma[previousRent])
	penaltySlope := t.theta2.Times(d.sd)

	buys := func(e ad.Number) ad.Number {
		x2, x3 := d.x2e.Times(e), d.x3e.Times(e)
		loss := t.excess(x2).PlusTimes(penaltySlope, e.Minus(d.paid)) // against renting
		ready, gap := t.readiness(x2, x3, loss), t.shockAt(previousRent, t.outcome(desiredRent, x3))
		return t.half.Below(loss.Over(lossSlope).Neg(), func(w ad.Number) ad.Number {
			return overX6.MeanCDF(ready.MinusTimes(readySlope, w), t.curvature, gap.PlusTimes(gapSlope, w))
		})
	}
	return t.eitherRegime(logPrice, d, buys(d.paid), t.half.Above(d.paid, buys))
}

// ownsSimulated is the owners' term as the paper simulates it: η₆ is drawn, and
// η₃ is drawn on each side of the rent at which owning the dwelling bought costs
// the same as renting it. With marginal, L₅ ignores what the price says of η₃.
func (t *terms) ownsSimulated(logPrice ad.Number, x6, uniforms []float64, marginal bool) ad.Number {
	d, zero := t.demandAt(logPrice), t.tape.Constant(0)
	kink := t.shockAt(desiredRent, logPrice.Plus(t.kappa))
	mean, sd := d.x3e.Times(d.paid), d.x3w
	if marginal {
		mean, sd = zero, t.one
	}
	freeLimit := kink.Minus(mean).Over(sd)

	// Given x3, x2 is r23 x3 + rest23 w, and the loss from moving to own is normal with w.
	passed, excessSlope := t.one.Minus(t.theta2), t.sigma[userCost].Times(t.rest23)
	load := t.beta2.Times(t.rest23).Plus(passed.Times(excessSlope).Over(t.sigma[movingCost])).Over(t.rest1)
	spread := ad.Hypot(load, t.one)
	correlation := load.Over(spread)

	free, below, above := zero, zero, zero
	for i, uniform := range uniforms {
		keen := func(x2, x3, loss ad.Number) ad.Number {
			gap := t.shockAt(previousRent, t.outcome(desiredRent, x3)).Minus(t.tape.Constant(x6[i]))
			return t.readiness(x2, x3, loss).PlusTimes(t.curvature, gap.Square())
		}
		// atLimit is the excess at which the desired value is just the price.
		atLimit := func(x3 ad.Number) ad.Number { return x3.Minus(kink).Times(t.sigma[desiredRent]) }
		indifferent := func(x3 ad.Number) ad.Number { return t.theta2.Times(atLimit(x3)).Over(passed).Neg() }
		movesWithExcessUnder := func(x3, most ad.Number) ad.Number {
			x2 := t.r23.Times(x3)
			loss := passed.Times(t.excess(x2)).PlusTimes(t.theta2, atLimit(x3))
			return ad.Both(most.Minus(t.excess(x2)).Over(excessSlope), keen(x2, x3, loss).Over(spread), correlation)
		}

		x3 := mean.PlusTimes(sd, ad.DrawBelow(freeLimit, uniform))
		free = free.Plus(ad.CDF(keen(t.shockAt(userCost, atLimit(x3).Plus(t.kappa)), x3, atLimit(x3))))

		x3 = ad.DrawBelow(kink, uniform)
		below = below.Plus(movesWithExcessUnder(x3, atLimit(x3)))
		switch {
		case passed.Value < 0:
			below = below.Minus(movesWithExcessUnder(x3, indifferent(x3)))
		case passed.Value > 0:
			x3 = ad.DrawBelow(kink.Neg(), uniform).Neg()
			above = above.Plus(movesWithExcessUnder(x3, indifferent(x3)))
		}
	}
	each := 1 / float64(len(uniforms))
	bound := ad.CDF(kink).Times(below).PlusTimes(ad.CDF(kink.Neg()), above)
	return t.eitherRegime(logPrice, d, ad.CDF(freeLimit).Times(free).Scale(each), bound.Scale(each))
}
