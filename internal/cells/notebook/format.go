package notebook

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
)

const (
	majorVersion, minorVersion = 4, 5
	largestFile                = 256 << 20
)

// Text is a string that the format may store as a list of lines.
type Text string

// UnmarshalJSON accepts a string or a list of lines.
func (t *Text) UnmarshalJSON(data []byte) error {
	var lines []string
	if json.Unmarshal(data, &lines) == nil {
		*t = Text(strings.Join(lines, ""))
		return nil
	}
	return json.Unmarshal(data, (*string)(t))
}

// MarshalJSON writes a list of lines, which compares well between versions.
func (t Text) MarshalJSON() ([]byte, error) {
	return encode(append([]string{}, slices.Collect(strings.Lines(string(t)))...))
}

// Read reads a notebook of up to 256 MB.
func Read(path string) (*Notebook, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no notebook %s; check the path", path)
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a file; name a notebook, which ends in .ipynb", path)
	case info.Size() > largestFile:
		return nil, fmt.Errorf("%s has %d MB and the limit is %d; clear its outputs in JupyterLab", path, info.Size()>>20, largestFile>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	book, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("cannot read the notebook %s: %w", path, err)
	}
	return book, nil
}

// Parse reads the text of a notebook's file.
func Parse(data []byte) (*Notebook, error) {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("it is not UTF-8 text; save it again from JupyterLab, or as UTF-8")
	}
	var file struct {
		Notebook
		Version int `json:"nbformat"`
	}
	err := json.Unmarshal(data, &file)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n"))
		return nil, fmt.Errorf("line %d is not JSON (%w); name an .ipynb file, and check that it is whole and has no merge conflict", line, err)
	}
	if field, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("it has a JSON %s where a notebook has none (at %q); save it again from JupyterLab", field.Value, field.Field)
	}
	if err != nil {
		return nil, err
	}
	if file.Version != majorVersion {
		return nil, fmt.Errorf("its nbformat is %d, not %d; open it in JupyterLab and save it", file.Version, majorVersion)
	}
	for i, cell := range file.Cells {
		if cell == nil || !slices.Contains([]string{Code, Markdown, "raw"}, cell.Type) || slices.Contains(cell.Outputs, nil) {
			return nil, fmt.Errorf("entry %d of its cells is not a code, markdown or raw cell; save it again from JupyterLab", i+1)
		}
		cell.Source = Text(strings.ReplaceAll(string(cell.Source), "\r\n", "\n"))
	}
	file.identifyCells()
	return &file.Notebook, nil
}

// identifyCells gives each cell the unique id that version 4.5 asks for.
func (n *Notebook) identifyCells() {
	taken := map[string]bool{"": true}
	for i, cell := range n.Cells {
		for k := i + 1; taken[cell.ID]; k++ {
			cell.ID = fmt.Sprint("cell-", k)
		}
		taken[cell.ID] = true
	}
}

// Write saves the notebook.
func (n *Notebook) Write(path string) error {
	cells := []map[string]any{}
	for _, cell := range n.Cells {
		cells = append(cells, cell.stored())
	}
	return atomicfile.Stream(path, func(w io.Writer) error {
		return encoder(w).Encode(map[string]any{
			"cells": cells, "metadata": orEmpty(n.Metadata), "nbformat": majorVersion, "nbformat_minor": minorVersion,
		})
	})
}

// stored has just the fields that the schema allows for the cell's type.
func (c *Cell) stored() map[string]any {
	fields := map[string]any{"cell_type": c.Type, "id": c.ID, "metadata": orEmpty(c.Metadata), "source": c.Source}
	if c.Type == Code {
		fields["outputs"], fields["execution_count"] = append([]*Output{}, c.Outputs...), nil
		if c.Count > 0 {
			fields["execution_count"] = c.Count
		}
	} else if len(c.Attachments) > 0 {
		fields["attachments"] = c.Attachments
	}
	return fields
}

func orEmpty(metadata map[string]any) map[string]any {
	if metadata == nil {
		return map[string]any{}
	}
	return metadata
}

// encoder writes JSON as Jupyter does.
func encoder(w io.Writer) *json.Encoder {
	e := json.NewEncoder(w)
	e.SetIndent("", " ")
	e.SetEscapeHTML(false)
	return e
}

func encode(value any) ([]byte, error) {
	var data bytes.Buffer
	err := encoder(&data).Encode(value)
	return data.Bytes(), err
}
