package codeid

import (
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

func TestModuleHashFollowsWhatIsCompiled(t *testing.T) {
	source := fstest.MapFS{"go.mod": {}, "pkg/a/a.go": {}, "internal/b/b.go": {}}
	hash := func() string {
		sum, err := hashModule(source, time.Time{})
		if err != nil {
			t.Fatal(err)
		}
		return sum
	}
	for name, matters := range map[string]bool{"pkg/a/a.go": true, "pkg/a/table.csv": true, "internal/b/b.go": true, "go.mod": true,
		"pkg/a/a_test.go": false, "pkg/a/testdata/x": false, "pkg/a/.a.go.swp": false, "docs/a.md": false} {
		before := hash()
		source[name] = &fstest.MapFile{Data: []byte("edited")}
		if changed := hash() != before; changed != matters {
			t.Errorf("editing %s changed the hash: %v", name, changed)
		}
	}
	source["pkg/a/a.go"].ModTime = time.Unix(2, 0)
	if _, err := hashModule(source, time.Unix(1, 0)); err == nil {
		t.Error("a file newer than the program was trusted")
	}
}

func TestMainCountsOnlyWhereItCanAlterTheResult(t *testing.T) {
	const mainLine = 7
	hashed := func(imports, main string, functionLine int) string {
		source := "package main\nimport (" + imports + ")\nvar p P\nfunc (p *P) Raise() {}\nfunc (p P) Solve() {}\nfunc draw() { rand.Int() }\nfunc main() {" + main + "}\n"
		var sum strings.Builder
		if _, err := addDeclarations(&sum, "main.go", []byte(source), "main.go", functionLine); err != nil {
			t.Fatal(err)
		}
		return sum.String()
	}
	const random = `"math/rand"`
	plain := hashed(random, "", 5)
	for main, matters := range map[string]bool{"p.Solve()": false, "q := p; q.Beta = 1": false,
		"p.Beta = 1": true, "p.Grid[0]++": true, "set(&p)": true, "p.Raise()": true, "rand.Setting = 1": true} {
		if changed := hashed(random, main, 5) != plain; changed != matters {
			t.Errorf("main {%s} changed the hash: %v", main, changed)
		}
	}
	if hashed(random, "a()", mainLine) == hashed(random, "b()", mainLine) {
		t.Error("main was left out though it holds the memoised function")
	}
	if hashed(random+`; "fmt"`, "fmt.Println()", 5) != plain {
		t.Error("an import that only main uses changed the hash")
	}
	if hashed(`"math/rand/v2"`, "", 5) == plain {
		t.Error("another package under the same name left the hash as it was")
	}
}

func TestMainCountsWhereItReachesPastTheKey(t *testing.T) {
	for _, c := range []struct {
		solved, main string
		counts       bool
	}{
		{`func solved(p P) { Memo(ctx, "m", p, func() { use(p) }) }`, "solved(base)", false},
		{`func solved(ctx context.Context, p P, n int) { Memo(ctx, "m", []any{p, n}, func() { use(ctx, p, n) }) }`, "", false},
		{`func solved(p P, title string) { Memo(ctx, "m", p, func() { use(p) }); print(title) }`, "", false},
		{`func solved(p P) { q := refine(p); Memo(ctx, "m", p, func() { use(q, scale) }) }`, "print(scale)", false},
		{`func solved(p P, tax float64) { Memo(ctx, "m", p, func() { use(p, tax) }) }`, "", true},
		{`func solved(p P, tax float64) { net := 1 - tax; Memo(ctx, "m", p, func() { use(net) }) }`, "", true},
		{`func solved(p P) { Memo(ctx, "m", p.Beta, func() { use(p) }) }`, "", true},
		{`func (m Model) solved(p P) { Memo(ctx, "m", p, func() { use(m) }) }`, "", true},
		{`func solved(f func(context.Context)) { Memo(ctx, "m", 0, func() { f(ctx) }) }`, "", true},
		{`func solved(p P) { Memo(ctx, "m", p, func() { top() }) }`, "copy(grid, finer)", true},
		{`func solved(p P) { Memo(ctx, "m", p, func() { top() }) }`, "solved(base)", false},
	} {
		source := "package main\n" + c.solved + "\nvar base = P{}\nvar grid = []int{1}\nvar scale = 2.0\nfunc top() { use(grid) }\nfunc main() { marker(); " + c.main + " }\n"
		var sum strings.Builder
		if _, err := addDeclarations(&sum, "main.go", []byte(source), "main.go", 2); err != nil {
			t.Fatal(err)
		}
		if counts := strings.Contains(sum.String(), "marker"); counts != c.counts {
			t.Errorf("with %s and main {%s}, main counts: %v", c.solved, c.main, counts)
		}
	}
}
