package frame_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/frame"
)

func regression() *frame.Frame {
	return frame.Build("term", "OLS", "se").Add("years_in school", -0.107, 0.014).Add("N", 428, nil).Frame().
		StandardErrors("OLS", "se").Titled("Wages & work").Noted("5% level")
}

func TestFormatsForReading(t *testing.T) {
	for format, want := range map[string]string{
		"markdown": `**Wages &amp; work**

| term | OLS |
| :--- | ---: |
| years\_in school | -0.107 |
|  | (0.014) |
| N | 428 |

5% level
`,
		"latex": `% Needs \usepackage{booktabs}
\begin{table}[htbp]
\centering\caption{Wages \& work}
\begin{tabular}{lr@{}l}
\toprule
term & \multicolumn{2}{c}{OLS} \\
\midrule
years\_in school & $-$0 & .107 \\
 & (0 & .014) \\
N & 428 &  \\
\bottomrule
\end{tabular}
\par\smallskip{\footnotesize 5\% level\par}
\end{table}
`,
	} {
		if got := written(t, regression(), format); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestJSONHoldsEveryDigit(t *testing.T) {
	var got []map[string]any
	table := frame.Build("k", "x").Add(`"<é>"`, 1.0/3).Add(nil, nil).Add("7", math.Inf(1)).Add("tiny", 1e-300).Frame().Decimals(1)
	if err := json.Unmarshal([]byte(written(t, table, "json")), &got); err != nil {
		t.Fatal(err)
	}
	want := []map[string]any{{"k": `"<é>"`, "x": 1.0 / 3}, {"k": nil, "x": nil}, {"k": "7", "x": "+Inf"}, {"k": "tiny", "x": 1e-300}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestCSVQuotesAsTheStandardLibraryDoes(t *testing.T) {
	pieces := []string{"", "a", "ő", " ", "\u00a0", ",", `"`, "\n", "b\r", `\.`, ";"}
	for _, first := range pieces {
		for _, second := range pieces {
			var got, want strings.Builder
			table := frame.Build("a, b", "x").Add("c", 1).Add(first+second, -0.25).Frame()
			err := errors.Join(table.Write(&got, "csv"), csv.NewWriter(&want).WriteAll([][]string{{"a, b", "x"}, {"c", "1"}, {first + second, "-0.25"}}))
			if err != nil || got.String() != want.String() {
				t.Fatalf("got %q and %v, want %q", got.String(), err, want.String())
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	for _, c := range []struct{ format, text, active string }{
		{"html", "<script>", "<script"},
		{"html", `" onclick="x`, `" onclick`},
		{"markdown", "<b>", "<b>"},
		{"markdown", "[a](b)", "[a]"},
		{"markdown", "a|b", "a|b"},
		{"latex", `\input{secret}`, `\input`},
		{"latex", "a\n\nb", "\n\n"},
		{"text", "\x1b[2J", "\x1b"},
	} {
		table := frame.New(frame.Texts(c.text, []string{c.text})).Titled(c.text).Noted(c.text).Labelled(c.text, c.text)
		if got := written(t, table, c.format); strings.Contains(got, c.active) {
			t.Errorf("%s lets %q through:\n%s", c.format, c.active, got)
		}
	}
	wantRows(t, frame.Build("=a", "x").Add("=1+1", -1).Add("@b", -2).Add("-3", -3).Frame(), "'=a,x '=1+1,-1 '@b,-2 -3,-3")
}

func TestRoundingForReaders(t *testing.T) {
	column := func(x ...float64) *frame.Frame { return frame.New(frame.Numbers("x", x)) }
	for want, table := range map[string]*frame.Frame{
		"1 20":            column(1, 20),
		"0.50 1.25":       column(0.5, 1.25),
		"0.3333":          column(1.0 / 3),
		"12345.7":         column(12345.678),
		"1 2.50e-07":      column(1, 2.5e-7),
		"1.00e+20 -Inf":   column(1e20, math.Inf(-1)),
		"0.00 -0.01 3.00": column(-0.001, -0.009, 3).Decimals(2, "x"),
	} {
		if got := strings.Join(strings.Fields(table.String())[1:], " "); got != want {
			t.Errorf("got %s; want %s", got, want)
		}
	}
}

func TestCountsAmongOtherQuantitiesShowNoDecimals(t *testing.T) {
	table := frame.Build("value", "meaning").Add(2545, "couples").Add(0.25, "share").Frame()
	for want, table := range map[string]*frame.Frame{"2545  couples": table, "2545.00  couples": table.Rename("meaning", "group")} {
		if text := table.String(); !strings.Contains(text, want) || !strings.Contains(text, "0.25") {
			t.Errorf("want %q in\n%s", want, text)
		}
	}
}

func TestEveryFormatWritesAnEmptyTableAndReportsAFailure(t *testing.T) {
	reader, closed := io.Pipe()
	_ = reader.Close()
	for _, format := range frame.Formats() {
		written(t, frame.New(), format)
		written(t, regression().Head(0), format)
		if regression().Write(closed, format) == nil {
			t.Errorf("%s hid a failed write", format)
		}
	}
	if err := regression().Write(io.Discard, "cvs"); err == nil || !strings.Contains(err.Error(), `"csv"`) {
		t.Errorf("got the error %v", err)
	}
}
