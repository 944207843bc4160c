package workspace

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

func put(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func textOf(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

// offline runs go where any question to the network fails.
func offline(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=auto", "GOFLAGS=", "GOPROXY=off", "GONOSUMDB=*")
	said, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, said)
	}
	return string(said)
}

func TestTidyKeepsWhatOnlyNotebooksImport(t *testing.T) {
	outsideTheCheckout(t)
	put(t, "source/go.mod", "module "+hearthModule+"\n") // a stand-in that needs no library
	put(t, "source/pkg/cell/cell.go", "package cell\n")
	put(t, "mine/go.mod", "module workspace\n\ngo 1.26\n") // as the first release wrote them
	put(t, "mine/go.work", "go 1.26.0\n\nuse .\n\nuse \"/gone\""+linkRemark+"\n")
	for _, name := range []string{"used", "idle"} {
		put(t, name+"/go.mod", "module example.com/"+name+"\n")
		put(t, name+"/rates/rates.go", "package rates\n")
		offline(t, "mine", "mod", "edit", "-require=example.com/"+name+"@v1.0.0", "-replace=example.com/"+name+"=../"+name)
	}
	modules := Modules{Hearth: testenv.Must(filepath.Abs("source")), Own: testenv.Must(filepath.Abs("mine"))}
	defer modules.Follow(t.Context())()
	book := notebook.New("import (\n\t\"example.com/used/rates\"\n\t\"example.com/never/fetched\"\n\t\"" + hearthModule + "/pkg/misspelt\"\n)")
	if err := book.Write("mine/notebooks/a.ipynb"); err != nil {
		t.Fatal(err)
	}
	for end := time.Now().Add(2 * time.Minute); !strings.Contains(textOf("mine/"+importsFile), "rates"); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatal("the new notebook's import was never listed")
		}
	}

	offline(t, "mine", "mod", "tidy")
	tidied := textOf("mine/go.mod")
	if kept := required(tidied); len(kept) != 2 || !kept["example.com/used"] || !kept[hearthModule] {
		t.Errorf("go.mod should require hearth and the library in use:\n%s", tidied)
	}
	if err := modules.link(); err != nil || textOf("mine/go.mod") != tidied {
		t.Errorf("linking changed a tidy go.mod (%v):\n%s", err, textOf("mine/go.mod"))
	}
}

func TestACloneIsLinkedAndAnotherModuleIsNot(t *testing.T) {
	outsideTheCheckout(t)
	const own = "module mine\n\ngo 1.21\n"
	put(t, "other/go.mod", own)
	put(t, "clone/go.mod", own+"\nreplace "+hearthModule+" => /on/another/machine"+linkRemark+"\n")
	testenv.Must(Find("other"))
	if entries := testenv.Must(os.ReadDir("other")); len(entries) != 1 || textOf("other/go.mod") != own {
		t.Errorf("a module that is no workspace was changed: %v", entries)
	}
	modules := testenv.Must(Find("clone"))
	if found := offline(t, "clone", "list", "-mod=mod", "-m", "-f", "{{.Dir}}", hearthModule); !strings.Contains(found, modules.Hearth) {
		t.Errorf("Go finds hearth in %s, and not in %s", found, modules.Hearth)
	}
}
