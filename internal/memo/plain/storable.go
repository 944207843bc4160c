package plain

import (
	"encoding"
	"encoding/gob"
	"fmt"
	"reflect"
	"sync"
)

var (
	binaryMarshaler = reflect.TypeFor[encoding.BinaryMarshaler]()
	gobEncoder      = reflect.TypeFor[gob.GobEncoder]()
)

// Storable refuses a value of which [Encode] would drop a part.
func Storable(value any) error { return check(reflect.ValueOf(&value).Elem(), 0) }

// Size is about how many bytes a value holds.
func Size(value any) int64 { return held(reflect.ValueOf(&value).Elem(), map[uintptr]bool{}) }

func check(v reflect.Value, depth int) error {
	t := v.Type()
	if depth > deepest {
		return fmt.Errorf("a %s refers to itself", t)
	}
	if marshalsItself(t) {
		return nil
	}
	if v.Kind() == reflect.Struct {
		for i := range v.NumField() {
			field := t.Field(i)
			if dropped := !field.IsExported() || field.Type.Kind() == reflect.Func || field.Type.Kind() == reflect.Chan; dropped && !v.Field(i).IsZero() {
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

var marshalling sync.Map // of reflect.Type to bool

// marshalsItself is false for a struct that may only have inherited the method
// from an embedded field, as that would drop its other fields.
func marshalsItself(t reflect.Type) bool {
	if t.PkgPath() == "" {
		return false
	}
	if known, ok := marshalling.Load(t); ok {
		return known.(bool)
	}
	own := hasMarshaller(t)
	for i := 0; own && t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		own = !t.Field(i).Anonymous || !hasMarshaller(t.Field(i).Type)
	}
	marshalling.Store(t, own)
	return own
}

func hasMarshaller(t reflect.Type) bool {
	if t.Kind() != reflect.Pointer {
		t = reflect.PointerTo(t)
	}
	return t.Implements(binaryMarshaler) || t.Implements(gobEncoder)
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
