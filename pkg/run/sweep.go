package run

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/codeid"
	"github.com/hearth-econ/hearth/internal/plain"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/show"
)

// Sweep solves a model at each point of a design, starting from the parameters
// base, a struct with param tags. Points are spread over the workers, or over a
// cluster under [WithSlurm], and all use the same seed.
//
// The result stacks the tables that solve returns, with the column point, the
// varied parameters before them and the column error after. A point that fails
// or panics is one row with its error. If every point fails, Sweep returns those
// rows together with an error.
//
// With a Dir, each point is saved as it finishes, a rerun solves only those that
// are missing, and the result is also written to results.csv there.
func Sweep[P any](ctx context.Context, base P, design Design, solve func(context.Context, P) (*frame.Frame, error)) (*frame.Frame, error) {
	if solve == nil || reflect.TypeFor[P]().Kind() != reflect.Struct {
		return nil, errors.New("a sweep needs a struct of parameters (not a pointer to one) and a function that solves the model")
	}
	with := func(settings []string) (P, error) {
		p := base
		err := param.Set(&p, append(append([]string{}, design.Set...), settings...)...)
		return p, err
	}
	common, err := with(nil)
	if err != nil {
		return nil, err
	}
	s := &sweep{Design: design}
	if s.axes, s.values, err = design.points(common, Seed(ctx)); err != nil {
		return nil, err
	}
	s.solve = func(ctx context.Context, i int) (*frame.Frame, error) {
		p, err := with(s.settings(i))
		if err != nil {
			return nil, err
		}
		return solve(ctx, p)
	}
	identity, packages := identify(common)
	for i := range s.values {
		key := sha256.Sum256(fmt.Appendf(nil, "%q %d %s %q %q", design.Name, Seed(ctx), identity, slices.Sorted(slices.Values(design.Set)), slices.Sorted(slices.Values(s.settings(i)))))
		s.keys = append(s.keys, fmt.Sprintf("%x", key[:16]))
	}
	if design.Dir != "" {
		function := reflect.ValueOf(solve).Pointer()
		code, err := codeid.Of(function, packages)
		if err != nil {
			return nil, fmt.Errorf("cannot read the running program, whose hash is saved with each point: %w", err)
		}
		// One program can hold two models.
		s.code = fmt.Sprintf("%x", sha256.Sum256([]byte(code+runtime.FuncForPC(function).Name())))
	}
	return s.run(ctx)
}

// identify falls back on the tagged parameters where the struct holds a function.
func identify(params any) (identity string, packages []string) {
	identity, packages, err := plain.Fingerprint(params)
	if err != nil {
		infos, _ := param.List(params) // the design has checked the tags
		return fmt.Sprint(infos), nil
	}
	return identity, packages
}

type sweep struct {
	Design
	axes   []axis
	values [][]string // of each point, on each axis
	keys   []string   // name the points' files
	code   string
	solve  func(ctx context.Context, i int) (*frame.Frame, error)
	done   []*point // nil where missing
}

// point is the result of one solve.
type point struct {
	Code, Failure string
	Table         *frame.Frame
}

func (s *sweep) settings(i int) []string {
	settings := make([]string, len(s.axes))
	for j, a := range s.axes {
		settings[j] = a.Name + "=" + s.values[i][j]
	}
	return settings
}

func (s *sweep) run(ctx context.Context) (*frame.Frame, error) {
	s.done = make([]*point, len(s.keys))
	onCluster := work.OnCluster(ctx)
	if onCluster && s.Dir == "" {
		return nil, errors.New("a sweep on Slurm needs a Dir, in a folder that the nodes share")
	}
	if err := s.open(ctx); err != nil {
		return nil, err
	}
	if work.InTask(ctx) { // naming the batch hashes every point
		work.DoShare(ctx, s.batch(nil))
	}
	s.load()
	if !work.InTask(ctx) {
		if err := s.review(ctx); err != nil {
			return nil, err
		}
		if err := s.describe(ctx); err != nil {
			return nil, err
		}
	}
	saved := len(s.done) - len(s.missing())
	complete := s.solveHere
	if onCluster {
		complete = s.solveOnCluster
	}
	if err := complete(ctx); err != nil {
		return nil, err
	}
	return s.report(ctx, saved)
}

func (s *sweep) missing() (places []int) {
	for i, p := range s.done {
		if p == nil {
			places = append(places, i)
		}
	}
	return places
}

// compute returns an error only if the context ends.
func (s *sweep) compute(ctx context.Context, i int) (*point, error) {
	// The points are kept in Dir, and would only push other work out of the memo.
	ctx = WithoutCache(work.OffCluster(ctx))
	var table *frame.Frame
	err := work.Guarded(func(_, _ int) (err error) {
		if table, err = s.solve(ctx, i); err != nil {
			return err
		} else if table == nil {
			return errors.New("the model returned no table")
		}
		return table.Err()
	}, 0, 0)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return &point{Code: s.code, Failure: cmp.Or(strings.Join(strings.Fields(err.Error()), " "), "the model failed")}, nil
	}
	return &point{Code: s.code, Table: table}, nil
}

func (s *sweep) solveHere(ctx context.Context) error {
	missing := s.missing()
	bar := show.Progress("sweep", len(missing))
	defer bar.Done()
	_, err := Map(ctx, len(missing), func(ctx context.Context, k int) (_ struct{}, err error) {
		i := missing[k]
		if s.done[i], err = s.compute(ctx, i); err == nil {
			err = s.save(i, s.done[i])
		}
		bar.Add(1)
		return struct{}{}, err
	})
	return err
}

func (s *sweep) name() string {
	dir, _ := filepath.Abs(s.Dir) // open has used it
	return fmt.Sprintf("sweep %x", sha256.Sum256([]byte(dir+" "+strings.Join(s.keys, " "))))
}

// batch has the places of points as its inputs. Its Do saves each result, so an
// outcome says only whether that worked.
func (s *sweep) batch(places []int) work.Batch {
	b := work.Batch{Name: s.name(), Population: true}
	for _, i := range places {
		b.Inputs = append(b.Inputs, []float64{float64(i)})
	}
	b.Do = func(ctx context.Context, input []float64) ([]float64, error) {
		i := int(input[0])
		if s.read(i) != nil {
			return nil, nil
		}
		p, err := s.compute(ctx, i)
		if err != nil {
			return nil, err
		}
		return nil, s.save(i, p)
	}
	b.Abandon = func(input []float64, reason string) error {
		return s.save(int(input[0]), &point{Code: s.code, Failure: reason})
	}
	return b
}

// solveOnCluster takes more than one round only where a point's file was deleted,
// or a network file system is slow to show it.
func (s *sweep) solveOnCluster(ctx context.Context) error {
	const rounds = 3
	for round := 0; len(s.missing()) > 0; round++ {
		if round == rounds {
			return fmt.Errorf("the tasks finished, but %d of their points are not in %s; it must be a folder that the nodes share", len(s.missing()), s.Dir)
		}
		outcomes, err := work.Submit(ctx, s.batch(s.missing()))
		if err != nil {
			return err
		}
		for _, o := range outcomes {
			if o.Failure != "" {
				return errors.New(o.Failure)
			}
		}
		s.load()
	}
	return nil
}

// review drops the failures that are to be tried again. Where other code made
// some points, it solves one of them afresh, and refuses to mix them with new
// ones if the answer has changed.
func (s *sweep) review(ctx context.Context) error {
	var older []int
	for i, p := range s.done {
		if p != nil && p.Failure == "" && p.Code != s.code {
			older = append(older, i)
		}
	}
	if len(older) > 0 {
		i := older[len(older)/2]
		fresh, err := s.compute(ctx, i)
		if err != nil {
			return err
		}
		if fresh.Failure != "" || asCSV(fresh.Table) != asCSV(s.done[i].Table) {
			return fmt.Errorf("the points in %s were solved by other code, which gave another answer at %s; name a new folder, or delete this one to start afresh",
				s.Dir, strings.Join(s.settings(i), ", "))
		}
		show.Warn("%d saved points were solved by other code. One was solved again and has not changed, so all are kept; if the model has changed, name a new folder.", len(older))
	}
	for i, p := range s.done {
		if p != nil && p.Failure != "" && (s.RetryFailed || p.Code != s.code) {
			if err := s.forget(i); err != nil {
				return err
			}
		}
	}
	return nil
}

func asCSV(table *frame.Frame) string {
	var text strings.Builder
	_ = table.Write(&text, "csv") // the table has been checked
	return text.String()
}
