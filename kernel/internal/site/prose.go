package site

import (
	"encoding/base64"
	"fmt"
	"html"
	"html/template"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/microcosm-cc/bluemonday"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	markup "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"

	"github.com/hearth-econ/hearth/internal/notebook"
)

const largestPicture = 16 << 20

var (
	markdown = goldmark.New(
		goldmark.WithExtensions(extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute)), extension.Strikethrough, extension.Linkify),
		goldmark.WithRendererOptions(markup.WithUnsafe()), // the cleaner follows
	)
	cleaner = sync.OnceValue(func() *bluemonday.Policy {
		policy := bluemonday.UGCPolicy().RequireNoFollowOnLinks(false)
		policy.AllowDataURIImages()
		return policy.AllowAttrs("class").Matching(regexp.MustCompile(`^(maths|maths displayed|language-go)$`)).OnElements("span", "code")
	})
	goBlock      = regexp.MustCompile(`(?s)<code class="language-go">(.*?)</code>`)
	plainHeading = regexp.MustCompile(`(?s)<h([1-6])>(.*?)</h[1-6]>`)
	pictureTypes = map[string]string{".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".gif": "image/gif", ".svg": "image/svg+xml"}
)

// prose renders the Markdown of one page.
type prose struct {
	dir     string
	menu    []Link
	anchors map[string]int
}

func newProse(dir string, menu []Link) *prose { return &prose{dir, menu, map[string]int{}} }

func (p *prose) render(source string, attachments map[string]map[string]notebook.Text) template.HTML {
	source, maths := liftMaths(source)
	tree := markdown.Parser().Parse(text.NewReader([]byte(source)))
	_ = ast.Walk(tree, func(node ast.Node, entering bool) (ast.WalkStatus, error) { // the visitor returns no error
		if picture, ok := node.(*ast.Image); ok && entering {
			picture.Destination = []byte(p.picture(string(picture.Destination), attachments))
		} else if link, ok := node.(*ast.Link); ok && entering {
			link.Destination = []byte(p.link(string(link.Destination)))
		}
		return ast.WalkContinue, nil
	})
	var out strings.Builder
	_ = markdown.Renderer().Render(&out, []byte(source), tree) // a Builder cannot fail
	page := cleaner().Sanitize(maths.restore(out.String()))
	page = goBlock.ReplaceAllStringFunc(page, func(block string) string {
		return "<code>" + string(highlight(html.UnescapeString(goBlock.FindStringSubmatch(block)[1]))) + "</code>"
	})
	return template.HTML(plainHeading.ReplaceAllStringFunc(page, p.anchored))
}

// anchored gives a heading the id that Jupyter would, so that links work in both.
func (p *prose) anchored(heading string) string {
	id := strings.Join(strings.Fields(html.UnescapeString(anyTag.ReplaceAllString(heading, ""))), "-")
	if p.anchors[id]++; p.anchors[id] > 1 {
		id = fmt.Sprint(id, "-", p.anchors[id])
	}
	return heading[:3] + ` id="` + html.EscapeString(id) + `"` + heading[3:]
}

func local(destination string) (*url.URL, bool) {
	target, err := url.Parse(destination)
	return target, err == nil && target.Scheme == "" && target.Host == "" && target.Path != ""
}

// link leads to another notebook's page if the site has it. Other files stay
// behind, so a link to one becomes plain text.
func (p *prose) link(destination string) string {
	target, isLocal := local(destination)
	if !isLocal {
		return destination
	}
	target.Path = strings.TrimSuffix(path.Base(target.Path), ".ipynb") + ".html"
	if slices.ContainsFunc(p.menu, func(l Link) bool { return l.Target == target.Path }) {
		return target.String()
	}
	return ""
}

// picture puts an attached picture, or one beside the notebook, into the page.
func (p *prose) picture(destination string, attachments map[string]map[string]notebook.Text) string {
	if name, attached := strings.CutPrefix(destination, "attachment:"); attached {
		name, _ = url.PathUnescape(name) // a malformed name matches no attachment
		for mediaType, content := range attachments[name] {
			return dataAddress(mediaType, strings.Join(strings.Fields(string(content)), ""))
		}
	}
	if target, isLocal := local(destination); isLocal {
		file, mediaType := filepath.Join(p.dir, target.Path), pictureTypes[strings.ToLower(path.Ext(target.Path))]
		if info, err := os.Stat(file); err == nil && mediaType != "" && info.Mode().IsRegular() && info.Size() <= largestPicture {
			if content, err := os.ReadFile(file); err == nil {
				return dataAddress(mediaType, encoded(content))
			}
		}
	}
	return destination
}

func encoded(content []byte) string { return base64.StdEncoding.EncodeToString(content) }

func dataAddress(mediaType, content string) string { return "data:" + mediaType + ";base64," + content }
