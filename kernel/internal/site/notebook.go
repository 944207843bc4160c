package site

import (
	"cmp"
	"html"
	"html/template"
	"io"
	"path/filepath"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// jupyterOnly is the tag of a cell that makes no sense on a page, such as which keys to press.
const jupyterOnly = "jupyter-only"

var colourCodes = lazyregexp.New("\x1b\\[[0-9;]*[A-Za-z]")

// Notebook is the page of a notebook.
type Notebook struct {
	Name  string // of its files, without the ending
	Dir   string // where its pictures are
	Book  *notebook.Notebook
	Files map[*notebook.Output]string // the CSV file of each named table

	// A page of a replication has these too.
	Report *Replication
	Part   *Part

	unrun bool
}

type cellView struct {
	Text, Code template.HTML
	Count      int
	Folded     bool
	Outputs    []outputView
}

type outputView struct {
	Rich              template.HTML
	Plain, Kind, File string
	*Evidence
}

// Write writes the page. What the cells displayed as HTML is trusted, as it is in
// Jupyter once they have run; the Markdown is cleaned of scripts.
func (n Notebook) Write(w io.Writer) (err error) {
	text := newProse(n.awaited, func(name string) ([]byte, error) { return readPicture(filepath.Join(n.Dir, name)) })
	p := page{File: n.Name + ".html"}
	if n.Report != nil {
		p, text.link = n.Report.page("", p.File), n.Report.link
	}
	p.Body, err = n.body(text)
	if err != nil {
		return err
	}
	p.Title, p.Notebook = cmp.Or(titleOf(p.Body), n.Name), &n
	p.Body = markAwaited(p.Body)
	return p.writeAround(w)
}

func (n Notebook) body(text *prose) (template.HTML, error) {
	view := struct {
		Cells   []cellView
		Further []outputView
		Unrun   bool
	}{Unrun: n.unrun}
	evidence, err := n.Part.evidence()
	if err != nil {
		return "", err
	}
	shown := func(output *notebook.Output) outputView {
		v := viewOf(output, text)
		v.File, v.Evidence = n.Files[output], evidence[output]
		return v
	}
	for _, cell := range n.Book.Cells {
		switch {
		case cell.Tagged(jupyterOnly):
		case cell.Type == notebook.Markdown:
			view.Cells = append(view.Cells, cellView{Text: text.render(string(cell.Source), cell.Attachments)})
		case cell.Type == notebook.Code && cell.Source != "":
			jupyter, _ := cell.Metadata["jupyter"].(map[string]any) // nil if absent
			code := cellView{Code: highlight(string(cell.Source)), Count: cell.Count, Folded: jupyter["source_hidden"] == true}
			for _, output := range cell.Outputs {
				code.Outputs = append(code.Outputs, shown(output))
			}
			view.Cells = append(view.Cells, code)
		}
	}
	if n.Part != nil {
		for _, table := range n.Part.Further {
			view.Further = append(view.Further, shown(table.Output))
		}
	}
	return rendered("notebook.html", view)
}

// viewOf picks the richest form of an output, in Jupyter's order.
func viewOf(output *notebook.Output, prose *prose) outputView {
	switch output.Type {
	case notebook.Stream:
		return outputView{Plain: colourCodes.ReplaceAllString(string(output.Text), ""), Kind: output.Name}
	case notebook.Error:
		return outputView{Plain: output.Message, Kind: "failure"}
	}
	if content := output.Part("text/html"); content != "" {
		return outputView{Rich: template.HTML(content)}
	}
	if content := cmp.Or(output.Part("text/markdown"), output.Part("text/latex")); content != "" {
		return outputView{Rich: prose.render(content, nil)}
	}
	for _, mediaType := range []string{"image/svg+xml", "image/png", "image/jpeg"} {
		if content := output.Part(mediaType); content != "" {
			if mediaType == "image/svg+xml" {
				content = encoded([]byte(content))
			}
			return outputView{Rich: template.HTML(`<img alt="" src="` + html.EscapeString(dataAddress(mediaType, content)) + `">`)}
		}
	}
	return outputView{Plain: output.Part("text/plain"), Kind: "stdout"}
}
