package chart

import (
	"crypto/rand"
	_ "embed" // for live.js
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
)

//go:embed live.js
var liveScript string

// liveView is one position of a chart, as live.js reads it.
type liveView struct {
	Title   string         `json:"title"`
	Note    string         `json:"note"`
	Columns int            `json:"columns"`
	Legend  []*legendEntry `json:"legend"`
	Panels  []livePanel    `json:"panels"`
}

type livePanel struct {
	Title   string  `json:"title"`
	Height  float64 `json:"height"`
	Options object  `json:"options"`
}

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
		"\n<script>(%s)(%[1]q, %[5]s);</script>",
		id, html.EscapeString(c.title), base64.StdEncoding.EncodeToString([]byte(picture)), liveScript, encoded), nil
}

func (f *figure) liveView(c *Chart) liveView {
	view := liveView{Title: c.title, Note: c.note, Columns: f.columns(), Legend: append([]*legendEntry{}, f.legend...)}
	for _, p := range f.plots {
		l := f.layoutOf(p)
		view.Panels = append(view.Panels, livePanel{p.title, l.height, p.echartsOptions(l)})
	}
	return view
}
