package runner

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
)

// privateOS is package os under a name that no cell will declare.
const privateOS = "hearth_os"

var (
	majorSuffix = regexp.MustCompile(`/v\d+$`)
	leadingWord = regexp.MustCompile(`^\w*`)
	hiddenPath  = regexp.MustCompile(`(^|/)(internal|vendor)(/|$)`)
)

// assumedName is the name that a package has by convention.
func assumedName(importPath string) string {
	base := path.Base(majorSuffix.ReplaceAllString(importPath, ""))
	return leadingWord.FindString(strings.TrimPrefix(base, "go-"))
}

// importsFor does the work of goimports: it keeps the remembered imports that
// the body uses, and finds those that it lacks.
func (b *builder) importsFor(ctx context.Context, remembered declarations, body fragment) (fragment, error) {
	wanted, err := packagesUsed(body)
	if err != nil {
		return nil, err
	}
	var imports fragment
	for _, d := range remembered {
		if d.kind != token.IMPORT {
			continue
		}
		if _, used := wanted[d.names[0]]; used || d.names[0] == "_" || strings.HasPrefix(d.names[0], ".") {
			imports = append(imports, d.text...)
			delete(wanted, d.names[0])
		}
	}
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		paths := []string{name}
		if name == privateOS {
			paths = []string{"os"}
		} else if name != "flag" && name != "fmt" { // so common that they are worth no search
			if paths, err = b.packagesNamed(ctx, name); err != nil {
				return nil, err
			}
		}
		switch len(paths) {
		case 0: // the compiler will call it undefined
		case 1:
			imports = append(imports, importLine(name, paths[0])...)
		default:
			return nil, fmt.Errorf("%v: %s could be any of the packages %s; import the one that you mean", wanted[name], name, strings.Join(paths, ", "))
		}
	}
	return imports, nil
}

func importLine(name, path string) fragment {
	if name == assumedName(path) {
		return generated("import %q", path)
	}
	return generated("import %s %q", name, path)
}

// packagesUsed finds each x of x.Y that the text does not declare.
func packagesUsed(body fragment) (map[string]place, error) {
	files := token.NewFileSet()
	tree, err := parser.ParseFile(files, "", "package main; "+body.String(), 0)
	if err != nil {
		return nil, err
	}
	used := map[string]place{}
	for node := range ast.Preorder(tree) {
		if selector, ok := node.(*ast.SelectorExpr); ok && selector.Sel.IsExported() {
			if x, ok := selector.X.(*ast.Ident); ok && x.Obj == nil {
				used[x.Name], _ = body.at(files.PositionFor(x.Pos(), false).Line)
			}
		}
	}
	return used, nil
}

// packagesNamed looks in the standard library and then in the workspace's modules.
func (b *builder) packagesNamed(ctx context.Context, name string) ([]string, error) {
	b.indexing.Lock()
	defer b.indexing.Unlock()
	for _, pattern := range []string{"std", "work"} {
		if b.index[pattern] == nil {
			listing, err := b.goCommand(ctx, "list", "-mod=readonly", "-e", "-find", "-f", "{{.Name}} {{.ImportPath}}", pattern)
			if err != nil {
				return nil, err
			}
			b.index[pattern] = map[string][]string{}
			for entry := range strings.Lines(listing) {
				if words := strings.Fields(entry); len(words) == 2 && words[0] != "main" && !hiddenPath.MatchString(words[1]) {
					b.index[pattern][words[0]] = append(b.index[pattern][words[0]], words[1])
				}
			}
		}
		if paths := b.index[pattern][name]; len(paths) > 0 {
			return paths, nil
		}
	}
	return nil, nil
}
