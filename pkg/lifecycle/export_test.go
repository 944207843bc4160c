package lifecycle

import "context"

// MeanInverseValue is the mean of −1/v over an option's grid at the first age.
func MeanInverseValue(sol *Solution, option int) (mean float64) {
	st := &sol.stages[0]
	for _, worth := range st.tables[option].worth {
		mean -= 1 / (st.scale*sol.curve.at(worth) + st.shift)
	}
	return mean / float64(len(st.tables[option].worth))
}

// Tabulates says whether Simulate's short cut follows a population to the end.
func Tabulates(ctx context.Context, sol *Solution, who Population) bool {
	periods, _ := sol.horizon(&who)
	plain := sol.newSaver(&who)
	if plain == nil {
		return false
	}
	_, err := plain.simulate(ctx, &who, periods)
	return err == nil
}
