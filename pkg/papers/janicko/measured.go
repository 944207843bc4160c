package janicko

import (
	"context"
	_ "embed"
	"errors"
	"fmt"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

// sectorProductivity is total factor productivity in the three sectors from 1987 to 2009, with 1991 as 1.
//
//go:embed productivity.csv
var sectorProductivity string

func measuredSeries(context.Context, Params) (*frame.Frame, error) {
	return carried.Table(sectorProductivity).Decimals(3), nil
}

// measuredProcesses sets the persistence estimated from those series beside Table 2's.
func measuredProcesses(ctx context.Context, p Params) (*frame.Frame, error) {
	series := carried.Table(sectorProductivity)
	report, err := Estimate(ctx, p, paper.Estimation{Data: []*frame.Frame{series}})
	if err != nil {
		return nil, err
	}
	// Its doubts are the same for each sector, so they are given once.
	return frame.New(report[0].Columns()...).Where("parameter", "a_m", "a_c", "a_s").Decimals(2).Labelled("model", "Table 2").
		Noted("Persistence around a linear trend, by two-step GMM. These are not the paper's series, which it does not print. " + carried.Credit(series)).
		Warned(fmt.Sprintf("With %d years, persistence is weakly identified and tends to come out too low, and the intervals are too narrow.", series.Len())), nil
}

// measuredNineties is the episode of 1992-2000 with measured productivity, in manufacturing or in
// all three sectors. As in the paper, a sector's intercept moves with its index.
func measuredNineties(allSectors bool) (scenario, error) {
	years := carried.Table(sectorProductivity).Between("year", float64(nineties.firstYear), 2000).Select("z_m", "z_c", "z_s")
	sc, index := nineties, seriesOf(years)
	sc.name = "measured_manufacturing"
	if allSectors {
		sc.name = "measured_sectors"
	}
	sc.shocks = func(p Params) Shocks {
		additions := func(name string, intercept float64) (shocks []float64) {
			for _, level := range index[name] {
				shocks = append(shocks, intercept*(level-1))
			}
			return shocks
		}
		shocks := Shocks{LTV: nineties.shocks(p).LTV, Manufacturing: additions("z_m", p.ZbarM)}
		if allSectors {
			shocks.Construction, shocks.Services = additions("z_c", p.ZbarC), additions("z_s", p.ZbarS)
		}
		return shocks
	}
	return sc, years.Err()
}

// measuredTable asks whether the conclusion for the 1990s survives measured productivity.
func measuredTable(ctx context.Context, p Params) (*frame.Frame, error) {
	manufacturing, errManufacturing := measuredNineties(false)
	sectors, errSectors := measuredNineties(true)
	if err := errors.Join(errManufacturing, errSectors); err != nil {
		return nil, err
	}
	table := frame.Build("shocks", "size_pct", "constrained", "unconstrained", "constrained_first_order", "unconstrained_first_order")
	for i, sc := range []scenario{nineties, manufacturing, sectors} {
		found, err := sc.follow(ctx, p)
		if err != nil {
			return nil, err
		}
		path, err := sc.path(ctx, p, firstOrder)
		if err != nil {
			return nil, err
		}
		linear, largest := seriesOf(path), found.largest()
		table.Add([...]string{"fitted_shocks", manufacturing.name, sectors.name}[i], 100*largest.Size, largest.Borrower, largest.Lender,
			p.lifetimeGain(linear, "c"), p.lifetimeGain(linear, "u"))
	}
	return table.Frame().Decimals(2).Decimals(0, "size_pct").
		Noted("The first gains are on the exact path, at the largest size of the shocks up to 100% that has one. The limit on loans follows the fitted series in every row. " +
			gainsNote + " " + carried.Credit(carried.Table(sectorProductivity))), nil
}

func measuredFigure(_ context.Context, p Params) (*chart.Chart, error) {
	series := carried.Table(sectorProductivity)
	fitted := frame.Build("year", "index")
	for t, shock := range append([]float64{0}, nineties.shocks(p).Manufacturing...) {
		fitted.Add(nineties.firstYear-1+t, 1+shock/p.ZbarM)
	}
	return chart.Lines(series, "year", "z_m", "z_c", "z_s").Named("Manufacturing", "Construction", "Services").
		Points(fitted.Frame(), "year", "index").Named("Manufacturing in the paper (fitted)").
		X("Year").Y("Total factor productivity (1991 = 1)").Note(carried.Credit(series)), nil
}
