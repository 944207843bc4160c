package heap

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// disk is a store, as one process after another sees it.
type disk struct {
	*testing.T
	dir     string
	version Version
	last    int32
}

func newDisk(t *testing.T) *disk { return &disk{t, t.TempDir(), Version{}, 0} }

func (d *disk) process() *Heap {
	h := New(Open(d.dir))
	h.LastSegment = d.last
	h.Global("EOF", io.EOF)
	h.Global("local", time.Local)
	return h
}

func (d *disk) save(h *Heap, variables ...any) (refs []Ref) {
	view := h.Look(Scope{Roots: variables})
	h.Name(view, 1)
	if err := h.Save(view, d.version); err != nil {
		d.Fatal(err)
	}
	d.last = h.LastSegment
	for _, variable := range variables {
		refs = append(refs, view.RefOf(variable))
	}
	return refs
}

func load[T any](d *disk, h *Heap, ref Ref) (*T, error) {
	variable := new(T)
	h.Attach(ref, variable)
	return variable, h.Load(d.version, []Ref{ref}, map[Ref]bool{})
}

type pair[T any] struct {
	flag  bool // padding follows
	value T
}

type everything struct {
	numbers     []float64
	none, empty []int
	rows        [][2]string
	boxes       []any
	byKey       map[pair[int]][]byte
	err         error
	when        time.Time
	kind        reflect.Type
	self        *everything
	text        strings.Builder
	latest      atomic.Pointer[int]
	random      *rand.Rand
}

func sample() *everything {
	e := &everything{
		numbers: append(make([]float64, 20_000), math.Inf(-1), 0.1), none: nil, empty: []int{}, rows: [][2]string{{"é", ""}},
		boxes: []any{nil, 1, "a", pair[any]{true, []any{2.5}}, &pair[int8]{false, -1}, struct{ X int }{3}, []struct{ Y any }{{4}}},
		byKey: map[pair[int]][]byte{{true, 1}: {1}, {false, 2}: nil},
		err:   fmt.Errorf("reading: %w", io.EOF), when: time.Date(2020, 2, 29, 0, 0, 0, 0, time.Local), kind: reflect.TypeFor[pair[int]](),
		random: rand.New(rand.NewPCG(1, 2)),
	}
	e.self = e
	e.text.WriteString("so far")
	e.latest.Store(new(7))
	return e
}

func TestValuesComeBackEqual(t *testing.T) {
	d, original := newDisk(t), sample()
	ref := d.save(d.process(), &original)[0]
	got := *testenv.Must(load[*everything](d, d.process(), ref))
	if got == original || got.self != got || !errors.Is(got.err, io.EOF) || *got.latest.Load() != 7 || got.when != original.when { //nolint:staticcheck // the very same, with its location
		t.Errorf("identities were lost: %+v", got)
	}
	got.latest.Store(original.latest.Load())
	if !reflect.DeepEqual(got, original) || got.random.Uint64() != original.random.Uint64() {
		t.Errorf("got %+v, want %+v", got.boxes, original.boxes)
	}
	got.text.WriteString("!") // it panics if it was moved
	a, b := sample(), sample()
	if d.process().Look(Scope{Roots: []any{&a}}).Digest() != d.process().Look(Scope{Roots: []any{&b}}).Digest() {
		t.Error("equal values have different digests")
	}
	b.byKey[pair[int]{true, 1}][0]++
	if d.process().Look(Scope{Roots: []any{&a}}).Digest() == d.process().Look(Scope{Roots: []any{&b}}).Digest() {
		t.Error("a change left the digest as it was")
	}
}

// Each process loads two of the slices, changes them, and stores them. The same
// steps are taken on slices that stay in memory.
func TestSharedMemoryStaysShared(t *testing.T) {
	for seed := range uint64(20) {
		d, random := newDisk(t), rand.New(rand.NewPCG(seed, 0))
		begin := func() [][]int {
			whole := &pair[[12]int]{}
			return [][]int{whole.value[2:6], whole.value[4:5:9], make([]int, 3, 8), {1, 2}}
		}
		want, first := begin(), begin()
		a, b, c, e := first[0], first[1], first[2], first[3]
		refs := d.save(d.process(), &a, &b, &c, &e)
		for step := range 12 {
			h, i, j, choice := d.process(), random.IntN(2), 2+random.IntN(2), random.IntN(4)
			if random.IntN(2) == 0 {
				i, j = j, i
			}
			change := func(x, y *[]int) {
				(*y)[0] = step
				switch choice {
				case 0:
					*x = (*y)[len(*y)-1:]
				case 1:
					*x = append(*y, step)
				case 2:
					*x = (*x)[:cap(*x)]
				}
			}
			x, y := testenv.Must(load[[]int](d, h, refs[i])), testenv.Must(load[[]int](d, h, refs[j]))
			if !reflect.DeepEqual([][]int{*x, *y}, [][]int{want[i], want[j]}) {
				t.Fatalf("seed %d, step %d: got %v and %v, want %v and %v", seed, step, *x, *y, want[i], want[j])
			}
			change(x, y)
			change(&want[i], &want[j])
			view := h.Look(Scope{Roots: []any{x, y}, Also: slices.Collect(maps.Keys(h.live))})
			h.Name(view, 0)
			if err := h.Save(view, d.version); err != nil {
				t.Fatal(err)
			}
			d.last = h.LastSegment
		}
	}
}

func TestFunctionsAreBoundOrMissing(t *testing.T) {
	type model struct{ income, tax func() float64 }
	build := func(wage float64) model {
		return model{func() float64 { return wage }, func() float64 { return wage / 4 }}
	}
	d, m := newDisk(t), build(2)
	h := d.process()
	refs := h.Name(h.Look(Scope{Roots: []any{&m}}), 1)
	m.income, m.tax = m.tax, m.income
	d.save(h, &m)

	later, again := d.process(), build(2)
	later.Bind(later.Look(Scope{Roots: []any{&again}}), refs, 1)
	if err := later.Load(d.version, refs[:1], map[Ref]bool{}); err != nil || again.income() != 0.5 || again.tax() != 2 {
		t.Errorf("the functions did not change places (%v)", err)
	}
	unbound := d.process()
	unbound.Missing = func(step int, _ reflect.Type) reflect.Value {
		return reflect.ValueOf(func() float64 { return float64(-step) })
	}
	if got := testenv.Must(load[model](d, unbound, refs[0])).tax(); got != -1 {
		t.Errorf("a missing function gave %v", got)
	}
}

func TestWhatCannotComeBackIsRefused(t *testing.T) {
	d, pipe, number := newDisk(t), pair[chan int]{value: make(chan int)}, pair[int]{}
	refs := d.save(d.process(), &pipe, &number)
	_, err := load[pair[chan int]](d, d.process(), refs[0])
	testenv.WantError(t, err, "it holds a channel")
	_, err = load[pair[float64]](d, d.process(), refs[1])
	testenv.WantError(t, err, "heap.pair[int] has changed")
}

func BenchmarkStoreAndLoad100MB(b *testing.B) {
	numbers := make([]float64, 100<<17)
	for b.Loop() {
		numbers[0]++
		dir, version := b.TempDir(), Version{}
		h := New(Open(dir))
		view := h.Look(Scope{Roots: []any{&numbers}})
		ref := h.Name(view, 0)[0]
		if err := errors.Join(h.Save(view, version), New(Open(dir)).Load(version, []Ref{ref}, map[Ref]bool{})); err != nil {
			b.Fatal(err)
		}
	}
}
