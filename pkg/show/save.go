package show

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/hearth-econ/hearth/internal/atomicfile"
	"github.com/hearth-econ/hearth/pkg/chart"
)

// Save writes a chart's static picture to an .svg file. Package files writes
// PDF, and tables in every format.
func Save(path string, c *chart.Chart) {
	if !strings.EqualFold(filepath.Ext(path), ".svg") {
		Stop(fmt.Errorf("show.Save writes SVG, so %q must end in .svg; package files writes PDF", path))
	}
	picture, err := c.SVG()
	if err == nil {
		err = atomicfile.Write(path, []byte(picture))
	}
	if err != nil {
		Stop(err)
	}
}
