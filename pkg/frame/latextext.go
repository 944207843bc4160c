package frame

import (
	"fmt"
	"strings"
)

// latexMaths are the characters that pdflatex sets only in maths.
var latexMaths = map[rune]string{
	'α': `\alpha`, 'β': `\beta`, 'γ': `\gamma`, 'δ': `\delta`, 'ε': `\varepsilon`, 'ζ': `\zeta`, 'η': `\eta`,
	'θ': `\theta`, 'ι': `\iota`, 'κ': `\kappa`, 'λ': `\lambda`, 'μ': `\mu`, 'ν': `\nu`, 'ξ': `\xi`,
	'π': `\pi`, 'ρ': `\rho`, 'σ': `\sigma`, 'τ': `\tau`, 'υ': `\upsilon`, 'φ': `\varphi`, 'χ': `\chi`,
	'ψ': `\psi`, 'ω': `\omega`, 'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`,
	'Π': `\Pi`, 'Σ': `\Sigma`, 'Υ': `\Upsilon`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`, 'ϵ': `\epsilon`,
	'ϕ': `\phi`, 'ϑ': `\vartheta`, 'ς': `\varsigma`, '≤': `\leq`, '≥': `\geq`, '≠': `\neq`, '≈': `\approx`,
	'∞': `\infty`, '∈': `\in`, '∂': `\partial`, '∑': `\sum`, '′': `\prime`, '∗': `\ast`, '−': `-`,
	'<': `<`, '>': `>`, '|': `|`,
}

var latexCommands = map[rune]string{
	'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '"': `\texttt{"}`, '`': `\textasciigrave{}`,
	'&': `\&`, '%': `\%`, '$': `\$`, '#': `\#`, '_': `\_`, '{': `\{`, '}': `\}`,
}

// pdflatex knows the Latin letters up to U+017E, but for latexLacks, and
// latexSigns. Those in latexNeedsT1 fail in its default font encoding.
const (
	latexSigns   = "–—‘’“”†‡•…‰€→←ȘșȚț"
	latexLacks   = "ĦħĸĿŀŉŦŧ"
	latexNeedsT1 = "ĄąĘęĮįŲųÐðÞþĐđŊŋ«»‚„‹›"
)

// latexText escapes text so that it prints as typed. A character that pdflatex
// cannot set shows as its code, which is better than a paper that does not compile.
func latexText(text string) string {
	var out strings.Builder
	previous := ' '
	for _, r := range oneLine(text) {
		switch {
		case latexCommands[r] != "":
			out.WriteString(latexCommands[r])
		case latexMaths[r] != "":
			fmt.Fprintf(&out, `\ensuremath{%s}`, latexMaths[r])
		case r == previous && strings.ContainsRune("-',", r): // no ligature
			fmt.Fprintf(&out, "{}%c", r)
		case r == '²' || r == '³': // as signs, they would come from a bitmap font
			fmt.Fprintf(&out, `\textsuperscript{%d}`, 2+r-'²')
		case '₀' <= r && r <= '₉':
			fmt.Fprintf(&out, `\textsubscript{%d}`, r-'₀')
		case strings.ContainsRune(latexNeedsT1, r):
			fmt.Fprintf(&out, `{\fontencoding{T1}\selectfont %c}`, r)
		case r <= 0x17E && !strings.ContainsRune(latexLacks, r), strings.ContainsRune(latexSigns, r):
			out.WriteRune(r)
		default:
			fmt.Fprintf(&out, "{[U+%04X]}", r)
		}
		previous = r
	}
	return out.String()
}
