package catalog_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// A reader who knows one paper's package finds the same verbs in the same files of the others.
func TestPapersShareTheirVerbsAndFiles(t *testing.T) {
	const made = `\(\*frame\.Frame, error\)`
	layout := map[string][]string{
		"doc.go":          {`// Package`},
		"params.go":       {`type Params struct`, `func Defaults\(\) Params`},
		"model.go":        nil,
		"solve.go":        {`func Solve\(ctx context\.Context, p Params\) \(\*Solution, error\)`, `func \(\w+ \*Solution\) Accuracy\(.*Context\) ` + made},
		"simulate.go":     {`func \(\w+ \*Solution\) Simulate\(ctx context\.Context, households int\) ` + made},
		"tables.go":       nil,
		"figures.go":      nil,
		"estimate.go":     {`func Estimate\(ctx context\.Context, p Params, from paper\.Estimation\)`},
		"score.go":        {`func Scorecard\(ctx context\.Context\) ` + made},
		"published.csv":   nil,
		"paper.go":        {`var Paper =`, `func Table\(ctx context\.Context, p Params, name string\)`, `func Figure\(ctx context\.Context, p Params, name string\)`},
		"example_test.go": {`func Example`},
	}
	for _, p := range catalog.All() {
		for file, declarations := range layout {
			text, err := os.ReadFile(filepath.Join(testenv.Root(t), "pkg", "papers", p.About().Name, file))
			if err != nil {
				t.Error(err)
			}
			for _, declaration := range declarations {
				if !regexp.MustCompile("(?m)^" + declaration).Match(text) {
					t.Errorf("%s/%s lacks %s", p.About().Name, file, declaration)
				}
			}
		}
	}
}
