package files_test

import (
	"archive/zip"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/files"
)

// Writing to memory cannot fail.

func gzipped(text string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func zipped(namesAndTexts ...string) string {
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for i := 0; i < len(namesAndTexts); i += 2 {
		w, _ := archive.Create(namesAndTexts[i])
		_, _ = io.WriteString(w, namesAndTexts[i+1])
	}
	_ = archive.Close()
	return packed.String()
}

func TestArchives(t *testing.T) {
	wantTable(t, read(t, saved(t, "panel.csv.gz", gzipped(panelText))), panel)
	wantTable(t, read(t, saved(t, "wdi.zip", zipped("Metadata_Country.csv", "x", "API_R.csv", worldBank))), worldBankLong)
	two := saved(t, "two.zip", zipped("a.csv", "x\n1\n", "b.csv", panelText))
	wantRefusal(t, two, files.Options{}, "a.csv", "--sheet")
	wantTable(t, read(t, two, files.Options{Sheet: "b.csv"}), panel)
	wantRefusal(t, saved(t, "twice.gz", gzipped(gzipped(panelText))), files.Options{}, "within an archive")
}

func TestBombsAreRefusedBeforeTheyUnpack(t *testing.T) {
	rows := strings.Repeat("0", 36<<20)
	for name, bomb := range map[string]string{
		"bomb.xlsx":   zipped("xl/workbook.xml", "<workbook/>", "xl/worksheets/sheet1.xml", rows),
		"bomb.csv.gz": strings.Repeat(gzipped(rows), 100), // 3.6 GB
	} {
		var before, after runtime.MemStats
		path := saved(t, name, bomb)
		runtime.ReadMemStats(&before)
		wantRefusal(t, path, files.Options{}, "zip bombs")
		runtime.ReadMemStats(&after)
		if after.TotalAlloc-before.TotalAlloc > 400<<20 {
			t.Errorf("%s took %d bytes to refuse", name, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

func TestSizesPastTheLimits(t *testing.T) {
	wantRefusal(t, saved(t, "wide.csv", strings.Repeat("x,", 130_000)+"x\n"), files.Options{}, "120000 columns")
	wantRefusal(t, saved(t, "long.csv", strings.Repeat("x", 17<<20)), files.Options{}, "16 MiB")
	wantRefusal(t, saved(t, "cells.csv", strings.Repeat("x,", 999)+"x\n"+strings.Repeat("1\n", 300_000)), files.Options{Separator: ",", HeaderRows: 1}, "cells")
	if runtime.GOOS != "windows" { // elsewhere the file takes no room
		huge := saved(t, "huge.csv", "")
		if err := os.Truncate(huge, 5<<30); err != nil {
			t.Skip(err)
		}
		wantRefusal(t, huge, files.Options{}, "4 GiB")
	}
}

func TestReadingStopsWhenAsked(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	for _, path := range []string{saved(t, "panel.csv", panelText), "testdata/households.xlsx", "testdata/households.parquet", "testdata/households_114_big.dta"} {
		if _, err := files.Read(ctx, path); !errors.Is(err, context.Canceled) {
			t.Errorf("%s gave the error %v", path, err)
		}
	}
}
