// Package promise checks that what has been released is still there.
package promise

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

var update = flag.Bool("record", false, "add new features to the record under api/")

// Keep compares today's features, one a line, with the record api/NAME.txt.
// Recording only ever adds: a line leaves the record by hand or not at all.
func Keep(t *testing.T, name string, features []string) {
	t.Helper()
	path := filepath.Join(testenv.Root(t), "api", name+".txt")
	content, err := os.ReadFile(path)
	if err != nil && !*update {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, feature := range missing(recorded, features) {
		t.Errorf("released, and now gone or changed: %s", feature)
	}
	added := missing(features, recorded)
	if *update {
		all := slices.Compact(slices.Sorted(slices.Values(append(recorded, added...))))
		if err := atomicfile.Write(path, []byte(strings.Join(all, "\n")+"\n")); err != nil {
			t.Fatal(err)
		}
	} else if len(added) > 0 {
		t.Errorf("not in %s; if these are meant to last, rerun this test with -record:\n%s", path, strings.Join(added, "\n"))
	}
}

func missing(wanted, from []string) []string {
	present := map[string]bool{}
	for _, line := range from {
		present[line] = true
	}
	return slices.DeleteFunc(slices.Clone(wanted), func(line string) bool { return present[line] })
}
