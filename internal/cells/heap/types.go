package heap

import (
	"crypto/sha256"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/hearth-econ/hearth/internal/memo/codeid"
)

// form says how values of a type are copied, where their kind does not.
type form uint8

const (
	byKind    form = iota
	flat           // every byte is content, and none is a pointer
	instant        // a time.Time, less its reading of this process's clock
	typeValue      // what a reflect.Type holds
	atomicRef      // an atomic.Pointer
	cache          // a sync.Pool, or a sync.Map of hearth's own; it starts empty
	foreign        // it belongs to the process
)

// layout is what copying needs to know of a type.
type layout struct {
	form   form
	what   string // names a foreign type
	guards bool   // it is a struct of hearth's with a lock, and so may fill itself as it is read
	refers bool   // it may point to other objects
	fields []field
}

type field struct {
	offset uintptr
	t      reflect.Type
}

var (
	layouts, keys sync.Map // by reflect.Type
	rtype         = reflect.TypeOf(reflect.TypeFor[int]())
	pool          = reflect.TypeFor[sync.Pool]()
)

func layoutOf(t reflect.Type) *layout {
	if known, ok := layouts.Load(t); ok {
		return known.(*layout)
	}
	l := &layout{refers: true, what: foreignName(t)}
	switch kind := t.Kind(); {
	case l.what != "":
		l.form = foreign
	case t == reflect.TypeFor[time.Time]():
		l.form, l.fields = instant, fieldsOf(t)
	case t == rtype:
		l.form, l.refers = typeValue, false
	case t == pool:
		l.form, l.refers = cache, false
	case t.PkgPath() == "sync/atomic" && strings.HasPrefix(t.Name(), "Pointer["):
		l.form, l.fields = atomicRef, []field{{0, t.Field(0).Type.Elem()}} // its first field is _ [0]*T
	case kind <= reflect.Complex128 || t.Size() == 0:
		l.form, l.refers = flat, false
	case kind == reflect.String:
		l.refers = false
	case kind == reflect.Array:
		element := layoutOf(t.Elem())
		l.refers = element.refers
		if element.form == flat {
			l.form = flat
		}
	case kind == reflect.Struct:
		l.describeStruct(t)
	}
	layouts.Store(t, l)
	return l
}

func (l *layout) describeStruct(t reflect.Type) {
	own, flatBytes := codeid.IsHearth(t.PkgPath()), uintptr(0)
	l.fields, l.refers = fieldsOf(t), false
	for i, f := range l.fields {
		if own && f.t == reflect.TypeFor[sync.Map]() {
			l.fields[i].t = pool
		}
		inner := layoutOf(l.fields[i].t)
		l.refers = l.refers || inner.refers
		l.guards = l.guards || own && f.t.PkgPath() == "sync"
		if inner.form == flat {
			flatBytes += f.t.Size()
		}
	}
	if flatBytes == t.Size() { // padding would hold anything
		l.form = flat
	}
}

func fieldsOf(t reflect.Type) []field {
	fields := make([]field, t.NumField())
	for i := range fields {
		fields[i] = field{t.Field(i).Offset, t.Field(i).Type}
	}
	return fields
}

// foreignName words a type whose values mean nothing in another process.
func foreignName(t reflect.Type) string {
	switch path, name := t.PkgPath(), t.Name(); {
	case t.Kind() == reflect.Chan:
		return "a channel"
	case t.Kind() == reflect.UnsafePointer:
		return "an unsafe.Pointer"
	case path == "os" && name == "File", path == "internal/poll":
		return "an open file or connection"
	case path == "context" && (name == "cancelCtx" || name == "timerCtx"):
		return "a context that can be cancelled"
	case path == "os" && name == "Process", path == "reflect" && name == "Value", path == "sync" && name == "Map",
		path == "runtime" && name == "Func", path == "time" && (name == "Timer" || name == "Ticker"):
		return "a " + t.String()
	}
	return ""
}

// elements reads an array as its elements, so that it matches a slice of itself.
func elements(t reflect.Type, n int) (reflect.Type, int) {
	for t.Kind() == reflect.Array {
		t, n = t.Elem(), n*t.Len()
	}
	return t, n
}

// TypeKey is the type's name, and a hash that differs whenever its structure does.
func TypeKey(t reflect.Type) string {
	if known, ok := keys.Load(t); ok {
		return known.(string)
	}
	key := t.String()
	if !isPredeclared(t) {
		sum := sha256.New()
		describe(sum, t, map[reflect.Type]bool{})
		key = fmt.Sprintf("%s#%x", key, sum.Sum(nil)[:6])
	}
	keys.Store(t, key)
	return key
}

func isPredeclared(t reflect.Type) bool { return t.Name() != "" && t.PkgPath() == "" }

func describe(w io.Writer, t reflect.Type, seen map[reflect.Type]bool) {
	fmt.Fprintln(w, t.PkgPath(), t, t.Kind())
	if seen[t] {
		return
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Struct:
		for i := range t.NumField() {
			fmt.Fprintln(w, t.Field(i).Name)
			describe(w, t.Field(i).Type, seen)
		}
	case reflect.Map:
		describe(w, t.Key(), seen)
		describe(w, t.Elem(), seen)
	case reflect.Array:
		fmt.Fprintln(w, t.Len())
		describe(w, t.Elem(), seen)
	case reflect.Pointer, reflect.Slice:
		describe(w, t.Elem(), seen)
	case reflect.Func:
		fmt.Fprintln(w, t.NumIn(), t.NumOut(), t.IsVariadic())
		for i := range t.NumIn() {
			describe(w, t.In(i), seen)
		}
		for i := range t.NumOut() {
			describe(w, t.Out(i), seen)
		}
	}
}

// typelinks lists the program's pointer, slice, map and other unnamed types. Go
// has no other way from a name to a type, and keeps this one: go.dev/issue/67401.
//
//go:linkname typelinks reflect.typelinks
func typelinks() (sections []unsafe.Pointer, offsets [][]int32)

// linked holds the program's types by name. Every other type that has a pointer,
// slice or map of it is found through that, and every named type has a pointer.
var linked = sync.OnceValue(func() map[string][]reflect.Type {
	byName := map[string][]reflect.Type{}
	holders := []reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map}
	sections, offsets := typelinks()
	for i, section := range sections {
		for _, offset := range offsets[i] {
			t := reflect.NewAt(rtype.Elem(), unsafe.Add(section, offset)).Interface().(reflect.Type)
			for !slices.Contains(byName[t.String()], t) {
				byName[t.String()] = append(byName[t.String()], t)
				if slices.Contains(holders, t.Kind()) {
					t = t.Elem()
				}
			}
		}
	}
	return byName
})

// TypeError says that a stored value is of a type that this program does not have.
type TypeError struct{ Name string }

func (e *TypeError) Error() string {
	return fmt.Sprintf("the type %s has changed since", strings.ReplaceAll(e.Name, "main.", ""))
}

func typeName(key string) string {
	if at := strings.LastIndexByte(key, '#'); at >= 0 {
		return key[:at]
	}
	return key
}

func typeOfKey(key string) (reflect.Type, error) {
	var found reflect.Type
	for _, t := range linked()[typeName(key)] {
		if TypeKey(t) != key {
			continue
		}
		if found != nil {
			return nil, &LostError{"a value of one of several types named " + typeName(key)}
		}
		found = t
	}
	if found == nil {
		return nil, &TypeError{typeName(key)}
	}
	return found, nil
}
