// Package macro expands the directives of Dynare's macro language.
package macro

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// The limits on an expansion.
const (
	MaxBytes   = 4 << 20 // of a file, and of the expanded text
	MaxItems   = 100_000 // in one array
	MaxSteps   = 2_000_000
	MaxNesting = 100
)

// Position is a line of a source file.
type Position struct {
	File string
	Line int
}

func (p Position) String() string {
	if p.File == "" {
		return fmt.Sprintf("line %d", p.Line)
	}
	return fmt.Sprintf("%s, line %d", p.File, p.Line)
}

// Expansion is the text that remains, with the origin of each of its lines.
type Expansion struct {
	Text    string
	Origins []Position
	Echoes  []string
}

// Read returns a file's text, taking it as Latin-1 unless it is valid UTF-8.
func Read(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return "", fmt.Errorf("%s is a folder, not a file", path)
	}
	replay.Read(path)
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	switch {
	case err != nil:
		return "", err
	case len(data) > MaxBytes:
		return "", fmt.Errorf("%s is larger than %d MB, which is the limit", path, MaxBytes>>20)
	case bytes.IndexByte(data, 0) >= 0:
		return "", fmt.Errorf("%s is not plain text; save it as UTF-8", path)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if utf8.Valid(data) {
		return string(data), nil
	}
	runes := make([]rune, len(data))
	for i, b := range data {
		runes[i] = rune(b)
	}
	return string(runes), nil
}

type expander struct {
	Expansion
	out          strings.Builder
	variables    map[string]value
	functions    map[string]function
	folders      []string
	included     map[string][]item
	at           Position
	steps, depth int
}

type failure struct{ error }

func (e *expander) fail(format string, args ...any) {
	panic(failure{fmt.Errorf("%v: %w", e.at, fmt.Errorf(format, args...))})
}

// spend counts work, so that no expansion runs for long.
func (e *expander) spend(steps int) {
	e.steps += steps
	if e.steps > MaxSteps {
		e.fail("the macros take more than %d steps, which is the limit", MaxSteps)
	}
}

func (e *expander) enter() (leave func()) {
	e.depth++
	if e.depth > MaxNesting {
		e.fail("the macros are nested more than %d deep, which is the limit", MaxNesting)
	}
	return func() { e.depth-- }
}

// Expand expands the text of the file at path, which is empty for text from no
// file. Each of defines is NAME=VALUE, or a NAME that is then true.
func Expand(path, text string, defines []string) (result Expansion, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.error
		default:
			panic(r)
		}
	}()
	if len(text) > MaxBytes {
		return result, fmt.Errorf("the text is larger than %d MB, which is the limit", MaxBytes>>20)
	}
	e := &expander{variables: map[string]value{}, functions: map[string]function{}, included: map[string][]item{}}
	name := ""
	if path != "" {
		name, e.folders = filepath.Base(path), []string{filepath.Dir(path)}
	}
	for _, define := range defines {
		e.at = Position{"-D " + define, 1}
		e.define(define)
	}
	e.run(e.parse(name, text))
	e.Text = e.out.String()
	return e.Expansion, nil
}

// An item is a line of text, or a directive with the lines that it governs.
type item struct {
	at              Position
	directive, text string
	body, otherwise []item
}

var (
	directiveLine = lazyregexp.New(`^\s*@#\s*([A-Za-z]*)(.*)$`)
	continued     = lazyregexp.New(`\\\\\s*(//.*)?$`)
	newlines      = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

func (e *expander) parse(name, text string) []item {
	lines := strings.Split(newlines.Replace(strings.TrimPrefix(text, "\ufeff")), "\n")
	var flat []item
	for i := 0; i < len(lines); i++ {
		it := item{at: Position{name, i + 1}, text: lines[i]}
		if strings.Contains(it.text, "@#") {
			match := directiveLine.FindStringSubmatch(it.text)
			if match != nil {
				parts := []string{match[2]}
				for continued.MatchString(lines[i]) && i+1 < len(lines) {
					parts[len(parts)-1] = continued.ReplaceAllString(parts[len(parts)-1], "")
					i++
					parts = append(parts, lines[i])
				}
				it.directive, it.text = "@#"+strings.ToLower(match[1]), strings.Join(parts, " ")
			}
		}
		flat = append(flat, it)
	}
	items, rest := e.nest(flat)
	if len(rest) > 0 {
		e.at = rest[0].at
		e.fail("%s has nothing to close", rest[0].directive)
	}
	return items
}

// nest groups lines up to the first directive that closes an outer one.
func (e *expander) nest(flat []item) (items, rest []item) {
	defer e.enter()()
	for len(flat) > 0 {
		it := flat[0]
		e.at = it.at
		switch it.directive {
		case "@#else", "@#elseif", "@#endif", "@#endfor":
			return items, flat
		case "@#for":
			it.body, flat = e.nest(flat[1:])
			e.closes(it, flat, "@#endfor")
		case "@#if", "@#ifdef", "@#ifndef":
			it, flat = e.condition(flat)
		}
		items, flat = append(items, it), flat[1:]
	}
	return items, nil
}

func (e *expander) condition(flat []item) (item, []item) {
	defer e.enter()()
	it := flat[0]
	it.body, flat = e.nest(flat[1:])
	if len(flat) > 0 && flat[0].directive == "@#elseif" {
		it.otherwise = make([]item, 1)
		it.otherwise[0], flat = e.condition(flat)
	} else if len(flat) > 0 && flat[0].directive == "@#else" {
		it.otherwise, flat = e.nest(flat[1:])
	}
	e.closes(it, flat, "@#endif")
	return it, flat
}

func (e *expander) closes(it item, rest []item, end string) {
	if len(rest) == 0 || rest[0].directive != end {
		e.at = it.at
		e.fail("%s has no %s", it.directive, end)
	}
}

func (e *expander) run(items []item) {
	defer e.enter()()
	for _, it := range items {
		e.at = it.at
		e.spend(1)
		switch it.directive {
		case "":
			e.write(it.text)
		case "@#define":
			e.define(it.text)
		case "@#if", "@#elseif", "@#ifdef", "@#ifndef":
			if e.holds(it) {
				e.run(it.body)
			} else {
				e.run(it.otherwise)
			}
		case "@#for":
			r := e.reader(it.text)
			loop := r.loop()
			r.end()
			loop(func(value) { e.run(it.body) })
		case "@#include":
			e.run(e.include(e.text(e.evaluate(it.text))))
		case "@#includepath":
			folder := e.text(e.evaluate(it.text))
			if len(e.folders) > 0 && len(e.folders) < MaxNesting {
				e.folders = append(e.folders, within(e.folders[0], folder))
			}
		case "@#echo":
			e.Echoes = append(e.Echoes, fmt.Sprintf("%v: %s", it.at, e.format(e.evaluate(it.text))))
		case "@#error":
			e.fail("%s", e.format(e.evaluate(it.text)))
		case "@#echomacrovars", "@#line":
		default:
			e.fail("unknown directive %.40s", it.directive)
		}
	}
}

func (e *expander) holds(it item) bool {
	if it.directive == "@#if" || it.directive == "@#elseif" {
		return e.truth(e.evaluate(it.text))
	}
	r := e.reader(it.text)
	name := r.name()
	r.end()
	return e.defined(name) == (it.directive == "@#ifdef")
}

func (e *expander) write(line string) {
	for more := true; more; {
		var before string
		before, line, more = strings.Cut(line, "@{")
		e.out.WriteString(before)
		if more {
			r := e.reader(line)
			formula := r.formula()
			if r.token != "}" {
				e.fail("@{ has no closing }")
			}
			e.out.WriteString(e.format(formula()))
			line = r.rest
		}
		if e.out.Len() > MaxBytes {
			e.fail("the macros expand to more than %d MB, which is the limit", MaxBytes>>20)
		}
	}
	e.out.WriteByte('\n')
	e.Origins = append(e.Origins, e.at)
}

func within(folder, name string) string {
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(folder, name)
}

func (e *expander) include(name string) []item {
	if len(e.folders) == 0 {
		e.fail("@#include needs a file to start from; use Load in place of Parse")
	}
	for _, folder := range e.folders {
		path := within(folder, name)
		if items, ok := e.included[path]; ok {
			return items
		}
		e.spend(100)
		info, err := os.Stat(path)
		if errors.Is(err, os.ErrNotExist) {
			continue
		}
		if err == nil && !info.Mode().IsRegular() {
			e.fail("@#include: %s is not an ordinary file", name)
		}
		text, err := Read(path)
		if err != nil {
			e.fail("@#include: %w", err)
		}
		e.spend(len(text) / 16)
		e.included[path] = e.parse(name, text)
		return e.included[path]
	}
	e.fail("@#include: there is no file %q in %s", name, strings.Join(e.folders, " or "))
	return nil
}
