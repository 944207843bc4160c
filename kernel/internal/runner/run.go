package runner

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/cells/short"
	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/memo/codeid"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/internal/work/child"
	"github.com/hearth-econ/hearth/kernel/internal/workspace"
)

// Settings say where and how a notebook runs. The zero value runs it in the
// current folder.
type Settings struct {
	Dir string // the cells' working directory, usually the notebook's folder

	// OwnMemo gives the cells an empty memo that ends with the run, in place of the user's.
	OwnMemo bool

	// Report, if set, hears which code cell is running and what its progress bar says.
	Report func(cell int, status string)
}

// CellError is the failure of one cell.
type CellError struct {
	Cell    int // counting code cells from 1, as Jupyter does in a fresh run
	Message string
}

func (e *CellError) Error() string {
	if strings.HasPrefix(e.Message, fmt.Sprintf("cell %d, ", e.Cell)) {
		return e.Message
	}
	return fmt.Sprintf("cell %d: %s", e.Cell, e.Message)
}

// session is what lasts from one cell to the next.
type session struct {
	Settings
	cells         []*codeCell
	builder       *builder
	guard         *child.Guard
	stopCompiling func()
	declarations  source.Declarations
	arguments     []string
	environment   []string
	displays      map[string]*notebook.Output
}

type codeCell struct {
	source.Script
	stored  *notebook.Cell
	number  int
	program *program // once planned

	mayBeShort bool // whether a line such as !ok is Go depends on the cells before
}

// Run runs the notebook's code cells in order and replaces their outputs. The
// cells get the context's workers, seed and cache setting.
//
// A failed cell gives a [CellError], and its outputs end with the message. As in
// Jupyter's nbclient, a cell tagged "raises-exception" may fail, and one tagged
// "skip-execution" is passed over.
func Run(ctx context.Context, book *notebook.Notebook, settings Settings) error {
	s := &session{Settings: settings, stopCompiling: func() {}, displays: map[string]*notebook.Output{}}
	if s.Report == nil {
		s.Report = func(int, string) {}
	}
	if err := s.load(book); err != nil {
		return err
	}
	temp, err := os.MkdirTemp("", "hearth-cells-")
	if err != nil {
		return fmt.Errorf("%w; set TMPDIR to a folder that you can write to", err)
	}
	s.guard = child.NewGuard(temp)
	defer s.guard.Close()
	defer func() { s.stopCompiling() }()
	if err := s.open(ctx, temp); err != nil {
		return err
	}

	for i, c := range s.cells {
		s.Report(c.number, "")
		c.stored.Count = c.number
		out := &outputs{cell: c, session: s}
		err := s.runCell(ctx, i, out)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			continue
		}
		out.fail(err.Error())
		if !c.stored.Tagged("raises-exception") {
			return &CellError{c.number, err.Error()}
		}
	}
	return nil
}

// Count is the number of cells that [Run] would run.
func Count(book *notebook.Notebook) (n int) {
	for _, cell := range book.Cells {
		if isRun(cell) {
			n++
		}
	}
	return n
}

func isRun(cell *notebook.Cell) bool {
	return cell.Type == notebook.Code && strings.TrimSpace(string(cell.Source)) != "" && !cell.Tagged("skip-execution")
}

// load takes the cells apart, and refuses a notebook that could not finish.
func (s *session) load(book *notebook.Notebook) error {
	spec, _ := book.Metadata["kernelspec"].(map[string]any)
	if language, _ := spec["language"].(string); language != "" && !strings.EqualFold(language, "go") {
		return fmt.Errorf("the notebook's language is %q, and hearth runs only Go; if it is Go, choose the kernel Go (hearth) in JupyterLab and save it", language)
	}
	for _, cell := range book.Cells {
		cell.Count, cell.Outputs = 0, nil
		if !isRun(cell) {
			continue
		}
		c := &codeCell{stored: cell, number: len(s.cells) + 1}
		c.Script = source.ParseScript(c.number, string(cell.Source))
		asked := c.Script
		if parts := short.Split(c.number, string(cell.Source), func(string) bool { return true }); parts != nil {
			c.mayBeShort, asked = true, source.ParseScript(c.number, parts.Commands)
			asked.Code = parts.Declarations
		}
		if err := refusal(asked, c.number); err != nil {
			return err
		}
		s.cells = append(s.cells, c)
	}
	return nil
}

func (s *session) open(ctx context.Context, temp string) (err error) {
	s.Dir, err = filepath.Abs(s.Dir)
	if err != nil {
		return err
	}
	temp, err = filepath.EvalSymlinks(temp)
	if err != nil { // so that Go's messages name the paths that we know
		return err
	}
	modules, err := workspace.Find(s.Dir)
	if err != nil {
		return err
	}
	s.environment = append(work.Environment(ctx), "GONB_DIR="+s.Dir, "GONB_TMP_DIR="+temp)
	if cache := os.Getenv("HEARTH_CACHE"); cache != "" { // cells start in another folder
		cache, err = filepath.Abs(cache)
		if err != nil {
			return err
		}
		s.environment = append(s.environment, "HEARTH_CACHE="+cache)
	}
	if s.OwnMemo {
		s.environment = append(s.environment, "HEARTH_CACHE="+filepath.Join(temp, "_cache"), "HEARTH_NO_CACHE=false")
	}
	s.builder, err = newBuilder(ctx, temp, modules, s.guard)
	if err != nil {
		return err
	}
	s.builder.cells, err = short.NewSession(filepath.Join(temp, "_kept"), s.builder.goCommand)
	if err == nil {
		s.environment = append(s.environment, s.builder.cells.Environment())
	}
	return err
}

func (s *session) runCell(ctx context.Context, i int, out *outputs) error {
	c, cells := s.cells[i], s.builder.cells
	parts := short.Split(c.number, string(c.stored.Source), cells.Has)
	if parts != nil {
		c.Script = source.ParseScript(c.number, parts.Commands)
	}
	for _, command := range c.Commands {
		if err := s.obey(ctx, command, out); err != nil {
			return fmt.Errorf("%v: %w", source.Place{Cell: c.number, Line: command.Line}, err)
		}
	}
	if parts != nil {
		return s.runShort(ctx, c, parts, out)
	}
	if c.Code == nil {
		return nil
	}
	arguments := s.arguments
	s.arguments = nil
	if err := cells.CheckOrdinary(ctx, c.Code, s.declarations); err != nil {
		s.unplan(i)
		return err
	}
	p, err := s.programFor(ctx, i)
	if err != nil {
		return err
	}
	cells.Declare(c.Code)
	return s.runProgram(ctx, c, p, arguments, out)
}

// runShort compiles what gonb would be handed for a short cell.
func (s *session) runShort(ctx context.Context, c *codeCell, parts *short.Parts, out *outputs) error {
	arguments := s.arguments
	s.arguments = nil
	prepared, err := s.builder.cells.Prepare(ctx, parts, s.declarations)
	if err != nil {
		return err
	}
	parsed, err := source.ParseCode(source.ParseScript(c.number, prepared.Text).Code)
	if err != nil {
		return err
	}
	p := &program{declarations: s.declarations.With(parsed.Declared), mains: []cellMain{{c.number, parsed.Main}}, generated: prepared.Generated}
	if err := s.builder.build(ctx, p); err != nil {
		return err
	}
	s.builder.cells.Declare(parts.Declarations)
	ended := s.runProgram(ctx, c, p, arguments, out)
	notes, err := prepared.Finish(p.source)
	out.print(stderr, notes)
	return cmp.Or(err, ended)
}

func (s *session) runProgram(ctx context.Context, c *codeCell, p *program, arguments []string, out *outputs) error {
	s.declarations = p.declarations
	cmd := child.Command(ctx, p.path, arguments...)
	cmd.Env = []string{"GONB_TMP_DIR=" + filepath.Dir(p.source), s.builder.workVariable(), codeid.CellVariable + "="}
	if len(p.mains) > 1 {
		cmd.Env[2] += fmt.Sprint(c.number)
	}
	err := s.execute(cmd, out)
	out.rewrite(stderr, func(text string) string { return short.Locate(p.text.Locate(text, filepath.ToSlash(p.source))) })
	if err != nil {
		return out.explain(err)
	}
	return nil
}
