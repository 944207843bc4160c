// Package course holds the tests of the lectures in notebooks/course.
package course

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/kernel"
)

const exercisesEach = 3

type lecture struct {
	name           string
	text, solution *notebook.Notebook
}

func lectures(t *testing.T) []lecture {
	t.Helper()
	folder := filepath.Join(testenv.Root(t), "notebooks", "course")
	paths, err := filepath.Glob(filepath.Join(folder, "[0-9][0-9]-*.ipynb"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no lectures in %s: %v", folder, err)
	}
	var all []lecture
	for _, path := range paths {
		name := filepath.Base(path)
		all = append(all, lecture{name, read(t, path), read(t, filepath.Join(folder, "solutions", name))})
	}
	return all
}

func read(t *testing.T, path string) *notebook.Notebook {
	t.Helper()
	book, err := notebook.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	return book
}

// code separates a notebook's exercises from the code of its other cells.
func code(t *testing.T, book *notebook.Notebook) (declarations string, exercises []string) {
	t.Helper()
	for _, cell := range book.Cells {
		switch source := string(cell.Source); {
		case cell.Tagged("exercise"):
			exercises = append(exercises, source)
		case cell.Type == notebook.Code:
			declarations += "\n\n" + strings.TrimSpace(source) + "\n\n"
		}
	}
	if len(exercises) != exercisesEach {
		t.Fatalf("%d cells are tagged exercise, not %d", len(exercises), exercisesEach)
	}
	return declarations, exercises
}

// frame is an exercise without the body of its answer: the signature, and the call of the check.
func frame(exercise string) (opening, closing string) {
	opening, _, _ = strings.Cut(exercise, "{\n")
	return opening, exercise[strings.LastIndex(exercise, "\n}")+1:]
}

func TestLectureAndSolutionUseTheSameChecks(t *testing.T) {
	for _, l := range lectures(t) {
		t.Run(l.name, func(t *testing.T) {
			taught, blanks := code(t, l.text)
			setUp, answers := code(t, l.solution)
			for paragraph := range strings.SplitSeq(strings.TrimSpace(setUp), "\n\n") {
				if !strings.HasPrefix(paragraph, "import ") && !strings.Contains(taught, "\n\n"+paragraph+"\n\n") {
					t.Errorf("the solution declares what the lecture does not:\n%s", paragraph)
				}
			}
			for i := range blanks {
				signature, call := frame(blanks[i])
				if s, c := frame(answers[i]); s != signature || c != call || !strings.HasPrefix(call, fmt.Sprintf("}\ncheck%d(", i+1)) {
					t.Errorf("exercise %d must differ from its solution only in the answer, and end with its check:\n%s\n\n%s", i+1, blanks[i], answers[i])
				}
			}
		})
	}
}

// Answers and blanks run on the solution's set-up, which the test above ties to
// the lecture's. That spares running the lectures themselves.
func TestLongChecksPassOnSolutionsAndFailOnBlanks(t *testing.T) {
	testenv.Long(t)
	t.Chdir(testenv.Root(t)) // so that cells import this checkout
	for _, l := range lectures(t) {
		t.Run(l.name, func(t *testing.T) {
			_, blanks := code(t, l.text)
			setUp, answers := code(t, l.solution)
			path, out := filepath.Join(t.TempDir(), l.name), t.TempDir()
			if err := notebook.New(append(append([]string{setUp}, answers...), blanks...)...).Write(path); err != nil {
				t.Fatal(err)
			}
			if err := kernel.Run(t.Context(), path, out, io.Discard); err != nil {
				t.Fatal(err)
			}
			cells := read(t, filepath.Join(out, l.name)).Cells[1:]
			said := func(i int) string { return (&notebook.Notebook{Cells: cells[i : i+1]}).Transcript() }
			for i := range exercisesEach {
				if verdict := said(i); !strings.HasPrefix(verdict, "Correct") {
					t.Errorf("solution %d: %s", i+1, verdict)
				}
				if verdict := said(exercisesEach + i); !strings.HasPrefix(verdict, "Not yet") || !strings.Contains(verdict, "Hint: ") {
					t.Errorf("blank %d: %s", i+1, verdict)
				}
			}
		})
	}
}
