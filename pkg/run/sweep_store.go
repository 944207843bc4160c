package run

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/work"
)

// A sweep's folder holds sweep.json, results.csv and points/KEY. A point has a
// file of its own, since many nodes cannot safely append to one. It is a line
// with the format and the CRC-32 of the rest, and then a point in gob.
const (
	sweepFormat  = "hearth sweep"
	sweepVersion = 1
	pointVersion = 2 // adds the point's key and doubts
	manifestFile = "sweep.json"
	resultsFile  = "results.csv"
)

// manifest describes the latest sweep in a folder.
type manifest struct {
	Format  string   `json:"format"`
	Version int      `json:"version"`
	Name    string   `json:"name"`
	Vary    []string `json:"vary"`
	Draws   int      `json:"draws"`
	Set     []string `json:"set"`
	Seed    uint64   `json:"seed"`
	Points  int      `json:"points"`
	Code    string   `json:"code"`
}

// open refuses a folder whose files a sweep should not replace.
func (s *sweep) open(ctx context.Context) error {
	if s.Dir == "" {
		return nil
	}
	path := filepath.Join(s.Dir, manifestFile)
	var earlier manifest
	switch data, err := os.ReadFile(path); {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Lstat(filepath.Join(s.Dir, resultsFile)); err == nil {
			return fmt.Errorf("%s has a %s that no sweep wrote, and it was left as it is; name another folder", s.Dir, resultsFile)
		}
	case err != nil:
		return fmt.Errorf("cannot keep a sweep in %s: %w; name another folder", s.Dir, errors.Unwrap(err))
	case json.Unmarshal(data, &earlier) != nil || earlier.Format != sweepFormat:
		return fmt.Errorf("%s does not describe a hearth sweep, and was left as it is; name another folder", path)
	case earlier.Version != sweepVersion:
		return fmt.Errorf("the sweep in %s is in format %d, and this hearth reads format %d; use the hearth that wrote it, or name another folder", s.Dir, earlier.Version, sweepVersion)
	}
	if work.InTask(ctx) {
		s.code = earlier.Code // the copy of a notebook's cell cannot see the source that names its code
	}
	return nil
}

// describe writes sweep.json.
func (s *sweep) describe(ctx context.Context) error {
	if s.Dir == "" {
		return nil
	}
	data, err := json.MarshalIndent(manifest{sweepFormat, sweepVersion, s.Name, s.Vary, s.Draws, append([]string{}, s.Set...), Seed(ctx), len(s.keys), s.code}, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(s.Dir, manifestFile), append(data, '\n'))
}

func (s *sweep) path(i int) string { return filepath.Join(s.Dir, "points", s.keys[i]) }

func (s *sweep) countSaved() (count int) {
	for i := range s.keys {
		if _, err := os.Stat(s.path(i)); err == nil {
			count++
		}
	}
	return count
}

func pointHeader(version int, body []byte) string {
	return fmt.Sprintf("%s point %d %08x", sweepFormat, version, crc32.ChecksumIEEE(body))
}

func (s *sweep) save(i int, p *point) error {
	p.Key = s.keys[i]
	if s.Dir == "" {
		return nil
	}
	var body bytes.Buffer
	if err := gob.NewEncoder(&body).Encode(p); err != nil {
		return err
	}
	return atomicfile.Write(s.path(i), append([]byte(pointHeader(pointVersion, body.Bytes())+"\n"), body.Bytes()...))
}

// read returns nil for a point that is missing, damaged, or a copy of another.
func (s *sweep) read(i int) *point {
	if s.Dir == "" {
		return nil
	}
	data, _ := os.ReadFile(s.path(i))
	header, body, _ := bytes.Cut(data, []byte("\n"))
	p := new(point)
	sound := string(header) == pointHeader(pointVersion, body) || string(header) == pointHeader(1, body)
	if !sound || gob.NewDecoder(bytes.NewReader(body)).Decode(p) != nil {
		return nil
	}
	if !p.isVersion1() && p.Key != s.keys[i] {
		return nil
	}
	return p
}

func (p *point) isVersion1() bool { return p.Key == "" }

func (s *sweep) load() {
	for _, i := range s.missing() {
		if saved := s.read(i); s.usable(saved) {
			s.done[i] = saved
		}
	}
}

func (s *sweep) forget(i int) error {
	if err := os.Remove(s.path(i)); !errors.Is(err, fs.ErrNotExist) { // two draws can be the same point
		return err
	}
	return nil
}
