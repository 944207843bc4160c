package cluster_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/cluster"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

// With the arguments model JOB FOLDER TASKS LABEL, the test binary is a user's
// program: it sweeps or estimates a small simulated model, on Slurm unless TASKS
// is 0, and prints every digit of the result.
func TestMain(m *testing.M) {
	if len(os.Args) != 6 || os.Args[1] != "model" {
		os.Exit(m.Run())
	}
	if err := usersProgram(os.Args[2], os.Args[3], os.Args[4], os.Args[5]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

type income struct {
	Persistence float64 `param:"rho" range:"[0,0.99]"`
	Risk        float64 `param:"sigma" range:"[0.01,1]"`
	Label       string  `param:"label"`
}

func usersProgram(job, folder, tasks, label string) (err error) {
	if os.Getenv("REAL_PACE") == "" {
		cluster.HurrySlurm()
	}
	ctx, stop := signal.NotifyContext(run.WithSeed(context.Background(), 7), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if n, _ := strconv.Atoi(tasks); n > 0 {
		ctx, err = run.WithSlurm(ctx, run.Slurm{Dir: filepath.Join(folder, "slurm"), Tasks: n, Partition: "test", Time: "5", Memory: "200M"})
		if err != nil {
			return err
		}
	}
	start := income{0.5, 0.5, label}
	var result *frame.Frame
	if job == "sweep" {
		result, err = run.Sweep(ctx, start, run.Design{Vary: []string{"rho=0.1:0.9:5", "sigma=0.1:0.5"}, Draws: 2, Dir: folder},
			func(ctx context.Context, p income) (*frame.Frame, error) {
				moments, err := p.moments(ctx)
				return frame.New(frame.Numbers("moment", moments)).Tagged("label", p.Label), err
			})
	} else {
		result, err = estimateIncome(ctx, start, folder)
	}
	if err != nil {
		return err
	}
	return result.Write(os.Stdout, "csv")
}

func estimateIncome(ctx context.Context, start income, folder string) (*frame.Frame, error) {
	fit, err := estimate.SimulatedMoments[income]{
		Start: start, Free: []string{"rho", "sigma"}, Weighting: estimate.Identity, Ratio: 1,
		Data:     &estimate.Moments{Names: []string{"variance", "covariance", "absolute"}, Values: []float64{0.11, 0.07, 0.27}},
		Simulate: func(ctx context.Context, p income) ([]float64, error) { return p.moments(ctx) },
		Search: estimate.Search{Checkpoint: filepath.Join(folder, "checkpoint"), Methods: []optimize.Method{
			optimize.Evolution{Population: 8, Iterations: 2}, optimize.Multistart{Points: 12, Starts: 3}}},
	}.Fit(ctx)
	if err != nil {
		return nil, err
	}
	return frame.New(frame.Numbers("value", fit.Estimates)).Tagged("report", fmt.Sprint(fit.Summary(), fit.Notes)), nil
}

func (p income) moments(ctx context.Context) ([]float64, error) {
	// A task makes this file when it comes to its share of the work.
	if exists(filepath.Join(os.Getenv("HEARTH_SLURM_ARRAY"), os.Getenv("SLURM_ARRAY_TASK_ID")+".outcomes")) {
		if err := misbehave(ctx, p); err != nil {
			return nil, err
		}
	}
	if p.Persistence > 0.85 {
		return nil, errors.New("income is too persistent to settle")
	}
	const years = 500
	random, moments, y := numeric.Stream(run.Seed(ctx)), make([]float64, 3), 0.0
	for range years {
		next := p.Persistence*y + p.Risk*random.NormFloat64()
		moments[0] += next * next / years
		moments[1] += next * y / years
		moments[2] += math.Abs(next) / years
		y = next
	}
	return moments, nil
}

var solves int // in this task, which has one core

// misbehave lets a test catch a task midway. While the file $GATE exists, a task
// stops at its solve number $GATE_AT, and says so in a file named by its process id.
func misbehave(ctx context.Context, p income) error {
	if fatal := os.Getenv("FATAL_RHO"); fatal == "all" || fatal == fmt.Sprint(p.Persistence) {
		fmt.Println("the model ran out of luck")
		os.Exit(3)
	}
	gate := os.Getenv("GATE")
	solves++
	if fmt.Sprint(solves) != os.Getenv("GATE_AT") {
		return nil
	}
	for said := false; exists(gate) && ctx.Err() == nil; said = true {
		if !said {
			if err := os.WriteFile(fmt.Sprint(gate, ".", os.Getpid()), nil, 0o600); err != nil {
				return err
			}
		}
		time.Sleep(20 * time.Millisecond)
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
