package estimate

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	maxDraws        = 100_000
	bootstrapStream = -7002 // keeps the bootstrap's draws apart from a model's
)

// measureFunc is a user's way to measure moments.
type measureFunc func(*frame.Frame) *frame.Frame

func (f measureFunc) table(data *frame.Frame) *frame.Frame { return f(data) }

// Bootstrap makes a moment of each number in the table that measure computes,
// such as medians by age; keys name the columns that identify its rows. The
// covariance comes from redrawing whole households, each copy under a new
// number. A cell that is empty in more than a tenth of the draws gets no
// variance. An empty household means independent rows.
func Bootstrap(ctx context.Context, data *frame.Frame, household string, draws int, measure func(*frame.Frame) *frame.Frame, keys ...string) (*Moments, error) {
	if measure == nil || draws < 20 || draws > maxDraws {
		return nil, fmt.Errorf("a bootstrap needs a function that measures the moments, and from 20 to %d draws, not %d", maxDraws, draws)
	}
	m, households, err := sampleMoments(data, household, measureFunc(measure), keys)
	if err != nil {
		return nil, err
	}
	bar := progress.Start("bootstrap", draws)
	defer bar.Done()
	values, err := work.Map(ctx, draws, func(ctx context.Context, draw int) ([]float64, error) {
		defer bar.Add(1)
		random := numeric.Stream(work.Seed(ctx), bootstrapStream, draw)
		var rows, ids []int
		for id := range households {
			for _, row := range households[random.IntN(len(households))] {
				rows, ids = append(rows, row), append(ids, id+1)
			}
		}
		sample := rowsOf(data, rows)
		if household != "" {
			sample = sample.With(frame.Ints(household, ids))
		}
		return m.Of(sample)
	})
	if err != nil {
		return nil, fmt.Errorf("in a bootstrap draw: %w", err)
	}
	// An empty cell counts as no deviation, which keeps the covariance positive semi-definite.
	deviations := linalg.FromRows(values)
	for j := range m.Values {
		var present []float64
		for _, row := range values {
			if finite.Is(row[j]) {
				present = append(present, row[j])
			}
		}
		count := float64(len(present))
		mean := floats.Sum(present) / count
		for i, row := range values {
			deviations.Set(i, j, 0)
			if finite.Is(row[j]) && count >= 0.9*float64(draws) {
				deviations.Set(i, j, (row[j]-mean)/math.Sqrt(count-1))
			}
		}
	}
	m.Covariance, m.draws = linalg.ToRows(linalg.Gram(deviations)), draws
	return m, nil
}

// rowsOf copies the given rows of a frame, repeats included.
func rowsOf(data *frame.Frame, rows []int) *frame.Frame {
	columns := data.Columns()
	for k, c := range columns {
		if c.Kind() == frame.Text {
			texts := make([]string, len(rows))
			for i, row := range rows {
				texts[i] = c.Text(row)
			}
			columns[k] = frame.Texts(c.Name(), texts)
			continue
		}
		numbers := make([]float64, len(rows))
		for i, row := range rows {
			numbers[i] = c.Number(row)
		}
		columns[k] = frame.Numbers(c.Name(), numbers)
		if c.Kind() == frame.Date {
			columns[k] = frame.Dates(c.Name(), c.Frequency(), numbers)
		}
	}
	return frame.New(columns...)
}
