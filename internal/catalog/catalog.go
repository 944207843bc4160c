// Package catalog lists the papers that the command knows.
package catalog

import (
	"cmp"
	"slices"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/paper"
)

var papers []paper.Any

// All returns every paper, by name.
func All() []paper.Any {
	return slices.SortedFunc(slices.Values(papers), func(a, b paper.Any) int {
		return cmp.Compare(a.About().Name, b.About().Name)
	})
}

// Find returns the paper of that name.
func Find(name string) (paper.Any, error) {
	var names []string
	for _, p := range All() {
		if p.About().Name == name {
			return p, nil
		}
		names = append(names, p.About().Name)
	}
	return nil, suggest.Unknown("paper", name, names)
}

// Choose returns the named papers, each once, or all if none is named.
func Choose(names []string) ([]paper.Any, error) {
	if len(names) == 0 {
		return All(), nil
	}
	var chosen []paper.Any
	for _, name := range names {
		p, err := Find(name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(chosen, p) {
			chosen = append(chosen, p)
		}
	}
	return chosen, nil
}
