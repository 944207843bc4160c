package liliuyao

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Fitting is the settings of [Estimate] and of the fit to the Survey of Consumer Finances.
type Fitting struct {
	Sample string `param:"sample" plain:"added=panel" choices:"panel|scf|scf_types" meaning:"estimation: the paper's, on a panel; on the Survey of Consumer Finances, with the columns age, married, income, houses, networth, owner and weight; or that with our permanent types"`

	Search     string `param:"search" choices:"global|paper|local" meaning:"estimation: paper is evolution then Nelder-Mead; global is evolution then least squares, which is quicker; local skips the evolution"`
	Weights    string `param:"weights" choices:"pooled|cell" meaning:"estimation: a moment's weight is its cell's size over a variance, pooled over years or the cell's own, as in the paper"`
	FirstStage string `param:"first_stage" choices:"estimated|given" meaning:"estimation: whether income and family size come from the panel, or from these parameters"`
	Synthetic  int    `param:"synthetic_households" range:"[200,50000]" unit:"households" meaning:"size of the synthetic panel; the paper has 1069"`

	SCFGrid       Grid `param:"scf_grid" unit:"points" meaning:"the grid of the fit to the Survey of Consumer Finances"`
	SCFHouseholds int  `param:"scf_households" range:"[600,100000]" unit:"households" meaning:"lives simulated in that fit"`
}

func defaultFitting() Fitting {
	return Fitting{Sample: "panel", Search: "global", Weights: "pooled", FirstStage: "estimated", Synthetic: paperHouseholds, SCFGrid: Grid{192, 20, 6}, SCFHouseholds: 9000}
}

// The loss is smooth, but simulated, so no search aims at many digits. The bequest enters
// as L^γ, which is flat near 0 and misleads Gauss-Newton there, so a trust region finishes.
var searches = map[string][]optimize.Method{
	"global": {optimize.Evolution{Population: 16, Iterations: 4}, optimize.GaussNewton{Iterations: 40, Tolerance: 1e-3}, optimize.TrustRegion{Tolerance: 1e-2}},
	"paper":  {optimize.Evolution{Population: 24, Iterations: 30}, optimize.Simplex{Tolerance: 1e-2}},
	"local":  {optimize.GaussNewton{Iterations: 40, Tolerance: 1e-3}, optimize.TrustRegion{Tolerance: 1e-2}},
}

// unknown is a parameter of Table 3 as a search sees it.
type unknown struct {
	name      string
	low, high float64
	step      float64 // of differences, wide enough to average over many households
}

// The weight of housing moves by orders of magnitude with the elasticity, so the
// rent share at $100 a square foot is searched for in its place.
var unknowns = []unknown{
	{"beta", 0.7, 1.05, 0.005}, {"gamma", 1.5, 12, 0.2}, {"bequest_l", 0, 10, 0.5}, {"rent_share", 0.05, 0.5, 0.004},
	{"zeta", 0.15, 1.5, 0.02}, {"phi", 0, 0.3, 0.01}, {"psi", 0, 0.06, 0.002}, {"rental_premium", 0, 0.05, 0.001},

	{"owning_taste", -0.1, 0.2, 0.002}, {"beta_gap", 0, 0.2, 0.002}, {"patient_share", 0, 1, 0.01},
	{"renter_share", 0, 1, 0.005}, {"entry_wealth", 0, 5, 0.05},
}

// table3Count is how many of the unknowns are the paper's. The rest are our extension's.
const table3Count = 8

func unknownNames() (names []string) {
	for _, u := range unknowns[:table3Count] {
		names = append(names, u.name)
	}
	return names
}

const sharePrice = 100

// point is the unknowns' values in p.
func (p Params) point() []float64 {
	return []float64{
		p.Beta, p.Gamma, p.Bequest, p.RentShare(sharePrice), p.Zeta, p.Phi, p.Psi, p.RentalPremium,
		p.OwningTaste, p.BetaGap, p.PatientShare, p.RenterShare, p.EntryWealth,
	}
}

// at reverses point.
func (p Params) at(x []float64) Params {
	p.Beta, p.Gamma, p.Bequest, p.Zeta, p.Phi, p.Psi, p.RentalPremium = x[0], x[1], x[2], x[4], x[5], x[6], x[7]
	p.OwningTaste, p.Types = x[8], Types{x[9], x[10], x[11], x[12]}
	odds := math.Pow(x[3]/(1-x[3])*math.Pow(p.Rent()*sharePrice, p.Zeta-1), 1/p.Zeta)
	p.Omega = odds / (1 + odds)
	return p
}

// problem is a search for some of the unknowns, with the rest held at p.
type problem struct {
	p    Params
	free []string
}

func (q problem) place(name string) int {
	return slices.IndexFunc(unknowns, func(u unknown) bool { return u.name == name })
}

func (q problem) params(x []float64) Params {
	all := q.p.point()
	for j, name := range q.free {
		all[q.place(name)] = x[j]
	}
	return q.p.at(all)
}

// estimator leaves the data and the methods to be filled in. The bounds of the
// search widen to take in its start.
func (q problem) estimator(moments func(context.Context, Params) ([]float64, error)) estimate.SimulatedMoments[[]float64] {
	m := estimate.SimulatedMoments[[]float64]{
		Free:     q.free,
		Simulate: func(ctx context.Context, x []float64) ([]float64, error) { return moments(ctx, q.params(x)) },
		Search:   estimate.Search{Bounds: map[string][2]float64{}, Steps: map[string]float64{}},
	}
	for _, name := range q.free {
		u, start := unknowns[q.place(name)], q.p.point()[q.place(name)]
		m.Start = append(m.Start, start)
		m.Search.Bounds[name], m.Search.Steps[name] = [2]float64{min(u.low, start), max(u.high, start)}, u.step
	}
	return m
}

// differences sizes a Jacobian at x as the search does.
func (q problem) differences(search estimate.Search, x []float64) optimize.Problem {
	at := optimize.Problem{Start: x}
	for _, name := range q.free {
		bounds := search.Bounds[name]
		at.Lower, at.Upper, at.Steps = append(at.Lower, bounds[0]), append(at.Upper, bounds[1]), append(at.Steps, search.Steps[name])
	}
	return at
}

// displaced moves every unknown by 20%, down and up in turn, or the other way if
// it would leave its bounds.
func (p Params) displaced() Params {
	x := p.point()
	for j, u := range unknowns[:table3Count] {
		change := 0.2 * x[j] * float64(j%2*2-1)
		if x[j]+change < u.low || x[j]+change > u.high {
			change = -change
		}
		x[j] = min(max(x[j]+change, u.low), u.high)
	}
	return p.at(x)
}

// Estimate follows section 3 on a panel with the columns that Paper lists. The first
// stage fits income, family size and state prices. The second fits the parameters
// of Table 3 to 630 moments by simulation, starting at p, which takes several minutes.
// With no data it draws a [SyntheticPanel] at p, and starts 20% away.
//
// The tables are estimates, summary, fit, identification, sensitivity, valley,
// first_stage and profiles; valley is the profile of gamma. If the search does not
// converge, they come with an error.
//
// If p.Sample is "scf" or "scf_types", it is instead [FitSCF] or [FitSCFTypes], on the
// survey that [SCFMoments] describes, on a table of such moments, or on the recorded ones.
func Estimate(ctx context.Context, p Params, from paper.Estimation) ([]*frame.Frame, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	if len(from.Data) > 1 {
		return nil, fmt.Errorf("liliuyao estimates from one file, but %d were given", len(from.Data))
	}
	if p.Sample != "panel" {
		return estimateSurvey(ctx, p, from)
	}
	var truth *Params
	if len(from.Data) == 0 {
		panel, err := SyntheticPanel(ctx, p)
		if err != nil {
			return nil, err
		}
		truth, from.Data, p = new(p), []*frame.Frame{panel}, p.displaced()
	}
	e, err := prepare(p, from.Data[0])
	if err != nil {
		return nil, err
	}
	return e.fit(run.WithoutCache(ctx), from.Methods(searches[p.Search]...), from.Checkpoint, truth)
}

// fit searches, and then takes the profile of gamma. The loss is nearly flat along that, so
// a search can stop short; it goes on once from any clearly better point of the profile.
func (e *estimation) fit(ctx context.Context, methods []optimize.Method, checkpoint string, truth *Params) ([]*frame.Frame, error) {
	m := e.secondStage()
	m.Search.Methods, m.Search.Checkpoint = methods, checkpoint
	for first := true; ; first = false {
		fit, trouble := m.Fit(ctx)
		if trouble != nil && !errors.Is(trouble, optimize.ErrNotConverged) {
			return nil, trouble
		}
		local := slices.Clone(fit.Errors)
		profile, err := e.widenErrors(ctx, fit.Result, m.Search.Checkpoint)
		if err != nil {
			return nil, err
		}
		if first && profile != nil && profile.Better != nil {
			m.Start, m.Search.Methods, m.Search.Checkpoint = profile.Better, searches["local"], beside(checkpoint, "again")
			continue
		}
		tables, err := e.report(ctx, fit.Result, local, profile, truth)
		if err != nil {
			return nil, err
		}
		return tables, trouble
	}
}

// beside names the checkpoint of a later step, if there are checkpoints.
func beside(checkpoint, step string) string {
	if checkpoint == "" {
		return ""
	}
	return checkpoint + "." + step
}

// estimation is all that the second stage takes as given.
type estimation struct {
	problem
	sample  *sample
	targets *targets
	income  *incomeProcess // nil if the first stage is given
	known   sync.Map       // evaluations, by their parameters
}

// panelGrid takes the place of the default grid, which is finer than a panel can tell.
var panelGrid = Grid{96, 24, 8}

// copiesWanted of each household in the data add about 6% to the standard errors. The tables'
// default simulation is larger, and would make each evaluation three times as slow.
const copiesWanted = 8

func prepare(p Params, panel *frame.Frame) (e *estimation, err error) {
	if p.Grid == Defaults().Grid {
		p.Grid = panelGrid
	}
	e = &estimation{problem: problem{p, unknownNames()}}
	e.sample, err = newSample(panel)
	if err == nil && p.FirstStage == "estimated" {
		e.p, e.income, err = e.sample.firstStage(p)
	}
	if err != nil {
		return nil, err
	}
	if err := e.sample.setPermanent(e.p); err != nil {
		return nil, err
	}
	if p.PerYear == Defaults().PerYear {
		e.p.PerYear = min(p.PerYear, max(300, copiesWanted*len(e.sample.families)/(sampleLastBorn-sampleFirstBorn+1)))
	}
	e.targets, err = e.sample.measure(p.Weights)
	return e, err
}

// evaluation is the model's moments, and the doubts that simulating them raised.
type evaluation struct {
	moments []float64
	doubts  []string
}

// moments are remembered, since the search, the errors and the test of fit share many.
func (e *estimation) moments(ctx context.Context, p Params) ([]float64, error) {
	key := fmt.Sprint(p.point())
	known, found := e.known.Load(key)
	if !found {
		held, log := warn.Hold(ctx)
		moments, err := e.sample.simulate(held, p, e.targets.design)
		if err != nil {
			return nil, err
		}
		known = evaluation{moments, log.Doubts()}
		e.known.Store(key, known)
	}
	result := known.(evaluation)
	for _, doubt := range result.doubts {
		warn.Doubt(ctx, "%s", doubt)
	}
	return slices.Clone(result.moments), nil
}

func (e *estimation) secondStage() estimate.SimulatedMoments[[]float64] {
	m := e.estimator(e.moments)
	m.Data, m.Weights, m.Ratio = e.targets.Moments, e.targets.weights, float64(e.p.simulated())/float64(len(e.sample.families))
	return m
}
