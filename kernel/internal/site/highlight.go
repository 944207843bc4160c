package site

import (
	"go/doc"
	"go/scanner"
	"go/token"
	"html"
	"html/template"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

var specialLine = lazyregexp.New(`(?m)^[%!].*`)

// highlight colours a cell: Go by its own scanner, and the lines for the kernel apart.
func highlight(source string) template.HTML {
	source = strings.ReplaceAll(source, "\r", "") // the scanner drops them from literals
	var out strings.Builder
	done := 0
	for _, special := range specialLine.FindAllStringIndex(source, -1) {
		highlightGo(&out, source[done:special[0]], nil)
		span(&out, "special", source[special[0]:special[1]])
		done = special[1]
	}
	highlightGo(&out, source[done:], nil)
	return template.HTML(out.String())
}

// highlightGo makes a link of each name, given with what stands before it, that has a target.
func highlightGo(out *strings.Builder, source string, target func(before, name string) string) {
	file := token.NewFileSet().AddFile("", -1, len(source))
	var tokens scanner.Scanner
	tokens.Init(file, []byte(source), nil, scanner.ScanComments)
	done := 0
	for position, kind, text := tokens.Scan(); kind != token.EOF; position, kind, text = tokens.Scan() {
		class, start, link := classOf(kind, text), file.Offset(position), ""
		if kind == token.IDENT && target != nil {
			link = target(source[:start], text)
		}
		if class == "" && link == "" || start < done || !strings.HasPrefix(source[start:], text) {
			continue
		}
		out.WriteString(html.EscapeString(source[done:start]))
		if link != "" {
			out.WriteString(`<a href="` + html.EscapeString(link) + `">` + text + "</a>")
		} else {
			span(out, class, text)
		}
		done = start + len(text)
	}
	out.WriteString(html.EscapeString(source[done:]))
}

func classOf(kind token.Token, text string) string {
	switch {
	case kind == token.COMMENT:
		return "comment"
	case kind == token.STRING || kind == token.CHAR:
		return "string"
	case kind == token.INT || kind == token.FLOAT || kind == token.IMAG:
		return "number"
	case kind.IsKeyword():
		return "keyword"
	case kind == token.IDENT && doc.IsPredeclared(text):
		return "builtin"
	}
	return ""
}

func span(out *strings.Builder, class, text string) {
	out.WriteString(`<span class="` + class + `">` + html.EscapeString(text) + "</span>")
}
