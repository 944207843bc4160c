package runner

import (
	"context"
	"fmt"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/source"
)

// privateOS is package os under a name that no cell will declare.
const privateOS = "hearth_os"

// importsFor does the work of goimports: it keeps the remembered imports that
// the body uses, and finds those that it lacks.
func (b *builder) importsFor(ctx context.Context, remembered source.Declarations, body source.Fragment) (source.Fragment, error) {
	wanted, err := source.PackagesUsed(body)
	if err != nil {
		return nil, err
	}
	var imports source.Fragment
	for _, d := range remembered {
		if d.Kind != token.IMPORT {
			continue
		}
		if _, used := wanted[d.Names[0]]; used || d.Names[0] == "_" || strings.HasPrefix(d.Names[0], ".") {
			imports = append(imports, d.Text...)
			delete(wanted, d.Names[0])
		}
	}
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		path := name
		if name == privateOS {
			path = "os"
		} else if name != "flag" && name != "fmt" { // so common that they are worth no search
			path, err = b.cells.PackageNamed(ctx, name)
			if err != nil {
				return nil, fmt.Errorf("%v: %w", wanted[name], err)
			}
		}
		if path != "" { // or the compiler will call it undefined
			imports = append(imports, importLine(name, path)...)
		}
	}
	return imports, nil
}

func importLine(name, path string) source.Fragment {
	if name == source.AssumedName(path) {
		return source.Generated("import %q", path)
	}
	return source.Generated("import %s %q", name, path)
}
