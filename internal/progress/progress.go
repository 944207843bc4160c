// Package progress draws the bars of long work. It is a leaf, so that a solver
// can report progress without knowing of tables, charts or notebooks.
package progress

import (
	"crypto/rand"
	"fmt"
	"html"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hearth-econ/hearth/internal/output/display"
)

const (
	quietStart  = time.Second // quick work shows no bar at all
	redrawEvery = 250 * time.Millisecond
	logEvery    = 15 * time.Second // where lines cannot be redrawn
)

var (
	outermost   atomic.Pointer[Bar]
	lineIsDrawn atomic.Bool
)

// Bar reports the progress of long work. It is safe for concurrent use, and
// a nil one is silent.
type Bar struct {
	mutex              sync.Mutex
	label, status, id  string
	done, total        int
	started, lastDrawn time.Time
}

// Start starts a bar for total steps, or for an unknown number if total is
// 0. It appears after a second and updates in place; end it with [Bar.Done].
// While one bar runs, later ones are silent, so a solver inside an estimation
// does not compete with it.
func Start(label string, total int) *Bar {
	bar := &Bar{label: label, total: total, started: time.Now()}
	outermost.CompareAndSwap(nil, bar)
	return bar
}

// Add counts n more steps as finished.
func (b *Bar) Add(n int) { b.update(func() { b.done += n }) }

// Status sets a remark beside the bar, such as the best loss so far.
func (b *Bar) Status(format string, args ...any) {
	b.update(func() { b.status = fmt.Sprintf(format, args...) })
}

// Done removes the bar.
func (b *Bar) Done() {
	if b == nil {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if !outermost.CompareAndSwap(b, nil) {
		return
	}
	EraseLine()
	if b.id != "" {
		b.display("", "<span></span>")
	}
}

func (b *Bar) update(change func()) {
	if b == nil || outermost.Load() != b {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	change()
	now := time.Now()
	if now.Sub(b.started) < quietStart || now.Sub(b.lastDrawn) < redrawEvery {
		return
	}
	text := b.describe(now.Sub(b.started))
	switch {
	case display.InCell():
		amount := ""
		if b.total > 0 {
			amount = fmt.Sprintf(` value="%d" max="%d"`, b.done, b.total)
		}
		b.display(text, fmt.Sprintf(`<div class="hearth-progress"><progress%s></progress> %s</div>`, amount, html.EscapeString(text)))
	case stderrIsTerminal():
		fmt.Fprint(os.Stderr, "\r\x1b[K", text)
		lineIsDrawn.Store(true)
	case now.Sub(b.started) >= logEvery/3 && now.Sub(b.lastDrawn) >= logEvery:
		fmt.Fprintln(os.Stderr, text)
	default:
		return
	}
	b.lastDrawn = now
}

func (b *Bar) describe(elapsed time.Duration) string {
	var parts []string
	if b.total > 0 {
		parts = append(parts, fmt.Sprintf("%d of %d", b.done, b.total))
	} else if b.done > 0 {
		parts = append(parts, fmt.Sprint(b.done, " done"))
	}
	if b.status != "" {
		parts = append(parts, b.status)
	}
	if b.done > 0 && b.done < b.total {
		left := time.Duration(float64(elapsed) * float64(b.total-b.done) / float64(b.done))
		parts = append(parts, fmt.Sprintf("about %v left", max(left.Round(time.Second), time.Second)))
	} else {
		parts = append(parts, fmt.Sprintf("%v so far", elapsed.Round(time.Second)))
	}
	return b.label + ": " + strings.Join(parts, ", ")
}

func (b *Bar) display(plain, page string) {
	if b.id == "" {
		b.id = "hearth-progress-" + rand.Text()
	}
	message := display.Message{Data: map[string]any{"text/plain": plain, "text/html": page}, DisplayID: b.id}
	_ = display.Send(message) // a lost bar is no reason to lose the work
}

var stderrIsTerminal = sync.OnceValue(func() bool {
	info, err := os.Stderr.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && os.Getenv("TERM") != "dumb"
})

// EraseLine clears a bar from the terminal, before something else is printed.
func EraseLine() {
	if lineIsDrawn.Swap(false) {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}
