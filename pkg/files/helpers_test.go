package files_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func saved(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t testing.TB, path string, options ...files.Options) *frame.Frame {
	t.Helper()
	table, err := files.Read(t.Context(), path, options...)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func contents(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// dump writes a frame on one line, column by column, with its kinds in view:
// text is in quotes, a date follows @, and a missing value is _.
func dump(table *frame.Frame) string {
	var columns []string
	for _, c := range table.Columns() {
		line := c.Name() + ":"
		for i := range c.Len() {
			switch {
			case c.Missing(i):
				line += " _"
			case c.Kind() == frame.Text:
				line += " '" + c.Text(i) + "'"
			case c.Kind() == frame.Date:
				line += " @" + c.Text(i)
			default:
				line += " " + c.Text(i)
			}
		}
		columns = append(columns, line)
	}
	return strings.Join(columns, "; ")
}

func wantTable(t testing.TB, table *frame.Frame, want string) {
	t.Helper()
	if got := dump(table); got != want || table.Err() != nil {
		t.Errorf("error %v\n got %s\nwant %s", table.Err(), got, want)
	}
}

func wantRefusal(t testing.TB, path string, options files.Options, parts ...string) {
	t.Helper()
	_, err := files.Read(t.Context(), path, options)
	testenv.WantError(t, err, parts...)
}

// wantRemarked also checks the note, which must be empty if no remark is named.
func wantRemarked(t testing.TB, table *frame.Frame, want, remark string) {
	t.Helper()
	wantTable(t, table, want)
	if _, _, note := table.Caption(); !strings.Contains(note, remark) || remark == "" && note != "" {
		t.Errorf("the note is %q; want %q", note, remark)
	}
}
