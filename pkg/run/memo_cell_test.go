package run_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

const cellSource = `package main

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/run"
	"study/tax"
)

var bonus = 0.0

func solve() float64 {
	value, err := run.Memo(context.Background(), "income", 0, func(context.Context) (float64, error) {
		fmt.Print("computed ")
		return WAGE*(1-tax.Rate()) + bonus, nil
	})
	if err != nil {
		panic(err)
	}
	return value
}

func main() { MAIN }
`

// Each step builds and runs a program as the kernel does for a cell.
func TestLongMemoFollowsTheUsersCode(t *testing.T) {
	testenv.Long(t)
	useCache(t)
	cell, study := t.TempDir(), t.TempDir()
	write := func(folder, name, content string) {
		path := filepath.Join(folder, name)
		if old, _ := os.ReadFile(path); string(old) == content {
			return
		}
		_ = os.MkdirAll(filepath.Dir(path), 0o700)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	command := func(args ...string) string {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir, cmd.Env = cell, append(os.Environ(), "GONB_TMP_DIR="+cell, "GOFLAGS=")
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
		return strings.TrimSpace(string(out))
	}
	setRate := func(rate string) {
		write(study, "tax/tax.go", "package tax\n\nfunc Rate() float64 { return "+rate+" }\n")
	}
	write(study, "go.mod", "module study\n\ngo 1.26\n")
	write(cell, "go.mod", "module cell\n\ngo 1.26\n")
	command("go", "work", "init", ".", study, testenv.Root(t))
	program := filepath.Join(cell, "cell.exe")
	runCell := func(what, wage, main, want string) {
		write(cell, "main.go", strings.NewReplacer("WAGE", wage, "MAIN", main).Replace(cellSource))
		command("go", "build", "-o", program)
		if got := command(program); got != want {
			t.Errorf("%s: got %q, want %q", what, got, want)
		}
	}
	const show = "fmt.Print(solve())"

	setRate("0.5")
	runCell("first cell", "100", show, "computed 50")
	runCell("another cell", "100", `fmt.Print(solve(), " again")`, "50 again")
	runCell("a changed declaration", "200", show, "computed 100")
	runCell("a variable set in main", "200", "bonus = 1; "+show, "computed 101")
	setRate("0.25")
	runCell("a changed package", "200", show, "computed 150")

	// A program built before an edit must not store its result under the new code.
	setRate("0.75")
	past := time.Now().Add(-time.Second)
	for _, path := range []string{program, filepath.Join(cell, "main.go")} {
		_ = os.Chtimes(path, past, past)
	}
	if got := command(program); !strings.HasSuffix(got, fmt.Sprint(150)) {
		t.Errorf("the old program printed %q", got)
	}
	runCell("after the old program ran", "200", show, "computed 50")
}
