package site

import (
	"go/ast"
	"go/doc"
	"go/doc/comment"
	"go/printer"
	"html/template"
	"path"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// symbol is one entry of a package's page.
type symbol struct {
	ID, Name          string
	Names             []string // further anchors: fields, or the constants of a block
	Declaration, Text template.HTML
	Examples          []example
	Members           []symbol
}

type example struct {
	Text, Code template.HTML
	Output     string
}

// packagePage renders one package's symbols.
type packagePage struct {
	*reference
	pkg  *documented
	file string
}

func (r *reference) render(folder, file string) (template.HTML, error) {
	if folder == "pkg" {
		return rendered("packages.html", r.packages)
	}
	i := slices.IndexFunc(r.packages, func(p *documented) bool { return p.folder == folder })
	p := packagePage{r, r.packages[i], file}
	view := struct {
		Name, Import             string
		Overview                 symbol
		Values, Functions, Types []symbol
	}{
		Name: p.pkg.Name, Import: p.pkg.ImportPath, Overview: symbol{Text: p.comment(p.pkg.Doc), Examples: p.examples(p.pkg.Examples)},
		Values: p.values(p.pkg.Consts, p.pkg.Vars), Functions: p.functions("", p.pkg.Funcs),
	}
	for _, t := range p.pkg.Types {
		view.Types = append(view.Types, symbol{
			ID: t.Name, Names: fieldsOf(t), Declaration: p.declaration(t.Decl), Text: p.comment(t.Doc), Examples: p.examples(t.Examples),
			Members: slices.Concat(p.values(t.Consts, t.Vars), p.functions("", t.Funcs), p.functions(t.Name+".", t.Methods)),
		})
	}
	return rendered("package.html", view)
}

func (p packagePage) values(constants, variables []*doc.Value) (symbols []symbol) {
	for _, v := range slices.Concat(constants, variables) {
		symbols = append(symbols, symbol{Names: v.Names, Declaration: p.declaration(v.Decl), Text: p.comment(v.Doc)})
	}
	return symbols
}

func (p packagePage) functions(prefix string, functions []*doc.Func) (symbols []symbol) {
	for _, f := range functions {
		symbols = append(symbols, symbol{ID: prefix + f.Name, Name: f.Name, Declaration: p.declaration(f.Decl), Text: p.comment(f.Doc), Examples: p.examples(f.Examples)})
	}
	return symbols
}

// declaration leaves out a value that takes a page to write, such as a paper's whole Spec.
func (p packagePage) declaration(node ast.Decl) template.HTML {
	text := p.printed(node)
	if start, _, isBlock := strings.Cut(text, "{\n"); isBlock && strings.HasPrefix(text, "var ") && !strings.HasPrefix(text, "var (") {
		text = start + "{ /* … */ }"
	}
	return p.linked(text)
}

func (p packagePage) printed(node any) string {
	var text strings.Builder
	config := printer.Config{Mode: printer.UseSpaces | printer.TabIndent, Tabwidth: 4}
	_ = config.Fprint(&text, p.files, node) // the parser made the node, and a Builder cannot fail
	return text.String()
}

var (
	qualifier     = lazyregexp.New(`(\w*)\.$`)
	outputComment = lazyregexp.New(`(?ms)^\s*// (?:Unordered o|O)utput:.*`)
)

// linked highlights code, with a link on each of this package's types and on any name from another of hearth's.
func (p packagePage) linked(code string) template.HTML {
	var out strings.Builder
	highlightGo(&out, code, func(before, name string) string {
		line := before[strings.LastIndexByte(before, '\n')+1:]
		if found := qualifier.FindStringSubmatch(line); found != nil {
			return p.locate(found[1], name, p.file)
		}
		declared := strings.TrimSpace(line) == "" || strings.HasSuffix(line, "type ") || strings.HasPrefix(code[len(before)+len(name):], "(")
		if !declared && slices.ContainsFunc(p.pkg.Types, func(t *doc.Type) bool { return t.Name == name }) {
			return "#" + name
		}
		return ""
	})
	return template.HTML(out.String())
}

func (p packagePage) examples(found []*doc.Example) (examples []example) {
	for _, e := range found {
		code := p.printed(&printer.CommentedNode{Node: e.Code, Comments: e.Comments})
		if _, isBody := e.Code.(*ast.BlockStmt); isBody {
			code = outputComment.ReplaceAllString(strings.TrimSuffix(strings.TrimPrefix(code, "{"), "}"), "")
			code = strings.ReplaceAll(code, "\n\t", "\n")
		}
		examples = append(examples, example{p.comment(e.Doc), p.linked(strings.TrimSpace(code)), e.Output})
	}
	return examples
}

func (p packagePage) comment(text string) template.HTML {
	parser := p.pkg.Parser()
	imported := parser.LookupPackage
	parser.LookupPackage = func(name string) (string, bool) { // a comment may name a package above its own
		if other := p.named(name); other != nil {
			return other.ImportPath, true
		}
		return imported(name)
	}
	writer := comment.Printer{HeadingLevel: 2, DocLinkURL: func(link *comment.DocLink) string {
		name, pkg := strings.TrimPrefix(link.Recv+"."+link.Name, "."), p.pkg.Name
		if link.ImportPath != "" && !strings.HasPrefix(link.ImportPath, module) {
			return link.DefaultURL("https://pkg.go.dev")
		} else if link.ImportPath != "" {
			pkg = path.Base(link.ImportPath)
		}
		return p.locate(pkg, name, p.file)
	}}
	return template.HTML(writer.HTML(parser.Parse(text)))
}
