package short

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/keep"
	"github.com/hearth-econ/hearth/internal/cells/source"
)

// Prepared is a short cell that is ready to compile.
type Prepared struct {
	Text      string // an ordinary cell: the declarations, on their own lines, and main
	Generated string // the file [codeid.GeneratedFile], to be compiled beside it

	session  *Session
	run      int
	cell     []*described
	earlier  []int
	declared source.Declarations
	warnings string
}

// Prepare checks a cell against the declarations that the notebook has so far, and
// leaves its plan where its program will look. An error names the user's line.
func (s *Session) Prepare(ctx context.Context, parts *Parts, declared source.Declarations) (*Prepared, error) {
	own, err := source.ParseCode(parts.Declarations)
	if err != nil {
		return nil, err
	}
	if err := s.CheckOrdinary(ctx, parts.Declarations, declared); err != nil {
		return nil, err
	}
	c, err := s.newChecker(ctx, parts, declared.With(own.Declared), own.Declared)
	if err != nil {
		return nil, err
	}
	c.check()
	if err := c.explain(ctx); err != nil {
		return nil, err
	}
	c.useUnused()
	c.useValues()
	p := &program{packages: &s.packages, notebook: unitsOf([]*ast.File{c.tree}, c.info), top: c.nameVariables(), ordered: c.orderMaps()}
	if err := c.refusals(p); err != nil {
		return nil, err
	}

	s.last++
	prepared := &Prepared{Text: parts.guarded() + "func main() { " + c.useDotImports() + private + "main() }", session: s, run: s.last, declared: c.declared, warnings: c.warnings()}
	plan := keep.Plan{Run: prepared.run, State: s.state, Variables: map[int]keep.Variable{}, Statements: map[int]keep.Statement{}, Addressed: slices.Clone(s.addressed)}
	var loaded []*variable
	for _, node := range c.top {
		d, err := c.describe(p, node)
		if err != nil {
			return nil, err
		}
		prepared.cell = append(prepared.cell, d)
		plan.Statements[d.number], plan.Addressed = d.Statement, append(plan.Addressed, d.Pinned...)
		for _, v := range d.uses {
			if s.variables[v.Name] == v && !slices.Contains(loaded, v) {
				loaded, plan.Variables[v.number] = append(loaded, v), v.Variable
			}
		}
	}
	prepared.earlier, err = c.planReplays(ctx, &plan)
	if err != nil {
		return nil, err
	}
	prepared.Generated = c.generate(p, prepared.cell, loaded, prepared.earlier)
	os.Remove(filepath.Join(s.dir, keep.ResultFile)) // of a cell that was never finished
	if err := keep.Send(s.dir, keep.PlanFile, plan); err != nil {
		return nil, storeError(err)
	}
	return prepared, nil
}

func storeError(err error) error {
	return fmt.Errorf("cannot use the notebook's variables (%w); restart the kernel", err)
}

// planReplays finds the steps to replay. It returns those, and the statements that
// the program needs only for the types that they link into it.
func (c *checker) planReplays(ctx context.Context, plan *keep.Plan) (earlier []int, err error) {
	stale := func(number int) string {
		depends := c.statements[number].depends
		err = errors.Join(err, c.packages.load(ctx, slices.Collect(maps.Keys(depends.packages))))
		return depends.changed(c.declared, &c.packages)
	}
	needs, failed := c.state.Needs(c.store, slices.Sorted(maps.Keys(plan.Variables)), stale)
	if failed != nil {
		return nil, storeError(failed)
	}
	plan.Replays, plan.Refusals = needs.Replays, needs.Refusals
	wanted := slices.Clone(needs.Replays)
	for _, run := range needs.Runs {
		wanted = append(wanted, c.programs[run]...)
	}
	slices.Sort(wanted)
	for _, number := range slices.Compact(wanted) {
		if again := c.statements[number].again; !strings.Contains(again.text, "slot[](") && (stale(number) == "" || c.compiles(ctx, again)) {
			earlier = append(earlier, number)
		}
	}
	return earlier, err
}

// compiles reports whether an earlier statement is sound beside the present declarations.
func (c *checker) compiles(ctx context.Context, statement snippet) bool {
	statement.text = "func _() {\n" + statement.text + "}\n"
	file, err := parser.ParseFile(c.files, "", c.file(statement), parser.SkipObjectResolution)
	if err != nil || c.packages.load(ctx, append(slices.Collect(maps.Keys(statement.imports)), keptPackage, cellPackage, "cmp", "slices")) != nil {
		return false
	}
	declarations := *c.tree
	declarations.Decls = slices.DeleteFunc(slices.Clone(c.tree.Decls), func(d ast.Decl) bool {
		group, isGroup := d.(*ast.GenDecl)
		return (!isGroup || group.Tok != token.IMPORT) && c.placeOf(d.Pos()).Cell == 0
	})
	sound := true
	config := types.Config{Importer: &c.packages, Error: func(err error) {
		fault, _ := errors.AsType[types.Error](err)
		sound = sound && fault.Pos < file.FileStart
	}}
	_, _ = config.Check("main", c.files, []*ast.File{&declarations, file}, nil) // the function has seen its faults
	return sound
}

// Finish takes in the variables that the cell's program has kept, and returns notes
// for the reader. If the program said why it stopped, that is the error; mainFile
// is the path of the declarations that it was compiled from.
func (p *Prepared) Finish(mainFile string) (notes string, err error) {
	s := p.session
	defer s.prune()
	result := keep.Result{State: keep.NewState()}
	if err := keep.Receive(s.dir, keep.ResultFile, &result); errors.Is(err, fs.ErrNotExist) {
		return "", nil // it did not compile, or it ended by itself
	} else if err != nil {
		return "", storeError(err)
	}
	if result.Failure != nil {
		return "", p.explainFailure(result.Failure, mainFile)
	}
	s.state, s.programs[p.run] = result.State, p.earlier
	var replaced []*variable
	for _, d := range p.cell {
		s.statements[d.number], s.programs[p.run] = d.statement, append(s.programs[p.run], d.number)
		s.addressed = append(s.addressed, d.Pinned...)
		for _, v := range d.defines {
			if !slices.Contains(result.Defined, v.number) {
				continue
			}
			if old := s.variables[v.Name]; old != nil && slices.Contains(s.addressed, old.number) {
				replaced = append(replaced, old)
			}
			s.variables[v.Name] = v
		}
	}
	return p.warnings + s.leftBehind(replaced), nil
}

// leftBehind warns of each variable with a function that still sees one that has been declared again.
func (s *Session) leftBehind(replaced []*variable) (notes string) {
	if len(replaced) == 0 {
		return ""
	}
	for _, name := range slices.Sorted(maps.Keys(s.variables)) {
		steps, _ := s.state.MadeBy(s.store, s.variables[name].number) // a cell that loads it will say what is wrong
		for _, old := range replaced {
			if slices.ContainsFunc(steps, func(step int) bool { return slices.Contains(s.statements[step].captured, old.number) }) {
				notes += fmt.Sprintf("note: := made a new %s, and %s still uses the old one; run cell %d again, or assign with %[1]s =\n", old.Name, name, s.variables[name].Cell)
			}
		}
	}
	return notes
}

// explainFailure puts the innermost of the user's lines before the message, and the cell's own after it.
func (p *Prepared) explainFailure(failure *keep.Failure, mainFile string) error {
	var places []string
	for _, f := range failure.Frames {
		position := fmt.Sprint(f.File, ":", f.Line)
		if keep.StatementPosition.MatchString(position) {
			places = append(places, Locate(keep.StatementPosition.FindString(position)))
		} else if at, found := placeInMain(mainFile, f.Line, p.declared); found && filepath.Base(f.File) == filepath.Base(mainFile) {
			places = append(places, at.String())
		}
	}
	for _, d := range p.cell {
		if d.number == failure.Statement && !slices.ContainsFunc(failure.Frames, func(f keep.Frame) bool { return strings.HasSuffix(f.File, keep.StatementFile(d.Cell, d.number)) }) {
			places = append(places, source.Place{Cell: d.Cell, Line: d.Line}.String())
		}
	}
	switch {
	case len(places) == 0:
		return errors.New(failure.Message)
	case places[0] == places[len(places)-1]:
		return fmt.Errorf("%s: %s", places[0], failure.Message)
	}
	return fmt.Errorf("%s: %s\n(reached from %s)", places[0], failure.Message, places[len(places)-1])
}

// placeInMain finds the cell and line of a line of a function in the file of declarations.
func placeInMain(mainFile string, line int, declared source.Declarations) (source.Place, bool) {
	text, _ := os.ReadFile(mainFile) // without it there is no place
	var code source.Fragment
	for i, content := range strings.Split(string(text), "\n") {
		if !strings.HasPrefix(content, "package ") {
			code = append(code, source.Line{Text: content, Place: source.Place{Cell: 1, Line: i + 1}})
		}
	}
	parsed, err := source.ParseCode(code)
	for i := 0; err == nil && i < len(parsed.Declared); i++ {
		written := parsed.Declared[i]
		fromEnd := written.Text[len(written.Text)-1].Line - line // a comment above it may differ
		for _, d := range declared {
			if d.Kind == written.Kind && d.Names[0] == written.Names[0] && line >= written.Text[0].Line && fromEnd >= 0 {
				return d.Text.At(len(d.Text) - fromEnd)
			}
		}
	}
	return source.Place{}, false
}
