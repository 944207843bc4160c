package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/work"
)

// ConsumptionEquivalent is the gain from a reform to a population that does not
// yet know its place: the share by which consumption under base would have to
// rise, at every age and in every state, to be worth as much. 0.01 is one percent.
// Services and bequests rise with consumption; bonuses and tastes do not.
//
// Both solutions must have the same preferences. The answer comes from their
// values, and only the part due to bonuses and tastes is simulated.
func ConsumptionEquivalent(ctx context.Context, base, reform *Solution, who Population) (float64, error) {
	if base.model.RiskAversion != reform.model.RiskAversion || base.model.Discount != reform.model.Discount {
		return 0, errors.New("the two models differ in RiskAversion or Discount, so their values cannot be compared")
	}
	if err := checkHouseholds(who.Households); err != nil {
		return 0, err
	}
	if err := work.CheckMemory(24 * float64(who.Households)); err != nil {
		return 0, fmt.Errorf("%d households are too many: %w", who.Households, err)
	}
	degree := base.core.Curve.Degree
	type parts struct{ gain, scalable, weight float64 }
	households := make([]parts, who.Households)
	err := EachHousehold(ctx, who.Households, func(i int, random *rand.Rand) error {
		s := base.start(&who, i, random)
		before, err := base.Value(s)
		if err != nil {
			return err
		}
		after, err := reform.Value(s)
		if err != nil {
			return err
		}
		weight, uneven := base.core.Weight(s.Age)
		if uneven && degree == 0 {
			return errors.New("with log utility, a consumption equivalent needs Weight, Survival and Bequest that depend on age alone")
		}
		bonuses, err := base.bonuses(s, random)
		households[i] = parts{after - before, before - bonuses, weight}
		return err
	})
	if err != nil {
		return 0, err
	}
	var all parts
	for _, h := range households {
		all = parts{all.gain + h.gain, all.scalable + h.scalable, all.weight + h.weight}
	}
	if degree == 0 {
		return math.Expm1(all.gain / all.weight), nil
	}
	if ratio := 1 + all.gain/all.scalable; ratio > 0 && all.scalable*degree > 0 {
		return math.Pow(ratio, 1/degree) - 1, nil
	}
	return 0, errors.New("no change in consumption is worth as much as this reform; if the model has bonuses or taste shocks, try more households")
}

// bonuses is the discounted sum of bonuses and tastes along one life from s.
func (sol *Solution) bonuses(s State, random *rand.Rand) (sum float64, err error) {
	m := &sol.model
	if sol.core.Curve.Degree == 0 || m.TasteShocks == 0 && !slices.ContainsFunc(m.Options, func(o Option) bool { return o.Bonus != nil }) {
		return 0, nil
	}
	discount := 1.0
	errFaded := errors.New("the rest is negligible")
	err = sol.live(&Population{Start: s, Immortal: true}, mostPeriods, 0, random, func(y *year) error {
		o, p := sol.held(&y.Decision)
		bonus := valueOr(o.Bonus, &p.State, 0) + meanTaste(y.menu)
		for _, taken := range y.menu.Options {
			if taken.Index == y.option {
				bonus += taken.Bonus
			}
		}
		sum += discount * sol.core.Curve.GrowthFactor(y.permanent) * bonus
		alive, err := sol.survival(&p.State)
		discount *= m.Discount * alive
		if err == nil && discount < 1e-7 {
			return errFaded
		}
		return err
	})
	if errors.Is(err, errFaded) {
		err = nil
	}
	return sum, err
}

// meanTaste is the expected taste shock of the option taken, which is the entropy of the choice.
func meanTaste(m *household.Menu) (taste float64) {
	add := func(without int, weight float64) {
		probabilities := make([]float64, len(m.Options))
		stage.LogitAt(m.TasteShocks, m.Values, without, 1, probabilities)
		for _, probability := range probabilities {
			if probability > 0 {
				taste -= m.TasteShocks * weight * probability * math.Log(probability)
			}
		}
	}
	switch {
	case m.TasteShocks == 0:
	case m.Risky < 0:
		add(-1, 1)
	default:
		add(-1, 1-m.Options[m.Risky].Unavailable)
		add(m.Risky, m.Options[m.Risky].Unavailable)
	}
	return taste
}
