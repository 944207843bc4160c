package runner

import (
	"context"
	"go/parser"
	"go/token"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/memo/codeid"
	"github.com/hearth-econ/hearth/pkg/run"
)

// programFor returns the compiled program of cell i, whose special lines have run.
func (s *session) programFor(ctx context.Context, i int) (*program, error) {
	if s.cells[i].program == nil {
		if err := s.plan(ctx, i); err != nil {
			return nil, err
		}
	}
	p := s.cells[i].program
	err := s.builder.build(ctx, p)
	if err != nil && len(p.mains) > 1 { // the fault may be another cell's
		for _, m := range p.mains {
			if m.cell == s.cells[i].number {
				p = &program{declarations: p.declarations, mains: []cellMain{m}}
			}
		}
		err = s.builder.build(ctx, p)
	}
	if err != nil {
		s.unplan(i)
	}
	return p, err
}

// unplan drops the plans that counted on the declarations of cell i.
func (s *session) unplan(i int) {
	for _, later := range s.cells[i:] {
		later.program = nil
	}
}

// plan assigns programs to cell first and the plain cells after it, and starts
// to compile them while the earlier ones run.
//
// Linking takes most of a cell's time, so cells that see the same declarations
// share one executable, and still run as separate processes.
func (s *session) plan(ctx context.Context, first int) error {
	var (
		programs []*program
		shared   *program
		declared = s.declarations
	)
	for i, c := range s.cells[first:] {
		if i > 0 && (c.mayBeShort || !isPlain(c.Script)) {
			break
		}
		if c.Code == nil {
			continue
		}
		parsed, err := source.ParseCode(c.Code)
		if err != nil && i == 0 {
			return err
		} else if err != nil {
			break
		}
		if len(parsed.Declared) > 0 {
			declared, shared = declared.With(parsed.Declared), nil
		}
		own := cellMain{c.number, parsed.Main}
		alone := s.needsOwnProgram(ctx, declared, own)
		c.program = shared
		if shared == nil || alone {
			c.program = &program{declarations: declared}
			programs = append(programs, c.program)
		}
		if !alone {
			shared = c.program
		}
		c.program.mains = append(c.program.mains, own)
	}
	s.compileAhead(ctx, programs)
	return nil //nolint:nilerr // a later cell's fault is reported when its turn comes
}

// needsOwnProgram reports whether the memo would hash this cell's main. Sharing
// would then tie its results, and its neighbours', to each other's text.
func (s *session) needsOwnProgram(ctx context.Context, declared source.Declarations, own cellMain) bool {
	text, err := s.builder.compose(ctx, &program{declarations: declared, mains: []cellMain{own}})
	if err != nil || strings.Contains(own.body.String(), ".Memo") {
		return true
	}
	tree, err := parser.ParseFile(token.NewFileSet(), "", text.String(), parser.SkipObjectResolution)
	return err != nil || codeid.ChangesGlobals(tree)
}

// compileAhead compiles the programs in turn, in place of any earlier plan's.
func (s *session) compileAhead(ctx context.Context, programs []*program) {
	s.stopCompiling()
	if run.Workers(ctx) == 1 {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for _, p := range programs {
			if ctx.Err() == nil {
				_ = s.builder.build(ctx, p) // kept until the cell's turn
			}
		}
	}()
	s.stopCompiling = func() { cancel(); <-done }
}
