package kernel

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// A random notebook is made of these statements. $k reads a variable of the kind k,
// @k declares one, # is a digit, and «a call» has an error that only a short cell checks.
//
// Kinds: i int, p *int, s []int, m map, n *node, a any, f func() int, v anything;
// d frame, r fit, x float64, l model, o solution.
var (
	plainStatements = []string{
		"@i := #", "@i := $i*3%11 + #", "$i += #", "@v := $i", `@v := fmt.Sprint("n", $i)`, "@v := $s",
		"@p := &$i", "@p := new(int)", "@p := &$s[1]", "@p := &$n.value", "@p := &$n.pair[1]", "*$p += #", "$p = $p",
		"@s := []int{#, #, #, #}", "@s := $s[len($S)/2-1:]", "@s := append($s[:2], #)", "@s := $n.pair[:]", "$s[1] = $i + #", "copy($s, $s[1:]);",
		"@m := map[int]*int{#: $p}", "$m[#] = $p", "delete($m, #)", "@m := $m",
		"@n := &node{value: #}", "$n.next = $n", "$n.value++", "$n.pair[0] = *$p",
		"@a := any($n)", "@a := any(*$n)", "@a := any($s)",
	}
	closureStatements = []string{
		"@f := func() int { return $i + *$p }", "@f := func() int { $i++; return $s[0] }", "@f := func() int { $s[1]++; return len($m) }",
		"@f := counter(#)", "@f := reader($s)", "@f := twice($f)", "@f := $n.bump", "@f := (&node{value: $i}).bump", "@f := drawer(#)", "@f := pointing($p)",
		"@i := $f()", "$i = $f() + #", "$n.call = $f", "@a := any($f)", "@s := lender($i)()",
		"@f, @s := func() (func() int, []int) { own := []int{#, #}; return func() int { return own[1] }, own }()",
	}
	unsureStatements = []string{"@f := erratic(#)", "@f := twice(erratic($i))", "@i := declared[1] + #", "@s := declared"}
	modelStatements  = []string{
		"@x := 0.9#", "$x -= 0.01", "@d := data(#)", `$d = $D.Derive("y", func(r frame.Row) float64 { return r.Number("y") + $x })`, `@d := $d.Head(25+#)`,
		`@r := «estimate.OLS($d, "y ~ z", estimate.Robust())»`, `@x := 0.9 + math.Mod(math.Abs(«$r.Predict($d)»[#]), 0.05)`,
		"@l := saver($x)", "@l := $l", "$l.Discount = $x", "$l.Savings[39] += 1",
		"$l.Income = func(s lifecycle.State, e lifecycle.Draw) float64 { return $x * e.Shock[0] }",
		"@o := «lifecycle.Solve(ctx, $l)»", "@o := «lifecycle.Solve(ctx, saver($x))»",
	}
)

const randomDeclarations = `
type node struct { value int; pair [2]int; next *node; call func() int }
func (n *node) bump() int { n.value++; return n.value }
func counter(n int) func() int { return func() int { n++; return n } }
func reader(s []int) func() int { return func() int { return s[1] } }
func pointing(p *int) func() int { return func() int { *p = *p%7 + 1; return *p } }
func twice(f func() int) func() int { first := f(); return func() int { return (first + f()) % 1000 } }
func drawer(seed uint64) func() int { r := rand.New(rand.NewPCG(seed, 1)); return func() int { return r.IntN(100) } }
func lender(n int) func() []int { own := []int{n, n, n}; return func() []int { return own } }
func erratic(n int) func() int { n += len(os.Args) - 1; return func() int { return n } }
var declared = []int{5, 6, 7}
func data(seed int) *frame.Frame {
	return frame.New(frame.Sequence("z", 1, 60)).Derive("y", func(r frame.Row) float64 { return math.Sin(r.Number("z") * float64(seed+1)) })
}
func saver(beta float64) lifecycle.Model {
	wages := map[bool]float64{true: 1, false: beta / 2}
	return lifecycle.Model{
		Ages: lifecycle.Ages{First: 60, Last: 70}, Discount: beta, RiskAversion: 2, Return: 1.03,
		Savings: numeric.PowerGrid(0, 30, 40, 2), Shocks: []numeric.Distribution{numeric.LogNormal(0.1, 3)},
		Income: func(s lifecycle.State, e lifecycle.Draw) float64 { return wages[s.Age < 65] * e.Shock[0] },
	}
}
func describe(value any) string {
	switch v := value.(type) {
	case *int:
		return fmt.Sprint(*v)
	case map[int]*int:
		return fmt.Sprint(len(v), describe(cmp.Or(v[1], v[2], v[3], new(int))))
	case node:
		return describe(&v)
	case *node:
		text := fmt.Sprint(v.value, v.pair, v.next == v, cmp.Or(v.next, v).value)
		if v.call != nil {
			text += describe(v.call)
		}
		return text
	case func() int:
		return fmt.Sprint(v())
	case *estimate.Result:
		return fmt.Sprint(v.Estimates)
	case *frame.Frame:
		return fmt.Sprint(v.Len(), must(v.Numbers("y"))[3])
	case lifecycle.Model:
		var draw lifecycle.Draw
		draw.Shock[0] = 1
		return fmt.Sprint(v.Discount, v.Savings[39], v.Income(lifecycle.State{Age: 66}, draw))
	case *lifecycle.Solution:
		lives := must(v.Simulate(ctx, lifecycle.Population{Households: 2, Start: lifecycle.State{Cash: 3}}))
		return fmt.Sprint(must(lives.Numbers("consumption"))[8])
	}
	return fmt.Sprint(value)
}`

var holePattern = regexp.MustCompile(`[$@][a-zA-Z]|#`)

// randomNotebook writes cells, and notes which names have been declared.
type randomNotebook struct {
	*rand.Rand
	statements []string
	declared   map[byte][]string
}

// fill returns "" if the statement reads a kind that has no variable yet. $K is the last $k again.
func (b *randomNotebook) fill(pattern string) string {
	var (
		made     []string
		last     = map[byte]string{}
		complete = true
	)
	text := holePattern.ReplaceAllStringFunc(pattern, func(hole string) string {
		switch kind := hole[len(hole)-1] | 0x20; {
		case hole == "#":
			return fmt.Sprint(1 + b.IntN(4))
		case hole[0] == '@':
			made = append(made, fmt.Sprintf("%c%d", kind, b.IntN(3)))
			return made[len(made)-1]
		case len(b.declared[kind]) == 0:
			complete = false
			return ""
		case kind == hole[1]:
			last[kind] = b.declared[kind][b.IntN(len(b.declared[kind]))]
		}
		return last[hole[1]|0x20]
	})
	isOld := func(name string) bool { return slices.Contains(b.declared[name[0]], name) }
	if !complete || len(made) == 2 && isOld(made[0]) != isOld(made[1]) { // Go would assign to the old one
		return ""
	}
	for _, name := range slices.DeleteFunc(made, isOld) {
		b.declared[name[0]] = append(b.declared[name[0]], name)
	}
	return text
}

// cell is some statements, and then one that prints a few variables, or all.
func (b *randomNotebook) cell(length int, printsAll bool) (statements []string) {
	for len(statements) < length {
		if statement := b.fill(b.statements[b.IntN(len(b.statements))]); statement != "" {
			statements = append(statements, statement)
		}
	}
	var printed []string
	for _, kind := range []byte("ipsmnafvdrxlo") {
		for _, name := range b.declared[kind] {
			if printsAll || b.IntN(4) == 0 {
				printed = append(printed, fmt.Sprintf("%q, describe(%[1]s)", name))
			}
		}
	}
	return append(statements, "fmt.Println("+strings.Join(append(printed, `"."`), ", ")+")")
}

// checkRandomNotebook holds each cell to one program of the cells that did not stop.
// There, every := opens a block, so that Go lets it declare its name again.
func checkRandomNotebook(t *testing.T, seed uint64, cells, length int, mayStop bool, statements ...[]string) {
	b := &randomNotebook{rand.New(rand.NewPCG(seed, 18)), slices.Concat(statements...), map[byte][]string{}}
	var written [][]string
	for i := range cells {
		switch roll := b.IntN(6); {
		case i == 0:
			written = append(written, b.cell(4*length, false))
		case roll == 0 && i < cells-1:
			written = append(written, written[b.IntN(i)])
		case roll == 1 && i < cells-1:
			written = append(written, append(slices.Clone(written[b.IntN(i)]), `panic("planned")`))
		default:
			written = append(written, b.cell(length, i == cells-1))
		}
	}
	sources := []string{randomDeclarations}
	for _, cell := range written {
		sources = append(sources, strings.NewReplacer("«", "", "»", "").Replace(strings.Join(cell, "\n")))
	}
	var got, program []string
	book := tolerant(sources...)
	book.Cells[0].Metadata = nil
	for i, cell := range executed(t, book).Cells[1:] {
		switch shown, failure := outcome(cell); {
		case failure == "":
			got, program = append(got, strings.SplitN(shown, "\nnote:", 2)[0]), append(program, written[i]...)
		case strings.HasSuffix(failure, "panic: planned"):
		case !mayStop || strings.Contains(failure, "exit status") || strings.Contains(failure, "hearth_"):
			t.Fatalf("seed %d stopped: %s\n%s", seed, failure, strings.Join(sources[1:i+2], "\n---\n"))
		}
	}
	body := ""
	for _, statement := range program {
		if names, _, declares := strings.Cut(statement, " := "); declares && !strings.Contains(names, "(") {
			statement = "{\n" + statement + "\n_ = []any{" + names + "}"
		}
		body += strings.NewReplacer("«", "must(", "»", ")").Replace(statement) + "\n"
	}
	body += strings.Repeat("}", strings.Count(body, "{")-strings.Count(body, "}"))
	want, failure := outcome(executed(t, tolerant(randomDeclarations+"\n%%\n"+body)).Cells[0])
	if strings.Join(got, "\n") != want || failure != "" {
		t.Fatalf("seed %d showed\n%s\nbut one program shows\n%s %s\n%s", seed, strings.Join(got, "\n"), want, failure, strings.Join(sources[1:], "\n---\n"))
	}
	t.Logf("seed %d: %d of %d cells ran to their end", seed, len(got), cells)
}

func checkRandomNotebooks(t *testing.T, seed uint64) {
	t.Run("closures", func(t *testing.T) { checkRandomNotebook(t, seed, 12, 10, false, plainStatements, closureStatements) })
	t.Run("models", func(t *testing.T) { checkRandomNotebook(t, seed, 8, 5, false, modelStatements) })
	t.Run("unsure", func(t *testing.T) {
		checkRandomNotebook(t, seed, 8, 4, true, plainStatements, closureStatements, unsureStatements)
	})
}

func TestLongRandomNotebooksActAsOneProgram(t *testing.T) {
	testenv.Long(t)
	checkRandomNotebooks(t, 1)
}

func TestManyRandomNotebooksActAsOneProgram(t *testing.T) {
	testenv.Study(t)
	for seed := range uint64(20) {
		t.Run(fmt.Sprint("seed ", seed+2), func(t *testing.T) { checkRandomNotebooks(t, seed+2) })
	}
}
