package macro

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var expansions = map[string]string{
	"@{1 + 2*3^2} @{-2^2} @{7/2} @{1e6} @{0.1 + 0.2}":                              "19 -4 3.5 1000000 0.3",
	`@{"a" + "b"} @{"abc"[2:3]} @{length("four")} @{"a" < "b"}`:                    "ab bc 4 true",
	"@{1:3} @{6:-2:1} @{3:1} @{[4, 5, 6][2]} @{[4, 5, 6][2:3]}":                    "[1, 2, 3] [6, 4, 2] [] 5 [5, 6]",
	"@{[1, 2] + [2]} @{[1, 2] - [2]} @{[1, 2] | [2, 3]} @{[1, 2] & [2]}":           "[1, 2, 2] [1] [1, 2, 3] [2]",
	`@{[1, 2]*["a"]} @{length([1, 2]^3)} @{2 in 1:3} @{sum(1:4)} @{isempty([])}`:   "[(1, a), (2, a)] 8 true 10 true",
	"@{[i^2 for i in 1:5 when mod(i, 2) == 1]} @{[i in 1:4 when i > 2]}":           "[1, 9, 25] [3, 4]",
	`@{(real) "3" + 1} @{(string) 2 + "x"} @{(bool) 2} @{!0 && (1 || undefined)}`:  "4 2x true true",
	"@#define f(x, y) = x*y + z\n@#define z = 1\n@#define x = 9\n@{f(2, 3)} @{x}":  "7 9",
	"@#define a = [1, \\\\\n 2] // two\n@#for i in a\nx@{i}\n@#endfor":             "x1 x2",
	"@#for (i, j) in (1:2)*(1:2) when i != j\n@{i}@{j}\n@#endfor":                  "12 21",
	"@#if 0\na\n@#elseif 1 == 2\nb\n@#elseif true\nc\n@#else\nd\n@#endif":          "c",
	"@#ifdef a\nx\n@#else\ny\n@#endif\n @# ifndef a\n@{defined(a)}\n@# endif // a": "y false",
	"@#if false\n@{undefined}\n@#error \"no\"\n@#endif\n// @#error\r\nend":         "// @#error end",
}

func TestExpansions(t *testing.T) {
	for text, want := range expansions {
		result, err := Expand("", text, nil)
		if got := strings.Join(strings.Fields(result.Text), " "); err != nil || got != want {
			t.Errorf("%q gives %q (%v), want %q", text, got, err, want)
		}
	}
}

func TestDefinesIncludesAndOrigins(t *testing.T) {
	folder := t.TempDir()
	if err := os.MkdirAll(filepath.Join(folder, "parts"), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(folder, "parts", "part.mod"), []byte("@#define n = n + 1\r\nGal\xed @{n} @{flag}"), 0o600); err != nil {
		t.Fatal(err)
	}
	result, err := Expand(filepath.Join(folder, "main.mod"), "@#includepath \"parts\"\n@#include name + \".mod\"\n@#echo n\nlast", []string{"n=2", `name="part"`, "flag"})
	if err != nil || result.Text != "Galí 3 true\nlast\n" {
		t.Fatalf("the text is %q (%v)", result.Text, err)
	}
	if result.Origins[0] != (Position{"part.mod", 2}) || result.Origins[1] != (Position{"main.mod", 4}) || result.Echoes[0] != "main.mod, line 3: 3" {
		t.Errorf("the origins are %v and the echoes %q", result.Origins, result.Echoes)
	}
}

func TestFaultsAndLimitsAreRefused(t *testing.T) {
	self := filepath.Join(t.TempDir(), "self.mod")
	if err := os.WriteFile(self, []byte(`@#include "self.mod"`), 0o600); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"\n@#if 1\n":                    "line 2: @#if has no @#endif",
		"@#endfor":                      "has nothing to close",
		"@#define count = 1\n@{cuont}":  `did you mean "count"`,
		"@{1 + \"a\"}":                  "needs a number",
		"@{[1][2]}":                     "index 2",
		"@{1":                           "no closing }",
		"@#error \"stop \" + \"here\"":  "line 1: stop here",
		"@#run \"ls\"":                  "unknown directive @#run",
		`@#include "absent.mod"`:        `no file "absent.mod"`,
		`@#include "."`:                 "not an ordinary file",
		`@#include "self.mod"`:          "nested more than",
		"@#define f(x) = f(x)\n@{f(1)}": "nested more than",
		"@{" + strings.Repeat("(", 1e5): "nested more than",
		"@#for i in 1:1e12\n@#endfor":   "the limit is 100000",
		"@{(1:1000)^3}":                 "the limit is 100000",
		"@{[]^1e18}":                    "steps",
		strings.Repeat("x", MaxBytes+1): "larger than 4 MB",
		"@#for i in 1:9999\n@#for j in 1:9999\n@#endfor\n@#endfor":           "steps",
		"@#define s = \"ab\"\n@#for i in 1:99\n@#define s = s + s\n@#endfor": "steps",
		"@#define a = [1]\n@#for i in 1:90\n@#define a = [a, a]\n@#endfor":   "steps",
		"@#for i in 1:99999\n" + strings.Repeat("x", 100) + "\n@#endfor":     "expand to more than 4 MB",
	} {
		if _, err := Expand(self, text, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gives the error %v, want %q", text, err, want)
		}
	}
}

func FuzzExpand(f *testing.F) {
	for text := range expansions {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		result, err := Expand("", text, nil)
		if err == nil && (len(result.Text) > MaxBytes+1 || strings.Count(result.Text, "\n") != len(result.Origins)) {
			t.Errorf("%d bytes in %d lines have %d origins", len(result.Text), strings.Count(result.Text, "\n"), len(result.Origins))
		}
	})
}
