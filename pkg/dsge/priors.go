package dsge

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/bayes"
)

// An unknown is something to estimate, as the blocks estimated_params, _init and _bounds leave it.
type unknown struct {
	modfile.Target
	at                  modfile.Position
	shape               string
	numbers             [4]float64 // as in [modfile.Prior]; NaN where none is given, as is start
	start, lower, upper float64
	// calibrated starts from the calibration, where that has a value.
	calibrated bool
}

// applyPriors carries out one of those blocks. As in Dynare, a second estimated_params replaces the first.
func (s *script) applyPriors(block modfile.Priors) error {
	if block.Block == "estimated_params" {
		s.unknowns = nil
	}
	s.unknowns = slices.Clone(s.unknowns)
	for k := range s.unknowns {
		s.unknowns[k].calibrated = s.unknowns[k].calibrated || block.UseCalibration
	}
	for _, line := range block.Lines {
		name := s.file.TargetName(line.Target)
		k := slices.IndexFunc(s.unknowns, func(u unknown) bool { return u.Kind == line.Kind && u.Is(modfile.Moment{Target: line.Target}) })
		switch declares := block.Block == "estimated_params"; {
		case declares && k >= 0:
			return fmt.Errorf("%v: estimated_params lists %s twice", line.At, name)
		case declares:
			nan := math.NaN()
			k = len(s.unknowns)
			s.unknowns = append(s.unknowns, unknown{line.Target, line.At, line.Shape, [4]float64{nan, nan, nan, nan}, nan, math.Inf(-1), math.Inf(1), false})
		case k < 0:
			return fmt.Errorf("%v: %s is in %s, but not in estimated_params", line.At, name, block.Block)
		}
		u := &s.unknowns[k]
		places := []*float64{&u.start, &u.lower, &u.upper, &u.numbers[0], &u.numbers[1], &u.numbers[2], &u.numbers[3]}
		for i, formula := range append([]*expr.Node{line.Start, line.Lower, line.Upper}, line.Numbers[:]...) {
			if formula == nil || formula.Op == expr.Const && math.IsNaN(formula.Value) {
				continue
			}
			*places[i] = expr.Eval(formula, s.Value)
			if math.IsNaN(*places[i]) {
				_, err := s.Evaluate(s.file, line.At, "the line for "+name, formula)
				return err
			}
		}
		u.calibrated = u.calibrated && (line.Start == nil || block.Block != "estimated_params_init")
	}
	return nil
}

var priorsByShape = map[string]func(mean, sd float64) bayes.Prior{
	"beta_pdf": bayes.Beta, "gamma_pdf": bayes.Gamma, "normal_pdf": bayes.Normal, "weibull_pdf": bayes.Weibull,
	"inv_gamma_pdf": bayes.InverseGamma, "inv_gamma1_pdf": bayes.InverseGamma, "inv_gamma2_pdf": bayes.InverseGamma2,
}

func (u unknown) prior() (bayes.Prior, error) {
	mean, sd, low, high := u.numbers[0], u.numbers[1], u.numbers[2], u.numbers[3]
	or := func(given, usual float64) float64 {
		if math.IsNaN(given) {
			return usual
		}
		return given
	}
	ends := !math.IsNaN(low) || !math.IsNaN(high)
	switch {
	case u.shape == "":
		return bayes.Flat(math.Inf(-1), math.Inf(1)), nil
	case u.shape == "uniform_pdf" && ends && !(math.IsNaN(mean) && math.IsNaN(sd)):
		return bayes.Prior{}, errors.New("a uniform prior takes its two ends, or its mean and standard deviation, but not both")
	case u.shape == "uniform_pdf":
		return bayes.Uniform(or(low, mean-math.Sqrt(3)*sd), or(high, mean+math.Sqrt(3)*sd)), nil
	case u.shape == "beta_pdf":
		return bayes.Beta(mean, sd).On(or(low, 0), or(high, 1)), nil
	case u.shape == "normal_pdf":
		return bayes.Normal(mean, sd), nil
	}
	return priorsByShape[u.shape](mean, sd).On(or(low, 0), math.Inf(1)), nil
}

// hasUnusedBounds reports whether the line gives its prior a third or fourth parameter that it does not have.
func (u unknown) hasUnusedBounds() bool {
	return u.shape == "normal_pdf" && finite.Is(u.numbers[2]) || u.shape != "beta_pdf" && u.shape != "uniform_pdf" && finite.Is(u.numbers[3])
}

// A plan is what to estimate, in Dynare's order: the standard deviations of shocks and
// of measurement errors, their correlations, and then the parameters.
type plan struct {
	parameters []bayes.Parameter
	start      map[string]float64
	warnings   []string
	hessian    [][]float64 // from a mode_file
}

// estimationPlan cuts each prior off where a share of it is left in either tail.
func (s *script) estimationPlan(tail float64) (*plan, error) {
	if len(s.unknowns) == 0 {
		return nil, errors.New("nothing is to be estimated; list the parameters in an estimated_params block")
	}
	rank := func(u unknown) int {
		place := 2 * slices.Index([]string{"stderr", "corr", ""}, u.Kind)
		if u.Measured {
			place++
		}
		return place
	}
	p := &plan{start: map[string]float64{}}
	for _, u := range slices.SortedStableFunc(slices.Values(s.unknowns), func(a, b unknown) int { return rank(a) - rank(b) }) {
		name := s.file.TargetName(u.Target)
		prior, err := u.prior()
		if (u.shape == "") != (s.unknowns[0].shape == "") {
			err = errors.New("some lines of estimated_params have a prior and others none; give all one, or none for maximum likelihood")
		}
		err = cmp.Or(err, prior.Within(u.lower, u.upper).Err())
		if err != nil {
			return nil, fmt.Errorf("%v: %s: %w", u.at, name, err)
		}
		// Only a density that is infinite at an end needs cutting off there.
		low, high := prior.Quantile(tail), prior.Quantile(1-tail)
		if low < high && tail > 0 {
			middle := prior.LogDensity(prior.Quantile(0.5))
			if tail > 1e-8 || max(prior.LogDensity(low), prior.LogDensity(high)) > middle+1 {
				prior = prior.Within(low, high)
			}
		}
		p.parameters = append(p.parameters, bayes.Parameter{Name: name, Prior: prior.Within(u.lower, u.upper)})
		value := s.Target(s.file, u.Target)
		if u.calibrated && !math.IsNaN(value) {
			u.start = value
		}
		if !math.IsNaN(u.start) {
			p.start[name] = u.start
		}
		if u.hasUnusedBounds() {
			p.warnings = append(p.warnings, fmt.Sprintf("%v: as in Dynare, the ends given after the moments of %s do not cut it off; put bounds before its name.", u.at, u.shape))
		}
	}
	return p, nil
}
