package site

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/pkg/score"
)

// Evidence is a table or a sentence of a paper's page, with the verdicts that rest on it.
type Evidence struct {
	Paper, Anchor string
	Counts        []Count
}

// places are the outputs on a paper's page that a verdict can lead to.
type places struct {
	outputs   map[string]*notebook.Output // by anchor
	sentences []string                    // their anchors, in order
}

func tableAnchor(name string) string { return "table-" + jupyterAnchor(name) }

// places takes the first table of each name: a later one may show other parameters.
func (p *Part) places() places {
	all := places{outputs: map[string]*notebook.Output{}}
	for _, table := range slices.Backward(slices.Concat(p.Further, p.Book.Tables())) {
		all.outputs[tableAnchor(table.Name)] = table.Output
	}
	for _, cell := range p.Book.Cells {
		for _, output := range cell.Outputs {
			if output.Part("text/markdown") != "" || strings.HasPrefix(output.Part("text/html"), `<p class="hearth-text`) {
				anchor := fmt.Sprint("sentence-", len(all.sentences)+1)
				all.outputs[anchor], all.sentences = output, append(all.sentences, anchor)
			}
		}
	}
	return all
}

// of is the anchor of an entry's table, or else of a sentence that holds its note.
func (all places) of(e Entry) string {
	if anchor := tableAnchor(e.Exhibit); all.outputs[anchor] != nil {
		return anchor
	}
	for _, anchor := range all.sentences {
		if e.Note != "" && strings.Contains(all.outputs[anchor].Part("text/plain"), e.Note) {
			return anchor
		}
	}
	return ""
}

// Evidence is the address of what made the entry.
func (e Entry) Evidence() string {
	return (&url.URL{Path: e.Paper + ".html", Fragment: e.Anchor}).String()
}

// Unshown names the tables that the scorecard cites and the page lacks.
func (p *Part) Unshown() (names []string, err error) {
	entries, err := p.Entries()
	for _, e := range entries {
		if e.Anchor != tableAnchor(e.Exhibit) && !slices.Contains(names, e.Exhibit) {
			names = append(names, e.Exhibit)
		}
	}
	return names, err
}

// evidence finds the outputs that verdicts rest on. A page with no paper has none.
func (p *Part) evidence() (map[*notebook.Output]*Evidence, error) {
	if p == nil {
		return nil, nil
	}
	entries, err := p.Entries()
	counts := map[string]map[score.Verdict]int{}
	for _, e := range entries {
		if counts[e.Anchor] == nil {
			counts[e.Anchor] = map[score.Verdict]int{}
		}
		counts[e.Anchor][e.Verdict]++
	}
	found := map[*notebook.Output]*Evidence{}
	for anchor, output := range p.places().outputs {
		e := &Evidence{Paper: p.Name, Anchor: anchor}
		for _, count := range verdicts() {
			count.N = counts[anchor][count.Verdict]
			if count.N > 0 {
				e.Counts = append(e.Counts, count)
			}
		}
		found[output] = e
	}
	return found, err
}
