package param

import (
	"encoding"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// field is one tagged field of a struct.
type field struct {
	name      string
	preset    bool
	tag       reflect.StructTag
	value     reflect.Value
	low, high float64
}

// fieldsOf lists the parameters of a struct, or of the struct pointed to.
func fieldsOf(params any) ([]field, error) {
	v := reflect.Indirect(reflect.ValueOf(params))
	if v.Kind() != reflect.Struct {
		return nil, fmt.Errorf("parameters must be a struct with param tags, not %T", params)
	}
	if !v.CanAddr() {
		copied := reflect.New(v.Type()).Elem()
		copied.Set(v)
		v = copied
	}
	return collect(v, "")
}

func collect(v reflect.Value, prefix string) ([]field, error) {
	var fields []field
	for i := range v.NumField() {
		declared := v.Type().Field(i)
		name, option, _ := strings.Cut(declared.Tag.Get("param"), ",")
		switch {
		case !declared.IsExported() && !declared.Anonymous:
		case name != "":
			f := field{name: prefix + name, preset: option == "preset", tag: declared.Tag, value: v.Field(i)}
			if err := f.readRange(); err != nil {
				return nil, err
			}
			fields = append(fields, f)
		case declared.Type.Kind() == reflect.Struct:
			inner, err := collect(v.Field(i), prefix+declared.Tag.Get("prefix"))
			if err != nil {
				return nil, err
			}
			fields = append(fields, inner...)
		}
	}
	return fields, nil
}

func (f *field) readRange() error {
	f.low, f.high = math.Inf(-1), math.Inf(1)
	text := f.tag.Get("range")
	if text == "" {
		return nil
	}
	low, high, _ := strings.Cut(strings.Trim(text, "[]()"), ",")
	var errLow, errHigh error
	f.low, errLow = strconv.ParseFloat(strings.TrimSpace(low), 64)
	f.high, errHigh = strconv.ParseFloat(strings.TrimSpace(high), 64)
	if errLow != nil || errHigh != nil {
		return fmt.Errorf(`parameter %s has the range %q; write it like "(0,1]" or "[0,inf)"`, f.name, text)
	}
	return nil
}

func (f field) number() (float64, bool) {
	switch {
	case f.value.CanFloat():
		return f.value.Float(), true
	case f.value.CanInt() && !f.isText():
		return float64(f.value.Int()), true
	}
	return 0, false
}

func (f field) isText() bool {
	_, ok := f.value.Addr().Interface().(encoding.TextUnmarshaler)
	return ok
}

func (f field) choices() []string {
	if text := f.tag.Get("choices"); text != "" {
		return strings.Split(text, "|")
	}
	return nil
}

func (f field) text() string {
	if m, ok := f.value.Addr().Interface().(encoding.TextMarshaler); ok {
		if text, err := m.MarshalText(); err == nil {
			return string(text)
		}
	}
	if x, ok := f.number(); ok && x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return fmt.Sprint(f.value.Interface())
}

func (f field) parse(text string) error {
	if u, ok := f.value.Addr().Interface().(encoding.TextUnmarshaler); ok {
		if err := u.UnmarshalText([]byte(text)); err != nil {
			return fmt.Errorf("parameter %s: %w", f.name, err)
		}
		return nil
	}
	x, notNumber := strconv.ParseFloat(text, 64)
	switch {
	case f.value.CanFloat():
		if notNumber != nil {
			return fmt.Errorf("parameter %s needs a number such as 0.5, not %q", f.name, text)
		}
		f.value.SetFloat(x)
	case f.value.CanInt():
		if notNumber != nil || x != math.Trunc(x) || math.Abs(x) > 1<<53 || f.value.OverflowInt(int64(x)) {
			return fmt.Errorf("parameter %s needs a whole number, not %q", f.name, text)
		}
		f.value.SetInt(int64(x))
	case f.value.Kind() == reflect.Bool:
		on, err := strconv.ParseBool(text)
		if err != nil {
			return fmt.Errorf("parameter %s needs true or false, not %q", f.name, text)
		}
		f.value.SetBool(on)
	case f.value.Kind() == reflect.String:
		f.value.SetString(text)
	default:
		return fmt.Errorf("parameter %s is a %s, which can be set only from Go", f.name, f.value.Type())
	}
	return nil
}

func (f field) check() error {
	if choices := f.choices(); choices != nil && !slices.Contains(choices, f.text()) {
		return fmt.Errorf("parameter %s is %q; choose from %s", f.name, f.text(), strings.Join(choices, ", "))
	}
	x, ok := f.number()
	if !ok {
		return nil
	}
	if !finite.Is(x) {
		return fmt.Errorf("parameter %s is %v; give it a finite number", f.name, x)
	}
	bounds, broken := f.tag.Get("range"), ""
	switch {
	case strings.HasPrefix(bounds, "(") && x <= f.low:
		broken = fmt.Sprint("above ", f.low)
	case x < f.low:
		broken = fmt.Sprint("at least ", f.low)
	case strings.HasSuffix(bounds, ")") && x >= f.high:
		broken = fmt.Sprint("below ", f.high)
	case x > f.high:
		broken = fmt.Sprint("at most ", f.high)
	default:
		return nil
	}
	return fmt.Errorf("parameter %s (%s) is %s, but must be %s", f.name, f.tag.Get("meaning"), f.text(), broken)
}
