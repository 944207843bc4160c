package show

import (
	"crypto/rand"
	_ "embed" // for the script
	"encoding/json"
	"fmt"
	"path"
	"reflect"
	"strings"

	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/output/display"
)

//go:embed echarts.js
var drawEChart string

// eChart is any chart of go-echarts' package charts.
type eChart interface {
	Type() string
	GetAssets() opts.Assets
	Validate()
	JSON() map[string]any
}

func showEChart(c eChart) {
	page, err := eChartHTML(c)
	if err != nil {
		Stop(fmt.Errorf("cannot show the %s chart: %w", c.Type(), err))
	}
	send(rich("["+c.Type()+" chart]", "text/html", page))
}

// eChartHTML does not use go-echarts' own page, which needs a network, draws
// nothing if a value is NaN, and lets a label end its script.
func eChartHTML(c eChart) (string, error) {
	c.Validate() // or JSON leaves out the x axis
	for _, asset := range c.GetAssets().JSAssets.Values {
		if name := path.Base(asset); name != opts.EchartsJS && name != opts.CompatibleEchartsJS && !strings.Contains(asset, "themes/") {
			return "", fmt.Errorf("it needs %s, an extension that hearth does not carry; call its Render method to write a page that fetches it", name)
		}
	}
	var size opts.Initialization
	if field := reflect.Indirect(reflect.ValueOf(c)).FieldByName("Initialization"); field.IsValid() {
		size, _ = field.Interface().(opts.Initialization)
	}
	encoded, err := json.Marshal(map[string]any{ // escapes <
		"options": withGaps(reflect.ValueOf(c.JSON())).Interface(), "width": size.Width, "height": size.Height, "theme": size.Theme,
	})
	if err != nil {
		return "", err
	}
	id := "hearth-" + rand.Text()
	return fmt.Sprintf(`<div class="hearth-chart tex2jax_ignore mathjax_ignore" id="%s">Run this cell, or trust the notebook, to see the chart.</div>`+
		"\n<script>(() => {\n%s\n(%s)(%[1]q, %[4]s);})();</script>", id, display.LoadECharts, drawEChart, encoded), nil
}

// withGaps copies options with "-", which ECharts draws as a gap, for each datum
// that is NaN or infinite. JSON has no such numbers.
func withGaps(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	switch kind := v.Kind(); {
	case v.IsZero():
	case kind == reflect.Interface && v.NumMethod() == 0:
		copied.Set(datumWithGaps(v.Elem()))
	case kind == reflect.Pointer:
		copied.Set(withGaps(v.Elem()).Addr())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if copied.Field(i).CanSet() {
				copied.Field(i).Set(withGaps(v.Field(i)))
			}
		}
	case kind == reflect.Slice:
		copied.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		for i := range v.Len() {
			copied.Index(i).Set(withGaps(v.Index(i)))
		}
	case kind == reflect.Map:
		copied.Set(reflect.MakeMap(v.Type()))
		for key, value := range v.Seq2() {
			copied.SetMapIndex(key, withGaps(value))
		}
	}
	return copied
}

// datumWithGaps is for what an interface holds, whose type may change.
func datumWithGaps(v reflect.Value) reflect.Value {
	if v.CanFloat() && !finite.Is(v.Float()) {
		return reflect.ValueOf("-")
	}
	if kind := v.Kind(); kind != reflect.Slice && kind != reflect.Array || v.Len() == 0 || v.Type().Elem().Kind() == reflect.Uint8 {
		return withGaps(v)
	}
	data := make([]any, v.Len())
	for i := range data {
		data[i] = datumWithGaps(v.Index(i)).Interface()
	}
	return reflect.ValueOf(data)
}
