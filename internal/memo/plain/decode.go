package plain

import (
	"encoding"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
)

// Decode reverses [Encode], into a pointer to a zero value of the same type.
// The caller vouches for the bytes, by a checksum.
func Decode(data []byte, pointer any) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the stored value is of another type: %v", cause)
		}
	}()
	d := decoder{rest: data}
	if err := d.value(reflect.ValueOf(pointer).Elem()); err != nil {
		return err
	}
	if len(d.rest) > 0 {
		return errors.New("the stored value is of another type")
	}
	return nil
}

type decoder struct {
	rest     []byte
	pointers []reflect.Value
	types    []reflect.Type
}

func (d *decoder) take(n int) []byte {
	taken := d.rest[:n:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) count() uint64 {
	n, size := binary.Uvarint(d.rest)
	d.take(max(size, 1))
	return n
}

func (d *decoder) float() float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(d.take(8)))
}

func (d *decoder) bytes() []byte { return d.take(int(d.count())) }

func (d *decoder) value(v reflect.Value) error {
	if marshalsItself(v.Type()) {
		return d.marshalled(v)
	}
	switch kind := v.Kind(); {
	case v.CanFloat():
		v.SetFloat(d.float())
	case v.CanInt():
		n, size := binary.Varint(d.rest)
		d.take(max(size, 1))
		v.SetInt(n)
	case v.CanUint():
		v.SetUint(d.count())
	case v.CanComplex():
		v.SetComplex(complex(d.float(), d.float()))
	case kind == reflect.Bool:
		v.SetBool(d.count() == 1)
	case kind == reflect.String:
		v.SetString(string(d.bytes()))
	case kind == reflect.Struct:
		return eachField(v, d.value)
	case kind == reflect.Array:
		return eachElement(v, d.value)
	default:
		return d.reference(v, int(d.count()))
	}
	return nil
}

// reference reads a value that can be nil, given the number written before it.
func (d *decoder) reference(v reflect.Value, number int) error {
	switch kind := v.Kind(); {
	case number == 0:
		return nil
	case kind == reflect.Slice:
		return d.slice(v, number-1)
	case kind == reflect.Map:
		return d.entries(v, number-1)
	case kind == reflect.Interface:
		return d.dynamic(v, number)
	case number <= len(d.pointers):
		v.Set(d.pointers[number-1])
		return nil
	}
	target := reflect.New(v.Type().Elem())
	d.pointers = append(d.pointers, target)
	v.Set(target)
	return d.value(target.Elem())
}

func (d *decoder) slice(v reflect.Value, length int) error {
	v.Set(reflect.MakeSlice(v.Type(), length, length))
	switch vector := v.Interface().(type) {
	case []byte:
		copy(vector, d.take(length))
	case []float64:
		for i := range vector {
			vector[i] = d.float()
		}
	default:
		return eachElement(v, d.value)
	}
	return nil
}

func (d *decoder) entries(v reflect.Value, length int) error {
	v.Set(reflect.MakeMapWithSize(v.Type(), length))
	for range length {
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		if err := errors.Join(d.value(key), d.value(value)); err != nil {
			return err
		}
		v.SetMapIndex(key, value)
	}
	return nil
}

func (d *decoder) dynamic(v reflect.Value, number int) error {
	if number > len(d.types) {
		t, err := typeOfSample(d.bytes())
		if err != nil {
			return err
		}
		d.types = append(d.types, t)
	}
	held := reflect.New(d.types[number-1]).Elem()
	err := d.value(held)
	v.Set(held)
	return err
}

func (d *decoder) marshalled(v reflect.Value) error {
	data := slices.Clone(d.bytes()) // the method may keep them
	switch self := v.Addr().Interface().(type) {
	case gob.GobDecoder:
		return self.GobDecode(data)
	case encoding.BinaryUnmarshaler:
		return self.UnmarshalBinary(data)
	}
	return fmt.Errorf("%s can be written but not read; give it UnmarshalBinary", v.Type())
}
