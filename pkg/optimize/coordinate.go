package optimize

import (
	"cmp"
	"math"
	"slices"
)

// Coordinate moves one parameter at a time, lengthening a step that helps and
// halving one that does not. It stops where no single parameter can lower the
// loss, which in a narrow diagonal valley may be short of the minimum.
type Coordinate struct {
	Iterations int     // cycles through the parameters, at most; 1000 unless set
	Tolerance  float64 // the final step, as a share of each parameter's size; 1e-7 unless set
}

func (Coordinate) String() string { return "coordinate search" }

func (m Coordinate) check(*Problem) error { return checkLimits(m.Iterations, m.Tolerance) }

func (m Coordinate) improve(s *search) string {
	limit, tolerance := cmp.Or(m.Iterations, 1000), cmp.Or(m.Tolerance, 1e-7)
	shares := slices.Repeat([]float64{0.1}, len(s.x))
	for i := 0; s.continues(i, limit); i++ {
		atOutset := s.loss
		for j := range shares {
			from, before, h := s.x[j], s.loss, shares[j]*s.sizes[j]
			s.losses([][]float64{s.shifted(s.x, j, -h), s.shifted(s.x, j, h)}, false)
			if s.loss == before {
				shares[j] = max(shares[j]/2, tolerance)
				continue
			}
			for h = math.Copysign(h, s.x[j]-from); s.loss < before && shares[j] < 1e3; {
				before, h = s.loss, 2*h
				if s.lossAt(s.shifted(s.x, j, h)) < before {
					shares[j] *= 2
				}
			}
		}
		if s.loss == atOutset && slices.Max(shares) <= tolerance {
			return ""
		}
	}
	return outOfIterations(limit)
}
