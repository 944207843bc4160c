package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/hearth-econ/hearth/internal/cluster/slurm"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/warn"
)

const maxQueueErrors = 20 // in a row; some minutes in all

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
	if err := s.reattach(ctx); err != nil {
		return err
	}
	err := s.watch(ctx)
	switch {
	case err == nil:
		return s.clearAway(ctx)
	case errors.Is(err, errQueueSilent):
	case terminated(ctx):
		warn.Print("the Slurm jobs go on; run the same command to pick them up")
	case len(s.busyArrays()) > 0:
		if err := slurm.Cancel(context.WithoutCancel(ctx), s.busyArrays()); err != nil {
			warn.Print("a job may still be running: %v", err)
		} else {
			fmt.Fprintln(os.Stderr, "The Slurm jobs are cancelled. What they finished is saved, and a rerun does the rest.")
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// clearAway ends a batch that has all its outcomes.
func (s *submission) clearAway(ctx context.Context) error {
	if s.journal != nil { // the next batch's tasks read it on other nodes
		if err := s.journal.Sync(); err != nil {
			return err
		}
	}
	var names []string
	for _, a := range s.arrays {
		names = append(names, a.name)
		os.Remove(filepath.Join(a.folder, planFile))
		os.RemoveAll(a.folder) // can fail on NFS while a log is open, which does no harm
	}
	if s.doubled {
		if err := slurm.Cancel(context.WithoutCancel(ctx), names); err != nil {
			warn.Print("a job that is no longer needed may still be running: %v", err)
		}
	}
	return nil
}

// terminated tells the SIGTERM of a logout or a shutdown from the user's Ctrl-C.
// signal.NotifyContext gives the signal only in the text of its cause.
func terminated(ctx context.Context) bool {
	cause := context.Cause(ctx)
	return cause != nil && strings.HasPrefix(cause.Error(), syscall.SIGTERM.String()+" signal")
}

var errQueueSilent = errors.New("squeue keeps failing; the jobs were left running, so run the same command when Slurm is back")

func (s *submission) watch(ctx context.Context) error {
	bar := progress.Start("on Slurm", s.left)
	defer bar.Done()
	began, looked, queueErrors, status := time.Now(), time.Now(), 0, "0 tasks running"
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
			looked = time.Now()
			if err == nil {
				queueErrors = 0
				status, err = s.compare(tasks)
				if err != nil {
					return err
				}
			} else {
				queueErrors++
			}
			if queueErrors == maxQueueErrors {
				return fmt.Errorf("%w: %w", errQueueSilent, err)
			}
		}
		if err := s.submit(ctx); err != nil {
			return err
		}
		if s.refusal.cause != nil {
			bar.Status("%s; Slurm has yet to accept the rest", status)
		} else {
			bar.Status("%s", status)
		}
		bar.Add(shown - s.left)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(waitAt(time.Since(began)/50, folderWait)):
		}
	}
}
