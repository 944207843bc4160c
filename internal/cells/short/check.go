package short

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/keep"
	"github.com/hearth-econ/hearth/internal/cells/source"
)

// private starts every name that the generated code declares.
const private = "hearth_"

// checker type-checks a short cell, as a function whose parameters are the kept
// variables that it names, after the notebook's declarations.
type checker struct {
	*Session
	parts    *Parts
	declared source.Declarations // with the cell's own
	files    *token.FileSet
	tree     *ast.File
	base     token.Pos // of the cell's first byte
	body     *ast.BlockStmt
	top      []ast.Stmt // the statements; in body each declaration opens a block
	kept     map[*ast.Ident]*variable

	pkg    *types.Package
	info   *types.Info
	faults []types.Error
	unsure map[string]error // why a package's name could not be settled

	wraps   []wrap
	checked map[*ast.CallExpr]bool // the calls whose error is checked, and the calls that check them
	reused  map[ast.Stmt][]reuse
	spread  map[ast.Node]types.Type // slices whose elements become arguments of an interface type
}

// newChecker parses the cell. With a syntax error it also returns what it could read.
func (s *Session) newChecker(ctx context.Context, parts *Parts, declared, own source.Declarations) (*checker, error) {
	c := &checker{
		Session: s, parts: parts, declared: declared,
		unsure: map[string]error{}, checked: map[*ast.CallExpr]bool{}, reused: map[ast.Stmt][]reuse{}, spread: map[ast.Node]types.Type{},
	}
	imports := map[string]string{}
	var parameters strings.Builder
	named := map[string]bool{}
	for _, d := range own { // they take the place of variables
		for _, name := range d.Names {
			named[name] = true
		}
	}
	for _, w := range tokensOf(parts.statements) {
		if v := s.variables[w.text]; v != nil && w.kind == token.IDENT && !named[w.text] {
			named[w.text] = true
			fmt.Fprintf(&parameters, "%s %s, ", v.Name, cmp.Or(v.typed.text, private+"unknown"))
			maps.Copy(imports, v.typed.imports)
		}
	}
	head := placed(declared.Body()) + "//line /generated:1\n" + checkers(mostResults, false)
	opening := "func _(" + parameters.String() + ") {\n//line " + keep.StatementFile(parts.cell, 0) + ":1\n"
	tail := opening + parts.statements + "\n}\n"

	// A first reading finds the names that nothing declares: packages, ctx and must.
	syntax := c.parse("", head+tail, len(tail)-len(opening))
	helpers := helpersFor(c.tree)
	maps.Copy(imports, helpers.imports)
	lines, paths := c.importsFor(ctx)
	s.packages.refresh()
	if err := s.packages.load(ctx, slices.AppendSeq(paths, maps.Keys(imports))); err != nil {
		return nil, err
	}
	_ = c.parse(lines+importLines(imports), head+helpers.text+tail, len(tail)-len(opening)) // as above
	return c, syntax
}

// placed is Go text with a line directive wherever its lines stop following one another.
func placed(code source.Fragment) string {
	var (
		text  strings.Builder
		next  source.Place
		soFar lexer
	)
	for _, line := range code {
		if line.Place != next && line.Cell > 0 && soFar.closer == "" {
			fmt.Fprintf(&text, "//line %s:%d\n", keep.StatementFile(line.Cell, 0), line.Line)
		}
		text.WriteString(line.Text + "\n")
		soFar.read(line.Text)
		next = source.Place{Cell: line.Cell, Line: line.Line + 1}
	}
	return text.String()
}

// parse reads a file whose last bytes are the cell's statements and a brace.
func (c *checker) parse(imports, rest string, last int) error {
	text := "package main\n" + imports + rest
	c.files, c.kept = token.NewFileSet(), map[*ast.Ident]*variable{}
	tree, err := parser.ParseFile(c.files, "", text, 0)
	c.tree, c.base, c.body = tree, tree.FileStart+token.Pos(len(text)-last), &ast.BlockStmt{}
	for _, declaration := range tree.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Body != nil && f.Pos() < c.base && f.Name.Name == "_" {
			c.body = f.Body
			for _, parameter := range f.Type.Params.List {
				c.kept[parameter.Names[0]] = c.variables[parameter.Names[0].Name]
			}
		}
	}
	c.top = slices.DeleteFunc(slices.Clone(c.body.List), func(s ast.Stmt) bool { _, empty := s.(*ast.EmptyStmt); return empty })
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		return c.explainSyntax(list[0])
	}
	return err
}

// importsFor keeps the notebook's imports that the text uses, and finds those that it lacks.
func (c *checker) importsFor(ctx context.Context) (lines string, paths []string) {
	wanted := map[string]bool{}
	for node := range ast.Preorder(c.tree) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			if x, ok := selector.X.(*ast.Ident); ok && x.Obj == nil && !strings.HasPrefix(x.Name, private) { //nolint:staticcheck // types are not known yet
				wanted[x.Name] = x.Name != "ctx"
			}
		}
	}
	for _, d := range c.declared {
		isOwn := d.Text[0].Cell == c.parts.cell // so that a misspelt one is told at once
		if d.Kind == token.IMPORT && (wanted[d.Names[0]] || strings.HasPrefix(d.Names[0], ".") || isOwn) {
			lines, paths, wanted[d.Names[0]] = lines+placed(d.Text), append(paths, d.Path), false
		}
	}
	lines += "//line /generated:1\n"
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		if !wanted[name] {
			continue
		}
		path, err := c.index.named(ctx, name)
		c.unsure[name] = err
		if path != "" {
			lines, paths = lines+fmt.Sprintf("import %s %q\n", name, path), append(paths, path)
		}
	}
	return lines, paths
}

// check settles what the cell means. Each change can give more expressions a type,
// so it goes round until nothing changes.
func (c *checker) check() {
	block := c.body
	block.List = nil
	for _, statement := range c.top {
		if len(declaredBy(statement)) > 0 { // so that a name can be declared again
			inner := &ast.BlockStmt{Lbrace: statement.Pos(), Rbrace: c.body.Rbrace}
			block.List, block = append(block.List, inner), inner
		}
		block.List = append(block.List, statement)
	}
	for changed := true; changed; changed = c.checkErrors() || c.spreadSlices() || c.reuseVariable() {
		c.faults, c.info = nil, newInfo()
		config := types.Config{Importer: &c.packages, Error: func(err error) {
			if fault, ok := errors.AsType[types.Error](err); ok {
				c.faults = append(c.faults, fault)
			}
		}}
		c.pkg, _ = config.Check("main", c.files, []*ast.File{c.tree}, c.info) // the faults have it
	}
}

func newInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}
}

// declaredBy lists the names that a statement declares in its own scope, with any _.
func declaredBy(statement ast.Stmt) (names []*ast.Ident) {
	switch s := statement.(type) {
	case *ast.AssignStmt:
		for _, target := range s.Lhs {
			if name, ok := target.(*ast.Ident); ok && s.Tok == token.DEFINE {
				names = append(names, name)
			}
		}
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			if values, ok := spec.(*ast.ValueSpec); ok {
				names = append(names, values.Names...)
			}
		}
	}
	return names
}

func (c *checker) offset(at token.Pos) int { return int(at - c.base) }

func (c *checker) textOf(node ast.Node) string {
	return c.parts.statements[c.offset(node.Pos()):c.offset(node.End())]
}

// placeOf is the zero place for generated text.
func (c *checker) placeOf(at token.Pos) source.Place { return c.placeAt(c.files.Position(at)) }

func (c *checker) placeAt(position token.Position) (at source.Place) {
	_, _ = fmt.Sscanf(Locate(position.String()), "cell %d, line %d", &at.Cell, &at.Line)
	if at.Cell == c.parts.cell { // the brace that closes the statements is a line below them
		at.Line = min(at.Line, strings.Count(strings.TrimRight(c.parts.statements, "\n"), "\n")+1)
	}
	return at
}

// inspect visits a tree, with the nodes around each, from the outermost.
func inspect(root ast.Node, visit func(node ast.Node, around []ast.Node)) {
	ast.PreorderStack(root, nil, func(node ast.Node, around []ast.Node) bool {
		visit(node, around)
		return true
	})
}
