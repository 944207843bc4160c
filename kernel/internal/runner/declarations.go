package runner

import (
	"cmp"
	"go/token"
	"slices"
)

// declaration is one import, type, function, variable or block of constants.
type declaration struct {
	kind  token.Token
	names []string // a method is Type~Name
	text  fragment
	path  string // of an import
}

// fileOrder is the order of kinds in a cell's program, each sorted by name.
var fileOrder = []token.Token{token.IMPORT, token.TYPE, token.CONST, token.VAR, token.FUNC}

// declarations are what earlier cells have left, in file order. No method changes them.
type declarations []*declaration

// replaces reports whether d takes the place of an earlier declaration.
func (d *declaration) replaces(old *declaration) bool {
	if d.kind != old.kind {
		return false
	}
	if d.kind == token.VAR {
		return slices.ContainsFunc(d.names, func(name string) bool { return name != "_" && slices.Contains(old.names, name) })
	}
	return d.names[0] == old.names[0]
}

func (all declarations) with(added []*declaration) declarations {
	all = slices.Clone(all)
	for _, d := range added {
		all = append(slices.DeleteFunc(all, d.replaces), d)
	}
	slices.SortStableFunc(all, func(a, b *declaration) int {
		return cmp.Or(slices.Index(fileOrder, a.kind)-slices.Index(fileOrder, b.kind), cmp.Compare(a.names[0], b.names[0]))
	})
	return all
}

// without forgets the first declaration of the name, and returns it too.
func (all declarations) without(name string) (declarations, *declaration) {
	i := slices.IndexFunc(all, func(d *declaration) bool { return slices.Contains(d.names, name) })
	if i < 0 {
		return all, nil
	}
	return slices.Concat(all[:i], all[i+1:]), all[i]
}

// names lists the names of one kind, sorted.
func (all declarations) names(kind token.Token) []string {
	var names []string
	for _, d := range all {
		if d.kind == kind {
			names = append(names, d.names...)
		}
	}
	slices.Sort(names)
	return names
}
