package files

import (
	"context"

	"github.com/hearth-econ/hearth/internal/data/datafile"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func init() {
	datafile.Read = func(ctx context.Context, path, sheet, cells string) (*frame.Frame, error) {
		return Read(ctx, path, Options{Sheet: sheet, Range: cells, Raw: true})
	}
}
