package chart_test

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func profile(ys ...float64) *frame.Frame {
	return frame.New(frame.Sequence("age", 1, len(ys)), frame.Numbers("owns", ys))
}

func Example() {
	c := chart.Lines(profile(0.2, 0.5, 0.7), "age", "owns").Title("Homeownership").X("Age (years)").Y("Share who own")
	fmt.Println(c.Err())
	fmt.Println(chart.Lines(profile(0.2), "age", "own").Err())
	// Output:
	// <nil>
	// unknown column "own"; did you mean "owns"?
}

type liveChart struct {
	Sliders []struct{ Start int }
	Views   []struct {
		Title  string
		Panels []struct {
			Options struct{ Series []struct{ Data []any } }
		}
	}
}

// live decodes what the page's script is given.
func live(t *testing.T, c *chart.Chart) (spec liveChart) {
	t.Helper()
	page, err := c.HTML()
	if err != nil {
		t.Fatal(err)
	}
	if strings.Count(page, "</script") != 1 {
		t.Fatal("text in the chart ends its script")
	}
	if err := json.NewDecoder(strings.NewReader(page[strings.Index(page, `{"views"`):])).Decode(&spec); err != nil {
		t.Fatal(err)
	}
	return spec
}

// pictureText is the text of the static picture, which must be sound XML with finite coordinates.
func pictureText(t *testing.T, c *chart.Chart) string {
	t.Helper()
	picture, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for decoder := xml.NewDecoder(strings.NewReader(picture)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			if attributes := fmt.Sprint(token.Attr); strings.Contains(attributes, "NaN") || strings.Contains(attributes, "Inf") {
				t.Fatalf("the picture holds %s", attributes)
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const text = `</script><b>"R&D"</b>`
	c := chart.Lines(profile(1, 2), "age", "owns").Named(text).Title(text).X(text).Note(text + "\x01")
	if got := live(t, c).Views[0].Title; got != text {
		t.Errorf("the title is %q", got)
	}
	if !strings.Contains(pictureText(t, c), text) {
		t.Error("the picture lost the title")
	}
}

func TestAMissingValueLeavesAGap(t *testing.T) {
	data := live(t, chart.Lines(profile(1, math.NaN(), math.Inf(1), 0), "age", "owns")).Views[0].Panels[0].Options.Series[0].Data
	if got := fmt.Sprint(data); strings.Count(got, "-") != 2 || len(data) != 4 || !strings.Contains(got, "[4 0]") {
		t.Errorf("the line's points are %v", got)
	}
}

func TestEveryKindDrawsAtAnyScale(t *testing.T) {
	random := numeric.Stream(1)
	for range 60 {
		ys, size, level := make([]float64, 1+random.IntN(6)), math.Pow10(random.IntN(60)-30)*float64(random.IntN(3)), float64(random.IntN(2))
		for i := range ys {
			ys[i] = level + size*random.NormFloat64()
		}
		data := profile(ys...).Derive("high", func(r frame.Row) float64 { return r.Number("owns") + size })
		for _, c := range []*chart.Chart{
			chart.Lines(data, "age", "owns").Band(data, "age", "owns", "high").RuleY(0, "zero"),
			chart.Bars(data, "age", "owns", "high").Stacked().Horizontal(),
			chart.Panels(chart.Points(data, "owns", "high"), chart.HeatMap(data, "age", "age", "owns")),
		} {
			pictureText(t, c)
			live(t, c)
		}
	}
}

func TestSlidersHoldEveryCombination(t *testing.T) {
	type params struct {
		A float64 `param:"a" range:"[0,9]"`
		B int     `param:"b" range:"[0,9]"`
	}
	draw := func(p params) (*chart.Chart, error) {
		return chart.Lines(profile(p.A, float64(p.B)), "age", "owns").Title(fmt.Sprint(p.A, p.B)), nil
	}
	spec := live(t, chart.Sliders(params{A: 2, B: 5}, draw, chart.Over("a", 1, 2), chart.Over("b", 3, 4, 5)))
	if len(spec.Views) != 6 || spec.Views[4].Title != "2 4" || fmt.Sprint(spec.Sliders) != "[{1} {2}]" {
		t.Errorf("got %+v", spec)
	}
	for want, slider := range map[string]chart.Slider{"c": chart.Over("c", 1, 2), "two values": chart.Over("a", 1), "10": chart.Over("a", 1, 10), "250": chart.Over("a", make([]float64, 251)...)} {
		if err := chart.Sliders(params{}, draw, slider).Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %q, got %v", want, err)
		}
	}
}

func TestLongNamesUpTheSideAreWrapped(t *testing.T) {
	const long = "households who rent a small flat in the centre of the capital"
	bars := chart.Bars(frame.Build("who", "share").Add(long, 1).Add("others", 2).Frame(), "who", "share").Horizontal()
	picture := testenv.Must(chart.Panels(bars, bars).SVG())
	if strings.Contains(picture, long) || !strings.Contains(picture, ">households who rent") || !strings.Contains(picture, "capital<") {
		t.Errorf("the name is not on several lines:\n%s", picture)
	}
}
