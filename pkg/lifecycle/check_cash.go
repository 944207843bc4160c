package lifecycle

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/run"
)

// checkIgnoresCash refuses a model that compares Cash with a threshold, as a means
// test would. Arithmetic on its NaN is caught by the solver, but a comparison is
// merely false. It tries each option's first and last state at each age.
func (sol *Solution) checkIgnoresCash(ctx context.Context) error {
	ages := sol.model.Ages
	return run.Each(ctx, 1, func(_, _ int) error {
		for age := ages.First; age <= ages.Last; age++ {
			for i := range sol.options {
				o := &sol.options[i]
				for _, row := range slices.Compact([]int{0, o.rows - 1}) {
					if err := sol.tryCash(o, sol.placeAt(age, o, row)); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
}

func (sol *Solution) tryCash(o *option, p place) error {
	want := sol.sample(o, p)
	for _, p.Cash = range [...]float64{-1e9, 1e9} {
		for i, got := range sol.sample(o, p) {
			if got != want[i] && !math.IsNaN(want[i]) {
				p.Cash = math.NaN()
				return fmt.Errorf("%s at %v changes with Cash, or from call to call, and must not; state a means test with Floor, or with Yield, which sees what is saved, and chance with Shocks", sampled[i], p.State)
			}
		}
	}
	return nil
}

var sampled = [...]string{"Allowed", "Chance", "Cost", "Bonus", "Limit", "Weight", "Price", "Survival", "Income"}

// sample calls the functions that are sampled, where the solver would call them.
func (sol *Solution) sample(o *option, p place) (values [len(sampled)]float64) {
	m := &sol.model
	if o.Allowed != nil && !o.Allowed(p.State) {
		return values
	}
	values[0] = 1
	for i, f := range [...]func(State) float64{o.Chance, o.Cost, o.Bonus, o.Limit, o.Weight, o.Price} {
		values[1+i] = valueOr(f, &p.State, 0)
	}
	if o.Then != "" || p.Age == m.Ages.Last && !m.Forever {
		return values
	}
	values[7] = valueOr(m.Survival, &p.State, 0)
	if m.Income != nil {
		e := sol.draws[0].Draw
		e.Persistent, e.Status, e.Growth = p.Persistent, p.Status, 1
		if o.To != "" {
			e.Status = o.To
		}
		values[8] = m.Income(p.State, e)
	}
	return values
}
