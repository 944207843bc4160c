package work

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/hearth-econ/hearth/internal/slurm"
	"github.com/hearth-econ/hearth/pkg/show"
)

const (
	maxAttempts    = 4  // for one input
	maxQueueErrors = 20 // in a row; some minutes in all
)

// The folder is cheap to look at. The queue is not: squeue(1) asks programs to
// call it as little as they can. Both waits grow with the batch's age.
var (
	folderWait = [2]time.Duration{50 * time.Millisecond, 5 * time.Second}
	queueWait  = [2]time.Duration{2 * time.Second, time.Minute}
)

func waitAt(age time.Duration, within [2]time.Duration) time.Duration {
	return min(max(age, within[0]), within[1])
}

// run returns when every input has an outcome, and leaves no job running unless
// a rerun can use it.
func (s *submission) run(ctx context.Context) error {
	err := s.watch(ctx)
	switch {
	case err == nil:
		if s.journal != nil { // the next batch's tasks read it on other nodes
			if err := s.journal.file.Sync(); err != nil {
				return err
			}
		}
		for _, a := range s.arrays {
			os.Remove(filepath.Join(a.folder, planFile))
			os.RemoveAll(a.folder) // can fail on NFS while a log is open, which does no harm
		}
	case errors.Is(err, errQueueSilent):
	case terminated(ctx):
		show.Warn("the Slurm jobs go on; run the same command to pick them up")
	case len(s.busyArrays()) > 0:
		if err := slurm.Cancel(context.WithoutCancel(ctx), s.busyArrays()); err != nil {
			show.Warn("a job may still be running: %v", err)
		} else {
			fmt.Fprintln(os.Stderr, "The Slurm jobs are cancelled. What they finished is saved, and a rerun does the rest.")
		}
	}
	if ctx.Err() != nil && err != nil {
		return ctx.Err()
	}
	return err
}

// terminated tells the SIGTERM of a logout or a shutdown from the user's Ctrl-C.
// signal.NotifyContext gives the signal only in the text of its cause.
func terminated(ctx context.Context) bool {
	cause := context.Cause(ctx)
	return cause != nil && strings.HasPrefix(cause.Error(), syscall.SIGTERM.String()+" signal")
}

var errQueueSilent = errors.New("squeue keeps failing; the jobs were left running, so run the same command when Slurm is back")

func (s *submission) watch(ctx context.Context) error {
	if err := s.reattach(ctx); err != nil {
		return err
	}
	bar := show.Progress("on Slurm", s.left)
	defer bar.Done()
	began, looked, queueErrors := time.Now(), time.Now(), 0
	if len(s.arrays) > 0 {
		fmt.Fprintf(os.Stderr, "Picking up the Slurm jobs of an earlier run from %s.\n", s.Dir)
		looked = time.Time{}
	}
	for shown := s.left; ; shown = s.left {
		if err := s.collect(); err != nil || s.left == 0 {
			return err
		}
		if names := s.busyArrays(); len(names) > 0 && time.Since(looked) >= waitAt(time.Since(began)/5, queueWait) {
			tasks, err := slurm.Queue(ctx, names)
			if looked = time.Now(); err == nil {
				queueErrors = 0
				if err := s.compare(tasks, bar); err != nil {
					return err
				}
			} else if queueErrors++; queueErrors == maxQueueErrors {
				return fmt.Errorf("%w: %w", errQueueSilent, err)
			}
		}
		if err := s.submit(ctx); err != nil {
			return err
		}
		bar.Add(shown - s.left)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(waitAt(time.Since(began)/50, folderWait)):
		}
	}
}

// compare sets the queue against the work that is left. A task is lost once it
// has been out of the queue at two looks in a row, which gives its last outcomes
// time to show on a network file system.
func (s *submission) compare(tasks []slurm.Task, bar *show.Bar) error {
	type place struct {
		array string
		index int
	}
	alive, endings := map[place]bool{}, map[place]string{}
	running, waiting := 0, ""
	for _, t := range tasks {
		if t.Ended() {
			endings[place{t.Array, t.Index}] = t.State
			continue
		}
		alive[place{t.Array, t.Index}] = true
		switch {
		case t.State == "RUNNING":
			running++
		case t.Reason == "PartitionTimeLimit":
			return errors.New("the tasks ask for more time than the partition allows, and would never start; ask for less, or name another partition")
		case t.State == "PENDING" || t.State == "REQUEUE_HOLD":
			waiting = fmt.Sprintf(", others waiting (%s)", t.Reason)
			s.warnIfStuck(t)
		}
	}
	bar.Status("%d tasks running%s", running, waiting)
	if err := s.collect(); err != nil {
		return err
	}
	lost, ending := 0, ""
	for _, a := range s.arrays {
		for index, sh := range a.shares {
			gone := !alive[place{a.name, index}] && !alive[place{a.name, -1}]
			if state, ok := endings[place{a.name, index}]; ok {
				sh.ending = state
			}
			if gone && sh.missing && sh.next() != nil {
				if err := s.lose(sh, taskFile(a.folder, index, "log")); err != nil {
					return err
				}
				lost, ending = lost+1, sh.ending
			}
			sh.missing = gone
		}
	}
	if lost > 0 && s.left > 0 {
		show.Warn("Slurm tasks that ended early: %d, the last %s; their work is submitted again", lost, endingText(ending))
	}
	return nil
}

func (s *submission) warnIfStuck(t slurm.Task) {
	reason := strings.ToLower(t.Reason)
	if !s.warned && (strings.Contains(reason, "held") || strings.HasPrefix(reason, "partition") || strings.Contains(reason, "perjob")) {
		s.warned = true
		show.Warn("Slurm is holding the job %s back (%s), perhaps for good; Ctrl-C cancels it", t.Array, t.Reason)
	}
}

// lose frees a dead task's inputs for another, unless they have had their chances.
func (s *submission) lose(sh *share, log string) error {
	it := sh.next()
	it.deaths++
	sh.lost = true
	hopeless := it.deaths >= maxAttempts
	for _, other := range sh.items {
		if !s.arrived && other.outcome == nil {
			other.barren++
			hopeless = hopeless || other.barren >= maxAttempts
		}
	}
	if !hopeless {
		return nil
	}
	reason := fmt.Sprintf("%d Slurm tasks in a row ended without a result, the last %s; %s", maxAttempts, endingText(sh.ending), advice(sh.ending, log))
	if s.batch.Abandon == nil || !s.arrived {
		return errors.New(reason)
	}
	it.outcome = &Outcome{}
	s.left--
	return s.batch.Abandon(it.input, reason)
}

func endingText(state string) string {
	if state == "" {
		return "gone from the queue"
	}
	return "in the state " + state
}

func advice(state, log string) string {
	const mostBytes = 600
	text, err := os.ReadFile(log)
	switch said := strings.Join(strings.Fields(string(text)), " "); {
	case state == "TIMEOUT":
		return "give each task more time"
	case state == "OUT_OF_MEMORY":
		return "give each task more memory"
	case err != nil:
		return "it wrote no log, so check that the nodes share " + filepath.Dir(filepath.Dir(filepath.Dir(log)))
	case said == "":
		return "it said nothing, as when it is killed for using too much memory"
	default:
		return fmt.Sprintf("%s says: %s", log, strings.ToValidUTF8(said[:min(len(said), mostBytes)], ""))
	}
}
