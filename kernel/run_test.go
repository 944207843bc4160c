package kernel

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/run"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readText(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(content)
}

func readBook(t *testing.T, path ...string) *notebook.Notebook {
	t.Helper()
	book, err := notebook.Read(filepath.Join(path...))
	check(t, err)
	return book
}

// saved writes a notebook of code cells into a new folder, and gives cells an empty memo.
func saved(t *testing.T, cells ...string) string {
	t.Helper()
	t.Setenv("HEARTH_CACHE", t.TempDir())
	path := filepath.Join(t.TempDir(), "my notes é", "book.ipynb")
	check(t, notebook.New(cells...).Write(path))
	return path
}

// checkConformance holds an executed conformance notebook to its own text.
func checkConformance(t *testing.T, book *notebook.Notebook) {
	for i, cell := range book.Cells {
		if cell.Type != notebook.Code {
			continue
		}
		rule, want, _ := strings.Cut(string(book.Cells[i-1].Source), "```")
		printed, failed := "", false
		for _, output := range cell.Outputs {
			failed = failed || output.Type == notebook.Error
			if output.Name == "stdout" {
				printed += string(output.Text)
			}
		}
		if got, want := strings.TrimSpace(printed), strings.Trim(want, "`\n"); got != want || failed != cell.Tagged("raises-exception") {
			t.Errorf("%s\nprinted %q, want %q; failed: %v", strings.TrimSpace(rule), got, want, failed)
		}
	}
	tables := book.Tables()
	if len(tables) != 50 {
		t.Fatalf("%d of 50 tables arrived", len(tables))
	}
	for i, table := range tables {
		if want := fmt.Sprintf("i\n%d\n%d\n", i, i+1); table.CSV != want {
			t.Errorf("table %d is %q, want %q", i, table.CSV, want)
		}
	}
}

func TestLongRunnerFollowsTheRulesOfCells(t *testing.T) {
	testenv.Long(t)
	testenv.Program(t, "bash")
	out := t.TempDir()
	check(t, Run(t.Context(), "testdata/conformance.ipynb", out, io.Discard))
	checkConformance(t, readBook(t, out, "conformance.ipynb"))
}

func TestRunWritesPageNotebookAndTables(t *testing.T) {
	path, out := saved(t,
		`func table(name string, n int) { show.Table(frame.New(frame.Sequence("n", n, n)).Named(name)) }`,
		"%%\nfmt.Println(\"seed\", run.Seed(cell.Context()))\ntable(\"T1\", 1)\nfmt.Println(\"after\")",
		"%%\ntable(\"T1\", 2)\ntable(\"../up\", 3)",
		"%%\ncell.Check(errors.New(\"beta is too large\"))",
		"%%\nfmt.Println(\"never\")",
	), t.TempDir()
	var transcript strings.Builder
	err := Run(run.WithSeed(t.Context(), 42), path, out, &transcript)
	testenv.WantError(t, err, "book.ipynb: cell 4: beta is too large")
	if got := transcript.String(); !strings.HasPrefix(got, "seed 42\nn\n1\n\nafter\n") || strings.Contains(got, "never") {
		t.Errorf("the transcript is %q", got)
	}
	for name, want := range map[string]string{"T1": "n\n1\n", "T1-2": "n\n2\n", "_up": "n\n3\n"} {
		if got := readText(t, out, "book", name+".csv"); got != want {
			t.Errorf("%s.csv is %q, want %q", name, got, want)
		}
	}
	if !strings.Contains(readText(t, out, "book.html"), "beta is too large") || len(readBook(t, out, "book.ipynb").Tables()) != 3 {
		t.Error("what ran before the failure was not written")
	}
}

func TestErrorsNameTheCellAndTheFix(t *testing.T) {
	for source, want := range map[string][]string{
		"x := 1\n%%\nprintln(x)":     {"cell 2, line 1", "below the %%"},
		"%%\n\nfmt.Println(missing)": {"cell 2, line 3", "undefined: missing"},
		"%%\nvar x []int\nx[1] = 2":  {"cell 2, line 3", "index out of range"},
		"%wasm":                      {"cell 2, line 1 uses %wasm", "hearth lab"},
		"%%writefile a.txt\nhello":   {"%%writefile"},
	} {
		testenv.WantError(t, Run(t.Context(), saved(t, "%env FIRST cell", source), t.TempDir(), io.Discard), want...)
	}
}

func TestRunNeverReplacesItsInput(t *testing.T) {
	path := saved(t, "%%\nfmt.Println(1)")
	before := readText(t, path)
	testenv.WantError(t, Run(t.Context(), path, filepath.Dir(path), io.Discard), "would replace", "--out")
	testenv.WantError(t, Run(t.Context(), path, path, io.Discard), "cannot write", "--out")
	if readText(t, path) != before {
		t.Error("the notebook changed")
	}
}

func TestInterruptEndsACellThatIgnoresIt(t *testing.T) {
	path, out := saved(t, "%%\nsignal.Ignore(os.Interrupt)\nos.Create(\"running\")\ntime.Sleep(time.Hour)"), t.TempDir()
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), "running")); err == nil {
				interrupt()
			}
		}
	}()
	testenv.WantError(t, Run(ctx, path, out, io.Discard), "canceled")
	if left, _ := os.ReadDir(out); len(left) > 0 {
		t.Errorf("an interrupted run left %v", left)
	}
}

// Cells share executables, which must neither hide a change from the memo nor look like one.
func TestLongMemoAcrossCells(t *testing.T) {
	testenv.Long(t)
	const model = `
import "github.com/hearth-econ/hearth/pkg/run"
var scale = 1
func solve() int {
	n, _ := run.Memo(context.Background(), "n", 0, func(context.Context) (int, error) { fmt.Print("solving "); return %d * scale, nil })
	return n
}`
	const plain, scaled = "%%\nfmt.Println(solve())", "%%%%\nscale = %d\nfmt.Println(solve())"
	path := saved(t, fmt.Sprintf(model, 1), plain, fmt.Sprintf(scaled, 2), fmt.Sprintf(scaled, 3), plain, fmt.Sprintf(model, 10), plain)
	for _, want := range []string{"solving 1\nsolving 2\nsolving 3\n1\nsolving 10\n", "1\n2\n3\n1\n10\n"} {
		var got strings.Builder
		check(t, Run(t.Context(), path, t.TempDir(), &got))
		if got.String() != want {
			t.Errorf("the cells printed %q, want %q", got.String(), want)
		}
	}
}
