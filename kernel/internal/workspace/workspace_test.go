package workspace

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

func outsideTheCheckout(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("HEARTH_CACHE", filepath.Join(t.TempDir(), "a $1 cache"))
}

func TestTheCheckoutIsUsedInsideIt(t *testing.T) {
	if modules := testenv.Must(Find(t.TempDir())); modules != (Modules{Hearth: testenv.Root(t), Checkout: true}) {
		t.Errorf("found %+v", modules)
	}
	if _, _, err := Create(testenv.Root(t)); err == nil {
		t.Error("the checkout became a workspace")
	}
}

func TestUnpackedSourceIsMended(t *testing.T) {
	outsideTheCheckout(t)
	modules := testenv.Must(Find("."))
	if err := os.Remove(filepath.Join(modules.Hearth, "pkg", "cell", "cell.go")); err != nil {
		t.Fatal(err)
	}
	if damaged, mended := modules.Edited(), testenv.Must(Find(".")).Edited(); damaged != "pkg/cell/cell.go" || mended != "" {
		t.Errorf("%q differed before mending and %q after", damaged, mended)
	}
}

func TestCreateKeepsFilesAndFollowsTheSource(t *testing.T) {
	outsideTheCheckout(t)
	const dir = "ma thèse"
	written, _, err := Create(dir)
	start := filepath.Join(dir, "notebooks", "start.ipynb")
	if _, missing := os.Stat(start); err != nil || missing != nil {
		t.Fatal(err, missing)
	}
	if err := os.WriteFile(start, []byte("mine"), 0o644); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HEARTH_CACHE", filepath.Join(t.TempDir(), "moved $1"))
	if added, kept, err := Create(dir); added != 0 || kept != written || err != nil || string(testenv.Must(os.ReadFile(start))) != "mine" {
		t.Errorf("a second Create added %d files and kept %d of %d: %v", added, kept, written, err)
	}
	modules := testenv.Must(Survey(filepath.Dir(start)))
	if work := string(testenv.Must(os.ReadFile(filepath.Join(modules.Own, "go.work")))); !strings.Contains(work, "use "+strconv.Quote(modules.Hearth)) {
		t.Errorf("go.work does not use %s:\n%s", modules.Hearth, work)
	}
	list := exec.Command("go", "list", "-deps", "./...")
	list.Dir, list.Env = modules.Own, append(os.Environ(), "GOWORK=auto", "GOFLAGS=")
	if said, err := list.CombinedOutput(); err != nil || !strings.Contains(string(said), "hearth/pkg/frame") {
		t.Errorf("Go cannot use the workspace (%v):\n%s", err, said)
	}
}
