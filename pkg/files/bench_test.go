package files_test

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// surveyFile has 20 columns: an identifier, a date, two of words, six of whole
// numbers and ten of decimals, of which one in twenty is missing.
func surveyFile(b *testing.B, rows int) (path string, size int64) {
	path = filepath.Join(b.TempDir(), "survey.csv")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	w, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 0))
	fmt.Fprintln(w, "id,date,region,tenure,a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p")
	for i := range rows {
		line := fmt.Appendf(w.AvailableBuffer(), "%d,%d-%02d-15,region %c,%s", i/10+1, 2000+i%10, 1+random.IntN(12), 'A'+random.IntN(16), []string{"own", "rent"}[random.IntN(2)])
		for j := range 16 {
			line = append(line, ',')
			if j < 6 {
				line = strconv.AppendInt(line, random.Int64N(2<<(3*j)), 10)
			} else if random.IntN(20) > 0 {
				line = strconv.AppendFloat(line, float64(random.IntN(2e7)-1e7)/1e4, 'f', -1, 64)
			}
		}
		_, _ = w.Write(append(line, '\n')) // Flush reports a fault
	}
	if err := w.Flush(); err != nil {
		b.Fatal(err)
	}
	info, err := file.Stat()
	if err != nil {
		b.Fatal(err)
	}
	return path, info.Size()
}

// BenchmarkReadCSV also reports all that a read allocates, which bounds its
// peak memory, as a multiple of the file's size, and the time that pandas takes.
func BenchmarkReadCSV(b *testing.B) {
	python := testenv.Python(b, "pandas")
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			path, size := surveyFile(b, rows)
			var before, after runtime.MemStats
			b.SetBytes(size)
			runtime.ReadMemStats(&before)
			for b.Loop() {
				if table := read(b, path); table.Len() != rows {
					b.Fatalf("read %d rows", table.Len())
				}
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/float64(size), "memory/file")
			printed, err := exec.Command(python, "testdata/peer.py", "time", path).Output()
			if err != nil {
				b.Fatal(err)
			}
			seconds, _ := strconv.ParseFloat(strings.TrimSpace(string(printed)), 64)
			b.ReportMetric(1e9*seconds, "pandas-ns/op")
		})
	}
}

// BenchmarkReadWide should take the same time for each column, whatever the width.
func BenchmarkReadWide(b *testing.B) {
	for _, width := range []int{3_000, 30_000, 120_000} {
		b.Run(strconv.Itoa(width), func(b *testing.B) {
			var names []byte
			for j := range width {
				names = fmt.Appendf(names, "v%d,", j)
			}
			path := saved(b, "wide.csv", string(names)+"\n"+strings.Repeat(strings.Repeat("12.25,", width)+"\n", 5))
			for b.Loop() {
				if err := read(b, path).Write(io.Discard, "csv"); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*width), "ns/column")
		})
	}
}
