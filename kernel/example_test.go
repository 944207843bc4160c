package kernel_test

import (
	"context"
	"log"
	"os"

	"github.com/hearth-econ/hearth/kernel"
)

func ExampleRun() {
	out, err := os.MkdirTemp("", "pages")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(out)
	if err := kernel.Run(context.Background(), "testdata/hello.ipynb", out, os.Stdout); err != nil {
		log.Print(err)
	}
	// Output: The loan is 240000.
}
