package lifecycle

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

// saver simulates a model whose only choice is how much to save. All that the
// model's functions can see is then the age and the persistent shock, so they are
// called once for each and not once for each household. It takes the same random
// numbers as live, and gives the same rows up to rounding.
type saver struct {
	sol    *Solution
	ageing int    // 0 at an infinite horizon, or else 1
	spots  []spot // by period, then persistent shock
	shocks []*picker
	chain  []*picker // by persistent shock
}

// spot is one age and persistent shock.
type spot struct {
	limit, alive  float64
	worth, policy []float64
	smooth        bool      // neither falls with cash, and any cash is worth something
	outcomes      []outcome // by next persistent shock, then draw
}

type outcome struct{ growth, income float64 }

const mostOutcomes = 1 << 18

// newSaver returns nil where the model is richer, or the tables would be large. It
// does so too if a function misbehaves, and leaves the error to live.
func (sol *Solution) newSaver(who *Population) *saver {
	m, o, states := &sol.model, &sol.options[0], len(sol.chain.Values)
	size := float64(len(sol.stages)) * float64(states*states) * float64(len(sol.draws))
	if len(m.Options) > 0 || len(m.Statuses) > 0 || sol.stock != nil || sol.level != nil || m.Yield != nil || who.Redraw != nil ||
		size > mostOutcomes {
		return nil
	}
	s := &saver{sol: sol, ageing: count(!m.Forever)}
	for _, shock := range m.Shocks {
		s.shocks = append(s.shocks, newPicker(shock.Chances))
	}
	for _, chances := range sol.chain.Chances {
		s.chain = append(s.chain, newPicker(chances))
	}
	for i := range len(sol.stages) * states {
		at, err := sol.spotAt(o, i/states, i%states, s.chain[i%states])
		if err != nil {
			return nil
		}
		s.spots = append(s.spots, at)
	}
	return s
}

func (sol *Solution) spotAt(o *option, period, persistent int, chain *picker) (at spot, err error) {
	p, t := sol.placeAt(sol.model.Ages.First+period, o, persistent), &sol.stages[period].tables[0]
	at.worth, at.policy = t.worth[persistent*sol.points:][:sol.points], t.policy[persistent*sol.points:][:sol.points]
	at.limit, at.smooth = sol.limit(o, &p.State), at.worth[1] > 0 && slices.IsSorted(at.worth) && slices.IsSorted(at.policy)
	if at.alive, err = sol.survival(&p.State); err != nil || !sol.model.Forever && p.Age == sol.model.Ages.Last {
		return at, err
	}
	for _, next := range chain.possible {
		for _, d := range sol.draws {
			n := node{draw: d.Draw}
			n.draw.Persistent = sol.chain.Values[next]
			if err := sol.arrive(&p.State, &n); err != nil {
				return at, err
			}
			at.outcomes = append(at.outcomes, outcome{n.draw.Growth, n.income})
		}
	}
	return at, nil
}

// errUnusual sends a simulation back to live, which covers every case and words
// every error.
var errUnusual = errors.New("a household is outside the saver's tables")

// abreast is how many households decide in turn. One life is a chain in which each
// step waits for the last, and the processor overlaps several.
const abreast = 16

// turn is what luck has settled about one row.
type turn struct {
	spot   int
	growth float64 // on the way there
}

// simulate gives the panel of Simulate.
func (s *saver) simulate(ctx context.Context, who *Population, periods int) (*frame.Frame, error) {
	sh, err := newSheet(ctx, who.Households, periods, s.sol.columns())
	if err != nil {
		return nil, err
	}
	seed, ages := run.Seed(ctx), s.sol.model.Ages
	err = eachBatch(ctx, who.Households, func(first, end int, source *rand.PCG) error {
		random, turns := rand.New(source), make([]turn, abreast*periods)
		for ; first < end; first += abreast {
			group := min(abreast, end-first)
			for k := range group {
				numeric.Reseed(source, seed, first+k)
				start := s.sol.start(who, first+k, random)
				if start.Age < ages.First || start.Age > ages.Last || start.Stock != 0 || start.Level != 0 || start.Status != "" || !finite.Is(start.Persistent) {
					return errUnusual
				}
				s.drawLuck(sh, first+k, &start, who.Immortal, resume(source), turns[k*periods:][:periods])
			}
			if !s.decide(sh, first, group, turns) {
				return errUnusual
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return sh.pack(ctx)
}

// decide fills in the rest for a group of households, unless one has nothing to consume.
func (s *saver) decide(sh *sheet, first, group int, turns []turn) bool {
	gross, floor, from, n := s.sol.model.Return, s.sol.floor(), first*sh.periods, group*sh.periods
	cashes, consumptions := sh.column("cash")[from:][:n], sh.column("consumption")[from:][:n]
	savings, incomes, turns := sh.column("saved")[from:][:n], sh.column("income")[from:][:n], turns[:n]
	var (
		rows           [abreast]int
		cells          [abreast]int32
		spares, shares [abreast]float64
	)
	for period := range sh.periods {
		living := 0
		for k, end := range sh.ends[first:][:group] {
			if row := k*sh.periods + period; from+row < end {
				var cash float64
				if period == 0 {
					cash = cashes[row]
				} else if cash = incomes[row] + gross*savings[row-1]/turns[row].growth; cash < floor {
					cash = floor
				}
				cashes[row], rows[living], spares[living] = cash, row, cash-s.spots[turns[row].spot].limit
				if !(spares[living] > 0 && spares[living] <= math.MaxFloat64) {
					return false
				}
				living++
			}
		}
		// Whole vectors only, so that no result depends on a household's neighbours.
		s.sol.ruler.locate(spares[:], 0, cells[:], shares[:])
		for k, row := range rows[:living] {
			at, i, spare := &s.spots[turns[row].spot], int(cells[k]), spares[k]
			policy := at.policy[i] + shares[k]*(at.policy[i+1]-at.policy[i])
			if !at.smooth {
				if policy = s.readRough(at, i, shares[k], spare, policy); math.IsNaN(policy) {
					return false
				}
			}
			if policy > spare {
				policy = spare
			} else if policy < 1e-6*spare {
				policy = 1e-6 * spare
			}
			consumptions[row], savings[row] = policy, spare-policy+at.limit
		}
	}
	return true
}

// readRough corrects a policy that jumps within its cell, and gives NaN where every
// plan is hopeless.
func (s *saver) readRough(at *spot, i int, share, spare, policy float64) float64 {
	if i > 0 && i+2 < len(at.policy) {
		if _, c, jumps := acrossJump(at.worth[i-1:], at.policy[i-1:], s.sol.cash.Points()[i-1:], spare); jumps {
			return c
		}
	}
	if !(at.worth[i]+share*(at.worth[i+1]-at.worth[i]) > 0) {
		return math.NaN()
	}
	return policy
}
