package dsge

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

var greek = strings.Fields(`alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi
	pi rho varrho sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega`)

// LaTeX typesets the equations, for show.Math. It uses the TeX names in the
// declarations where there are any; otherwise beta_c becomes β with a subscript.
func (m *Model) LaTeX() string {
	typeset := func(n *expr.Node) string { return expr.LaTeX(n, m.typeset) }
	var rows []string
	for _, local := range m.file.Definitions {
		rows = append(rows, `&& & `+m.typeset(local)+` \equiv `+typeset(local.A))
	}
	for i, e := range m.file.Equations {
		row := fmt.Sprintf(`&(%d)& & %s = %s`, i+1, typeset(e.Left), typeset(e.Right))
		if e.Bound != nil {
			sign := map[bool]string{false: `\geq`, true: `\leq`}[e.Bound.Upper]
			row += fmt.Sprintf(` \quad\perp\quad %s %s %s`, typeset(&expr.Node{Op: expr.Endo, Index: e.Bound.Variable}), sign, typeset(e.Bound.Limit))
		}
		if e.Name != "" {
			row += ` \qquad \text{\footnotesize[` + latexText.Replace(e.Name) + `]}`
		}
		rows = append(rows, row)
		for _, v := range e.Versions {
			if len(v.Bind) > 0 {
				rows = append(rows, fmt.Sprintf(`&& & %s = %s \qquad \text{\footnotesize[under %s]}`,
					typeset(v.Left), typeset(v.Right), latexText.Replace(strings.Join(v.Bind, " and "))))
			}
		}
	}
	return "\\begin{aligned}\n" + strings.Join(rows, ` \\[2pt]`+"\n") + "\n\\end{aligned}"
}

var latexText = strings.NewReplacer(`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`,
	"%", `\%`, "_", `\_`, "^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "\n", " ")

func (s *source) typeset(n *expr.Node) string {
	symbol := s.file.Symbols(n.Op)[n.Index]
	base, subscripts := "{"+symbol.TeX+"}", []string(nil)
	if !soundTeX(symbol.TeX) {
		for i, part := range strings.Split(symbol.Name, "_") {
			switch {
			case slices.Contains(greek, part):
				part = `\` + part
			case len(part) > 1 && unicode.IsLetter(rune(part[0])):
				part = `\mathit{` + part + `}`
			}
			if i == 0 {
				base = "{" + part + "}"
			} else {
				subscripts = append(subscripts, part)
			}
		}
	}
	switch {
	case n.Op == expr.SteadyEndo:
		base = `\overline` + base
	case symbolic.IsVariable(n) && n.Shift == 0:
		subscripts = append(subscripts, "t")
	case symbolic.IsVariable(n):
		subscripts = append(subscripts, fmt.Sprintf("t%+d", n.Shift))
	}
	if len(subscripts) == 0 {
		return base
	}
	return base + "_{" + strings.Join(subscripts, ",") + "}"
}

// soundTeX reports whether a TeX name can be set without spoiling its neighbours.
func soundTeX(name string) bool {
	depth := 0
	for _, r := range name {
		switch r {
		case '{':
			depth++
		case '}':
			depth--
		}
		if depth < 0 {
			return false
		}
	}
	return depth == 0 && strings.TrimSpace(name) != "" && !strings.ContainsAny(name, "%&#\n") && !strings.HasSuffix(name, `\`)
}
