package economy

import (
	"context"
	"errors"
	"fmt"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Economy is the model in its steady state, for experiments of your own, such as temporary or announced ones.
// Its variables have the names of the parameters and of the tables' columns.
type Economy struct {
	Households equilibrium.Households[State]
	// Start is the steady state before the reform, and End the one after it.
	Start, End *equilibrium.Steady

	params Params
}

// headroom is how far above a steady state's price the grid of debt reaches.
const headroom = 1.1

// New finds the steady states. Its grids cover the reform in p, and it has first-time buyers only if p has a subsidy for them.
func New(ctx context.Context, p Params) (*Economy, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	reformed, _ := p.reformed() // validate has checked it
	return p.build(ctx, reformed, true)
}

// build finds the steady states, on grids that cover the reformed policy too. Coarser grids guide Newton's method if guided.
func (p Params) build(ctx context.Context, reformed Policy, guided bool) (*Economy, error) {
	// The grid of debt must reach the largest loan, which depends on the price that it helps to find.
	const lastTry = 6
	price := 1.0
	for try := 0; ; try++ {
		quiet, doubts := warn.Hold(ctx)
		e, err := p.settle(quiet, headroom*price, reformed, guided)
		var failure *equilibrium.ConvergenceError
		if errors.As(err, &failure) && failure.LastValues["price"] > price && try < lastTry && ctx.Err() == nil {
			price *= 2 // the search has run into the end of the grid
			continue
		}
		if err != nil {
			return nil, err
		}
		found := max(value(e.Start, "price"), value(e.End, "price"))
		if try == lastTry || found < 1.08*price && found > 0.85*price {
			for _, doubt := range doubts.Doubts() {
				warn.Doubt(ctx, "%s", doubt)
			}
			return e, nil
		}
		price = found
	}
}

// settle finds the steady states on grids for prices up to highestPrice.
func (p Params) settle(ctx context.Context, highestPrice float64, reformed Policy, guided bool) (*Economy, error) {
	e := &Economy{params: p, Households: p.households(p.grids(p.SavingsPoints, p.DebtPoints, highestPrice, reformed))}
	model := p.model(e.Households).With(equilibrium.Values{"price": min(1, highestPrice/headroom)})
	savings, debt := min(p.SavingsPoints, 25), min(p.DebtPoints, 4)
	if guided && 2*savings*debt <= p.SavingsPoints*p.DebtPoints {
		model.Coarse = []equilibrium.Block{p.households(p.grids(savings, debt, highestPrice, reformed)), markets}
	}
	var err error
	e.Start, err = model.Steady(ctx)
	if err != nil {
		return nil, err
	}
	e.End = e.Start
	changes := p.changes()
	if len(changes) == 0 {
		return e, nil
	}
	e.End, err = e.Start.With(ctx, changes, p.held()...)
	if err != nil {
		return nil, fmt.Errorf("after the reform, %w", err)
	}
	return e, nil
}

// held lists the unknowns that do not respond to the reform.
func (p Params) held() []string {
	if p.Prices == "fixed" {
		return []string{"price", "tax", "inheritance"}
	}
	return nil
}

func (p Params) experiment() equilibrium.Experiment {
	return equilibrium.Experiment{Shocks: permanent(p.changes()), Periods: p.Horizon, Hold: p.held(), Tolerance: p.Tolerance}
}

// value reads one of the model's own variables, which cannot fail.
func value(s *equilibrium.Steady, name string) float64 {
	v, _ := s.Value(name)
	return v
}

// Solution is a reform's transition and what it is worth. Each field is the table of that name; see [Table].
type Solution struct {
	Transition, Effects, Cohorts, Tenure, Accuracy *frame.Frame
}

// Solve finds the transition after the reform in p. The result is kept in the memo.
func Solve(ctx context.Context, p Params) (*Solution, error) {
	return run.Memo(ctx, "economy transition", p, func(ctx context.Context) (*Solution, error) {
		ctx, _ = warn.Hold(ctx) // the tables carry the doubts
		e, err := New(ctx, p)
		if err != nil {
			return nil, err
		}
		path, err := e.Start.Path(ctx, p.experiment())
		if err != nil {
			return nil, err
		}
		s := &Solution{Transition: transitionTable(path), Accuracy: path.Accuracy(), Effects: e.effects(path.Deviations())}
		s.Tenure, err = e.gains(ctx, path)
		if err != nil {
			return nil, err
		}
		s.Cohorts = cohorts(s.Tenure)
		return s, nil
	})
}
