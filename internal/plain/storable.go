package plain

import (
	"encoding"
	"encoding/gob"
	"fmt"
	"reflect"
)

var (
	binaryMarshaler = reflect.TypeFor[encoding.BinaryMarshaler]()
	gobEncoder      = reflect.TypeFor[gob.GobEncoder]()
)

// Storable refuses a value of which encoding/gob would silently drop a part.
func Storable(value any) error { return check(reflect.ValueOf(&value).Elem(), 0) }

// Size is about how many bytes a value holds.
func Size(value any) int64 { return held(reflect.ValueOf(&value).Elem(), map[uintptr]bool{}) }

func check(v reflect.Value, depth int) error {
	t := v.Type()
	if depth > deepest {
		return fmt.Errorf("a %s refers to itself", t)
	}
	if pointer := reflect.PointerTo(t); pointer.Implements(binaryMarshaler) || pointer.Implements(gobEncoder) {
		return nil
	}
	if v.Kind() == reflect.Struct {
		for i := range v.NumField() {
			field := t.Field(i)
			if dropped := !field.IsExported() || field.Type.Kind() == reflect.Func; dropped && !v.Field(i).IsZero() {
				return fmt.Errorf("the field %s of %s would be lost; give it a capital first letter and plain data, or give the type MarshalBinary", field.Name, t)
			}
		}
	}
	for _, part := range parts(v) {
		if err := check(part, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func held(v reflect.Value, seen map[uintptr]bool) int64 {
	switch {
	case v.Kind() == reflect.String:
		return int64(v.Len())
	case isVector(v):
		return int64(v.Len()) * int64(v.Type().Elem().Size())
	case v.Kind() == reflect.Pointer, v.Kind() == reflect.Map:
		if seen[v.Pointer()] {
			return 0
		}
		seen[v.Pointer()] = true
	}
	size := int64(8)
	for _, part := range parts(v) {
		size += held(part, seen)
	}
	return size
}

func isVector(v reflect.Value) bool {
	return (v.Kind() == reflect.Slice || v.Kind() == reflect.Array) && v.Type().Elem().Kind() <= reflect.Complex128
}

// parts lists what a value holds, but not the numbers of a vector.
func parts(v reflect.Value) (all []reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			all = append(all, v.Elem())
		}
	case reflect.Slice, reflect.Array:
		for i := 0; !isVector(v) && i < v.Len(); i++ {
			all = append(all, v.Index(i))
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			all = append(all, key, value)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			all = append(all, v.Field(i))
		}
	}
	return all
}
