package chart

import (
	"crypto/rand"
	_ "embed" // for the scripts
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"

	"github.com/hearth-econ/hearth/internal/output/display"
)

//go:embed live.js
var liveScript string

//go:embed options.js
var optionsScript string

//go:embed save.js
var saveScript string

// liveView is one position of a chart, as live.js reads it.
type liveView struct {
	Title   string         `json:"title"`
	Notes   []string       `json:"notes"`
	Columns int            `json:"columns"`
	Legend  []*legendEntry `json:"legend"`
	Panels  []livePanel    `json:"panels"`
}

type livePanel struct {
	Title    string       `json:"title"`
	Height   float64      `json:"height"`
	Calendar string       `json:"calendar,omitempty"`
	Series   []liveSeries `json:"series"`
	Options  object       `json:"options"`
}

// liveSeries is what ECharts' options do not say about a series.
type liveSeries struct {
	Mark   string  `json:"mark"`
	Source string  `json:"source,omitempty"`
	Faint  float64 `json:"faint"`
	Binned bool    `json:"binned,omitempty"`
}

var markNames = map[mark]string{lineMark: "line", pointMark: "point", barMark: "bar", bandMark: "band", heatMark: "heat", areaMark: "area", boxMark: "box"}

// HTML is the chart as a fragment of a page: its static picture, and a script
// that puts the interactive chart in its place. The script uses the page's
// ECharts, or else the copy that Jupyter serves beside hearth's kernel.
func (c *Chart) HTML() (string, error) {
	figures, err := c.figures()
	if err != nil {
		return "", err
	}
	picture, err := c.SVG()
	if err != nil {
		return "", err
	}
	spec := struct {
		Views   []liveView `json:"views"`
		Sliders []control  `json:"sliders"`
	}{Sliders: []control{}}
	for i, f := range figures {
		position := c
		if c.sliders != nil {
			position, spec.Sliders = c.sliders.positions[i], c.sliders.controls
		}
		spec.Views = append(spec.Views, f.liveView(position))
	}
	encoded, err := json.Marshal(spec) // escapes <, so no text can end the script
	if err != nil {
		return "", fmt.Errorf("encoding the chart %q: %w", c.title, err)
	}
	id := "hearth-" + rand.Text()
	return fmt.Sprintf(`<div class="hearth-chart tex2jax_ignore mathjax_ignore" id="%s"><img alt="%s" style="max-width:100%%" src="data:image/svg+xml;base64,%s"></div>`+
		"\n<script>(() => {\n%s\n(%s)(%[1]q, %[6]s);})();</script>",
		id, html.EscapeString(c.title), base64.StdEncoding.EncodeToString([]byte(picture)), display.LoadECharts+optionsScript+saveScript, liveScript, encoded), nil
}

func (f *figure) liveView(c *Chart) liveView {
	view := liveView{Title: c.title, Notes: append([]string{}, f.notes...), Columns: f.columns(), Legend: append([]*legendEntry{}, f.legend...)}
	for _, p := range f.plots {
		l := f.layoutOf(p)
		panel := livePanel{Title: p.title, Height: l.height, Calendar: p.x.calendar, Options: p.echartsOptions(l)}
		for _, s := range p.series {
			panel.Series = append(panel.Series, liveSeries{markNames[s.mark], s.source, p.faintness(s), s.binned})
		}
		view.Panels = append(view.Panels, panel)
	}
	return view
}
