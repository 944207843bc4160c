package show

import (
	"image"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

func ExampleAny() {
	type Cohort struct {
		Year   int
		Owners float64
	}
	Any(1e6/8, []int{1, 2}, map[string][]float64{"rent": {0.5}, "own": nil}, nil)
	Any([]Cohort{{1960, 0.75}, {1990, 0.5}}, image.NewGray(image.Rect(0, 0, 4, 3)))
	// Output:
	// 125000
	// [1, 2]
	// {"own": [],
	//  "rent": [0.5]}
	// Year  Owners
	// 1960    0.75
	// 1990    0.50
	//
	// [image: 4 by 3 pixels]
}

func TestLongAndEndlessValuesAreCutShort(t *testing.T) {
	type ring struct{ Next *ring }
	circle := &ring{}
	circle.Next = circle
	for want, value := range map[string]any{"0, …, 0": make([]int, 1e6), "(1000000 in all)": make([]int, 1e6), "{Next: ": circle, "nil": (*ring)(nil), "1e-07": 1e-7} {
		if got := textOf(reflect.ValueOf(value)); !strings.Contains(got, want) || len(got) > 500 {
			t.Errorf("%T is shown as %.600s; want %s in it", value, got, want)
		}
	}
}

func TestEChartsNeedNoNetworkAndKeepTextAsText(t *testing.T) {
	data := []opts.LineData{{Value: 1.5}, {Value: math.NaN()}, {Value: []float64{2, math.Inf(1)}}}
	line := charts.NewLine()
	line.SetXAxis([]string{"first", "</script>"}).AddSeries("rent", data)
	page := testenv.Must(eChartHTML(line))
	for _, want := range []string{`"first"`, `{"value":1.5},{"value":"-"},{"value":[2,"-"]}`} {
		if !strings.Contains(page, want) {
			t.Errorf("no %s in %s", want, page)
		}
	}
	if strings.Count(page, "</script>") != 1 || strings.Contains(page, "http") || !math.IsNaN(data[1].Value.(float64)) {
		t.Errorf("the page has an address or a second script, or the chart was changed: %s", page)
	}
	_, err := eChartHTML(charts.NewWordCloud())
	testenv.WantError(t, err, "echarts-wordcloud.min.js", "Render")
}
