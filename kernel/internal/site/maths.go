package site

import (
	"fmt"
	"html"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// Two private-use characters stand around the number of a formula while Markdown
// is parsed, which would otherwise read its underscores and stars as emphasis.
const openMark, closeMark = "\ue000", "\ue001"

var (
	marked      = lazyregexp.New(openMark + `(\d+)` + closeMark)
	environment = lazyregexp.New(`^\\begin\{([a-zA-Z]+\*?)\}`)
	blankLine   = lazyregexp.New(`\n[ \t]*\n`)
)

// formulas are the maths lifted out of a text, as HTML.
type formulas []string

// liftMaths finds maths as JupyterLab does: between $ or $$, or in a LaTeX
// environment; not in code, and not after a backslash.
func liftMaths(source string) (string, formulas) {
	var (
		out    strings.Builder
		lifted formulas
	)
	rest := strings.NewReplacer(openMark, "", closeMark, "").Replace(source)
	for rest != "" {
		if strings.HasPrefix(rest, `\\$`) { // JupyterLab's way to write a dollar sign
			rest = rest[1:]
		}
		length, latex, class := nextPiece(rest)
		if class == "" {
			out.WriteString(rest[:length])
		} else {
			fmt.Fprint(&out, openMark, len(lifted), closeMark)
			lifted = append(lifted, `<span class="`+class+`">`+html.EscapeString(latex)+"</span>")
		}
		rest = rest[length:]
	}
	return out.String(), lifted
}

// nextPiece measures what the text starts with. A formula has a class.
func nextPiece(text string) (length int, latex, class string) {
	switch {
	case strings.HasPrefix(text, "$$"):
		if end := closing(text, 2, "$$"); end > 0 {
			return end + 2, text[2:end], "maths displayed"
		}
		return 2, "", ""
	case text[0] == '$':
		if end := closing(text, 1, "$"); end > 0 && !blankLine.MatchString(text[:end]) {
			return end + 1, text[1:end], "maths"
		}
	case text[0] == '`' || strings.HasPrefix(text, "~~~"):
		fence := len(text) - len(strings.TrimLeft(text, text[:1]))
		if end := strings.Index(text[fence:], text[:fence]); end >= 0 {
			return end + 2*fence, "", ""
		}
		return fence, "", ""
	case text[0] == '\\':
		if found := environment.FindStringSubmatch(text); found != nil {
			if body, _, closed := strings.Cut(text, `\end{`+found[1]+`}`); closed {
				length = len(body) + len(`\end{}`) + len(found[1])
				return length, text[:length], "maths displayed"
			}
		}
		return min(2, len(text)), "", ""
	}
	return 1, "", ""
}

func closing(text string, from int, delimiter string) int {
	for i := from; i < len(text); i++ {
		if text[i] == '\\' {
			i++
		} else if strings.HasPrefix(text[i:], delimiter) {
			return i
		}
	}
	return -1
}

func (f formulas) restore(page string) string {
	return marked.ReplaceAllStringFunc(page, func(mark string) string {
		if n, err := strconv.Atoi(marked.FindStringSubmatch(mark)[1]); err == nil && n < len(f) {
			return f[n]
		}
		return ""
	})
}
