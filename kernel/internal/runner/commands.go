package runner

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"html"
	"os/exec"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/output/display"
	"github.com/hearth-econ/hearth/internal/work/child"
)

// obey carries out one special line. What it prints is what gonb prints.
func (s *session) obey(ctx context.Context, c source.Command, out *outputs) error {
	switch c.Name {
	case "%%", "%main", "%args":
		s.arguments = c.Arguments
	case "%exec":
		if len(c.Arguments) == 0 {
			return errors.New("%exec needs the name of a function")
		}
		s.arguments = c.Arguments[1:]
	case "%env":
		return s.setVariable(c.Arguments, out)
	case "%reset":
		return s.reset(c.Arguments, out)
	case "%rm", "%remove":
		s.forget(c.Arguments, out)
	case "%ls", "%list":
		s.list(out)
	case "%autoget", "%noautoget": // the runner never adds modules
	case "!", "%%bash", "%%sh":
		return s.shell(ctx, c, out)
	default:
		out.print(stderr, fmt.Sprintf("%q unknown or not implemented yet.", c.Name))
	}
	return nil
}

func (s *session) setVariable(words []string, out *outputs) error {
	if len(words) == 1 && strings.Index(words[0], "=") > 1 { // gonb takes no one-letter name in this form
		words = strings.SplitN(words[0], "=", 2)
	}
	if len(words) != 2 || words[0] == "" || strings.Contains(words[0], "=") {
		return errors.New("%env takes a name and a value, as in: %env NAME value")
	}
	s.environment = append(s.environment, words[0]+"="+words[1])
	out.print(stdout, fmt.Sprintf("Set: %s=%q\n", words[0], words[1]))
	return nil
}

func (s *session) reset(words []string, out *outputs) error {
	if len(words) == 0 {
		s.declarations = nil
		s.builder.cells.Reset()
		out.print(stdout, "* State reset: all memorized declarations discarded.\n")
	} else if !slices.Equal(words, []string{"go.mod"}) {
		return errors.New("write %reset, or %reset go.mod")
	}
	return s.builder.resetModule()
}

func (s *session) forget(names []string, out *outputs) {
	names, said := s.builder.cells.Forget(names)
	out.print(stdout, said)
	for _, name := range names {
		var removed *source.Declaration
		s.declarations, removed = s.declarations.Without(name)
		if removed != nil {
			out.print(stdout, fmt.Sprintf(". removed %v %s\n", removed.Kind, name))
		} else {
			out.print(stderr, fmt.Sprintf(". key %q not found in any definition, not removed\n", name))
		}
	}
}

func (s *session) list(out *outputs) {
	headings := map[token.Token]string{
		token.IMPORT: "Imports", token.TYPE: "Types", token.CONST: "Constants", token.VAR: "Variables", token.FUNC: "Functions",
	}
	page := "<h3>Memorized Definitions</h3>"
	for _, kind := range source.FileOrder {
		if names := s.declarations.Names(kind); len(names) > 0 {
			page += fmt.Sprintf("<h4>%s</h4><pre>%s</pre>", headings[kind], html.EscapeString(strings.Join(names, "\n")))
		}
	}
	out.show(display.Message{Data: map[string]any{"text/html": page + s.builder.cells.Listing()}})
}

// shell runs a line or a cell of shell. As in gonb, its failure does not fail the cell.
func (s *session) shell(ctx context.Context, c source.Command, out *outputs) error {
	var cmd *exec.Cmd
	if text, inBuildDir := strings.CutPrefix(c.Text, "*"); c.Name == "!" {
		cmd = child.Command(ctx, "bash", "-c", text)
		if inBuildDir {
			cmd.Dir = s.builder.dir
		}
	} else if c.Line != 1 || len(c.Arguments) > 0 {
		return fmt.Errorf("%s must stand alone on the cell's first line", c.Name)
	} else {
		cmd = child.Command(ctx, c.Name[2:])
		cmd.Stdin = strings.NewReader(c.Text)
	}
	err := s.execute(cmd, out)
	if exit, failed := errors.AsType[*exec.ExitError](err); failed {
		out.print(stderr, exit.Error()+"\n")
		return ctx.Err()
	}
	return err
}
