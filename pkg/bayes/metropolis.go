package bayes

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// A chain runs in stretches. Each has a random stream of its own and is saved
// whole, so neither the workers nor a restart can change a draw.
const stretch = 100

// chains are the draws that remain after the burn-in.
type chains struct {
	// rows has, for each chain, one draw after another: the parameters, then the log posterior.
	rows  [][]float64
	width int
	// dropped is the burn-in of each chain. The counts include it, but not the tuning.
	dropped                    int
	proposed, accepted, failed float64
	firstFailure               []float64
}

// series is one column of each chain.
func (c *chains) series(j int) [][]float64 {
	all := make([][]float64, len(c.rows))
	for k, rows := range c.rows {
		all[k] = make([]float64, 0, len(rows)/c.width)
		for i := j; i < len(rows); i += c.width {
			all[k] = append(all[k], rows[i])
		}
	}
	return all
}

// A sampler proposes a normal step of scale times root times a standard normal vector.
type sampler struct {
	*Problem
	root      *mat.Dense
	scale     float64
	ends      [][]float64 // of each chain: its parameters, then its log posterior
	stretches int         // that each chain has run
}

// The outcomes of a proposal.
const (
	rejected = iota
	accepted
	unsolved
)

// A move is one row of a stretch: where the chain then stands, or the proposal if that had no solution.
type move struct {
	outcome int
	at      []float64
}

// advance runs each chain for one stretch, and calls visit for each of its moves.
func (s *sampler) advance(ctx context.Context, visit func(chain, i int, m move)) error {
	n := len(s.Parameters)
	inputs := make([][]float64, len(s.ends))
	for k, end := range s.ends {
		inputs[k] = slices.Concat([]float64{float64(k), float64(s.stretches), s.scale, mat.Sum(s.root)}, end)
	}
	outputs, err := saved(ctx, "metropolis", inputs, func(ctx context.Context, input []float64) ([]float64, error) {
		return s.runChain(ctx, int(input[0]), input[4:])
	})
	if err != nil {
		return err
	}
	s.stretches++
	for k, output := range outputs {
		for i := range stretch {
			m := move{outcome: int(output[0])}
			output = output[1:]
			if m.outcome != rejected {
				m.at, output = output[:n+1], output[n+1:]
			}
			if m.outcome == accepted {
				s.ends[k] = m.at
			}
			visit(k, i, m)
		}
	}
	return nil
}

func (s *sampler) propose(random *rand.Rand, from []float64, scale float64) []float64 {
	n := len(s.Parameters)
	shocks, x := make([]float64, n), make([]float64, n, n+1)
	for j := range shocks {
		shocks[j] = scale * random.NormFloat64()
	}
	for j := range x {
		x[j] = from[j] + floats.Dot(s.root.RawRowView(j), shocks)
	}
	return x
}

// runChain lists the outcome of each proposal, followed by the point unless it was merely rejected.
func (s *sampler) runChain(ctx context.Context, chain int, at []float64) (record []float64, _ error) {
	random := numeric.Stream(work.Seed(ctx), chain, s.stretches)
	for range stretch {
		x, threshold := s.propose(random, at, s.scale), -random.ExpFloat64()
		logDensity, err := s.logPosterior(ctx, x)
		x = append(x, logDensity)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			record = append(append(record, unsolved), x...)
		case logDensity-at[len(at)-1] > threshold:
			at, record = x, append(append(record, accepted), x...)
		default:
			record = append(record, rejected)
		}
	}
	return record, nil
}

// scatter starts the chains further apart than the posterior's own draws are, so that R-hat can tell.
func (s *sampler) scatter(ctx context.Context, best *mode, count int) (err error) {
	inputs := make([][]float64, count)
	for k := range inputs {
		inputs[k] = append([]float64{float64(k)}, best.x...)
	}
	s.ends, err = saved(ctx, "start", inputs, func(ctx context.Context, input []float64) ([]float64, error) {
		random := numeric.Stream(work.Seed(ctx), int(input[0]))
		for scale := 2.0; scale > 1e-3; scale *= 0.95 {
			x := s.propose(random, best.x, scale)
			if logDensity := s.logDensity(ctx, x); logDensity > best.logPosterior-10*float64(len(x))-20 {
				return append(x, logDensity), nil
			}
		}
		return append(slices.Clone(best.x), best.logPosterior), ctx.Err()
	})
	return err
}

// firstRoot is that of the covariance at the mode, with a guess for each parameter that has none.
func (p *Problem) firstRoot(best *mode) *mat.Dense {
	root := mat.NewDense(len(best.x), len(best.x), nil)
	for j, parameter := range p.Parameters {
		root.Set(j, j, parameter.Prior.width(best.x[j])/30)
		if best.boundaries[j] == inside {
			root.Set(j, j, best.steps[j]/math.Sqrt(2*wantedDrop))
		}
	}
	for k, j := range best.free {
		for l, i := range best.free {
			if best.root != nil {
				root.Set(j, i, best.root.At(k, l))
			}
		}
	}
	return root
}

// tune sets the scale so that about a quarter of the proposals are accepted, or more where
// the parameters are few. It returns the draws of its second half, a row for each.
func (s *sampler) tune(ctx context.Context, stretches int, bar *progress.Bar) ([]float64, error) {
	n := len(s.Parameters)
	target := 0.25 + 0.2/float64(n)
	var draws []float64
	for round := range stretches {
		rate := 0.0
		err := s.advance(ctx, func(chain, i int, m move) {
			if m.outcome == accepted {
				rate += 1 / float64(stretch*len(s.ends))
			}
			if 2*round >= stretches && i%5 == 0 {
				draws = append(draws, s.ends[chain][:n]...)
			}
		})
		if err != nil {
			return nil, err
		}
		// For a normal posterior the rate is 2Φ(-c × scale). Later rounds move the scale less.
		rate = min(max(rate, 0.002), 0.9)
		s.scale *= math.Pow(numeric.NormalQuantile(target/2)/numeric.NormalQuantile(rate/2), 1/math.Sqrt(float64(1+round)))
		bar.Status("tuning: %.0f%% accepted", 100*rate)
	}
	return draws, nil
}

// learn mixes the covariance of some draws into the proposal's, by how much they can tell.
func (s *sampler) learn(draws []float64) {
	n := len(s.Parameters)
	count := len(draws) / n
	var seen, old mat.SymDense
	stat.CovarianceMatrix(&seen, mat.NewDense(count, n, draws), nil)
	weight := float64(count) / float64(count+2*n*n)
	old.SymOuterK((1-weight)*math.Pow(s.scale/usualScale(n), 2), s.root)
	seen.ScaleSym(weight, &seen)
	seen.AddSym(&seen, &old)
	if root := lowerRoot(&seen); root != nil {
		s.root, s.scale = root, usualScale(n)
	}
}

// lowerRoot is Cholesky's, or nil.
func lowerRoot(covariance *mat.SymDense) *mat.Dense {
	var factors mat.Cholesky
	if !factors.Factorize(covariance) {
		return nil
	}
	return mat.DenseCopyOf(factors.RawU().T())
}

// usualScale is the best for a normal posterior (Roberts, Gelman and Gilks, 1997).
func usualScale(n int) float64 { return 2.38 / math.Sqrt(float64(n)) }

func (p *Problem) sample(ctx context.Context, best *mode, settings Settings) (*chains, error) {
	n, total := len(best.x), (settings.Draws+stretch-1)/stretch
	bar := progress.Start("Drawing from the posterior", total)
	defer bar.Done()
	s := &sampler{Problem: p, root: p.firstRoot(best), scale: usualScale(n)}
	if err := s.scatter(ctx, best, settings.Chains); err != nil {
		return nil, err
	}
	// Where the mode has no full curvature, the proposal's shape is learnt from the chains.
	for window := 1; window <= 5 && (best.root == nil || len(best.free) < n); window++ {
		draws, err := s.tune(ctx, window*(4+n/4), bar)
		if err != nil {
			return nil, err
		}
		s.learn(draws)
	}
	if _, err := s.tune(ctx, 10, bar); err != nil {
		return nil, err
	}
	c := &chains{rows: make([][]float64, settings.Chains), width: n + 1, dropped: int(settings.BurnIn * float64(settings.Draws))}
	for k := range c.rows {
		c.rows[k] = make([]float64, 0, (settings.Draws-c.dropped)*c.width)
	}
	for done := 0; done < settings.Draws; done += stretch {
		err := s.advance(ctx, func(chain, i int, m move) {
			if done+i < settings.Draws {
				c.count(m)
			}
			if done+i < settings.Draws && done+i >= c.dropped {
				c.rows[chain] = append(c.rows[chain], s.ends[chain]...)
			}
		})
		if err != nil {
			return nil, err
		}
		bar.Add(1)
		bar.Status("%.0f%% accepted", 100*c.accepted/c.proposed)
	}
	return c, nil
}

func (c *chains) count(m move) {
	c.proposed++
	switch m.outcome {
	case accepted:
		c.accepted++
	case unsolved:
		if c.failed == 0 {
			c.firstFailure = slices.Clone(m.at[:c.width-1])
		}
		c.failed++
	}
}
