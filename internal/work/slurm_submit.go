package work

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/atomicfile"
	"github.com/hearth-econ/hearth/internal/slurm"
	"github.com/hearth-econ/hearth/pkg/show"
)

// submission sees one batch through the cluster. All that it knows can be found
// again in the folder and the queue, which is how a rerun reattaches.
type submission struct {
	*cluster
	batch   Batch
	program string
	journal *checkpoint // nil for a sweep

	items   []*item // distinct inputs, in order
	byKey   map[evaluationKey]*item
	left    int  // items with no outcome
	arrived bool // whether any task has delivered
	arrays  []*array
	room    int // for tasks in the queue
	warned  bool
}

// item is one input.
type item struct {
	input   []float64
	outcome *Outcome
	deaths  int // of tasks that were working on it
	barren  int // tasks that held it and ended before any task had delivered
}

type array struct {
	name, folder string
	shares       []*share
}

// share is the work of one task.
type share struct {
	items   []*item // those that this batch wants
	read    int64   // the size of its outcomes when last read
	missing bool    // from the queue, at the last look
	lost    bool
	ending  string // its state when it was last seen to have ended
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

func newSubmission(c *cluster, b Batch, program string) *submission {
	s := &submission{cluster: c, batch: b, program: program, byKey: map[evaluationKey]*item{}, room: c.Tasks}
	for _, input := range b.Inputs {
		if s.find(input) == nil {
			it := &item{input: input}
			s.items, s.byKey[keyOfEvaluation("", input)] = append(s.items, it), it
		}
	}
	s.left = len(s.items)
	return s
}

func (s *submission) find(input []float64) *item { return s.byKey[keyOfEvaluation("", input)] }

func (s *submission) recall() {
	for _, it := range s.items {
		if outcome, found := s.journal.lookup(s.batch.Name, it.input); found {
			it.outcome = &outcome
			s.left--
		}
	}
}

func (s *submission) results() []Outcome {
	outcomes := make([]Outcome, len(s.batch.Inputs))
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
			s.track(folder, p)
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

func (s *submission) track(folder string, p plan) {
	a := &array{name: filepath.Base(folder), folder: folder}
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

// submit queues the unassigned inputs, in arrays that the cluster accepts.
func (s *submission) submit(ctx context.Context) error {
	shares, busy := s.unassigned()
	for len(shares) > 0 && ctx.Err() == nil {
		if s.arrayLimit == 0 {
			if s.arrayLimit = slurm.ArrayLimit(ctx); s.arrayLimit == 0 {
				return errors.New("this cluster has job arrays turned off (MaxArraySize is 0); run hearth without Slurm, inside one job with many cores")
			}
		}
		size := min(len(shares), s.arrayLimit)
		switch err := s.submitArray(ctx, shares[:size]); {
		case err == nil:
			shares, busy = shares[size:], busy+size
		case errors.Is(err, slurm.ErrArrayTooLarge) && size > 1:
			s.arrayLimit = size / 2
		case errors.Is(err, slurm.ErrTooManyJobs) && busy+size/2 > 0:
			s.room = busy + size/2
			shares, busy = s.unassigned()
		default:
			return fmt.Errorf("Slurm refused the job: %w", err)
		}
	}
	return ctx.Err()
}

func (s *submission) submitArray(ctx context.Context, shares [][][]uint64) error {
	name := "hearth-" + strings.ToLower(rand.Text()[:12])
	folder, p := filepath.Join(s.arraysPath(), name), plan{planFormat, s.program, s.batch.Name, s.Cores, shares}
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	workDir, err := os.Getwd()
	if err != nil {
		return err
	}
	// The plan comes first, so that no job is ever queued that a rerun cannot find.
	if err := atomicfile.Write(filepath.Join(folder, planFile), data); err != nil {
		return err
	}
	// An interrupted sbatch could queue its job after the others were cancelled.
	id, err := slurm.Submit(context.WithoutCancel(ctx), slurm.Array{Name: name, Tasks: len(shares), Options: s.sbatchOptions(),
		Script: s.scriptPath(), Folder: folder, WorkDir: workDir, Command: append([]string{s.programPath(s.program)}, os.Args[1:]...)})
	switch {
	case errors.Is(err, slurm.ErrNoAnswer): // the queue will tell
		show.Warn("%v", err)
	case err != nil:
		os.RemoveAll(folder)
		return err
	case s.batch.Abandon != nil || !s.announced:
		s.announced = true
		fmt.Fprintf(os.Stderr, "Submitted Slurm job %s (%s), with tasks 0 to %d.\n", id, name, len(shares)-1)
	}
	s.track(folder, p)
	return nil
}

// collect reads the outcomes that tasks have saved since the last call.
func (s *submission) collect() error {
	header := checkpointHeader(s.batch.Name)
	for _, a := range s.arrays {
		for index, sh := range a.shares {
			if sh.next() == nil {
				continue
			}
			path := taskFile(a.folder, index, "outcomes")
			info, err := os.Stat(path)
			if err != nil || info.Size() == sh.read && !sh.missing {
				continue
			}
			sh.read = info.Size()
			saved := peekCheckpoint(path, header)
			for _, it := range sh.items {
				if outcome, found := saved.lookup(s.batch.Name, it.input); found && it.outcome == nil {
					if err := s.journal.record(s.batch.Name, it.input, outcome); err != nil {
						return err
					}
					it.outcome, s.arrived = &outcome, true
					s.left--
				}
			}
		}
	}
	return nil
}

// busyArrays names those with a task that has work left.
func (s *submission) busyArrays() (names []string) {
	for _, a := range s.arrays {
		if slices.ContainsFunc(a.shares, func(sh *share) bool { return sh.next() != nil }) {
			names = append(names, a.name)
		}
	}
	return names
}
