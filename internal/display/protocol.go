// Package display carries a cell's rich output to its kernel, over the two
// pipes that gonb and the headless runner both provide. Values travel as gob,
// which matches fields by name, so these types need only look like gonb's.
package display

import "encoding/gob"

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
	Data      map[string]any
	Metadata  map[string]any
	DisplayID string
}

// Control is a request or an answer that is not shown.
type Control struct {
	Address string
	Request bool
	Value   any
}

func init() {
	gob.RegisterName("github.com/janpfeifer/gonb/gonbui/protocol.CommValue", Control{})
	gob.Register(map[string]any{})
	gob.Register([]any{})
}
