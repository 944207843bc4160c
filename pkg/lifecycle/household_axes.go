package lifecycle

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unsafe"

	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Axis says which values a field of a [Household]'s state can take. Make one with
// [Discrete], [Markov], [Types] or [Continuous].
type Axis struct {
	field any // a pointer, until the model is compiled
	err   error

	// Of a discrete axis.
	count     int
	values    valueSet
	flag      bool // the values are false and true, which is quicker to read directly
	chain     *numeric.Chain
	shares    []float64 // of types
	permanent bool

	// Of a continuous one.
	grid          []float64
	interpolation numeric.Interpolation

	// Set when the model is compiled.
	name   string
	offset uintptr
	stride int
}

// valueSet reads and writes a field of any type, by the position of its value in a list.
type valueSet interface {
	index(field unsafe.Pointer) int // −1 for a value that is not listed
	set(field unsafe.Pointer, index int)
}

type valueList[T comparable] []T

func (l valueList[T]) index(field unsafe.Pointer) int      { return slices.Index(l, *(*T)(field)) }
func (l valueList[T]) set(field unsafe.Pointer, index int) { *(*T)(field) = l[index] }

// numberList forgives rounding, as in 0.1 + 0.2.
type numberList []float64

func (l numberList) set(field unsafe.Pointer, index int) { *(*float64)(field) = l[index] }

func (l numberList) index(field unsafe.Pointer) int {
	x := *(*float64)(field)
	if i := slices.Index(l, x); i >= 0 {
		return i
	}
	return slices.IndexFunc(l, func(value float64) bool { return math.Abs(value-x) <= 1e-12*math.Abs(value) })
}

// Discrete is a discrete state, such as the number of children, which options and Next may change.
func Discrete[T comparable](field *T, values ...T) Axis {
	values = slices.Clone(values)
	a := Axis{field: field, count: len(values), values: valueList[T](values)}
	if numbers, are := any(values).([]float64); are {
		a.values = numberList(numbers)
	}
	if flags, are := any(values).([]bool); are {
		a.flag = slices.Equal(flags, []bool{false, true})
	}
	if len(values) == 0 {
		a.err = errors.New("it lists no values")
	}
	for i, value := range values {
		if slices.Index(values, value) != i {
			a.err = fmt.Errorf("it lists %v twice, or that is no value; give each state its own", value)
		}
	}
	return a
}

// Markov is a state that follows a Markov chain, such as productivity. It moves after Next.
func Markov(field *float64, chain numeric.Chain) Axis {
	chain = cloneChain(chain)
	if err := chain.Err(); err != nil {
		return Axis{field: field, err: err}
	}
	if slices.Min(chain.Values) == slices.Max(chain.Values) { // a chain without risk
		chain = numeric.Chain{Values: chain.Values[:1], Chances: [][]float64{{1}}}
	}
	a := Discrete(field, chain.Values...)
	a.chain = &chain
	return a
}

func cloneChain(chain numeric.Chain) numeric.Chain {
	chain.Values, chain.Chances = slices.Clone(chain.Values), slices.Clone(chain.Chances)
	for i := range chain.Chances {
		chain.Chances[i] = slices.Clone(chain.Chances[i])
	}
	return chain
}

// Types is a permanent type, such as patience, with the share of entrants that has each value.
func Types(field *float64, shares numeric.Distribution) Axis {
	if err := shares.Err(); err != nil {
		return Axis{field: field, err: err}
	}
	var values, merged []float64
	for i, value := range shares.Values {
		if k := slices.Index(values, value); k >= 0 {
			merged[k] += shares.Chances[i]
		} else {
			values, merged = append(values, value), append(merged, shares.Chances[i])
		}
	}
	a := Discrete(field, values...)
	a.shares, a.permanent = merged, true
	return a
}

// Continuous is a state that may lie between the points of its grid, such as a mortgage.
// Options may set or pick it within the grid. If Next takes it outside, the household
// follows the policy functions of the nearest end. A model may have three.
func Continuous(field *float64, grid []float64) Axis {
	return Axis{field: field, grid: slices.Clone(grid), err: numeric.CheckGrid(grid)}
}

// Interpolated is a continuous axis that is read by another method than [numeric.Linear].
func (a Axis) Interpolated(method numeric.Interpolation) Axis {
	if a.grid == nil && a.err == nil {
		a.err = errors.New("only a Continuous state is Interpolated")
	}
	a.interpolation = method
	return a
}

// stateField is a field of a state that holds no others.
type stateField struct {
	name, column string // as in Go, and in snake case
	offset       uintptr
	kind         reflect.Kind
}

var stateFields sync.Map // by type

func fieldsOf(state reflect.Type) []stateField {
	if known, found := stateFields.Load(state); found {
		return known.([]stateField)
	}
	fields := appendFields(nil, state, "", 0)
	stateFields.Store(state, fields)
	return fields
}

func appendFields(fields []stateField, t reflect.Type, name string, offset uintptr) []stateField {
	switch t.Kind() {
	case reflect.Struct:
		for i := range t.NumField() {
			f := t.Field(i)
			fields = appendFields(fields, f.Type, strings.TrimPrefix(name+"."+f.Name, "."), offset+f.Offset)
		}
		return fields
	case reflect.Array:
		for i := range t.Len() {
			fields = appendFields(fields, t.Elem(), fmt.Sprintf("%s.%d", name, i), offset+uintptr(i)*t.Elem().Size())
		}
		return fields
	}
	if name == "" {
		name = "State"
	}
	return append(fields, stateField{name, snakeCase(name), offset, t.Kind()})
}

func snakeCase(name string) string {
	var out []rune
	runes := []rune(name)
	for i, r := range runes {
		switch {
		case r == '.':
			r = '_'
		case i > 0 && unicode.IsUpper(r) && unicode.IsLower(runes[i-1]):
			out = append(out, '_')
		}
		out = append(out, unicode.ToLower(r))
	}
	return string(out)
}

func (f *stateField) isText() bool { return f.kind == reflect.String }

var numberTypes = map[reflect.Kind]reflect.Type{}

func init() {
	for _, x := range []any{int8(0), int16(0), int32(0), int64(0), uint(0), uint8(0), uint16(0), uint32(0), uint64(0), float32(0)} {
		numberTypes[reflect.TypeOf(x).Kind()] = reflect.TypeOf(x)
	}
}

// read is the field's value in a state.
func (f *stateField) read(state unsafe.Pointer) (c distribution.Column) {
	at := unsafe.Add(state, f.offset)
	switch f.kind {
	case reflect.Float64:
		c.Number = *(*float64)(at)
	case reflect.Int:
		c.Number = float64(*(*int)(at))
	case reflect.Bool:
		c.Number = float64(count(*(*bool)(at)))
	case reflect.String:
		c.Text = *(*string)(at)
	default:
		c.Number = reflect.NewAt(numberTypes[f.kind], at).Elem().Convert(reflect.TypeFor[float64]()).Float()
	}
	return c
}

// bindAxes asks for the axes of a state, and finds the field that each belongs to.
func bindAxes[S any](states func(*S) []Axis) ([]Axis, error) {
	s := new(S)
	var axes []Axis
	if states != nil {
		axes = slices.Clone(states(s))
	}
	fields := fieldsOf(reflect.TypeFor[S]())
	for _, f := range fields {
		if numberTypes[f.kind] == nil && !slices.Contains([]reflect.Kind{reflect.Float64, reflect.Int, reflect.Bool, reflect.String}, f.kind) {
			return nil, fmt.Errorf("the state's %s is a %v; a state holds numbers, bools and strings", f.name, f.kind)
		}
	}
	covered := make([]bool, len(fields))
	for i := range axes {
		a := &axes[i]
		field := reflect.ValueOf(a.field)
		a.field, a.offset = nil, unsafe.Sizeof(*s)
		if field.IsValid() {
			a.offset = field.Pointer() - uintptr(unsafe.Pointer(s))
		}
		if a.offset >= unsafe.Sizeof(*s) {
			return nil, fmt.Errorf("axis %d of States is not on a field of the state that States is passed; write it as lifecycle.Discrete(&s.Field, …)", i)
		}
		for k, f := range fields {
			if f.offset < a.offset || f.offset >= a.offset+field.Type().Elem().Size() {
				continue
			}
			if covered[k] {
				return nil, fmt.Errorf("States has two axes for %s", f.name)
			}
			covered[k] = true
			if a.name == "" {
				a.name = f.name
			}
		}
		if a.err != nil {
			return nil, fmt.Errorf("the state %s: %w", a.name, a.err)
		}
	}
	if k := slices.Index(covered, false); k >= 0 {
		return nil, fmt.Errorf("States has no axis for %s; give it one with Discrete, Markov, Types or Continuous, or remove the field", fields[k].name)
	}
	return axes, nil
}

// offsetOf is where a field lies in the option's To. It is stateSize or more for any other number.
func (a *MenuOption[S]) offsetOf(field *float64) uintptr {
	return uintptr(unsafe.Pointer(field)) - uintptr(unsafe.Pointer(&a.To))
}

func (a *MenuOption[S]) stateSize() uintptr { return unsafe.Sizeof(a.To) }
