// Package site writes executed notebooks, and the report of a replication, as
// HTML pages. Each page is one file that works from disk with no network: it
// carries ECharts if it has a chart, and KaTeX if it has maths.
package site

import (
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"net/url"
	"regexp"
	"strings"
	"sync"
)

//go:embed pages vendored
var files embed.FS

var fontSources = regexp.MustCompile(`src:url\((fonts/[\w-]+\.woff2)\)[^;}]*`)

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
	Title, File   string
	Menu          []Link
	Body          template.HTML
	Charts, Maths bool
}

func (p page) write(w io.Writer, body string, data any) error {
	var text strings.Builder
	if err := templates().ExecuteTemplate(&text, body, data); err != nil {
		return err
	}
	p.Body = template.HTML(text.String())
	p.Charts = strings.Contains(text.String(), `class="hearth-chart`)
	p.Maths = strings.Contains(text.String(), `class="maths`)
	return templates().ExecuteTemplate(w, "page.html", p)
}
