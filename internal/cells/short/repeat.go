package short

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// steady lists the packages whose functions give one result for one input and
// touch nothing outside the process, but for those in unsteady. hearth's own
// packages tell a replay what they read, show and write.
var (
	steady = []string{"bufio", "bytes", "cmp", "container/", "context", "embed", "encoding", "errors", "fmt", "hash/crc", "hash/fnv", "html", "image", "io", "iter",
		"maps", "math", "reflect", "regexp", "slices", "sort", "strconv", "strings", "sync", "text/", "time", "unicode", "gonum.org/", "github.com/go-echarts/"}
	unsteady = []string{"fmt.Scan", "io/", "maps.All", "maps.Keys", "maps.Values", "time.After", "time.LoadLocation", "time.NewT", "time.Now", "time.Since",
		"time.Sleep", "time.Tick", "time.Until", "context.WithTimeout", "context.WithDeadline"}
)

func hasPrefixIn(text string, prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

// erratic says why some code may not do the same twice, or must not, as in "calls time.Now".
func (p *program) erratic(root *unit, skipped map[ast.Node]bool) string {
	for s := range p.reach(skipped, root) {
		switch n := s.node.(type) {
		case *ast.GoStmt, *ast.SelectStmt:
			return "uses goroutines"
		case *ast.RangeStmt:
			if _, isMap := s.info.TypeOf(n.X).Underlying().(*types.Map); isMap && !p.ordered[n] && orderMatters(n, s.info) {
				return "ranges over a map, in an order that varies"
			}
		case *ast.Ident:
			if object := s.info.Uses[n]; object != nil && !p.isSteady(object, s) {
				return "uses " + strings.TrimPrefix(forReaderOf(object)+"."+object.Name(), ".")
			}
		}
		for _, target := range targetsOf(s.node) {
			if v := rootOf(target, s.info); v != nil && nameOf(v) != "" && pathOf(v) != "main" {
				return "changes " + v.Pkg().Name() + "." + v.Name()
			}
		}
	}
	return ""
}

func forReaderOf(object types.Object) string {
	if object.Pkg() == nil {
		return ""
	}
	return forReader(object.Pkg())
}

func (p *program) isSteady(object types.Object, at site) bool {
	_, isFunction := object.(*types.Func)
	_, isVariable := object.(*types.Var)
	path, name := pathOf(object), nameOf(object)
	switch {
	case path == "":
		return object.Name() != "print" && object.Name() != "println" // they cannot be silenced
	case !isFunction && !isVariable, name == "", isHearth(object.Pkg()), p.units(object.Pkg()) != nil:
		return true
	case strings.HasPrefix(path, "math/rand"):
		return strings.Contains(name, "~") || strings.HasPrefix(name, "New")
	case strings.HasPrefix(path, "gonum.org/"):
		return object.Name() != "Rand" // without a source, it draws from the global stream
	case path == "maps" && slices.ContainsFunc(at.around, func(node ast.Node) bool { return isSorted(node, at.info) }):
		return true
	}
	return hasPrefixIn(path, steady) && !hasPrefixIn(path+"."+name, unsteady)
}

func isSorted(node ast.Node, info *types.Info) bool {
	call, ok := node.(*ast.CallExpr)
	if !ok {
		return false
	}
	callee := calleeOf(info, call)
	return callee != nil && pathOf(callee) == "slices" && callee.Name() == "Sorted"
}

// orderMatters is false for a loop that only fills maps under its own key, with no call of a function.
func orderMatters(loop *ast.RangeStmt, info *types.Info) bool {
	for node := range ast.Preorder(loop.Body) {
		switch n := node.(type) {
		case *ast.ReturnStmt, *ast.FuncLit:
			return true
		case *ast.BranchStmt:
			if n.Tok != token.CONTINUE {
				return true
			}
		case *ast.CallExpr:
			if callee := calleeOf(info, n); signatureOf(info, n) != nil && (callee == nil || pathOf(callee) != "math") {
				return true
			}
		}
		for _, target := range targetsOf(node) {
			element, isElement := target.(*ast.IndexExpr)
			isByKey := isElement && loop.Key != nil && types.ExprString(element.Index) == types.ExprString(loop.Key)
			if v := rootOf(target, info); !isByKey && (v == nil || v.Pos() < loop.Pos() || v.Pos() > loop.End()) {
				return true
			}
		}
	}
	return false
}

// targetsOf lists what a node assigns to, leaving out _ and what it declares.
func targetsOf(node ast.Node) []ast.Expr {
	var targets []ast.Expr
	switch n := node.(type) {
	case *ast.AssignStmt:
		if n.Tok != token.DEFINE {
			targets = slices.Clone(n.Lhs)
		}
	case *ast.IncDecStmt:
		targets = append(targets, n.X)
	case *ast.RangeStmt:
		if n.Tok == token.ASSIGN {
			targets = append(targets, n.Key, n.Value)
		}
	}
	return slices.DeleteFunc(targets, func(e ast.Expr) bool {
		name, isName := e.(*ast.Ident)
		return e == nil || isName && name.Name == "_"
	})
}

// rootOf is the variable p in p.Grid[2], or nil if the expression starts with none.
func rootOf(e ast.Expr, info *types.Info) *types.Var {
	root, _ := pathTo(e, info)
	return root
}

// pathTo also counts the pointers, slices and maps on the way.
func pathTo(e ast.Expr, info *types.Info) (root *types.Var, indirections int) {
	for {
		var inner ast.Expr
		switch x := ast.Unparen(e).(type) {
		case *ast.Ident:
			root, _ = info.Uses[x].(*types.Var)
			return root, indirections
		case *ast.SelectorExpr:
			if info.Selections[x] == nil { // of another package
				e = x.Sel
				continue
			}
			inner = x.X
			if info.Selections[x].Indirect() {
				indirections++
			}
		case *ast.SliceExpr:
			inner = x.X
		case *ast.StarExpr:
			inner, indirections = x.X, indirections+1
		case *ast.IndexExpr:
			inner = x.X
			if _, isArray := info.TypeOf(x.X).Underlying().(*types.Array); !isArray {
				indirections++
			}
		default:
			return nil, indirections
		}
		e = inner
	}
}

// dormant lists the function literals that a statement only stores, and so cannot
// have called: those in its own values, and in what a function that it calls returns.
func (p *program) dormant(statement *unit) map[ast.Node]bool {
	found := map[ast.Node]bool{}
	var stored func(u *unit, values []ast.Expr, follow bool)
	stored = func(u *unit, values []ast.Expr, follow bool) {
		for _, value := range values {
			switch v := ast.Unparen(value).(type) {
			case *ast.FuncLit:
				found[v] = true
			case *ast.CompositeLit:
				stored(u, v.Elts, follow)
			case *ast.KeyValueExpr:
				stored(u, []ast.Expr{v.Value}, follow)
			case *ast.UnaryExpr:
				stored(u, []ast.Expr{v.X}, follow)
			case *ast.CallExpr:
				if callee := calleeOf(u.info, v); follow && callee != nil && p.uses(statement, callee) == 1 {
					for _, function := range p.unitsFor(callee) {
						stored(function, returnedBy(function.node), false)
					}
				}
			}
		}
	}
	switch s := statement.node.(type) {
	case *ast.AssignStmt:
		stored(statement, s.Rhs, true)
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			stored(statement, spec.(*ast.ValueSpec).Values, true)
		}
	}
	return found
}

func (p *program) uses(root *unit, object types.Object) (count int) {
	for s := range p.reach(nil, root) {
		if name, ok := s.node.(*ast.Ident); ok && s.info.Uses[name] == object {
			count++
		}
	}
	return count
}

func returnedBy(function ast.Node) (values []ast.Expr) {
	ast.Inspect(function, func(node ast.Node) bool {
		if statement, ok := node.(*ast.ReturnStmt); ok {
			values = append(values, statement.Results...)
		}
		_, isLiteral := node.(*ast.FuncLit)
		return !isLiteral
	})
	return values
}
