package short

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// Parts is a short cell taken apart. In each part the others are blanked out, so
// that every line keeps its number.
type Parts struct {
	Commands     string          // the lines for the kernel, if any
	Declarations source.Fragment // functions, types, constants and imports

	cell       int
	statements string
	imports    int // the first lines of Declarations, one for each import
}

var (
	packageClause = lazyregexp.New(`^package\s+\w+\s*(//.*)?$`)
	ownProgram    = lazyregexp.New(`^%\s*(%|(main|exec|test|wasm)\b)`)
)

// Split returns nil unless the cell is short: it has a statement at the top level,
// and neither %% nor func main. A line such as !ok is Go if ok is a variable, and
// otherwise a command for the shell.
func Split(cell int, text string, isVariable func(name string) bool) *Parts {
	code, commands, isOrdinary := separateCommands(strings.Split(text, "\n"), isVariable)
	if isOrdinary {
		return nil
	}
	imports, declarations, statements, isShort := separateDeclarations(code)
	if !isShort {
		return nil
	}
	parts := &Parts{Commands: strings.TrimRight(commands, "\n"), cell: cell, statements: statements, imports: len(imports)}
	for _, words := range imports { // Go wants them first
		var text string
		for _, w := range words {
			text += cmp.Or(strings.Trim(w.text, "\n"), w.kind.String()) + " "
		}
		at := source.Place{Cell: cell, Line: strings.Count(code[:words[0].offset], "\n") + 1}
		parts.Declarations = append(parts.Declarations, source.Line{Text: text, Place: at})
	}
	for i, line := range strings.Split(declarations, "\n") {
		parts.Declarations = append(parts.Declarations, source.Line{Text: line, Place: source.Place{Cell: cell, Line: i + 1}})
	}
	return parts
}

func separateCommands(lines []string, isVariable func(string) bool) (code, commands string, isOrdinary bool) {
	var (
		goLines, commandLines = make([]string, len(lines)), make([]string, len(lines))
		soFar                 lexer
		continued             bool
	)
	for i, line := range lines {
		special := strings.TrimPrefix(line, source.CommentPrefix)
		switch {
		case continued:
		case soFar.closer != "":
			special = ""
		case packageClause.MatchString(line):
			continue
		case ownProgram.MatchString(special):
			return "", "", true
		case len(special) < 2 || special[0] != '%' && special[0] != '!':
			special = ""
		case line[0] == '!' && isNegation(line, strings.Join(goLines[:i], "\n"), isVariable):
			special = ""
		}
		continued = strings.HasSuffix(special, `\`)
		if special != "" {
			commandLines[i] = line
		} else {
			goLines[i] = line
			soFar.read(line)
		}
	}
	return strings.Join(goLines, "\n"), strings.Join(commandLines, "\n"), false
}

// lexer follows the raw strings and comments that span lines.
type lexer struct{ closer string }

func (l *lexer) read(line string) {
	for line != "" {
		if l.closer != "" {
			var closed bool
			_, line, closed = strings.Cut(line, l.closer)
			if closed {
				l.closer = ""
			}
			continue
		}
		found := lexeme.FindStringIndex(line)
		if found == nil {
			return
		}
		l.closer = map[string]string{"`": "`", "/*": "*/"}[line[found[0]:found[1]]]
		line = line[found[1]:]
	}
}

var lexeme = lazyregexp.New(`"(\\.|[^"\\])*"|'(\\.|[^'\\])*'|//.*|/\*|` + "`")

// isNegation reports whether a line that starts with ! is Go, given the Go above it.
func isNegation(line, above string, isVariable func(string) bool) bool {
	before := tokensOf(above)
	expression, err := parser.ParseExpr(strings.TrimRight(line, " \t\r,;&|"))
	if n := len(before); n > 0 && (before[n-1].kind != token.SEMICOLON || before[n-1].depth > 0) {
		return err == nil || before[n-1].kind.IsOperator() && before[n-1].kind.Precedence() > 0
	}
	if err != nil {
		return false
	}
	for node := range ast.Preorder(expression) {
		switch n := node.(type) {
		case *ast.CallExpr: // no shell would take it
			return true
		case *ast.Ident:
			return isVariable(n.Name) || n.Name == "true" || n.Name == "false" || declaresVariable(before, n.Name)
		}
	}
	return false
}

// declaresVariable looks for the name on the left of a top-level :=, or after var.
func declaresVariable(tokens []word, name string) bool {
	for i, t := range tokens {
		if t.text != name || t.depth > 0 {
			continue
		}
		after := i + 1
		for after+1 < len(tokens) && tokens[after].kind == token.COMMA {
			after += 2
		}
		if after < len(tokens) && tokens[after].kind == token.DEFINE || i > 0 && tokens[i-1].kind == token.VAR {
			return true
		}
	}
	return false
}

// word is a token, with the number of brackets around it.
type word struct {
	kind          token.Token
	text          string
	offset, depth int
}

func (w word) end(code string) int {
	if strings.HasPrefix(w.text, "`") { // its text has lost any carriage returns
		return min(w.offset+2+strings.IndexByte(code[w.offset+1:]+"`", '`'), len(code))
	}
	return min(w.offset+len(cmp.Or(w.text, w.kind.String())), len(code))
}

func tokensOf(code string) (words []word) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(code))
	s.Init(file, []byte(code), nil, 0)
	for depth := 0; ; {
		at, kind, text := s.Scan()
		switch kind {
		case token.EOF:
			return words
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth = max(depth-1, 0)
		}
		words = append(words, word{kind, text, file.Offset(at), depth})
		if kind == token.LPAREN || kind == token.LBRACK || kind == token.LBRACE {
			depth++
		}
	}
}

// separateDeclarations takes a var for a statement, if the cell has any other.
func separateDeclarations(code string) (imports [][]word, declarations, statements string, isShort bool) {
	declared, stated := []byte(blank(code)), []byte(code)
	for words := tokensOf(code); len(words) > 0; {
		length := slices.IndexFunc(words, func(w word) bool { return w.kind == token.SEMICOLON && w.depth == 0 }) + 1
		if length == 0 {
			length = len(words)
		}
		from, to := words[0].offset, words[length-1].end(code)
		if length > 1 && words[length-1].text == "\n" { // such a semicolon may lie inside a comment
			to = words[length-2].end(code)
		}
		switch first := words[0].kind; {
		case first == token.FUNC && length > 1 && words[1].text == "main":
			return nil, "", "", false
		case first == token.IMPORT:
			imports = append(imports, words[:length])
			copy(stated[from:], blank(code[from:to]))
		case first == token.TYPE, first == token.CONST, first == token.FUNC && declaresFunction(words[:length]):
			copy(declared[from:], code[from:to])
			copy(stated[from:], blank(code[from:to]))
		case first != token.VAR && first != token.SEMICOLON:
			isShort = true
		}
		words = words[length:]
	}
	return imports, string(declared), string(stated), isShort
}

// declaresFunction tells func f() and func (r T) m() from func() T {...}().
func declaresFunction(words []word) bool {
	if len(words) > 1 && words[1].kind == token.IDENT {
		return true
	}
	closing := slices.IndexFunc(words, func(w word) bool { return w.kind == token.RPAREN && w.depth == 0 })
	return closing > 0 && closing+2 < len(words) && words[closing+1].kind == token.IDENT && words[closing+2].kind == token.LPAREN
}

// blank has a space for each byte of the text, but for its line breaks.
func blank(text string) string {
	blanked := []byte(text)
	for i, b := range blanked {
		if b != '\n' {
			blanked[i] = ' '
		}
	}
	return string(blanked)
}

// guarded is the declarations as gonb must get them. It takes any line that starts
// with % or ! for a command, even in a raw string, and drops one that starts with "package".
func (p *Parts) guarded() string {
	var (
		text  strings.Builder
		soFar lexer
	)
	for _, line := range p.Declarations[:p.imports] { // on line 1, so that the rest keep their numbers
		text.WriteString(line.Text)
	}
	for _, line := range p.Declarations[p.imports:] {
		for _, start := range []string{"%", "!", "package", source.CommentPrefix} {
			if strings.HasPrefix(line.Text, start) && soFar.closer == "`" {
				text.WriteString("`+`")
			} else if strings.HasPrefix(line.Text, start) {
				text.WriteString(" ")
			}
		}
		text.WriteString(line.Text + "\n")
		soFar.read(line.Text)
	}
	return text.String()
}
