// Package display carries a cell's rich output to its kernel, over the two
// pipes that gonb and the headless runner both provide. Values travel as gob,
// which matches fields by name, so these types need only look like gonb's.
package display

import (
	"encoding/gob"
	"sync"
)

// The environment variables that name the pipes.
const (
	PipeVariable     = "GONB_PIPE"
	BackPipeVariable = "GONB_PIPE_BACK"
)

// A cell sends a Control addressed SyncAddress under the key ControlKey, and
// the kernel answers with one addressed AckAddress once all before it is shown.
const (
	ControlKey  = "gonb/comm_value"
	SyncAddress = "#gonbui/sync"
	AckAddress  = "#gonbui/sync_ack"
)

// Message is one output. A DisplayID seen before updates that output in place.
type Message struct {
	Data      Parts
	Metadata  Parts
	DisplayID string
}

// Parts has a name so that gob describes it apart from gonbui's map[string]any:
// gonb hangs up on a pipe that describes one type twice.
type Parts map[string]any

// Control is a request or an answer that is not shown.
type Control struct {
	Address string
	Request bool
	Value   any
}

// controlName is gonb's name for its own type.
const controlName = "github.com/janpfeifer/gonb/gonbui/protocol.CommValue"

// Register lets gob carry a [Control], and reports whether it could. It cannot in
// a program that imports gonb's own package gonbui, which has taken the name.
var Register = sync.OnceValue(func() (registered bool) {
	defer func() { registered = recover() == nil }()
	gob.Register(map[string]any{})
	gob.Register([]any{})
	gob.RegisterName(controlName, Control{})
	return true
})
