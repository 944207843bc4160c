package site

import (
	"bytes"
	"cmp"
	"fmt"
	"html/template"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

const (
	frontPage    = "README.md"
	papersFolder = "notebooks/papers"
)

// Manual is the site of the documents, the notebooks and the API reference that it finds in hearth's source.
type Manual struct {
	source   fs.FS
	articles []*article
	byPath   map[string]*article // by the path of the source, a file or a package's folder
	api      *reference
	attached map[string]bool // other files of the source that a page links to

	// Replicated names the papers whose executed pages are in the folder above the manual.
	Replicated []string
	// Executed holds the notebooks that have been run, by path. The others are shown without results.
	Executed map[string]*notebook.Notebook
}

// article is one page of the manual.
type article struct {
	source, file, title string
	body                template.HTML
	book                *Notebook
}

// NewManual finds the pages.
func NewManual(source fs.FS) (*Manual, error) {
	m := &Manual{source: source, byPath: map[string]*article{}, attached: map[string]bool{}, Executed: map[string]*notebook.Notebook{}}
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		switch top, _, _ := strings.Cut(name, "/"); {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && top != "docs" && top != "notebooks":
			return fs.SkipDir
		case name == frontPage:
			m.add(name, "index.html")
		case path.Ext(name) == ".md" || path.Ext(name) == ".ipynb":
			m.add(name, strings.TrimSuffix(name, path.Ext(name))+".html")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	m.api, err = readReference(source)
	if err != nil {
		return nil, err
	}
	for _, p := range m.api.packages {
		m.add(p.folder, p.file())
	}
	m.add("pkg", "api/index.html")
	m.add("notebooks", "notebooks/index.html")
	return m, nil
}

func (m *Manual) add(source, file string) {
	m.byPath[source] = &article{source: source, file: file}
	m.articles = append(m.articles, m.byPath[source])
}

// Notebooks lists the notebooks that the manual shows, which are all but the replicated ones.
func (m *Manual) Notebooks() (paths []string) {
	for _, a := range m.articles {
		if path.Ext(a.source) == ".ipynb" && m.address(a) == a.file {
			paths = append(paths, a.source)
		}
	}
	return paths
}

// Files makes the site, as the content of each file by its path.
func (m *Manual) Files() (map[string][]byte, error) {
	site := assets()
	for _, a := range m.articles { // the list of notebooks comes last, and needs their titles
		if err := m.render(a); err != nil {
			return nil, fmt.Errorf("the manual's page for %s: %w", a.source, err)
		}
	}
	index, err := m.searchIndex()
	if err != nil {
		return nil, err
	}
	site["assets/search-index.js"] = index
	search := &article{file: "search.html", title: "Search"}
	search.body, err = rendered("search.html", nil)
	if err != nil {
		return nil, err
	}
	groups := m.groups()
	for _, a := range append(m.articles, search) {
		var out bytes.Buffer
		if err := m.page(a, groups).writeAround(&out); err != nil {
			return nil, err
		}
		site[a.file] = out.Bytes()
	}
	for name := range m.attached {
		site[name], err = fs.ReadFile(m.source, name)
		if err != nil {
			return nil, err
		}
	}
	return site, nil
}

func assets() map[string][]byte {
	licences := "Apache ECharts\n\n" + file("vendored/echarts/NOTICE") + file("vendored/echarts/LICENSE") + file("vendored/echarts/LICENSE-d3") +
		"\n\nKaTeX\n\n" + file("vendored/katex/LICENSE") + "\n\nMiniSearch\n\n" + file("vendored/minisearch/LICENSE.txt")
	return map[string][]byte{
		"assets/page.css":      []byte(file("pages/page.css")),
		"assets/echarts.js":    ECharts(),
		"assets/katex.js":      []byte(file("vendored/katex/katex.min.js")),
		"assets/katex.css":     []byte(mathsStyle()),
		"assets/minisearch.js": []byte(file("vendored/minisearch/index.js")),
		"assets/licences.txt":  []byte(licences),
	}
}

func (m *Manual) render(a *article) (err error) {
	switch {
	case path.Ext(a.source) == ".md":
		err = m.renderDocument(a)
	case path.Ext(a.source) == ".ipynb":
		err = m.renderNotebook(a)
	case a.source == "notebooks":
		a.body, err = rendered("notebooks.html", from(a.file, m.notebookGroups()))
	default:
		a.body, err = m.api.render(a.source, a.file)
	}
	a.title = cmp.Or(titleOf(a.body), path.Base(a.source))
	return err
}

func (m *Manual) renderDocument(a *article) error {
	source, err := fs.ReadFile(m.source, a.source)
	text := m.prose(a)
	text.anchor = githubAnchor
	a.body = `<main class="prose">` + text.render(string(source), nil) + "</main>"
	return err
}

func (m *Manual) renderNotebook(a *article) error {
	book := m.Executed[a.source]
	a.book = &Notebook{Name: strings.TrimSuffix(path.Base(a.source), ".ipynb"), Book: book, unrun: book == nil}
	m.attached[a.source] = true
	content, err := fs.ReadFile(m.source, a.source)
	if err == nil && book == nil {
		a.book.Book, err = notebook.Parse(content)
	}
	if err == nil {
		a.body, err = a.book.body(m.prose(a))
	}
	return err
}

var goName = lazyregexp.New(`^\*?([a-z]+)\.([A-Z]\w*(?:\.[A-Z]\w*)?)(?:[({\[].*)?$`)

func (m *Manual) prose(a *article) *prose {
	folder := path.Dir(a.source)
	text := newProse(
		func(target *url.URL) string { return m.locate(path.Join(folder, target.Path), target.Fragment, a.file) },
		func(picture string) ([]byte, error) { return fs.ReadFile(m.source, path.Join(folder, picture)) })
	text.mention = func(code string) string {
		if name := goName.FindStringSubmatch(code); name != nil {
			return m.api.locate(name[1], name[2], a.file)
		}
		if m.byPath[code] != nil && code != a.source && strings.Contains(code, "/") {
			return m.locate(code, "", a.file)
		}
		return ""
	}
	return text
}

// locate is the address of what stands for a path of the source, seen from a file of the
// site, or "" if nothing does. The file "../" is any page of the replication above.
func (m *Manual) locate(source, fragment, seenFrom string) string {
	target := ""
	if a := m.byPath[source]; a != nil {
		target = m.address(a)
	} else if info, err := fs.Stat(m.source, source); err != nil {
		return ""
	} else if !info.IsDir() {
		target, m.attached[source] = source, true
	} else if below, isNotebooks := strings.CutPrefix(source, "notebooks/"); isNotebooks {
		target, fragment = "notebooks/index.html", below
	} else if strings.HasPrefix(source, "pkg/") {
		target = "api/index.html"
	} else {
		return ""
	}
	return (&url.URL{Path: relative(target, seenFrom), Fragment: fragment}).String()
}

// address prefers a paper's executed page to the manual's.
func (m *Manual) address(a *article) string {
	for _, name := range m.Replicated {
		if a.source == papersFolder+"/"+name+".ipynb" {
			return "../" + name + ".html"
		}
	}
	return a.file
}

// relative is the path to one file of the site from another.
func relative(target, seenFrom string) string {
	if seenFrom == "../" {
		return path.Join(ManualFolder, target)
	}
	up := ""
	for folder := path.Dir(seenFrom); folder != "."; folder = path.Dir(folder) {
		if rest, isBelow := strings.CutPrefix(target, folder+"/"); isBelow {
			return up + rest
		}
		up += "../"
	}
	return up + target
}
