package show

import (
	"image"
	"reflect"

	"github.com/hearth-econ/hearth/internal/output/display"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
)

// Any shows each value in the way that suits it, as a short cell does with its
// last expression:
//
//   - a frame, a chart, an image.Image or a go-echarts chart as itself;
//   - a fit as its estimates and summary;
//   - another result through its method Show, Table, Tables or Frame, the first that it has;
//   - a struct, or a slice of structs, as a table;
//   - anything else as text, cut short if it is long.
//
// An error stops the cell and nil shows nothing, so Any can be given a call that
// returns a result and an error.
func Any(values ...any) {
	for _, value := range values {
		if err, failed := value.(error); failed {
			Stop(err)
		}
	}
	for _, value := range values {
		if value != nil && !showRich(value) {
			showPlain(reflect.ValueOf(value))
		}
	}
}

// fit is the result of an estimator.
type fit interface {
	Table() *frame.Frame
	Summary() *frame.Frame
}

func showRich(value any) bool {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Pointer && v.IsNil() {
		return false
	}
	switch v := value.(type) {
	case *frame.Frame:
		Table(v)
	case []*frame.Frame:
		Table(v...)
	case frame.Column:
		Table(frame.New(v))
	case *chart.Chart:
		Chart(v)
	case []*chart.Chart:
		Chart(v...)
	case eChart:
		showEChart(v)
	case image.Image:
		showImage(v)
	case interface{ Show() }:
		v.Show()
	case fit:
		Table(v.Table(), v.Summary())
	case interface{ Table() *frame.Frame }:
		Table(v.Table())
	case interface{ Tables() []*frame.Frame }:
		Table(v.Tables()...)
	case interface{ Frame() *frame.Frame }:
		Table(v.Frame())
	case interface{ Frame() (*frame.Frame, error) }:
		Any(v.Frame())
	default:
		return false
	}
	return true
}

func showPlain(v reflect.Value) {
	if table := tableOf(v); table != nil {
		Table(table)
		return
	}
	send(display.Message{Data: display.Parts{"text/plain": textOf(v)}})
}

// tableOf is nil for a value that is better shown as text.
func tableOf(v reflect.Value) *frame.Frame {
	if hasOwnText(v) {
		return nil
	}
	v = reflect.Indirect(v)
	switch v.Kind() {
	case reflect.Struct:
		if list, err := param.List(v.Interface()); err == nil && len(list) > 0 {
			return param.Table(v.Interface())
		}
		return tableOfFields(v)
	case reflect.Slice, reflect.Array:
		if v.Len() > 0 && v.Type().Elem().Kind() == reflect.Struct && !hasOwnText(v.Index(0)) {
			return tableOfRows(v)
		}
	}
	return nil
}

// shownFields are a struct's exported fields, or all of a notebook's own.
func shownFields(t reflect.Type) (fields []reflect.StructField) {
	for field := range t.Fields() {
		if field.Name != "_" && (field.IsExported() || field.PkgPath == "main") {
			fields = append(fields, field)
		}
	}
	return fields
}

func tableOfFields(v reflect.Value) *frame.Frame {
	var names, values []string
	for _, field := range shownFields(v.Type()) {
		if part := v.FieldByIndex(field.Index); part.Kind() != reflect.Func || !part.IsNil() {
			names, values = append(names, field.Name), append(values, brief(part, 1))
		}
	}
	if names == nil {
		return nil
	}
	title := ""
	if v.Type().Name() != "" {
		title = typeName(v.Type())
	}
	return frame.New(frame.Texts("field", names), frame.Texts("value", values)).Titled(title)
}

func tableOfRows(v reflect.Value) *frame.Frame {
	var columns []frame.Column
	for _, field := range shownFields(v.Type().Elem()) {
		var (
			numbers []float64
			wholes  []int
			texts   []string
		)
		for _, row := range v.Seq2() {
			switch part := row.FieldByIndex(field.Index); {
			case part.CanFloat() && !hasOwnText(part):
				numbers = append(numbers, part.Float())
			case part.CanInt() && !hasOwnText(part):
				wholes = append(wholes, int(part.Int()))
			case part.Kind() == reflect.String:
				texts = append(texts, part.String())
			default:
				texts = append(texts, brief(part, 1))
			}
		}
		switch {
		case numbers != nil:
			columns = append(columns, frame.Numbers(field.Name, numbers))
		case wholes != nil:
			columns = append(columns, frame.Ints(field.Name, wholes))
		default:
			columns = append(columns, frame.Texts(field.Name, texts))
		}
	}
	if columns == nil {
		return nil
	}
	return frame.New(columns...)
}
