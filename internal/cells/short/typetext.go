package short

import (
	"fmt"
	"go/types"
	"iter"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/source"
)

// privateName is a package's name in generated code, which no variable can hide.
func privateName(path string) string {
	return private + source.AssumedName(path) + "_" + hash(path)[:4]
}

func (s *snippet) qualify(p *types.Package) string {
	if p.Path() == "main" {
		return ""
	}
	if s.imports == nil {
		s.imports = map[string]string{}
	}
	s.imports[p.Path()] = privateName(p.Path())
	return s.imports[p.Path()]
}

func (v *variable) typeName() string { return fmt.Sprint(private, "type", v.number) }

// forReader names packages as the user does.
func forReader(p *types.Package) string {
	if p.Path() == "main" {
		return ""
	}
	return p.Name()
}

// writeType is empty for a type that only its own package can write.
func writeType(t types.Type) (written snippet) {
	for _, candidate := range []types.Type{t, types.Unalias(t)} {
		if isWritable(candidate) {
			written.text = types.TypeString(candidate, written.qualify)
			break
		}
	}
	return written
}

func isWritable(t types.Type) bool {
	isOwn := func(object types.Object) bool {
		return object.Pkg() == nil || object.Pkg().Path() == "main" || object.Exported()
	}
	for part := range partsOf(t, false) {
		switch p := part.(type) {
		case interface{ Obj() *types.TypeName }:
			name := p.Obj()
			isLocal := name.Pkg() != nil && name.Parent() != name.Pkg().Scope()
			if !isOwn(name) || isLocal || hiddenPath.MatchString(pathOf(name)) {
				return false
			}
		case *types.Struct:
			for field := range p.Fields() {
				if !isOwn(field) {
					return false
				}
			}
		}
	}
	return true
}

// partsOf yields a type and those that it is written with. If deep, it yields
// instead those that its values hold, also within named types.
func partsOf(t types.Type, deep bool) iter.Seq[types.Type] {
	return func(yield func(types.Type) bool) {
		seen := map[types.Type]bool{}
		for left := []types.Type{t}; len(left) > 0; left = left[1:] {
			if seen[left[0]] {
				continue
			}
			seen[left[0]] = true
			if !yield(left[0]) {
				return
			}
			left = append(left, innerTypes(left[0], deep)...)
		}
	}
}

func innerTypes(t types.Type, deep bool) (inner []types.Type) {
	switch t := t.(type) {
	case interface{ TypeArgs() *types.TypeList }:
		if named := t.(types.Type); deep && !types.Identical(named, errorType) {
			inner = append(inner, types.Unalias(named), named.Underlying())
		}
		for argument := range t.TypeArgs().Types() {
			inner = append(inner, argument)
		}
	case *types.Map:
		inner = append(inner, t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		inner = append(inner, t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			inner = append(inner, field.Type())
		}
	case *types.Tuple:
		for v := range t.Variables() {
			inner = append(inner, v.Type())
		}
	case *types.Signature:
		if !deep {
			inner = append(inner, t.Params(), t.Results())
		}
	case *types.Interface:
		for method := range t.Methods() {
			inner = append(inner, method.Type())
		}
	}
	return inner
}

// canHoldFunction takes it that an error holds none.
func canHoldFunction(t types.Type) bool {
	for part := range partsOf(t, true) {
		switch part.(type) {
		case *types.Signature, *types.Interface, *types.TypeParam:
			return true
		}
	}
	return false
}

// isShared reports whether a copy of a value of the type can change the original.
// It takes it that hearth's values do not change, but for builders and random streams.
func isShared(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if isHearth(t.Obj().Pkg()) || t == errorType || pathOf(t.Obj()) == "context" || pathOf(t.Obj()) == "time" {
			return changesInUse(t)
		}
		return isShared(t.Underlying())
	case *types.Pointer:
		named, ok := types.Unalias(t.Elem()).(*types.Named)
		return !ok || !isHearth(named.Obj().Pkg()) || changesInUse(named)
	case *types.Array:
		return isShared(t.Elem())
	case *types.Struct, *types.Tuple:
		for _, inner := range innerTypes(t, true) {
			if isShared(inner) {
				return true
			}
		}
	case *types.Slice, *types.Map, *types.Chan, *types.Interface, *types.TypeParam:
		return true
	}
	return false
}

// changesInUse reports whether hearth's own functions may change a value of the type.
func changesInUse(t types.Type) bool {
	for part := range partsOf(t, true) {
		if named, ok := part.(*types.Named); ok {
			if name := named.Obj(); strings.HasPrefix(pathOf(name), "math/rand") || isHearth(name.Pkg()) && name.Name() == "Builder" {
				return true
			}
		}
	}
	return false
}
