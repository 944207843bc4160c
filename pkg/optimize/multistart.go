package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
)

// Multistart evaluates a Sobol design within finite bounds, and runs a local
// search from each of its best points. The design is one batch, and the
// searches are another. [Result.Minima] shows whether they agree.
type Multistart struct {
	Points int      // in the design; 32 for each parameter unless set
	Starts int      // local searches; 8 unless set
	Then   []Method // the local search; as in [Minimize] unless set
}

func (Multistart) String() string { return "multistart" }

func (m Multistart) check(p *Problem) error {
	if m.Points < 0 || m.Points > maxPopulation || m.Starts < 0 || m.Starts > cmp.Or(m.Points, maxPopulation) {
		return fmt.Errorf("Points (%d) must be from 1 to %d, and Starts (%d) from 1 to Points", m.Points, maxPopulation, m.Starts)
	}
	return cmp.Or(needBox(p), checkAll(m.Then, p))
}

// A local search reports these numbers, and then the point that it reached.
const (
	reportedLoss = iota
	reportedTrouble
	reportedEvaluations
	reportedFailures
	reportedPoint
)

func (m Multistart) improve(s *search) string {
	methods, count := orDefault(m.Then, s.Problem), cmp.Or(m.Starts, 8)
	var starts [][]float64
	for _, v := range s.initialPopulation(cmp.Or(m.Points, max(32*len(s.x), count))) {
		if finite.Is(v.loss) && len(starts) < count {
			starts = append(starts, v.x)
		}
	}
	s.bar.Done()
	s.bar = progress.Start("multistart searches", len(starts))
	s.bar.Status("best loss in the design %.6g", s.loss)
	var reached progressSoFar
	reports := s.evaluate(fmt.Sprintf("search by %#v", methods), work.Batch{Inputs: starts, Population: true, Nested: true,
		Do: func(ctx context.Context, start []float64) ([]float64, error) {
			defer s.bar.Add(1)
			report, err := s.searchFrom(ctx, start, methods)
			reached.add(report)
			return report, err
		}})
	if s.err != nil {
		for _, report := range slices.Concat(reports, reached.reports) {
			if report != nil {
				s.offer(report[reportedPoint:], report[reportedLoss], nil)
			}
		}
		return "it was interrupted"
	}
	s.minima = nil
	bestConverged := math.Inf(1)
	for _, report := range reports {
		if report == nil { // a local search fails only by a fault in the model's code
			s.err = cmp.Or(s.err, fmt.Errorf("the search started %s", s.lastFailure))
			return "a local search failed"
		}
		s.offer(report[reportedPoint:], report[reportedLoss], nil)
		s.evaluations += int(report[reportedEvaluations]) - 1
		s.failures += int(report[reportedFailures])
		s.minima = append(s.minima, report[reportedLoss])
		if report[reportedTrouble] == 0 {
			bestConverged = min(bestConverged, report[reportedLoss])
		}
	}
	slices.Sort(s.minima)
	if bestConverged > s.loss+max(1e-8*math.Abs(s.loss), s.Noise) {
		return fmt.Sprintf("the best of its local searches (%s) did not finish; follow it with a local method", chain(methods))
	}
	return ""
}

// progressSoFar keeps what the local searches reach, which a batch drops if it is interrupted.
type progressSoFar struct {
	mutex   sync.Mutex
	reports [][]float64
}

func (p *progressSoFar) add(report []float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.reports = append(p.reports, report)
}

func (s *search) searchFrom(ctx context.Context, start []float64, methods []Method) ([]float64, error) {
	local := newSearch(ctx, s.Problem, s.identity, start, nil)
	local.width = s.width
	local.lossAt(start)
	report := make([]float64, reportedPoint)
	if local.follow(methods) != "" {
		report[reportedTrouble] = 1
	}
	report[reportedLoss], report[reportedEvaluations], report[reportedFailures] = local.loss, float64(local.evaluations), float64(local.failures)
	return append(report, local.x...), local.err
}
