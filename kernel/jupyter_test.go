package kernel

import (
	"context"
	"encoding/json"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/work"
)

// realLab is a new workspace and an empty memo, with the JupyterLab and the Go
// programs that this machine has. It installs nothing.
type realLab struct{ workspace, home string }

func newRealLab(t *testing.T) realLab {
	t.Helper()
	cache, err := work.CacheDir()
	check(t, err)
	t.Setenv("PATH", os.Getenv("PATH")+string(os.PathListSeparator)+filepath.Join(cache, "lab", "bin"))
	t.Setenv("HEARTH_SKIP_GONB", "1")
	testenv.Program(t, "gonb")
	report, err := Doctor(t.Context())
	check(t, err)
	if missing, _ := report.Where("status", "missing").Texts("item"); len(missing) > 0 && missing[0] != "kernel" {
		t.Skipf(`needs %s; run "hearth lab --setup-only"`, missing[0])
	}
	l := realLab{filepath.Join(t.TempDir(), "my thesis é"), filepath.Join(t.TempDir(), "lab")}
	t.Setenv("HEARTH_CACHE", filepath.Dir(l.home))
	check(t, os.Mkdir(l.home, 0o755))
	check(t, os.Symlink(filepath.Join(cache, "lab", "venv"), filepath.Join(l.home, "venv")))
	check(t, Init(l.workspace, io.Discard))
	check(t, Lab(t.Context(), LabSettings{Dir: l.workspace, SetUpOnly: true}, io.Discard))
	return l
}

// execute runs a notebook in place, through nbclient and gonb.
func (l realLab) execute(t *testing.T, path string) *notebook.Notebook {
	t.Helper()
	kernels, _ := filepath.Glob(filepath.Join(l.home, "workspaces", "*")) // the pattern is well formed
	cmd := exec.CommandContext(t.Context(), filepath.Join(l.home, "venv", "bin", "jupyter-execute"), "--inplace", "--startup_timeout=180", path)
	cmd.Env = append(cmd.Environ(), "JUPYTER_PATH="+kernels[0], "JUPYTER_DATA_DIR="+filepath.Join(l.home, "data"))
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
	return readBook(t, path)
}

// serve starts "hearth lab", and returns its address and token.
func (l realLab) serve(t *testing.T) (address, token string) {
	t.Helper()
	check(t, atomicfile.Write(filepath.Join(l.home, "config", "jupyter_lab_config.json"), []byte(`{"LabApp": {"expose_app_in_browser": true}}`)))
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- Lab(ctx, LabSettings{Dir: l.workspace, NoBrowser: true}, t.Output()) }()
	t.Cleanup(func() { stop(); check(t, <-ended) })

	for end := time.Now().Add(patience); time.Now().Before(end) && len(ended) == 0; time.Sleep(50 * time.Millisecond) {
		var server struct{ URL, Token string }
		files, _ := filepath.Glob(filepath.Join(l.home, "data", "runtime", "jpserver-*.json")) // the pattern is well formed
		if len(files) == 0 || json.Unmarshal([]byte(readText(t, files[0])), &server) != nil {
			continue
		}
		if at, err := url.Parse(server.URL); err != nil || at.Hostname() != "127.0.0.1" {
			t.Fatalf("the lab listens at %s, not on loopback", server.URL)
		}
		if answer, err := http.Get(server.URL + "api/contents"); err == nil {
			answer.Body.Close()
			if answer.StatusCode != http.StatusForbidden {
				t.Fatalf("without the token, the lab answers %s", answer.Status)
			}
			return server.URL, server.Token
		}
	}
	t.Fatal("the lab did not start")
	return "", ""
}

func TestLongGonbFollowsTheRulesOfCells(t *testing.T) {
	testenv.Long(t)
	l := newRealLab(t)
	path := filepath.Join(l.workspace, "conformance.ipynb")
	check(t, readBook(t, "testdata", "conformance.ipynb").Write(path))
	checkConformance(t, l.execute(t, path))
}

func TestGonbAndTheRunnerGiveTheSameTables(t *testing.T) {
	testenv.Study(t)
	l := newRealLab(t)
	t.Setenv("HEARTH_CACHE", t.TempDir()) // the kernel keeps its own, so each computes its tables
	notebooks := filepath.Join(l.workspace, "notebooks")
	check(t, fs.WalkDir(os.DirFS(notebooks), ".", func(name string, _ fs.DirEntry, err error) error {
		if !strings.HasSuffix(name, ".ipynb") {
			return err
		}
		t.Run(name, func(t *testing.T) {
			path, out := filepath.Join(notebooks, name), t.TempDir()
			check(t, Run(t.Context(), path, out, io.Discard))
			want, got := readBook(t, out, filepath.Base(name)).Tables(), l.execute(t, path).Tables()
			if len(got) != len(want) {
				t.Fatalf("gonb showed %d named tables, and the runner %d", len(got), len(want))
			}
			for i := range want {
				if got[i].Name != want[i].Name || got[i].CSV != want[i].CSV {
					t.Errorf("table %s differs; gonb:\n%s\nthe runner:\n%s", want[i].Name, got[i].CSV, want[i].CSV)
				}
			}
			t.Logf("%d tables compared", len(want))
		})
		return nil
	}))
}
