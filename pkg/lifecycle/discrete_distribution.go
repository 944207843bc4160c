package lifecycle

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/work"
)

// discreteColumns are those of a panel and of a distribution.
var discreteColumns = []string{"age", "type", "shock", "savings", "saved", "consumption", "utility", "feasible"}

func (d *DiscreteDecision[S, C]) row() [8]float64 {
	return [...]float64{float64(d.Age), float64(d.Type), float64(d.Shock), d.Savings, d.Saved, d.Consumption, d.Utility, float64(count(d.Feasible))}
}

// Distribution is the exact distribution of a population at every age, under the columns of
// [DiscreteSolution.Simulate]. Add those of the status and the choice with [Distribution.With].
func (sol *DiscreteSolution[S, C]) Distribution(ctx context.Context, start DiscretePopulation[S]) (*Distribution[DiscreteDecision[S, C]], error) {
	mass, err := sol.masses(start)
	if err != nil {
		return nil, err
	}
	return sol.distribution(ctx, mass, sol.model.Ages.First, sol.model.Ages.Last)
}

// Continue is [HouseholdSolution.Continue] for a [DiscreteModel].
func (sol *DiscreteSolution[S, C]) Continue(ctx context.Context, from *Distribution[DiscreteDecision[S, C]], age, periods int) (*Distribution[DiscreteDecision[S, C]], error) {
	list, err := from.reaching(ctx, age)
	if err != nil {
		return nil, err
	}
	if _, err := sol.model.Ages.period(age); err != nil {
		return nil, err
	}
	if err := checkPeriods(periods); err != nil {
		return nil, err
	}
	mass, last := make([]float64, sol.size()), sol.model.Ages.Last
	for _, a := range list {
		p, err := sol.Locate(a.state.(DiscreteState[S]))
		if err != nil {
			return nil, fmt.Errorf("the distribution does not fit this model: %w", err)
		}
		mass[p.state] += a.share
	}
	if periods > 0 {
		last = min(last, age+periods-1)
	}
	return sol.distribution(ctx, mass, age, last)
}

func (sol *DiscreteSolution[S, C]) distribution(ctx context.Context, mass []float64, first, last int) (*Distribution[DiscreteDecision[S, C]], error) {
	if err := work.CheckMemory(8 * float64(len(mass)) * float64(last-first+2)); err != nil {
		return nil, fmt.Errorf("%d states at each age are too many for a Distribution: %w; Propagate keeps one age at a time", len(mass), err)
	}
	p := &discretePopulation[S, C]{sol: sol, first: first}
	for age := first; age <= last; age++ {
		next := make([]float64, len(mass))
		if err := sol.forward(ctx, age, mass, next, nil); err != nil {
			return nil, err
		}
		p.masses, mass = append(p.masses, mass), next
	}
	d := &Distribution[DiscreteDecision[S, C]]{whole: p}
	d.source.Walker = p
	for _, name := range discreteColumns {
		d.source.Variables = append(d.source.Variables, distribution.Variable{Name: name})
	}
	return d, nil
}

// discretePopulation is the mass on every state, by age.
type discretePopulation[S, C comparable] struct {
	sol    *DiscreteSolution[S, C]
	first  int
	masses [][]float64
}

// discreteRun is a run of one decision.
type discreteRun[S, C any] struct {
	decision DiscreteDecision[S, C]
	mass     [1]float64
}

func (r *discreteRun[S, C]) Mass() []float64                     { return r.mass[:] }
func (r *discreteRun[S, C]) Decision(int) DiscreteDecision[S, C] { return r.decision }

func (r *discreteRun[S, C]) Column(k int) (distribution.Column, error) {
	return distribution.Column{Number: r.decision.row()[k]}, nil
}

func (p *discretePopulation[S, C]) Runs(ctx context.Context, see func(part int, run distribution.Run[DiscreteDecision[S, C]]) error) error {
	return work.Each(ctx, distribution.Parts, func(_, part int) error {
		run := new(discreteRun[S, C])
		for t := len(p.masses) * part / distribution.Parts; t < len(p.masses)*(part+1)/distribution.Parts; t++ {
			err := p.sol.eachDecision(ctx, p.first+t, p.masses[t], func(d *DiscreteDecision[S, C], _ int, share float64) error {
				run.decision, run.mass[0] = *d, share
				return see(part, run)
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (p *discretePopulation[S, C]) arrivals(_ context.Context, age int) (list []arrived, err error) {
	if age < p.first || age >= p.first+len(p.masses) {
		return nil, nil
	}
	for state, mass := range p.masses[age-p.first] {
		if mass > 0 {
			list = append(list, arrived{state: p.sol.State(p.sol.pointOf(state)), share: mass})
		}
	}
	return list, nil
}
