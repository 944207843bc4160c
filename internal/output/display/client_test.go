//go:build linux || darwin

package display

import (
	"encoding/gob"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// These stand for gonbui's types. It takes gonb's name for its control value before main begins.
type (
	theirControl struct{ Address string }
	theirMessage struct{ Data, Metadata map[string]any }
)

func TestOutputSharesThePipeWithGonbui(t *testing.T) {
	gob.RegisterName(controlName, theirControl{})
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv(PipeVariable, pipe)
	t.Setenv(BackPipeVariable, filepath.Join(t.TempDir(), "only gonbui reads this"))
	kernel, err := os.OpenFile(pipe, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer kernel.Close()
	go func() {
		theirs := gob.NewEncoder(kernel)
		for range 2 {
			_ = theirs.Encode(theirMessage{Data: map[string]any{"text/plain": "theirs"}}) // the reader misses what fails
			if err := Send(Message{Data: Parts{"text/plain": "ours"}, Metadata: Parts{"name": "a"}}); err != nil {
				kernel.Close()
			}
		}
	}()
	decoder := gob.NewDecoder(kernel) // gonb has one for the pipe
	for _, want := range []string{"theirs", "ours", "theirs", "ours"} {
		var got theirMessage
		if err := decoder.Decode(&got); err != nil || got.Data["text/plain"] != want {
			t.Fatalf("the kernel read %v (%v), want %s", got, err, want)
		}
	}
}
