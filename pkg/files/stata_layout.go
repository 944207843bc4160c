package files

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
)

// The storage types, numbered as from format 117. Smaller numbers are the widths of texts.
const (
	stataLongText = 32768
	stataDouble   = 65526
	stataFloat    = 65527
	stataLong     = 65528
	stataInt      = 65529
	stataByte     = 65530
)

var stataWidths = map[int]int{stataLongText: 8, stataDouble: 8, stataFloat: 4, stataLong: 4, stataInt: 2, stataByte: 1}

// stataFile is a .dta file cut into its parts. Texts are still in the file's encoding.
type stataFile struct {
	release     int
	order       binary.ByteOrder
	title       []byte
	variables   []stataVariable
	rows, width int // width is a row's bytes
	data        []byte
	longTexts   map[[2]uint64][]byte // by variable and row
	valueLabels map[string]map[float64][]byte

	rest  []byte // not yet parsed
	fault error  // the first; after it, reads give zeros
}

type stataVariable struct {
	name, format, labelSet, label []byte
	storage, offset, width        int
}

func isStata(start []byte) bool {
	return bytes.HasPrefix(start, []byte("<stata_dta>")) ||
		len(start) > 3 && 102 <= start[0] && start[0] <= 115 && (start[1] == 1 || start[1] == 2) && start[2] == 1
}

var errDamagedStata = errors.New("the Stata file is damaged or cut short; get a new copy")

func parseStata(data []byte) (*stataFile, error) {
	f := &stataFile{rest: data, order: binary.LittleEndian, longTexts: map[[2]uint64][]byte{}, valueLabels: map[string]map[float64][]byte{}}
	if f.skip("<stata_dta><header><release>") {
		f.parseTagged()
	} else {
		f.parseOld()
	}
	return f, f.fault
}

func (f *stataFile) fail(err error) {
	f.rest = nil
	if f.fault == nil {
		f.fault = err
	}
}

func (f *stataFile) take(n int) []byte {
	if n < 0 || n > len(f.rest) {
		f.fail(errDamagedStata)
		return nil
	}
	taken := f.rest[:n]
	f.rest = f.rest[n:]
	return taken
}

func (f *stataFile) unsigned(data []byte) (n uint64) {
	for i, b := range data {
		if f.order == binary.BigEndian {
			n = n<<8 | uint64(b)
		} else {
			n |= uint64(b) << (8 * i)
		}
	}
	return n
}

func (f *stataFile) count(size int) int { return int(min(f.unsigned(f.take(size)), 1<<40)) }

func untilZero(text []byte) []byte {
	text, _, _ = bytes.Cut(text, []byte{0})
	return text
}

func (f *stataFile) skip(tags string) (found bool) {
	f.rest, found = bytes.CutPrefix(f.rest, []byte(tags))
	return found
}

func (f *stataFile) expect(tags string) {
	if !f.skip(tags) {
		f.fail(errDamagedStata)
	}
}

// since picks a field's size, which grew in some release.
func (f *stataFile) since(release, before, after int) int {
	if f.release < release {
		return before
	}
	return after
}

func (f *stataFile) setRelease(release, oldest, newest int) {
	f.release = release
	if release < oldest || release > newest {
		f.fail(fmt.Errorf("it has Stata's format %d, and hearth reads 113 to 119; in Stata, save it again with saveold, version(14)", release))
	}
}

func (f *stataFile) setVariables(n int) {
	if err := checkShape(0, int64(n)); err != nil {
		f.fail(err)
	} else if n > len(f.rest) {
		f.fail(errDamagedStata)
	} else {
		f.variables = make([]stataVariable, n)
	}
}

func (f *stataFile) eachText(size int, field func(*stataVariable) *[]byte) {
	for j := range f.variables {
		*field(&f.variables[j]) = untilZero(f.take(size))
	}
}

// parseDescriptors reads the lists between the types and the characteristics,
// which only their tags and sizes tell apart between formats.
func (f *stataFile) parseDescriptors(tags func(string)) {
	tags("</variable_types><varnames>")
	f.eachText(f.since(118, 33, 129), func(v *stataVariable) *[]byte { return &v.name })
	tags("</varnames><sortlist>")
	f.take((len(f.variables) + 1) * f.since(119, 2, 4))
	tags("</sortlist><formats>")
	f.eachText(f.since(114, 12, f.since(118, 49, 57)), func(v *stataVariable) *[]byte { return &v.format })
	tags("</formats><value_label_names>")
	f.eachText(f.since(118, 33, 129), func(v *stataVariable) *[]byte { return &v.labelSet })
	tags("</value_label_names><variable_labels>")
	f.eachText(f.since(118, 81, 321), func(v *stataVariable) *[]byte { return &v.label })
	tags("</variable_labels><characteristics>")
}

// parseOld reads formats 113 to 115.
func (f *stataFile) parseOld() {
	f.setRelease(f.count(1), 113, 115)
	if f.count(1) == 1 {
		f.order = binary.BigEndian
	}
	f.take(2)
	f.setVariables(f.count(2))
	f.rows, f.title = f.count(4), untilZero(f.take(81))
	f.take(18) // the time it was saved
	for j := range f.variables {
		storage := f.count(1)
		if storage >= 251 {
			storage = stataByte - (storage - 251)
		}
		f.variables[j].storage = storage
	}
	f.parseDescriptors(func(string) {})
	for kind := 1; kind != 0; { // characteristics
		kind = f.count(1)
		f.take(f.count(4))
	}
	f.parseData()
	for len(f.rest) > 0 {
		f.parseValueLabels()
	}
}

// parseTagged reads formats 117 to 119.
func (f *stataFile) parseTagged() {
	release, _ := strconv.Atoi(string(f.take(3))) // zero is refused
	f.setRelease(release, 117, 119)
	f.expect("</release><byteorder>")
	if string(f.take(3)) == "MSF" {
		f.order = binary.BigEndian
	}
	f.expect("</byteorder><K>")
	f.setVariables(f.count(f.since(119, 2, 4)))
	f.expect("</K><N>")
	f.rows = f.count(f.since(118, 4, 8))
	f.expect("</N><label>")
	f.title = untilZero(f.take(f.count(f.since(118, 1, 2))))
	f.expect("</label><timestamp>")
	f.take(f.count(1))
	f.expect("</timestamp></header><map>")
	f.take(14 * 8)
	f.expect("</map><variable_types>")
	for j := range f.variables {
		f.variables[j].storage = f.count(2)
	}
	f.parseDescriptors(f.expect)
	for f.skip("<ch>") {
		f.take(f.count(4))
		f.expect("</ch>")
	}
	f.expect("</characteristics><data>")
	f.parseData()
	f.expect("</data><strls>")
	for f.skip("GSO") {
		key := [2]uint64{f.unsigned(f.take(4)), f.unsigned(f.take(f.since(118, 4, 8)))}
		f.take(1) // text or binary
		f.longTexts[key] = untilZero(f.take(f.count(4)))
	}
	f.expect("</strls><value_labels>")
	for f.skip("<lbl>") {
		f.parseValueLabels()
		f.expect("</lbl>")
	}
	f.expect("</value_labels>")
}

func (f *stataFile) parseData() {
	for j := range f.variables {
		v := &f.variables[j]
		v.offset, v.width = f.width, stataWidths[v.storage]
		if v.storage <= 2045 {
			v.width = v.storage
		}
		f.width += v.width
		if v.width == 0 {
			f.fail(errDamagedStata)
		}
	}
	if f.rows > len(f.rest) && f.width > 0 {
		f.fail(errDamagedStata)
	}
	f.data = f.take(f.rows * f.width)
}

func (f *stataFile) parseValueLabels() {
	f.take(4) // the length, which the parts repeat
	name := untilZero(f.take(f.since(118, 33, 129)))
	f.take(3)
	n, length := f.count(4), f.count(4)
	starts, values, texts := f.take(4*n), f.take(4*n), f.take(length)
	labels := map[float64][]byte{}
	for i := 0; i < n && f.fault == nil; i++ {
		if start := int(f.order.Uint32(starts[4*i:])); start < len(texts) {
			labels[float64(int32(f.order.Uint32(values[4*i:])))] = untilZero(texts[start:])
		} else {
			f.fail(errDamagedStata)
		}
	}
	f.valueLabels[string(name)] = labels
}
