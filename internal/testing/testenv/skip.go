package testenv

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Missing ends a test that lacks something which CI installs. Elsewhere the test
// skips. In CI it fails, since a skip there would hide a broken installation.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("HEARTH_CI") != "" && !strings.HasPrefix(what, "gonb ") { // CI never installs gonb
		t.Fatalf("needs %s, which a step in .ci/steps should have installed", what)
	}
	Skip(t, "needs "+what)
}

// Skip skips a test, and adds it to the list that .ci/run prints at its end.
func Skip(t testing.TB, why string) {
	t.Helper()
	if path := os.Getenv("HEARTH_SKIPPED"); path != "" {
		folder, _ := filepath.Rel(root, packageFolder) // at worst the line has no package
		list, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
		if err != nil {
			t.Fatal(err)
		}
		defer list.Close()
		if _, err := fmt.Fprintf(list, "%s %s: %s\n", folder, t.Name(), why); err != nil {
			t.Fatal(err)
		}
	}
	t.Skip(why)
}

// packageFolder is read before any test can change folder.
var packageFolder, _ = os.Getwd()
