// Package layers holds the tests of the module's shape.
package layers

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

const module = "github.com/hearth-econ/hearth/"

// stack lists pkg's floors from the top. A package may import only lower floors.
var stack = [][]string{
	{"papers", "economy"},
	{"paper"},
	{"score"},
	{"equilibrium"},
	{"dsge", "lifecycle", "olg"},
	{"estimate", "bayes"},
	{"optimize"},
	{"cell", "files"},
	{"run"},
	{"show"},
	{"chart"},
	{"param"},
	{"frame"},
	{"numeric"},
}

// floor is the height from the top of the package's part of pkg, and that part's name.
func floor(importPath string) (int, string) {
	parts := strings.Split(strings.TrimPrefix(importPath, module+"pkg/"), "/")
	depth := slices.IndexFunc(stack, func(names []string) bool { return slices.Contains(names, parts[0]) })
	if parts[0] == "papers" && len(parts) > 1 {
		return depth, parts[1]
	}
	return depth, parts[0]
}

// dependencies maps each package under pkg to all that it imports, directly or not.
func dependencies(t *testing.T) map[string][]string {
	t.Helper()
	list := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./pkg/...")
	list.Dir = testenv.Root(t)
	listing, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]string{}
	for line := range strings.Lines(string(listing)) {
		fields := strings.Fields(line)
		all[fields[0]] = fields[1:]
	}
	if len(all[module+"pkg/show"]) == 0 {
		t.Fatalf("go list found no imports:\n%s", listing)
	}
	return all
}

func TestImportsPointDown(t *testing.T) {
	for importer, imports := range dependencies(t) {
		from, part := floor(importer)
		if from < 0 {
			t.Errorf("%s is on no floor of the stack", importer)
		}
		for _, imported := range imports {
			switch to, other := floor(imported); {
			case strings.HasPrefix(imported, module+"kernel"), imported+"/" == module:
				t.Errorf("%s imports %s, which is above pkg", importer, imported)
			case strings.HasPrefix(imported, module+"pkg/") && other != part && to <= from:
				t.Errorf("%s imports %s, which is not below it", importer, imported)
			}
		}
	}
}

// Every cell is linked anew, so only the cells that read files may pay for them.
func TestHeavyLibrariesStayInFiles(t *testing.T) {
	heavy := []string{module + "pkg/files", "excelize", "parquet", "fpdf", "gonum.org/v1/plot", "goldmark", "chroma", "net/http"}
	for importer, imports := range dependencies(t) {
		if _, part := floor(importer); part == "files" {
			continue
		}
		for _, imported := range imports {
			if slices.ContainsFunc(heavy, func(name string) bool { return strings.Contains(imported, name) }) {
				t.Errorf("%s links %s", importer, imported)
			}
		}
	}
}

// Solvers know nothing of charts, notebooks or clusters. The memo of lifecycle.SolveOnce
// reads the code that a result depends on, so only it may link Go's parser.
func TestSolversStandAlone(t *testing.T) {
	all := dependencies(t)
	for _, solver := range []string{"optimize", "olg", "lifecycle", "equilibrium"} {
		imports := all[module+"pkg/"+solver]
		unwanted := []string{"go-echarts", "internal/cluster", "pkg/run", "pkg/show"}
		if !slices.Contains(imports, module+"pkg/lifecycle") && solver != "lifecycle" {
			unwanted = append(unwanted, "go/parser")
		}
		for _, imported := range imports {
			if slices.ContainsFunc(unwanted, func(name string) bool { return strings.Contains(imported, name) }) {
				t.Errorf("%s links %s", solver, imported)
			}
		}
	}
}
