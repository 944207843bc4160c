package frame

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hearth-econ/hearth/internal/suggest"
)

// A bufio.Writer keeps its first error, so writers leave checking to Flush.
var writers = []struct {
	format string
	write  func(*Frame, *bufio.Writer)
}{
	{"text", (*Frame).writeText},
	{"csv", (*Frame).writeCSV},
	{"json", (*Frame).writeJSON},
	{"markdown", (*Frame).writeMarkdown},
	{"latex", (*Frame).writeLaTeX},
	{"html", (*Frame).writeHTML},
}

// Formats lists the formats that [Frame.Write] knows.
func Formats() []string {
	formats := make([]string, len(writers))
	for i, w := range writers {
		formats[i] = w.format
	}
	return formats
}

// Write writes the whole frame in one of the [Formats]. CSV and JSON hold the
// data alone, with every digit; the others are rounded and captioned for reading.
func (f *Frame) Write(w io.Writer, format string) error {
	if err := f.Err(); err != nil {
		return err
	}
	for _, writer := range writers {
		if writer.format == format {
			buffered := bufio.NewWriterSize(w, min(64<<10, 4096+16*f.Len()*len(f.columns)))
			writer.write(f, buffered)
			return buffered.Flush()
		}
	}
	return suggest.Unknown("format", format, Formats())
}

// String is the frame as aligned text.
func (f *Frame) String() string {
	var text strings.Builder
	if err := f.Write(&text, "text"); err != nil {
		return "error: " + err.Error()
	}
	return text.String()
}

// oneLine keeps line breaks and terminal codes in a user's text from acting.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func (f *Frame) writeText(w *bufio.Writer) {
	l := f.layout(false)
	widths := make([]int, len(l.columns))
	for i, cells := range l.rows {
		for j, cell := range cells {
			if number, rest, width := l.overhang(i, j, cell); width > 0 {
				cells[j] = fmt.Sprintf("%s%-*s", number, width, rest)
			}
		}
	}
	l.eachLine(func(_ int, cells []string) {
		for j, cell := range cells {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	})
	if f.title != "" {
		fmt.Fprintf(w, "%s\n\n", oneLine(f.title))
	}
	l.eachLine(func(_ int, cells []string) {
		var line strings.Builder
		for j, cell := range cells {
			width := widths[j]
			if !l.columns[j].readsAsNumber() {
				width = -width
			}
			fmt.Fprintf(&line, "%*s  ", width, oneLine(cell))
		}
		fmt.Fprintln(w, strings.TrimRight(line.String(), " "))
	})
	for _, note := range f.footnotes() {
		fmt.Fprintf(w, "\n%s\n", oneLine(note))
	}
}

// writeCSV does without encoding/csv, whose strings and search for quotes take
// longer than a number's digits.
func (f *Frame) writeCSV(w *bufio.Writer) {
	var line []byte
	for j, name := range f.Names() {
		if j > 0 {
			line = append(line, ',')
		}
		line = appendField(line, notFormula(name))
	}
	_, _ = w.Write(append(line, '\n'))
	for i := range f.Len() {
		line = line[:0]
		for j := range f.columns {
			if j > 0 {
				line = append(line, ',')
			}
			switch c := &f.columns[j]; c.kind {
			case Text:
				line = appendField(line, notFormula(c.texts[i]))
			case Date:
				line = appendField(line, c.Text(i))
			default:
				line = appendExact(line, c.numbers[i])
			}
		}
		if len(line) == 0 { // an empty line would be skipped on reading
			line = append(line, `""`...)
		}
		line = append(line, '\n')
		_, _ = w.Write(line)
	}
}

// appendField quotes text where encoding/csv would.
func appendField(line []byte, text string) []byte {
	first, _ := utf8.DecodeRuneInString(text)
	if !strings.ContainsAny(text, ",\"\r\n") && !unicode.IsSpace(first) && text != `\.` {
		return append(line, text...)
	}
	line = append(line, '"')
	line = append(line, strings.ReplaceAll(text, `"`, `""`)...)
	return append(line, '"')
}

// notFormula puts an apostrophe before text that a spreadsheet would compute.
func notFormula(text string) string {
	if text == "" || !strings.ContainsAny(text[:1], "=+-@\t\r") {
		return text
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return text
	}
	return "'" + text
}

func (f *Frame) writeJSON(w *bufio.Writer) {
	quoted := func(text string) []byte {
		encoded, _ := json.Marshal(text) // a string always encodes
		return encoded
	}
	fmt.Fprint(w, "[")
	for i := range f.Len() {
		fields := make([]string, len(f.columns))
		for j, c := range f.columns {
			value := c.Text(i)
			if value == "" {
				value = "null"
			} else if c.kind != Number || math.IsInf(c.numbers[i], 0) {
				value = string(quoted(value))
			}
			fields[j] = fmt.Sprintf("%s: %s", quoted(c.name), value)
		}
		if i > 0 {
			fmt.Fprint(w, ",")
		}
		fmt.Fprintf(w, "\n  {%s}", strings.Join(fields, ", "))
	}
	fmt.Fprint(w, "\n]\n")
}

var markdownEscapes = strings.NewReplacer(`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`",
	"[", `\[`, "]", `\]`, "<", "&lt;", "&", "&amp;", "$", `\$`, "~", `\~`, "#", `\#`)

func (f *Frame) writeMarkdown(w *bufio.Writer) {
	l := f.layout(true)
	escaped := func(text string) string { return markdownEscapes.Replace(oneLine(text)) }
	if f.title != "" {
		fmt.Fprintf(w, "**%s**\n\n", escaped(f.title))
	}
	l.eachLine(func(row int, cells []string) {
		for _, cell := range cells {
			fmt.Fprintf(w, "| %s ", escaped(cell))
		}
		fmt.Fprintln(w, "|")
		if row < 0 {
			for _, c := range l.columns {
				if c.readsAsNumber() {
					fmt.Fprint(w, "| ---: ")
				} else {
					fmt.Fprint(w, "| :--- ")
				}
			}
			fmt.Fprintln(w, "|")
		}
	})
	for _, note := range f.footnotes() {
		fmt.Fprintf(w, "\n%s\n", escaped(note))
	}
}
