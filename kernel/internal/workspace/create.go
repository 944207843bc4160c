package workspace

import (
	"embed"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
)

var (
	//go:embed starter
	starter      embed.FS
	starterFiles = map[string]string{"go.mod": "go.mod", "README.md": "README.md", ".gitignore": "gitignore", "models/models.go": "models.go"}
)

// Create makes dir a workspace: the notebooks, the manual's pages, a module for the user's packages,
// and the lines that link it to hearth. Files that are already there are kept.
func Create(dir string) (added, kept int, err error) {
	if moduleIn(dir) == hearthModule {
		return 0, 0, fmt.Errorf("%s is hearth's own source; name a new folder", dir)
	}
	if info, err := os.Stat(dir); dir == "" || err == nil && !info.IsDir() {
		return 0, 0, fmt.Errorf("%q is not a folder; name a new or an existing folder", dir)
	}
	files := map[string][]byte{"go.work": []byte("go " + goVersion() + "\n\nuse .\n\nuse ." + linkRemark + "\n")}
	for path, name := range starterFiles {
		files[path], err = starter.ReadFile("starter/" + name + ".txt")
		if err != nil {
			return 0, 0, err
		}
	}
	for path, content := range sourceFiles {
		if strings.HasPrefix(path, "notebooks/") && !strings.HasSuffix(path, ".go") {
			files[path] = content
		} else if strings.HasPrefix(path, "docs/") {
			files[path] = withinWorkspace(path, content)
		}
	}
	for path, content := range files {
		if _, err := os.Lstat(filepath.Join(dir, path)); err == nil {
			kept++
		} else if err := atomicfile.Write(filepath.Join(dir, path), content); err != nil {
			return added, kept, err
		} else {
			added++
		}
	}
	_, err = Find(dir)
	return added, kept, err
}

var localLink = regexp.MustCompile(`\[([^\]]*)\]\(([^)#:]+)(?:#[^)]*)?\)`)

// withinWorkspace turns a page's links to files that a workspace lacks, such as hearth's source, into plain text.
func withinWorkspace(page string, content []byte) []byte {
	if path.Ext(page) != ".md" {
		return content
	}
	return localLink.ReplaceAllFunc(content, func(link []byte) []byte {
		parts := localLink.FindSubmatch(link)
		top, _, _ := strings.Cut(path.Join(path.Dir(page), string(parts[2])), "/")
		if top == "docs" || top == "notebooks" {
			return link
		}
		return parts[1]
	})
}
