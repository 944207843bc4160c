package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// Octave wrote the two files, with save -v6 and -v7, from the values below.
func TestBothVersionsGiveWhatWasSaved(t *testing.T) {
	want := map[string]Array{
		"quarter": {1, 1, []float64{0.25}, nil}, "rho": {1, 1, []float64{0.75}, nil}, "half": {1, 1, []float64{0.5}, nil},
		"inner": {1, 1, nil, nil}, "inner.grid": {2, 3, []float64{1, 4, 2, 5, 3, 6}, nil}, "inner.label": {1, 4, nil, []string{"rent"}},
		"small": {1, 2, []float64{-3, 7}, nil}, "names": {1, 2, nil, []string{"alpha", "beta"}},
		"wave": {1, 1, nil, nil}, "gap": {2, 1, []float64{1, math.NaN()}, nil},
	}
	for _, path := range []string{"testdata/v6.mat", "testdata/v7.mat"} {
		if got := testenv.Must(Read(path)); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s gives %v", path, got)
		}
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	sound := testenv.Must(os.ReadFile("testdata/v7.mat"))
	newer := slices.Clone(sound)
	newer[125] = 2
	var bomb bytes.Buffer
	packer := testenv.Must(zlib.NewWriterLevel(&bomb, zlib.BestSpeed))
	testenv.Must(packer.Write(make([]byte, MaxBytes+1)))
	packer.Close()
	tag := binary.LittleEndian.AppendUint32([]byte{compressed, 0, 0, 0}, uint32(bomb.Len()))
	for want, data := range map[string][]byte{
		"not a MATLAB file": []byte("1 2 3"), "format 7.3": newer, "damaged": sound[:len(sound)-5],
		"the limits": slices.Concat(sound[:128], tag, bomb.Bytes()),
	} {
		_, err := Decode(data)
		testenv.WantError(t, err, want)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(testenv.Must(os.ReadFile("testdata/v6.mat")))
	f.Add(testenv.Must(os.ReadFile("testdata/v7.mat")))
	f.Fuzz(func(t *testing.T, data []byte) {
		arrays, err := Decode(data)
		for name, a := range arrays {
			if err == nil && a.Numbers != nil && len(a.Numbers) != a.Rows*a.Cols {
				t.Errorf("%s has %d numbers for %d by %d", name, len(a.Numbers), a.Rows, a.Cols)
			}
		}
	})
}
