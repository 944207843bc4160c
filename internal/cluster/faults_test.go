package cluster_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

func (s *site) awaitRemark(text string) {
	s.Helper()
	s.await("the remark "+text, func() bool { return strings.Contains(s.get("stderr"), text) })
}

func (s *site) computesOnce() {
	s.Helper()
	remarks := s.sameAsLocal("sweep", s.start("sweep", s.out, 2))
	if s.get("arrays") != "2\n" || strings.Contains(remarks, "ended early") {
		s.Errorf("the arrays had sizes %q; want one of 2. Remarks: %s", s.get("arrays"), remarks)
	}
}

func TestResultsThatLagAreAwaited(t *testing.T) {
	newStandIn(t, "STANDIN_LAG=1.5", "REAL_PATIENCE=1").computesOnce()
}

func TestLongResultsThatLagByAMinuteAreAwaited(t *testing.T) {
	testenv.Long(t)
	newStandIn(t, "STANDIN_LAG=60", "REAL_PACE=1").computesOnce()
}

func TestResultsOfATaskGivenUpAreUsed(t *testing.T) {
	s := newStandIn(t, "STANDIN_LAG=4", "GATE_AT=1")
	submitter := s.start("sweep", s.out, 1)
	s.await("the first task to end", func() bool { return s.get("arrays") != "" && s.running() == 0 })
	s.put("gate", "") // so its replacement never delivers
	if remarks := s.sameAsLocal("sweep", submitter); s.get("arrays") != "1\n" && s.get("cancelled") == "" {
		t.Errorf("the replacement was left running: %s", remarks)
	}
}

func TestRefusalsThatMayPassAreWaitedOut(t *testing.T) {
	for _, refusal := range []string{
		"Zero Bytes were transmitted or received",
		"Slurm backup controller in standby mode",
		"Rate limit exceeded, please retry momentarily",
		"MaxJobCount limit reached",
		"Slurm temporarily unable to accept job, sleeping and retrying",
		"QOSMaxSubmitJobPerUserLimit",
	} {
		t.Run(refusal, func(t *testing.T) {
			s := newStandIn(t, "REAL_PATIENCE=1")
			s.put("refusal", refusal)
			submitter := s.start("sweep", s.out, 2)
			s.awaitRemark(refusal + "; hearth keeps trying")
			s.await("more tries than an input has", func() bool { return strings.Count(s.get("calls"), "--parsable") > 4 })
			s.must(os.Remove(filepath.Join(s.standIn, "refusal")))
			if remarks := s.sameAsLocal("sweep", submitter); strings.Contains(remarks, "ended early") {
				t.Errorf("a refusal was taken for a lost task: %s", remarks)
			}
		})
	}
}

func TestRefusalThatNeverPassesIsQuoted(t *testing.T) {
	for _, refusal := range []string{"Slurm job queue full, sleeping and retrying", "Zero Bytes were transmitted or received"} {
		t.Run(refusal, func(t *testing.T) {
			s := newStandIn(t)
			s.put("refusal", refusal)
			s.fails(s.start("sweep", s.out, 2), "Slurm has taken no job for")
			if _, last, _ := strings.Cut(s.get("stderr"), "has taken no job"); !strings.Contains(last, refusal) {
				t.Errorf("the error lacks Slurm's words: %s", last)
			}
		})
	}
}

func TestFullQueueTakesTasksInTurns(t *testing.T) {
	s := newStandIn(t, "STANDIN_JOB_COUNT=2", "REAL_PATIENCE=1")
	s.sameAsLocal("sweep", s.start("sweep", s.out, 5))
	if sizes := strings.Fields(s.get("arrays")); len(sizes) < 3 || sizes[0] != "2" {
		t.Errorf("the arrays had sizes %v; want 2 first, and the rest after it", sizes)
	}
}

func TestFailedSubmissionLosesNoRunningWork(t *testing.T) {
	s := newStandIn(t, "GATE_AT=2")
	s.put("gate", "")
	submitter := s.start("sweep", s.out, 2)
	tasks := s.caught(2)
	s.put("refusal", "Invalid account or account/partition combination specified")
	s.must(tasks[0].Kill())
	s.awaitRemark("the running tasks finish first")
	s.must(os.Remove(s.gate()))
	s.fails(submitter, "a rerun does the rest")
	points, _ := os.ReadDir(filepath.Join(s.home, s.out, "points"))
	if len(points) != 6 || s.get("cancelled") != "" {
		t.Errorf("%d points were saved, and scancel got %q; want the 5 of one task and 1 of the other", len(points), s.get("cancelled"))
	}
	s.must(os.Remove(filepath.Join(s.standIn, "refusal")))
	s.sameAsLocal("sweep", s.start("sweep", s.out, 2))
}
