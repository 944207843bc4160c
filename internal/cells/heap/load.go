package heap

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"unsafe"
)

// LostError says that a value held something that does not outlive its process.
type LostError struct{ What string }

func (e *LostError) Error() string { return "it holds " + e.What }

// Load gives the objects that the roots lead to their content in the version. It
// makes those that are not in memory, and changes the others in place. It passes
// over the objects in seen, and adds the rest to it.
func (h *Heap) Load(version Version, roots []Ref, seen map[Ref]bool) error {
	type loading struct {
		*object
		record *Record
		fresh  bool
	}
	var all []loading
	steps := map[int]bool{}
	err := h.store.Walk(version, roots, seen, func(ref Ref, record *Record) (held []Ref, err error) {
		if record.Kind != Function {
			fresh := h.live[ref] == nil
			err = h.allocate(ref, record)
			all = append(all, loading{h.live[ref], record, fresh})
			return nil, err
		}
		if o := h.live[ref]; o != nil {
			o.step, o.count = record.Step, record.Count
		}
		if !steps[record.Step] {
			steps[record.Step], held = true, h.Held(record.Step)
		}
		return held, nil
	})
	for i := 0; err == nil && i < len(all); i++ {
		err = h.fill(version, all[i].object, all[i].record, all[i].fresh)
	}
	return err
}

func (h *Heap) allocate(ref Ref, record *Record) error {
	if record.Lost != "" {
		return &LostError{record.Lost}
	}
	if o := h.live[ref]; o != nil {
		if o.kind != record.Kind || TypeKey(o.t) != record.Type || o.count != record.Count {
			return &TypeError{typeName(record.Type)}
		}
		return nil
	}
	t, err := typeOfKey(record.Type)
	switch {
	case err != nil:
		return err
	case record.Kind == Map:
		h.add(ref, &object{place: place{Map, reflect.MakeMap(t).UnsafePointer()}, t: t})
	default:
		h.add(ref, memoryAt(reflect.MakeSlice(reflect.SliceOf(t), record.Count, record.Count).UnsafePointer(), t, record.Count))
	}
	return nil
}

func (h *Heap) fill(version Version, o *object, record *Record, fresh bool) (err error) {
	d := decoder{heap: h, version: version, rest: record.Data, refs: record.Refs}
	isFlat := o.kind == Memory && layoutOf(o.t).form == flat
	if record.Blob != "" {
		var into []byte
		if isFlat && fresh {
			into = unsafe.Slice((*byte)(o.at), o.end()-o.start())
		}
		d.rest, err = h.store.readBlob(record.Blob, into)
		if err != nil || into != nil {
			return err
		}
	}
	switch {
	case isFlat:
		d.bytes(o.at, o.end()-o.start())
	case o.kind == Map:
		d.entries(o)
	default:
		d.values(o.at, o.t, o.count)
	}
	return d.err
}

// readBlob reads into the memory given, if any is.
func (s *Store) readBlob(name string, data []byte) ([]byte, error) {
	file, err := os.Open(filepath.Join(s.dir, name))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if data == nil {
		info, err := file.Stat()
		if err != nil {
			return nil, err
		}
		data = make([]byte, info.Size())
	}
	if _, err := io.ReadFull(file, data); err != nil {
		return nil, err
	}
	s.names[maphash.Bytes(s.seed, data)] = name
	return data, nil
}

// decoder reverses encoder. It writes only what differs, since an object that was
// bound may lie in the program's read-only memory.
type decoder struct {
	heap    *Heap
	version Version
	rest    []byte
	refs    []Ref
	err     error
}

func (d *decoder) take(n int) []byte {
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) number() int {
	n, size := binary.Uvarint(d.rest)
	d.take(size)
	return int(n)
}

func (d *decoder) text() []byte { return d.take(d.number()) }

func (d *decoder) next() Ref {
	ref := d.refs[0]
	d.refs = d.refs[1:]
	return ref
}

func (d *decoder) typeValue() (t reflect.Type) {
	t, d.err = typeOfKey(string(d.text()))
	return t
}

func set[T comparable](at unsafe.Pointer, value T) {
	if *(*T)(at) != value {
		*(*T)(at) = value
	}
}

func (d *decoder) bytes(at unsafe.Pointer, size uintptr) {
	if memory, stored := unsafe.Slice((*byte)(at), size), d.take(int(size)); !bytes.Equal(memory, stored) {
		copy(memory, stored)
	}
}

func (d *decoder) entries(o *object) {
	m := o.asMap()
	m.Clear()
	for n := d.number(); n > 0 && d.err == nil; n-- {
		key, value := reflect.New(o.t.Key()), reflect.New(o.t.Elem())
		d.value(key.UnsafePointer(), o.t.Key())
		d.value(value.UnsafePointer(), o.t.Elem())
		m.SetMapIndex(key.Elem(), value.Elem())
	}
}

func (d *decoder) values(at unsafe.Pointer, t reflect.Type, n int) {
	l := layoutOf(t)
	for i := range n {
		d.laidOut(unsafe.Add(at, uintptr(i)*t.Size()), t, l)
	}
}

func (d *decoder) value(at unsafe.Pointer, t reflect.Type) { d.laidOut(at, t, layoutOf(t)) }

func (d *decoder) laidOut(at unsafe.Pointer, t reflect.Type, l *layout) {
	switch {
	case d.err != nil, l.form == cache, l.form == foreign:
	case l.form == flat:
		d.bytes(at, t.Size())
	case l.form == typeValue:
		if named := d.typeValue(); named != nil {
			set(at, reflect.ValueOf(named).UnsafePointer())
		}
	default:
		d.byKind(at, t, l)
	}
}

func (d *decoder) byKind(at unsafe.Pointer, t reflect.Type, l *layout) {
	switch t.Kind() {
	case reflect.String:
		if text := d.text(); *(*string)(at) != string(text) {
			*(*string)(at) = string(text)
		}
	case reflect.Struct:
		for _, f := range l.fields {
			d.value(unsafe.Add(at, f.offset), f.t)
		}
	case reflect.Array:
		d.values(at, t.Elem(), t.Len())
	case reflect.Interface:
		d.dynamic(reflect.NewAt(t, at).Elem())
	case reflect.Slice:
		set(at, sliceHeader{d.pointer(), d.number(), d.number()})
	case reflect.Pointer:
		set(at, d.pointer())
	case reflect.Map, reflect.Func:
		set(at, d.whole(t))
	}
}

func (d *decoder) dynamic(v reflect.Value) {
	if d.number() == isNil {
		v.SetZero()
		return
	}
	t := d.typeValue()
	if t == nil {
		return
	}
	if !t.Implements(v.Type()) {
		d.err = &TypeError{t.String()}
		return
	}
	held := reflect.New(t)
	d.value(held.UnsafePointer(), t)
	v.Set(held.Elem())
}

var noBytes struct{}

func (d *decoder) pointer() unsafe.Pointer {
	switch d.number() {
	case isNil:
		return nil
	case isEmpty:
		return unsafe.Pointer(&noBytes)
	case isGlobal:
		name := string(d.text())
		if d.heap.globals[name] == nil {
			d.err = &LostError{name}
		}
		return d.heap.globals[name]
	}
	return unsafe.Add(d.heap.live[d.next()].at, d.number())
}

func (d *decoder) whole(t reflect.Type) unsafe.Pointer {
	if d.number() == isNil {
		return nil
	}
	ref := d.next()
	if d.heap.live[ref] == nil { // a function that nobody made again
		record, _ := d.heap.store.record(d.version, ref) // the walk has read it
		standIn := reflect.New(t)
		standIn.Elem().Set(d.heap.Missing(record.Step, t))
		d.heap.add(ref, &object{place: place{Function, *(*unsafe.Pointer)(standIn.UnsafePointer())}, step: record.Step, count: record.Count})
	}
	return d.heap.live[ref].at
}
