package cluster

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/internal/cluster/slurm"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
)

const maxAttempts = 4 // for one input

// fileLag is how long a file that a node wrote may stay unseen here. An NFS
// client trusts what it knows of a folder for up to a minute (acdirmax, in nfs(5)).
var fileLag = 90 * time.Second

// collect reads the outcomes that tasks have saved since the last call, also
// those of tasks that were given up. It lists each folder, and asks for no name
// that is not there yet: NFS would remember that the name was missing.
func (s *submission) collect() error {
	for _, a := range s.arrays {
		if !slices.ContainsFunc(a.shares, (*share).owes) {
			continue
		}
		entries, _ := os.ReadDir(a.folder) // a fault that lasts shows as a task without results
		listed := map[string]os.DirEntry{}
		for _, entry := range entries {
			listed[entry.Name()] = entry
		}
		for index, sh := range a.shares {
			path := taskFile(a.folder, index, "outcomes")
			entry := listed[filepath.Base(path)]
			if entry == nil || !sh.owes() {
				continue
			}
			sh.seen, a.queued = true, true
			// The size can be stale too, so the file of a task that has just ended is opened regardless.
			info, err := entry.Info()
			if err != nil || info.Size() == sh.read && (sh.goneSince.IsZero() || sh.lost) {
				continue
			}
			sh.read = info.Size()
			if err := s.take(sh, path); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *submission) take(sh *share, path string) error {
	saved := work.PeekJournal(path, s.batch.Name)
	for _, it := range sh.items {
		outcome, found := saved.Lookup(s.batch.Name, it.input)
		if !found || it.outcome != nil {
			continue
		}
		if err := s.journal.Record(s.batch.Name, it.input, outcome); err != nil {
			return err
		}
		it.outcome, s.arrived = &outcome, true
		s.doubled = s.doubled || sh.lost
		s.left--
	}
	return nil
}

// place names a task.
type place struct {
	array string
	index int
}

// compare sets the queue against the work that is left, and says how things stand.
func (s *submission) compare(tasks []slurm.Task) (status string, err error) {
	listed, alive, endings := map[string]bool{}, map[place]bool{}, map[place]string{}
	running, waiting := 0, ""
	for _, t := range tasks {
		listed[t.Array] = true
		if t.Ended() {
			endings[place{t.Array, t.Index}] = t.State
			continue
		}
		alive[place{t.Array, t.Index}] = true
		switch {
		case t.State == "RUNNING":
			running++
		case t.Reason == "PartitionTimeLimit":
			return "", errors.New("the tasks ask for more time than the partition allows, and would never start; ask for less, or name another partition")
		case t.State == "PENDING" || t.State == "REQUEUE_HOLD":
			waiting = fmt.Sprintf(", others waiting (%s)", t.Reason)
			s.warnIfStuck(t)
		}
	}
	for _, a := range s.arrays {
		a.queued = a.queued || listed[a.name]
	}
	if err := s.collect(); err != nil {
		return "", err
	}
	awaited, err := s.settleEnded(alive, endings)
	if awaited > 0 {
		waiting += fmt.Sprintf(", %d ended and their files are awaited", awaited)
	}
	return fmt.Sprintf("%d tasks running%s", running, waiting), err
}

// settleEnded frees the work of tasks that have been out of the queue at two
// looks in a row, but for those whose results may still be on their way.
func (s *submission) settleEnded(alive map[place]bool, endings map[place]string) (awaited int, err error) {
	lost, ending := 0, ""
	for _, a := range s.arrays {
		for index, sh := range a.shares {
			for _, at := range []place{{a.name, -1}, {a.name, index}} {
				if state, ended := endings[at]; ended {
					sh.ending = state
				}
			}
			switch {
			case sh.next() == nil:
			case alive[place{a.name, index}] || alive[place{a.name, -1}]:
				sh.goneSince, sh.ending = time.Time{}, ""
			case sh.goneSince.IsZero():
				sh.goneSince = time.Now()
			case !a.queued: // sbatch never got through, which is no fault of the inputs
				sh.lost, s.doubled = true, true
			case s.mayStillDeliver(sh):
				awaited++
			default:
				if err := s.lose(sh, taskFile(a.folder, index, "log")); err != nil {
					return 0, err
				}
				lost, ending = lost+1, sh.ending
			}
		}
	}
	if lost > 0 && s.left > 0 {
		warn.Print("Slurm tasks that ended early: %d, the last %s; their work is submitted again", lost, endingText(ending))
	}
	return awaited, nil
}

// mayStillDeliver reports whether an ended task's files are worth waiting for.
func (s *submission) mayStillDeliver(sh *share) bool {
	switch {
	case time.Since(sh.goneSince) > fileLag:
		return false
	case sh.ending == "COMPLETED":
		return true
	case sh.seen: // opening a file shows all that was written to it
		return false
	case sh.ending == "FAILED" || sh.ending == "CANCELLED": // it may never have begun, so wait only before giving up for good
		return s.isLastAttempt(sh)
	}
	return true
}

func (s *submission) isLastAttempt(sh *share) bool {
	return sh.next().deaths+1 >= maxAttempts || !s.arrived && slices.ContainsFunc(sh.items, func(it *item) bool {
		return it.outcome == nil && it.barren+1 >= maxAttempts
	})
}

func (s *submission) warnIfStuck(t slurm.Task) {
	reason := strings.ToLower(t.Reason)
	if !s.warned && (strings.Contains(reason, "held") || strings.HasPrefix(reason, "partition") || strings.Contains(reason, "perjob")) {
		s.warned = true
		warn.Print("Slurm is holding the job %s back (%s), perhaps for good; Ctrl-C cancels it", t.Array, t.Reason)
	}
}

// lose frees a dead task's inputs for another, unless they have had their chances.
func (s *submission) lose(sh *share, log string) error {
	it, hopeless := sh.next(), s.isLastAttempt(sh)
	it.deaths++
	sh.lost = true
	for _, other := range sh.items {
		if !s.arrived && other.outcome == nil {
			other.barren++
		}
	}
	if !hopeless {
		return nil
	}
	reason := fmt.Sprintf("%d Slurm tasks in a row ended without a result, the last %s; %s", maxAttempts, endingText(sh.ending), advice(sh.ending, log))
	if s.batch.Abandon == nil || !s.arrived {
		return errors.New(reason)
	}
	it.outcome = &work.Outcome{}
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
	case state == "COMPLETED" && said == "":
		return "it ended well without coming to this work, so check that the program takes the same path on a node"
	case said == "":
		return "it said nothing, as when it is killed for using too much memory"
	default:
		return fmt.Sprintf("%s says: %s", log, strings.ToValidUTF8(said[:min(len(said), mostBytes)], ""))
	}
}
