// Package datafile lets a solver read the data that a model's file names, without
// linking every format's reader into each program that only solves.
package datafile

import (
	"context"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// Read is nil unless the program imports package files, which sets it. The names of
// the columns are as written. The sheet and the range of cells may be empty.
var Read func(ctx context.Context, path, sheet, cells string) (*frame.Frame, error)
