package site

import (
	"encoding/base64"
	"fmt"
	"html"
	"html/template"
	"net/url"
	"os"
	"path"
	"regexp"
	"strings"
	"sync"

	"github.com/microcosm-cc/bluemonday"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	markup "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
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
	goBlock      = lazyregexp.New(`(?s)<code class="language-go">(.*?)</code>`)
	plainHeading = lazyregexp.New(`(?s)<h([1-6])>(.*?)</h[1-6]>`)
	notInAnchor  = lazyregexp.New(`[^\pL\pN _-]`)
	pictureTypes = map[string]string{".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".gif": "image/gif", ".svg": "image/svg+xml"}
)

// prose renders the Markdown of one page.
type prose struct {
	link    func(target *url.URL) string // where a link to a local file leads; "" makes it plain text
	mention func(code string) string     // where a name in code style leads, if anywhere
	read    func(picture string) ([]byte, error)
	anchor  func(heading string) string
	anchors map[string]int
}

func newProse(link func(*url.URL) string, read func(string) ([]byte, error)) *prose {
	return &prose{link: link, mention: func(string) string { return "" }, read: read, anchor: jupyterAnchor, anchors: map[string]int{}}
}

func (p *prose) render(source string, attachments map[string]map[string]notebook.Text) template.HTML {
	source, maths := liftMaths(source)
	tree := markdown.Parser().Parse(text.NewReader([]byte(source)))
	var mentions []*ast.CodeSpan
	_ = ast.Walk(tree, func(node ast.Node, entering bool) (ast.WalkStatus, error) { // the visitor returns no error
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Image:
			node.Destination = []byte(p.picture(string(node.Destination), attachments))
		case *ast.Link:
			if target, isLocal := local(string(node.Destination)); isLocal {
				node.Destination = []byte(p.link(target))
			}
		case *ast.CodeSpan:
			mentions = append(mentions, node)
		}
		return ast.WalkContinue, nil
	})
	for _, code := range mentions {
		p.linkMention(code, []byte(source))
	}
	var out strings.Builder
	_ = markdown.Renderer().Render(&out, []byte(source), tree) // a Builder cannot fail
	page := cleaner().Sanitize(maths.restore(out.String()))
	page = goBlock.ReplaceAllStringFunc(page, func(block string) string {
		return "<code>" + string(highlight(html.UnescapeString(goBlock.FindStringSubmatch(block)[1]))) + "</code>"
	})
	return template.HTML(plainHeading.ReplaceAllStringFunc(page, p.anchored))
}

func (p *prose) linkMention(code *ast.CodeSpan, source []byte) {
	words, isText := code.FirstChild().(*ast.Text)
	for above := code.Parent(); above != nil; above = above.Parent() {
		isText = isText && above.Kind() != ast.KindLink && above.Kind() != ast.KindHeading
	}
	if !isText {
		return
	}
	if target := p.mention(string(words.Segment.Value(source))); target != "" {
		link := ast.NewLink()
		link.Destination = []byte(target)
		code.Parent().ReplaceChild(code.Parent(), code, link)
		link.AppendChild(link, code)
	}
}

func (p *prose) anchored(heading string) string {
	id := p.anchor(plainText(heading))
	p.anchors[id]++
	if p.anchors[id] > 1 {
		id = fmt.Sprint(id, "-", p.anchors[id])
	}
	return heading[:3] + ` id="` + html.EscapeString(id) + `"` + heading[3:]
}

// A heading gets the id that it has where its source is read, so that links work in both places.
func jupyterAnchor(heading string) string { return strings.Join(strings.Fields(heading), "-") }

func githubAnchor(heading string) string {
	return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(strings.TrimSpace(heading)), ""), " ", "-")
}

func local(destination string) (*url.URL, bool) {
	target, err := url.Parse(destination)
	return target, err == nil && target.Scheme == "" && target.Host == "" && target.Path != ""
}

// picture puts an attached picture, or one beside the notebook, into the page.
func (p *prose) picture(destination string, attachments map[string]map[string]notebook.Text) string {
	if name, attached := strings.CutPrefix(destination, "attachment:"); attached {
		name, _ = url.PathUnescape(name) // a malformed name matches no attachment
		for mediaType, content := range attachments[name] {
			return dataAddress(mediaType, strings.Join(strings.Fields(string(content)), ""))
		}
	}
	target, isLocal := local(destination)
	if !isLocal {
		return destination
	}
	mediaType := pictureTypes[strings.ToLower(path.Ext(target.Path))]
	if mediaType == "" {
		return destination
	}
	content, err := p.read(target.Path)
	if err != nil {
		return destination
	}
	return dataAddress(mediaType, encoded(content))
}

func readPicture(file string) ([]byte, error) {
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() || info.Size() > largestPicture {
		return nil, os.ErrInvalid
	}
	return os.ReadFile(file)
}

func encoded(content []byte) string { return base64.StdEncoding.EncodeToString(content) }

func dataAddress(mediaType, content string) string { return "data:" + mediaType + ";base64," + content }
