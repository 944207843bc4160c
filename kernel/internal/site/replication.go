package site

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/url"
	"path"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Replication is the report of one run over several notebooks.
type Replication struct {
	Parts       []*Part
	Everything  bool    // whether the run named no paper
	FromNothing bool    // whether it kept away from the disk memo
	Manual      *Manual // written in the folder [ManualFolder]

	Command   string
	Facts     [][2]string
	Libraries []*debug.Module
}

// Part is one notebook of a replication. The policy lab has no scorecard.
type Part struct {
	paper.Info
	Words     map[string]string // for the codes in its tables
	Book      *notebook.Notebook
	Files     map[*notebook.Output]string
	Scorecard *frame.Frame
	Further   []notebook.Table // that the scorecard cites and the notebook does not show
	Elapsed   time.Duration
	Err       error
}

// Describe records the run's circumstances, once it has ended.
func (r *Replication) Describe(ctx context.Context, version string, started time.Time) {
	r.Command = "hearth replicate"
	for _, part := range r.Parts {
		if !r.Everything {
			r.Command += " " + part.Name
		}
	}
	r.Command += fmt.Sprintf(" --seed %d --no-cache", run.Seed(ctx))
	memo := "on: results that this code had already computed were read from disk, so a first run takes longer"
	if r.FromNothing {
		memo = "off: every result was computed in this run"
	}
	version = "source hash " + version
	if build, ok := debug.ReadBuildInfo(); ok {
		r.Libraries = build.Deps
		if strings.HasPrefix(build.Main.Version, "v") {
			version = build.Main.Version + ", " + version
		}
	}
	r.Facts = [][2]string{
		{"Started", started.UTC().Format("2 January 2006, 15:04 MST")},
		{"Run time", seconds(time.Since(started)) + " in all, compiling included"},
		{"hearth", version},
		{"Go", runtime.Version()},
		{"Machine", fmt.Sprintf("%s on %s, %d cores", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())},
		{"Workers", fmt.Sprint(run.Workers(ctx), "; results do not depend on their number")},
		{"Seed", fmt.Sprint(run.Seed(ctx), ", for all random draws")},
		{"Disk memo", memo},
	}
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.1f s", d.Seconds()) }

// ManualFolder is where a replication keeps the manual.
const ManualFolder = "manual"

func (r *Replication) page(title, file string) page {
	menu := []Link{{"Overview", "index.html"}}
	for _, part := range r.Parts {
		menu = append(menu, Link{part.Short(), part.Name + ".html"})
	}
	menu = append(menu, Link{"Scorecard", "scorecard.html"}, Link{"Statement", "statement.html"}, Link{"Manual", ManualFolder + "/index.html"})
	return page{Title: title, File: file, Menu: menu, Search: ManualFolder + "/search.html"}
}

// link leads from a paper's notebook to the page of another file, in the report or in the manual.
func (r *Replication) link(target *url.URL) string {
	return r.Manual.locate(path.Join(papersFolder, target.Path), target.Fragment, "../")
}

// Notes is the address of the manual's page on a paper, or "" if it has none.
func (r *Replication) Notes(paper string) string {
	return r.Manual.locate("docs/papers/"+paper+".md", "", "../")
}

// Short is what a reader calls the paper: its authors, without the year.
func (p *Part) Short() string {
	authors, _, _ := strings.Cut(p.Authors, " (")
	return cmp.Or(authors, p.Title, p.Name)
}

// Scorecard joins the papers' scorecards.
func (r *Replication) Scorecard() *frame.Frame {
	var cards []*frame.Frame
	for _, part := range r.Parts {
		if part.Scorecard != nil {
			cards = append(cards, part.Scorecard)
		}
	}
	if len(cards) == 0 {
		return frame.Build("paper", "table", "row", "column", "published", "computed", "verdict", "note", "published_change", "computed_change", "measure").Frame()
	}
	return frame.Stack(cards...).Titled("Scorecard")
}

// WriteFront writes the page that shows what each paper claims and whether it replicates.
func (r *Replication) WriteFront(w io.Writer) error {
	return r.page("Replications", "index.html").write(w, "front.html", r)
}

// WriteScorecard writes the page of every printed number, with filters.
func (r *Replication) WriteScorecard(w io.Writer) error {
	return r.page("Scorecard", "scorecard.html").write(w, "scorecard.html", r)
}

// WriteStatement writes what a journal's data editor asks for.
func (r *Replication) WriteStatement(w io.Writer) error {
	return r.page("Replication statement", "statement.html").write(w, "statement.html", r)
}

// RunTime is the time that the notebook and its scorecard took.
func (p *Part) RunTime() string { return seconds(p.Elapsed) }

// Exhibit is a table or a figure, and the cell that makes it.
type Exhibit struct {
	Kind, Title, File string
	Cell              int
}

// Exhibits lists the notebook's named tables and its charts.
func (p *Part) Exhibits() []Exhibit {
	var all []Exhibit
	for _, cell := range p.Book.Cells {
		for _, output := range cell.Outputs {
			title, _, _ := strings.Cut(output.Part("text/plain"), "\n")
			if file := p.Files[output]; file != "" {
				all = append(all, Exhibit{"table", title, file, cell.Count})
			} else if strings.HasPrefix(output.Part("text/html"), `<div class="hearth-chart`) {
				all = append(all, Exhibit{"figure", strings.Trim(strings.TrimPrefix(title, "[chart:"), "[] "), "", cell.Count})
			}
		}
	}
	return all
}
