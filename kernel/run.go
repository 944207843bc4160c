package kernel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/kernel/internal/runner"
	"github.com/hearth-econ/hearth/kernel/internal/site"
	"github.com/hearth-econ/hearth/pkg/show"
)

var unfitForFileName = regexp.MustCompile(`[^\pL\pN_-]+`)

// Run runs the notebook NAME.ipynb from top to bottom, in its own folder. Into
// outDir it writes the page NAME.html, the executed NAME.ipynb, and each named
// table as NAME/TABLE.csv. The cells' output also goes to transcript, as text.
//
// The run stops at the first cell that fails, unless that cell is tagged
// "raises-exception". What ran until then is still written.
func Run(ctx context.Context, path, outDir string, transcript io.Writer) error {
	j, err := newJob(path, outDir)
	if err != nil {
		return err
	}
	bar := show.Progress("running", 0)
	err = j.run(ctx, bar)
	bar.Done()
	if !j.started {
		return err
	}
	_, printErr := io.WriteString(transcript, j.book.Transcript())
	return errors.Join(err, printErr, j.write(nil, nil), site.Interlink(outDir))
}

// job is one notebook on its way to an output folder.
type job struct {
	path, name, outDir string
	book               *notebook.Notebook
	further            []notebook.Table // shown after the notebook's own
	ownMemo            bool
	started            bool // whether there are new outputs to write
}

func newJob(path, outDir string) (*job, error) {
	book, err := notebook.Read(path)
	if err != nil {
		return nil, err
	}
	j := &job{path: path, name: strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), outDir: outDir, book: book}
	source, _ := os.Stat(path) // it has just been read
	if target, err := os.Stat(j.target(".ipynb")); err == nil && os.SameFile(source, target) {
		return nil, fmt.Errorf("the executed notebook would replace %s; give --out another folder", path)
	}
	return j, checkWritable(outDir)
}

// checkWritable fails before the work, and not after it.
func checkWritable(dir string) error {
	err := os.MkdirAll(dir, 0o755)
	if err == nil {
		var probe string
		probe, err = os.MkdirTemp(dir, ".partial-")
		if err == nil {
			return os.Remove(probe)
		}
	}
	return fmt.Errorf("cannot write to the folder %q (%w); give --out a folder that you can write to", dir, errors.Unwrap(err))
}

func (j *job) target(ending string) string { return filepath.Join(j.outDir, j.name+ending) }

func (j *job) run(ctx context.Context, bar *show.Bar) error {
	current, cells := 0, runner.Count(j.book)
	err := runner.Run(ctx, j.book, runner.Settings{Dir: filepath.Dir(j.path), OwnMemo: j.ownMemo, Report: func(cell int, status string) {
		current = cell
		status, _, _ = strings.Cut(status, ",")
		if status != "" { // the line must fit a terminal
			status = fmt.Sprintf(" (%.32s)", status)
		}
		bar.Status("%.16s, cell %d of %d%s", j.name, cell, cells, status)
	}})
	j.started = ctx.Err() == nil && (err == nil || current > 0)
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(j.path), err)
	}
	return nil
}

// write takes the report and the part of it that the notebook is, if it is one.
func (j *job) write(report *site.Replication, part *site.Part) error {
	page := site.Notebook{Name: j.name, Dir: filepath.Dir(j.path), Book: j.book, Files: j.tableFiles(), Report: report, Part: part}
	for _, table := range j.tables() {
		if err := atomicfile.Write(filepath.Join(j.outDir, page.Files[table.Output]), []byte(table.CSV)); err != nil {
			return err
		}
	}
	return errors.Join(j.book.Write(j.target(".ipynb")), atomicfile.Stream(j.target(".html"), page.Write))
}

func (j *job) tables() []notebook.Table { return append(j.book.Tables(), j.further...) }

// tableFiles names a file for each named table. A name that is shown again
// with other contents gets a number, so that no table replaces another.
func (j *job) tableFiles() map[*notebook.Output]string {
	files, contents := map[*notebook.Output]string{}, map[string]string{}
	for _, table := range j.tables() {
		stem := fmt.Sprintf("%.60s", unfitForFileName.ReplaceAllString(table.Name, "_"))
		for name, n := stem, 2; ; name, n = fmt.Sprint(stem, "-", n), n+1 {
			if earlier, taken := contents[strings.ToLower(name)]; !taken || earlier == table.CSV {
				contents[strings.ToLower(name)], files[table.Output] = table.CSV, j.name+"/"+name+".csv"
				break
			}
		}
	}
	return files
}
