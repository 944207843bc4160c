package short

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// placeholder stands for the name that is being typed.
const placeholder = "Hearth_typing"

var (
	nameBefore = lazyregexp.New(`[\pL\pN_]*$`)
	nameAfter  = lazyregexp.New(`^[\pL\pN_]*`)
)

// Complete lists the names that can stand at the cursor, a byte offset, and says
// where the name that they replace begins. It reports false outside a short
// cell's statements, where gonb answers.
func (s *Session) Complete(ctx context.Context, text string, cursor int, declared source.Declarations) (names []string, start int, ok bool) {
	typed := nameBefore.FindString(text[:cursor])
	start = cursor - len(typed)
	c, name, around := s.checkUpTo(ctx, text, start, placeholder, declared)
	if name == nil {
		return nil, start, c != nil
	}
	owner, members := c.membersAround(name, around)
	for _, member := range members {
		names = append(names, member.Name())
	}
	if selector, isMember := innermostParent(around).(*ast.SelectorExpr); owner == "" && (!isMember || selector.Sel != name) {
		names = append(slices.Sorted(maps.Keys(s.variables)), "ctx", "must")
		for _, object := range c.namesAt(name.Pos()) {
			names = append(names, object.Name())
		}
		_, _ = s.index.named(ctx, "chart") // so that the packages have been listed
		names = append(names, s.index.names()...)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(names, func(name string) bool {
		again := seen[name]
		seen[name] = true
		return again || !strings.HasPrefix(strings.ToLower(name), strings.ToLower(typed))
	}), start, true
}

func openBrackets(text string) (open []word) {
	for _, w := range tokensOf(text) {
		open = open[:min(w.depth, len(open))]
		if w.kind == token.LPAREN || w.kind == token.LBRACK || w.kind == token.LBRACE {
			open = append(open, w)
		}
	}
	return open
}

// checkUpTo checks the cell's text before an offset, then a name, then whatever
// closes the brackets that are open. The checker is nil if that is no statement of
// a short cell, and the name is nil if it is in a string or a comment.
func (s *Session) checkUpTo(ctx context.Context, text string, offset int, name string, declared source.Declarations) (*checker, *ast.Ident, []ast.Node) {
	if Split(0, text+"\n_", s.Has) == nil && Split(0, text[:offset]+name+text[offset:], s.Has) == nil {
		return nil, nil, nil
	}
	cut := text[:offset] + name
	for _, w := range slices.Backward(openBrackets(cut)) {
		cut += map[token.Token]string{token.LPAREN: ")", token.LBRACK: "]", token.LBRACE: "}"}[w.kind]
	}
	parts := Split(0, cut, s.Has)
	if parts == nil {
		return nil, nil, nil
	}
	// Commands above have left empty lines, so the offset is counted from the end.
	offset = len(parts.statements) - (len(cut) - offset)
	own, err := source.ParseCode(parts.Declarations)
	if err != nil || offset < 0 || !strings.HasPrefix(parts.statements[offset:], name) {
		return nil, nil, nil
	}
	c, _ := s.newChecker(ctx, parts, declared.With(own.Declared), own.Declared) // unfinished text has syntax errors
	if c == nil {
		return nil, nil, nil
	}
	c.check()
	nodes := c.nodesAt(c.base + token.Pos(offset))
	if found, ok := innermostParent(nodes).(*ast.Ident); ok {
		return c, found, nodes[:len(nodes)-1]
	}
	return c, nil, nil
}

// membersAround lists what a name could be, if it follows a dot or is a key in a struct's literal.
func (c *checker) membersAround(name *ast.Ident, around []ast.Node) (owner string, members []types.Object) {
	visible := func(object types.Object) {
		if object.Exported() || pathOf(object) == "main" {
			members = append(members, object)
		}
	}
	if pair, ok := innermostParent(around).(*ast.KeyValueExpr); ok && pair.Key == name || name.Name == placeholder {
		if ok && pair.Key == name {
			around = around[:len(around)-1]
		}
		if literal, ok := innermostParent(around).(*ast.CompositeLit); ok && isValid(c.info.TypeOf(literal)) {
			if fields, ok := pointee(c.info.TypeOf(literal)).Underlying().(*types.Struct); ok {
				for field := range fields.Fields() {
					visible(field)
				}
				return types.TypeString(c.info.TypeOf(literal), forReader), members
			}
		}
	}
	selector, ok := innermostParent(around).(*ast.SelectorExpr)
	if !ok || selector.Sel != name {
		return "", nil
	}
	x, _ := selector.X.(*ast.Ident)
	if imported, ok := c.info.Uses[x].(*types.PkgName); ok {
		for _, member := range imported.Imported().Scope().Names() {
			visible(imported.Imported().Scope().Lookup(member))
		}
		return x.Name, members
	}
	t := c.info.TypeOf(selector.X)
	if !isValid(t) {
		return "", nil
	}
	eachField(t, visible, 0)
	if _, isPointer := t.Underlying().(*types.Pointer); !isPointer && !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	for method := range types.NewMethodSet(t).Methods() {
		visible(method.Obj())
	}
	if x == nil {
		return "a " + types.TypeString(pointee(c.info.TypeOf(selector.X)), forReader), members
	}
	return x.Name, members
}

func pointee(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

func eachField(t types.Type, visit func(types.Object), depth int) {
	if fields, ok := pointee(t).Underlying().(*types.Struct); ok && depth < 4 {
		for field := range fields.Fields() {
			visit(field)
			if field.Embedded() {
				eachField(field.Type(), visit, depth+1)
			}
		}
	}
}

// namesAt lists what is in scope at a position, from the innermost.
func (c *checker) namesAt(at token.Pos) (objects []types.Object) {
	scope := c.pkg.Scope().Innermost(at)
	if scope == nil {
		scope = c.pkg.Scope()
	}
	for ; scope != nil; scope = scope.Parent() {
		for _, name := range scope.Names() {
			if !strings.HasPrefix(name, private) && name != placeholder {
				objects = append(objects, scope.Lookup(name))
			}
		}
	}
	return objects
}
