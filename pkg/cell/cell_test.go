package cell_test

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/pkg/cell"
)

func ExampleMust() {
	fmt.Println(cell.Must(strconv.ParseFloat("0.96", 64)))
	// Output: 0.96
}

// asCell reruns the test as a process of its own, since a cell's failure ends it.
func asCell(t *testing.T, body func()) (*exec.Cmd, *strings.Builder) {
	if os.Getenv("IS_CELL") != "" {
		body()
		os.Exit(0)
	}
	child, stderr := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$"), new(strings.Builder)
	child.Env, child.Stderr = append(os.Environ(), "IS_CELL=1"), stderr
	return child, stderr
}

func TestAnErrorIsOneMessage(t *testing.T) {
	child, stderr := asCell(t, func() { cell.Must(strconv.Atoi("many")) })
	if child.Run() == nil || !strings.Contains(stderr.String(), "many") || strings.Count(stderr.String(), "\n") != 1 {
		t.Errorf("the cell printed %q", stderr)
	}
}

func TestStopEndsACellThatNeverLooks(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to a child")
	}
	child, stderr := asCell(t, func() {
		cell.Context()
		fmt.Println("started")
		time.Sleep(time.Minute)
	})
	stdout, _ := child.StdoutPipe()
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	_, _ = bufio.NewReader(stdout).ReadString('\n')
	_ = child.Process.Signal(os.Interrupt)
	if child.Wait() == nil || !strings.Contains(stderr.String(), "stopped at your request") {
		t.Errorf("the cell printed %q", stderr)
	}
}
