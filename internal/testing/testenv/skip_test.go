package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestAMissingProgramSkipsAtHomeAndFailsInCI(t *testing.T) {
	if os.Getenv("AS_CHILD") != "" {
		Program(t, "no-such-program")
	}
	list := filepath.Join(t.TempDir(), "skipped")
	for ci, fails := range map[string]bool{"": false, "1": true} {
		child := exec.Command(os.Args[0], "-test.run", t.Name())
		child.Env = append(os.Environ(), "AS_CHILD=1", "HEARTH_SKIPPED="+list, "HEARTH_CI="+ci)
		if output, err := child.CombinedOutput(); (err != nil) != fails {
			t.Errorf("with HEARTH_CI=%q the test gave %v:\n%s", ci, err, output)
		}
	}
	if listed := string(Must(os.ReadFile(list))); strings.Count(listed, "needs no-such-program") != 1 {
		t.Errorf("the list of skipped tests is %q", listed)
	}
}
