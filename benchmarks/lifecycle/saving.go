package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/hearth-econ/hearth/internal/testing/classics"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const runs = 7

// A problem has cash as its one continuous state.
type problem struct {
	row
	model  func(points int) lifecycle.Model
	points []int                 // the peer's, then finer grids for hearth alone
	who    *lifecycle.Population // if the timing includes a simulation
	probes []lifecycle.State     // where consumption is compared
}

func retirement(ctx context.Context) ([]row, error) {
	const periods, points = 50, 2000
	risk := numeric.LogNormal(0.2, 5)
	p := problem{row: row{work: "retirement solve", peer: "dcegm", target: 3}, points: []int{points, 2 * points}}
	p.model = func(points int) lifecycle.Model {
		model := classics.Retirement(periods, points, risk)
		model.Savings = numeric.LinearGrid(0, 800, points) // the young retire above 600
		return model
	}
	var ages []int
	var cash []float64
	for age := 1; age < periods; age++ {
		for _, x := range numeric.LinearGrid(1, 700, 200) {
			ages, cash, p.probes = append(ages, age), append(cash, x), append(p.probes, lifecycle.State{Age: age, Cash: x})
		}
	}
	var err error
	p.theirs, err = askPeer(ctx, "dcegm", "retirement.py", map[string]any{
		"periods": periods, "savings": p.model(points).Savings, "shocks": risk.Values, "chances": risk.Chances, "ages": ages, "cash": cash, "runs": runs,
	})
	if err != nil {
		return nil, err
	}
	return p.compare(ctx)
}

func bufferStock(ctx context.Context) ([]row, error) {
	const points = 48 // HARK's default, like the households
	p := problem{row: row{work: "buffer stock solve and simulate", peer: "HARK", target: 10}, points: []int{points, 2 * points}}
	p.model = func(points int) lifecycle.Model {
		return classics.BufferStock(0, numeric.PowerGrid(0, 20, points+1, 3))
	}
	p.who = &lifecycle.Population{Households: 10_000, Periods: 100, Start: lifecycle.State{Cash: 1}}
	cash := numeric.LinearGrid(0.2, 10, 500)
	for _, x := range cash {
		p.probes = append(p.probes, lifecycle.State{Cash: x})
	}
	var err error
	p.theirs, err = askPeer(ctx, "econ-ark", "bufferstock.py", map[string]any{
		"savings": p.model(points).Savings, "households": p.who.Households, "periods": p.who.Periods, "cash": cash, "runs": runs,
	})
	if err != nil {
		return nil, err
	}
	if err := p.checkSimulation(ctx); err != nil {
		return nil, err
	}
	rows, err := p.compare(ctx)
	if err != nil {
		return nil, err
	}
	exact, err := p.compareDistributions(ctx, points)
	return append(rows, exact), err
}

// compareDistributions times a solve with its stationary distribution. The error is that of
// mean cash, against a grid 32 times as fine.
func (p *problem) compareDistributions(ctx context.Context, points int) (r row, err error) {
	meanCash := func(points int) (mean []float64, err error) {
		sol, err := lifecycle.Solve(ctx, p.model(points))
		if err != nil {
			return nil, err
		}
		dist, err := sol.Distribution(ctx, lifecycle.Population{Start: p.who.Start})
		if err != nil {
			return nil, err
		}
		means, err := dist.By().Mean(ctx, "cash")
		if err != nil {
			return nil, err
		}
		return means.Numbers("cash")
	}
	r = p.row
	r.work, r.theirs = fmt.Sprintf("buffer stock solve and exact distribution (%d points)", points), *p.theirs.Exact
	r.theirs.Version = p.theirs.Version
	var ours []float64
	r.seconds, err = best(runs, func() (err error) {
		ours, err = meanCash(points)
		return err
	})
	if err != nil {
		return r, err
	}
	reference, err := meanCash(32 * points)
	if err != nil {
		return r, err
	}
	r.accuracy, r.peerAccuracy = math.Abs(ours[0]/reference[0]-1), math.Abs(r.theirs.MeanCash/reference[0]-1)
	if r.peerAccuracy > 0.05 {
		return r, fmt.Errorf("mean cash is %.4f, and %.4f in %s", reference[0], r.theirs.MeanCash, p.peer)
	}
	return r, nil
}

// checkSimulation makes sure that both programs simulate the same economy.
func (p *problem) checkSimulation(ctx context.Context) error {
	sol, err := lifecycle.Solve(ctx, p.model(p.points[1]))
	if err != nil {
		return err
	}
	panel, err := sol.Simulate(ctx, *p.who)
	if err != nil {
		return err
	}
	cash, err := panel.Numbers("cash")
	if err != nil {
		return err
	}
	mean := 0.0
	for row, x := range cash {
		if row%p.who.Periods >= p.who.Periods/2 {
			mean += 2 * x / float64(len(cash))
		}
	}
	log.Printf("%s: mean cash is %.4f, and %.4f in %s", p.work, mean, p.theirs.MeanCash, p.peer)
	_, err = distance([]float64{p.theirs.MeanCash}, []float64{mean})
	return err
}

// compare times hearth on the peer's grid and, until it is as accurate, on finer ones.
func (p *problem) compare(ctx context.Context) (rows []row, err error) {
	seconds := make([]float64, len(p.points))
	for i, points := range p.points {
		seconds[i], err = best(runs, func() error { return p.solve(ctx, points) })
		if err != nil {
			return nil, err
		}
	}
	reference, err := p.consumption(ctx, 32*p.points[0])
	if err != nil {
		return nil, err
	}
	p.peerAccuracy, err = distance(p.theirs.Answers, reference)
	if err != nil {
		return nil, err
	}
	for i, points := range p.points {
		r := p.row
		r.seconds, r.work = seconds[i], fmt.Sprintf("%s (%d points)", p.work, points)
		if i > 0 {
			r.work = fmt.Sprintf("%s (%d points against %d)", p.work, points, p.points[0])
		}
		answers, err := p.consumption(ctx, points)
		if err != nil {
			return nil, err
		}
		r.accuracy, err = distance(answers, reference)
		if err != nil {
			return nil, err
		}
		rows = append(rows, r)
		if r.accuracy <= r.peerAccuracy {
			break
		}
	}
	return rows, nil
}

func (p *problem) solve(ctx context.Context, points int) error {
	sol, err := lifecycle.Solve(ctx, p.model(points))
	if err == nil && p.who != nil {
		_, err = sol.Simulate(ctx, *p.who)
	}
	return err
}

func (p *problem) consumption(ctx context.Context, points int) (answers []float64, err error) {
	sol, err := lifecycle.Solve(ctx, p.model(points))
	if err != nil {
		return nil, err
	}
	for _, s := range p.probes {
		d, err := sol.Decide(s)
		if err != nil {
			return nil, err
		}
		answers = append(answers, d.Consumption)
	}
	return answers, nil
}
