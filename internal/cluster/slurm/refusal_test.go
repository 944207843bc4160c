package slurm

import (
	"context"
	"errors"
	"fmt"
	"testing"
)

func TestEachMessageOfSbatchHasItsKind(t *testing.T) {
	for kind, messages := range map[error][]string{
		ErrArrayTooLarge: {"Invalid job array specification"},
		ErrTooManyJobs:   {"QOSMaxSubmitJobPerUserLimit\nJob violates accounting/QOS policy", "AssocGrpSubmitJobsLimit"},
		ErrQueueFull: {
			"Slurm temporarily unable to accept job, sleeping and retrying", "Slurm job queue full, sleeping and retrying",
			"MaxJobCount limit reached", "Resource temporarily unavailable", "Unable to create job record, try again",
		},
		ErrBusy: {
			"Slurm backup controller in standby mode", "Rate limit exceeded, please retry momentarily", "Rate limit exceeded, please retry later",
			"Unable to contact slurm controller (connect failure)", "Job creation temporarily disabled, retrying", "Protocol authentication error",
		},
		ErrNoAnswer: {
			"Zero Bytes were transmitted or received", "Socket timed out on send/recv operation", "Unexpected message received",
			"Unable to contact slurm controller (receive failure)", "Connection reset by peer",
		},
	} {
		for _, message := range messages {
			err := classify(errors.New("sbatch: error: " + message))
			if !errors.Is(err, kind) || MayPass(err) == errors.Is(kind, ErrArrayTooLarge) {
				t.Errorf("%q gives %q; want the kind %q", message, err, kind)
			}
		}
	}
	for _, message := range []string{"Invalid partition name specified", "Requested time limit is invalid (missing or exceeds some limit)", "Access/permission denied"} {
		if MayPass(classify(errors.New(message))) {
			t.Errorf("%q would be waited out", message)
		}
	}
	if err := classify(fmt.Errorf("sbatch: %w", context.DeadlineExceeded)); !errors.Is(err, ErrNoAnswer) {
		t.Errorf("a time-out gives %q", err)
	}
}
