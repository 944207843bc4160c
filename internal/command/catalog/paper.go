package catalog

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Paper is a [paper.Spec] of any parameter type, for code that treats all papers
// alike. Parameters are given as "name=value" changes to the defaults.
type Paper interface {
	// About identifies the paper.
	About() paper.Info
	// Words puts the codes in its tables into words.
	Words() map[string]string
	// Parameters returns the paper's struct of parameters after the settings.
	Parameters(settings []string) (any, error)
	// TableNames lists the tables under the columns name and title.
	TableNames() *frame.Frame
	// Tabulate computes the named table, or the first if the name is empty.
	Tabulate(ctx context.Context, name string, settings []string) (*frame.Frame, error)
	// Sweep computes that table at each point of a design; see [run.Sweep].
	Sweep(ctx context.Context, name string, design run.Design) (*frame.Frame, error)
	// Scorecard sets the printed numbers against the computed ones.
	Scorecard(ctx context.Context) (*frame.Frame, error)
	// Estimate runs the paper's estimator and returns its named tables.
	Estimate(ctx context.Context, settings []string, from paper.Estimation) ([]*frame.Frame, error)
	// DataColumns lists what the estimator's files hold, under dataset, column and meaning.
	DataColumns() *frame.Frame
	// ExampleData makes synthetic data in the shape of the named dataset.
	ExampleData(ctx context.Context, dataset string, settings []string) (*frame.Frame, error)
}

// Of hides a paper's type of parameters.
func Of[P any](s *paper.Spec[P]) Paper { return spec[P]{s} }

type spec[P any] struct{ *paper.Spec[P] }

func (s spec[P]) with(settings []string) (P, error) {
	p := s.Defaults()
	err := param.Set(&p, settings...)
	return p, err
}

func (s spec[P]) About() paper.Info { return s.Info }

func (s spec[P]) Words() map[string]string { return s.Labels }

func (s spec[P]) Parameters(settings []string) (any, error) { return s.with(settings) }

func (s spec[P]) TableNames() *frame.Frame { return s.Contents().Where("kind", "table").Drop("kind") }

func (s spec[P]) Tabulate(ctx context.Context, name string, settings []string) (*frame.Frame, error) {
	p, err := s.with(settings)
	if err != nil {
		return nil, err
	}
	return s.Table(ctx, p, s.orFirst(name))
}

func (s spec[P]) Sweep(ctx context.Context, name string, design run.Design) (*frame.Frame, error) {
	return s.Spec.Sweep(ctx, s.orFirst(name), design)
}

func (s spec[P]) orFirst(table string) string {
	if table == "" && len(s.Tables) > 0 {
		return s.Tables[0].Name
	}
	return table
}

func (s spec[P]) Scorecard(ctx context.Context) (*frame.Frame, error) {
	if s.Score == nil {
		return nil, fmt.Errorf("%s has no scorecard; set Score in its Spec", s.Name)
	}
	return s.Score(ctx)
}

func (s spec[P]) Estimate(ctx context.Context, settings []string, from paper.Estimation) ([]*frame.Frame, error) {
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

func (s spec[P]) DataColumns() *frame.Frame {
	columns := frame.Build("dataset", "column", "meaning")
	for _, dataset := range s.Datasets {
		for _, column := range dataset.Columns {
			columns.Add(dataset.Name, column.Name, column.Meaning)
		}
	}
	return columns.Frame()
}

func (s spec[P]) ExampleData(ctx context.Context, dataset string, settings []string) (*frame.Frame, error) {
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

func (s spec[P]) datasetNames() []string {
	names := make([]string, len(s.Datasets))
	for i, d := range s.Datasets {
		names[i] = d.Name
	}
	return names
}
