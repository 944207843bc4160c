package paper

import (
	"context"
	"fmt"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Any is a [Spec] of any parameter type, for code that treats all papers
// alike. Parameters are given as "name=value" changes to the defaults.
type Any interface {
	// About identifies the paper.
	About() Info
	// Parameters returns the paper's struct of parameters after the settings.
	Parameters(settings []string) (any, error)
	// Contents lists the tables under the columns name and title.
	Contents() *frame.Frame
	// Tabulate computes the named table, or the first if the name is empty.
	Tabulate(ctx context.Context, name string, settings []string) (*frame.Frame, error)
	// Sweep computes that table at each point of a design; see [run.Sweep].
	Sweep(ctx context.Context, name string, design run.Design) (*frame.Frame, error)
	// Scorecard sets the printed numbers against the computed ones.
	Scorecard(ctx context.Context) (*frame.Frame, error)
	// Estimate runs the paper's estimator and returns its named tables.
	Estimate(ctx context.Context, settings []string, from Estimation) ([]*frame.Frame, error)
	// DataColumns lists what the estimator's files hold, under dataset, column and meaning.
	DataColumns() *frame.Frame
	// ExampleData makes synthetic data in the shape of the named dataset.
	ExampleData(ctx context.Context, dataset string, settings []string) (*frame.Frame, error)
}

func (s *Spec[P]) with(settings []string) (P, error) {
	p := s.Defaults()
	err := param.Set(&p, settings...)
	return p, err
}

// About implements [Any].
func (s *Spec[P]) About() Info { return s.Info }

// Parameters implements [Any].
func (s *Spec[P]) Parameters(settings []string) (any, error) { return s.with(settings) }

// Contents implements [Any].
func (s *Spec[P]) Contents() *frame.Frame {
	contents := frame.Build("name", "title")
	for _, table := range s.Tables {
		contents.Add(table.Name, table.Title)
	}
	return contents.Frame()
}

// Tabulate implements [Any].
func (s *Spec[P]) Tabulate(ctx context.Context, name string, settings []string) (*frame.Frame, error) {
	p, err := s.with(settings)
	if err != nil {
		return nil, err
	}
	if name == "" && len(s.Tables) > 0 {
		name = s.Tables[0].Name
	}
	return s.Table(ctx, p, name)
}

// Sweep implements [Any].
func (s *Spec[P]) Sweep(ctx context.Context, name string, design run.Design) (*frame.Frame, error) {
	var names []string
	for _, table := range s.Tables {
		if name == "" || strings.EqualFold(name, table.Name) {
			design.Name = s.Name + " " + table.Name
			return run.Sweep(ctx, s.Defaults(), design, func(ctx context.Context, p P) (*frame.Frame, error) {
				return s.Table(ctx, p, table.Name)
			})
		}
		names = append(names, table.Name)
	}
	return nil, suggest.Unknown("table", name, names)
}

// Scorecard implements [Any].
func (s *Spec[P]) Scorecard(ctx context.Context) (*frame.Frame, error) {
	if s.Score == nil {
		return nil, fmt.Errorf("%s has no scorecard; set Score in its Spec", s.Name)
	}
	return s.Score(ctx)
}

// Estimate implements [Any].
func (s *Spec[P]) Estimate(ctx context.Context, settings []string, from Estimation) ([]*frame.Frame, error) {
	if s.Estimator == nil {
		return nil, fmt.Errorf("%s is calibrated and has no estimator; solve it instead", s.Name)
	}
	if from.Global != nil && !s.SearchesGlobally {
		return nil, fmt.Errorf("%s's estimator has only its own local search; estimate it without %v", s.Name, from.Global)
	}
	if n := len(from.Data); n != 0 && n != len(s.Datasets) {
		return nil, fmt.Errorf("%s estimates from the datasets %v, in that order, but %d were given", s.Name, s.datasetNames(), n)
	}
	p, err := s.with(settings)
	if err != nil {
		return nil, err
	}
	return s.Estimator(ctx, p, from)
}

// DataColumns implements [Any].
func (s *Spec[P]) DataColumns() *frame.Frame {
	columns := frame.Build("dataset", "column", "meaning")
	for _, dataset := range s.Datasets {
		for _, column := range dataset.Columns {
			columns.Add(dataset.Name, column[0], column[1])
		}
	}
	return columns.Frame()
}

// ExampleData implements [Any].
func (s *Spec[P]) ExampleData(ctx context.Context, dataset string, settings []string) (*frame.Frame, error) {
	p, err := s.with(settings)
	if err != nil {
		return nil, err
	}
	for _, d := range s.Datasets {
		if d.Name == dataset {
			return d.Example(ctx, p)
		}
	}
	return nil, suggest.Unknown("dataset", dataset, s.datasetNames())
}

func (s *Spec[P]) datasetNames() []string {
	names := make([]string, len(s.Datasets))
	for i, d := range s.Datasets {
		names[i] = d.Name
	}
	return names
}
