package modfile

// hint says how to mend an unexpected token, where it looks like a habit from
// MATLAB, Python or paper. It is empty otherwise.
func (s *scanner) hint(wanted string) string {
	formulaEnded := wanted == `";"` || wanted == `")"`
	switch after := s.source[s.offset:]; {
	case s.is("*") && s.previous.text == "*":
		return "; write a power as a^b"
	case s.is(".") && after != "" && (after[0] == '*' || after[0] == '/' || after[0] == '^'):
		return "; write " + after[:1] + " without the dot"
	case wanted == `";"` && s.token.line > s.previous.line:
		return `; the line before may lack its ";"`
	case s.is("t") && s.previous.text == "(", s.is("[") && formulaEnded && s.previous.kind == word:
		return "; write dates as x(-1), x and x(+1)"
	case s.is("(") && formulaEnded:
		return `; a product needs its "*"`
	}
	return ""
}
