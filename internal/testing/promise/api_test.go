package promise

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

const module = "github.com/hearth-econ/hearth"

func TestExportedAPI(t *testing.T) {
	list := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Name}}\t{{.Export}}", ".", "./pkg/...", "./kernel/...")
	list.Dir = testenv.Root(t)
	listing, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	compiled := map[string]string{}
	var public []string
	for line := range strings.Lines(string(listing)) {
		fields := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		compiled[fields[0]] = fields[2]
		if strings.HasPrefix(fields[0], module) && fields[1] != "main" && !slices.Contains(strings.Split(fields[0], "/"), "internal") {
			public = append(public, fields[0])
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	var features []string
	for _, path := range public {
		p, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				for _, feature := range describe(object) {
					features = append(features, strings.TrimPrefix(path, module+"/")+": "+feature)
				}
			}
		}
	}
	Keep(t, "go", features)
}

func describe(object types.Object) []string {
	switch o := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", o.Name(), spell(o.Type()), o.Val())}
	case *types.Var:
		return []string{"var " + o.Name() + " " + spell(o.Type())}
	case *types.Func:
		return []string{"func " + o.Name() + strings.TrimPrefix(spell(o.Type()), "func")}
	}
	name, t := object.Name(), object.Type()
	if alias, ok := t.(*types.Alias); ok && alias.TypeParams() != nil {
		return []string{"type " + name + " = " + spell(alias.Rhs())}
	}
	var features []string
	switch under := t.Underlying().(type) {
	case *types.Struct:
		features = append(features, "type "+name+" struct")
		for field := range under.Fields() {
			if field.Exported() {
				features = append(features, "field "+name+"."+field.Name()+" "+spell(field.Type()))
			}
		}
	case *types.Interface: // on one line, since a new method breaks users' types
		var methods []string
		for method := range under.Methods() {
			methods = append(methods, method.Name()+strings.TrimPrefix(spell(method.Type()), "func"))
			if !method.Exported() { // users cannot implement it, so it may grow
				return append(methodsOf(name, t), "type "+name+" interface")
			}
		}
		return []string{"type " + name + " interface{" + strings.Join(methods, "; ") + "}"}
	default:
		features = append(features, "type "+name+" "+spell(under))
	}
	return slices.Concat(features, methodsOf(name, t), slices.DeleteFunc(methodsOf("*"+name, types.NewPointer(t)), func(feature string) bool {
		return slices.Contains(methodsOf("*"+name, t), feature)
	}))
}

func methodsOf(receiver string, t types.Type) (features []string) {
	for method := range types.NewMethodSet(t).Methods() {
		if method.Obj().Exported() {
			features = append(features, "method ("+receiver+") "+method.Obj().Name()+strings.TrimPrefix(spell(method.Type()), "func"))
		}
	}
	return features
}

// spell writes a type without the names of arguments, which callers never see.
func spell(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) (names []string) {
		for v := range tuple.Variables() {
			names = append(names, spell(v.Type()))
		}
		return names
	}
	var generic []string
	for p := range signature.TypeParams().TypeParams() {
		generic = append(generic, p.String()+" "+spell(p.Constraint()))
	}
	text, arguments := "func", list(signature.Params())
	if generic != nil {
		text += "[" + strings.Join(generic, ", ") + "]"
	}
	if signature.Variadic() {
		arguments[len(arguments)-1] = "..." + strings.TrimPrefix(arguments[len(arguments)-1], "[]")
	}
	text += "(" + strings.Join(arguments, ", ") + ")"
	if results := list(signature.Results()); results != nil {
		text += " (" + strings.Join(results, ", ") + ")"
	}
	return text
}
