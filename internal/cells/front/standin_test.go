//go:build unix

package front

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// moduleVariable makes the test's own executable a stand-in for gonb, and names hearth's folder.
const moduleVariable = "HEARTH_TEST_STAND_IN"

func TestMain(m *testing.M) {
	if module := os.Getenv(moduleVariable); module != "" {
		serveAsGonb(os.Args[slices.Index(os.Args, "--kernel")+1], module)
		return
	}
	m.Run()
}

// standIn speaks Jupyter's protocol and treats a cell as gonb does: it runs the
// special lines, drops those that start with "package", remembers declarations
// once they compile, and does not hear an interrupt until the program has started.
// It adds no import but flag, and has no rich output. It publishes each cell that it gets.
type standIn struct {
	side
	dir      string
	declared source.Declarations
	count    int
	running  atomic.Pointer[os.Process]
	inputs   chan message
}

func serveAsGonb(file, module string) {
	ctx, end := context.WithCancel(context.Background())
	defer end()
	s := &standIn{side: testenv.Must(listen(ctx, testenv.Must(readConnection(file)))), dir: testenv.Must(os.MkdirTemp("", "gonb_")), inputs: make(chan message)}
	defer os.RemoveAll(s.dir)
	os.Setenv("GONB_TMP_DIR", s.dir)
	_ = os.WriteFile(filepath.Join(s.dir, "go.mod"), []byte("module cells\ngo 1.26\n"), 0o600)
	_ = os.WriteFile(filepath.Join(s.dir, "go.work"), fmt.Appendf(nil, "go 1.26.0\nuse .\nuse %q\n", module), 0o600)
	go s.shell.each(ctx, s.handle)
	go s.stdin.each(ctx, func(m message) { s.inputs <- m })
	go s.control.each(ctx, func(m message) {
		if running := s.running.Swap(nil); running != nil {
			_ = running.Signal(os.Interrupt)
		}
		s.control.send(m.follow(strings.Replace(m.kind(), "request", "reply", 1), object{"status": "ok"}))
		if m.kind() == "shutdown_request" {
			end()
		}
	})
	<-ctx.Done()
}

func (s *standIn) handle(m message) {
	s.iopub.send(m.follow("status", object{"execution_state": "busy"}))
	defer s.iopub.send(m.follow("status", object{"execution_state": "idle"}))
	reply, asked := object{"status": "ok", "from": "gonb"}, decoded[object](m.content)
	if m.kind() == "execute_request" {
		if asked["store_history"].(bool) {
			s.count++
		}
		s.iopub.send(m.follow("execute_input", object{"code": asked["code"], "execution_count": s.count}))
		s.iopub.send(m.follow("received", object{"code": asked["code"], "count": s.count}))
		if err := s.execute(m, source.ParseScript(max(s.count, 1), asked["code"].(string))); err != nil {
			reply = object{"status": "error", "ename": "ERROR", "evalue": err.Error(), "traceback": []string{err.Error()}}
			s.iopub.send(m.follow("error", reply))
		}
	}
	s.shell.send(m.follow(strings.Replace(m.kind(), "request", "reply", 1), reply))
}

type streamWriter struct {
	*standIn
	request message
	name    string
}

func (w streamWriter) Write(text []byte) (int, error) {
	w.iopub.send(w.request.follow("stream", object{"name": w.name, "text": string(text)}))
	return len(text), nil
}

func (s *standIn) execute(m message, script source.Script) error {
	stdout, stderr := streamWriter{s, m, "stdout"}, streamWriter{s, m, "stderr"}
	for _, c := range script.Commands {
		switch c.Name {
		case "!":
			shell := exec.Command("sh", "-c", c.Text)
			shell.Stdout, shell.Stderr = stdout, stderr
			_ = shell.Run()
		case "%ls":
			fmt.Fprintln(stdout, slices.Concat(s.declared.Names(token.IMPORT), s.declared.Names(token.VAR), s.declared.Names(token.FUNC)))
		case "%rm":
			for _, name := range c.Arguments {
				s.declared, _ = s.declared.Without(name)
			}
		case "%reset":
			s.declared = nil
		case "%with_inputs":
			s.stdin.send(m.follow("input_request", object{}))
			fmt.Fprint(stdout, decoded[object]((<-s.inputs).content)["value"])
		}
	}
	if script.Code == nil {
		return nil
	}
	if err := s.compile(script.Code); err != nil {
		return err
	}
	program := exec.Command(filepath.Join(s.dir, filepath.Base(s.dir)))
	program.Stdout, program.Stderr = stdout, stderr
	if err := program.Start(); err != nil {
		return err
	}
	s.running.Store(program.Process)
	err := program.Wait()
	if err != nil {
		_, _ = io.WriteString(stderr, err.Error()+"\n")
	}
	return err
}

func (s *standIn) compile(code source.Fragment) error {
	parsed, err := source.ParseCode(code)
	if err != nil {
		return err
	}
	declared := s.declared.With(parsed.Declared)
	body := slices.Concat(declared.Body(), source.Generated("func main() %v", parsed.Main))
	text := "package main\n"
	for name := range testenv.Must(source.PackagesUsed(body)) {
		if path := declared.Import(name); path != "" {
			text += fmt.Sprintf("import %q\n", path)
		} else if name == "flag" {
			text += "import \"flag\"\n"
		}
	}
	if err := os.WriteFile(filepath.Join(s.dir, "main.go"), []byte(text+body.String()), 0o600); err != nil {
		return err
	}
	build := exec.Command("go", "build", "-ldflags=-s", "-buildvcs=false", "-o", filepath.Base(s.dir))
	build.Dir = s.dir
	if said, err := build.CombinedOutput(); err != nil {
		return errors.New(string(said))
	}
	s.declared = declared
	return nil
}
