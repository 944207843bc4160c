package notebook

import (
	"slices"
	"strings"
)

// The kinds of cell that run or are shown. Raw cells are only carried along.
const (
	Code     = "code"
	Markdown = "markdown"
)

// The kinds of output.
const (
	Stream  = "stream"
	Display = "display_data"
	Error   = "error"
)

// Notebook is a list of cells.
type Notebook struct {
	Cells    []*Cell        `json:"cells"`
	Metadata map[string]any `json:"metadata"`
}

// Cell is a piece of text, or of code with its outputs.
type Cell struct {
	Type        string                     `json:"cell_type"`
	ID          string                     `json:"id"`
	Source      Text                       `json:"source"`
	Metadata    map[string]any             `json:"metadata"`
	Attachments map[string]map[string]Text `json:"attachments"` // base64, by file name and media type
	Count       int                        `json:"execution_count"`
	Outputs     []*Output                  `json:"outputs"`
}

// Output is one thing that a cell printed, showed or failed with.
type Output struct {
	Type string `json:"output_type"`

	Name string `json:"name,omitempty"` // of a stream: stdout or stderr
	Text Text   `json:"text,omitempty"`

	Data     map[string]any `json:"data,omitzero"` // of a display, by media type
	Metadata map[string]any `json:"metadata,omitzero"`

	ErrorName string   `json:"ename,omitempty"`
	Message   string   `json:"evalue,omitempty"`
	Traceback []string `json:"traceback,omitempty"`
}

// Table is a named table that a cell showed.
type Table struct {
	Name, CSV string
	Output    *Output
}

// New makes a notebook for hearth's kernel, with a code cell for each source.
func New(sources ...string) *Notebook {
	book := &Notebook{Metadata: map[string]any{
		"kernelspec": map[string]any{"name": "hearth", "display_name": "Go (hearth)", "language": "go"},
	}}
	for _, source := range sources {
		book.Cells = append(book.Cells, &Cell{Type: Code, Source: Text(source)})
	}
	book.identifyCells()
	return book
}

// Tagged reports whether the cell has the tag, such as "raises-exception".
func (c *Cell) Tagged(tag string) bool {
	tags, _ := c.Metadata["tags"].([]any)
	return slices.Contains(tags, any(tag))
}

// Part is a display's content of the media type, or "" if it has none.
func (o *Output) Part(mediaType string) string {
	switch content := o.Data[mediaType].(type) {
	case string:
		return content
	case []any:
		var text strings.Builder
		for _, line := range content {
			piece, _ := line.(string)
			text.WriteString(piece)
		}
		return text.String()
	}
	return ""
}

// Tables lists the named tables in the outputs, in order.
func (n *Notebook) Tables() []Table {
	var tables []Table
	for _, cell := range n.Cells {
		for _, output := range cell.Outputs {
			if name, _ := output.Metadata["hearth_table"].(string); name != "" {
				tables = append(tables, Table{name, output.Part("text/csv"), output})
			}
		}
	}
	return tables
}

// Transcript is what the cells printed and showed, as plain text.
func (n *Notebook) Transcript() string {
	var text strings.Builder
	for _, cell := range n.Cells {
		for _, output := range cell.Outputs {
			text.WriteString(string(output.Text))
			if plain := output.Part("text/plain"); plain != "" {
				text.WriteString(strings.TrimRight(plain, "\n") + "\n\n")
			}
		}
	}
	return text.String()
}
