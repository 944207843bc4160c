package site

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// group is a heading of the manual's table of contents, with its pages.
type group struct {
	Title, Folder string
	Links         []Link
	Current       bool
}

var (
	tableRow     = lazyregexp.New(`(?m)^\| *([^|\[\n]+?) *\|(.*)\|$`)
	documentLink = lazyregexp.New(`\]\(([^)#]+\.md)[)#]`)

	// folderTitles head the pages of a folder, and order the folders. Another goes last, under its own name.
	folderTitles = [][2]string{
		{"docs", "More"}, {".", "The project"}, {"docs/papers", "Notes on the papers"}, {"notebooks", "Start"}, {"notebooks/guides", "Guides"},
		{"notebooks/course", "The course"}, {"notebooks/course/solutions", "Solutions"}, {papersFolder, "The papers' notebooks"},
	}
)

// groups follows the README's table of pages, and then lists whatever that leaves out.
func (m *Manual) groups() []group {
	front := m.byPath[frontPage]
	groups, listed := []group{{Title: "Overview", Links: []Link{{"What hearth is", front.file}}}}, map[*article]bool{front: true}
	readme, _ := fs.ReadFile(m.source, frontPage) // it has been rendered
	_, contents, _ := strings.Cut(string(readme), "## The manual")
	for _, row := range tableRow.FindAllStringSubmatch(contents, -1) {
		g := group{Title: capitalised(row[1])}
		for _, link := range documentLink.FindAllStringSubmatch(row[2], -1) {
			if a := m.byPath[link[1]]; a != nil && !listed[a] {
				g.Links, listed[a] = append(g.Links, Link{a.title, a.file}), true
			}
		}
		if g.Links != nil {
			groups = append(groups, g)
		}
	}
	groups = append(groups, m.byFolder(func(a *article) bool { return path.Ext(a.source) == ".md" && !listed[a] })...)
	groups = append(groups, m.notebookGroups()...)
	api := group{Title: "API reference", Links: []Link{{"All packages", m.byPath["pkg"].file}}}
	for _, p := range m.api.packages {
		api.Links = append(api.Links, Link{p.Short(), p.file()})
	}
	return append(groups, api)
}

func (m *Manual) notebookGroups() []group {
	return m.byFolder(func(a *article) bool { return path.Ext(a.source) == ".ipynb" })
}

func (m *Manual) byFolder(wanted func(*article) bool) (groups []group) {
	for _, known := range folderTitles {
		groups = append(groups, group{Folder: known[0], Title: known[1]})
	}
	for _, a := range m.articles {
		if !wanted(a) {
			continue
		}
		folder := path.Dir(a.source)
		i := slices.IndexFunc(groups, func(g group) bool { return g.Folder == folder })
		if i < 0 {
			i, groups = len(groups), append(groups, group{Folder: folder, Title: capitalised(path.Base(folder))})
		}
		groups[i].Links = append(groups[i].Links, Link{a.title, m.address(a)})
	}
	return slices.DeleteFunc(groups, func(g group) bool { return g.Links == nil })
}

// Anchor is the group's place in the list of notebooks.
func (g group) Anchor() string { return strings.TrimPrefix(g.Folder, "notebooks/") }

func capitalised(text string) string {
	letters := []rune(text)
	return strings.ToUpper(string(letters[:1])) + string(letters[1:])
}

// from is the groups as one file of the site sees them.
func from(file string, groups []group) []group {
	groups = slices.Clone(groups)
	for i := range groups {
		g := &groups[i]
		g.Links = slices.Clone(g.Links)
		for j, link := range g.Links {
			g.Current = g.Current || link.Target == file
			g.Links[j].Target = relative(link.Target, file)
		}
	}
	return groups
}

func (m *Manual) page(a *article, groups []group) page {
	menu := []Link{{"Manual", "index.html"}, {"Course and guides", m.byPath["notebooks"].file}, {"API reference", m.byPath["pkg"].file}}
	if len(m.Replicated) > 0 {
		menu = append(menu, Link{"Replications", "../index.html"})
	}
	return page{
		Title: a.title, File: path.Base(a.file), Body: a.body, Notebook: a.book, Groups: from(a.file, groups),
		Menu: from(a.file, []group{{Links: menu}})[0].Links, Search: relative("search.html", a.file), Assets: path.Dir(relative("assets/page.css", a.file)),
	}
}
