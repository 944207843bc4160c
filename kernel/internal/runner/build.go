package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hearth-econ/hearth/internal/cells/short"
	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/memo/codeid"
	"github.com/hearth-econ/hearth/internal/work/child"
	"github.com/hearth-econ/hearth/kernel/internal/workspace"
)

var packageHeading = regexp.MustCompile(`(?m)^# .*\n`)

// builder compiles programs in a temporary module.
type builder struct {
	dir, goPath string
	guard       *child.Guard
	built       atomic.Int64
	cells       *short.Session // knows the packages, and the variables of short cells
}

// program is the executable for one cell, or for several that see the same declarations.
type program struct {
	declarations source.Declarations
	mains        []cellMain
	generated    string // a short cell's statements

	once         sync.Once
	text         source.Fragment
	source, path string // the memo reads the source while the program runs
	err          error
}

type cellMain struct {
	cell int
	body source.Fragment
}

func newBuilder(ctx context.Context, dir string, modules workspace.Modules, guard *child.Guard) (*builder, error) {
	goPath, err := workspace.Go()
	if err != nil {
		return nil, err
	}
	b := &builder{dir: dir, goPath: goPath, guard: guard}
	if err := b.resetModule(); err != nil {
		return nil, err
	}
	if _, err := b.goCommand(ctx, append([]string{"work", "init", "."}, modules.Dirs()...)...); err != nil {
		return nil, fmt.Errorf("cannot link the notebook to %s: %w", strings.Join(modules.Dirs(), " and "), err)
	}
	if modules.Own != "" { // a read-only workspace may name a source that has gone
		_, err = b.goCommand(ctx, "work", "edit", "-replace", modules.Replacement())
	}
	return b, err
}

func (b *builder) resetModule() error {
	return os.WriteFile(filepath.Join(b.dir, "go.mod"), []byte("module hearth_cells\n\ngo 1.26\n"), 0o644)
}

func (b *builder) workVariable() string { return "GOWORK=" + filepath.Join(b.dir, "go.work") }

func (b *builder) goCommand(ctx context.Context, args ...string) (string, error) {
	cmd := child.Command(ctx, b.goPath, args...)
	cmd.Dir = b.dir
	cmd.Env = append(cmd.Environ(), b.workVariable(), "GOTMPDIR="+b.dir) // a killed go leaves its files there
	return b.guard.Output(cmd)
}

// build compiles the program the first time that it is called, and otherwise waits for that.
func (b *builder) build(ctx context.Context, p *program) error {
	p.once.Do(func() { p.err = b.compile(ctx, p) })
	return p.err
}

func (b *builder) compose(ctx context.Context, p *program) (source.Fragment, error) {
	body := p.body()
	imports, err := b.importsFor(ctx, p.declarations, body)
	return slices.Concat(source.Generated("package main"), imports, body), err
}

func (b *builder) compile(ctx context.Context, p *program) (err error) {
	p.text, err = b.compose(ctx, p)
	if err != nil {
		return err
	}
	name := fmt.Sprint("program", b.built.Add(1))
	p.source, p.path = filepath.Join(b.dir, name, "main.go"), filepath.Join(b.dir, name, "cell.exe") // Windows needs the ending
	if err := errors.Join(os.Mkdir(filepath.Dir(p.source), 0o755), os.WriteFile(p.source, []byte(p.text.String()), 0o644)); err != nil {
		return err
	}
	if generated := cmp.Or(p.generated, short.Helpers(p.body())); generated != "" {
		if err := os.WriteFile(filepath.Join(b.dir, name, codeid.GeneratedFile), []byte(generated), 0o644); err != nil {
			return err
		}
	}
	// Symbol tables take a third of the link. The other flags undo a user's GOFLAGS.
	_, err = b.goCommand(ctx, "build", "-ldflags=-s -w", "-trimpath=false", "-mod=readonly", "-buildvcs=false", "-o", p.path, "./"+name)
	if err == nil {
		return nil
	}
	message := packageHeading.ReplaceAllString(err.Error(), "")
	message = p.text.Locate(message, filepath.Join(name, "main.go"))
	message = short.Locate(message)
	if strings.Contains(message, "no required module provides") {
		message += "\nRun that in the folder of your workspace; \"hearth init DIR\" makes one."
	}
	return errors.New(message)
}

// body is the program without its imports.
func (p *program) body() source.Fragment {
	body := p.declarations.Body()
	if len(p.mains) == 1 {
		return append(body, p.mains[0].opened("func main() ")...)
	}
	body = append(body, source.Generated("func main() { hearth_cell := %s.Getenv(%q)", privateOS, codeid.CellVariable)...)
	for _, m := range p.mains {
		body = append(body, m.opened(fmt.Sprintf(`if hearth_cell == "%d" `, m.cell))...)
	}
	return append(body, source.Generated("}")...)
}

// opened puts the opening before the brace that starts the body.
func (m cellMain) opened(opening string) source.Fragment {
	f := slices.Clone(m.body)
	f[0].Text = opening + f[0].Text
	return f
}
