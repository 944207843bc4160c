package paper

import (
	"context"
	"fmt"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Contents lists the tables and then the figures, under the columns kind, name and title.
func (s *Spec[P]) Contents() *frame.Frame {
	contents := frame.Build("kind", "name", "title")
	for _, table := range s.Tables {
		contents.Add("table", table.Name, table.Title)
	}
	for _, figure := range s.Figures {
		contents.Add("figure", figure.Name, figure.Title)
	}
	return contents.Frame()
}

// Table computes the named table. Doubts that arise on the way become its warnings.
func (s *Spec[P]) Table(ctx context.Context, p P, name string) (*frame.Frame, error) {
	ctx, log := warn.Hold(ctx)
	table, exhibit, err := compute(ctx, p, "table", name, s.Tables)
	if err != nil {
		return nil, err
	}
	if exhibit.Title != "" {
		table = table.Titled(exhibit.Title)
	}
	for _, column := range table.Columns() {
		label := s.Labels[column.Name()]
		if label != "" && column.Label() == column.Name() {
			table = table.Labelled(column.Name(), label)
		}
		if keys := s.keysOf(column); keys != nil {
			table = table.Keyed(column.Name(), keys)
		}
	}
	return table.Named(exhibit.Name).Warned(log.Doubts()...), nil
}

// keysOf gives the words for a column's keys, or nil if Labels has none of them.
func (s *Spec[P]) keysOf(column frame.Column) (keys map[string]string) {
	for row := 0; column.Kind() == frame.Text && row < column.Len(); row++ {
		code := column.Text(row)
		if s.Labels[code] == "" {
			continue
		}
		if keys == nil {
			keys = map[string]string{}
		}
		keys[code] = s.Labels[code]
	}
	return keys
}

// Figure draws the named figure.
func (s *Spec[P]) Figure(ctx context.Context, p P, name string) (*chart.Chart, error) {
	figure, exhibit, err := compute(ctx, p, "figure", name, s.Figures)
	if err != nil {
		return nil, err
	}
	return figure.Title(exhibit.Title), nil
}

// Sweep computes the named table at each point of a design, from the defaults; see [run.Sweep].
func (s *Spec[P]) Sweep(ctx context.Context, name string, design run.Design) (*frame.Frame, error) {
	table, err := find("table", name, s.Tables)
	if err != nil {
		return nil, err
	}
	design.Name = s.Name + " " + table.Name
	return run.Sweep(ctx, s.Defaults(), design, func(ctx context.Context, p P) (*frame.Frame, error) {
		return s.Table(ctx, p, table.Name)
	})
}

func compute[P any, T interface{ Err() error }](ctx context.Context, p P, what, name string, all []Exhibit[P, T]) (made T, found Exhibit[P, T], err error) {
	found, err = find(what, name, all)
	if err != nil {
		return made, found, err
	}
	if err = param.Validate(p); err != nil {
		return made, found, err
	}
	made, err = found.Make(ctx, p)
	if err == nil {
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
		names[i] = exhibit.Name
		if strings.EqualFold(exhibit.Name, name) {
			return exhibit, nil
		}
	}
	return Exhibit[P, T]{}, suggest.Unknown(what, name, names)
}
