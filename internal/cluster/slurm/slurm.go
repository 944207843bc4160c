// Package slurm submits, lists and cancels job arrays through Slurm's commands.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hearth-econ/hearth/internal/work/child"
)

// FolderVariable tells a program that it is a task, and names its array's folder.
const FolderVariable = "HEARTH_SLURM_ARRAY"

// Script is the one batch script. Paths and arguments reach it as parameters,
// which sbatch passes on untouched, so none of them is ever read as shell code.
// It opens its own log, since --output would expand a % in the folder's name.
const Script = `#!/bin/sh
exec >>"$1/$SLURM_ARRAY_TASK_ID.log" 2>&1
export ` + FolderVariable + `="$1"
cd "$2" || exit
shift 2
exec "$@"
`

const (
	defaultArraySize = 1001 // of MaxArraySize, in slurm.conf(5)
	patience         = 2 * time.Minute
)

// Check reports why jobs cannot be submitted from here.
func Check() error {
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("%s is not on PATH; run this on the cluster's login node, and load its Slurm module if it has one", name)
		}
	}
	if os.Getenv("SBATCH_CLUSTERS") != "" {
		return errors.New("SBATCH_CLUSTERS would send jobs where squeue does not look; unset it, and log in to that cluster")
	}
	return nil
}

// ArrayLimit is the most tasks that one array may have.
func ArrayLimit(ctx context.Context) int {
	config, _ := call(ctx, "scontrol", "show", "config") // without it, sbatch's refusals tell the limit
	limit := defaultArraySize
	words := strings.FieldsFunc(config, func(r rune) bool { return strings.ContainsRune(" \t\n=,", r) })
	after := func(key string) (int, bool) {
		i := slices.Index(words, key)
		if i < 0 || i+1 == len(words) {
			return 0, false
		}
		n, err := strconv.Atoi(words[i+1])
		return n, err == nil
	}
	if n, ok := after("MaxArraySize"); ok {
		limit = n
	}
	if n, ok := after("max_array_tasks"); ok && n > 0 {
		limit = min(limit, n)
	}
	return limit
}

// Array is a job array to submit. Its tasks are numbered from 0.
type Array struct {
	Name    string // unique, so that the array is found even if its job id is lost
	Tasks   int
	Options []string // of sbatch
	Script  string   // a file that holds [Script]
	Folder  string   // for the logs
	WorkDir string
	Command []string
}

// Submit returns the array's job id.
func Submit(ctx context.Context, a Array) (string, error) {
	args := []string{"--parsable", "--job-name=" + a.Name, fmt.Sprintf("--array=0-%d", a.Tasks-1),
		"--nodes=1", "--ntasks=1", "--export=ALL", "--output=/dev/null", "--error=/dev/null"}
	answer, err := call(ctx, "sbatch", slices.Concat(args, a.Options, []string{a.Script, a.Folder, a.WorkDir}, a.Command)...)
	if err != nil {
		return "", classify(err)
	}
	id, _, _ := strings.Cut(answer[strings.LastIndex(answer, "\n")+1:], ";")
	return id, nil
}

// Task is a line of the queue.
type Task struct {
	Array         string
	Index         int // -1 where the line stands for several tasks
	State, Reason string
}

// Ended reports whether the task will never run again. A state that is not known
// here counts as alive.
func (t Task) Ended() bool {
	switch t.State {
	case "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT":
		return true
	}
	return false
}

// Queue lists the tasks of the named arrays. Slurm forgets a task some minutes
// after it ends.
func Queue(ctx context.Context, names []string) ([]Task, error) {
	listing, err := call(ctx, "squeue", "--me", "--all", "--array", "--noheader", "--states=all",
		"--name="+strings.Join(names, ","), "--format=%j|%K|%T|%r")
	var tasks []Task
	for line := range strings.Lines(listing) {
		if fields := strings.SplitN(strings.TrimSpace(line), "|", 4); len(fields) == 4 {
			index, err := strconv.Atoi(fields[1])
			if err != nil {
				index = -1
			}
			tasks = append(tasks, Task{fields[0], index, fields[2], fields[3]})
		}
	}
	return tasks, err
}

// Cancel ends the named arrays, all at once: a notebook's cell has under a second
// to live after an interrupt.
func Cancel(ctx context.Context, names []string) error {
	failures := make([]error, len(names))
	var group sync.WaitGroup
	for i, name := range names {
		group.Go(func() {
			if _, err := call(ctx, "scancel", "--name="+name); err != nil {
				failures[i] = fmt.Errorf("%w; cancel it with: scancel --name=%s", err, name)
			}
		})
	}
	group.Wait()
	return errors.Join(failures...)
}

func call(ctx context.Context, name string, args ...string) (string, error) {
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	cmd := child.Command(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), interferes)
	var answer strings.Builder
	stderr := &complaints{stop: stop}
	cmd.Stdout, cmd.Stderr = &answer, stderr
	err := cmd.Run()
	said := strings.TrimSpace(answer.String() + string(stderr.said))
	switch {
	case cmd.ProcessState != nil && cmd.ProcessState.Success(): // even if it was being stopped
		return strings.TrimSpace(answer.String()), nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return "", fmt.Errorf("%s: %w", strings.TrimSpace(name+" "+said), ctx.Err())
	case said != "":
		return "", errors.New(said)
	}
	return "", fmt.Errorf("%s: %w", name, err)
}

// interferes picks out the variables that would hide jobs from squeue or scancel,
// make sbatch wait, or send a task's output to a notebook.
func interferes(variable string) bool {
	return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "GONB_"}, func(prefix string) bool {
		return strings.HasPrefix(variable, prefix)
	})
}
