package site

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"html/template"
	"io"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
)

// Notebooks are run into a folder one at a time, so a link to another cannot know whether
// its page will exist. It names the notebook that it awaits, and [Interlink] opens it.

const awaitMark = "hearth-awaits/"

var (
	markedLink  = lazyregexp.New(`<a href="` + awaitMark + `(\w+)/([^"]*)"`)
	awaitedLink = lazyregexp.New(`<a data-awaits="(\w+)" (?:data-)?href=`)
	identityTag = lazyregexp.New(`<meta name="notebook" content="(\w+)">`)
)

// identity tells a lecture from its solution of the same name, and gives no folder's name away.
func identity(file string) string {
	file, _ = filepath.Abs(file) // without a working folder, the name alone must do
	name := filepath.Base(filepath.Dir(file)) + "/" + strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte(name)))
}

// Identity names the notebook to the pages that await it.
func (n Notebook) Identity() string {
	if n.Dir == "" {
		return ""
	}
	return identity(filepath.Join(n.Dir, n.Name+".ipynb"))
}

// awaited is the link to another notebook's page. Other files stay behind, so a link to one becomes plain text.
func (n Notebook) awaited(target *url.URL) string {
	name, isNotebook := strings.CutSuffix(path.Base(target.Path), ".ipynb")
	if !isNotebook {
		return ""
	}
	return awaitMark + identity(filepath.Join(n.Dir, target.Path)) + "/" + (&url.URL{Path: name + ".html", Fragment: target.Fragment}).String()
}

func markAwaited(body template.HTML) template.HTML {
	return template.HTML(markedLink.ReplaceAllString(string(body), `<a data-awaits="$1" data-href="$2"`))
}

// Interlink opens the links between the notebooks' pages in a folder, and closes those whose page is gone.
func Interlink(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var pages []string
	present := map[string]bool{}
	for _, entry := range entries {
		if file := filepath.Join(dir, entry.Name()); entry.Type().IsRegular() && filepath.Ext(file) == ".html" {
			if found := identityTag.FindSubmatch(opening(file)); found != nil {
				pages, present[string(found[1])] = append(pages, file), true
			}
		}
	}
	for _, file := range pages {
		old, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		linked := awaitedLink.ReplaceAllFunc(old, func(link []byte) []byte {
			awaited, attribute := awaitedLink.FindSubmatch(link)[1], "data-href"
			if present[string(awaited)] {
				attribute = "href"
			}
			return fmt.Appendf(nil, `<a data-awaits="%s" %s=`, awaited, attribute)
		})
		if !bytes.Equal(linked, old) {
			if err := atomicfile.Write(file, linked); err != nil {
				return err
			}
		}
	}
	return nil
}

// opening is the start of a file, or nothing if it cannot be read.
func opening(file string) []byte {
	f, err := os.Open(file)
	if err != nil {
		return nil
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, 512))
	return start
}
