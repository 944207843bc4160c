package site

import (
	"cmp"
	"html"
	"html/template"
	"io"
	"regexp"

	"github.com/hearth-econ/hearth/internal/notebook"
)

var (
	heading     = regexp.MustCompile(`(?s)<h([12]) id="([^"]*)">(.*?)</h[12]>`)
	anyTag      = regexp.MustCompile(`<[^>]*>`)
	linkTag     = regexp.MustCompile(`</?a\b[^>]*>`)
	colourCodes = regexp.MustCompile("\x1b\\[[0-9;]*[A-Za-z]")
)

// Notebook is the page of an executed notebook.
type Notebook struct {
	Name  string // of its files, without the ending
	Dir   string // where its pictures are
	Book  *notebook.Notebook
	Menu  []Link
	Files map[*notebook.Output]string // the CSV file of each named table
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
}

type section struct {
	ID    string
	Title template.HTML
}

// Write writes the page. What the cells displayed as HTML is trusted, as it is in
// Jupyter once they have run; the Markdown is cleaned of scripts.
func (n Notebook) Write(w io.Writer) error {
	view := struct {
		Notebook
		Cells    []cellView
		Sections []section
	}{Notebook: n}
	prose, title := newProse(n.Dir, n.Menu), ""
	for _, cell := range n.Book.Cells {
		switch {
		case cell.Type == notebook.Markdown:
			text := prose.render(string(cell.Source), cell.Attachments)
			view.Cells = append(view.Cells, cellView{Text: text})
			for _, found := range heading.FindAllStringSubmatch(string(text), -1) {
				if found[1] == "2" {
					view.Sections = append(view.Sections, section{html.UnescapeString(found[2]), template.HTML(linkTag.ReplaceAllString(found[3], ""))})
				} else if title == "" {
					title = html.UnescapeString(anyTag.ReplaceAllString(found[3], ""))
				}
			}
		case cell.Type == notebook.Code && cell.Source != "":
			jupyter, _ := cell.Metadata["jupyter"].(map[string]any) // nil if absent
			code := cellView{Code: highlight(string(cell.Source)), Count: cell.Count, Folded: jupyter["source_hidden"] == true}
			for _, output := range cell.Outputs {
				shown := viewOf(output, prose)
				shown.File = n.Files[output]
				code.Outputs = append(code.Outputs, shown)
			}
			view.Cells = append(view.Cells, code)
		}
	}
	return page{Title: cmp.Or(title, n.Name), File: n.Name + ".html", Menu: n.Menu}.write(w, "notebook.html", view)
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
