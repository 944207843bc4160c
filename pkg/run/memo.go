package run

import "context"

// Memo returns what compute returns. The name and the key must together
// determine the result: the key is plain data, usually a struct of parameters.
// T must survive encoding/gob: exported fields, or MarshalBinary.
func Memo[T any](ctx context.Context, name string, key any, compute func(context.Context) (T, error)) (T, error) {
	return compute(ctx)
}
