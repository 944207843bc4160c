package szabo

import (
	"context"
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/show"
)

var (
	// The moments of section 4.2 are these five for each education group.
	momentKinds = [...]string{"owned", "large", "rural", "children", "cov_large_children"}

	estimatedNames = []string{"gamma_low", "gamma_high", "w_n_low", "w_n_high", "w_h", "w_l", "w_o"}
)

func (t *Tastes) estimated() []*float64 {
	return []*float64{&t.GammaLow, &t.GammaHigh, &t.ChildrenLow, &t.ChildrenHigh, &t.Crowding, &t.Distance, &t.Ownership}
}

func momentNames() []string {
	var names []string
	for _, group := range educations {
		for _, kind := range momentKinds {
			names = append(names, group+"_"+kind)
		}
	}
	return names
}

func (t traits) moments() []float64 {
	n := t.Households
	return []float64{t.Owned / n, t.Large / n, t.Rural / n, t.Children / n, t.LargeChildren/n - t.Large/n*t.Children/n}
}

// modelMoments are exact: the paper simulates them, which only adds noise.
func modelMoments(ctx context.Context, p Params) ([]float64, error) {
	lives, err := atFixedPrices(ctx, scenarios[0].economy(p))
	var moments []float64
	for _, life := range lives {
		moments = append(moments, life.ByPeriod[p.reportPeriod()].moments()...)
	}
	return moments, err
}

// drawFinal turns a uniform number into a final status.
func (life *lifeCycle) drawFinal(u float64) (s status) {
	for n := range life.Final {
		for i, share := range life.Final[n] {
			if share > 0 {
				s = status{Children: int8(n), Home: homes[i]}
				u -= share
				if u < 0 {
					return s
				}
			}
		}
	}
	return s
}

// momentBands gives each moment with its spread over samples of the paper's size.
func momentBands(ctx context.Context, p Params) (*frame.Frame, error) {
	const samples, size = 150, 200
	lives, err := fixedScenario(ctx, p, scenarios[0])
	if err != nil {
		return nil, err
	}
	table := frame.Build("education", "moment", "model", "p5", "p95")
	for e, share := range p.educationShares() {
		random, draws := numeric.Stream(run.Seed(ctx), e), frame.Build("moment", "value")
		for range samples {
			var sample traits
			for range max(int(math.Round(share*size)), 1) {
				sample.add(lives[e].drawFinal(random.Float64()), 1)
			}
			for k, value := range sample.moments() {
				draws.Add(momentKinds[k], value)
			}
		}
		byMoment := draws.Frame().By("moment")
		for k, exact := range lives[e].ByPeriod[p.reportPeriod()].moments() {
			row := []any{educations[e], momentKinds[k], exact}
			for _, q := range []float64{0.05, 0.95} {
				value, err := byMoment.Quantile(q).Value(momentKinds[k], "value")
				if err != nil {
					return nil, err
				}
				row = append(row, value)
			}
			table.Add(row...)
		}
	}
	return table.Frame().Decimals(3, "model", "p5", "p95").
		Noted("Exact values at fixed prices, with the 5th and 95th percentiles over 150 samples of 200 households. The paper's data moments are not published."), nil
}

// momentSlices holds the moments when one parameter at a time is scaled by each of sliceScales.
type momentSlices struct {
	Centre  []float64
	Moments [][][]float64 // by parameter and scale
}

// sliceScales pair up around 1, and the innermost pair gives the sensitivities.
var sliceScales = []float64{0.7, 0.85, 0.95, 1.05, 1.15, 1.3}

func slicesAround(ctx context.Context, p Params) (momentSlices, error) {
	return run.Memo(ctx, "szabo/slices", scenarios[0].economy(p), func(ctx context.Context) (s momentSlices, err error) {
		bar := show.Progress("Varying each preference parameter", len(estimatedNames))
		defer bar.Done()
		s.Centre, err = modelMoments(ctx, p)
		if err != nil {
			return s, err
		}
		for i := range estimatedNames {
			moments, err := run.Map(ctx, len(sliceScales), func(ctx context.Context, k int) ([]float64, error) {
				moved := p
				*moved.estimated()[i] *= sliceScales[k]
				return modelMoments(ctx, moved)
			})
			if err != nil {
				return s, err
			}
			s.Moments = append(s.Moments, moments)
			bar.Add(1)
		}
		return s, nil
	})
}

func sensitivity(ctx context.Context, p Params) (*frame.Frame, error) {
	s, err := slicesAround(ctx, p)
	if err != nil {
		return nil, err
	}
	table, above := frame.Build("moment", "parameter", "change"), len(sliceScales)/2
	for k, moment := range momentNames() {
		for i, name := range estimatedNames {
			table.Add(moment, name, s.Moments[i][above][k]-s.Moments[i][above-1][k])
		}
	}
	return table.Frame().Wide("parameter", "change").Decimals(4).
		Noted("Change in each moment as a parameter goes from 95% to 105% of its value. Choices are discrete, so moments move in steps."), nil
}

func lossSlices(ctx context.Context, p Params) (*frame.Frame, error) {
	s, err := slicesAround(ctx, p)
	if err != nil {
		return nil, err
	}
	table := frame.Build("parameter", "change_pct", "loss")
	for i, name := range estimatedNames {
		table.Add(name, 0, 0)
		for k, scale := range sliceScales {
			table.Add(name, math.Round(100*(scale-1)), squaredDistance(s.Moments[i][k], s.Centre))
		}
	}
	return table.Frame().Sort("parameter", "change_pct").Decimals(5, "loss").
		Noted("The targets are synthetic: the model's own moments, so the loss is zero at no change by construction."), nil
}

func squaredDistance(a, b []float64) (sum float64) {
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return sum
}
