package work

import "time"

// HurrySlurm makes a test's submitter look at the queue often.
func HurrySlurm() {
	folderWait = [2]time.Duration{20 * time.Millisecond, 50 * time.Millisecond}
	queueWait = [2]time.Duration{100 * time.Millisecond, 200 * time.Millisecond}
}
