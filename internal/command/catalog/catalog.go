// Package catalog lists the papers that the command knows.
package catalog

import (
	"cmp"
	"slices"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/economy"
	"github.com/hearth-econ/hearth/pkg/papers/gobillon"
	"github.com/hearth-econ/hearth/pkg/papers/janicko"
	"github.com/hearth-econ/hearth/pkg/papers/liliuyao"
	"github.com/hearth-econ/hearth/pkg/papers/makarski"
	"github.com/hearth-econ/hearth/pkg/papers/szabo"
)

var papers = []Paper{
	Of(gobillon.Paper),
	Of(janicko.Paper),
	Of(liliuyao.Paper),
	Of(makarski.Paper),
	Of(szabo.Paper),
}

// All returns every paper, by name.
func All() []Paper {
	return slices.SortedFunc(slices.Values(papers), func(a, b Paper) int {
		return cmp.Compare(a.About().Name, b.About().Name)
	})
}

// housingEconomy is solved and swept like a paper, but is none: it has no scorecard and no notebook of its own.
var housingEconomy = Of(economy.Spec)

// Find returns the paper of that name, or the economy.
func Find(name string) (Paper, error) { return find(name, append(All(), housingEconomy)) }

func find(name string, among []Paper) (Paper, error) {
	var names []string
	for _, p := range among {
		if p.About().Name == name {
			return p, nil
		}
		names = append(names, p.About().Name)
	}
	return nil, suggest.Unknown("paper", name, names)
}

// Choose returns the named papers, each once, or all if none is named.
func Choose(names []string) ([]Paper, error) {
	if len(names) == 0 {
		return All(), nil
	}
	var chosen []Paper
	for _, name := range names {
		p, err := find(name, All())
		if err != nil {
			return nil, err
		}
		if !slices.Contains(chosen, p) {
			chosen = append(chosen, p)
		}
	}
	return chosen, nil
}
