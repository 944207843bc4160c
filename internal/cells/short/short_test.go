package short

import (
	"context"
	"go/ast"
	"go/parser"
	"go/types"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/work/child"
)

// These tests stop short of compiling, which the tests of package kernel do. They
// share one session's packages, and type-check what it generates.
var shared = sync.OnceValue(func() *Session {
	return testenv.Must(NewSession(testenv.Must(os.MkdirTemp("", "hearth-test-")), func(ctx context.Context, args ...string) (string, error) {
		args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-trimpath=false" }) // as this test was built
		if last := &args[len(args)-1]; *last == "work" {
			*last = hearthModule + "/pkg/..."
		}
		return child.Output(child.Command(ctx, "go", args...))
	}))
})

// gonb adds and drops the imports of a cell's declarations.
var mendedByKernel = regexp.MustCompile(`^undefined: [a-z]+$|imported as \w+ and not used`)

func TestMain(m *testing.M) {
	defer os.RemoveAll(shared().dir)
	m.Run()
}

func prepare(t *testing.T, text string) (*Prepared, error) {
	t.Helper()
	s := shared()
	parts := Split(1, text, s.Has)
	if parts == nil {
		t.Fatalf("not short: %s", text)
	}
	prepared, err := s.Prepare(t.Context(), parts, nil)
	if err != nil {
		return nil, err
	}
	again := snippet{imports: map[string]string{}}
	for _, d := range prepared.cell {
		again.text += "func _() {\n" + d.again.text + "}\n"
		maps.Copy(again.imports, d.again.imports)
	}
	if err := s.packages.load(t.Context(), []string{keptPackage, cellPackage, "cmp", "slices"}); err != nil {
		t.Fatal(err)
	}
	var files []*ast.File
	for _, file := range []string{prepared.Generated, "package main\n" + importLines(again.imports) + again.text, "package main\n" + source.ParseScript(1, prepared.Text).Code.String()} {
		tree, err := parser.ParseFile(s.packages.files, "", file, 0)
		if err != nil {
			t.Fatalf("%v in\n%s", err, file)
		}
		files = append(files, tree)
	}
	config := types.Config{Importer: &s.packages, Error: func(err error) {
		if fault := err.(types.Error); fault.Pos < files[2].FileStart || !mendedByKernel.MatchString(fault.Msg) { //nolint:errorlint // it is never wrapped
			t.Errorf("%v in\n%s", err, prepared.Generated[strings.Index(prepared.Generated, "func hearth_main"):])
		}
	}}
	_, _ = config.Check("main", s.packages.files, files, nil) // the function has seen its faults
	return prepared, nil
}

func TestWhichCellsAreShort(t *testing.T) {
	for text, want := range map[string]bool{
		"x := 1": true, "packages := 3": true, "!ok": true, "!(ok && other)": true, "!slices.Contains(x, 1)": true, "%env A b\nf()": true,
		"func() int { return 1 }()": true, "text := `\n%%\n`": true, "var x = 1\nx": true, "type T int; T(1)": true,
		"": false, "// a comment": false, "!ls -l": false, "!echo `\n!echo (": false, "!echo a \\\nb": false, "%ls": false, "%%bash\nls": false,
		"var x = 1": false, "package main\nfunc (t T) m() {}": false, "func f[T any]() {}": false, "x := 1\n%%": false, "func main() {}\nx := 1": false,
		"//gonb:%%\nf()": false, "%test\nf()": false, "%exec f": false, "const c = `\n% remark\n`": false, "import \"os\" // why": false,
	} {
		if got := Split(1, text, func(name string) bool { return name == "ok" }) != nil; got != want {
			t.Errorf("%q: short is %v", text, got)
		}
	}
}

func TestSoundCellsGiveSoundPrograms(t *testing.T) {
	for text, want := range map[string]string{
		`n := strconv.Atoi("1")`: `n := hearth_must1(`, `n, err := strconv.Atoi("1")`: `n, err := hearth_strconv`,
		`var n = strconv.Atoi("1") + 1; n`: `n = hearth_must1(`, `n := 0; n += strconv.Atoi("1")`: `+= hearth_must1(`,
		`must(strconv.Atoi("1"))`: `Show(must(hearth_strconv`, `os.Remove("a")`: "\nhearth_must0(", `defer os.Remove("a")`: "defer hearth_os",
		`r, size := strings.NewReader("a").ReadRune()`: "hearth_must2(", `new(strings.Builder).WriteString("a")`: "\nhearth_must1(new",
		`func() (int, error) { return strconv.Atoi("1") }()`: "return hearth_strconv", `fmt.Println(1)`: "\nhearth_fmt", `fmt.Sprint(1)`: "Show(",
		`1 + 1; 2; // hidden`: "Check(2)", `frame.New().Numbers("a")[0]`: "Show(hearth_must1(", `for range 2 { frame.New() }`: "{ hearth_cell.Check(",
		"for i, x := range []int{1} { y := 1 }": "_ = y", "for i := 0; false; {}\nif x := 1; true {} else if y := 2; true {}": "_ = y",
		"switch x := 1; y := any(1).(type) { default: }": "_ = x", "select { case x := <-make(chan int): default: }": "_ = x",
		"f := func() { var a, b int; c := 1 }": "_ = c", "outer:\nfor range 2 { continue outer }": "outer:",
		"x := 1\nx := \"a\"\nx := x + x": "x := x + x", "x := 1.5\nx, y := 2, 3": "x = hearth_same0",
		"frame := frame.New()\nframe.Len()": "Show(frame.Len())", "max := 1\nerror, any := 2, 3\nstrconv.Atoi(\"1\")": "hearth_must1",
		"x := Sqrt(2)\nimport . \"math\" // all of it\nimport (\n\tr \"math/rand\"\n)\nr.Int()": ".Sqrt(2)",
		"type T struct{ x int }\nx := 1\nT{x: x}":                                               "T{x: x}", "for k := range map[string]int{} {}": "hearth_inOrder(",
		"const a = 1 // one\nfunc f() int { return a } /* two\nlines */\nf()": "Show(f())", "rand.IntN(2)": "IntN", "é := \"ü\"\né": "Show(é)",
		"ctx := run.WithSeed(ctx, 2)\nrun.Seed(ctx)": "var ctx =", "x := []int{1}\nfmt.Println(x...)": "hearth_each[any](x)...",
		"frame.New().Where(\"a\", frame.New().Texts(\"b\")...)": "hearth_each[any](hearth_must1(", "mat.NewDense(1, 1, nil)": "gonum.org/v1/gonum/mat",
	} {
		prepared, err := prepare(t, text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if !strings.Contains(prepared.Generated, want) {
			t.Errorf("%s: no %q in\n%s", text, want, prepared.Generated[strings.Index(prepared.Generated, "func hearth_main"):])
		}
	}
}

func TestErrorsNameTheLineAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"\nchart.Line(nil, \"a\")":              "cell 1, line 2: chart has no Line; did you mean Lines?",
		"chart.Hist(nil, \"a\")":                "cell 1, line 1: chart has no Hist; did you mean Histogram?",
		"t := frame.New()\nt.head(5)":           "cell 1, line 2: t has no head; did you mean Head?",
		"numeric.Distribution{Valeus: nil}":     "cell 1, line 1: numeric.Distribution has no Valeus; did you mean Values?",
		"df.Head(5)":                            "cell 1, line 1: undefined: df; run the cell above that sets df",
		"chrat.Lines(nil, \"a\")":               "cell 1, line 1: undefined: chrat; did you mean chart?",
		"x = 1":                                 "cell 1, line 1: undefined: x; make a new variable with x :=, or run the cell above that sets x",
		"sqrt(2)":                               "cell 1, line 1: undefined: sqrt; did you mean math.Sqrt?",
		"x := 1\nfunc f() int { return x }":     "cell 1, line 2: x is a variable of short cells, which a declaration cannot see; pass it as an argument",
		"fmt.Println('wage')":                   `cell 1, line 1: illegal rune literal; text goes in double quotes, as in "wage"`,
		"# a remark":                            "cell 1, line 1: illegal character U+0023 '#'; a comment starts with //",
		"for range 2 {\n\tf()\n\n":              "cell 1, line 1: this { is never closed",
		"n := 2\n0.5 * n":                       "cell 1, line 2: 0.5 (untyped float constant) truncated to int; Go does not mix whole numbers",
		"x := 2.0\nx^2":                         "cell 1, line 2: invalid operation: operator ^ not defined on x (variable of type float64); a power is math.Pow(x, y)",
		"run.Seed()":                            "cell 1, line 1: not enough arguments in call to run.Seed; pass ctx first",
		"strconv.Atoi(\"1\") + \"a\"":           `cell 1, line 1: invalid operation: strconv.Atoi("1") + "a" (mismatched`,
		"os.Args = nil":                         "cell 1, line 1: os.Args starts afresh in every cell",
		"again:\nfmt.Println()\ngoto again":     "cell 1, line 3: a short cell cannot goto",
		"template.New(\"a\")":                   "cell 1, line 1: template could be any of the packages html/template, text/template; import the one that you mean",
		"func f() int { return \"a\" }\nf()":    `cell 1, line 1: cannot use "a"`,
		"x := 1\n}\nfunc f() {":                 "cell 1, line",
		"import \"example.invalid/nothing\"\n1": "cell 1, line 1: could not import example.invalid/nothing (check the spelling, or run \"go get",
	} {
		if _, err := prepare(t, text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestWhatAReplayMayDo(t *testing.T) {
	const keeper = "func keep(x float64) func() float64 { return func() float64 { return x } }\n"
	for text, want := range map[string]string{
		keeper + "f := keep(math.Sqrt(2))":                                                                          "",
		keeper + "f := keep(rand.New(rand.NewPCG(1, 2)).Float64())":                                                 "",
		keeper + "f := keep(rand.Float64())":                                                                        "uses rand.Float64",
		keeper + "f := keep(float64(time.Now().Unix()))":                                                            "uses time.Now",
		"f := []func(){func() { os.Remove(\"a\") }}":                                                                "",
		"func g() func() { return func() { os.Exit(1) } }\nf := g()":                                                "",
		"f := func() func() { os.Remove(\"a\"); return nil }()":                                                     "uses os.Remove",
		"f := func() int { go func() {}(); return 1 }()":                                                            "uses goroutines",
		"func first(m map[int]int) int { for k := range m { return k }; return 0 }\nf := first(nil)":                "ranges over a map, in an order that varies",
		"func copied(m, to map[int]int) int { for k, v := range m { to[k] = v }; return 0 }\nf := copied(nil, nil)": "",
		"f := slices.Sorted(maps.Keys(map[int]int{}))":                                                              "",

		"n := 0\nf := func() { n++ }":                                                                                     "",
		"func g() func() { n := 0; return func() { n++ } }\nf := g()":                                                     "stateful",
		"func g(s []int) func() { return func() { t := s; t[0]++ } }\nf := g(nil)":                                        "stateful",
		"func g(s []int) func() { return func() { slices.Reverse(s) } }\nf := g(nil)":                                     "stateful",
		"func g(r *rand.Rand) func() int { return func() int { return r.IntN(2) } }\nf := g(nil)":                         "stateful",
		"func g() func() { var b strings.Builder; return func() { b.WriteByte(1) } }\nf := g()":                           "stateful",
		"type C int\nfunc (c *C) Up() { *c++ }\nfunc g() func() { var c C; return func() { c.Up() } }\nf := g()":          "stateful",
		"f := rand.New(rand.NewPCG(1, 2)).Float64":                                                                        "stateful",
		"f, stop := iter.Pull(slices.Values([]int{1}))":                                                                   "stateful",
		"func g(rows [][]int) func() []int { return func() []int { return rows[0] } }\nf := g(nil)":                       "lends",
		"func g(s []int) func() int { return func() int { t := make([]int, 2); t[0] = s[1]; return t[0] } }\nf := g(nil)": "",
		"func g() (s []int) { add := func() { s = append(s, 1) }; add(); return s }\nf := g()":                            "",
	} {
		prepared, err := prepare(t, text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		last := prepared.cell[len(prepared.cell)-1]
		got := last.Unrepeatable
		if last.Stateful {
			got += "stateful"
		} else if last.Lends {
			got += "lends"
		}
		if got != want {
			t.Errorf("%s: %q, want %q", text, got, want)
		}
	}
}

func TestCompletionAndHelp(t *testing.T) {
	s := shared()
	prepared, err := prepare(t, "wages := frame.New()")
	if err != nil {
		t.Fatal(err)
	}
	s.variables["wages"] = prepared.cell[0].defines[0]
	defer s.Reset()
	for text, want := range map[string]string{
		"wa‸": "wages", "wages.Hea‸": "Head", "%env A b\nchart.Lines(wages.whe‸, 1)": "Where", "cha‸": "chart", "chart.‸": "Lines",
		"n := wages.Column(\"é\")\nfor range 2 {\n\tn.Na‸": "Name", "numeric.Distribution{Va‸": "Values", "local := 1\nif lo‸": "local",
	} {
		before, after, _ := strings.Cut(text, "‸")
		if names, start, ok := s.Complete(t.Context(), before+after, len(before), nil); !ok || !slices.Contains(names, want) || start > len(before) {
			t.Errorf("%q: %v, want %s among them", text, names, want)
		}
	}
	for text, want := range map[string]string{
		"wag‸es.Head(1)": "var wages *frame.Frame", "wages.Head(‸": "func (*frame.Frame).Head(n int)", "chart.Lines(wages, ‸)": "Lines draws",
		"chart‸.Lines": "Package chart", "numeric.Distribution‸{}": "Chances",
	} {
		before, after, _ := strings.Cut(text, "‸")
		if help, _ := s.Help(t.Context(), before+after, len(before), nil); !strings.Contains(help, want) {
			t.Errorf("%q: %q, want %s", text, help, want)
		}
	}
	for _, text := range []string{"%%\nchart.", "func f() { chart."} {
		if _, _, ok := s.Complete(t.Context(), text, len(text), nil); ok {
			t.Errorf("%q is for gonb to complete", text)
		}
	}
}
