package hearth_test

import (
	"fmt"
	"io/fs"

	"github.com/hearth-econ/hearth"
)

func ExampleSource() {
	fmt.Println(fs.Glob(hearth.Source(), "notebooks/*.ipynb"))
	// Output: [notebooks/start.ipynb] <nil>
}
