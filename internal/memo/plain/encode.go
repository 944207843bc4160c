package plain

import (
	"bytes"
	"encoding"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"math"
	"reflect"
)

// Encode writes what a pointer points to, so that [Decode] gives an equal value.
// encoding/gob would not: it turns a pointer to zero into nil, an empty slice
// into nil, and −0 into 0. The value must be [Storable].
func Encode(pointer any) ([]byte, error) {
	e := encoder{pointers: map[address]uint64{}, types: map[reflect.Type]uint64{}}
	err := e.value(reflect.ValueOf(pointer).Elem())
	return e.out, err
}

type address struct {
	at uintptr
	to reflect.Type
}

// An encoder numbers pointers and dynamic types from 1 as it meets them, and
// writes each in full once. 0 stands for nil.
type encoder struct {
	out      []byte
	pointers map[address]uint64
	types    map[reflect.Type]uint64
}

func (e *encoder) count(n uint64) { e.out = binary.AppendUvarint(e.out, n) }

func (e *encoder) float(x float64) {
	e.out = binary.LittleEndian.AppendUint64(e.out, math.Float64bits(x))
}

func (e *encoder) bytes(data []byte) {
	e.count(uint64(len(data)))
	e.out = append(e.out, data...)
}

func (e *encoder) value(v reflect.Value) error {
	if marshalsItself(v.Type()) {
		return e.marshalled(v)
	}
	switch kind := v.Kind(); {
	case v.CanFloat():
		e.float(v.Float())
	case v.CanInt():
		e.out = binary.AppendVarint(e.out, v.Int())
	case v.CanUint():
		e.count(v.Uint())
	case v.CanComplex():
		e.float(real(v.Complex()))
		e.float(imag(v.Complex()))
	case kind == reflect.Bool && v.Bool():
		e.count(1)
	case kind == reflect.String:
		e.bytes([]byte(v.String()))
	case kind == reflect.Struct:
		return eachField(v, e.value)
	case kind == reflect.Array:
		return eachElement(v, e.value)
	case v.IsZero():
		e.count(0)
	case kind == reflect.Slice:
		return e.slice(v)
	case kind == reflect.Map:
		return e.entries(v)
	case kind == reflect.Pointer:
		return e.pointer(v)
	case kind == reflect.Interface:
		return e.dynamic(v.Elem())
	default:
		return fmt.Errorf("a %s is not data", v.Type())
	}
	return nil
}

func (e *encoder) slice(v reflect.Value) error {
	e.count(uint64(v.Len()) + 1)
	switch vector := v.Interface().(type) {
	case []byte:
		e.out = append(e.out, vector...)
	case []float64:
		for _, x := range vector {
			e.float(x)
		}
	default:
		return eachElement(v, e.value)
	}
	return nil
}

func (e *encoder) entries(v reflect.Value) error {
	e.count(uint64(v.Len()) + 1)
	for key, value := range v.Seq2() {
		if err := e.value(key); err != nil {
			return err
		}
		if err := e.value(value); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) pointer(v reflect.Value) error {
	at := address{v.Pointer(), v.Type()}
	if number, met := e.pointers[at]; met {
		e.count(number)
		return nil
	}
	e.pointers[at] = uint64(len(e.pointers)) + 1
	e.count(e.pointers[at])
	return e.value(v.Elem())
}

// dynamic writes what an interface holds. Only gob's registry can turn a name
// back into a type, so the type is written as gob's encoding of a blank value.
func (e *encoder) dynamic(v reflect.Value) error {
	t := v.Type()
	if number, met := e.types[t]; met {
		e.count(number)
		return e.value(v)
	}
	blank := reflect.Zero(t).Interface()
	if t.Kind() == reflect.Pointer {
		blank = reflect.New(t.Elem()).Interface()
	}
	var sample bytes.Buffer
	if err := gob.NewEncoder(&sample).Encode(&blank); err != nil {
		return err
	}
	if back, err := typeOfSample(sample.Bytes()); err != nil || back != t {
		return fmt.Errorf("a %s in an interface would come back as another type; pass that very type to gob.Register", t)
	}
	e.types[t] = uint64(len(e.types)) + 1
	e.count(e.types[t])
	e.bytes(sample.Bytes())
	return e.value(v)
}

func typeOfSample(sample []byte) (reflect.Type, error) {
	var blank any
	err := gob.NewDecoder(bytes.NewReader(sample)).Decode(&blank)
	return reflect.TypeOf(blank), err
}

func (e *encoder) marshalled(v reflect.Value) (err error) {
	copied := reflect.New(v.Type()) // the method may need an address
	copied.Elem().Set(v)
	var data []byte
	switch self := copied.Interface().(type) {
	case gob.GobEncoder:
		data, err = self.GobEncode()
	case encoding.BinaryMarshaler:
		data, err = self.MarshalBinary()
	}
	e.bytes(data)
	return err
}

// eachField visits the exported fields; [Storable] has seen that the rest are zero.
func eachField(v reflect.Value, visit func(reflect.Value) error) error {
	for i := range v.NumField() {
		if field := v.Field(i); field.CanInterface() {
			if err := visit(field); err != nil {
				return err
			}
		}
	}
	return nil
}

func eachElement(v reflect.Value, visit func(reflect.Value) error) error {
	for i := range v.Len() {
		if err := visit(v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}
