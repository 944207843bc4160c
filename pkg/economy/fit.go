package economy

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/economy/internal/usdata"
	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/run"
)

// moment is one number of the survey, beside the model's.
type moment struct {
	name, group string
	model, data float64
	allowance   float64 // the gap that counts as one unit of misfit; 0 if the moment is no target
}

// allowances weigh the calibration's targets by age. Children by education are targets too.
var allowances = map[string]func(data float64) float64{
	"owners":   func(float64) float64 { return 0.012 },
	"children": func(float64) float64 { return 0.1 },
	"debt":     func(float64) float64 { return 15_000 },
	"wealth":   func(data float64) float64 { return 15_000 + 0.1*data },
}

var errUncalibrated = errors.New("the benchmark is not meant to fit any data; leave out preset=benchmark")

// survey is the economy at given values of its unknowns, with the outputs that the survey has too.
func (p Params) survey(ctx context.Context, unknowns equilibrium.Values) (*equilibrium.Steady, error) {
	grids := p.grids(p.SavingsPoints, p.DebtPoints, headroom*unknowns["price"], p.Policy)
	model := p.model(p.households(grids, "at_home", "mortgaged", "graduate_owners", "graduate_children")).With(unknowns)
	model.Unknowns, model.Targets, model.Identities = nil, nil, nil
	return model.Steady(ctx)
}

// moments sets a steady state of survey beside the data.
func (p Params) moments(s *equilibrium.Steady) []moment {
	ages := p.inYears(s.ByAge()).Tagged("all", 0)
	price, yearly := value(s, "price"), p.MoneyUnit/float64(p.PeriodYears)
	var moments []moment
	for _, group := range usdata.Groups() {
		means := ages.Between("age", float64(group.FirstAge), float64(group.LastAge)).By("all").Weighted("share").Mean()
		if means.Len() == 0 {
			continue
		}
		mean := func(name string) float64 {
			v, _ := means.Value(0, name) // the model's own outputs
			return v
		}
		add := func(name string, model float64) {
			m := moment{name: name, group: group.Name, model: model, data: group.Moments[name]}
			if allowance := allowances[name]; allowance != nil && (group.College < 0 || name == "children") {
				m.allowance = allowance(m.data)
			}
			if !math.IsNaN(model) && !math.IsInf(model, 0) { // the group may be empty
				moments = append(moments, m)
			}
		}
		switch group.College {
		case 0:
			add("owners", (mean("owners")-mean("graduate_owners"))/(1-p.CollegeShare))
			add("children", (mean("at_home")-mean("graduate_children"))/(1-p.CollegeShare))
		case 1:
			add("owners", mean("graduate_owners")/p.CollegeShare)
			add("children", mean("graduate_children")/p.CollegeShare)
		default:
			add("owners", mean("owners"))
			add("children", mean("at_home"))
			add("debt", p.MoneyUnit*mean("debt"))
			add("wealth", p.MoneyUnit*(mean("saved")+price*mean("houses")-mean("debt")))
			add("mortgaged", mean("mortgaged")/mean("owners"))
			add("house", p.MoneyUnit*price*mean("houses")/mean("owners"))
			add("rent", yearly*value(s, "rent")*(mean("space")-mean("houses"))/(1-mean("owners")))
		}
	}
	order := []string{"owners", "children", "debt", "wealth", "mortgaged", "house", "rent"}
	slices.SortStableFunc(moments, func(a, b moment) int { return slices.Index(order, a.name) - slices.Index(order, b.name) })
	return moments
}

func fitTable(moments []moment) *frame.Frame {
	table := frame.Build("moment", "group", "model", "data", "role")
	for _, m := range moments {
		role := "fitted"
		if m.allowance == 0 {
			role = "not targeted"
		}
		table.Add(m.name, m.group, m.model, m.data, role)
	}
	return table.Frame().Digits(3, "model", "data").
		Noted("Shares, children at home, and dollars of 2019. mortgaged and house are for owners, and rent is a tenant's for a year. " +
			"The survey's dollars leave out the richest 5% of each age group.")
}

func fit(ctx context.Context, p Params) (*frame.Frame, error) {
	if p.Preset == "benchmark" {
		return nil, errUncalibrated
	}
	p.Reform = noReform
	return run.Memo(ctx, "economy fit", p, func(ctx context.Context) (*frame.Frame, error) {
		ctx, doubts := warn.Hold(ctx)
		e, err := New(ctx, p)
		if err != nil {
			return nil, err
		}
		unknowns := equilibrium.Values{}
		for _, name := range []string{"price", "tax", "inheritance", "stock"} {
			unknowns[name] = value(e.Start, name)
		}
		s, err := p.survey(ctx, unknowns)
		if err != nil {
			return nil, err
		}
		return fitTable(p.moments(s)).Warned(doubts.Doubts()...), nil
	})
}
