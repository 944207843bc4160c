package workspace

import (
	"context"
	"errors"
	goversion "go/version"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
)

const (
	linkRemark  = " // hearth keeps this line current"
	unpublished = "v0.0.0"
)

var (
	goLine      = regexp.MustCompile(`(?m)^go (\S+)`)
	useLine     = regexp.MustCompile(`(?m)^[ \t]*(?:use )?(.*)` + linkRemark)
	replaceLine = regexp.MustCompile(`(?m)=> (.*)` + linkRemark)
	anyReplace  = regexp.MustCompile(regexp.QuoteMeta(hearthModule) + `( v\S+)? +=>`)
	requireLine = regexp.MustCompile(`(?m)^[ \t]*(?:require )?([\w.~/-]+) v\S+[ \t]*(?://.*|\r)?$`)
)

// goVersion is the oldest Go that a module may name if it requires hearth.
func goVersion() string {
	module, _ := fs.ReadFile(hearth.Source(), "go.mod") // it is embedded
	return string(goLine.FindSubmatch(module)[1])
}

// Replacement is the argument of "go work edit -replace" that overrules a workspace's go.mod.
func (m Modules) Replacement() string { return hearthModule + "@" + unpublished + "=" + m.Hearth }

// link points a workspace at the source in use: go.work for editors and "go test",
// and go.mod for "go get" and "go mod tidy", which ignore go.work. A module that
// has none of hearth's marked lines is its owner's own, and is left alone.
func (m Modules) link() error {
	if m.Own == "" {
		return nil
	}
	workPath, modulePath := filepath.Join(m.Own, "go.work"), filepath.Join(m.Own, "go.mod")
	work, _ := os.ReadFile(workPath) // git ignores it, so a clone has none
	module, err := os.ReadFile(modulePath)
	if err != nil || !useLine.Match(work) && !replaceLine.Match(module) {
		return err
	}
	linked := m.pointed(withHearth(string(module)), replaceLine)
	return errors.Join(
		rewrite(workPath, string(work), m.pointed(string(work), useLine)),
		rewrite(modulePath, string(module), linked),
		listImports(m.Own, required(linked)))
}

// withHearth adds to a go.mod what it lacks of the lines that link it to hearth.
func withHearth(module string) string {
	if old := goLine.FindStringSubmatch(module); old != nil && goversion.Compare("go"+old[1], "go"+goVersion()) < 0 {
		module = strings.Replace(module, old[0], "go "+goVersion(), 1)
	}
	if !required(module)[hearthModule] {
		module += "\nrequire " + hearthModule + " " + unpublished + "\n"
	}
	if !anyReplace.MatchString(module) {
		module += "\nreplace " + hearthModule + " => ." + linkRemark + "\n"
	}
	return module
}

func required(module string) map[string]bool {
	paths := map[string]bool{}
	for _, line := range requireLine.FindAllStringSubmatch(module, -1) {
		paths[line[1]] = true
	}
	return paths
}

// pointed puts the source's folder in the marked line. Go's own commands drop
// quotes that are not needed, so either spelling counts as current.
func (m Modules) pointed(text string, line *regexp.Regexp) string {
	at := line.FindStringSubmatchIndex(text)
	if at == nil || text[at[2]:at[3]] == m.Hearth {
		return text
	}
	return text[:at[2]] + strconv.Quote(m.Hearth) + text[at[3]:]
}

func rewrite(path, old, current string) error {
	if current == old {
		return nil
	}
	return atomicfile.Write(path, []byte(current))
}

// Follow keeps the workspace linked while its notebooks are edited, until stop is called.
func (m Modules) Follow(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var follower sync.WaitGroup
	follower.Go(func() {
		for ctx.Err() == nil {
			started := time.Now()
			_ = m.link() // a read-only workspace still runs
			select {
			case <-ctx.Done():
			case <-time.After(max(time.Second, 100*time.Since(started))): // a large folder is read seldom
			}
		}
	})
	return func() {
		cancel()
		follower.Wait()
	}
}
