//go:build unix

package front

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

const patience = 5 * time.Minute

// client is Jupyter's side of a front that has the stand-in behind it.
type client struct {
	*testing.T
	side
	temp  string
	heard chan message
	held  []message
	ended chan error
}

func start(t *testing.T) *client {
	t.Helper()
	temp := testenv.Must(os.MkdirTemp("", "front")) // a socket's path must be short
	t.Cleanup(func() { os.RemoveAll(temp) })
	file := filepath.Join(temp, "kernel-1.json")
	connection := testenv.Must(writeInnerConnection(file))
	t.Setenv(moduleVariable, testenv.Root(t))
	t.Setenv("TMPDIR", temp)
	c := &client{T: t, temp: temp, heard: make(chan message, 1000), ended: make(chan error, 1)}
	ctx, end := context.WithCancel(context.Background())
	go func() {
		c.ended <- Serve(ctx, []string{testenv.Must(os.Executable()), "--kernel", file}, nil)
		close(c.ended)
	}()
	t.Cleanup(func() { end(); <-c.ended })
	c.side = testenv.Must(dial(ctx, connection))
	for _, channel := range []*channel{c.shell, c.control, c.stdin, c.iopub} {
		go channel.each(ctx, func(m message) { c.heard <- m })
	}
	for heard := false; !heard; { // until the subscription has arrived
		request := c.ask(c.shell, "kernel_info_request", object{})
		c.next(request, "kernel_info_reply")
		time.Sleep(20 * time.Millisecond)
		heard = len(c.held)+len(c.heard) > 0
	}
	return c
}

func (c *client) ask(on *channel, kind string, content object) message {
	request := message{}.follow(kind, content)
	on.send(request)
	return request
}

// next waits for a message that follows from the request, of one kind or, given "", of any.
func (c *client) next(request message, kind string) message {
	c.Helper()
	for {
		if i := slices.IndexFunc(c.held, func(m message) bool {
			return decoded[header](m.parent).ID == decoded[header](request.header).ID && (kind == "" || m.kind() == kind)
		}); i >= 0 {
			found := c.held[i]
			c.held = slices.Delete(c.held, i, i+1)
			return found
		}
		select {
		case m := <-c.heard:
			c.held = append(c.held, m)
		case <-time.After(patience):
			c.Fatalf("no %s came", kind)
		}
	}
}

func (c *client) submit(code string) message {
	return c.ask(c.shell, "execute_request", object{"code": code, "silent": false, "store_history": true})
}

// outcome is all that Jupyter heard of a cell.
type outcome struct {
	reply    object
	shown    string
	kinds    []string // of what was published, apart from outputs
	received []object // by gonb
}

func (c *client) outcome(request message) (o outcome) {
	c.Helper()
	o.reply = decoded[object](c.next(request, "execute_reply").content)
	for m := (message{}); !isIdle(m); {
		m = c.next(request, "")
		switch content := decoded[object](m.content); m.kind() {
		case "stream":
			o.shown += content["text"].(string)
		case "display_data":
			o.shown += fmt.Sprint(content["data"])
		case "received":
			o.received = append(o.received, content)
		default:
			o.kinds = append(o.kinds, m.kind())
		}
	}
	return o
}

// want runs a cell, which must be told of once, and be counted alike on both sides.
func (c *client) want(code, shown, failure string) outcome {
	c.Helper()
	o := c.outcome(c.submit(code))
	kinds, said := "status execute_input status", ""
	if o.reply["status"] != "ok" {
		kinds, said = "status execute_input error status", o.reply["evalue"].(string)
	}
	if o.shown != shown || !strings.Contains(said, failure) || (said == "") != (failure == "") {
		c.Errorf("%q showed %q and failed with %q; want %q and %q", code, o.shown, said, shown, failure)
	}
	if got := strings.Join(o.kinds, " "); got != kinds || o.received[len(o.received)-1]["count"] != o.reply["execution_count"] {
		c.Errorf("%q: Jupyter heard %s and %v, and gonb %v", code, got, o.reply, o.received)
	}
	return o
}

func TestTheFrontBetweenJupyterAndGonb(t *testing.T) {
	c := start(t)
	c.want("import \"strconv\"\nfunc parsed(s string) int { return must(strconv.Atoi(s)) }\npackages := parsed(\"3\")\nok := ctx != nil\n!ok", "false\n", "")
	c.want("packages++\n[]int{1}[packages]", "", "cell 2, line 2: index out of range [4] with length 1")
	c.want("chart.Line()", "", "cell 3, line 1: chart has no Line")
	c.want("%%\nprintln(packages)", "", "cell 4, line 2: packages is a variable of short cells")
	c.want("%rm ok\n%ls", ". removed variable ok\n[strconv parsed]\nmap[text/html:<h4>Variables of short cells</h4><pre>packages int (cell 1)</pre>]", "")

	const completed = "é := 1\npack"
	reply := decoded[object](c.next(c.ask(c.shell, "complete_request", object{"code": completed, "cursor_pos": 11}), "complete_reply").content)
	if fmt.Sprint(reply["matches"], reply["cursor_start"]) != "[packages] 7" {
		t.Errorf("completion gave %v", reply)
	}
	if help := c.next(c.ask(c.shell, "inspect_request", object{"code": "packages", "cursor_pos": 2}), "inspect_reply"); !strings.Contains(string(help.content), "var packages int") {
		t.Errorf("help gave %s", help.content)
	}
	for _, kind := range []string{"complete", "inspect", "comm_info"} {
		if reply := c.next(c.ask(c.shell, kind+"_request", object{"code": "%%\nx", "cursor_pos": 4}), kind+"_reply"); !strings.Contains(string(reply.content), "gonb") {
			t.Errorf("gonb should answer a %s request, but the reply is %s", kind, reply.content)
		}
	}

	typing := c.submit("%with_inputs")
	c.stdin.send(c.next(typing, "input_request").follow("input_reply", object{"value": "typed"}))
	if shown := c.outcome(typing).shown; shown != "typed" {
		t.Errorf("the input came back as %q", shown)
	}

	forged := &channel{socket: c.shell.socket, key: "another"}
	c.ask(forged, "execute_request", object{"code": "%reset", "store_history": true})
	if o := c.want("%reset\npackages", "", "undefined: packages"); o.reply["execution_count"] != 7.0 {
		t.Errorf("a message with a wrong signature was run: %v", o.reply)
	}

	c.next(c.ask(c.control, "shutdown_request", object{}), "shutdown_reply")
	if err := <-c.ended; err != nil {
		t.Error(err)
	}
	if left, _ := filepath.Glob(filepath.Join(c.temp, "hearth-*")); len(left) > 0 {
		t.Errorf("the kernel left %v", left)
	}
}

func TestLongOrdinaryCellsPassThroughUntouched(t *testing.T) {
	testenv.Long(t)
	c := start(t)
	for _, cell := range [][3]string{
		{"import \"strconv\"\n\nfunc two() int { return 2 }\n!echo shell", "shell\n", ""},
		{"func three() int { return none }", "", "undefined: none"},
		{"func four() int { return 4 }\n%%\nprint(must(strconv.Atoi(\"1\")))\nmust(strconv.Atoi(\"\"))", "1error: strconv.Atoi: parsing \"\": invalid syntax\nexit status 1\n", "exit status 1"},
	} {
		if o := c.want(cell[0], cell[1], cell[2]); len(o.received) != 1 || o.received[0]["code"] != cell[0] {
			t.Errorf("gonb got %v for %q", o.received, cell[0])
		}
	}
	c.want("two() + four()", "6\n", "")
	c.want("three()", "", "undefined: three")
}

func TestLongStopEndsACellAndThoseBehindIt(t *testing.T) {
	testenv.Long(t)
	c := start(t)
	c.want("n := 1", "", "")
	for _, stopAfter := range []string{"stream", "received"} { // while it runs, and before it has been compiled
		endless, behind := c.submit("n = 2\nfmt.Println(\"running\")\nfor {}"), c.submit("n = 3")
		c.next(endless, stopAfter)
		c.next(c.ask(c.control, "interrupt_request", object{}), "interrupt_reply")
		if reply := c.outcome(endless).reply; reply["evalue"] != "stopped at your request" {
			t.Errorf("the stopped cell's reply is %v", reply)
		}
		if reply := c.outcome(behind).reply; reply["status"] != "aborted" {
			t.Errorf("the next cell's reply is %v", reply)
		}
	}
	c.want("n", "1\n", "")
}
