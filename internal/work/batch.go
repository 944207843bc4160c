package work

import (
	"context"
	"fmt"
)

// Batch is a set of independent evaluations of one function.
type Batch struct {
	// Name and an input together determine the outcome. A batch with no name is
	// always computed afresh, and here.
	Name   string
	Inputs [][]float64
	// Do evaluates one input. An error means that the model has no solution there.
	Do func(ctx context.Context, input []float64) ([]float64, error)
	// Population marks a batch large enough to be worth a [Dispatcher].
	Population bool
	// Nested lets the batches that Do evaluates use the same checkpoint.
	Nested bool

	// Abandon is set by a sweep, whose Do saves its own results. It records an
	// input that no cluster task survives.
	Abandon func(input []float64, reason string) error
}

// Outcome is the result for one input of a batch.
type Outcome struct {
	Values  []float64
	Failure string // why there are no values, or empty
}

// Dispatcher computes a batch elsewhere, such as on a cluster, by having
// [Batch.Run] called for each input. It returns the outcomes in order.
type Dispatcher func(context.Context, Batch) ([]Outcome, error)

type dispatcherKey struct{}

// WithDispatcher sends the populations of searches under the context to d.
func WithDispatcher(ctx context.Context, d Dispatcher) context.Context {
	return context.WithValue(ctx, dispatcherKey{}, d)
}

type shareKey struct{}

// AsTask marks this process as one that a dispatcher started. It shows each batch
// to share, which does its part of the one that it was started for.
func AsTask(ctx context.Context, share func(context.Context, Batch)) context.Context {
	return context.WithValue(ctx, shareKey{}, share)
}

// InTask reports whether [AsTask] applies.
func InTask(ctx context.Context) bool {
	share, _ := ctx.Value(shareKey{}).(func(context.Context, Batch))
	return share != nil
}

// DoShare shows a batch to this process's task, if it is one.
func DoShare(ctx context.Context, b Batch) {
	if InTask(ctx) {
		ctx.Value(shareKey{}).(func(context.Context, Batch))(ctx, b)
	}
}

// Run computes input i here. It returns an error only if the context ends.
func (b Batch) Run(ctx context.Context, i int) (Outcome, error) {
	ctx = WithoutCache(WithDispatcher(ctx, nil))
	if !b.Nested {
		ctx = context.WithValue(ctx, checkpointKey{}, (*checkpoint)(nil))
	}
	values, err := b.Do(ctx, append([]float64(nil), b.Inputs[i]...))
	switch {
	case ctx.Err() != nil: // an interrupted evaluation says nothing about the model
		return Outcome{}, ctx.Err()
	case err == nil:
		return Outcome{Values: values}, nil
	case err.Error() == "":
		return Outcome{Failure: "the model failed"}, nil
	}
	return Outcome{Failure: err.Error()}, nil
}

// Evaluate returns a batch's outcomes in order. Those in the context's
// checkpoint are read back; the rest are spread over the workers, or handed to
// the context's dispatcher, and saved as they finish.
func Evaluate(ctx context.Context, b Batch) ([]Outcome, error) {
	saved, _ := ctx.Value(checkpointKey{}).(*checkpoint)
	dispatch, _ := ctx.Value(dispatcherKey{}).(Dispatcher)
	if b.Name == "" {
		saved, dispatch = nil, nil
	}
	DoShare(ctx, b)
	outcomes := make([]Outcome, len(b.Inputs))
	var places []int
	left := b
	left.Inputs = nil
	for i, input := range b.Inputs {
		var found bool
		outcomes[i], found = saved.lookup(b.Name, input)
		if !found {
			places, left.Inputs = append(places, i), append(left.Inputs, input)
		} else if err := saved.confirm(ctx, b, i, outcomes[i]); err != nil {
			return nil, err
		}
	}
	keep := func(i int, o Outcome) error {
		outcomes[places[i]] = o
		return saved.record(b.Name, left.Inputs[i], o)
	}
	if dispatch != nil && b.Population && len(places) > 0 {
		return outcomes, left.sendTo(ctx, dispatch, keep)
	}
	_, err := Map(ctx, len(places), func(ctx context.Context, i int) (struct{}, error) {
		o, err := left.Run(ctx, i)
		if err == nil {
			err = keep(i, o)
		}
		return struct{}{}, err
	})
	return outcomes, err
}

func (b Batch) sendTo(ctx context.Context, dispatch Dispatcher, keep func(int, Outcome) error) error {
	outcomes, err := dispatch(ctx, b)
	if err != nil {
		return err
	}
	if len(outcomes) != len(b.Inputs) {
		return fmt.Errorf("%d evaluations were sent out, but %d came back", len(b.Inputs), len(outcomes))
	}
	for i, o := range outcomes {
		if err := keep(i, o); err != nil {
			return err
		}
	}
	return nil
}
