package modfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/equations/macro"
	"github.com/hearth-econ/hearth/internal/equations/matfile"
)

// The limits on the scripts that a file calls.
const (
	maxScripts     = 1000
	maxScriptDepth = 10
)

// neighbours finds the scripts, functions and saved numbers beside a file.
type neighbours struct {
	folders []string
	// moved says that MATLAB has left the file's folder.
	moved                         bool
	scripts, scriptDepth, scanned int
	loadedBytes                   int64
	code                          map[string]string // of each name that was looked up; empty if it has no file
	// unread is a file that load or a script's name asks for, and that gave nothing.
	unread *UnsupportedError
}

// find returns the path of a file in the first folder that has it.
func (n *neighbours) find(name string) (string, bool) {
	if n.moved && !filepath.IsAbs(name) {
		return "", false
	}
	for _, folder := range n.folders {
		path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path, true
		}
	}
	return "", false
}

// words matches a call with plain words for arguments: load a.mat x, or load('a.mat', 'x').
var words = lazyregexp.New(`^\w+(?:[ \t]*\(((?:\s*'[^'\n]*'\s*,?)+)\)|[ \t]+([^;,%\n=(]+))[ \t]*(?:[;,\n%]|//|$)`)
var oneWord = lazyregexp.New(`'([^']*)'|[^\s,']+`)

// arguments returns the words of the call at the token, and its length.
func (p *parser) arguments() (list []string, length int) {
	match := words.FindStringSubmatch(firstLine(p.source[p.token.from:]))
	if match == nil {
		return nil, 0
	}
	text, _, _ := strings.Cut(match[2], " //")
	for _, w := range oneWord.FindAllStringSubmatch(match[1]+text, -1) {
		list = append(list, cmp.Or(w[1], w[0]))
	}
	if match[1] == "" {
		return list, strings.LastIndex(match[0], match[2]) + len(text)
	}
	return list, strings.LastIndex(match[0], ")") + 1
}

// notePath follows addpath and cd, which decide where later files are found.
func (p *parser) notePath() {
	folders, _ := p.arguments()
	if p.token.text == "cd" {
		p.moved = true
		return
	}
	for _, folder := range folders {
		if !filepath.IsAbs(folder) && len(p.folders) < 100 {
			p.folders = append(p.folders, filepath.Join(p.folders[0], folder))
			clear(p.code)
		}
	}
}

// load reads "load file", with or without the names that are wanted from it.
func (p *parser) load() bool {
	at := p.at()
	arguments, length := p.arguments()
	arguments = slices.DeleteFunc(arguments, func(a string) bool { return a == "-mat" || a == "-ascii" })
	if len(arguments) == 0 || strings.ContainsAny(strings.Join(arguments[1:], ""), "*-") {
		return false
	}
	arrays, _, err := p.readNumbers(arguments[0])
	if err != nil {
		p.giveUp(at, "load "+arguments[0], err.Error())
		return false
	}
	maps.DeleteFunc(arrays, func(name string, _ matfile.Array) bool {
		return len(arguments) > 1 && !slices.Contains(arguments[1:], strings.SplitN(name, ".", 2)[0])
	})
	p.define(at, "", arrays)
	p.offset, p.line = p.token.from+length, p.token.line
	p.next()
	return true
}

// giveUp notes a file that could have set any name.
func (p *parser) giveUp(at Position, what, reason string) {
	p.unread = cmp.Or(p.unread, &UnsupportedError{at, what, reason})
	p.hazard = cmp.Or(p.hazard, p.unread)
}

// loadInto reads the rest of "name = load('file')".
func (p *parser) loadInto(name string) {
	at := p.at()
	p.expect("(")
	arrays, text, err := p.readNumbers(p.take(quoted, "a file's name"))
	p.expect(")")
	p.finish()
	if err != nil {
		p.fail("%w", err)
	}
	p.forget(name)
	if text != "" {
		p.define(at, "", map[string]matfile.Array{name: arrays[text]})
		return
	}
	p.structs[name] = true
	p.define(at, name+".", arrays)
}

func (p *parser) define(at Position, prefix string, arrays map[string]matfile.Array) {
	for _, own := range slices.Sorted(maps.Keys(arrays)) {
		name, a := prefix+own, arrays[own]
		if dynareState.MatchString(name) {
			p.endanger(at, "loading "+name, "")
		}
		p.forget(name)
		dot := strings.LastIndex(name, ".")
		if dot > 0 {
			p.structs[name[:dot]] = true
		}
		if a.Numbers == nil {
			p.unknowable[name] = at
		} else {
			p.lists[name] = list{rows: a.Rows, cols: a.Cols, numbers: a.Numbers}
		}
	}
}

var notInNames = lazyregexp.New(`\W`)

// readNumbers reads a .mat file, or a table of numbers as text, whose name it also returns.
func (p *parser) readNumbers(name string) (arrays map[string]matfile.Array, text string, err error) {
	extension := filepath.Ext(name)
	path, found := p.find(name + ".mat")
	if !found {
		path, found = p.find(name)
	}
	info, err := os.Stat(path)
	if !found || err != nil {
		return nil, "", errors.New("there is no such file beside the model")
	}
	p.loadedBytes += max(info.Size(), 1<<20)
	if p.loadedBytes > 2*matfile.MaxBytes {
		return nil, "", errors.New("the model loads more than 128 MB or 128 files, which are the limits")
	}
	if strings.EqualFold(filepath.Ext(path), ".mat") {
		arrays, err = matfile.Read(path)
		return arrays, "", err
	}
	contents, err := macro.Read(path)
	if err != nil {
		return nil, "", err
	}
	table, err := numbersInText(contents)
	text = notInNames.ReplaceAllString(strings.TrimSuffix(filepath.Base(name), extension), "_")
	return map[string]matfile.Array{text: table}, text, err
}

func numbersInText(text string) (matfile.Array, error) {
	var rows [][]float64
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
		line, _, _ = strings.Cut(line, "%")
		var row []float64
		for _, field := range strings.FieldsFunc(line, func(c rune) bool { return c <= ' ' || c == ',' || c == ';' }) {
			value, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return matfile.Array{}, fmt.Errorf("its line %d has %.20q, which is not a number", i+1, field)
			}
			row = append(row, value)
		}
		if len(rows) > 0 && row != nil && len(row) != len(rows[0]) {
			return matfile.Array{}, fmt.Errorf("its line %d has %d numbers, and the first %d", i+1, len(row), len(rows[0]))
		}
		if row != nil {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return matfile.Array{}, errors.New("it holds no numbers")
	}
	table := matfile.Array{Rows: len(rows), Cols: len(rows[0])}
	for j := range table.Cols {
		for _, row := range rows {
			table.Numbers = append(table.Numbers, row[j])
		}
	}
	return table, nil
}

var (
	blockComment  = lazyregexp.New(`(?ms)^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}[ \t]*$`)
	opensFunction = lazyregexp.New(`^(\s|%.*)*function\b`)
	// A function reaches the model only by these.
	reachesModel = lazyregexp.New(`(?m)^[^%\n]*\b(set_param_value|assignin|evalin)\b`)
	global       = lazyregexp.New(`(?m)^\s*global\b.*\b(M_|oo_|options_)`)
	setsGlobal   = lazyregexp.New(`(?m)^\s*(M_\.(params|Sigma_e|H)|oo_\.(steady_state|exo_\w+|endo_simul))\b[^=\n]*=[^=]`)
	bareCall     = lazyregexp.New(`(?:^|[;,]|\belse\s)\s*([A-Za-z]\w*)\s*(?:[;,]|$)`)
)

// plainWords are MATLAB's own, stand alone as statements, and change no result.
const plainWords = `clc clf cla clear clearvars close figure hold grid box legend colorbar axes drawnow shg tic toc pause beep
	format warning more diary who whos pwd cd dir ls date clock skipline send_endogenous_variables_to_workspace send_irfs_to_workspace keyboard save print orient zoom profile
	else end endif endfor endwhile endfunction try catch otherwise break continue return true false all on off`

// codeOf returns the text of name.m, or nothing if there is no such file.
func (p *parser) codeOf(name string) string {
	code, seen := p.code[name]
	if seen {
		return code
	}
	path, found := p.find(name + ".m")
	if found {
		code = readCode(path)
	}
	p.code[name] = code
	return code
}

// readCode gives a file's lines, with those in block comments left empty. A file
// that cannot be read gives code that could do anything.
func readCode(path string) string {
	text, err := macro.Read(path)
	if err != nil {
		return "evalin\n"
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text) + "\n"
	return blockComment.ReplaceAllStringFunc(text, func(comment string) string { return strings.Repeat("\n", strings.Count(comment, "\n")) })
}

func (p *parser) isVariable(name string) bool {
	_, isList := p.lists[name]
	_, computed := p.unknowable[name]
	return isList || computed || p.structs[name] || p.file.names[name] != nil || dynareState.MatchString(name)
}

// script reads the lines of a script in place of its name.
func (p *parser) script() bool {
	name, after := p.token.text, p.peek()
	alone := after.text == ";" || after.kind == endOfText || after.line > p.token.line
	if !alone || p.isVariable(name) || p.codeOf(name) == "" || opensFunction.MatchString(p.codeOf(name)) {
		return false
	}
	p.readScript(name+".m", p.codeOf(name))
	p.next()
	return true
}

func (p *parser) readScript(name, code string) {
	p.scripts++
	p.scanned += 20 * len(code)
	if p.scripts > maxScripts || p.scriptDepth >= maxScriptDepth || p.scanned > 100*macro.MaxBytes {
		p.fail("scripts are called more than %d times or %d deep, or hold more than 20 MB, which are the limits", maxScripts, maxScriptDepth)
	}
	origins := make([]Position, strings.Count(code, "\n")+1)
	for i := range origins {
		origins[i] = Position{File: name, Line: i + 1}
	}
	caller, open := p.scanner, len(p.open)
	p.scanner = scanner{source: code, origins: origins}
	p.scriptDepth++
	for p.next(); p.token.kind != endOfText; {
		p.nativeStatement()
	}
	p.scriptDepth--
	p.scanner, p.open = caller, p.open[:min(open, len(p.open))]
}

// inspectCalls looks for scripts and functions through which a skipped line could change the model.
func (p *parser) inspectCalls(at Position, code string) {
	if p.hazard != nil {
		return
	}
	bare := strings.ReplaceAll(strings.ReplaceAll(withoutBrackets(strings.ReplaceAll(code, ")", ")#")), ";", ";;"), "\n", "")
	for _, match := range bareCall.FindAllStringSubmatch(bare, -1) {
		name := match[1]
		if strings.Contains(bare, "[") || p.isVariable(name) || listed(plainWords, name) || opensFunction.MatchString(p.codeOf(name)) {
			continue
		}
		reason := "it could set anything, and there is no " + name + ".m beside the model to read"
		if p.codeOf(name) != "" {
			reason = "put its name on a line of its own, outside any loop"
		}
		p.giveUp(at, "the MATLAB script "+name, reason)
	}
	called := p.callThatReaches(code, map[string]bool{})
	if called != "" {
		p.endanger(at, "the MATLAB function "+called+", which sets the model's numbers,", "")
	}
}

// callThatReaches names a function that some code calls, however indirectly, and that changes the model.
func (p *parser) callThatReaches(code string, seen map[string]bool) string {
	for _, name := range identifier.FindAllString(code, -1) {
		if seen[name] || p.isVariable(name) {
			continue
		}
		seen[name] = true
		called := p.codeOf(name)
		if reachesModel.MatchString(called) || global.MatchString(called) && setsGlobal.MatchString(called) ||
			p.callThatReaches(lineComment.ReplaceAllString(called, ""), seen) != "" {
			return name
		}
	}
	return ""
}

// Series reads a .m file that assigns plain vectors, and returns those of them that are wanted.
func Series(path string, wanted []string) (series map[string][]float64, err error) {
	if _, err := macro.Read(path); err != nil {
		return nil, err
	}
	defer catch(&err)
	p := newParser(filepath.Dir(path))
	p.readScript(filepath.Base(path), readCode(path))
	if p.hazard != nil {
		return nil, p.hazard
	}
	series = map[string][]float64{}
	for _, name := range wanted {
		at, computed := p.unknowable[name]
		if computed {
			refuse(at, "the MATLAB code that computes "+name, "write it as a list of numbers, or save the data as CSV")
		}
		if l, ok := p.lists[name]; ok && min(l.rows, l.cols) == 1 {
			series[name] = l.numbers
		}
	}
	return series, nil
}
