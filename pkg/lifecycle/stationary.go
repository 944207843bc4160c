package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

// flow moves a share of one cell's households to another within a period.
type flow struct {
	from, to                 int
	share, cash, consumption float64
}

// Stationary is the long-run distribution of an infinite-horizon model, found
// without random draws. Savings between two points of the grid are split between
// them, keeping their mean.
//
// Each row is a group of households just after choosing: its mass, its mean cash
// and consumption, what it saved, and where the model has them persistent, status
// and choice. Aggregates are By().Weighted("mass").Mean(). A model with a Stock,
// a Level or Survival has to be simulated instead.
func (sol *Solution) Stationary(ctx context.Context) (*frame.Frame, error) {
	m := &sol.model
	if !m.Forever || sol.stock != nil || sol.level != nil || m.Survival != nil {
		return nil, errors.New("Stationary needs a model that runs Forever, with no Stock, Level or Survival; use Simulate for others")
	}
	var cells []Decision // one for each option, row and point of savings
	firsts := make([]int, len(sol.options))
	for i := range sol.options {
		o := &sol.options[i]
		firsts[i] = len(cells)
		for row := range o.rows {
			p := sol.placeAt(m.Ages.First, o, row)
			for _, a := range sol.savings {
				cells = append(cells, Decision{State: p.State, Saved: sol.limit(o, &p.State) + a, option: i, status: p.status, persistent: p.persistent, slack: a})
			}
		}
	}
	flows, err := sol.flows(ctx, cells, firsts)
	if err != nil {
		return nil, err
	}
	mass, err := settleMass(ctx, flows, len(cells))
	if err != nil {
		return nil, err
	}
	cash, consumption, arrived := make([]float64, len(cells)), make([]float64, len(cells)), make([]float64, len(cells))
	for _, f := range flows {
		moved := mass[f.from] * f.share
		cash[f.to], consumption[f.to], arrived[f.to] = cash[f.to]+moved*f.cash, consumption[f.to]+moved*f.consumption, arrived[f.to]+moved
	}
	rows, atTop := frame.Build("mass", "cash", "consumption", "saved", "persistent", "status", "choice"), 0.0
	for i, d := range cells {
		if arrived[i] > 0 {
			rows.Add(arrived[i], cash[i]/arrived[i], consumption[i]/arrived[i], d.Saved, d.Persistent, d.status, d.option)
		}
		if (i+1)%len(sol.savings) == 0 {
			atTop += arrived[i]
		}
	}
	if atTop > 1e-4 {
		return nil, fmt.Errorf("%.2g%% of households end up at the top of the Savings grid; extend it, or lower Discount or Return if savings grow without bound", 100*atTop)
	}
	f := rows.Frame()
	for column, has := range map[string]bool{"persistent": !m.Persistent.IsZero(), "status": len(m.Statuses) > 0, "choice": len(m.Options) > 0} {
		if !has {
			f = f.Drop(column)
		}
	}
	return sol.spelledOut(f)
}

func (sol *Solution) flows(ctx context.Context, cells []Decision, firsts []int) (flows []flow, err error) {
	most := float64(len(cells)) * float64(len(sol.draws)*len(sol.chain.Values)*len(sol.options)) * 2
	if err := work.CheckMemory(80 * most); err != nil {
		return nil, fmt.Errorf("the distribution has up to %.3g transitions: %w; use smaller grids, or Simulate", most, err)
	}
	axis, err := numeric.NewAxis(sol.savings, numeric.Linear)
	if err != nil {
		return nil, err
	}
	var nodes []node
	err = run.Each(run.WithWorkers(ctx, 1), len(cells), func(_, from int) (err error) {
		o, p := sol.held(&cells[from])
		if nodes, err = sol.nodesAfter(o, &p, nodes); err != nil {
			return err
		}
		for _, n := range nodes {
			n.next.Cash = max(n.income+sol.proceeds(&p.State, cells[from].Saved, &n.draw), sol.floor())
			// Nobody saves so little that a later state is hopeless, so a cell that
			// leads to one only loses the mass that it starts with.
			_ = sol.eachDecision(&n.next.State, func(d *Decision, chance float64) error {
				j, up := axis.Cell(d.slack)
				up = min(up, 1)
				to := firsts[d.option] + sol.row(&sol.options[d.option], d.status, d.persistent, 0, 0)/sol.points*len(sol.savings) + j
				flows = append(flows, flow{from, to, n.chance * chance * (1 - up), d.Cash, d.Consumption}, flow{from, to + 1, n.chance * chance * up, d.Cash, d.Consumption})
				return nil
			})
		}
		return nil
	})
	return flows, err
}

func settleMass(ctx context.Context, flows []flow, cells int) ([]float64, error) {
	const tolerance, mostSteps = 1e-12, 100_000
	mass, next := make([]float64, cells), make([]float64, cells)
	for i := range mass {
		mass[i] = 1 / float64(cells)
	}
	for range mostSteps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		clear(next)
		for i := range flows {
			f := &flows[i]
			next[f.to] += mass[f.from] * f.share
		}
		total, change := 0.0, 0.0
		for _, x := range next {
			total += x
		}
		for i, x := range next {
			x = 0.95*x/total + 0.05*mass[i] // staying put now and then damps any cycle
			change, mass[i] = change+math.Abs(x-mass[i]), x
		}
		switch {
		case change < tolerance && total > 1-1e-6:
			return mass, nil
		case !(change >= tolerance):
			return nil, errors.New("some households reach a state in which they can afford nothing; give the model a Floor, or a tighter borrowing limit")
		}
	}
	return nil, fmt.Errorf("the distribution %w in %d periods; Discount times Return may be too close to 1", optimize.ErrNotConverged, mostSteps)
}
