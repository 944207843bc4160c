package inference

import (
	"math"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// CraggDonald is the least ratio, over all mixes of the endogenous columns, of the
// squares that the outside instruments explain to those that they leave (Cragg and
// Donald, 1993). Predicted holds each column's projection on all the instruments.
func CraggDonald(endogenous, predicted, exogenous [][]float64) float64 {
	controls := linalg.NewNormalEquations(exogenous, nil)
	var explained, left [][]float64
	for j, column := range endogenous {
		explained = append(explained, linalg.Difference(predicted[j], controls.Project(column)))
		left = append(left, linalg.Difference(column, predicted[j]))
	}
	// The explained parts have full rank, or there would be no estimates; what is left may not.
	parts := linalg.NewNormalEquations(explained, nil)
	if parts.Dropped != nil {
		return 0
	}
	ratios := linalg.UnscaledSpectrum(linalg.Gram(linalg.Product(linalg.FromRows(left).T(), parts.InverseRoot())))
	if largest := ratios.Largest(); largest > 1e-22 {
		return 1 / largest
	}
	return math.Inf(1)
}
