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

	"github.com/hearth-econ/hearth/internal/cluster"
	"github.com/hearth-econ/hearth/internal/data/home"
	"github.com/hearth-econ/hearth/internal/maths/sobol"
	"github.com/hearth-econ/hearth/internal/memo/codeid"
	"github.com/hearth-econ/hearth/internal/memo/plain"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
)

// Sweep solves a model at each point of a design, starting from the parameters
// base, a struct with param tags. Points are spread over the workers, or over a
// cluster under [WithSlurm], and all use the same seed.
//
// The result stacks the tables that solve returns, with the column point, the
// varied parameters before them and the column error after. A point that fails
// or panics is one row with its error. If every point fails, Sweep returns those
// rows together with an error. If any point has warnings, a last column holds them.
//
// With a Dir, each point is saved as it finishes, a rerun solves only those that
// are missing, and the result is also written to results.csv there. Points that
// other code saved are solved again, and a changed answer stops the sweep.
func Sweep[P any](ctx context.Context, base P, design Design, solve func(context.Context, P) (*frame.Frame, error)) (*frame.Frame, error) {
	if solve == nil || reflect.TypeFor[P]().Kind() != reflect.Struct {
		return nil, errors.New("a sweep needs a struct of parameters (not a pointer to one) and a function that solves the model")
	}
	with := func(settings []string) (P, error) {
		p := base
		err := param.Set(&p, append(append([]string{}, design.Set...), settings...)...)
		return p, err
	}
	design.Dir = home.Expand(design.Dir)
	common, err := with(nil)
	if err != nil {
		return nil, err
	}
	s := &sweep{Design: design}
	if err := s.layOut(ctx, common, sobol.Points); err != nil {
		return nil, err
	}
	if design.Dir != "" && design.Draws > 0 {
		// A sweep that was saved with the first release's draws goes on with them.
		earlier := &sweep{Design: design}
		if earlier.layOut(ctx, common, sobol.DrawnPoints) == nil && earlier.countSaved() > s.countSaved() {
			s = earlier
		}
	}
	s.solve = func(ctx context.Context, i int) (*frame.Frame, error) {
		p, err := with(s.settings(i))
		if err != nil {
			return nil, err
		}
		return solve(ctx, p)
	}
	if design.Dir != "" {
		function := reflect.ValueOf(solve).Pointer()
		s.isPaper = isPaper(function)
		s.code, err = codeOf(function, common)
		if err != nil {
			return nil, fmt.Errorf("cannot read the running program, whose hash is saved with each point: %w", err)
		}
	}
	return s.run(ctx)
}

// layOut lists the points, and names their files.
func (s *sweep) layOut(ctx context.Context, common any, sequence sobol.Sequence) (err error) {
	s.axes, s.values, err = s.points(common, Seed(ctx), sequence)
	if err != nil {
		return err
	}
	identity := identify(common)
	for i := range s.values {
		key := sha256.Sum256(fmt.Appendf(nil, "%q %d %s %q %q", s.Name, Seed(ctx), identity, slices.Sorted(slices.Values(s.Set)), slices.Sorted(slices.Values(s.settings(i)))))
		s.keys = append(s.keys, fmt.Sprintf("%x", key[:16]))
	}
	return nil
}

// identify falls back on the tagged parameters where the struct holds a function.
func identify(params any) string {
	identity, _, err := plain.Fingerprint(params)
	if err != nil {
		infos, _ := param.List(params) // the design has checked the tags
		return fmt.Sprint(infos)
	}
	return identity
}

func isPaper(solve uintptr) bool {
	return strings.HasSuffix(codeid.PackageAt(solve), "/hearth/pkg/paper")
}

// codeOf names all that decides a point's answer and is not in its key.
func codeOf(solve uintptr, params any) (string, error) {
	name, outline := codeid.Of, ""
	_, packages, err := plain.Fingerprint(params)
	if err != nil {
		outline, packages, _ = plain.Outline(params) // a channel has no outline either
	}
	// A function among the parameters, or in a paper of the user's, may be written anywhere.
	if err != nil || isPaper(solve) && slices.Contains(packages, "main") {
		name = codeid.OfAll
	}
	code, err := name(solve, packages)
	// One program can hold two models.
	return fmt.Sprintf("%x", sha256.Sum256([]byte(code+runtime.FuncForPC(solve).Name()+outline))), err
}

type sweep struct {
	Design
	axes   []axis
	values [][]string // of each point, on each axis
	keys   []string   // name the points' files
	code   string
	solve  func(ctx context.Context, i int) (*frame.Frame, error)
	done   []*point // nil where missing

	isPaper   bool // whether the model is a paper's
	unchecked int  // points of other code that were used as they are
}

// point is the result of one solve.
type point struct {
	Code, Failure string
	Table         *frame.Frame

	Key    string   // of the point that it was solved for; version 1 has none
	Doubts []string // beside those on the table
}

func (s *sweep) settings(i int) []string {
	settings := make([]string, len(s.axes))
	for j, a := range s.axes {
		settings[j] = a.Name + "=" + s.values[i][j]
	}
	return settings
}

func (s *sweep) place(i int) string { return strings.Join(s.settings(i), ", ") }

func (s *sweep) run(ctx context.Context) (*frame.Frame, error) {
	s.done = make([]*point, len(s.keys))
	onCluster := cluster.OnCluster(ctx)
	if onCluster && s.Dir == "" {
		return nil, errors.New("a sweep on Slurm needs a Dir, in a folder that the nodes share")
	}
	if err := s.open(ctx); err != nil {
		return nil, err
	}
	if work.InTask(ctx) { // naming the batch hashes every point
		work.DoShare(ctx, s.batch(nil))
	}
	if !work.InTask(ctx) {
		if err := s.review(ctx); err != nil {
			return nil, err
		}
		if err := s.describe(ctx); err != nil {
			return nil, err
		}
	}
	s.load()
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
	ctx = WithoutCache(cluster.OffCluster(ctx))
	ctx, log := warn.Hold(ctx)
	defer warn.Listen(ctx)()
	var table *frame.Frame
	err := work.Guarded(func(_, _ int) (err error) {
		table, err = s.solve(ctx, i)
		if err != nil {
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
	return &point{Code: s.code, Table: table, Doubts: log.Doubts()}, nil
}

func (s *sweep) solveHere(ctx context.Context) error {
	missing := s.missing()
	bar := progress.Start("sweep", len(missing))
	defer bar.Done()
	_, err := Map(ctx, len(missing), func(ctx context.Context, k int) (_ struct{}, err error) {
		i := missing[k]
		s.done[i], err = s.renew(ctx, i)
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
		if s.usable(s.read(i)) {
			return nil, nil
		}
		_, err := s.renew(ctx, i)
		return nil, err
	}
	b.Abandon = func(input []float64, reason string) error {
		i := int(input[0])
		switch saved := s.read(i); {
		case s.usable(saved): // it was saved just before its task ended
			return nil
		case saved != nil && saved.Failure == "":
			return fmt.Errorf("the saved point at %s could not be checked: %s", s.place(i), reason)
		}
		return s.save(i, &point{Code: s.code, Failure: reason})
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
		outcomes, err := cluster.Submit(ctx, s.batch(s.missing()))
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
