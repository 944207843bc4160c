// Package show puts tables, charts and text in front of the reader: as rich
// output in a notebook, and as plain text in a terminal.
//
// Its functions are the last step of a cell or a small program, so they return
// no error. Given a failed table or chart they [Stop] with its message.
package show

import (
	"fmt"
	"html"
	"os"
	"strings"

	"github.com/hearth-econ/hearth/internal/output/display"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// mostRows keeps a simulated panel from freezing the browser.
const mostRows = 300

// Table shows frames, up to 300 rows of each.
func Table(tables ...*frame.Frame) {
	for _, table := range tables {
		name, _, note := table.Caption()
		shown := table
		if table.Len() > mostRows {
			shown = table.Head(mostRows).Noted(strings.TrimSpace(fmt.Sprintf("First %d of %d rows. %s", mostRows, table.Len(), note)))
		}
		message := rich(written(shown, "text"), "text/html", written(shown, "html"))
		if name != "" {
			message.Data["text/csv"] = written(table, "csv")
			message.Metadata = map[string]any{"hearth_table": name}
		}
		send(message)
	}
}

func written(table *frame.Frame, format string) string {
	var text strings.Builder
	if err := table.Write(&text, format); err != nil {
		Stop(err)
	}
	return text.String()
}

// Chart shows charts. A terminal gets only their titles; use files.WriteChart there.
func Chart(charts ...*chart.Chart) {
	for _, c := range charts {
		page, err := c.HTML()
		if err != nil {
			Stop(err)
		}
		send(rich(c.String(), "text/html", page))
	}
}

// Text shows a sentence, formatted as by fmt.Sprintf. Unlike printing, it
// keeps its place among tables and charts.
func Text(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	send(rich(text, "text/html", `<p class="hearth-text tex2jax_ignore mathjax_ignore" style="white-space:pre-wrap">`+html.EscapeString(text)+"</p>"))
}

// Markdown shows Markdown, with maths between dollar signs.
func Markdown(source string) { send(rich(source, "text/markdown", source)) }

// Math shows LaTeX as a displayed formula.
func Math(latex string) { send(rich(latex, "text/latex", "$$"+latex+"$$")) }

// Warn tells the reader of a doubt about a result, on standard error. Within
// run.Memo the doubt is kept with the result, and within run.Sweep with its point.
func Warn(format string, args ...any) { warn.Anywhere(format, args...) }

// Stop ends the cell or program with the error's message and no stack trace.
func Stop(err error) {
	display.Stopping(err)
	progress.EraseLine()
	fmt.Fprintf(os.Stderr, "error: %v\n", err)
	os.Exit(1)
}

func rich(plain, mime, content string) display.Message {
	return display.Message{Data: map[string]any{"text/plain": plain, mime: content}}
}

func send(message display.Message) {
	if !display.InCell() {
		progress.EraseLine()
		fmt.Println(message.Data["text/plain"])
	} else if err := display.Send(message); err != nil {
		Stop(err)
	}
}
