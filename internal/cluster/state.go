package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/hearth-econ/hearth/internal/cluster/slurm"
	"github.com/hearth-econ/hearth/internal/work"
)

// submission sees one batch through the cluster. All that it knows can be found
// again in the folder and the queue, which is how a rerun reattaches.
type submission struct {
	*cluster
	batch   work.Batch
	program string
	journal *work.Journal // nil for a sweep

	items   []*item // distinct inputs, in order
	byKey   map[work.Key]*item
	left    int  // items with no outcome
	arrived bool // whether any task has delivered
	arrays  []*array
	room    int // for tasks in the queue
	warned  bool
	doubled bool // whether a task may be at work on what another has delivered
	refusal refusal
	told    string // the last refusal that the user was told of
}

// item is one input.
type item struct {
	input   []float64
	outcome *work.Outcome
	deaths  int // of tasks that were working on it
	barren  int // tasks that held it and ended before any task had delivered
}

type array struct {
	name, folder string
	shares       []*share
	queued       bool // whether Slurm is known to have taken it
}

// busy reports whether any of the array's tasks has work left.
func (a *array) busy() bool {
	return slices.ContainsFunc(a.shares, func(sh *share) bool { return sh.next() != nil })
}

// share is the work of one task.
type share struct {
	items     []*item   // those that this batch wants
	read      int64     // the size of its outcomes when last read
	seen      bool      // whether its outcomes have shown in the folder
	goneSince time.Time // from the queue; zero while it is alive
	lost      bool
	ending    string // its state when it was last seen to have ended
}

// owes reports whether any of the task's inputs has no outcome.
func (sh *share) owes() bool {
	return slices.ContainsFunc(sh.items, func(it *item) bool { return it.outcome == nil })
}

// next is the input that the task is working on, or nil if it is done or lost.
func (sh *share) next() *item {
	for _, it := range sh.items {
		if it.outcome == nil && !sh.lost {
			return it
		}
	}
	return nil
}

func newSubmission(c *cluster, b work.Batch, program string) *submission {
	s := &submission{cluster: c, batch: b, program: program, byKey: map[work.Key]*item{}, room: c.Tasks}
	for _, input := range b.Inputs {
		if s.find(input) == nil {
			it := &item{input: input}
			s.items, s.byKey[work.KeyOf("", input)] = append(s.items, it), it
		}
	}
	s.left = len(s.items)
	return s
}

func (s *submission) find(input []float64) *item { return s.byKey[work.KeyOf("", input)] }

func (s *submission) recall() {
	for _, it := range s.items {
		if outcome, found := s.journal.Lookup(s.batch.Name, it.input); found {
			it.outcome = &outcome
			s.left--
		}
	}
}

func (s *submission) results() []work.Outcome {
	outcomes := make([]work.Outcome, len(s.batch.Inputs))
	for i, input := range s.batch.Inputs {
		outcomes[i] = *s.find(input).outcome
	}
	return outcomes
}

// reattach takes over the arrays that an earlier run left for this batch. It
// refuses to start beside the running jobs of another.
func (s *submission) reattach(ctx context.Context) error {
	entries, err := os.ReadDir(s.arraysPath())
	if err != nil {
		return err
	}
	var others []string
	for _, entry := range entries {
		folder := filepath.Join(s.arraysPath(), entry.Name())
		switch p, err := readPlan(folder); {
		case !entry.IsDir() || errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case p.Program == s.program && p.Batch == s.batch.Name:
			s.track(folder, p, false)
		default:
			others = append(others, entry.Name())
		}
	}
	if len(others) == 0 {
		return nil
	}
	tasks, err := slurm.Queue(ctx, others)
	for _, t := range tasks {
		if !t.Ended() && t.State != "COMPLETING" {
			return fmt.Errorf("jobs of another command, or of another build of the program, are still running from %s; rerun that command, name another folder, or end them with: scancel --name=%s", s.Dir, t.Array)
		}
	}
	return err
}

func (s *submission) track(folder string, p plan, queued bool) {
	a := &array{name: filepath.Base(folder), folder: folder, queued: queued}
	for index := range p.Shares {
		sh := new(share)
		for _, input := range p.share(index) {
			if it := s.find(input); it != nil {
				sh.items = append(sh.items, it)
			}
		}
		a.shares = append(a.shares, sh)
	}
	s.arrays = append(s.arrays, a)
}

// unassigned deals the inputs that no task holds to as many new tasks as there is
// room for. One that has killed a task comes last, so that it holds up no other.
func (s *submission) unassigned() (shares [][][]uint64, busy int) {
	held := map[*item]bool{}
	for _, a := range s.arrays {
		for _, sh := range a.shares {
			if sh.next() == nil {
				continue
			}
			busy++
			for _, it := range sh.items {
				held[it] = true
			}
		}
	}
	free := slices.DeleteFunc(slices.Clone(s.items), func(it *item) bool { return it.outcome != nil || held[it] })
	slices.SortStableFunc(free, func(a, b *item) int { return cmp.Compare(a.deaths, b.deaths) })
	if busy >= s.room {
		return nil, busy
	}
	shares = make([][][]uint64, min(len(free), s.room-busy))
	for i, it := range free {
		shares[i%len(shares)] = append(shares[i%len(shares)], bitsOf(it.input))
	}
	return shares, busy
}

// busyArrays names those with a task that has work left.
func (s *submission) busyArrays() (names []string) {
	for _, a := range s.arrays {
		if a.busy() {
			names = append(names, a.name)
		}
	}
	return names
}
