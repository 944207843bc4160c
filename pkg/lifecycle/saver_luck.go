package lifecycle

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"
)

// drawLuck fills in all of a life that does not depend on its choices.
func (s *saver) drawLuck(sh *sheet, household int, start *State, immortal bool, g generator, turns []turn) {
	sol, m, from := s.sol, &s.sol.model, household*sh.periods
	incomes, row := sh.column("income")[from:], 0
	period, persistent := start.Age-m.Ages.First, sol.nearestPersistent(start.Persistent)
	turns[0], incomes[0] = turn{period*len(s.chain) + persistent, 1}, math.NaN()
	if len(s.chain) == 1 && (immortal || m.Survival == nil) && len(s.shocks) > 0 {
		row = s.drawShocks(g, turns, incomes)
	} else {
		row = s.drawAll(g, immortal, turns, incomes)
	}
	turns = turns[:row]
	sh.close(household, from+row)
	sh.column("cash")[from] = start.Cash
	ages := sh.column("age")[from:][:row]
	for row := range ages {
		ages[row] = float64(start.Age + row)
	}
	if m.Growth != nil {
		permanents, permanent := sh.column("permanent")[from:], 1.0
		for row, t := range turns {
			permanent *= t.growth
			permanents[row] = permanent
		}
	}
	if !m.Persistent.IsZero() {
		persistents := sh.column("persistent")[from:]
		for row, t := range turns {
			persistents[row] = sol.chain.Values[t.spot%len(s.chain)]
		}
	}
}

// drawAll draws each period after the first in live's order (an offer, a taste,
// death, the shocks, a status, the chain) and returns the length of the life.
func (s *saver) drawAll(g generator, immortal bool, turns []turn, incomes []float64) int {
	states := len(s.chain)
	period, persistent := turns[0].spot/states, turns[0].spot%states
	for row := 1; row < len(turns); row++ {
		at := &s.spots[period*states+persistent]
		if g = g.after(&strides[3]); at.outcomes == nil || !immortal && float64(g.luck()) >= at.alive*certain {
			return row
		}
		draw := 0
		for _, shock := range s.shocks {
			g = g.after(&strides[1])
			draw = draw*len(shock.possible) + shock.pick(g.luck())
		}
		g = g.after(&strides[2])
		next := s.chain[persistent].pick(g.luck())
		period, persistent = period+s.ageing, s.chain[persistent].possible[next]
		e := at.outcomes[next*len(s.sol.draws)+draw]
		turns[row], incomes[row] = turn{period*states + persistent, e.growth}, e.income
	}
	return len(turns)
}

// drawShocks is drawAll where nothing but the shocks is uncertain.
func (s *saver) drawShocks(g generator, turns []turn, incomes []float64) int {
	period, ahead := turns[0].spot, &strides[4]
	for row := 1; row < len(turns); row++ {
		outcomes, draw := s.spots[period].outcomes, 0
		if outcomes == nil {
			return row
		}
		for _, shock := range s.shocks {
			g, ahead = g.after(ahead), &strides[1]
			draw = draw*len(shock.possible) + shock.pick(g.luck())
		}
		period, ahead = period+s.ageing, &strides[6]
		turns[row], incomes[row] = turn{period, outcomes[draw].growth}, outcomes[draw].income
	}
	return len(turns)
}

// generator goes on with the stream of a rand.PCG. As a plain value it stays in
// registers, and it passes over a number without forming it.
type generator struct{ high, low uint64 }

func resume(source *rand.PCG) generator {
	var buffer [20]byte
	state, _ := source.AppendBinary(buffer[:0]) // "pcg:" and two words; it cannot fail
	return generator{binary.BigEndian.Uint64(state[4:]), binary.BigEndian.Uint64(state[12:])}
}

// stride is some steps of PCG's 128-bit linear congruence, taken as one.
type stride struct{ factor, term generator }

// strides are by the number of steps.
var strides = func() (s [8]stride) {
	s[1] = stride{generator{0x2360ed051fc65da4, 0x4385df649fccf645}, generator{0x5851f42d4c957f2d, 0x14057b7ef767814f}}
	for n := 2; n < len(s); n++ {
		s[n] = stride{s[n-1].factor.after(&stride{factor: s[1].factor}), s[n-1].term.after(&s[1])}
	}
	return s
}()

func (g generator) after(s *stride) generator {
	carried, low := bits.Mul64(g.low, s.factor.low)
	low, carry := bits.Add64(low, s.term.low, 0)
	high, _ := bits.Add64(g.high*s.factor.low+g.low*s.factor.high, carried+s.term.high, carry)
	return generator{high, low}
}

// luck is what Float64 returns at this step, times certain.
func (g generator) luck() uint64 {
	x := (g.high ^ g.high>>32) * 0xda942042e4dd58b5
	return (x ^ x>>48) * (g.low | 1) % certain
}

const (
	certain   = 1 << 53
	perBucket = certain / 1024
)

// picker is numeric.Pick with a table in place of the search.
type picker struct {
	possible []int                      // the outcomes that have a chance
	upTo     []uint64                   // their chances, summed, times certain
	first    [certain / perBucket]int32 // the first that each range of luck can pick
}

func newPicker(chances []float64) *picker {
	p, total := new(picker), 0.0
	for i, chance := range chances {
		if total += chance; chance > 0 {
			p.possible, p.upTo = append(p.possible, i), append(p.upTo, uint64(math.Ceil(total*certain)))
		}
	}
	p.upTo[len(p.upTo)-1] = certain
	for b := uint64(1); b < uint64(len(p.first)); b++ {
		for p.first[b] = p.first[b-1]; p.upTo[p.first[b]] <= b*perBucket; {
			p.first[b]++
		}
	}
	return p
}

// pick returns a position in possible.
func (p *picker) pick(luck uint64) int {
	i := int(p.first[luck/perBucket])
	for luck >= p.upTo[i] {
		i++
	}
	return i
}
