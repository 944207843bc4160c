//go:build unix

package child

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

const folderVariable = "HEARTH_TEST_GUARDED"

func TestAKilledProcessLeavesNothingBehind(t *testing.T) {
	if dir := os.Getenv(folderVariable); dir != "" { // the process to be killed
		guard, cmd := NewGuard(dir), Command(t.Context(), "sh", "-c", "sleep 100 & wait")
		cmd.Stdout = os.Stdout
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		guard.Watch(cmd)
		_, _ = os.Stdout.WriteString("running\n")
		t.Fatal(cmd.Wait())
	}
	dir := filepath.Join(t.TempDir(), "it's $a folder")
	if err := os.MkdirAll(filepath.Join(dir, "work"), 0o755); err != nil {
		t.Fatal(err)
	}
	parent := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	parent.Env, parent.SysProcAttr = append(os.Environ(), folderVariable+"="+dir), &syscall.SysProcAttr{Setpgid: true}
	printed, err := parent.StdoutPipe()
	if err != nil || parent.Start() != nil {
		t.Fatal("cannot start the test again", err)
	}
	defer func() { _ = parent.Wait() }()
	if line, _ := bufio.NewReader(printed).ReadString('\n'); line != "running\n" {
		t.Fatalf("it printed %q", line)
	}
	end := time.Now().Add(time.Minute)
	if err := syscall.Kill(-parent.Process.Pid, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	_, _ = io.ReadAll(printed) // the pipe ends when the command and its own child have
	for _, err := os.Stat(dir); err == nil && time.Now().Before(end); _, err = os.Stat(dir) {
		time.Sleep(20 * time.Millisecond)
	}
	if time.Now().After(end) {
		t.Error("the command or its folder outlived the killed process by a minute")
	}
}
