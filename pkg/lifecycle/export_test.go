package lifecycle

// MeanInverseValue is the mean of −1/v over an option's grid at the first age.
func MeanInverseValue(sol *Solution, option int) (mean float64) {
	st := &sol.stages[0]
	for _, worth := range st.tables[option].worth {
		mean -= 1 / (st.scale*sol.curve.at(worth) + st.shift)
	}
	return mean / float64(len(st.tables[option].worth))
}
