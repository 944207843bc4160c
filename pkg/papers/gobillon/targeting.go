package gobillon

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/run"
)

// The designs, as multiples of the ceilings and loans that the parameters give.
var (
	ceilingMultiples = []float64{0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.25, 1.5}
	loanMultiples    = []float64{0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4}
)

// design is one version of the loan. Its cost is in million euros a year.
type design struct{ Ceiling, Loan, Recipients, ExtraOwners, Cost float64 }

func (d *design) add(recipients, extraOwners, cost float64) {
	d.Recipients += recipients
	d.ExtraOwners += extraOwners
	d.Cost += cost
}

// tryDesigns gives the design at each ceiling and each of the loans. It books a
// household once, under the lowest ceiling that admits it, and then cumulates.
func (p Params) tryDesigns(ctx context.Context, loans []float64) ([][]design, error) {
	programme, parts := p.programme(), make([][]design, batches)
	for batch := range parts {
		parts[batch] = make([]design, len(ceilingMultiples)*len(loans))
	}
	err := p.simulation().possibleBuyers().visit(ctx, func(batch int, s *situation) {
		o := programme.offerTo(s)
		i := slices.IndexFunc(ceilingMultiples, func(multiple float64) bool { return o.income <= multiple*o.ceiling })
		if i < 0 {
			return
		}
		extra := s.weight * indicator(s.choose(s.maxValue) != own)
		for j, size := range loans {
			if subsidy := o.subsidy(size); subsidy > 0 && s.choose(s.maxValue+subsidy) == own {
				parts[batch][i*len(loans)+j].add(s.weight, extra, s.weight*subsidy/(periodYears*1e6))
			}
		}
	})
	all := make([][]design, len(ceilingMultiples))
	for j, size := range loans {
		admitted := design{Loan: size}
		for i, ceiling := range ceilingMultiples {
			for _, part := range parts {
				d := part[i*len(loans)+j]
				admitted.add(d.Recipients, d.ExtraOwners, d.Cost)
			}
			admitted.Ceiling = ceiling
			all[i] = append(all[i], admitted)
		}
	}
	return all, err
}

// designs is the grid, and at each ceiling also the loan that all but spends the
// budget, so that no ceiling wins by where the grid happens to fall.
func (p Params) designs(ctx context.Context) ([]design, error) {
	grid, err := p.tryDesigns(ctx, loanMultiples)
	if err != nil {
		return nil, err
	}
	spending := make([]float64, len(grid))
	for i, line := range grid {
		if j := slices.IndexFunc(line, func(d design) bool { return d.Cost > p.Budget }); j > 0 {
			under, over := line[j-1], line[j]
			spending[i] = math.Floor(1000*(under.Loan+(over.Loan-under.Loan)*(p.Budget-under.Cost)/(over.Cost-under.Cost))) / 1000
		}
	}
	added, err := p.tryDesigns(ctx, spending)
	if err != nil {
		return nil, err
	}
	for i, size := range spending {
		if j, onGrid := slices.BinarySearch(loanMultiples, size); !onGrid {
			grid[i] = slices.Insert(grid[i], j, added[i][i])
		}
	}
	return slices.Concat(grid...), nil
}

func targetingTable(ctx context.Context, p Params) (*frame.Frame, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	all, err := run.Memo(ctx, "gobillon.targeting", p, p.designs)
	if err != nil {
		return nil, err
	}
	best := 0
	for i, d := range all {
		if d.Cost <= p.Budget && d.ExtraOwners > all[best].ExtraOwners {
			best = i
		}
	}
	out := frame.Build("ceiling_multiple", "loan_multiple", "recipients", "extra_owners", "cost", "cost_per_extra_owner", "windfall_pct", "best")
	for i, d := range all {
		each := math.NaN()
		if d.ExtraOwners > 0 {
			each = d.Cost * periodYears * 1e6 / d.ExtraOwners
		}
		out.Add(d.Ceiling, d.Loan, d.Recipients, d.ExtraOwners, d.Cost, each, 100*(1-d.ExtraOwners/d.Recipients), i == best)
	}
	return out.Frame().Decimals(0, "recipients", "extra_owners", "cost", "cost_per_extra_owner").Decimals(1, "windfall_pct").Noted(fmt.Sprintf(
		"%s Multiples of 1 are the loan of Table 13. Households are over four years; cost is in million euros a year, and in euros per extra owner. "+
			"The best design has the most extra owners within %g million a year.", loanNote, p.Budget)), nil
}

func targetingFigure(ctx context.Context, p Params) (*chart.Chart, error) {
	all, err := targetingTable(ctx, p)
	if err != nil {
		return nil, err
	}
	all = all.Derive("thousands", func(r frame.Row) float64 { return r.Number("extra_owners") / 1000 }).
		DeriveText("ceilings", func(r frame.Row) string { return fmt.Sprintf("Ceilings × %g", r.Number("ceiling_multiple")) })
	actual, best := all.Where("ceiling_multiple", 1).Where("loan_multiple", 1), all.Where("best", 1)
	actualCost, err := actual.Value(1, "cost")
	if err != nil {
		return nil, err
	}
	bestCeiling, err := best.Numbers("ceiling_multiple")
	if err != nil {
		return nil, err
	}
	drawn := all.Where("ceiling_multiple", 0.3, 0.7, 1, 1.5, bestCeiling[0]).Between("cost", 0, 2.2*max(actualCost, p.Budget))
	return chart.Lines(drawn, "cost", "thousands").By("ceilings").
		Points(actual, "cost", "thousands").Named("The loan of Table 13").
		Points(best, "cost", "thousands").Named("Best within the budget").
		RuleX(p.Budget, "Budget").
		X("Cost to the State (million euros a year)").Y("Extra owners in four years (thousands)").
		Note("Along each line the loans grow from zero. " + loanNote), nil
}
