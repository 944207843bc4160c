package lifecycle

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	mostHouseholds = 100_000_000
	perBatch       = 256 // households that one worker follows in order
)

func checkHouseholds(households int) error {
	if households < 1 || households > mostHouseholds {
		return fmt.Errorf("cannot simulate %d households; ask for 1 to %d", households, mostHouseholds)
	}
	return nil
}

// EachHousehold calls life for households 0 to households−1 on the context's
// workers. Each has its own random stream under the context's seed, which gives
// common random numbers across models, at any number of workers or households.
func EachHousehold(ctx context.Context, households int, life func(household int, random *rand.Rand) error) error {
	seed := work.Seed(ctx)
	return eachBatch(ctx, households, func(first, end int, source *rand.PCG) error {
		random := rand.New(source)
		for i := first; i < end; i++ {
			numeric.Reseed(source, seed, i)
			if err := life(i, random); err != nil {
				return fmt.Errorf("household %d: %w", i, err)
			}
		}
		return nil
	})
}

// eachBatch shares the households out, and lends each batch a generator to seed.
func eachBatch(ctx context.Context, households int, follow func(first, end int, source *rand.PCG) error) error {
	if err := checkHouseholds(households); err != nil {
		return err
	}
	batches := (households + perBatch - 1) / perBatch
	bar := progress.Start("Simulating", batches)
	defer bar.Done()
	return work.Each(ctx, batches, func(_, b int) error {
		var padded struct { // keeps two workers' generators off one cache line
			source rand.PCG
			_      [112]byte
		}
		defer bar.Add(1)
		return follow(b*perBatch, min((b+1)*perBatch, households), &padded.source)
	})
}

// Recorder takes the rows of one household in a [SimulatePanel].
type Recorder struct {
	columns   [][]float64
	next, end int
	err       error
}

// Add records a row, with a value for each of the panel's columns.
func (r *Recorder) Add(values ...float64) {
	switch {
	case len(values) != len(r.columns):
		r.err = fmt.Errorf("a row has %d values for %d columns", len(values), len(r.columns))
	case r.next == r.end:
		r.err = fmt.Errorf("it has more rows than the panel has periods")
	default:
		for c, value := range values {
			r.columns[c][r.next] = value
		}
		r.next++
	}
}

// SimulatePanel runs [EachHousehold] and gathers up to periods rows from each life, under
// a column "household" and then the named columns.
func SimulatePanel(ctx context.Context, households, periods int, columns []string, life func(household int, random *rand.Rand, rows *Recorder) error) (*frame.Frame, error) {
	sh, err := newPanelBuffer(ctx, households, periods, columns)
	if err != nil {
		return nil, err
	}
	recorders := make([]Recorder, households)
	err = EachHousehold(ctx, households, func(i int, random *rand.Rand) error {
		r := &recorders[i]
		*r = Recorder{columns: sh.data[1:], next: i * periods, end: (i + 1) * periods}
		if err := life(i, random, r); err != nil {
			return err
		}
		sh.close(i, r.next)
		return r.err
	})
	if err != nil {
		return nil, err
	}
	return sh.pack(ctx)
}

// panelBuffer is a panel in the making, with room for every household's longest life.
type panelBuffer struct {
	names   []string
	data    [][]float64
	periods int
	ends    []int // the row after each household's last
}

func newPanelBuffer(ctx context.Context, households, periods int, columns []string) (*panelBuffer, error) {
	if err := checkHouseholds(households); err != nil {
		return nil, err
	}
	if periods < 1 || periods > mostPeriods {
		return nil, fmt.Errorf("cannot simulate %d periods; ask for 1 to %d", periods, mostPeriods)
	}
	if err := work.CheckMemory(8 * float64(households) * (float64(periods)*float64(len(columns)+1) + 8)); err != nil {
		return nil, fmt.Errorf("a panel of %d households over %d periods is too large: %w; simulate fewer", households, periods, err)
	}
	sh := &panelBuffer{append([]string{"household"}, columns...), make([][]float64, 1+len(columns)), periods, make([]int, households)}
	return sh, work.Each(ctx, len(sh.data), func(_, c int) error { // clearing this much memory is worth sharing out
		sh.data[c] = make([]float64, households*periods)
		return nil
	})
}

// close ends a household's life before a row.
func (sh *panelBuffer) close(household, end int) {
	sh.ends[household] = end
	life := sh.data[0][household*sh.periods : end]
	for row := range life {
		life[row] = float64(household)
	}
}

// pack closes the gaps that short lives leave.
func (sh *panelBuffer) pack(ctx context.Context) (*frame.Frame, error) {
	packed := make([]frame.Column, len(sh.data))
	err := work.Each(ctx, len(sh.data), func(_, c int) error {
		column, rows := sh.data[c], 0
		for i, end := range sh.ends {
			life := column[i*sh.periods : end]
			if rows < i*sh.periods {
				copy(column[rows:], life)
			}
			rows += len(life)
		}
		packed[c] = frame.Numbers(sh.names[c], column[:rows:rows])
		return nil
	})
	if err != nil {
		return nil, err
	}
	panel := frame.New(packed...)
	return panel, panel.Err()
}

// Tally takes observations for [SimulateMeans].
type Tally struct {
	cells []struct{ sum, weight float64 }
}

// Add counts a value towards the mean of a cell.
func (t *Tally) Add(cell int, value, weight float64) {
	c := &t.cells[cell]
	c.sum, c.weight = c.sum+value*weight, c.weight+weight
}

// SimulateMeans runs [EachHousehold] and returns the mean of what the lives add to each
// of some cells, or NaN where they add nothing. It keeps no panel, which makes it
// the fast way to simulate moments.
//
// A [Distribution] gives a solution's moments with no simulation noise, so that they are smooth in its parameters.
func SimulateMeans(ctx context.Context, households, cells int, life func(household int, random *rand.Rand, tally *Tally) error) ([]float64, error) {
	if err := checkHouseholds(households); err != nil {
		return nil, err
	}
	if cells < 0 {
		return nil, fmt.Errorf("cannot take means in %d cells", cells)
	}
	// One tally a batch, summed in order, gives the same bits on any number of workers.
	tallies := make([]Tally, (households+perBatch-1)/perBatch)
	if err := work.CheckMemory(16 * float64(len(tallies)) * float64(cells)); err != nil {
		return nil, fmt.Errorf("%d cells for %d households are too many: %w", cells, households, err)
	}
	err := EachHousehold(ctx, households, func(i int, random *rand.Rand) error {
		t := &tallies[i/perBatch]
		if t.cells == nil {
			t.cells = make([]struct{ sum, weight float64 }, cells)
		}
		return life(i, random, t)
	})
	if err != nil {
		return nil, err
	}
	means := make([]float64, cells)
	for cell := range means {
		weight := 0.0
		for _, t := range tallies {
			means[cell], weight = means[cell]+t.cells[cell].sum, weight+t.cells[cell].weight
		}
		means[cell] /= weight
	}
	return means, nil
}
