// Package plain inspects values that are to be stored, or used as keys of what is stored.
package plain

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
)

const deepest = 200

// Fingerprint is a hash that differs whenever the value's type or content does,
// unexported fields included. It also lists the packages that define its types.
// A function or a channel has no content to hash, and is an error.
//
// Saved work is named by this hash, so a field that is added to a released
// struct takes the tag plain:"added", which leaves it out while it is zero, or
// plain:"added=VALUE", which leaves it out while it prints as VALUE.
func Fingerprint(value any) (sum string, packages []string, err error) {
	return fingerprint(value, false)
}

// Outline is [Fingerprint] with each function's name standing for the function.
// It misses what a function has captured.
func Outline(value any) (sum string, packages []string, err error) {
	return fingerprint(value, true)
}

func fingerprint(value any, byName bool) (sum string, packages []string, err error) {
	hash := sha256.New()
	w := walker{out: bufio.NewWriter(hash), packages: map[string]bool{}, byName: byName}
	if err := w.walk(reflect.ValueOf(&value).Elem(), 0); err != nil {
		return "", nil, err
	}
	w.out.Flush()
	delete(w.packages, "")
	return fmt.Sprintf("%x", hash.Sum(nil)), slices.Sorted(maps.Keys(w.packages)), nil
}

type walker struct {
	out      *bufio.Writer
	packages map[string]bool
	byName   bool // whether a function counts as its name
}

func (w walker) number(bits uint64) {
	_, _ = w.out.Write(binary.LittleEndian.AppendUint64(w.out.AvailableBuffer(), bits)) // to a hash or to memory
}

func (w walker) text(s string) {
	w.number(uint64(len(s)))
	_, _ = w.out.WriteString(s)
}

func (w walker) walk(v reflect.Value, depth int) error {
	if depth > deepest {
		return fmt.Errorf("a %s refers to itself", v.Type())
	}
	if path := v.Type().PkgPath(); path != "" {
		w.packages[path] = true
	}
	switch kind := v.Kind(); {
	case v.CanFloat():
		w.number(math.Float64bits(v.Float()))
	case v.CanInt():
		w.number(uint64(v.Int()))
	case v.CanUint():
		w.number(v.Uint())
	case kind == reflect.Bool, kind == reflect.String, v.CanComplex():
		w.text(fmt.Sprintf("%#v", v))
	case kind == reflect.Slice, kind == reflect.Array:
		w.number(uint64(v.Len()))
		for i := range v.Len() {
			if err := w.walk(v.Index(i), depth+1); err != nil {
				return err
			}
		}
	case kind == reflect.Struct:
		return w.walkStruct(v, depth)
	case kind == reflect.Map:
		return w.walkMap(v, depth)
	case v.IsNil():
		w.text("nil")
	case kind == reflect.Pointer, kind == reflect.Interface:
		w.text(v.Elem().Type().String())
		return w.walk(v.Elem(), depth+1)
	case kind == reflect.Func && w.byName:
		w.text(runtime.FuncForPC(v.Pointer()).Name())
	default:
		return fmt.Errorf("it holds a %s, which is not data", v.Type())
	}
	return nil
}

func (w walker) walkStruct(v reflect.Value, depth int) error {
	for i := range v.NumField() {
		if tag, added := v.Type().Field(i).Tag.Lookup("plain"); added {
			_, usual, given := strings.Cut(tag, "=")
			if given && fmt.Sprint(v.Field(i)) == usual || !given && v.Field(i).IsZero() {
				continue
			}
			w.text(v.Type().Field(i).Name)
		}
		if err := w.walk(v.Field(i), depth+1); err != nil {
			return err
		}
	}
	return nil
}

// walkMap sorts the entries, since a map has no order.
func (w walker) walkMap(v reflect.Value, depth int) error {
	var entries []string
	for key, value := range v.Seq2() {
		var entry strings.Builder
		inner := walker{out: bufio.NewWriterSize(&entry, 64), packages: w.packages, byName: w.byName}
		for _, part := range []reflect.Value{key, value} {
			if err := inner.walk(part, depth+1); err != nil {
				return err
			}
		}
		inner.out.Flush()
		entries = append(entries, entry.String())
	}
	slices.Sort(entries)
	w.number(uint64(len(entries)))
	for _, entry := range entries {
		w.text(entry)
	}
	return nil
}
