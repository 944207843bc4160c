package files

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/data/home"
	"github.com/hearth-econ/hearth/internal/output/canvas"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
)

var tableFormats = map[string]string{
	".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex", ".html": "html", ".txt": "text", ".xlsx": "xlsx",
}

// Write saves a table in the format that the path ends in: .csv, .json, .md,
// .tex, .html, .txt or .xlsx, with .gz after it to compress. A workbook takes
// several tables, one to a sheet. If writing fails, an older file stays as it was.
func Write(path string, tables ...*frame.Frame) error {
	path = home.Expand(path)
	inner, packed := strings.CutSuffix(strings.ToLower(path), ".gz")
	format := tableFormats[filepath.Ext(inner)]
	switch {
	case format == "":
		return fmt.Errorf("cannot write %s: end its name in one of %s", path, strings.Join(slices.Sorted(maps.Keys(tableFormats)), " "))
	case len(tables) == 0, len(tables) > 1 && format != "xlsx":
		return fmt.Errorf("cannot write %d tables to %s: give one, or several for .xlsx", len(tables), path)
	}
	for _, table := range tables {
		if err := table.Err(); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
	}
	fill := func(w io.Writer) error {
		if format == "xlsx" {
			return writeWorkbook(w, tables)
		}
		return tables[0].Write(w, format)
	}
	if !packed {
		return atomicfile.Stream(path, fill)
	}
	return atomicfile.Stream(path, func(w io.Writer) error {
		packer := gzip.NewWriter(w)
		return errors.Join(fill(packer), packer.Close())
	})
}

// WriteChart saves a chart's static picture as .svg or .pdf, which are drawn
// with vectors, or as a .png 2,100 pixels wide. All have the same layout.
func WriteChart(path string, c *chart.Chart) error {
	path = home.Expand(path)
	picture, err := canvas.OfChart(c)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return atomicfile.Write(path, []byte(picture.SVG()))
	case ".pdf":
		return atomicfile.Stream(path, func(w io.Writer) error { return writePDF(w, picture) })
	case ".png":
		return atomicfile.Stream(path, func(w io.Writer) error { return writePNG(w, picture) })
	}
	return fmt.Errorf("cannot write %s: end a chart's name in .svg, .pdf or .png", path)
}
