// Package testenv finds what some tests need beyond Go, and skips them, saying
// why, where it is absent. It also holds the checks that many tests share.
package testenv

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Root is the top folder of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	if root == "" {
		t.Fatal("the test runs outside the checkout")
	}
	return root
}

// root is found before any test can change folder.
var root = func() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	return ""
}()

// Shared is the path of a public data file that the project does not carry.
// Such files are in $HEARTH_TEST_DATA, or in shared/data beside the checkout.
func Shared(t testing.TB, name string) string {
	t.Helper()
	folder := cmp.Or(os.Getenv("HEARTH_TEST_DATA"), filepath.Join(filepath.Dir(Root(t)), "shared", "data"))
	path := filepath.Join(folder, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Skip(t, "needs a public data file; set HEARTH_TEST_DATA to a folder that holds "+name)
	}
	return path
}

// Program is the path of a program on PATH.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name+" on PATH")
	}
	return path
}

// Python is the interpreter of a virtual environment that .ci/run has made.
func Python(t testing.TB, environment string) string {
	t.Helper()
	home, _ := os.UserHomeDir()
	cache := cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(home, ".cache"))
	tools := cmp.Or(os.Getenv("HEARTH_CI_TOOLS"), filepath.Join(cache, "hearth-ci"))
	path := filepath.Join(tools, environment, "bin", "python")
	if _, err := os.Stat(path); err != nil {
		Missing(t, "the Python environment "+environment)
	}
	return path
}

// Long marks a test that is too slow for every run. CI runs those named TestLong*.
func Long(t testing.TB) {
	t.Helper()
	const why = "slow; set HEARTH_LONG_TESTS=1 to run it"
	switch {
	case os.Getenv("HEARTH_LONG_TESTS") != "":
	case strings.HasPrefix(t.Name(), "TestLong"): // CI comes back for it
		t.Skip(why)
	default:
		Skip(t, why)
	}
}

// Study marks a test that takes minutes, and that CI leaves out.
func Study(t testing.TB) {
	t.Helper()
	if os.Getenv("HEARTH_STUDIES") == "" {
		Skip(t, "takes minutes; set HEARTH_STUDIES=1 to run it")
	}
}
