package keep

import (
	"crypto/rand"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/memo/codeid"
	"github.com/hearth-econ/hearth/internal/warn"
)

// StatementFile is the file name that line directives give to a statement's lines.
func StatementFile(cell, statement int) string {
	return "/cell-" + strconv.Itoa(cell) + "-statement-" + strconv.Itoa(statement)
}

// StatementPosition matches a position in such a file: its cell, statement and line.
var StatementPosition = regexp.MustCompile(`[^\s:]*cell-(\d+)-statement-(\d+):(\d+)(?::\d+)?`)

// identityOf names the functions of a step, in their present state.
func (c *Cell) identityOf(number int) string {
	step := c.State.Steps[number]
	switch {
	case number == declaredStep:
		return "declared"
	case step == nil:
		return rand.Text()
	}
	parts := []any{step.Identity}
	for _, later := range step.Later {
		parts = append(parts, c.State.Steps[later].Identity)
	}
	return hash(parts...)
}

// capturedBy names a step together with the present values of the variables that
// its functions see. Unless asked, it spares the steps that do not name the memo.
func (c *Cell) capturedBy(number int, asked bool) string {
	step := c.State.Steps[number]
	if step == nil || !asked && !strings.Contains(step.Source, ".Memo") {
		return ""
	}
	var pinned []any
	for _, variable := range step.Pinned {
		if pointer := c.variables[variable]; pointer != nil {
			pinned = append(pinned, pointer)
		} else {
			pinned = append(pinned, c.heap.Pointer(c.State.Slots[variable].Ref))
		}
	}
	return hash(c.identityOf(number), c.lookAt(slices.DeleteFunc(pinned, func(p any) bool { return p == nil })...).Identity(c.identityOf))
}

// describe tells the memo what decides the result of the function at file and
// line, besides its key and the notebook's declarations. On the statement's own
// goroutine it looks at variables as they are now; on another, that would be a race.
func (c *Cell) describe(file string, line int) codeid.ShortCell {
	r := c.running.Load()
	if r == nil {
		return codeid.ShortCell{Running: rand.Text()} // a deferred call
	}
	alone := warn.Goroutine() == c.goroutine && !c.replaying.Load()
	d := codeid.ShortCell{Running: hash(r.Source, r.Code, r.inputs, r.Values)}
	if c.replaying.Load() {
		d.Running = r.Identity
	}
	if alone {
		d.Running = hash(d.Running, c.lookAt(c.addresses(r.Pinned)...).Identity(c.identityOf))
		for _, changed := range c.changedDeclared() {
			d.Changes += c.lookAt(changed.pointer).Digest()
		}
	} else if len(c.declared) > 0 {
		d.Changes = d.Running
	}
	found := StatementPosition.FindStringSubmatch(file + ":0")
	if found == nil {
		return d
	}
	number, _ := strconv.Atoi(found[2]) // the pattern has checked it
	holder := r.captured[number]
	if alone {
		holder = c.capturedBy(number, true)
	}
	if holder != "" && number != r.number {
		step := c.State.Steps[number]
		d.Holder, d.HolderSource, d.HolderLine = holder, step.Source, line-step.Line+1
	}
	return d
}
