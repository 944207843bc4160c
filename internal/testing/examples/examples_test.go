// Package examples holds the test of the Go examples in the manual. CONTRIBUTING.md has its conventions.
package examples

import (
	"fmt"
	"go/scanner"
	"go/token"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/kernel"
)

// example is one block of Go on a page.
type example struct {
	line   int
	source string
	runs   bool
	needs  []int // the earlier examples that do not run, and whose names it uses
}

func (e example) isProgram() bool { return program.MatchString(e.source) }

var (
	block    = regexp.MustCompile("(?m)(?:^ *<!-- *(given|compile only):([^\n]*?)-->\\s*)?^( *)```go\n((?s:.*?))^ *```")
	program  = regexp.MustCompile(`(?m)^package `)
	declared = regexp.MustCompile(`(?m)^(?:(?:var|const|type|func) (\w+(?:, \w+)*)|(\w+(?:, \w+)*) :=|func \((?:\w+ )?\*?(\w+)\))`)
)

func examplesIn(page string) (all []example) {
	unrun := map[string]int{} // the example that last declared each name, if it does not run
	for _, at := range block.FindAllStringSubmatchIndex(page, -1) {
		part := func(i int) string { return page[max(at[2*i], 0):max(at[2*i+1], 0)] }
		e := example{line: 1 + strings.Count(page[:at[8]], "\n"), source: strings.ReplaceAll("\n"+part(4), "\n"+part(3), "\n")[1:]}
		if part(1) == "given" {
			e.source = strings.ReplaceAll(strings.TrimSpace(part(2)), "; ", "\n") + "\n" + e.source
		}
		if !e.isProgram() {
			for _, name := range usedNames(e.source) {
				if earlier, found := unrun[name]; found {
					e.needs = append(append(e.needs, earlier), all[earlier].needs...)
				}
			}
		}
		e.needs = slices.Compact(slices.Sorted(slices.Values(e.needs)))
		e.runs = part(1) == "" && len(e.needs) == 0
		for _, name := range declaredNames(e) {
			delete(unrun, name)
			if !e.runs {
				unrun[name] = len(all)
			}
		}
		all = append(all, e)
	}
	return all
}

func declaredNames(e example) (names []string) {
	for _, found := range declared.FindAllStringSubmatch(e.source, -1) {
		if !e.isProgram() {
			names = append(names, strings.Split(found[1]+found[2]+found[3], ", ")...)
		}
	}
	return names
}

// usedNames leaves out fields, and the variables that the source makes for itself.
func usedNames(source string) (names []string) {
	own := map[string]bool{}
	for line := range strings.Lines(source) {
		left, right, declares := strings.Cut(line, ":=")
		if !declares {
			right = line
		}
		var tokens scanner.Scanner
		tokens.Init(token.NewFileSet().AddFile("", -1, len(right)), []byte(right), nil, 0)
		for previous := token.ILLEGAL; previous != token.EOF; {
			_, kind, text := tokens.Scan()
			if kind == token.IDENT && previous != token.PERIOD && !own[text] {
				names = append(names, text)
			}
			previous = kind
		}
		if declares {
			for name := range strings.SplitSeq(left, ",") {
				own[strings.TrimRight(strings.TrimPrefix(name, " "), " ")] = true
			}
		}
	}
	return names
}

func TestExamplesThatNeedSomethingDoNotRun(t *testing.T) {
	page := strings.ReplaceAll("'go\na := 1\n'\n<!-- given: var b, c int; var e int -->\n'go\nd := a + b\n'\n"+
		"'go\nf(d)\n'\n- item\n  'go\n  d := x.c\n  f(d)\n  '\n'go\nf(d)\n'\n'text\nf(b)\n'", "'", "```")
	got := ""
	for _, e := range examplesIn(page) {
		got += fmt.Sprintf("%d %v %v; ", e.line, e.runs, e.needs)
	}
	if want := "2 true []; 6 false []; 9 false [1]; 13 true []; 17 true []; "; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

// compiled is the failure of a cell that was built, and then stopped at its first statement.
const compiled = "this example compiles"

// check runs a page's examples as the cells of one notebook, and reports those that fail.
func check(t *testing.T, page string) (failures []string) {
	t.Helper()
	all, book, dir := examplesIn(page), notebook.New(), t.TempDir()
	var cells []example
	for i, e := range all {
		if e.isProgram() {
			if said, err := checkProgram(t, e); err != nil {
				failures = append(failures, fmt.Sprintf("%d: %v\n%s", e.line, err, said))
			}
			continue
		}
		source := e.source
		if !e.runs {
			source = fmt.Sprintf("show.Stop(errors.New(%q))\n", compiled)
			for _, needed := range append(e.needs, i) {
				source += all[needed].source
			}
		}
		cell := &notebook.Cell{Type: notebook.Code, ID: fmt.Sprint("line-", e.line), Source: notebook.Text(source), Metadata: map[string]any{"tags": []any{"raises-exception"}}}
		book.Cells, cells = append(book.Cells, cell), append(cells, e)
	}
	path, out := filepath.Join(dir, "page.ipynb"), filepath.Join(dir, "out")
	if err := book.Write(path); err != nil {
		t.Fatal(err)
	}
	if err := kernel.Run(t.Context(), path, out, io.Discard); err != nil {
		t.Fatal(err)
	}
	for i, cell := range testenv.Must(notebook.Read(filepath.Join(out, "page.ipynb"))).Cells {
		said, failed := "", false
		for _, output := range cell.Outputs {
			said, failed = said+string(output.Text)+output.Message+"\n", failed || output.Type == notebook.Error
		}
		if cells[i].runs && failed || !cells[i].runs && !strings.Contains(said, ": "+compiled) {
			failures = append(failures, fmt.Sprintf("%d: %s", cells[i].line, said))
		}
	}
	return failures
}

func checkProgram(t *testing.T, e example) ([]byte, error) {
	t.Helper()
	dir := t.TempDir()
	file, built := filepath.Join(dir, "example.go"), filepath.Join(dir, "example")
	if err := os.WriteFile(file, []byte(e.source), 0o644); err != nil {
		return nil, err
	}
	said, err := exec.CommandContext(t.Context(), "go", "build", "-o", built, file).CombinedOutput()
	if err != nil || !e.runs || !strings.Contains(e.source, "package main") {
		return said, err
	}
	run := exec.CommandContext(t.Context(), built)
	run.Dir = dir
	return run.CombinedOutput()
}

func TestLongTheManualsExamplesWork(t *testing.T) {
	testenv.Long(t)
	t.Chdir(testenv.Root(t)) // so that cells import this checkout
	t.Setenv("HEARTH_CACHE", t.TempDir())
	t.Run("a faulty page fails", func(t *testing.T) {
		page := "```go\nframe.New().Select(\"x\")\n```\n<!-- compile only: a test -->\n```go\nframe.Nothing()\n```\n<!-- compile only: a test -->\n```go\nframe.New().Select(\"x\")\n```"
		if failures := check(t, page); len(failures) != 2 {
			t.Errorf("want two failures, got %q", failures)
		}
	})
	err := fs.WalkDir(hearth.Source(), ".", func(name string, _ fs.DirEntry, err error) error {
		if page, _ := fs.ReadFile(hearth.Source(), name); filepath.Ext(name) == ".md" && strings.Contains(string(page), "```go") {
			t.Run(filepath.Base(name), func(t *testing.T) {
				for _, failure := range check(t, string(page)) {
					t.Errorf("%s:%s", name, failure)
				}
			})
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
