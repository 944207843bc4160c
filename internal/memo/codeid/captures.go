package codeid

import (
	"go/ast"
	"go/token"
	"slices"
)

// mainMayReach reports whether a cell's body can change what the stored function
// returns without changing its key. The function begins where begins is true.
// It errs towards yes: it goes by names, not by scopes or types.
func mainMayReach(tree *ast.File, begins func(token.Pos) bool) bool {
	for _, declaration := range tree.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok && begins(function.Pos()) && !holdsLiteral(function, begins) {
			return sharesVariable(tree, function)
		}
		if holdsLiteral(declaration, begins) {
			return capturesArgument(declaration, begins) || sharesVariable(tree, declaration)
		}
	}
	return true // a method value, whose receiver could be anything
}

func holdsLiteral(node ast.Node, begins func(token.Pos) bool) bool {
	for inner := range ast.Preorder(node) {
		if isLiteralAt(inner, begins) {
			return true
		}
	}
	return false
}

func isLiteralAt(node ast.Node, begins func(token.Pos) bool) bool {
	literal, ok := node.(*ast.FuncLit)
	return ok && begins(literal.Pos())
}

// capturesArgument reports whether the literal may see an argument of the
// functions around it that is not in its key.
func capturesArgument(declaration ast.Node, begins func(token.Pos) bool) bool {
	var literal ast.Node
	inKey, arguments, locals := map[string]bool{}, map[string]bool{}, map[string]bool{}
	ast.Inspect(declaration, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.CallExpr: // Memo(ctx, name, key, literal) or Sweep(ctx, base, design, literal)
			if len(n.Args) == 4 && isLiteralAt(n.Args[3], begins) {
				addWhole(inKey, n.Args[1], n.Args[2])
			}
		case *ast.FuncDecl:
			addArguments(arguments, n.Recv, n.Type.Params)
		case *ast.FuncLit:
			if isLiteralAt(n, begins) {
				literal = n
				return false
			}
			addArguments(arguments, n.Type.Params)
		case *ast.AssignStmt:
			addWhole(locals, n.Lhs...)
		case *ast.RangeStmt:
			addWhole(locals, n.Key, n.Value)
		case *ast.ValueSpec:
			for _, name := range n.Names {
				locals[name.Name] = true
			}
		}
		return true
	})
	for name := range inKey {
		delete(arguments, name)
		delete(locals, name)
	}
	for name := range mentioned(literal) {
		if arguments[name] || locals[name] && len(arguments) > 0 {
			return true
		}
	}
	return false
}

// addWhole adds the variables that the expressions hold whole: p in []any{p, 1}, but not in p.Beta.
func addWhole(names map[string]bool, expressions ...ast.Expr) {
	for _, expression := range expressions {
		switch e := expression.(type) {
		case *ast.Ident:
			names[e.Name] = e.Name != "_"
		case *ast.CompositeLit:
			addWhole(names, e.Elts...)
		case *ast.KeyValueExpr:
			addWhole(names, e.Value)
		case *ast.StarExpr:
			addWhole(names, e.X)
		}
	}
}

func addArguments(names map[string]bool, lists ...*ast.FieldList) {
	for _, list := range lists {
		for i := 0; list != nil && i < len(list.List); i++ {
			for _, name := range list.List[i].Names {
				if !mentioned(list.List[i].Type)["context"] || mentionsFunction(list.List[i].Type) {
					names[name.Name] = true
				}
			}
		}
	}
}

func mentionsFunction(node ast.Node) bool {
	for inner := range ast.Preorder(node) {
		if _, ok := inner.(*ast.FuncType); ok {
			return true
		}
	}
	return false
}

func mentioned(node ast.Node) map[string]bool {
	names := map[string]bool{}
	for inner := range ast.Preorder(node) {
		if name, ok := inner.(*ast.Ident); ok {
			names[name.Name] = true
		}
	}
	return names
}

// sharesVariable reports whether the stored function reads a package-level
// variable that main handles too, and that may be a slice, a map or a pointer:
// copy(grid, finer) changes it with no assignment to see.
func sharesVariable(tree *ast.File, stored ast.Node) bool {
	declared, references := map[string][]ast.Node{}, map[string]bool{}
	for node := range ast.Preorder(tree) {
		switch n := node.(type) {
		case *ast.FuncDecl:
			declared[n.Name.Name] = append(declared[n.Name.Name], n)
		case *ast.GenDecl:
			for _, spec := range n.Specs {
				variable, ok := spec.(*ast.ValueSpec)
				if !ok || n.Tok != token.VAR || !slices.Contains(tree.Decls, ast.Decl(n)) {
					continue
				}
				for _, name := range variable.Names {
					declared[name.Name] = append(declared[name.Name], variable)
					references[name.Name] = name.Name != "ctx" && !holdsScalars(variable)
				}
			}
		}
	}
	read := reachable(declared, []ast.Node{stored}, nil)
	for name := range reachable(declared, declared["main"], stored) {
		if references[name] && read[name] {
			return true
		}
	}
	return false
}

func holdsScalars(variable *ast.ValueSpec) bool {
	for _, value := range variable.Values {
		switch v := value.(type) {
		case *ast.BasicLit, *ast.BinaryExpr:
		case *ast.UnaryExpr:
			if v.Op == token.AND {
				return false
			}
		default:
			return false
		}
	}
	return len(variable.Values) > 0
}

// reachable lists the names that the nodes mention, directly or through
// declarations other than except.
func reachable(declared map[string][]ast.Node, nodes []ast.Node, except ast.Node) map[string]bool {
	names, left := map[string]bool{}, slices.Clone(nodes)
	for ; len(left) > 0; left = left[1:] {
		if left[0] == except {
			continue
		}
		shadowed := map[string]bool{}
		if function, ok := left[0].(*ast.FuncDecl); ok {
			addArguments(shadowed, function.Recv, function.Type.Params)
		}
		for name := range mentioned(left[0]) {
			if !names[name] && !shadowed[name] {
				names[name] = true
				left = append(left, declared[name]...)
			}
		}
	}
	return names
}
