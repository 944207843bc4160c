package front

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/internal/cells/short"
	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/memo/codeid"
)

var (
	notGo      = regexp.MustCompile(`^(` + source.CommentPrefix + `)?%%\w`) // such as %%writefile
	exitStatus = regexp.MustCompile(`^(\^C\n)?exit status 1\n$`)            // gonb's last word on a cell that stopped
)

// work answers the requests that take their turn.
func (f *front) work(ctx context.Context) {
	for skipped := 0; ; skipped = max(skipped-1, 0) {
		var request message
		select {
		case request = <-f.queue:
		case <-ctx.Done():
			return
		}
		turn, end := context.WithCancel(ctx)
		f.mutex.Lock()
		f.interrupt = end
		f.mutex.Unlock()
		switch {
		case request.kind() != "execute_request":
			f.assist(turn, request)
		case skipped > 0:
			f.answer(request, func() object { return object{"status": "aborted"} })
		default:
			f.answer(request, func() object {
				e := &execution{front: f, request: request}
				reply := e.execute(turn)
				if e.haltsQueue {
					skipped = len(f.queue) + 1
				}
				return reply
			})
		}
		end()
	}
}

func (f *front) publish(request message, kind string, content object) {
	m := request.follow(kind, content)
	m.route = [][]byte{[]byte(kind)}
	f.jupyter.iopub.send(m)
}

// answer is busy while it works out the reply.
func (f *front) answer(request message, reply func() object) {
	f.publish(request, "status", object{"execution_state": "busy"})
	f.jupyter.shell.send(request.follow(strings.TrimSuffix(request.kind(), "request")+"reply", reply()))
	f.publish(request, "status", object{"execution_state": "idle"})
}

// execution is one cell on its way. It may take several requests to gonb.
type execution struct {
	*front
	request    message
	isCounted  bool // whether gonb has still to count it
	lists      bool // whether it has %ls
	haltsQueue bool
}

// gonbError is the content of gonb's reply to a request that failed.
type gonbError object

func (e gonbError) Error() string { return fmt.Sprint(e["evalue"]) }

func (e *execution) execute(ctx context.Context) object {
	asked := struct {
		Code         string
		Silent       bool
		StoreHistory bool `json:"store_history"`
		StopOnError  bool `json:"stop_on_error"`
	}{StoreHistory: true, StopOnError: true}
	_ = json.Unmarshal(e.request.content, &asked) // what is missing has its default
	e.isCounted = asked.StoreHistory
	if e.isCounted {
		e.count++
	}
	if !asked.Silent {
		e.publish(e.request, "execute_input", object{"code": asked.Code, "execution_count": e.count})
	}
	parts := short.Split(max(e.count, 1), asked.Code, e.cells.Has)
	err := e.dispatch(ctx, asked.Code, parts)
	if err == nil {
		return object{"status": "ok", "execution_count": e.count, "user_expressions": object{}}
	}
	if errors.Is(ctx.Err(), context.Canceled) && parts != nil {
		err = errors.New("stopped at your request")
	}
	// The cells that wait behind a short one would find its variables as they were before.
	e.haltsQueue = parts != nil && asked.StopOnError
	failure := object{"ename": "ERROR", "evalue": err.Error(), "traceback": strings.Split(err.Error(), "\n")}
	if own, ok := errors.AsType[gonbError](err); ok {
		failure = object{"ename": own["ename"], "evalue": own["evalue"], "traceback": own["traceback"]}
	}
	e.publish(e.request, "error", failure)
	failure["status"], failure["execution_count"] = "error", e.count
	return failure
}

func (e *execution) dispatch(ctx context.Context, text string, parts *short.Parts) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // the kernel must outlive it, or the notebook's variables are lost
			err = fmt.Errorf("hearth could not read this cell (%v); write it another way, or after a line %%%%", cause)
		}
	}()
	if parts == nil {
		return e.ordinary(ctx, text)
	}
	commands, _ := e.obey(parts.Commands)
	if err := e.send(ctx, commands, false); err != nil {
		return err
	}
	prepared, err := e.cells.Prepare(ctx, parts, e.declared)
	if err != nil {
		return err
	}
	ended := e.compile(ctx, prepared.Text, prepared.Generated, true)
	notes, err := prepared.Finish(filepath.Join(e.buildDir, "main.go"))
	e.print("stderr", notes)
	return cmp.Or(err, ended)
}

// ordinary hands on a cell that is not short.
func (e *execution) ordinary(ctx context.Context, text string) error {
	if notGo.MatchString(text) {
		return e.send(ctx, text, false)
	}
	text, forgetting := e.obey(text)
	code := source.ParseScript(max(e.count, 1), text).Code
	if err := e.cells.CheckOrdinary(ctx, code, e.declared); err != nil {
		return cmp.Or(e.send(ctx, forgetting, false), err)
	}
	parsed, err := source.ParseCode(code)
	if err != nil || code == nil {
		return e.send(ctx, text, false)
	}
	return e.compile(ctx, text, short.Helpers(slices.Concat(e.declared.With(parsed.Declared).Body(), source.Generated("func main() %v", parsed.Main))), false)
}

// obey does the front's part of %reset, %rm and %ls. It returns the text without
// the names that gonb does not know, and those of its lines that make gonb forget.
func (e *execution) obey(text string) (rest, forgetting string) {
	lines := strings.Split(text, "\n")
	for _, c := range source.ParseScript(e.count, text).Commands {
		switch c.Name {
		case "%ls", "%list":
			e.lists = true
		case "%reset":
			if len(c.Arguments) == 0 {
				e.cells.Reset()
				e.declared, forgetting = nil, forgetting+"%reset\n"
			}
		case "%rm", "%remove":
			names, said := e.cells.Forget(c.Arguments)
			e.print("stdout", said)
			line := "%rm"
			for _, name := range names {
				e.declared, _ = e.declared.Without(name)
				line += " " + strconv.Quote(name)
			}
			forgetting += line + "\n"
			if said != "" && !strings.HasSuffix(lines[c.Line-1], `\`) {
				lines[c.Line-1] = line
			}
		}
	}
	return strings.Join(lines, "\n"), forgetting
}

// compile sends a cell that has Go, with a generated file beside it for that long.
// gonb remembers the declarations if they compile, and then the executable is new.
func (e *execution) compile(ctx context.Context, text, generated string, isShort bool) error {
	if path := filepath.Join(e.buildDir, codeid.GeneratedFile); generated != "" {
		if err := os.WriteFile(path, []byte(generated), 0o600); err != nil {
			return cmp.Or(e.send(ctx, "", false), fmt.Errorf("%w; restart the kernel", err))
		}
		defer os.Remove(path)
	}
	executable, long := filepath.Join(e.buildDir, filepath.Base(e.buildDir)), time.Unix(1, 0)
	_ = os.Chtimes(executable, long, long) // there is none at first
	ended := e.send(ctx, text, isShort)
	if built, err := os.Stat(executable); ended == nil || err == nil && built.ModTime().After(long) {
		code := source.ParseScript(max(e.count, 1), text).Code
		if parsed, err := source.ParseCode(code); err == nil {
			e.declared = e.declared.With(parsed.Declared)
			e.cells.Declare(code)
		}
	}
	return ended
}

func (e *execution) send(ctx context.Context, text string, isShort bool) error {
	request := e.request.with(object{"code": text, "silent": false, "store_history": e.isCounted})
	e.isCounted = false
	reply := e.run(ctx, request, func(m message) {
		if stream := decoded[struct{ Name, Text string }](m.content); isShort && m.kind() == "stream" && stream.Name == "stderr" {
			if exitStatus.MatchString(stream.Text) {
				return
			}
			m = m.with(object{"text": short.Locate(stream.Text)})
		}
		e.jupyter.iopub.send(m)
	})
	if listing := e.cells.Listing(); e.lists && listing != "" {
		e.publish(e.request, "display_data", object{"data": object{"text/html": listing}, "metadata": object{}})
	}
	e.lists = false
	if reply["status"] != "ok" {
		return gonbError(reply)
	}
	return nil
}

func (e *execution) print(stream, text string) {
	if text != "" {
		e.publish(e.request, "stream", object{"name": stream, "text": text})
	}
}
