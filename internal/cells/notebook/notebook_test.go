package notebook

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	book, path := New("%%\nfmt.Println(\"é <b>\")\n", ""), filepath.Join(t.TempDir(), "a.ipynb")
	for _, cell := range book.Cells {
		cell.Count, cell.Metadata = 1, map[string]any{"tags": []any{"mine"}}
		cell.Outputs = []*Output{{Type: Stream, Name: "stdout", Text: "a\nb"}}
	}
	if err := book.Write(path); err != nil {
		t.Fatal(err)
	}
	if again, err := Read(path); err != nil || !reflect.DeepEqual(again, book) {
		t.Errorf("read %+v (%v), want %+v", again, err, book)
	}
}

func TestWindowsTextIsRead(t *testing.T) {
	book, err := Parse([]byte("\ufeff{\r\n" + `"nbformat": 4, "cells": [{"cell_type": "code", "source": "%%\r\nf()"}]}`))
	if err != nil || book.Cells[0].Source != "%%\nf()" || book.Cells[0].ID == "" {
		t.Errorf("read %+v (%v)", book, err)
	}
}

func TestBadFilesAreExplained(t *testing.T) {
	for content, want := range map[string]string{
		"":                                 "not JSON",
		"{\n<<<<<<< HEAD":                  "line 2",
		"\xff\xfe{\x00":                    "UTF-8",
		`[]`:                               "JSON array",
		`{"nbformat": 3}`:                  "nbformat is 3",
		`{"nbformat": 4, "cells": [null]}`: "entry 1",
	} {
		path := filepath.Join(t.TempDir(), "bad.ipynb")
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q gives %v, want %q", content, err, want)
		}
	}
}
