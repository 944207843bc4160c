// Package site writes notebooks, the report of a replication and the manual as HTML
// pages that work from disk with no network. A notebook's or a report's page is one
// file: it carries ECharts if it has a chart, and KaTeX if it has maths. The manual's
// pages share theirs.
package site

import (
	"embed"
	"encoding/base64"
	"html"
	"html/template"
	"io"
	"net/url"
	"strings"
	"sync"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

//go:embed pages vendored
var files embed.FS

var (
	fontSources = lazyregexp.New(`src:url\((fonts/[\w-]+\.woff2)\)[^;}]*`)
	heading     = lazyregexp.New(`(?s)<h([1-4]) id="([^"]*)">(.*?)</h[1-4]>`)
	anyTag      = lazyregexp.New(`<[^>]*>`)
	linkTag     = lazyregexp.New(`</?a\b[^>]*>`)
)

// Link is an entry of a page's menu.
type Link struct{ Text, Target string }

// ECharts is the pinned release that draws the charts.
func ECharts() []byte { return []byte(file("vendored/echarts/echarts.min.js")) }

func file(name string) string {
	content, err := files.ReadFile(name)
	if err != nil {
		panic(err) // the names are constants
	}
	return string(content)
}

// mathsStyle is KaTeX's style sheet with its fonts inside.
var mathsStyle = sync.OnceValue(func() string {
	return fontSources.ReplaceAllStringFunc(file("vendored/katex/katex.min.css"), func(found string) string {
		font := file("vendored/katex/" + fontSources.FindStringSubmatch(found)[1])
		return "src:url(data:font/woff2;base64," + base64.StdEncoding.EncodeToString([]byte(font)) + ")"
	})
})

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"style":      func(name string) template.CSS { return template.CSS(file(name)) },
		"script":     func(name string) template.JS { return template.JS(file(name)) },
		"mathsStyle": func() template.CSS { return template.CSS(mathsStyle()) },
		"file":       file,
		"address":    address,
	}).ParseFS(files, "pages/*.html"))
})

// address links to a file, whose name may hold a colon, a # or a space.
func address(path string) string { return (&url.URL{Path: path}).String() }

// page is what every page shares, around a body from one of the templates.
type page struct {
	Title, File string
	Menu        []Link
	Search      string // the address of the page that searches the manual, if there is one
	Assets      string // the folder of the styles and scripts, or "" if the page carries them
	Groups      []group
	Notebook    *Notebook // if the page shows one

	Body          template.HTML
	Sections      []section
	Charts, Maths bool
}

// section is an entry of a page's table of contents.
type section struct {
	ID    string
	Title template.HTML
}

func rendered(name string, data any) (template.HTML, error) {
	var text strings.Builder
	err := templates().ExecuteTemplate(&text, name, data)
	return template.HTML(text.String()), err
}

func (p page) write(w io.Writer, body string, data any) (err error) {
	p.Body, err = rendered(body, data)
	if err != nil {
		return err
	}
	return p.writeAround(w)
}

func (p page) writeAround(w io.Writer) error {
	body := string(p.Body)
	p.Charts, p.Maths = strings.Contains(body, `class="hearth-chart`), strings.Contains(body, `class="maths`)
	for _, found := range heading.FindAllStringSubmatch(body, -1) {
		if found[1] == "2" {
			p.Sections = append(p.Sections, section{html.UnescapeString(found[2]), template.HTML(linkTag.ReplaceAllString(found[3], ""))})
		}
	}
	return templates().ExecuteTemplate(w, "page.html", p)
}

// titleOf is the text of the first top heading.
func titleOf(body template.HTML) string {
	for _, found := range heading.FindAllStringSubmatch(string(body), -1) {
		if found[1] == "1" {
			return plainText(found[3])
		}
	}
	return ""
}

func plainText(markup string) string { return html.UnescapeString(anyTag.ReplaceAllString(markup, "")) }
