package estimate

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/formula"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// fittedModel is what a [Result] keeps for [Result.Predict], [Result.Slices] and
// [Layout.Compare]. It is plain data with capital letters, so that the memo can keep it.
type fittedModel struct {
	Outcome   string   // of a regression
	Effects   []string // the columns whose fixed effects were absorbed
	Predictor *formula.Predictor

	LossName     string
	Quadratic    *quadraticLoss
	Binary       *binaryModel
	Own          *ownModel
	Lower, Upper []float64
}

// quadraticLoss is that of least squares.
type quadraticLoss struct {
	Least     float64
	At        []float64
	Curvature [][]float64
}

// ownModel holds the user's functions. No file can, so it is stored empty.
type ownModel struct {
	fit interface {
		loss(context.Context, []float64) (float64, error)
	}
}

// MarshalBinary leaves the functions behind.
func (*ownModel) MarshalBinary() ([]byte, error) { return []byte{0}, nil }

// UnmarshalBinary has nothing to read.
func (*ownModel) UnmarshalBinary([]byte) error { return nil }

// lossFunction is what the estimator minimised.
func (m fittedModel) lossFunction() (func(context.Context, []float64) (float64, error), error) {
	switch {
	case m.Quadratic != nil:
		curvature := linalg.FromRows(m.Quadratic.Curvature)
		return func(_ context.Context, b []float64) (float64, error) {
			step := linalg.Difference(b, m.Quadratic.At)
			return m.Quadratic.Least + floats.Dot(step, linalg.Times(curvature, step)), nil
		}, nil
	case m.Binary != nil:
		return func(_ context.Context, b []float64) (float64, error) {
			return -m.Binary.Unit * m.Binary.logLikelihood(b), nil
		}, nil
	case m.Own == nil:
		return nil, errors.New("this estimator minimises no single loss, so it has no slices")
	case m.Own.fit == nil:
		return nil, errors.New("this result was stored, and no longer has its model; take the slices where it is fitted, and keep their table")
	}
	return m.Own.fit.loss, nil
}

// Predict is a regression's fitted value, or probability, for each row of data.
// It is NaN where a regressor is missing.
func (r *Result) Predict(data *frame.Frame) ([]float64, error) {
	if r.Model.Predictor == nil {
		return nil, errors.New("only a regression without fixed effects can predict; for its own rows, subtract Residuals from the outcome")
	}
	predictions, err := r.Model.Predictor.Index(data)
	if r.Model.Binary != nil {
		predictions = r.Model.Binary.Link.probabilities(predictions)
	}
	return predictions, err
}
