package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/sample"
)

// part is the rows behind one series of a summary: those of one group that can be drawn.
type part struct {
	name string
	x    []float64     // the place of each observation
	y    sample.Sample // for a statistic of one variable, x again
}

func (p *plot) parts(l layer) ([]part, error) {
	groups, rowsOf := groupRows(l)
	if err := l.checkCount(len(groups) * len(l.ys)); err != nil {
		return nil, err
	}
	weight := func(int) float64 { return 1 }
	if l.weight != "" {
		weight = column(l.data, l.weight).Number
	}
	var parts []part
	for _, name := range l.ys {
		y := column(l.data, name)
		ys := finite(y)
		xs := ys
		if !l.statistic.ofOneVariable() {
			xs = p.x.positions(column(l.data, l.x))
		}
		found := false
		for _, group := range groups {
			next := part{name: l.seriesName(y, group, len(l.ys), len(parts))}
			for _, row := range rowsOf[group] {
				if !math.IsNaN(xs[row]) && !math.IsNaN(ys[row]) && weight(row) > 0 {
					next.x, next.y = append(next.x, xs[row]), next.y.With(ys[row], weight(row))
				}
			}
			parts = append(parts, next)
			found = found || len(next.y) > 0
		}
		if !found {
			return nil, fmt.Errorf("%s has nothing to draw: no row has a value of %q and some weight", l.statistic, name)
		}
	}
	return slices.DeleteFunc(parts, func(p part) bool { return len(p.y) == 0 }), nil
}

func (p *plot) addSummary(l layer) error {
	if p.x.isCategory && l.statistic != fan {
		return fmt.Errorf("%s needs numbers along x, but the chart has categories there", l.statistic)
	}
	parts, err := p.parts(l)
	if err != nil {
		return err
	}
	switch l.statistic {
	case lorenz:
		return p.addLorenz(l, parts)
	case fan:
		return p.addFans(l, parts)
	case binScatter:
		p.addBinScatter(l, parts)
		return nil
	}
	if len(l.ys) == 1 {
		p.x.title = cmp.Or(p.x.title, column(l.data, l.x).Label())
	}
	for _, part := range parts {
		if least := part.y.Sorted()[0].Value; p.x.log && least <= 0 {
			return fmt.Errorf("LogX needs positive numbers, and %q goes down to %v; filter the rows or drop LogX", part.name, least)
		}
	}
	if l.statistic == density {
		return p.addDensities(l, parts)
	}
	return p.addHistograms(l, parts)
}

func (p *plot) addLorenz(l layer, parts []part) error {
	p.x.title = cmp.Or(p.x.title, "Share of the population, poorest first")
	p.y.title = cmp.Or(p.y.title, "Share of the total")
	population := make([]float64, 201)
	for i := range population {
		population[i] = float64(i) / 200
	}
	if len(p.series) == 0 {
		p.series = append(p.series, &series{name: "Equality", reference: true, dashed: true, x: []float64{0, 1}, y: []float64{0, 1}})
	}
	for _, part := range parts {
		gini := part.y.Sorted().Gini()
		if math.IsNaN(gini) {
			return fmt.Errorf("a Lorenz curve needs a positive total, and that of %q is %v", part.name, part.y.Sum())
		}
		s := l.newSeries(fmt.Sprintf("%s (Gini %.3f)", part.name, gini))
		s.x, s.y = population, part.y.Lorenz(population...)
		p.series = append(p.series, s)
	}
	return nil
}

func (p *plot) addFans(l layer, parts []part) error {
	for _, part := range parts {
		at := map[float64]sample.Sample{}
		for i, x := range part.x {
			at[x] = append(at[x], part.y[i])
		}
		if len(at) == len(part.x) && len(at) > 1 && len(parts) == 1 || len(at) > mostPoints/20 {
			return fmt.Errorf("a fan needs many rows at each value of %q, which has %d values in %d rows; group them with the frame's Bin", l.x, len(at), len(part.x))
		}
		var xs []float64
		for x, s := range at {
			xs, at[x] = append(xs, x), s.Sorted()
		}
		slices.Sort(xs)
		quantile := func(share float64) []float64 {
			values := make([]float64, len(xs))
			for i, x := range xs {
				values[i] = at[x].Quantile(share)
			}
			return values
		}
		// A lone fan's legend explains its bands. Otherwise the legend names the fans, and a note the bands.
		lone := len(parts) == 1 && l.names == nil && l.by == "" && len(p.series) == 0
		median := l.newSeries(part.name)
		if lone {
			median.name = "Median"
		}
		median.x, median.y = xs, quantile(0.5)
		p.series = append(p.series, median)
		remark := "Lines are medians"
		for k, share := range l.coverage {
			band := l.newSeries(part.name)
			middle := "middle " + numberText(100*share) + "%"
			if lone {
				band.name = "M" + middle[1:]
			} else {
				band.source = middle
			}
			band.mark, band.faint = bandMark, 0.72+0.2*float64(k)/float64(len(l.coverage))
			band.x, band.y, band.z = xs, quantile((1-share)/2), quantile((1+share)/2)
			p.series = append(p.series, band)
			if k == 0 {
				remark += "; bands hold the " + middle
			} else {
				remark += " and the " + middle
			}
		}
		if !lone {
			p.remarks = append(p.remarks, remark+".")
		}
	}
	return nil
}

func (p *plot) addBinScatter(l layer, parts []part) {
	for _, part := range parts {
		places := make(sample.Sample, len(part.x))
		for i, x := range part.x {
			places[i] = sample.Observation{Value: x, Weight: part.y[i].Weight}
		}
		cuts := slices.Clone(places).Sorted().Cuts(l.bins)
		if values := slices.Compact(slices.Sorted(slices.Values(part.x))); len(values) <= l.bins {
			cuts = values[:len(values)-1] // a bin for each value
		}
		xs, ys := make([]sample.Sample, l.bins), make([]sample.Sample, l.bins)
		for i, x := range part.x {
			bin, _ := slices.BinarySearch(cuts, x)
			xs[bin], ys[bin] = append(xs[bin], places[i]), append(ys[bin], part.y[i])
		}
		s := l.newSeries(part.name)
		for bin := range xs {
			if len(xs[bin]) > 0 {
				s.x, s.y = append(s.x, xs[bin].Mean()), append(s.y, ys[bin].Mean())
			}
		}
		p.series = append(p.series, s)
	}
}
