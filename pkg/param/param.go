package param

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Presetter is a struct of parameters with presets. [Set] assigns presets
// first and calls ApplyPreset after each, so that other settings override them.
type Presetter interface {
	ApplyPreset()
}

// Validate reports every parameter that is outside its range or choices.
func Validate(params any) error {
	fields, err := fieldsOf(params)
	for _, f := range fields {
		err = errors.Join(err, f.check())
	}
	return err
}

// Set applies settings of the form "name=value" to the struct that params
// points to. After an error the struct is as it was.
func Set(params any, settings ...string) error {
	target := reflect.ValueOf(params)
	if target.Kind() != reflect.Pointer || target.IsNil() {
		return fmt.Errorf("to set parameters, pass a pointer to them (&p), not %T", params)
	}
	draft := reflect.New(target.Elem().Type())
	draft.Elem().Set(target.Elem())
	for _, presets := range []bool{true, false} {
		for _, setting := range settings {
			if err := apply(draft.Interface(), setting, presets); err != nil {
				return err
			}
		}
	}
	target.Elem().Set(draft.Elem())
	return nil
}

func apply(params any, setting string, presets bool) error {
	name, text, ok := strings.Cut(setting, "=")
	if !ok {
		return fmt.Errorf("the setting %q has no value; write it as NAME=VALUE", setting)
	}
	f, err := find(params, strings.TrimSpace(name))
	if err != nil || f.preset != presets {
		return err
	}
	if err := f.parse(strings.TrimSpace(text)); err != nil {
		return err
	}
	if err := f.check(); err != nil {
		return err
	}
	if p, ok := params.(Presetter); ok && f.preset {
		p.ApplyPreset()
	}
	return nil
}

// SetNumbers gives the named parameters the matching values, as [Set] does.
func SetNumbers(params any, names []string, values []float64) error {
	if len(names) != len(values) {
		return fmt.Errorf("%d values were given for the %d parameters %v", len(values), len(names), names)
	}
	if setPlainNumbers(params, names, values) {
		return nil
	}
	settings := make([]string, len(names))
	for i, name := range names {
		settings[i] = name + "=" + strconv.FormatFloat(values[i], 'g', -1, 64)
	}
	return Set(params, settings...)
}

// setPlainNumbers is the short way for valid float64 values, which an estimator
// sets at every evaluation. It changes nothing unless it succeeds.
func setPlainNumbers(params any, names []string, values []float64) bool {
	target := reflect.ValueOf(params)
	if target.Kind() != reflect.Pointer || target.IsNil() {
		return false
	}
	draft := reflect.New(target.Elem().Type())
	draft.Elem().Set(target.Elem())
	fields, _ := fieldsOf(draft.Interface()) // Set reports a bad struct
	for i, name := range names {
		k := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
		if k < 0 || fields[k].preset || fields[k].value.Type() != reflect.TypeFor[float64]() {
			return false
		}
		fields[k].value.SetFloat(values[i])
		if fields[k].check() != nil {
			return false
		}
	}
	target.Elem().Set(draft.Elem())
	return true
}

// Info describes one parameter.
type Info struct {
	Name, Unit, Meaning string
	Text                string   // the value as Set reads it
	Value               float64  // NaN unless the parameter is a number
	Min, Max            float64  // infinite where there is no bound
	Choices             []string // nil unless the parameter is one of a list
}

// List describes every parameter, in the order of the struct.
func List(params any) ([]Info, error) {
	fields, err := fieldsOf(params)
	infos := make([]Info, len(fields))
	for i, f := range fields {
		infos[i] = f.info()
	}
	return infos, err
}

// Lookup describes the named parameter.
func Lookup(params any, name string) (Info, error) {
	f, err := find(params, name)
	if err != nil {
		return Info{}, err
	}
	return f.info(), nil
}

func (f field) info() Info {
	x, ok := f.number()
	if !ok {
		x = math.NaN()
	}
	return Info{Name: f.name, Unit: f.tag.Get("unit"), Meaning: f.tag.Get("meaning"),
		Text: f.text(), Value: x, Min: f.low, Max: f.high, Choices: f.choices()}
}

func find(params any, name string) (field, error) {
	fields, err := fieldsOf(params)
	if err != nil {
		return field{}, err
	}
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
		if f.name == name {
			return f, nil
		}
	}
	return field{}, suggest.Unknown("parameter", name, names)
}

// Table lists the parameters under the columns name, value, min, max, unit and meaning.
func Table(params any) *frame.Frame {
	infos, err := List(params)
	if err != nil {
		return frame.Failed(err)
	}
	bound := func(x float64) any {
		if math.IsInf(x, 0) {
			return nil
		}
		return x
	}
	table := frame.Build("name", "value", "min", "max", "unit", "meaning")
	for _, p := range infos {
		if p.Choices != nil {
			p.Meaning += " (" + strings.Join(p.Choices, ", ") + ")"
		}
		if len(p.Text) > 12 && !math.IsNaN(p.Value) && p.Value != math.Trunc(p.Value) { // such as 1/1.1025
			p.Text = strconv.FormatFloat(p.Value, 'g', 8, 64)
		}
		table.Add(p.Name, p.Text, bound(p.Min), bound(p.Max), p.Unit, p.Meaning)
	}
	return table.Frame().Titled("Parameters")
}
