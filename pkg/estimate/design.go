package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/fixedeffects"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/formula"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// design is a formula applied to the usable rows of a frame.
type design struct {
	options
	*formula.Formula
	text   string // of the formula
	coding formula.Coding
	values map[*formula.Variable]formula.Series
	rows   []int
	total  int // rows in the frame
	y, w   []float64
	notes  []Remark

	clusters []inference.Groups
	effects  *fixedeffects.Effects // nil if there are none
	absorbed int                   // degrees of freedom that the effects take,
	charged  int                   // and those that count against clustered errors
}

func newDesign(data *frame.Frame, text string, chosen []Option) (*design, error) {
	return newDesignOn(data, text, chosen, nil)
}

// newDesignOn uses only the eligible rows; nil means all.
func newDesignOn(data *frame.Frame, text string, chosen []Option, eligible []bool) (*design, error) {
	if err := data.Err(); err != nil {
		return nil, err
	}
	f, err := formula.Parse(text)
	if err != nil {
		return nil, err
	}
	d := &design{Formula: f, text: text, total: data.Len()}
	for _, option := range chosen {
		if option != nil {
			option(&d.options)
		}
	}
	if len(d.clusterColumns) > 2 {
		return nil, errors.New("errors can be clustered by one column or two, not more")
	}
	var categories []*formula.Variable
	for _, name := range slices.Concat(d.clusterColumns, d.effectColumns) {
		categories = append(categories, formula.Category(name))
	}
	needed := slices.Concat(f.Variables, categories)
	d.values, err = formula.Read(data, needed)
	if err != nil {
		return nil, err
	}
	if d.values[f.Outcome].Labels != nil {
		return nil, fmt.Errorf("the outcome %s holds categories; make it a number, such as 0 or 1, with Derive", f.Outcome.Label)
	}
	if err := d.chooseRows(data, needed, eligible); err != nil {
		return nil, err
	}
	d.y = linalg.Pick(d.values[f.Outcome].Numbers, d.rows)
	d.findLevels()
	var groups []inference.Groups
	for _, v := range categories {
		groups = append(groups, inference.GroupBy(linalg.Pick(d.values[v].Labels, d.rows)))
	}
	d.clusters = groups[:len(d.clusterColumns)]
	for k, g := range d.clusters {
		if g.Count < 2 {
			return nil, fmt.Errorf("%s has one value, and clustered errors need at least two clusters", d.clusterColumns[k])
		}
	}
	d.setEffects(groups[len(d.clusterColumns):])
	return d, nil
}

func (d *design) chooseRows(data *frame.Frame, needed []*formula.Variable, eligible []bool) (err error) {
	weights := slices.Repeat([]float64{1}, d.total)
	if d.weightColumn != "" {
		weights, err = data.Numbers(d.weightColumn)
		if err != nil {
			return err
		}
	}
	offered, unweighted, missing := 0, 0, make([]int, len(needed))
	for i, w := range weights {
		if w < 0 || math.IsInf(w, 0) {
			return fmt.Errorf("the weight %s is %g in row %d; weights must be finite, and 0 or more", d.weightColumn, w, i+1)
		}
		if eligible != nil && !eligible[i] {
			continue
		}
		offered++
		usable := w > 0
		if !usable {
			unweighted++
		}
		for k, v := range needed {
			if d.values[v].Missing(i) {
				missing[k]++
				usable = false
			}
		}
		if usable {
			d.rows = append(d.rows, i)
		}
	}
	var causes []string
	for k, count := range missing {
		cause := fmt.Sprintf("%s is missing or not finite in %d", needed[k].Label, count)
		if count > 0 && !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	if unweighted > 0 {
		causes = append(causes, fmt.Sprintf("the weight %s is missing or zero in %d", d.weightColumn, unweighted))
	}
	if len(d.rows) == 0 {
		return fmt.Errorf("none of the %d rows can be used: %s", offered, cmp.Or(listed(causes), "the data are empty"))
	}
	if causes != nil {
		d.notes = append(d.notes, note(AboutData, "%d of %d rows were left out: %s.", offered-len(d.rows), offered, listed(causes)))
	}
	d.w = linalg.Pick(weights, d.rows)
	return nil
}

func (d *design) findLevels() {
	d.coding = formula.Coding{Levels: map[string][]string{}, Absorbed: d.effectColumns != nil}
	for _, v := range d.Variables {
		levels := d.values[v].Levels(d.rows)
		if levels != nil {
			d.coding.Levels[v.Label] = levels
		}
		if len(levels) == 1 {
			d.notes = append(d.notes, note(AboutData, "%s has only one category in the rows used.", v.Label))
		}
	}
}

// setEffects counts the fixed effects. Clustered errors are not charged for those
// that lie wholly within clusters, beyond one intercept.
func (d *design) setEffects(sets []inference.Groups) {
	if len(sets) == 0 {
		return
	}
	all, exact := fixedeffects.Rank(sets)
	nested, _ := fixedeffects.Rank(slices.DeleteFunc(slices.Clone(sets), func(set inference.Groups) bool {
		return !slices.ContainsFunc(d.clusters, set.NestedIn)
	}))
	d.effects, d.absorbed, d.charged = fixedeffects.New(sets, d.w), all, all-max(nested-1, 0)
	if !exact {
		d.notes = append(d.notes, note(AboutErrors, "The fixed effects are too sparsely crossed to count exactly. %d is an upper bound, so the standard errors may be slightly too large.", all))
	}
}

// transform removes the fixed effects from a column and weights it, in place.
// It returns the column's weighted sum of squares beforehand.
func (d *design) transform(name string, column []float64) (size float64, err error) {
	for i, w := range d.w {
		size += w * column[i] * column[i]
	}
	if largest := floats.Norm(column, math.Inf(1)); !(size < 1e200) || largest > 0 && size < 1e-200 {
		return 0, fmt.Errorf("%s reaches %g, which is too extreme to square; change its units, or those of the weights", name, largest)
	}
	if d.effects != nil {
		_, err = d.effects.Absorb(column)
	}
	for i, w := range d.w {
		column[i] *= math.Sqrt(w)
	}
	return size, err
}

func (d *design) expand(terms []formula.Term) (formula.Matrix, error) {
	return d.coding.Expand(terms, d.values, d.rows)
}

// independent gives the transformed columns of terms, without the collinear ones.
func (d *design) independent(terms []formula.Term, what string) (formula.Matrix, *linalg.NormalEquations, error) {
	x, err := d.expand(terms)
	if err != nil {
		return x, nil, err
	}
	sizes := make([]float64, len(x.Columns))
	err = work.Each(context.Background(), len(sizes), func(_, j int) (err error) {
		sizes[j], err = d.transform(x.Names[j], x.Columns[j])
		return err
	})
	if err != nil {
		return x, nil, err
	}
	if len(d.rows) <= len(x.Columns) {
		return x, nil, fmt.Errorf("%d usable rows are too few for %d %s. %s", len(d.rows), len(x.Columns), what, sentences(d.notes))
	}
	e := linalg.NewNormalEquations(x.Columns, sizes)
	if e.Dropped != nil {
		others := "earlier ones"
		if d.effects != nil {
			others += " or the fixed effects"
		}
		d.notes = append(d.notes, note(AboutData, "Left out as %s collinear with %s: %s.", what, others, listed(linalg.Pick(x.Names, e.Dropped))))
	}
	if e.Kept == nil {
		return x, nil, fmt.Errorf("the formula leaves no %s to use. %s", what, sentences(d.notes))
	}
	return x.Only(e.Kept), e, nil
}

// untransformed gives the regressors as the data have them, without the collinear
// ones, and the places of those that are kept.
func (d *design) untransformed() (x formula.Matrix, kept []int, err error) {
	_, e, err := d.independent(d.Regressors, "regressors")
	if err != nil {
		return x, nil, err
	}
	x, err = d.expand(d.Regressors)
	if err != nil {
		return x, nil, err
	}
	return x.Only(e.Kept), e.Kept, nil
}

const effectsInTitle = ", with fixed effects of "

// title describes the fit of a method to this design.
func (d *design) title(method string) string {
	title := method + " of " + d.Outcome.Label
	if d.weightColumn != "" {
		title += ", weighted by " + d.weightColumn
	}
	if d.effects != nil {
		title += effectsInTitle + listed(d.effectColumns)
	}
	return title
}

// newResult starts the result of a method, with all that was left out of it.
func (d *design) newResult(method string, names []string, estimates []float64) *Result {
	r := newResult(d.title(method), names, estimates)
	r.Model.Outcome, r.Model.Effects = d.Outcome.Label, d.effectColumns
	r.Attach(d.notes...)
	r.add("observations", float64(len(d.y)), "rows used in the fit")
	return r
}

// setResiduals also tabulates mean outcomes in groups of similar prediction.
func (d *design) setResiduals(r *Result, residuals []float64) {
	r.Residuals = formula.Scatter(residuals, d.rows, d.total)
	n := len(residuals)
	predictions, order := linalg.Difference(d.y, residuals), make([]int, n)
	floats.ArgsortStable(predictions, order)
	groups := min(max(n/20, 5), 20, n)
	table := frame.Build("group", "rows", "model", "data")
	for g := range groups {
		from, to := g*n/groups, (g+1)*n/groups
		w := linalg.Pick(d.w, order[from:to])
		table.Add(g+1, to-from, stat.Mean(predictions[from:to], w), stat.Mean(linalg.Pick(d.y, order[from:to]), w))
	}
	r.Diagnostics[fitTable] = table.Frame().Titled("Mean of " + d.Outcome.Label + " in groups of similar prediction")
}
