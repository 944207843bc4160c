package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
)

// The failures of sbatch that a caller can work around or wait out.
var (
	ErrArrayTooLarge = errors.New("the job array is too large")
	ErrTooManyJobs   = errors.New("the queue takes no more of your jobs")
	ErrQueueFull     = errors.New("the cluster's queue is full")
	ErrBusy          = errors.New("Slurm takes no jobs just now")
	ErrNoAnswer      = errors.New("Slurm did not answer, so the job may or may not be queued")
)

// refusals holds, in lower case, the words of sbatch.c and slurm_errno.c in
// Slurm's source. The first kind that matches wins.
var refusals = []struct {
	kind    error
	phrases []string
}{
	{ErrArrayTooLarge, []string{"invalid job array specification"}},
	{ErrTooManyJobs, []string{"maxsubmitjob", "grpsubmitjobs"}},
	{ErrQueueFull, []string{
		"temporarily unable to accept job", "job queue full", "maxjobcount limit reached",
		"unable to create job record", "resource temporarily unavailable",
	}},
	{ErrBusy, []string{
		"(connect failure)", "in standby mode", "rate limit exceeded", "temporarily disabled", "presently disabled",
		"requested nodes are busy", "try again", "shutting down", "i/o error writing script",
		"protocol authentication error", "invalid authentication credential",
	}},
	{ErrNoAnswer, []string{
		"timed out", "unable to contact slurm controller", "zero bytes were transmitted", "unexpected message received",
		"communication connection failure", "communication shutdown failure", "message send failure", "message receive failure",
		"missing socket", "connection reset", "connection refused", "not connected", "broken pipe", "quiesce timeout",
	}},
}

// classify names the kind of a failure of sbatch, if it has one.
func classify(err error) error {
	said := strings.ToLower(err.Error())
	for _, refusal := range refusals {
		for _, phrase := range refusal.phrases {
			if strings.Contains(said, phrase) {
				return fmt.Errorf("%w: %w", refusal.kind, err)
			}
		}
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("%w: %w", ErrNoAnswer, err)
	}
	return err
}

// MayPass reports whether the same submission may succeed later.
func MayPass(err error) bool {
	return errors.Is(err, ErrTooManyJobs) || errors.Is(err, ErrQueueFull) || errors.Is(err, ErrBusy) || errors.Is(err, ErrNoAnswer)
}

// complaints gathers what a command says on standard error. When the queue is
// full, sbatch says so and then retries for two minutes, in which its caller
// could neither collect results nor try a smaller array. So it is stopped in its
// first sleep.
type complaints struct {
	said []byte
	stop func()
}

func (c *complaints) Write(text []byte) (int, error) {
	c.said = append(c.said, text...)
	if bytes.Contains(c.said, []byte("sleeping and retrying")) || bytes.Contains(c.said, []byte("disabled, retrying")) {
		c.stop()
	}
	return len(text), nil
}
