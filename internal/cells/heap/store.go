package heap

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"hash/maphash"
	"os"
	"path/filepath"
	"slices"
)

// Ref names an object for as long as its store lasts. The zero Ref names none.
type Ref struct{ Segment, Index int32 }

// Kind says what an object is.
type Kind uint8

// Memory is a variable or an array: what a pointer or a slice points into.
const (
	absent Kind = iota
	Memory
	Map
	Function
)

// Record is an object's content at one time.
type Record struct {
	Kind  Kind
	Type  string // by [TypeKey]; of the elements, for Memory
	Count int    // of elements; for a function, its rank among those of its step
	Data  []byte
	Blob  string // the file that holds large Data
	Refs  []Ref  // what Data points to, in order
	Lost  string // what it holds that cannot be copied, such as "an open file"

	Step int // that made a function
	Cell int // whose code a program must hold to know all the record's types
}

func (r *Record) sameContent(other *Record) bool {
	return r.Kind == other.Kind && r.Blob == other.Blob && r.Lost == other.Lost &&
		bytes.Equal(r.Data, other.Data) && slices.Equal(r.Refs, other.Refs)
}

// Segment is a file with the records of objects that were named together.
type Segment struct {
	File         string
	Blobs        []string
	Uses         []int32 // the segments that it points into
	Steps, Cells []int   // of its records
}

// Version is the content of all objects at one time.
type Version map[int32]Segment

// Part is the segments given, and those that they lead to.
func (v Version) Part(segments []int32) Version {
	part := Version{}
	for left := slices.Clone(segments); len(left) > 0; left = left[1:] {
		if segment, exists := v[left[0]]; exists && part[left[0]].File == "" {
			part[left[0]], left = segment, append(left, segment.Uses...)
		}
	}
	return part
}

// Files lists the files that the version needs.
func (v Version) Files() (files []string) {
	for _, segment := range v {
		files = append(append(files, segment.File), segment.Blobs...)
	}
	return files
}

// Store is a folder of files that are named by their content and never change.
type Store struct {
	dir      string
	segments map[string][]Record
	seed     maphash.Seed
	names    map[uint64]string // by a hash that is ten times quicker than the name
}

// Open uses a folder that exists.
func Open(dir string) *Store {
	return &Store{dir: dir, segments: map[string][]Record{}, seed: maphash.MakeSeed(), names: map[uint64]string{}}
}

func (s *Store) nameOf(data []byte) string {
	quick := maphash.Bytes(s.seed, data)
	if s.names[quick] == "" {
		s.names[quick] = fmt.Sprintf("%x", sha256.Sum256(data))
	}
	return s.names[quick]
}

// write does not wait for the disk: the store ends with its kernel.
func (s *Store) write(name string, data []byte) error {
	path := filepath.Join(s.dir, name)
	if info, err := os.Stat(path); err == nil && info.Size() == int64(len(data)) {
		return nil
	}
	return os.WriteFile(path, data, 0o600)
}

// Put stores a value, and returns the name of its file.
func (s *Store) Put(value any) (string, error) {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		return "", err
	}
	name := s.nameOf(data.Bytes())
	return name, s.write(name, data.Bytes())
}

// Get reads what [Store.Put] stored.
func (s *Store) Get(name string, pointer any) error {
	data, err := os.ReadFile(filepath.Join(s.dir, name))
	if err != nil {
		return err
	}
	return gob.NewDecoder(bytes.NewReader(data)).Decode(pointer)
}

func (s *Store) records(segment Segment) ([]Record, error) {
	records, known := s.segments[segment.File]
	if known || segment.File == "" {
		return records, nil
	}
	if err := s.Get(segment.File, &records); err != nil {
		return nil, err
	}
	s.segments[segment.File] = records
	return records, nil
}

// record is nil for an object that the version does not have.
func (s *Store) record(version Version, ref Ref) (*Record, error) {
	records, err := s.records(version[ref.Segment])
	if int(ref.Index) >= len(records) || records[ref.Index].Kind == absent {
		return nil, err
	}
	return &records[ref.Index], nil
}

// rewrite gives a segment of the version the changed records.
func (s *Store) rewrite(version Version, number int32, changed map[int32]Record) error {
	records, err := s.records(version[number])
	if err != nil {
		return err
	}
	records = slices.Clone(records)
	for index, record := range changed {
		records = append(records, make([]Record, max(0, int(index)+1-len(records)))...)
		records[index] = record
	}
	var segment Segment
	for _, r := range records {
		if r.Blob != "" {
			segment.Blobs = append(segment.Blobs, r.Blob)
		}
		for _, ref := range r.Refs {
			segment.Uses = include(segment.Uses, ref.Segment)
		}
		segment.Steps, segment.Cells = include(segment.Steps, r.Step), include(segment.Cells, r.Cell)
	}
	segment.File, err = s.Put(records)
	if err != nil {
		return err
	}
	version[number], s.segments[segment.File] = segment, records
	return nil
}

// include adds a number to a set, unless it is zero.
func include[T int | int32](set []T, n T) []T {
	if n == 0 || slices.Contains(set, n) {
		return set
	}
	return append(set, n)
}

// Walk visits each record that the roots lead to and that is not in seen. A
// visit may return more roots, such as the objects that a function holds.
func (s *Store) Walk(version Version, roots []Ref, seen map[Ref]bool, visit func(Ref, *Record) ([]Ref, error)) error {
	for left := slices.Clone(roots); len(left) > 0; left = left[1:] {
		ref := left[0]
		if seen[ref] {
			continue
		}
		seen[ref] = true
		record, err := s.record(version, ref)
		if err != nil {
			return err
		}
		if record == nil {
			continue
		}
		more, err := visit(ref, record)
		if err != nil {
			return err
		}
		left = append(append(left, record.Refs...), more...)
	}
	return nil
}

// Sweep deletes every file but those in use. One that stays costs only room.
func (s *Store) Sweep(inUse map[string]bool) {
	entries, _ := os.ReadDir(s.dir)
	for _, entry := range entries {
		if !inUse[entry.Name()] {
			os.Remove(filepath.Join(s.dir, entry.Name()))
		}
	}
	clear(s.segments)
}
