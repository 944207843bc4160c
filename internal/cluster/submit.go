package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/internal/cluster/slurm"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/warn"
)

// refusalPatience is how long a refusal that may pass is waited out, once nothing is running.
var refusalPatience = time.Hour

// refusal is an unbroken run of failed submissions.
type refusal struct {
	cause                  error // the latest
	since, retry, deadline time.Time
}

// submit queues the unassigned inputs. A failure stops the batch only when no
// task is at work, and there is no hope that it will pass.
func (s *submission) submit(ctx context.Context) error {
	if time.Now().Before(s.refusal.retry) {
		return nil
	}
	err := s.submitArrays(ctx)
	if err == nil && !slices.ContainsFunc(s.arrays, func(a *array) bool { return !a.queued && a.busy() }) {
		s.refusal = refusal{}
	}
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	now, first := time.Now(), s.told != err.Error()
	atWork := slices.ContainsFunc(s.arrays, func(a *array) bool { return a.queued && a.busy() })
	if s.refusal.cause == nil {
		s.refusal.since = now
	}
	if s.refusal.cause == nil || atWork {
		s.refusal.deadline = now.Add(refusalPatience)
	}
	s.refusal.cause, s.told = err, err.Error()
	s.refusal.retry = now.Add(waitAt(now.Sub(s.refusal.since), queueWait))
	switch {
	case !atWork && !slurm.MayPass(err):
		return fmt.Errorf("the job could not be submitted: %w%s", err, s.whatIsSaved())
	case !atWork && now.After(s.refusal.deadline):
		return fmt.Errorf("Slurm has taken no job for %v: %w%s", refusalPatience, err, s.whatIsSaved())
	case first && slurm.MayPass(err):
		warn.Print("%v; hearth keeps trying", err)
	case first:
		warn.Print("more work could not be submitted, so the running tasks finish first: %v", err)
	}
	return nil
}

func (s *submission) whatIsSaved() string {
	if s.left == len(s.items) {
		return ""
	}
	return "; what was finished is saved, and a rerun does the rest"
}

// submitArrays finds sizes of array that the cluster accepts.
func (s *submission) submitArrays(ctx context.Context) error {
	shares, busy := s.unassigned()
	fitting := maxTasks // in the cluster's queue, as it is now
	for len(shares) > 0 && ctx.Err() == nil {
		if s.arrayLimit == 0 {
			s.arrayLimit = slurm.ArrayLimit(ctx)
		}
		if s.arrayLimit == 0 {
			return errors.New("this cluster has job arrays turned off (MaxArraySize is 0); run hearth without Slurm, inside one job with many cores")
		}
		size := min(len(shares), s.arrayLimit, fitting)
		switch err := s.submitArray(ctx, shares[:size]); {
		case err == nil:
			shares, busy = shares[size:], busy+size
			s.refusal = refusal{}
		case errors.Is(err, slurm.ErrArrayTooLarge) && size > 1:
			s.arrayLimit = size / 2
		case errors.Is(err, slurm.ErrQueueFull) && size > 1: // room will come, so the shares stay as small as they are
			fitting = size / 2
		case errors.Is(err, slurm.ErrTooManyJobs) && busy+size/2 > 0:
			s.room = busy + size/2
			shares, busy = s.unassigned()
		case errors.Is(err, slurm.ErrTooManyJobs): // the user's other jobs fill the limit, for now
			s.room = s.Tasks
			return err
		default:
			return err
		}
	}
	return nil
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
	case err != nil:
		os.RemoveAll(folder)
		return err
	case s.batch.Abandon != nil || !s.announced:
		s.announced = true
		progress.EraseLine()
		fmt.Fprintf(os.Stderr, "Submitted Slurm job %s (%s), with tasks 0 to %d.\n", id, name, len(shares)-1)
	}
	s.track(folder, p, err == nil)
	return err
}
