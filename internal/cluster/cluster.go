// Package cluster sends batches of evaluations to Slurm as job arrays, and is the
// task that computes them there.
package cluster

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"sync"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/cluster/slurm"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/work"
)

const (
	defaultTasks = 100
	maxTasks     = 100_000
)

// Slurm has the fields of run.Slurm, which documents them.
type Slurm struct {
	Dir, Partition, Account, Time, Memory string
	Cores, Tasks                          int
}

// WithSlurm makes the cluster the dispatcher under the context. In a task that
// the cluster started, it reads that task's plan instead.
func WithSlurm(ctx context.Context, options Slurm) (context.Context, error) {
	if err := options.Check(); err != nil {
		return ctx, err
	}
	if replay.InShortCell() {
		return ctx, errors.New("Slurm's tasks run the cell again on other machines, which do not have the notebook's variables; start the cell with a line %%, and set there or declare all that it needs")
	}
	c := &cluster{Slurm: options}
	c.Cores, c.Tasks = cmp.Or(c.Cores, 1), cmp.Or(c.Tasks, defaultTasks)
	var err error
	c.Dir, err = filepath.Abs(c.Dir)
	if err != nil {
		return ctx, err
	}
	if folder := os.Getenv(slurm.FolderVariable); folder != "" {
		c.task, err = readTask(folder)
		if err != nil {
			return ctx, err
		}
		ctx = work.AsTask(work.WithWorkers(ctx, c.task.Cores), c.task.doShare)
	} else if err := slurm.Check(); err != nil {
		return ctx, err
	}
	return work.WithDispatcher(context.WithValue(ctx, clusterKey{}, c), c.dispatch), nil
}

// Check reports an option that Slurm could not take.
func (s Slurm) Check() error {
	switch {
	case s.Dir == "":
		return errors.New("Slurm needs a folder that the nodes share, for the program and its jobs")
	case s.Cores < 0 || s.Cores > work.MaxWorkers:
		return fmt.Errorf("a Slurm task cannot have %d cores; choose from 1 to %d", s.Cores, work.MaxWorkers)
	case s.Tasks < 0 || s.Tasks > maxTasks:
		return fmt.Errorf("the queue cannot hold %d Slurm tasks; choose from 1 to %d", s.Tasks, maxTasks)
	}
	for _, option := range []struct{ name, value, pattern, example string }{
		{"partition", s.Partition, `[\w.,+-]+`, "a name that sinfo lists"},
		{"account", s.Account, `[\w.@:+-]+`, "your project's name on the cluster"},
		{"time", s.Time, `(\d+-)?\d+(:\d+){0,2}`, "minutes (30), hours:minutes:seconds (2:00:00) or days-hours (1-12)"},
		{"memory", s.Memory, `(?i)\d+([KMGT]B?)?`, "a whole number and a unit, as in 500M or 2G"},
	} {
		if option.value != "" && !regexp.MustCompile("^(?:"+option.pattern+")$").MatchString(option.value) {
			return fmt.Errorf("Slurm's %s cannot be %q; give %s", option.name, option.value, option.example)
		}
	}
	return nil
}

func (s Slurm) sbatchOptions() []string {
	options := []string{fmt.Sprint("--cpus-per-task=", s.Cores)}
	for _, option := range [][2]string{{"partition", s.Partition}, {"account", s.Account}, {"time", s.Time}, {"mem", s.Memory}} {
		if option[1] != "" {
			options = append(options, "--"+option[0]+"="+option[1])
		}
	}
	return options
}

type clusterKey struct{}

// cluster is the dispatcher of WithSlurm. Its folder holds
//
//	hearth-HASH        the program
//	task.sh            the batch script
//	HASH.outcomes      a checkpoint of what that program's searches have evaluated
//	arrays/NAME/       plan.json, and N.outcomes and N.log for each task, until the batch is done
type cluster struct {
	Slurm
	task       *task // set in a task
	arrayLimit int   // 0 until known
	announced  bool  // a search tells of its first job, not of every generation's
}

// OffCluster is the context for one evaluation, whose own searches stay on its node.
func OffCluster(ctx context.Context) context.Context {
	ctx = context.WithValue(ctx, clusterKey{}, nil)
	return work.WithDispatcher(work.AsTask(ctx, nil), nil)
}

// OnCluster reports whether [WithSlurm] applies.
func OnCluster(ctx context.Context) bool {
	_, on := ctx.Value(clusterKey{}).(*cluster)
	return on
}

// Submit computes a batch on the context's cluster, with no checkpoint.
func Submit(ctx context.Context, b work.Batch) ([]work.Outcome, error) {
	return ctx.Value(clusterKey{}).(*cluster).dispatch(ctx, b)
}

func (c *cluster) dispatch(ctx context.Context, b work.Batch) ([]work.Outcome, error) {
	if c.task != nil {
		return c.replay(b)
	}
	program, err := runningProgram()
	if err != nil {
		return nil, fmt.Errorf("cannot read the running program to copy it to the cluster: %w", err)
	}
	unlock, err := c.lock()
	if err != nil {
		return nil, err
	}
	defer func() { _ = unlock() }() // the lock also ends with the process
	s := newSubmission(c, b, program.hash)
	if b.Abandon == nil {
		path := c.journalPath(program.hash)
		s.journal, err = work.OpenJournal(path, program.hash)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		defer s.journal.Close()
	}
	s.recall()
	if s.left > 0 {
		if err := c.install(program); err != nil {
			return nil, err
		}
		if err := s.run(ctx); err != nil {
			return nil, err
		}
	}
	return s.results(), nil
}

func (c *cluster) journalPath(program string) string {
	return filepath.Join(c.Dir, program+".outcomes")
}
func (c *cluster) programPath(program string) string { return filepath.Join(c.Dir, "hearth-"+program) }
func (c *cluster) scriptPath() string                { return filepath.Join(c.Dir, "task.sh") }
func (c *cluster) arraysPath() string                { return filepath.Join(c.Dir, "arrays") }

func (c *cluster) lock() (unlock func() error, err error) {
	var file *os.File
	if err = os.MkdirAll(c.arraysPath(), 0o755); err == nil {
		file, err = os.OpenFile(filepath.Join(c.Dir, "lock"), os.O_CREATE|os.O_RDWR, 0o644)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot keep Slurm's jobs in %s: %w; name a folder that you can write to", c.Dir, errors.Unwrap(err))
	}
	if !slurm.Lock(file) {
		file.Close()
		return nil, fmt.Errorf("another sweep or search is submitting jobs from %s; let it finish, or name another folder", c.Dir)
	}
	return file.Close, nil
}

// install copies the program, so that queued tasks outlive a rebuild, an upgrade
// or the end of a notebook's cell.
func (c *cluster) install(p executable) error {
	path := c.programPath(p.hash)
	if _, err := os.Stat(path); err != nil {
		if err := atomicfile.Write(path, p.content); err != nil {
			return err
		}
	}
	return errors.Join(os.Chmod(path, 0o755), atomicfile.Write(c.scriptPath(), []byte(slurm.Script)))
}

type executable struct {
	content []byte
	hash    string
}

var running struct {
	once sync.Once
	executable
	err error
}

func runningProgram() (executable, error) {
	running.once.Do(func() {
		// This is the running program even after its file is replaced.
		running.content, running.err = os.ReadFile("/proc/self/exe")
		if running.err != nil {
			path, _ := os.Executable()
			running.content, running.err = os.ReadFile(path)
		}
		running.hash = fmt.Sprintf("%x", sha256.Sum256(running.content))[:16]
	})
	return running.executable, running.err
}
