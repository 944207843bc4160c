package kernel

import (
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// rule is a cell, with all that it should show and a part of the error that it should stop with.
type rule struct{ name, source, shows, stops string }

func readRules(t *testing.T, name string) (rules []rule) {
	t.Helper()
	for _, block := range strings.Split(readText(t, "testdata", name), "\n## ")[1:] {
		var r rule
		r.name, block, _ = strings.Cut(strings.TrimRight(block, "\n"), "\n")
		block, r.stops, _ = strings.Cut(block, "\n--> stops: ")
		r.source, r.shows, _ = strings.Cut(block, "\n--> ")
		rules = append(rules, r)
	}
	return rules
}

// tolerant is a notebook that goes on after a cell has failed.
func tolerant(sources ...string) *notebook.Notebook {
	book := notebook.New(sources...)
	for _, cell := range book.Cells {
		cell.Metadata = map[string]any{"tags": []any{"raises-exception"}}
	}
	return book
}

func bookOfRules(rules []rule) *notebook.Notebook {
	var sources []string
	for _, r := range rules {
		sources = append(sources, r.source)
	}
	return tolerant(sources...)
}

// executed runs a notebook in a new folder, with an empty memo.
func executed(t *testing.T, book *notebook.Notebook) *notebook.Notebook {
	t.Helper()
	path, out := saved(t), t.TempDir()
	check(t, book.Write(path))
	check(t, Run(t.Context(), path, out, io.Discard))
	return readBook(t, out, filepath.Base(path))
}

func outcome(cell *notebook.Cell) (shown, failure string) {
	for _, output := range cell.Outputs {
		failure += output.Message
	}
	return strings.TrimSpace((&notebook.Notebook{Cells: []*notebook.Cell{cell}}).Transcript()), failure
}

func checkRules(t *testing.T, rules []rule, book *notebook.Notebook) {
	t.Helper()
	for i, r := range rules {
		shown, failure := outcome(book.Cells[i])
		if shown != r.shows || !strings.Contains(failure, r.stops) || (failure == "") != (r.stops == "") {
			t.Errorf("cell %d, %q\nshowed %q, want %q\nstopped with %q, want %q", i+1, r.name, shown, r.shows, failure, r.stops)
		}
	}
}

func TestShortCellsKeepShowAndCheck(t *testing.T) {
	rules := []rule{
		{source: "rate := strconv.ParseFloat(\"0.5\", 64)\ninterest := func(debt float64) float64 { return rate * debt }"},
		{source: "rate = 0.25\ninterest(8)", shows: "2"},
		{source: "\nchart.Line()", stops: "cell 3, line 2: chart has no Line; did you mean Lines?"},
	}
	checkRules(t, rules, executed(t, bookOfRules(rules)))
}

func TestLongRunnerFollowsTheRulesOfShortCells(t *testing.T) {
	testenv.Long(t)
	testenv.Program(t, "bash")
	rules := readRules(t, "short-cells.txt")
	checkRules(t, rules, executed(t, bookOfRules(rules)))
}

func TestLongGonbFollowsTheRulesOfShortCells(t *testing.T) {
	testenv.Long(t)
	l, rules := newRealLab(t), readRules(t, "short-cells.txt")
	path := filepath.Join(l.workspace, "short.ipynb")
	check(t, bookOfRules(rules).Write(path))
	checkRules(t, rules, l.execute(t, path))
}

// Each statement here takes several times as long as a replay may. So a later cell
// can call a function that it made only if the replay skips the long part.
func TestLongWorkIsNotRepeated(t *testing.T) {
	testenv.Long(t)
	rules := []rule{
		{source: `%env HEARTH_REPLAY_SECONDS 0.1
func busy() (x float64) {
	for range 100_000_000 { x = math.Sqrt(x + 2) }
	return math.Round(x)
}
func constant(x float64) func() float64 { return func() float64 { return x } }
func solved(wage float64) *lifecycle.Solution {
	return must(lifecycle.Solve(ctx, lifecycle.Model{
		Ages: lifecycle.Ages{First: 0, Last: 99}, Discount: 1, RiskAversion: 2, Return: 1,
		Savings: numeric.PowerGrid(0, 9, 8000, 2), Shocks: []numeric.Distribution{numeric.LogNormal(0.1, 25)},
		Income: func(_ lifecycle.State, e lifecycle.Draw) float64 { return wage * e.Shock[0] },
	}))
}
func spending(s *lifecycle.Solution) float64 {
	life := must(s.Simulate(ctx, lifecycle.Population{Households: 1, Start: lifecycle.State{Cash: 1}}))
	return must(life.Numbers("consumption"))[50]
}
solution := solved(1.5)
first := spending(solution)
stored := constant(run.Memo(run.WithoutCache(ctx), "busy", 0, func(context.Context) (float64, error) { return busy(), nil }))
slow := constant(busy())`, shows: `Set: HEARTH_REPLAY_SECONDS="0.1"`},
		{source: "fmt.Println(spending(solution) == first, stored())\nslow()", shows: "true 2", stops: "which is too long to repeat. Make the function in a statement of its own"},
	}
	checkRules(t, rules, executed(t, bookOfRules(rules)))
}
