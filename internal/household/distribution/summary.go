package distribution

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
)

const mostKeys = 6

// key is a group's value in each column that defines it. Numbers are held as bits, so
// that the missing form one group.
type key struct {
	numbers [mostKeys]uint64
	texts   [mostKeys]string
}

func (k *key) number(i int) float64 { return math.Float64frombits(k.numbers[i]) }

func compareKeys(a, b key) int {
	for i := range mostKeys {
		if order := cmp.Or(cmp.Compare(a.number(i), b.number(i)), cmp.Compare(a.texts[i], b.texts[i])); order != 0 {
			return order
		}
	}
	return 0
}

func bitsOf(x float64) uint64 {
	switch {
	case x == 0: // of either sign
		return 0
	case math.IsNaN(x):
		x = math.NaN()
	}
	return math.Float64bits(x)
}

// group is what a summary gathers for one key.
type group struct {
	mass          float64
	sums, weights []float64 // by column, leaving out missing values
	samples       [][]sample
}

type sample struct{ value, mass float64 }

// grouped is a table's groups in the order of their keys.
type grouped struct {
	table       *Table
	by, columns []int
	keys        []key
	groups      map[key]*group
}

// choose finds the columns to summarise: without names, all that are numbers and no keys.
func (t *Table) choose(by, names []string) (*grouped, error) {
	if len(by) > mostKeys {
		return nil, fmt.Errorf("there are %d columns to group by, and the limit is %d", len(by), mostKeys)
	}
	found, err := t.find(slices.Concat(by, names))
	if err != nil {
		return nil, err
	}
	g := &grouped{table: t, by: found[:len(by):len(by)], columns: found[len(by):], groups: map[key]*group{}}
	for _, k := range g.columns {
		if t.Variables[k].IsText {
			return nil, fmt.Errorf("the column %q is text; ask for its Shares, or group by it", t.Variables[k].Name)
		}
	}
	for k, v := range t.Variables {
		if len(names) == 0 && !v.IsText && !v.Hidden && !slices.Contains(g.by, k) {
			g.columns = append(g.columns, k)
		}
	}
	return g, nil
}

// add counts a column over some mass, whose total is given.
func (g *group) add(i int, column Column, mass []float64, total float64, keep bool) {
	if sum := column.Total(mass, total); !keep && !math.IsNaN(sum) {
		g.sums[i] += sum
		g.weights[i] += total
		return
	}
	for j, m := range mass {
		x := column.At(j)
		if m == 0 || math.IsNaN(x) {
			continue
		}
		g.sums[i] += m * x
		g.weights[i] += m
		if last := len(g.samples[i]) - 1; keep && last >= 0 && g.samples[i][last].value == x {
			g.samples[i][last].mass += m
		} else if keep {
			g.samples[i] = append(g.samples[i], sample{x, m})
		}
	}
}

// gather sums the table by group, and keeps every value if asked to.
func (g *grouped) gather(ctx context.Context, keep bool) error {
	var parts [Parts]struct {
		groups  map[key]*group
		last    *group
		lastKey key
	}
	width := len(g.columns)
	newGroup := func() *group {
		return &group{sums: make([]float64, width), weights: make([]float64, width), samples: make([][]sample, width)}
	}
	err := g.table.Walk(ctx, slices.Concat(g.by, g.columns), func(part int, mass []float64, columns []Column) {
		p, keys := &parts[part], columns[:len(g.by)]
		for first, end := 0, 0; first < len(mass); first = end {
			var k key
			end = len(mass)
			for i := range keys {
				k.numbers[i], k.texts[i] = bitsOf(keys[i].At(first)), keys[i].Text
				for j := first + 1; keys[i].Values != nil && j < end; j++ {
					if keys[i].Values[j] != keys[i].Values[first] {
						end = j
					}
				}
			}
			total := vecmath.Sum(mass[first:end])
			if total == 0 {
				continue
			}
			if p.last == nil || k != p.lastKey {
				if p.groups == nil {
					p.groups = map[key]*group{}
				}
				if p.groups[k] == nil {
					p.groups[k] = newGroup()
				}
				p.last, p.lastKey = p.groups[k], k
			}
			p.last.mass += total
			for i := range g.columns {
				column := columns[len(keys)+i]
				if column.Values != nil {
					column.Values = column.Values[first:end]
				}
				p.last.add(i, column, mass[first:end], total, keep)
			}
		}
	})
	if err != nil {
		return err
	}
	for _, p := range parts {
		for k, from := range p.groups {
			if g.groups[k] == nil {
				g.groups[k] = newGroup()
			}
			to := g.groups[k]
			to.mass += from.mass
			for i := range g.columns {
				to.sums[i] += from.sums[i]
				to.weights[i] += from.weights[i]
				to.samples[i] = append(to.samples[i], from.samples[i]...)
			}
		}
	}
	g.keys = slices.SortedFunc(maps.Keys(g.groups), compareKeys)
	if len(g.keys) == 0 {
		return errors.New("no household is in this part of the distribution")
	}
	return nil
}

// frame has the keys, the mass, and a column for each name.
func (g *grouped) frame(names []string, value func(k key, i int) float64) (*frame.Frame, error) {
	numbers := func(name string, f func(k key) float64) frame.Column {
		values := make([]float64, len(g.keys))
		for row, k := range g.keys {
			values[row] = f(k)
		}
		return frame.Numbers(name, values)
	}
	var columns []frame.Column
	for i, at := range g.by {
		v := g.table.Variables[at]
		if !v.IsText {
			columns = append(columns, numbers(v.Name, func(k key) float64 { return k.number(i) }))
			continue
		}
		texts := make([]string, len(g.keys))
		for row, k := range g.keys {
			texts[row] = k.texts[i]
		}
		columns = append(columns, frame.Texts(v.Name, texts))
	}
	columns = append(columns, numbers("mass", func(k key) float64 { return g.groups[k].mass }))
	for i, name := range names {
		columns = append(columns, numbers(name, func(k key) float64 { return value(k, i) }))
	}
	f := frame.New(columns...).Warned(g.table.Warnings...)
	return f, f.Err()
}

func (g *grouped) names() (names []string) {
	for _, k := range g.columns {
		names = append(names, g.table.Variables[k].Name)
	}
	return names
}

// Mean is each group's mass and its mean of some columns. Missing values are left out.
func (t *Table) Mean(ctx context.Context, by, columns []string) (*frame.Frame, error) {
	g, err := t.choose(by, columns)
	if err != nil {
		return nil, err
	}
	if err := g.gather(ctx, false); err != nil {
		return nil, err
	}
	return g.frame(g.names(), func(k key, i int) float64 { return g.groups[k].sums[i] / g.groups[k].weights[i] })
}

// Shares is the mass at each value of a column, and its share of its group.
func (t *Table) Shares(ctx context.Context, by []string, column string) (*frame.Frame, error) {
	g, err := t.choose(append(slices.Clip(by), column), nil)
	if err != nil {
		return nil, err
	}
	g.columns = nil
	if err := g.gather(ctx, false); err != nil {
		return nil, err
	}
	outer := func(k key) key {
		k.numbers[len(by)], k.texts[len(by)] = 0, ""
		return k
	}
	totals := map[key]float64{}
	for _, k := range g.keys {
		totals[outer(k)] += g.groups[k].mass
	}
	return g.frame([]string{"share"}, func(k key, _ int) float64 { return g.groups[k].mass / totals[outer(k)] })
}

// Quantile is the smallest value with a share p of its group's mass at or below it.
func (t *Table) Quantile(ctx context.Context, p float64, by, columns []string) (*frame.Frame, error) {
	if !(p >= 0 && p <= 1) {
		return nil, fmt.Errorf("a quantile needs a share from 0 to 1, not %v; the median is 0.5", p)
	}
	g, err := t.choose(by, columns)
	if err != nil {
		return nil, err
	}
	if _, err := t.count(ctx, 48*len(g.columns)); err != nil {
		return nil, err
	}
	if err := g.gather(ctx, true); err != nil {
		return nil, err
	}
	return g.frame(g.names(), func(k key, i int) float64 {
		return quantile(g.groups[k].samples[i], p*g.groups[k].weights[i]*(1-1e-12))
	})
}

// quantile is the smallest value with so much mass at or below it. It selects by
// partitioning, which reorders the samples but is far quicker than sorting them.
func quantile(samples []sample, mass float64) float64 {
	for len(samples) > 0 {
		pivot, below, equal := samples[len(samples)/2].value, 0.0, 0.0
		low, high := 0, len(samples)
		for i := 0; i < high; {
			switch s := samples[i]; {
			case s.value < pivot:
				samples[i], samples[low] = samples[low], s
				below, low, i = below+s.mass, low+1, i+1
			case s.value > pivot:
				high--
				samples[i], samples[high] = samples[high], s
			default:
				equal, i = equal+s.mass, i+1
			}
		}
		switch {
		case low > 0 && below >= mass:
			samples = samples[:low]
		case high == len(samples) || below+equal >= mass:
			return pivot
		default:
			samples, mass = samples[high:], mass-below-equal
		}
	}
	return math.NaN()
}

// count is the decisions of each part. It refuses to keep so many bytes for each if they would not fit.
func (t *Table) count(ctx context.Context, bytes int) (counts [Parts]int, err error) {
	err = t.Walk(ctx, nil, func(part int, mass []float64, _ []Column) {
		count := 0
		for _, m := range mass {
			if m != 0 {
				count++
			}
		}
		counts[part] += count
	})
	total := 0.0
	for _, count := range counts {
		total += float64(count)
	}
	if err == nil {
		if err = work.CheckMemory(total * float64(bytes)); err != nil {
			err = fmt.Errorf("the distribution has %.3g decisions: %w; name fewer columns, keep a part with Where, or take a Mean", total, err)
		}
	}
	return counts, err
}

// Frame has a row for every decision, with its mass and the named columns, or all of them.
func (t *Table) Frame(ctx context.Context, names []string) (*frame.Frame, error) {
	wanted, err := t.find(names)
	if err != nil {
		return nil, err
	}
	for k, v := range t.Variables {
		if len(names) == 0 && !v.Hidden {
			wanted = append(wanted, k)
		}
	}
	counts, err := t.count(ctx, 16*(len(wanted)+1))
	if err != nil {
		return nil, err
	}
	var next [Parts]int
	rows := 0
	for part, count := range counts {
		next[part], rows = rows, rows+count
	}
	masses, numbers, texts := make([]float64, rows), make([][]float64, len(wanted)), make([][]string, len(wanted))
	for i, k := range wanted {
		if t.Variables[k].IsText {
			texts[i] = make([]string, rows)
		} else {
			numbers[i] = make([]float64, rows)
		}
	}
	err = t.Walk(ctx, wanted, func(part int, mass []float64, columns []Column) {
		row := next[part]
		for j, m := range mass {
			if m == 0 {
				continue
			}
			masses[row] = m
			for i := range columns {
				if texts[i] != nil {
					texts[i][row] = columns[i].Text
				} else {
					numbers[i][row] = columns[i].At(j)
				}
			}
			row++
		}
		next[part] = row
	})
	if err != nil {
		return nil, err
	}
	columns := []frame.Column{frame.Numbers("mass", masses)}
	for i, k := range wanted {
		if v := t.Variables[k]; v.IsText {
			columns = append(columns, frame.Texts(v.Name, texts[i]))
		} else {
			columns = append(columns, frame.Numbers(v.Name, numbers[i]))
		}
	}
	f := frame.New(columns...).Warned(t.Warnings...)
	return f, f.Err()
}
