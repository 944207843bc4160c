package files_test

import (
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

var awkwardTexts = []string{
	"=1+1", "@SUM(A1)", "+a", "-b", "a,b;c", "say \"hi\"", "two\nlines", "tab\there", "Łódź", "日本", "007", "it's", "<b>&amp;", "_x0041_", `\end{table} 5% #1 $_^~`,
}

// randomTable has a key in each row, since a row with nothing in it is not data.
func randomTable(random *rand.Rand, digits int) *frame.Frame {
	rows := 1 + random.IntN(12)
	columns := []frame.Column{frame.Sequence("key", 1, rows)}
	for j := range 1 + random.IntN(5) {
		name, kind, frequency := fmt.Sprintf("c%d", j), random.IntN(3), frame.Frequency(random.IntN(4))
		numbers, texts := make([]float64, rows), make([]string, rows)
		for i := range rows {
			switch {
			case i > 0 && random.IntN(5) == 0:
				numbers[i] = math.NaN()
			case kind == 0:
				texts[i] = awkwardTexts[random.IntN(len(awkwardTexts))]
			case kind == 1:
				numbers[i] = frequency.Years(time.UnixMilli(random.Int64N(8e12) - 4e12).UTC())
			default:
				numbers[i] = []float64{random.NormFloat64() * math.Pow10(random.IntN(60)-30), float64(random.IntN(9999)) / 1000, math.Inf(-1), 0}[random.IntN(4)]
			}
			if kind == 2 {
				numbers[i], _ = strconv.ParseFloat(strconv.FormatFloat(numbers[i], 'g', digits, 64), 64)
			}
		}
		columns = append(columns, []frame.Column{frame.Texts(name, texts), frame.Dates(name, frequency, numbers), frame.Numbers(name, numbers)}[kind])
	}
	return frame.New(columns...)
}

func TestWrittenTablesReadBackTheSame(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(4, 0)), t.TempDir()
	for i := range 120 {
		table, path := randomTable(random, []int{17, 17, 15}[i%3]), filepath.Join(dir, []string{"t.csv", "t.CSV.gz", "t.xlsx"}[i%3])
		if err := files.Write(path, table); err != nil {
			t.Fatal(err)
		}
		wantTable(t, read(t, path), dump(table))
		if t.Failed() {
			t.Fatalf("table %d, as %s", i, filepath.Base(path))
		}
	}
}

func TestNoCellBecomesAFormula(t *testing.T) {
	table, path := frame.New(frame.Texts("=name", awkwardTexts)).Named("a/b"), filepath.Join(t.TempDir(), "t.xlsx")
	if err := files.Write(path, table, table); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	for i, want := range append([]string{"=name"}, awkwardTexts...) {
		at := fmt.Sprintf("A%d", i+1)
		formula, _ := book.GetCellFormula("a b 2", at)
		if got, err := book.GetCellValue("a b 2", at); got != want || formula != "" {
			t.Errorf("%s is %q with formula %q, error %v; want %q", at, got, formula, err, want)
		}
	}
}

func TestAFailedWriteKeepsTheOldFile(t *testing.T) {
	path, table := saved(t, "t.xlsx", "old"), frame.New(frame.Texts("x", []string{strings.Repeat("x", 40_000)}))
	testenv.WantError(t, files.Write(path, table), "row 1", "write CSV")
	testenv.WantError(t, files.Write(path, frame.New(frame.Sequence("x", 1, 1<<20))), "at most 1048575 rows")
	testenv.WantError(t, files.Write(path, table.Select("y")), "unknown column")
	testenv.WantError(t, files.Write(path+".doc", table), ".tex")
	testenv.WantError(t, files.Write(path+".csv", table, table), "2 tables")
	testenv.WantError(t, files.WriteChart(path, testChart()), ".pdf")
	testenv.WantError(t, files.WriteChart(path+".pdf", testChart().Title("日本")), "write SVG")
	if left, _ := os.ReadDir(filepath.Dir(path)); contents(t, path) != "old" || len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}

func testChart() *chart.Chart {
	table := frame.Build("age", "owns", "rents").Add(25, 0.1, 0.9).Add(45, 0.6, 0.4).Add(65, 0.8, 0.2).Frame()
	return chart.Lines(table, "age", "owns", "rents").Title("Łódź (β = 0.96)")
}

func TestAPNGShowsTheBarsAtTheirHeights(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bars.png")
	bars := chart.Bars(frame.Build("k", "y").Add("a", 1).Add("b", 3).Frame(), "k", "y").Title("Łódź, β")
	if err := files.WriteChart(path, bars); err != nil {
		t.Fatal(err)
	}
	picture := testenv.Must(png.Decode(bytes.NewReader(testenv.Must(os.ReadFile(path)))))
	height := func(x int) (pixels float64) {
		for y := range picture.Bounds().Dy() {
			if red, _, blue, _ := picture.At(x, y).RGBA(); blue > red+0x4000 {
				pixels++
			}
		}
		return pixels
	}
	testenv.Near(t, "ratio of the heights", height(1550)/height(600), 3, 0.05)
	testenv.WantError(t, files.WriteChart(path, bars.Title("東京")), "write SVG")
}

func TestAChartIsAlwaysTheSameBytes(t *testing.T) {
	for extension, opening := range map[string]string{".png": "\x89PNG", ".pdf": "%PDF-", ".svg": "<svg"} {
		var written [2]string
		for i := range written {
			path := filepath.Join(t.TempDir(), "chart"+extension)
			if err := files.WriteChart(path, testChart()); err != nil {
				t.Fatal(err)
			}
			written[i] = contents(t, path)
		}
		if written[0] != written[1] || !strings.HasPrefix(written[0], opening) {
			t.Errorf("two %s files differ, or open with %.8q", extension, written[0])
		}
	}
}

func TestLongWrittenLaTeXCompiles(t *testing.T) {
	testenv.Long(t)
	pdflatex, pdftotext, dir := testenv.Program(t, "pdflatex"), testenv.Program(t, "pdftotext"), t.TempDir()
	var letters []string
	for c := rune(1); c < 0x400; c += 32 {
		var line []rune
		for d := range rune(32) {
			line = append(line, c+d)
		}
		letters = append(letters, string(line))
	}
	tables := []*frame.Frame{
		frame.Build("term", "OLS", "se").Add("[schooling]", -0.107, 0.014).Add("*tiny", 1e-9, 2e-10).Add("N", 428, nil).Frame().
			StandardErrors("OLS", "se").Titled("Wages & 100% of R_t").Noted("Costs in $, {not} #1"),
		frame.New(frame.Texts("letters", append(letters, "–—‘’“”†‡•…‰€→←‚„‹›≤≥≠≈∞∈∂∑′∗−x₁"))),
		frame.New(frame.Sequence("long", 1, 120)).Titled("Several pages"),
		frame.New(frame.Texts("empty", nil)),
	}
	for random := rand.New(rand.NewPCG(5, 0)); len(tables) < 16; {
		tables = append(tables, randomTable(random, 17))
	}
	paper := `\documentclass{article}\usepackage{booktabs,longtable,graphicx}\begin{document}\includegraphics[width=\textwidth]{chart.pdf}`
	for i, table := range tables {
		if err := files.Write(filepath.Join(dir, fmt.Sprintf("t%d.tex", i)), table); err != nil {
			t.Fatal(err)
		}
		paper += fmt.Sprintf("\n\\input{t%d}\\clearpage", i)
	}
	if err := files.WriteChart(filepath.Join(dir, "chart.pdf"), testChart()); err != nil {
		t.Fatal(err)
	}
	compile := exec.Command(pdflatex, "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", saved(t, "paper.tex", paper+`\end{document}`))
	compile.Dir = dir
	if log, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
	printed, err := exec.Command(pdftotext, "-layout", filepath.Join(dir, "paper.pdf"), "-").Output()
	for _, want := range []string{"Łódź (β = 0.96)", "Wages & 100%", "[schooling]", "−0.107", "(0.014", "{not} #1"} {
		if !strings.Contains(string(printed), want) {
			t.Errorf("the paper lacks %q (error %v):\n%.1500s", want, err, printed)
		}
	}
}

func TestTildeIsTheHomeFolder(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("HOME", folder)
	t.Setenv("USERPROFILE", folder)
	table := frame.New(frame.Numbers("x", []float64{1, 2}), frame.Numbers("y", []float64{3, 4}))
	if err := errors.Join(files.Write("~/data/a.csv", table), files.WriteChart("~/a.svg", chart.Lines(table, "x", "y"))); err != nil {
		t.Fatal(err)
	}
	wantTable(t, read(t, "~/data/a.csv"), "x: 1 2; y: 3 4")
	if contents(t, filepath.Join(folder, "data", "a.csv")) == "" || contents(t, filepath.Join(folder, "a.svg")) == "" {
		t.Error("the files are empty")
	}
}
