package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// repeats is how often each program runs each timing; the best counts.
const repeats = 5

// slow is the seconds beyond which a solve is run only once.
const slow = 4

// options are those of Dynare's model block and of its solver.
type options struct{ model, solver string }

func (o options) String() string { return cmp.Or(strings.TrimSpace(o.model+" "+o.solver), "defaults") }

// fastestOptionSets are those of everyOptionSet that do best on both models.
var fastestOptionSets = []options{{"bytecode", ""}, {"block,bytecode,mfs=2", ""}}

var everyOptionSet = []options{
	{"use_dll", ""},
	{"", "stack_solve_algo=6"},
	{"use_dll", "stack_solve_algo=6"},
	{"bytecode", ""},
	{"bytecode", "stack_solve_algo=5"},
	{"block", ""},
	{"block,use_dll", ""},
	{"block,bytecode", ""},
	{"block,bytecode,mfs=2", ""},
	{"block,bytecode,mfs=3", ""},
	{"block,bytecode", "stack_solve_algo=1"},
	{"block,bytecode", "stack_solve_algo=2"},
	{"block,bytecode", "stack_solve_algo=3"},
	{"block,bytecode", "stack_solve_algo=5"},
}

// dynare runs one model, whose text stops short of the solver's command.
type dynare struct {
	folder, text string
	variables    []string
}

// The solver is timed again from the same start once Octave is warm.
const timeSolver = `
for k = 1:%d
  perfect_foresight_setup; clock = tic; perfect_foresight_solver; shortest = min(shortest, toc(clock));
end
if ~oo_.deterministic_simulation.status, error('no path found'); end
f = fopen('result.txt', 'w');
fprintf(f, '%%.17g\n', shortest, oo_.endo_simul(1:M_.orig_endo_nbr, :)');
fclose(f);`

func (d dynare) octave(ctx context.Context, script string) error {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "octave-cli", "--no-init-file", "--no-history", "--quiet", "--eval", "addpath /usr/lib/dynare/matlab; "+script)
	cmd.Dir, cmd.WaitDelay = d.folder, time.Second
	if output, err := cmd.CombinedOutput(); err != nil {
		_, reason, _ := strings.Cut(strings.ToLower(string(output)), "error")
		reason, _, _ = strings.Cut(reason, "\n")
		return fmt.Errorf("Dynare failed (%w)%s", cmp.Or(ctx.Err(), err), reason)
	}
	return nil
}

func (d dynare) write(o options) error {
	bracketed := func(list string) string {
		if list == "" {
			return ""
		}
		return "(" + list + ")"
	}
	text := strings.Replace(d.text, "model;", "model"+bracketed(o.model)+";", 1) +
		"clock = tic;\nperfect_foresight_solver" + bracketed(o.solver) + ";\nshortest = toc(clock);\n"
	if err := os.MkdirAll(d.folder, 0o700); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(d.folder, "m.mod"), []byte(text), 0o600)
}

// solve runs the file, and times the solver.
func (d dynare) solve(ctx context.Context, flags string, runs int) (seconds float64, path map[string][]float64, err error) {
	if err := d.octave(ctx, "dynare m.mod noclearall "+flags+fmt.Sprintf(timeSolver, runs)); err != nil {
		return 0, nil, err
	}
	text, err := os.ReadFile(filepath.Join(d.folder, "result.txt"))
	if err != nil {
		return 0, nil, err
	}
	var numbers []float64
	for field := range strings.FieldsSeq(string(text)) {
		number, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return 0, nil, err
		}
		numbers = append(numbers, number)
	}
	path = map[string][]float64{}
	periods := (len(numbers) - 1) / len(d.variables)
	for i, name := range d.variables {
		path[name] = numbers[1+i*periods:][:periods]
	}
	return numbers[0], path, nil
}

// reference is Dynare's path at a tight tolerance, the yardstick for both programs.
func (d dynare) reference(ctx context.Context) (map[string][]float64, error) {
	if err := d.write(options{"bytecode", "tolf=1e-12, tolx=1e-12"}); err != nil {
		return nil, err
	}
	_, path, err := d.solve(ctx, "", 0)
	return path, err
}

// time leaves out compilation: with the flag fast, Dynare compiles a model once.
func (d dynare) time(ctx context.Context, o options) (t timing, err error) {
	t.label = o.String()
	if err := cmp.Or(os.RemoveAll(d.folder), d.write(o)); err != nil {
		return t, err
	}
	flags := "nolog"
	if o != (options{}) {
		flags += " fast"
	}
	first, err := best(1, func() (err error) { t.solve, t.path, err = d.solve(ctx, flags, 0); return err })
	t.command = first
	if err != nil || t.solve > slow {
		return t, err
	}
	t.command, err = best(repeats, func() error { return d.octave(ctx, "dynare m.mod "+flags) })
	if err != nil {
		return t, err
	}
	if strings.Contains(o.model, "use_dll") {
		t.compile = first - t.command
	}
	t.solve, t.path, err = d.solve(ctx, flags, repeats)
	return t, err
}
