package main

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

func TestEveryCommandRefusesWrongUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, build := range commands {
		name := build().Name()
		wantOutcome(t, statusWrongUsage, "--no-such-flag", name, "--no-such-flag")
		wantOutcome(t, statusWrongUsage, "--workers", name, "--workers", "many")
		wantOutcome(t, statusWrongUsage, "hearth "+name+" --help", name, "one", "too", "many")
	}
	for want, line := range map[string]string{
		"solve": "slove", "janicko": "check janico", "theta": "solve janicko --set thetta=1", "T11": "solve janicko --table T111",
		"csv": "check --format cvs", "from 1 to": "check --workers 0", "szabo": "replicate sabo", "beta": "sweep janicko --vary betta=0.9 --out x",
	} {
		wantOutcome(t, statusWrongUsage, want, strings.Fields(line)...)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("wrong usage left %v behind", left)
	}
}

func TestAMissingFileIsNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{"data absent.csv", "solve absent.mod", "run absent.ipynb", "estimate janicko --data absent.csv"} {
		wantOutcome(t, statusFailed, "absent.", strings.Fields(line)...)
	}
}

// writers are the commands that write files, each to the place OUT.
var writers = []string{
	"data pay.csv --out OUT/pay.xlsx", "estimate janicko --example OUT", "estimate janicko --checkpoint OUT/progress", "init OUT",
	"replicate janicko --out OUT", "run text.ipynb --out OUT", "sweep janicko --vary theta=1,1.2 --out OUT",
}

func writeInputs(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("HEARTH_CACHE", t.TempDir())
	for name, content := range map[string]string{
		"pay.csv":    "id,pay\n1,2\n",
		"text.ipynb": `{"nbformat":4,"nbformat_minor":5,"metadata":{},"cells":[{"cell_type":"markdown","metadata":{},"source":"Text."}]}`,
	} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// No user, not even root, can write under a file.
func TestAnUnwritableFolderIsNamed(t *testing.T) {
	writeInputs(t)
	for _, line := range writers {
		wantOutcome(t, statusFailed, "pay.csv", strings.Fields(strings.ReplaceAll(line, "OUT", "pay.csv/out"))...)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestAFullDiskUnderStandardOutputIsAFailure(t *testing.T) {
	writeInputs(t)
	for _, line := range []string{"solve janicko", "solve janicko --list", "data pay.csv", "estimate janicko --columns"} {
		var stderr strings.Builder
		if status := execute(t.Context(), strings.Fields(line), fullDisk{}, &stderr); status != statusFailed || !strings.Contains(stderr.String(), syscall.ENOSPC.Error()) {
			t.Errorf("%s ended with %d and %q", line, status, stderr.String())
		}
	}
}

// A limit of zero on the size of files fails every write, as a full disk does.
func TestAFullDiskUnderFilesIsAFailure(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs ulimit")
	}
	if os.Getenv("DISK_IS_FULL") == "" {
		program, err := os.Executable()
		if err != nil {
			t.Fatal(err)
		}
		writeInputs(t)
		child := exec.Command("sh", "-c", `ulimit -f 0; exec "$0" -test.run="^$1$"`, program, t.Name())
		child.Env = append(os.Environ(), "DISK_IS_FULL=1")
		if out, err := child.CombinedOutput(); err != nil && testing.CoverMode() == "" {
			t.Errorf("%v\n%s", err, out)
		}
		return
	}
	for _, line := range writers {
		wantOutcome(t, statusFailed, syscall.EFBIG.Error(), strings.Fields(strings.ReplaceAll(line, "OUT", t.TempDir()))...)
	}
}
