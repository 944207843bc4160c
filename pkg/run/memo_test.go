package run_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/pkg/run"
)

type saver struct {
	Beta  float64
	Ages  []int
	Taxes map[string]float64
	rate  float64
}

// counted memoises a function of the key and counts its real evaluations.
type counted struct{ calls int }

func (c *counted) solve(t *testing.T, ctx context.Context, key saver) {
	t.Helper()
	got, err := run.Memo(ctx, "saver", key, func(context.Context) ([]float64, error) {
		c.calls++
		return []float64{key.Beta, key.rate}, nil
	})
	if err != nil || !slices.Equal(got, []float64{key.Beta, key.rate}) {
		t.Fatalf("got %v, %v for %+v", got, err, key)
	}
}

func useCache(t *testing.T) (entries func() []string) {
	folder := t.TempDir()
	t.Setenv("HEARTH_CACHE", folder)
	return func() []string {
		names, _ := filepath.Glob(filepath.Join(folder, "memo", "*.memo"))
		return names
	}
}

func TestMemoComputesOnceForEachKeyAndSeed(t *testing.T) {
	useCache(t)
	ctx, model := t.Context(), new(counted)
	keys := []saver{{Beta: 0.9}, {Beta: 0.9, rate: 1e-300}, {Beta: 0.9, Ages: []int{1}}, {Beta: 0.9, Ages: []int{2}},
		{Taxes: map[string]float64{"a": 1, "b": 2, "c": 3}}, {Taxes: map[string]float64{"a": 2, "b": 1, "c": 3}}}
	for range 3 {
		for _, key := range keys {
			model.solve(t, ctx, key)
		}
	}
	model.solve(t, run.WithWorkers(ctx, 7), keys[0])
	if model.calls != len(keys) {
		t.Errorf("%d keys took %d evaluations", len(keys), model.calls)
	}
	model.solve(t, run.WithSeed(ctx, 2), keys[0])
	model.solve(t, run.WithoutCache(ctx), keys[0])
	if model.calls != len(keys)+2 {
		t.Error("another seed, or no cache, was answered from the memo")
	}
}

func TestDamagedEntryIsAMiss(t *testing.T) {
	entries := useCache(t)
	model, random := new(counted), rand.New(rand.NewPCG(1, 2))
	model.solve(t, t.Context(), saver{Beta: 0.9})
	for trial := range 40 {
		path := entries()[0]
		content, _ := os.ReadFile(path)
		if at := random.IntN(len(content)); trial%2 == 0 {
			content = content[:at]
		} else {
			content[at] ^= 1 << random.IntN(8)
		}
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		model.solve(t, t.Context(), saver{Beta: 0.9})
		if model.calls != trial+2 {
			t.Fatalf("damage %d went unnoticed", trial)
		}
	}
}

func block(ctx context.Context, key, size int) (fresh bool, err error) {
	got, err := run.Memo(ctx, "block", key, func(context.Context) ([]byte, error) {
		fresh = true
		return slices.Repeat([]byte{byte(key)}, size), nil
	})
	if err == nil && !slices.Equal(got, slices.Repeat([]byte{byte(key)}, size)) {
		err = errors.New("the memo returned another value")
	}
	return fresh, err
}

func TestMemoKeepsUnderItsCapAndDropsTheOldest(t *testing.T) {
	entries := useCache(t)
	t.Setenv("HEARTH_CACHE_MB", "1")
	const size = 200_000
	for key := range 12 {
		if _, err := block(t.Context(), key, size); err != nil {
			t.Fatal(err)
		}
		for _, path := range entries() { // age them, since clocks are coarse
			info, _ := os.Stat(path)
			_ = os.Chtimes(path, time.Time{}, info.ModTime().Add(-time.Minute))
		}
		if fresh, _ := block(t.Context(), 0, size); fresh {
			t.Fatal("the entry in constant use was dropped")
		}
	}
	if n := len(entries()); n != 1<<20/size {
		t.Errorf("%d entries of %d bytes are kept under 1 MB", n, size)
	}
}

func TestMemoRefusesWhatItCannotKeep(t *testing.T) {
	entries := useCache(t)
	_, err := run.Memo(t.Context(), "lossy", 1, func(context.Context) (*saver, error) { return &saver{rate: 1}, nil })
	if err == nil || !strings.Contains(err.Error(), "field rate") {
		t.Errorf("an unexported field gave %v", err)
	}
	failure := errors.New("no convergence")
	if _, err = run.Memo(t.Context(), "failed", 1, func(context.Context) (int, error) { return 0, failure }); !errors.Is(err, failure) {
		t.Errorf("a failure gave %v", err)
	}
	ctx, stop := context.WithCancel(t.Context())
	_, _ = run.Memo(ctx, "stopped", 1, func(context.Context) (int, error) { stop(); return 1, nil })
	for _, want := range []float64{1, 2} {
		rule := func() float64 { return want }
		if got, err := run.Memo(t.Context(), "rule", rule, func(context.Context) (float64, error) { return rule(), nil }); err == nil && got != want {
			t.Error("two closures shared an entry")
		}
	}
	if len(entries()) > 0 {
		t.Error("something was kept")
	}
}

// Writers are killed at random moments while others read the same entries.
func TestMemoSurvivesConcurrentWritersBeingKilled(t *testing.T) {
	const keys, size = 8, 200_000
	if os.Getenv("MEMO_WRITER") != "" {
		for key := 0; key < 20_000; key++ {
			if _, err := block(t.Context(), key%keys, size); err != nil {
				os.Exit(3)
			}
		}
		return
	}
	useCache(t)
	t.Setenv("HEARTH_CACHE_MB", "1") // too small for all keys, so writing never ends
	var writers sync.WaitGroup
	for i := range 6 {
		writer := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		writer.Env = append(os.Environ(), "MEMO_WRITER=1")
		if err := writer.Start(); err != nil {
			t.Fatal(err)
		}
		writers.Go(func() {
			time.Sleep(time.Duration(60+37*i) * time.Millisecond)
			_ = writer.Process.Kill()
			if _ = writer.Wait(); writer.ProcessState.ExitCode() == 3 {
				t.Error("a writer read a wrong value")
			}
		})
	}
	defer writers.Wait()
	for key := range 10 * keys {
		if _, err := block(t.Context(), key%keys, size); err != nil {
			t.Fatal(err)
		}
	}
}

func ExampleMemo() {
	type Loan struct{ Rate, Years float64 }
	loan := Loan{Rate: 0.04, Years: 25}
	// Later cells and commands read the answer from disk, until the loan or the code changes.
	payment, err := run.Memo(context.Background(), "payment", loan, func(context.Context) (float64, error) {
		return loan.Rate / (1 - math.Pow(1+loan.Rate, -loan.Years)), nil
	})
	fmt.Printf("%.4f %v\n", payment, err)
	// Output: 0.0640 <nil>
}
