package keep

import (
	"fmt"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/pkg/cell"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/show"
)

// stop ends the cell with an error of the code that it runs.
func (c *Cell) stop(err error) {
	if r := c.running.Load(); r != nil && c.replaying.Load() {
		c.fail(fmt.Sprintf("%s had to be run again, for a function that it made, and failed: %v", r.place(), err))
	}
	c.fail(err.Error())
}

// fail ends the cell. The kernel shows the message, at the user's line.
func (c *Cell) fail(message string) {
	c.ending.Lock()
	progress.EraseLine()
	failure := &Failure{Message: message}
	if r := c.running.Load(); r != nil && !c.replaying.Load() {
		failure.Statement = r.number
		callers := make([]uintptr, 200)
		frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
		for more := true; more; {
			var f runtime.Frame
			f, more = frames.Next()
			if strings.HasPrefix(f.Function, "main.") {
				failure.Frames = append(failure.Frames, Frame{f.File, f.Line})
			}
		}
	}
	c.finish(Result{Failure: failure}, 1)
}

var pastTheEnd = regexp.MustCompile(`^index out of range \[\d+\] with length (\d+)$`)

func (c *Cell) recoverPanic() {
	cause := recover()
	if cause == nil {
		return
	}
	message, ofRuntime := strings.CutPrefix(fmt.Sprint(cause), "runtime error: ")
	switch found := pastTheEnd.FindStringSubmatch(message); {
	case found != nil && found[1] == "0":
		message += "; the slice is empty, so append to it, or make it with a length"
	case found != nil:
		length, _ := strconv.Atoi(found[1]) // the pattern has checked it
		message += fmt.Sprintf("; Go counts from 0, so the last index is %d", length-1)
	case strings.HasPrefix(message, "index out of range [-"):
		message += "; the last element of x is x[len(x)-1]"
	case message == "assignment to entry in nil map":
		message += "; make the map first, as in m := map[string]float64{}"
	case strings.HasSuffix(message, "nil pointer dereference"):
		message = "a nil pointer or function was used; give it a value first"
	case !ofRuntime:
		message = "panic: " + message
	}
	c.fail(message)
}

// Check stops the cell at a frame or chart that failed, and at a variable, slice
// or map that holds one.
func (c *Cell) Check(values ...any) {
	for _, value := range values {
		checkCarrier(reflect.ValueOf(value))
	}
}

func checkCarrier(v reflect.Value) {
	if !v.IsValid() || !leadsToCarrier(v.Type(), 3) || v.IsZero() {
		return
	}
	switch carrier, ok := v.Interface().(interface{ Err() error }); {
	case ok:
		cell.Check(carrier.Err())
	case v.Kind() == reflect.Pointer:
		checkCarrier(v.Elem())
	default:
		for _, element := range v.Seq2() {
			checkCarrier(element)
		}
	}
}

func leadsToCarrier(t reflect.Type, depth int) bool {
	if t == reflect.TypeFor[*frame.Frame]() || t == reflect.TypeFor[*chart.Chart]() {
		return true
	}
	holders := []reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map}
	return depth > 0 && slices.Contains(holders, t.Kind()) && leadsToCarrier(t.Elem(), depth-1)
}

// Must stops the cell if there is an error.
func (c *Cell) Must(err error) { cell.Check(err) }

// Show shows the value of the cell's last expression, unless it is being replayed.
func (c *Cell) Show(values ...any) {
	if c.replaying.Load() {
		return
	}
	for _, value := range values {
		if err, ok := value.(error); ok || value == nil {
			value = fmt.Sprint(err) // it was assigned, so it is only looked at
		}
		show.Any(value)
	}
}
