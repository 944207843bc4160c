package janicko_test

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/cell"
	"github.com/hearth-econ/hearth/pkg/papers/janicko"
)

func Example() {
	ctx := context.Background()
	economy := cell.Must(janicko.Solve(ctx, janicko.Defaults()))
	path := cell.Must(economy.Path(ctx, janicko.Shocks{LTV: []float64{0.008}}))
	fmt.Printf("constrained housing goes from %.2f to %.2f\n", cell.Must(path.Value(0, "h_c")), cell.Must(path.Value(1, "h_c")))
	// Output: constrained housing goes from 8.49 to 8.80
}
