package steady

import (
	"context"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// Continuation calls try at shares that rise to 1, in steps that shrink after a
// failure, and returns the last share at which it succeeded.
func Continuation(ctx context.Context, try func(share float64) bool) float64 {
	const smallestStep, mostTries = 1.0 / 1024, 100
	reached, step, streak := 0.0, 0.5, 0
	for tries := 0; reached < 1 && step >= smallestStep && tries < mostTries && ctx.Err() == nil; tries++ {
		share := min(1, reached+step)
		if !try(share) {
			step, streak = (share-reached)/2, 0
			continue
		}
		reached, streak = share, streak+1
		if streak > 1 {
			step *= 2
		}
	}
	return reached
}

// Between is the point a share of the way from one number to another.
func Between(from, to, share float64) float64 {
	if share == 1 || !finite.Is(from) {
		return to
	}
	return from + share*(to-from)
}

// Blend sets out to [Between] for each pair of entries. It may share memory with either.
func Blend(out, from, to []float64, share float64) {
	for i := range out {
		out[i] = Between(from[i], to[i], share)
	}
}
