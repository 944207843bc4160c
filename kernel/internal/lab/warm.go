package lab

import (
	"bytes"
	"context"
	"strings"

	"github.com/hearth-econ/hearth/pkg/show"
)

// warm downloads and compiles what cells import, so that the first cell is as
// quick as the rest and the kernel can work offline.
func (l *Lab) warm(ctx context.Context) error {
	inHearth := func(doing string, args ...string) step {
		return step{doing: doing, dir: l.modules.Hearth, environment: goSettings, words: append([]string{l.goPath}, args...)}
	}
	if err := inHearth("downloading hearth's libraries", "mod", "download").run(ctx); err != nil {
		return err
	}
	build := inHearth("compiling hearth's packages", "build", "-v", "./pkg/...")
	compiled := &lineCounter{bar: show.Progress(build.doing, 0)}
	defer compiled.bar.Done()
	cmd := build.command(ctx)
	cmd.Stderr = compiled                                 // go names each package there
	if err := cmd.Run(); err != nil && ctx.Err() == nil { // the lab may be where its user means to mend that
		l.say("warning: not all of hearth compiles (%v), so some cells will fail:\n%s", err, lastLines(compiled.text.String()))
	}
	return ctx.Err()
}

type lineCounter struct {
	bar  *show.Bar
	text strings.Builder
}

func (c *lineCounter) Write(data []byte) (int, error) {
	c.bar.Add(bytes.Count(data, []byte("\n")))
	return c.text.Write(data)
}
