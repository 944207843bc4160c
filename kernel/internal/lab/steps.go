package lab

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/internal/work/child"
	"github.com/hearth-econ/hearth/pkg/show"
)

const linesOfComplaint = 12

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// step is one command of the set-up.
type step struct {
	doing       string // such as "installing gonb"
	dir         string
	environment []string
	words       []string
}

// byHand is the step as a line for a shell.
func (s step) byHand() string {
	var line []string
	if s.dir != "" {
		line = append(line, "cd", quoted(s.dir), "&&")
	}
	for _, setting := range s.environment {
		name, value, _ := strings.Cut(setting, "=")
		line = append(line, name+"="+quoted(value))
	}
	for _, word := range s.words {
		line = append(line, quoted(word))
	}
	return strings.Join(line, " ")
}

func quoted(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func (s step) command(ctx context.Context) *exec.Cmd {
	cmd := child.Command(ctx, s.words[0], s.words[1:]...)
	cmd.Dir, cmd.Env = s.dir, append(ownEnvironment(), s.environment...)
	return cmd
}

// run shows that time passes, and on failure says what to do by hand.
func (s step) run(ctx context.Context) error {
	bar, ticks := show.Progress(s.doing, 0), time.NewTicker(time.Second)
	defer bar.Done()
	defer ticks.Stop()
	ended := make(chan error, 1)
	go func() {
		_, err := child.Output(s.command(ctx))
		ended <- err
	}()
	for {
		select {
		case <-ticks.C:
			bar.Add(0)
		case err := <-ended:
			return s.failure(ctx, err)
		}
	}
}

func (s step) failure(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("%s failed:\n%s\nThe first start needs a network. To do this step by hand, run\n  %s\nand then \"hearth lab\" again",
		s.doing, lastLines(err.Error()), s.byHand())
}

func lastLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return "  " + strings.Join(lines[max(0, len(lines)-linesOfComplaint):], "\n  ")
}

// ownEnvironment leaves out what would lead to the user's own Python or Jupyter.
func ownEnvironment() []string {
	return slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return strings.HasPrefix(name, "JUPYTER") || slices.Contains([]string{"PYTHONPATH", "PYTHONHOME", "PIP_TARGET", "PIP_PREFIX", "PIP_USER"}, name)
	})
}
