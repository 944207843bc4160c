package runner

import (
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/output/display"
)

const (
	stdout, stderr = "stdout", "stderr"
	progressPrefix = "hearth-progress-" // starts the DisplayID of a progress bar
)

var (
	stopMessage  = regexp.MustCompile(`(?ms)^error: (.*)\n\z`) // as show.Stop prints it
	panicMessage = regexp.MustCompile(`(?m)^(panic|fatal error): .*`)
	panicPlace   = regexp.MustCompile(`cell \d+, line \d+`)
)

// outputs collects what one cell prints and shows.
type outputs struct {
	cell    *codeCell
	session *session
}

func (o *outputs) add(output *notebook.Output) {
	o.cell.stored.Outputs = append(o.cell.stored.Outputs, output)
}

// last returns the latest output if it is text of that stream.
func (o *outputs) last(stream string) *notebook.Output {
	if all := o.cell.stored.Outputs; len(all) > 0 && all[len(all)-1].Name == stream {
		return all[len(all)-1]
	}
	return nil
}

func (o *outputs) print(stream, text string) {
	if last := o.last(stream); last != nil {
		last.Text += notebook.Text(text)
	} else if text != "" {
		o.add(&notebook.Output{Type: notebook.Stream, Name: stream, Text: notebook.Text(text)})
	}
}

func (o *outputs) rewrite(stream string, change func(string) string) {
	for _, output := range o.cell.stored.Outputs {
		if output.Name == stream {
			output.Text = notebook.Text(change(string(output.Text)))
		}
	}
}

// show adds a display, or updates the one that has its DisplayID. Progress bars
// go to the person who waits, and leave nothing behind.
func (o *outputs) show(message display.Message) {
	shown := &notebook.Output{Type: notebook.Display, Data: map[string]any{}, Metadata: map[string]any{}}
	maps.Copy(shown.Metadata, message.Metadata)
	for mediaType, content := range message.Data {
		if raw, ok := content.([]byte); ok {
			content = base64.StdEncoding.EncodeToString(raw)
		}
		shown.Data[mediaType] = content
	}
	switch earlier := o.session.displays[message.DisplayID]; {
	case strings.HasPrefix(message.DisplayID, progressPrefix):
		o.session.Report(o.cell.number, shown.Part("text/plain"))
	case earlier != nil:
		*earlier = *shown
	default:
		o.add(shown)
		if message.DisplayID != "" {
			o.session.displays[message.DisplayID] = shown
		}
	}
}

func (o *outputs) fail(message string) {
	o.add(&notebook.Output{Type: notebook.Error, ErrorName: "ERROR", Message: message, Traceback: strings.Split(message, "\n")})
}

// explain replaces "exit status 1" by the cause that the cell printed.
func (o *outputs) explain(err error) error {
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return err
	}
	if last := o.last(stderr); last != nil {
		text := string(last.Text)
		if found := stopMessage.FindStringSubmatchIndex(text); found != nil && exit.ExitCode() == 1 {
			last.Text = last.Text[:found[0]] // the message is shown once, as the error
			o.cell.stored.Outputs = slices.DeleteFunc(o.cell.stored.Outputs, func(output *notebook.Output) bool { return output == last && last.Text == "" })
			return errors.New(text[found[2]:found[3]])
		}
		if cause, at := panicMessage.FindString(text), panicPlace.FindString(text); cause != "" {
			return errors.New(strings.TrimPrefix(at+": "+cause, ": "))
		}
	}
	if exit.String() == "signal: killed" {
		return fmt.Errorf("%w; the machine may have run out of memory, so try a smaller grid or fewer --workers", err)
	}
	return err
}
