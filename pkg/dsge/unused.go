package dsge

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// unused warns of numbers that were given and change nothing: values that the text
// or [Model.With] sets and nothing reads. If slipsOnly, it passes over those of
// the text that resemble no parameter.
func (m *Model) unused(slipsOnly bool) []string {
	var warnings, others []string
	parameters := m.file.Names(expr.Param)
	for _, u := range m.file.Unused {
		near, slip := suggest.Nearest(u.Name, parameters)
		switch {
		case near == u.Name:
			warnings = append(warnings, fmt.Sprintf("%v sets MATLAB's own %s, not the parameter, and that is never used; "+
				"write set_param_value, or assign it in the model's file after its declaration.", u.At, u.Name))
		case slip && (strings.EqualFold(near, u.Name) || len(u.Name) > 2 && len(near) >= len(u.Name)-1):
			warnings = append(warnings, fmt.Sprintf("%s is given a value (%v) but is not declared and never used; did you mean %s?", u.Name, u.At, near))
		case !slipsOnly:
			others = append(others, u.Name)
		}
	}
	const most = 5
	if len(warnings) > most {
		warnings = append(warnings[:most], fmt.Sprintf("%d more such values are never used.", len(warnings)-most))
	}
	if len(others) > 0 {
		warnings = append(warnings, "Given a value, but not declared and never used: "+symbolic.List(others)+".")
	}
	for _, name := range slices.Sorted(maps.Keys(m.pinned)) {
		leaf := m.file.Find(name)
		if leaf != nil && leaf.Op == expr.Param && !m.file.Reads(name) {
			warnings = append(warnings, "The parameter "+name+" was set, but no formula uses it.")
		}
	}
	return warnings
}
