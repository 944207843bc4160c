package modfile

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

type kind int

const (
	endOfText kind = iota
	word
	number
	quoted
	tex
	mark
)

type token struct {
	kind       kind
	text       string
	from, line int
}

// A scanner reads one token ahead. It never fails on what it reads ahead,
// because that may be the start of a line of MATLAB.
type scanner struct {
	source       string
	origins      []Position
	offset, line int
	token        token
	previous     token
	// continued says that three dots carry a line on, as in MATLAB.
	continued bool
}

// A failure unwinds the parser; [catch] turns it into an error.
type failure struct{ error }

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}

func (s *scanner) at() Position {
	if len(s.origins) == 0 {
		return Position{Line: s.token.line + 1}
	}
	return s.origins[min(s.token.line, len(s.origins)-1)]
}

func (s *scanner) fail(format string, args ...any) { failAt(s.at(), format, args...) }

func failAt(at Position, format string, args ...any) {
	panic(failure{fmt.Errorf("%v: %w", at, fmt.Errorf(format, args...))})
}

func refuse(at Position, name, advice string) {
	panic(failure{&UnsupportedError{at, name, advice}})
}

func (s *scanner) skip(bytes int) {
	s.line += strings.Count(s.source[s.offset:s.offset+bytes], "\n")
	s.offset += bytes
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

func (s *scanner) skipBlanks() {
	for s.offset < len(s.source) {
		switch rest := s.source[s.offset:]; {
		case rest[0] <= ' ':
			s.skip(1)
		case strings.HasPrefix(rest, "\u00a0"):
			s.skip(2)
		case rest[0] == '%' || strings.HasPrefix(rest, "//") || s.continued && strings.HasPrefix(rest, "..."):
			s.skip(len(firstLine(rest)))
		case strings.HasPrefix(rest, "/*"):
			end := strings.Index(rest[2:], "*/")
			if end < 0 {
				s.token.line = s.line
				s.fail("this comment has no closing */")
			}
			s.skip(end + 4)
		default:
			return
		}
	}
}

var numeral = lazyregexp.New(`^(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?`)

func isLetter(c byte) bool { return c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }

// next moves on, and returns the text of the token that it leaves.
func (s *scanner) next() string {
	left := s.token.text
	s.previous = s.token
	s.skipBlanks()
	rest := s.source[s.offset:]
	s.token = token{from: s.offset, line: s.line}
	if rest == "" {
		return left
	}
	_, length := utf8.DecodeRuneInString(rest)
	s.token.kind = mark
	switch c := rest[0]; {
	case isLetter(c):
		for length < len(rest) && (isLetter(rest[length]) || isDigit(rest[length])) {
			length++
		}
		s.token.kind = word
	case isDigit(c) || c == '.' && len(rest) > 1 && isDigit(rest[1]):
		s.token.kind, length = number, len(numeral.FindString(rest[:min(len(rest), 400)]))
	case c == '\'' || c == '"' || c == '$':
		end := strings.IndexByte(rest[1:], c)
		if end >= 0 {
			s.token.kind, s.token.text = quoted, rest[1:end+1]
			if c == '$' {
				s.token.kind = tex
			}
			s.skip(end + 2)
			return left
		}
	case strings.IndexByte("<>=!~", c) >= 0 && strings.HasPrefix(rest[1:], "="):
		length = 2
	}
	s.token.text = rest[:length]
	s.skip(length)
	return left
}

// is compares the token with a mark, or with a keyword in any case.
func (s *scanner) is(text string) bool {
	return (s.token.kind == word || s.token.kind == mark) && strings.EqualFold(s.token.text, text)
}

func (s *scanner) accept(text string) bool {
	found := s.is(text)
	if found {
		s.next()
	}
	return found
}

func (s *scanner) expected(what string) {
	if s.token.kind == endOfText {
		s.fail("expected %s, but the text ends", what)
	}
	s.fail("expected %s, but found %.40q%s", what, s.token.text, s.hint(what))
}

func (s *scanner) expect(text string) {
	if !s.accept(text) {
		s.expected(strconv.Quote(text))
	}
}

func (s *scanner) take(k kind, what string) string {
	if s.token.kind != k {
		s.expected(what)
	}
	return s.next()
}

func (s *scanner) number() float64 {
	if s.token.kind != number {
		s.expected("a number")
	}
	value, err := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(s.token.text), 64)
	if err != nil {
		s.fail("the number %.40s is too large", s.token.text)
	}
	s.next()
	return value
}

// integer reads a whole number, with or without a sign.
func (s *scanner) integer(what string, low, high int) int {
	at, sign := s.at(), 1.0
	if s.accept("-") {
		sign = -1
	} else {
		s.accept("+")
	}
	if s.token.kind != number {
		s.expected(what + " (a whole number)")
	}
	value := sign * s.number()
	if value < float64(low) || value > float64(high) || value != float64(int(value)) {
		failAt(at, "%s is %g; it must be a whole number from %d to %d", what, value, low, high)
	}
	return int(value)
}

// peek returns the token after this one.
func (s *scanner) peek() token {
	ahead := *s
	ahead.next()
	return ahead.token
}
