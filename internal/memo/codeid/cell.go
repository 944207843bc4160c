package codeid

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
)

// CellVariable tells a program whose main holds several cells which one to run.
const CellVariable = "HEARTH_CELL"

// addCell hashes the declarations that a notebook has gathered, and returns the
// packages that they import.
func addCell(sum io.Writer, folder, file string, line int) ([]string, error) {
	built, err := builtAt()
	if err != nil {
		return nil, err
	}
	cell := os.DirFS(folder)
	names, _ := fs.Glob(cell, "*.go") // the pattern is well formed
	if len(slices.DeleteFunc(names, func(name string) bool { return name == GeneratedFile })) != 1 {
		return nil, errors.New("the cell is more than one file")
	}
	source, err := readUnchanged(cell, "main.go", built)
	if err != nil {
		return nil, err
	}
	return addDeclarations(sum, path.Join(folder, "main.go"), source, file, line)
}

// addDeclarations leaves out main, which differs from cell to cell, unless it
// could alter the result: when it holds the memoised function, at file and
// line, when it can reach that function past its key, or when the notebook
// changes a package-level variable.
func addDeclarations(sum io.Writer, name string, source []byte, file string, line int) (imports []string, err error) {
	files := token.NewFileSet()
	tree, err := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	inKept, inMain := map[string]bool{}, map[string]bool{}
	begins := func(at token.Pos) bool {
		return files.Position(at).Line == line && path.Base(files.Position(at).Filename) == path.Base(file)
	}
	for _, declaration := range tree.Decls {
		if group, ok := declaration.(*ast.GenDecl); ok && group.Tok == token.IMPORT {
			continue
		}
		first, last := files.Position(declaration.Pos()), files.Position(declaration.End())
		holdsFunction := path.Base(first.Filename) == path.Base(file) && first.Line <= line && line <= last.Line
		if function, ok := declaration.(*ast.FuncDecl); ok && function.Name.Name == "main" && function.Recv == nil {
			if !holdsFunction && !ChangesGlobals(tree) && (line == elsewhere || !mainMayReach(tree, begins)) {
				collectQualifiers(declaration, inMain)
				continue
			}
			if shortCell != nil { // its statements are elsewhere, and ofShortCell knows them
				bodyCounts.Store(position{file, line}, true)
				continue
			}
			fmt.Fprint(sum, os.Getenv(CellVariable))
		}
		collectQualifiers(declaration, inKept)
		fmt.Fprintf(sum, "%s\n", source[first.Offset:last.Offset])
	}
	for _, spec := range tree.Imports {
		importPath, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
		local := packageName(importPath)
		if spec.Name != nil {
			local = spec.Name.Name
		}
		if inKept[local] || !inMain[local] {
			fmt.Fprintln(sum, local, importPath)
			imports = append(imports, importPath)
		}
	}
	return imports, nil
}

// packageName guesses from the path; a wrong guess only keeps an import in the hash.
func packageName(importPath string) string {
	if last := path.Base(importPath); len(last) != 2 || last[0] != 'v' {
		return last
	}
	return path.Base(path.Dir(importPath))
}

func collectQualifiers(node ast.Node, names map[string]bool) {
	ast.Inspect(node, func(n ast.Node) bool {
		if selector, ok := n.(*ast.SelectorExpr); ok {
			names[rootName(selector.X)] = true
		}
		return true
	})
}

// ChangesGlobals reports whether the file may write to a package-level variable.
// It errs towards yes: it goes by names, not by scopes.
func ChangesGlobals(tree *ast.File) bool {
	shared, pointerMethods := map[string]bool{}, map[string]bool{}
	for _, spec := range tree.Imports {
		importPath, _ := strconv.Unquote(spec.Path.Value)
		shared[packageName(importPath)] = true
	}
	for _, declaration := range tree.Decls {
		switch d := declaration.(type) {
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				if variable, ok := spec.(*ast.ValueSpec); ok {
					for _, name := range variable.Names {
						shared[name.Name] = name.Name != "_"
					}
				}
			}
		case *ast.FuncDecl:
			if d.Recv != nil && len(d.Recv.List) == 1 {
				if _, byPointer := d.Recv.List[0].Type.(*ast.StarExpr); byPointer {
					pointerMethods[d.Name.Name] = true
				}
			}
		}
	}
	for node := range ast.Preorder(tree) {
		for _, target := range written(node, pointerMethods) {
			if shared[rootName(target)] {
				return true
			}
		}
	}
	return false
}

// written lists the expressions that a node may write to.
func written(node ast.Node, pointerMethods map[string]bool) []ast.Expr {
	switch n := node.(type) {
	case *ast.AssignStmt:
		if n.Tok != token.DEFINE {
			return n.Lhs
		}
	case *ast.RangeStmt:
		if n.Tok == token.ASSIGN {
			return []ast.Expr{n.Key, n.Value}
		}
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			return []ast.Expr{n.X}
		}
	case *ast.SelectorExpr:
		if pointerMethods[n.Sel.Name] {
			return []ast.Expr{n.X}
		}
	}
	return nil
}

// rootName is p in p.Grid[2].
func rootName(e ast.Expr) string {
	switch x := e.(type) {
	case *ast.Ident:
		return x.Name
	case *ast.SelectorExpr:
		return rootName(x.X)
	case *ast.IndexExpr:
		return rootName(x.X)
	case *ast.StarExpr:
		return rootName(x.X)
	case *ast.ParenExpr:
		return rootName(x.X)
	}
	return ""
}
