package keep

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"reflect"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/hearth-econ/hearth/internal/cells/heap"
	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/memo/codeid"
	"github.com/hearth-econ/hearth/internal/output/display"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/cell"
	"github.com/hearth-econ/hearth/pkg/show"
)

// Cell is the running short cell. The generated program calls its methods, in
// this order: Declared and Replayable; then Run, whose body calls Variable for
// each kept variable, Load, and Begin and End around each statement.
type Cell struct {
	Plan
	dir       string
	store     *heap.Store
	heap      *heap.Heap
	goroutine string

	variables map[int]any // the address of each
	defined   []int
	declared  []*declaredVariable
	loaded    map[heap.Ref]bool

	code   map[int]func() // of the steps to replay
	traces map[int]*trace // of the steps whose functions this process has

	running   atomic.Pointer[running]
	replaying atomic.Bool
	ending    sync.Mutex // is never unlocked, so that a cell has one result
}

// Start reads the kernel's plan.
func Start() *Cell {
	flag.Parse()
	c := &Cell{
		dir: os.Getenv(FolderVariable), goroutine: warn.Goroutine(),
		variables: map[int]any{}, loaded: map[heap.Ref]bool{}, code: map[int]func(){}, traces: map[int]*trace{},
	}
	c.State = NewState()
	if err := Receive(c.dir, PlanFile, &c.Plan); err != nil {
		show.Stop(fmt.Errorf("cannot read the notebook's variables (%w); restart the kernel", err))
	}
	if c.Refusals == nil {
		c.Refusals = map[int]string{}
	}
	c.store = heap.Open(c.dir)
	c.heap = heap.New(c.store)
	c.heap.Held, c.heap.Missing, c.heap.Cell, c.heap.LastSegment = c.held, c.standIn, c.Plan.Run, c.State.LastSegment
	for name, pointer := range map[string]any{
		"ctx": cell.Context(), "time.Local": time.Local, "time.UTC": time.UTC,
		"os.Stdin": os.Stdin, "os.Stdout": os.Stdout, "os.Stderr": os.Stderr,
	} {
		c.heap.Global(name, pointer)
	}
	for _, err := range []error{context.Canceled, errors.ErrUnsupported, io.EOF, io.ErrUnexpectedEOF, strconv.ErrRange, strconv.ErrSyntax,
		fs.ErrClosed, fs.ErrExist, fs.ErrInvalid, fs.ErrNotExist, fs.ErrPermission} {
		c.heap.Global("the error "+err.Error(), err)
	}
	replay.Observe(observer{c})
	codeid.SetShortCell(c.describe)
	display.OnStop(c.stop)
	return c
}

// Run runs the cell's body, and keeps its variables if it returns.
func (c *Cell) Run(body func()) {
	defer c.recoverPanic()
	body()
	if c.running.Load() != nil { // a statement returned
		c.End()
	}
	c.checkDeclared()
	view := c.heap.Look(heap.Scope{Roots: c.allVariables(), Also: slices.Collect(maps.Keys(c.loaded))})
	c.save(view, unknownStep)
	c.noteSlots(view, slices.Collect(maps.Keys(c.variables)))
	c.State.LastSegment = c.heap.LastSegment
	c.ending.Lock()
	c.finish(Result{State: c.State, Defined: c.defined}, 0)
}

func (c *Cell) finish(result Result, status int) {
	if err := Send(c.dir, ResultFile, result); err != nil {
		fmt.Fprintf(os.Stderr, "error: %v\n", diskError(err))
		status = 1
	}
	os.Exit(status)
}

func diskError(err error) error {
	return fmt.Errorf("cannot keep the notebook's variables (%w); if the disk is full, make room or set TMPDIR to a folder on another, and if not, restart the kernel", err)
}

func (c *Cell) must(err error) {
	if err != nil {
		c.stop(diskError(err))
	}
}

// save names and stores a view, and returns the Refs of what is visible in it.
func (c *Cell) save(view *heap.View, step int) []heap.Ref {
	refs := c.heap.Name(view, step)
	c.must(c.heap.Save(view, c.State.Version))
	return refs
}

func (c *Cell) noteSlots(view *heap.View, variables []int) {
	for _, number := range variables {
		if pointer := c.variables[number]; pointer != nil {
			c.State.Slots[number] = Slot{view.RefOf(pointer), heap.TypeKey(reflect.TypeOf(pointer).Elem())}
		}
	}
}

// addresses leaves out a variable whose statement returned before it was declared.
func (c *Cell) addresses(variables []int) (pointers []any) {
	for _, number := range variables {
		if pointer := c.variables[number]; pointer != nil {
			pointers = append(pointers, pointer)
		}
	}
	return pointers
}

func (c *Cell) allVariables() []any { return c.addresses(slices.Sorted(maps.Keys(c.variables))) }

// Variable gives the address of a variable: one to load, or one that the running statement has declared.
func (c *Cell) Variable(number int, pointer any) {
	c.variables[number] = pointer
	if c.running.Load() != nil {
		c.defined = append(c.defined, number)
	}
}

// Load gives the kept variables their values.
func (c *Cell) Load() {
	numbers := slices.Sorted(maps.Keys(c.variables))
	for _, number := range numbers {
		slot, t := c.State.Slots[number], reflect.TypeOf(c.variables[number]).Elem()
		if slot.Type != heap.TypeKey(t) {
			c.explainLoading(number, &heap.TypeError{Name: t.String()})
		}
		if t.Size() > 0 {
			c.heap.Attach(slot.Ref, c.variables[number])
		}
	}
	own := c.bindDeclared()
	c.replayAll()
	for _, number := range numbers {
		c.explainLoading(number, c.heap.Load(c.State.Version, []heap.Ref{c.State.Slots[number].Ref}, c.loaded))
	}
	// What only the replays saw is as it was then, and must not be saved.
	c.heap.Forget(func(ref heap.Ref, _ int) bool { return !c.loaded[ref] && !own[ref] })
	maps.DeleteFunc(c.variables, func(number int, _ any) bool { return !slices.Contains(numbers, number) })
	for _, d := range c.declared {
		d.digest = c.lookAt(d.pointer).Digest()
	}
}

func (c *Cell) explainLoading(number int, err error) {
	v := c.Variables[number]
	if changed, ok := errors.AsType[*heap.TypeError](err); ok {
		c.stop(fmt.Errorf("%s was set in cell %d, and %w; run that cell again", v.Name, v.Cell, changed))
	}
	if lost, ok := errors.AsType[*heap.LostError](err); ok {
		c.stop(fmt.Errorf("%s ended with its cell, since %w; make it again in this cell, as cell %d did", v.Name, lost, v.Cell))
	}
	c.must(err)
}

func (c *Cell) lookAt(pointers ...any) *heap.View { return c.heap.Look(heap.Scope{Roots: pointers}) }

// Slot is the address of a variable that a replayed step names. The sample is a pointer to a new one.
func (c *Cell) Slot(number int, sample any) unsafe.Pointer {
	slot, t := c.State.Slots[number], reflect.TypeOf(sample).Elem()
	if slot.Type != heap.TypeKey(t) {
		panic(astray{(&heap.TypeError{Name: t.String()}).Error()})
	}
	at := reflect.ValueOf(cmp.Or(c.heap.Pointer(slot.Ref), sample)).UnsafePointer()
	c.variables[number] = reflect.NewAt(t, at).Interface()
	return at
}
