package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/sample"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// tabulated turns a histogram of text into bars of its counts. Other layers stay as they are.
func (l layer) tabulated() layer {
	if l.statistic != histogram || column(l.data, l.x).Kind() != frame.Text {
		return l
	}
	keys := []string{l.x}
	if l.by != "" && l.by != l.x {
		keys = append(keys, l.by)
	}
	const name = "(count)"
	rows := l.data.Complete(l.x).With(frame.Numbers(name, slices.Repeat([]float64{1}, l.data.Complete(l.x).Len())))
	counts := rows.By(keys...).Weighted(l.weight).Sum(name)
	if l.shares && counts.Err() == nil {
		values, by, totals := finite(column(counts, name)), column(counts, l.by), map[string]float64{}
		group := func(int) string { return "" }
		if len(keys) > 1 {
			group = by.Text
		}
		for i, value := range values {
			totals[group(i)] += value
		}
		for i := range values {
			values[i] /= totals[group(i)]
		}
		counts = counts.With(frame.Numbers(name, values))
	}
	l.data, l.ys = counts.Labelled(name, l.countTitle()), []string{name}
	l.mark, l.summary = barMark, summary{}
	return l
}

func (l layer) countTitle() string {
	switch {
	case l.shares:
		return "Share"
	case l.weight != "":
		return "Sum of " + l.weight
	}
	return "Count"
}

func (p *plot) densityTitle() string {
	if p.x.log {
		return "Density of the logarithm"
	}
	return "Density"
}

func (p *plot) addHistograms(l layer, parts []part) error {
	var pooled sample.Sample
	for _, part := range parts {
		pooled = append(pooled, part.y...)
	}
	edges, scale := l.edges, p.x.scale()
	if edges == nil {
		edges = p.x.binEdges(pooled.Sorted(), l.bins, len(parts))
		quartiles := pooled.Quantiles(0.25, 0.75)
		if spread := quartiles[1] - quartiles[0]; l.bins == 0 && !p.x.log && spread > 0 && spread < (edges[1]-edges[0])/2 {
			p.remarks = append(p.remarks, "A long tail crowds most of the data into a bin or two; XRange or LogX shows more.")
		}
	}
	last := len(edges) - 1
	widths := make([]float64, last)
	for i := range widths {
		widths[i] = scale.to(edges[i+1]) - scale.to(edges[i])
		if !(widths[i] > 0) || math.IsInf(widths[i], 0) {
			return fmt.Errorf("cannot cut %q into bins from %g to %g; rescale it, or set other Edges", l.x, edges[0], edges[last])
		}
	}
	uneven := l.edges != nil && slices.Max(widths) > 1.000001*slices.Min(widths)
	asDensity := p.hasDensity || uneven && !l.shares
	if asDensity {
		p.y.title = cmp.Or(p.y.title, p.densityTitle())
	}
	p.y.title = cmp.Or(p.y.title, l.countTitle())

	outside := 0.0
	for _, part := range parts {
		s := l.newSeries(part.name)
		s.binned, s.left, s.right = true, edges[:last], edges[1:]
		s.x, s.y, s.z = make([]float64, last), make([]float64, last), make([]float64, last)
		for _, o := range part.y {
			bin, onEdge := slices.BinarySearch(edges, o.Value)
			if !onEdge || bin == last {
				bin--
			}
			if bin < 0 || bin == last {
				outside += o.Weight
			} else {
				s.y[bin] += o.Weight
			}
		}
		total := part.y.Weight()
		for i, width := range widths {
			s.x[i] = scale.from(scale.to(edges[i]) + width/2)
			if asDensity {
				s.y[i] /= total * width
			} else if l.shares {
				s.y[i] /= total
			}
		}
		p.series = append(p.series, s)
	}
	if outside > 0 {
		p.remarks = append(p.remarks, fmt.Sprintf("%s%% of the data lie outside %s to %s and are not drawn.",
			numberText(rounded(100*outside/pooled.Weight(), 2)), numberText(edges[0]), numberText(edges[last])))
	}
	return nil
}

// span is the stretch of the axis that a sorted sample takes, or XRange.
func (a *axis) span(s sample.Sample) (low, high float64) {
	if a.fixed {
		return a.low, a.high
	}
	return s[0].Value, s[len(s)-1].Value
}

// binEdges cuts a sorted sample's span into equal bins. If their number is not
// given, the width is a round number near the smaller of those of Sturges and
// of Freedman and Diaconis, for a sample that is shared among some groups.
func (a *axis) binEdges(s sample.Sample, bins, groups int) []float64 {
	low, high := a.span(s)
	scale := a.scale()
	length := scale.to(high) - scale.to(low)
	if length <= 1e-12*math.Abs(scale.to(high)) {
		half := cmp.Or(math.Abs(scale.to(low))/20, 0.5)
		return []float64{scale.from(scale.to(low) - half), scale.from(scale.to(high) + half)}
	}
	size := max(s.Size()/float64(groups), 1)
	width := length / (math.Log2(size) + 1)
	quartiles := s.Quantiles(0.25, 0.75)
	if spread := scale.to(quartiles[1]) - scale.to(quartiles[0]); spread > 0 {
		width = min(width, 2*spread/math.Cbrt(size))
	}
	width = max(width, length/80)

	if bins > 0 || a.log || math.IsInf(length, 0) {
		edges := []float64{low}
		if !math.IsInf(length, 0) {
			bins = cmp.Or(bins, int(math.Ceil(length/width)))
		}
		for i := 1; i < bins; i++ {
			edges = append(edges, rounded(scale.from(scale.to(low)+length*float64(i)/float64(bins)), 15))
		}
		return append(edges, high)
	}
	width = roundStep(width)
	offset := 0.0
	if !slices.ContainsFunc(s, func(o sample.Observation) bool { return o.Value != math.Trunc(o.Value) }) {
		if width <= 1 || length <= 25 { // a bar for each whole number, centred on it
			width, offset = 1, 0.5
		}
		if !a.fixed {
			high += 0.5 // or the last bin could hold one whole number more than the others
		}
	}
	edge := func(i float64) float64 { return rounded(i*width-offset, 15) }
	first := math.Floor((low+offset)/width) + 1
	for i := 0; i < 3 && edge(first) > low; i++ {
		first--
	}
	edges := []float64{edge(first)}
	for i := 1.0; edges[len(edges)-1] < high && i <= mostBins; i++ {
		edges = append(edges, edge(first+i))
	}
	return edges
}

func (p *plot) addDensities(l layer, parts []part) error {
	p.y.title = cmp.Or(p.y.title, p.densityTitle())
	scale := p.x.scale()
	for _, part := range parts {
		low, high := p.x.span(part.y)
		values := slices.Clone(part.y)
		for i := range values {
			values[i].Value = scale.to(values[i].Value)
		}
		bandwidth := cmp.Or(l.bandwidth, silverman(values))
		if !(bandwidth > 0) || math.IsInf(bandwidth, 0) || l.bandwidth == 0 && !values.Varies() {
			return fmt.Errorf("the values of %q do not vary, so they have no density; draw a Histogram, or set a Bandwidth", part.name)
		}
		low, high = scale.to(low), scale.to(high)
		if !p.x.fixed {
			low, high = low-3*bandwidth, high+3*bandwidth
		}
		// The curve needs a point every half bandwidth, which a long tail can make too many.
		points := max(math.Ceil(2*(high-low)/bandwidth), 240)
		if points > 2400 {
			points = 2400
			p.warnings = append(p.warnings, fmt.Sprintf("%q spans too many bandwidths for its density to be drawn in full; use LogX, XRange or a wider Bandwidth", part.name))
		}
		s, total := l.newSeries(part.name), values.Weight()
		for i := 0.0; i <= points; i++ {
			at := low + (high-low)*i/points
			s.x, s.y = append(s.x, scale.from(at)), append(s.y, kernelSum(values, at, bandwidth)/total)
		}
		p.series = append(p.series, s)
	}
	return nil
}

// silverman is the rule of thumb for the bandwidth of a sorted sample.
func silverman(s sample.Sample) float64 {
	spread, quartiles := s.SD(), s.Quantiles(0.25, 0.75)
	if robust := (quartiles[1] - quartiles[0]) / 1.349; robust > 0 {
		spread = min(spread, robust)
	}
	return 0.9 * spread * math.Pow(s.Size(), -0.2)
}

// kernelSum adds up the weighted normal densities of a sorted sample. Past six bandwidths they are nil.
func kernelSum(s sample.Sample, at, bandwidth float64) float64 {
	first, _ := slices.BinarySearchFunc(s, at-6*bandwidth, func(o sample.Observation, x float64) int { return cmp.Compare(o.Value, x) })
	sum := 0.0
	for _, o := range s[first:] {
		z := (o.Value - at) / bandwidth
		if z > 6 {
			break
		}
		sum += o.Weight * math.Exp(-z*z/2)
	}
	return sum / (bandwidth * math.Sqrt(2*math.Pi))
}
