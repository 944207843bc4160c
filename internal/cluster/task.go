package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/hearth-econ/hearth/internal/work"
)

const (
	planFormat = "hearth slurm array 1"
	planFile   = "plan.json"
)

// plan says what each task of an array is to compute.
type plan struct {
	Format  string       `json:"format"`
	Program string       `json:"program"`
	Batch   string       `json:"batch"`
	Cores   int          `json:"cores"`
	Shares  [][][]uint64 `json:"shares"` // each task's inputs, as the bits of their numbers
}

func readPlan(folder string) (p plan, err error) {
	data, err := os.ReadFile(filepath.Join(folder, planFile))
	if err == nil && (json.Unmarshal(data, &p) != nil || p.Format != planFormat) {
		err = fmt.Errorf("the job array in %s is not in the format %q; use the hearth that wrote it, or name another folder", folder, planFormat)
	}
	return p, err
}

func (p plan) share(index int) (inputs [][]float64) {
	for _, bits := range p.Shares[index] {
		input := make([]float64, len(bits))
		for j := range bits {
			input[j] = math.Float64frombits(bits[j])
		}
		inputs = append(inputs, input)
	}
	return inputs
}

func bitsOf(input []float64) []uint64 {
	bits := make([]uint64, len(input))
	for j := range input {
		bits[j] = math.Float64bits(input[j])
	}
	return bits
}

func taskFile(folder string, index int, kind string) string {
	return filepath.Join(folder, fmt.Sprint(index, ".", kind))
}

// task is this process's part in a job array.
type task struct {
	plan
	folder  string
	index   int
	journal *work.Journal // read when first needed
}

func readTask(folder string) (*task, error) {
	p, err := readPlan(folder)
	if err != nil {
		return nil, err
	}
	index, err := strconv.Atoi(os.Getenv("SLURM_ARRAY_TASK_ID"))
	if err != nil || index < 0 || index >= len(p.Shares) {
		return nil, fmt.Errorf("SLURM_ARRAY_TASK_ID is %q, but the array in %s has %d tasks", os.Getenv("SLURM_ARRAY_TASK_ID"), folder, len(p.Shares))
	}
	return &task{plan: p, folder: folder, index: index}, nil
}

// replay answers, in a task, a batch that came before its own.
func (c *cluster) replay(b work.Batch) ([]work.Outcome, error) {
	if c.task.journal == nil {
		c.task.journal = work.PeekJournal(c.journalPath(c.task.Program), c.task.Program)
	}
	outcomes := make([]work.Outcome, len(b.Inputs))
	for i, input := range b.Inputs {
		var found bool
		outcomes[i], found = c.task.journal.Lookup(b.Name, input)
		if !found {
			return nil, errors.New("this task came to another problem than the one submitted; the data have changed, or the program takes another path each time, " +
				"or this node's processor rounds differently, in which case submit from a node of its kind")
		}
	}
	return outcomes, nil
}

// doShare computes this task's share of the batch and ends the process, if that is
// the batch for which it was started. Otherwise it does nothing.
func (t *task) doShare(ctx context.Context, b work.Batch) {
	if !b.Population || b.Name != t.Batch {
		return
	}
	if err := t.compute(OffCluster(work.WithWorkers(ctx, t.Cores)), b); err != nil {
		fmt.Fprintf(os.Stderr, "error: %v\n", err)
		os.Exit(1)
	}
	os.Exit(0)
}

// compute skips what it did before, since Slurm starts a requeued task from the top.
func (t *task) compute(ctx context.Context, b work.Batch) error {
	saved, err := work.OpenJournal(taskFile(t.folder, t.index, "outcomes"), b.Name)
	if err != nil {
		return err
	}
	b.Inputs = t.share(t.index)
	for i, input := range b.Inputs {
		if _, found := saved.Lookup(b.Name, input); found {
			continue
		}
		var outcome work.Outcome
		if err := work.Guarded(func(_, _ int) (err error) { outcome, err = t.evaluate(ctx, b, i); return err }, 0, 0); err != nil {
			return err
		}
		if err := errors.Join(saved.Record(b.Name, input, outcome), saved.Sync()); err != nil {
			return err
		}
	}
	return saved.Close()
}

// evaluate gives a whole local search a checkpoint of its own, from which the
// next task resumes if this one is killed.
func (t *task) evaluate(ctx context.Context, b work.Batch, i int) (work.Outcome, error) {
	if !b.Nested {
		return b.Run(ctx, i)
	}
	key := work.KeyOf(t.Program+b.Name, b.Inputs[i])
	path := filepath.Join(t.folder, "..", "..", fmt.Sprintf("%x.search", key[:16]))
	ctx, finish, err := work.WithCheckpoint(ctx, path, b.Name)
	if err != nil {
		return work.Outcome{}, err
	}
	outcome, err := b.Run(ctx, i)
	if err = errors.Join(err, finish()); err == nil {
		os.Remove(path)
	}
	return outcome, err
}
