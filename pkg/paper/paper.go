// Package paper is the shape that every replication shares, so that the command
// line, sweeps and the site treat all papers alike.
//
// Each package under pkg/papers offers the same verbs: Defaults gives its
// Params; Solve gives a Solution with an Accuracy table; Table and Figure give
// the paper's exhibits by name; Scorecard sets them against the printed
// numbers; Estimate runs its estimator. Its variable Paper is a [Spec].
package paper

import (
	"context"
	"fmt"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/param"
)

// Info identifies a paper.
type Info struct {
	Name     string // on the command line, such as "janicko"
	Authors  string
	Title    string
	Question string // what the paper asks, in a sentence
	Data     string // which data the replication uses, and which are not public
	// Targets names the printed figures that the estimator uses when it is given
	// no data. It is empty if the estimator draws synthetic data.
	Targets string
}

// Exhibit is a table or a figure that can be computed from parameters P.
type Exhibit[P, T any] struct {
	Name, Title string
	Make        func(context.Context, P) (T, error)
}

// Table is one of a paper's tables.
type Table[P any] = Exhibit[P, *frame.Frame]

// Figure is one of a paper's figures.
type Figure[P any] = Exhibit[P, *chart.Chart]

// Estimation says what to estimate from, and where to keep progress.
type Estimation struct {
	Data       []*frame.Frame // one for each of the estimator's datasets; none means synthetic data
	Checkpoint string         // a file to save to and resume from; empty means none
	// Global is an optimize.Multistart or optimize.Evolution to run before the
	// paper's own search; nil means none.
	Global optimize.Method
}

// Methods is the chain to search by, given the estimator's own. Global comes
// first, in place of any global method in own. A multistart runs the rest from
// each of its starts, unless it names other methods.
func (e Estimation) Methods(own ...optimize.Method) []optimize.Method {
	global := e.Global
	if global == nil {
		return own
	}
	var local []optimize.Method
	for _, m := range own {
		switch m.(type) {
		case optimize.Evolution, optimize.Multistart:
		default:
			local = append(local, m)
		}
	}
	if m, ok := global.(optimize.Multistart); ok && m.Then == nil {
		m.Then = local
		global = m
	}
	return append([]optimize.Method{global}, local...)
}

// Dataset is a file that an estimator takes.
type Dataset[P any] struct {
	Name    string
	Columns [][2]string                                    // each column's name and meaning
	Example func(context.Context, P) (*frame.Frame, error) // synthetic data in that shape
}

// Spec describes a paper whose parameters are the struct P; see package param.
type Spec[P any] struct {
	Info
	Defaults func() P
	Tables   []Table[P] // the first is the default, and one is named "accuracy"
	Figures  []Figure[P]
	Score    func(context.Context) (*frame.Frame, error)

	// Estimator returns its report as named tables, the estimates first. It is
	// nil for a paper that estimates nothing.
	Estimator func(context.Context, P, Estimation) ([]*frame.Frame, error)
	Datasets  []Dataset[P]
	// SearchesGlobally says that Estimator builds its search with [Estimation.Methods].
	SearchesGlobally bool
}

// Table computes the named table.
func (s *Spec[P]) Table(ctx context.Context, p P, name string) (*frame.Frame, error) {
	table, exhibit, err := compute(ctx, p, "table", name, s.Tables)
	if err != nil {
		return nil, err
	}
	if exhibit.Title != "" {
		table = table.Titled(exhibit.Title)
	}
	return table.Named(exhibit.Name), nil
}

// Figure draws the named figure.
func (s *Spec[P]) Figure(ctx context.Context, p P, name string) (*chart.Chart, error) {
	figure, exhibit, err := compute(ctx, p, "figure", name, s.Figures)
	if err != nil {
		return nil, err
	}
	return figure.Title(exhibit.Title), nil
}

func compute[P any, T interface{ Err() error }](ctx context.Context, p P, what, name string, all []Exhibit[P, T]) (made T, found Exhibit[P, T], err error) {
	if found, err = find(what, name, all); err != nil {
		return made, found, err
	}
	if err = param.Validate(p); err != nil {
		return made, found, err
	}
	if made, err = found.Make(ctx, p); err == nil {
		err = made.Err()
	}
	if err != nil {
		err = fmt.Errorf("%s %s: %w", what, found.Name, err)
	}
	return made, found, err
}

func find[P, T any](what, name string, all []Exhibit[P, T]) (Exhibit[P, T], error) {
	names := make([]string, len(all))
	for i, exhibit := range all {
		if names[i] = exhibit.Name; strings.EqualFold(exhibit.Name, name) {
			return exhibit, nil
		}
	}
	return Exhibit[P, T]{}, suggest.Unknown(what, name, names)
}
