// Dynare times hearth and Dynare on the same perfect-foresight paths and the same
// likelihood, and prints a CSV table.
// The script run, beside this file, builds and starts it.
package main

import (
	"context"
	_ "embed"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/papers/janicko"
)

//go:embed countries.mod
var countries string

var (
	hearth = flag.String("hearth", "hearth", "the hearth command")
	all    = flag.Bool("all", false, "search all of Dynare's option sets for the fastest, and log each")
	only   = flag.String("only", "", "time only the work of this name")
	keep   = flag.String("keep", "", "keep the .mod files in this folder")
)

// A work is one path to solve.
type work struct {
	name       string
	model      *dsge.Model
	experiment dsge.Experiment
}

func works(ctx context.Context) ([]work, error) {
	paper, err := janicko.Solve(ctx, janicko.Defaults())
	if err != nil {
		return nil, err
	}
	world, err := dsge.Parse(countries)
	shocks := dsge.Shocks{}
	for j := 1; j <= 30; j++ {
		shocks[fmt.Sprint("e", j)] = []float64{0.05 * math.Sin(float64(j))}
	}
	return []work{
		{"janicko", paper.Model(), dsge.Experiment{
			Periods: 400, Shocks: dsge.Shocks{"e_m": {0.011}},
			LastEquations: map[string]string{"Euler, capital": "k = steady_state(k)"},
		}},
		{"countries", world, dsge.Experiment{Periods: 400, Shocks: shocks}},
	}, err
}

func main() {
	flag.Parse()
	log.SetFlags(0)
	if err := compareAll(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func compareAll(ctx context.Context) error {
	folder := *keep
	if folder == "" {
		var err error
		folder, err = os.MkdirTemp("", "dynare")
		if err != nil {
			return err
		}
		defer os.RemoveAll(folder)
	}
	list, err := works(ctx)
	if err != nil {
		return err
	}
	out := csv.NewWriter(os.Stdout)
	err = out.Write(strings.Split("work,peer,peer_seconds,peer_compile_seconds,hearth_seconds,ratio,target,peer_accuracy,hearth_accuracy", ","))
	for _, w := range list {
		if err == nil && (*only == "" || *only == w.name) {
			err = w.compare(ctx, folder, out)
		}
	}
	if err == nil && (*only == "" || *only == "likelihood") {
		err = compareLikelihood(ctx, folder, out)
	}
	return err
}

// A timing is one program's best times, with the path that it found.
type timing struct {
	label                   string
	solve, command, compile float64
	path                    map[string][]float64
}

func (w work) compare(ctx context.Context, folder string, out *csv.Writer) error {
	text, err := w.model.Mod(ctx, &w.experiment)
	if err != nil {
		return err
	}
	text, _, _ = strings.Cut(text, "perfect_foresight_solver(")
	d := dynare{filepath.Join(folder, w.name), text, w.model.Variables()}
	reference, err := d.reference(ctx)
	if err != nil {
		return err
	}
	defaults, err := d.time(ctx, options{})
	if err != nil {
		return err
	}
	candidates := fastestOptionSets
	if *all {
		candidates = everyOptionSet
	}
	bestSolve, bestCommand := defaults, defaults
	for _, o := range candidates {
		t, err := d.time(ctx, o)
		if err == nil && !(distance(t.path, reference) < 1e-3) {
			err = errors.New("the path is wrong")
		}
		if err != nil {
			log.Printf("%s, %s: %v", w.name, o, err)
			continue
		}
		log.Printf("%s, %s: solve %.3f s, command %.2f s, error %.1e", w.name, o, t.solve, t.command, distance(t.path, reference))
		if t.solve < bestSolve.solve {
			bestSolve = t
		}
		if t.command < bestCommand.command {
			bestCommand = t
		}
	}
	solver, err := w.timeSolver(ctx, looseTolerance)
	if err != nil {
		return err
	}
	// The command has no setting for the tolerance, so its path is the default one.
	command, err := w.timeSolver(ctx, 0)
	if err != nil {
		return err
	}
	command.command, err = timeCommand(ctx, filepath.Join(folder, w.name+".mod"), text+"perfect_foresight_solver;\n")
	if err != nil {
		return err
	}
	log.Printf("%s, hearth at its default tolerance: solve %.4f s", w.name, command.solve)
	row := func(part, peer string, t timing) []string {
		ours, theirs, own, target := solver, t.solve, solver.solve, "5"
		if part == "command" {
			ours, theirs, own, target = command, t.command, command.command, "30"
		}
		return []string{
			fmt.Sprintf("%s %s (%d equations)", w.name, part, len(d.variables)), "Dynare " + peer,
			fmt.Sprintf("%.4g", theirs), fmt.Sprintf("%.3g", t.compile), fmt.Sprintf("%.4g", own), fmt.Sprintf("%.1f", theirs/own), target,
			fmt.Sprintf("%.1e", distance(t.path, reference)), fmt.Sprintf("%.1e", distance(ours.path, reference)),
		}
	}
	return out.WriteAll([][]string{
		row("solve", "defaults", defaults),
		row("solve", "fastest: "+bestSolve.label, bestSolve),
		row("command", "defaults", defaults),
		row("command", "fastest: "+bestCommand.label, bestCommand),
	})
}

// best is the shortest of some runs, in seconds.
func best(runs int, f func() error) (float64, error) {
	shortest := math.Inf(1)
	for range runs {
		start := time.Now()
		if err := f(); err != nil {
			return 0, err
		}
		shortest = min(shortest, time.Since(start).Seconds())
	}
	return shortest, nil
}

// looseTolerance is still tight enough to leave hearth more accurate than Dynare.
const looseTolerance = 1e-8

func (w work) timeSolver(ctx context.Context, tolerance float64) (t timing, err error) {
	w.experiment.Tolerance = tolerance
	var path *dsge.Path
	t.solve, err = best(repeats, func() (err error) { path, err = w.model.Path(ctx, w.experiment); return err })
	if err != nil {
		return t, err
	}
	t.path = map[string][]float64{}
	for _, name := range w.model.Variables() {
		t.path[name], err = path.Series(name)
		if err != nil {
			return t, err
		}
	}
	return t, nil
}

func timeCommand(ctx context.Context, file, text string) (float64, error) {
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		return 0, err
	}
	return best(repeats, func() error {
		results, err := os.Create(file + ".csv")
		if err != nil {
			return err
		}
		cmd := exec.CommandContext(ctx, *hearth, "solve", file, "--format", "csv", "--no-cache")
		cmd.Stdout = results
		return errors.Join(cmd.Run(), results.Close())
	})
}

// distance is the largest gap between two paths, over variables and periods.
func distance(path, reference map[string][]float64) float64 {
	gap := 0.0
	for name, series := range path {
		for t, value := range series {
			gap = max(gap, math.Abs(value-reference[name][t]))
		}
	}
	return gap
}
