package layers

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// hidesAStep reports whether the statement that opens an if or a switch does more than declare variables or set err.
func hidesAStep(opening ast.Stmt) bool {
	assignment, assigns := opening.(*ast.AssignStmt)
	if !assigns {
		return opening != nil
	}
	return assignment.Tok != token.DEFINE && slices.ContainsFunc(assignment.Lhs, func(left ast.Expr) bool {
		name, isName := left.(*ast.Ident)
		return !isName || name.Name != "err" && name.Name != "_"
	})
}

func TestNoStepHidesInACondition(t *testing.T) {
	positions := token.NewFileSet()
	check := func(path string, entry fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || entry.IsDir() {
			return err
		}
		file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			var opening ast.Stmt
			switch statement := node.(type) {
			case *ast.IfStmt:
				opening = statement.Init
			case *ast.SwitchStmt:
				opening = statement.Init
			}
			if hidesAStep(opening) {
				t.Errorf("%s: put this step on a line of its own", positions.Position(opening.Pos()))
			}
		}
		return nil
	}
	for _, folder := range []string{"benchmarks", "cmd", "internal", "kernel", "pkg"} {
		if err := filepath.WalkDir(filepath.Join(testenv.Root(t), folder), check); err != nil {
			t.Fatal(err)
		}
	}
}
