// Package matfile reads the numbers in a MATLAB file, in the format that
// MathWorks' "MAT-File Format" calls level 5 and that save -v6 and -v7 write.
package matfile

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/replay"
)

// The limits on a file.
const (
	// MaxBytes bounds the file, and again all that is unpacked from it.
	MaxBytes = 64 << 20
	// MaxNumbers bounds the numbers and letters in all of its arrays.
	MaxNumbers = 8 << 20
	// MaxArrays bounds the variables, with their fields and cells.
	MaxArrays = 100_000
	maxDepth  = 20
)

// An Array is a real matrix, stored column after column, or a list of texts.
// One of any other kind has neither.
type Array struct {
	Rows, Cols int
	Numbers    []float64
	Texts      []string
}

// Read returns a file's variables by name. A field of a struct is "name.field".
func Read(path string) (map[string]Array, error) {
	replay.Read(path)
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a file", path)
	case info.Size() > MaxBytes:
		return nil, fmt.Errorf("%s is larger than %d MB, which is the limit", path, MaxBytes>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	arrays, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return arrays, nil
}

var (
	errDamaged  = errors.New("the file is damaged or cut short; save it again")
	errTooLarge = fmt.Errorf("the file holds more than %d MB, %d numbers or %d arrays, which are the limits; save only the variables that are needed",
		MaxBytes>>20, MaxNumbers, MaxArrays)
)

// Decode is [Read] for a file's contents.
func Decode(data []byte) (map[string]Array, error) {
	const header = 128
	d := &decoder{order: binary.LittleEndian, arrays: map[string]Array{}}
	switch {
	case len(data) >= header && string(data[126:128]) == "MI":
		d.order = binary.BigEndian
	case len(data) < header || string(data[126:128]) != "IM":
		return nil, errors.New("this is not a MATLAB file of version 6 or 7; save it with the option -v7")
	}
	if d.order.Uint16(data[124:]) != 0x0100 {
		return nil, errors.New("MATLAB's format 7.3 is not read; save the file with the option -v7")
	}
	for rest := data[header:]; len(rest) > 0 && d.err == nil; {
		e := d.element(&rest)
		if e.kind == compressed {
			unpacked := d.unpack(e.data)
			e = d.element(&unpacked)
		}
		if e.kind == matrix {
			d.array(e.data, "", 0)
		}
	}
	return d.arrays, d.err
}

// The kinds of element, and the classes of array.
const (
	matrix, compressed, utf8Text = 14, 15, 16

	cellClass, structClass, textClass, firstNumeric, lastNumeric = 1, 2, 4, 6, 15
)

// A decoder keeps its first error, and reads nothing after it.
type decoder struct {
	order                    binary.ByteOrder
	arrays                   map[string]Array
	unpacked, numbers, count int
	err                      error
}

type element struct {
	kind uint32
	data []byte
}

func (d *decoder) fail(err error) { d.err = cmp.Or(d.err, err) }

// element cuts the first element off some bytes.
func (d *decoder) element(rest *[]byte) element {
	data := *rest
	if len(data) < 8 || d.err != nil {
		d.fail(errDamaged)
		return element{}
	}
	kind, size := d.order.Uint32(data), int64(d.order.Uint32(data[4:]))
	small := kind >> 16
	if small > 0 && small <= 4 { // the data share the tag's eight bytes
		*rest = data[8:]
		return element{kind & 0xffff, data[4 : 4+small]}
	}
	if size > int64(len(data)-8) {
		d.fail(errDamaged)
		return element{}
	}
	end := 8 + int(size)
	if kind != compressed {
		end = min(len(data), (end+7)&^7)
	}
	*rest = data[end:]
	return element{kind, data[8 : 8+size]}
}

func (d *decoder) unpack(data []byte) []byte {
	reader, err := zlib.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(reader, int64(MaxBytes-d.unpacked+1)))
	}
	d.unpacked += len(data)
	switch {
	case err != nil:
		d.fail(errDamaged)
	case d.unpacked > MaxBytes:
		d.fail(errTooLarge)
	}
	return data
}

// widths are the bytes in one number, by kind of element.
var widths = map[uint32]int{1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8, 17: 2, 18: 4}

func (d *decoder) floats(e element) []float64 {
	width := widths[e.kind]
	if width == 0 {
		d.fail(errDamaged)
		return nil
	}
	d.numbers += len(e.data) / width
	if d.numbers > MaxNumbers {
		d.fail(errTooLarge)
		return nil
	}
	values := make([]float64, len(e.data)/width)
	for i := range values {
		values[i] = d.number(e.kind, e.data[i*width:])
	}
	return values
}

func (d *decoder) number(kind uint32, b []byte) float64 {
	switch kind {
	case 1:
		return float64(int8(b[0]))
	case 2:
		return float64(b[0])
	case 3:
		return float64(int16(d.order.Uint16(b)))
	case 4, 17:
		return float64(d.order.Uint16(b))
	case 5:
		return float64(int32(d.order.Uint32(b)))
	case 6, 18:
		return float64(d.order.Uint32(b))
	case 7:
		return float64(math.Float32frombits(d.order.Uint32(b)))
	case 12:
		return float64(int64(d.order.Uint64(b)))
	case 13:
		return float64(d.order.Uint64(b))
	}
	return math.Float64frombits(d.order.Uint64(b))
}

// array reads a matrix element, and keeps it under its own name or the one given.
func (d *decoder) array(data []byte, name string, depth int) (a Array) {
	d.count++
	if d.count > MaxArrays {
		d.fail(errTooLarge)
	}
	if len(data) == 0 || depth > maxDepth || len(name) > 1000 {
		return a
	}
	flags := d.floats(d.element(&data))
	if len(flags) == 0 || uint32(flags[0])&0xff > lastNumeric { // an object, which has no dimensions
		return a
	}
	class, isComplex := uint32(flags[0])&0xff, uint32(flags[0])&0x800 != 0
	shape := d.floats(d.element(&data))
	own := string(d.element(&data).data)
	if depth == 0 {
		name = own
	}
	if len(shape) == 2 && min(shape[0], shape[1]) >= 1 && shape[0]*shape[1] <= MaxNumbers {
		a.Rows, a.Cols = int(shape[0]), int(shape[1])
	}
	switch size := a.Rows * a.Cols; {
	case size == 0 || isComplex:
	case class >= firstNumeric:
		a.Numbers = d.floats(d.element(&data))
		if len(a.Numbers) != size {
			d.fail(errDamaged)
		}
	case class == textClass:
		a.Texts = d.texts(d.element(&data), a.Rows)
	case class == cellClass:
		for k := 0; k < size && d.err == nil; k++ {
			a.Texts = append(a.Texts, strings.Join(d.array(d.element(&data).data, "", depth+1).Texts, ""))
		}
	case class == structClass && size == 1 && name != "":
		d.fields(data, name, depth)
	}
	if name != "" {
		d.arrays[name] = a
	}
	return a
}

// texts reads the rows of a matrix of letters.
func (d *decoder) texts(e element, rows int) []string {
	var letters []rune
	if e.kind == utf8Text && len(e.data) <= MaxNumbers {
		letters = []rune(string(e.data))
	} else {
		for _, code := range d.floats(e) {
			letters = append(letters, rune(code))
		}
	}
	texts := make([]string, min(rows, len(letters)))
	for i := range texts {
		var row []rune
		for k := i; k < len(letters); k += rows {
			row = append(row, letters[k])
		}
		texts[i] = strings.TrimRight(string(row), " ")
	}
	return texts
}

func (d *decoder) fields(data []byte, name string, depth int) {
	width := d.floats(d.element(&data))
	names := d.element(&data).data
	if len(width) != 1 || !(width[0] >= 1 && width[0] <= 1000) {
		return
	}
	for field := range slices.Chunk(names, int(width[0])) {
		if d.err != nil {
			return
		}
		text, _, _ := strings.Cut(string(field), "\x00")
		d.array(d.element(&data).data, name+"."+text, depth+1)
	}
}
