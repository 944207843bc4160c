package modfile

import (
	"maps"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/suggest"
)

type parser struct {
	scanner
	file                  *File
	locals                map[string]*expr.Node
	localSymbols          map[string]Symbol
	inModel, inClosedForm bool
	// simulated says that a command has been read.
	simulated    bool
	read         map[string]bool // the parameters that formulas use
	depth, terms int
	matlab
}

func newParser(folder string) *parser {
	return &parser{
		file: &File{Folder: folder, names: map[string]*expr.Node{}},
		read: map[string]bool{}, locals: map[string]*expr.Node{}, localSymbols: map[string]Symbol{},
		matlab: matlab{
			unknowable: map[string]Position{}, lists: map[string]list{}, structs: map[string]bool{}, constants: map[int]float64{},
			assigned: map[string]Position{}, used: map[string]bool{}, early: map[string]bool{},
			neighbours: neighbours{folders: []string{folder}, code: map[string]string{}},
		},
	}
}

// Parse reads a file; origins say where each of its lines came from.
func Parse(source string, origins []Position) (*File, error) { return ParseIn(".", source, origins) }

// ParseIn is [Parse] for a file whose scripts and saved numbers are in a folder.
func ParseIn(folder, source string, origins []Position) (file *File, err error) {
	defer catch(&err)
	p := newParser(folder)
	p.scanner = scanner{source: source, origins: origins}
	for p.next(); p.token.kind != endOfText; {
		p.statement()
	}
	// With no command to stop at, the model is what the whole text leaves.
	if p.hazard != nil && !p.simulated {
		return nil, p.hazard
	}
	p.file.checkRegimes()
	p.noteUnused()
	p.file.read = p.read
	return p.file, nil
}

// Equation parses one more equation in the file's names. A formula with no
// equals sign comes back as Left, with Right zero.
func (f *File) Equation(text string) (e Equation, err error) {
	defer catch(&err)
	p := &parser{scanner: scanner{source: text}, file: f, locals: map[string]*expr.Node{}, inModel: true}
	for _, n := range f.Definitions {
		p.locals[f.Name(n)] = n
	}
	p.next()
	e.Left, e.Right = p.sides()
	p.accept(";")
	if p.token.kind != endOfText {
		p.expected("the end of the formula")
	}
	return e, nil
}

func sorted(names []string) []string {
	slices.Sort(names)
	return names
}

func (p *parser) statement() {
	if p.accept(";") || p.branch() {
		return
	}
	if p.dead() {
		p.passOver()
		return
	}
	at, keyword := p.at(), strings.ToLower(p.token.text)
	if p.token.kind != word {
		p.native()
		return
	}
	leaf := p.file.names[p.token.text]
	assigns := strings.HasPrefix(strings.TrimLeft(p.source[p.offset:], " \t\r\n"), "=")
	read, known := readers[keyword]
	switch {
	case assigns && leaf != nil && leaf.Op == expr.Param:
		p.outsideMATLAB(p.token.text)
		a := p.assignment(expr.Param)
		p.forget(p.file.Name(a.Target))
		p.file.Statements = append(p.file.Statements, a)
	case assigns && leaf != nil && leaf.Op != expr.Helper:
		p.fail("%s is a variable, so it takes its value in an initval block, not here", p.token.text)
	case assigns:
		p.native()
	case known:
		p.outsideMATLAB(keyword)
		p.next()
		read(p, at, keyword)
	case refused[keyword] != "":
		refuse(at, keyword, refused[keyword])
	default:
		command, slip := suggest.Nearest(keyword, longKeywords)
		if slip && len(keyword) >= len(command)-2 {
			p.fail("unknown command %q; did you mean %q?", p.token.text, command)
		}
		p.native()
	}
}

// longKeywords are too long for a near miss to be a MATLAB function.
var longKeywords = strings.Fields("stoch_simul perfect_foresight_setup perfect_foresight_solver predetermined_variables steady_state_model")

// A reader reads the rest of a statement, after its keyword.
type reader = func(p *parser, at Position, keyword string)

var readers = map[string]reader{}

func init() {
	for keywords, read := range map[string]reader{
		"var varexo varexo_det parameters model_local_variable": (*parser).declaration,
		"predetermined_variables":                               (*parser).predetermined,
		"model":                                                 (*parser).model,
		"steady_state_model":                                    (*parser).closedForm,
		"initval endval histval":                                (*parser).values,
		"shocks":                                                (*parser).shocks,
		"periods":                                               (*parser).periods,
		"external_function":                                     (*parser).externalFunction,
		"verbatim":                                              (*parser).verbatim,
		"occbin_constraints":                                    (*parser).constraints,
		"varobs":                                                forEstimation((*parser).observed, (*parser).skipCommand),
		"observation_trends":                                    forEstimation((*parser).trends, (*parser).skipBlock),
		"estimated_params estimated_params_init estimated_params_bounds": forEstimation((*parser).priors, (*parser).skipBlock),
		outputCommands: (*parser).skipCommand,
		unusedBlocks:   (*parser).skipBlock,
		strings.Join(slices.Collect(maps.Keys(commandOptions)), " "): (*parser).command,
	} {
		for keyword := range strings.FieldsSeq(keywords) {
			readers[keyword] = read
		}
	}
}

// tags reads name='value' pairs up to a closing mark.
func (p *parser) tags(end string) map[string]string {
	tags := map[string]string{}
	for !p.accept(end) {
		key := strings.ToLower(p.take(word, "the name of a tag"))
		tags[key] = ""
		if p.accept("=") {
			tags[key] = p.take(quoted, "text in quotes")
		}
		p.accept(",")
	}
	return tags
}

func (p *parser) declare(op expr.Op, s Symbol) *expr.Node {
	table := p.file.table(op)
	leaf := &expr.Node{Op: op, Index: len(*table)}
	*table = append(*table, s)
	p.file.names[s.Name] = leaf
	return leaf
}

func (p *parser) declaration(at Position, keyword string) {
	op := map[string]expr.Op{"var": expr.Endo, "varexo": expr.Exo, "varexo_det": expr.Exo, "parameters": expr.Param}[keyword]
	if p.accept("(") {
		refuse(at, keyword+"("+p.token.text+")", "write the model in stationary variables")
	}
	for !p.accept(";") {
		at := p.at()
		s := Symbol{Name: p.take(word, `a name or ";"`), Deterministic: keyword == "varexo_det"}
		if p.token.kind == tex {
			s.TeX = p.next()
		}
		if p.accept("(") {
			s.Long = p.tags(")")["long_name"]
		}
		p.accept(",")
		_, function := expr.Functions[s.Name]
		switch old := p.file.names[s.Name]; {
		case slices.Contains([]string{"var", "varexo", "parameters", "model", "end"}, s.Name):
			failAt(at, `the list of names before %q needs a ";"`, s.Name)
		case function:
			failAt(at, "%s is a built-in function; choose another name", s.Name)
		case keyword == "model_local_variable":
			p.localSymbols[s.Name] = s
		case old == nil || old.Op == expr.Helper:
			if op != expr.Param && len(p.file.Symbols(op)) == MaxVariables {
				failAt(at, "%s declares more than %d variables, which is the limit", keyword, MaxVariables)
			}
			if old != nil && op == expr.Param {
				p.keepMATLABs(s.Name, old)
			}
			p.declare(op, s)
		case old.Op != op:
			failAt(at, "%s is declared twice, as different kinds of name", s.Name)
		}
	}
}

// keepMATLABs keeps a variable of MATLAB's for its own lines, once a parameter takes its name.
func (p *parser) keepMATLABs(name string, helper *expr.Node) {
	_, computed := p.unknowable[name]
	_, isList := p.lists[name]
	if !isList && !computed {
		p.lists[name] = p.makeList(1, 1, func(list, int) *expr.Node { return helper })
	}
}

// symbol reads a declared name of one of some kinds.
func (p *parser) symbol(what string, ops ...expr.Op) *expr.Node {
	at := p.at()
	name := p.take(word, "a name")
	leaf := p.file.names[name]
	if leaf == nil || !slices.Contains(ops, leaf.Op) {
		failAt(at, "%w", suggest.Unknown(what, name, p.file.Names(ops...)))
	}
	return leaf
}

func (p *parser) predetermined(Position, string) {
	for !p.accept(";") {
		p.file.Endo[p.symbol("variable", expr.Endo).Index].Predetermined = true
		p.accept(",")
	}
}

func (p *parser) assignment(ops ...expr.Op) Assignment {
	return p.assignmentTo(p.at(), p.symbol("variable", ops...))
}

func (p *parser) assignmentTo(at Position, target *expr.Node) Assignment {
	p.expect("=")
	a := Assignment{at, target, p.formula()}
	p.expect(";")
	return a
}

// more reports whether a block goes on, and reads its end if not.
func (p *parser) more(at Position, block string) bool {
	for p.accept(";") {
	}
	if p.token.kind == endOfText {
		failAt(at, `the %s block has no "end;"`, block)
	}
	if !p.accept("end") {
		return true
	}
	p.expect(";")
	return false
}

func (p *parser) model(at Position, keyword string) {
	options := p.options(keyword, optionSet{used: "linear", harmless: modelOptions})
	p.file.Linear = p.file.Linear || options.Options["linear"] != 0
	p.expect(";")
	p.inModel = true
	for p.more(at, keyword) {
		if p.accept("#") {
			p.local()
		} else {
			p.equation()
		}
	}
	p.inModel = false
}

func (p *parser) local() {
	at := p.at()
	if p.token.kind != word || p.peek().text != "=" {
		p.fail(`"#" starts a local variable, as in "# r = 1/beta;"; a comment starts with // or %%`)
	}
	name := p.next()
	old := p.file.names[name]
	if p.locals[name] != nil || old != nil && old.Op != expr.Helper {
		failAt(at, "the local variable %s has a name that is already taken", name)
	}
	n := p.node(expr.Local, p.assignmentTo(at, nil).Value, nil)
	n.Index = len(p.file.Locals)
	p.file.Locals = append(p.file.Locals, Symbol{Name: name, TeX: p.localSymbols[name].TeX})
	p.file.Definitions = append(p.file.Definitions, n)
	p.locals[name] = n
}

func (p *parser) sides() (left, right *expr.Node) {
	left, right = p.formula(), expr.Number(0)
	if p.accept("=") {
		right = p.formula()
	}
	return left, right
}

func (p *parser) equation() {
	at, tags := p.at(), map[string]string{}
	for p.accept("[") {
		maps.Copy(tags, p.tags("]"))
	}
	e := Equation{At: p.at(), Name: tags["name"]}
	e.Left, e.Right = p.sides()
	p.expect(";")
	if condition, ok := tags["mcp"]; ok {
		e.Bound = p.bound(at, condition)
	}
	_, e.DynamicOnly = tags["dynamic"]
	if !p.version(&e, tags) {
		return
	}
	_, static := tags["static"]
	if static {
		p.file.StaticOnly = append(p.file.StaticOnly, e)
	} else {
		p.file.Equations = append(p.file.Equations, e)
	}
}

func (p *parser) bound(at Position, condition string) *Bound {
	e, err := p.file.Equation(condition)
	if err == nil && e.Left.Op >= expr.Less && e.Left.Op <= expr.GreaterEqual {
		variable, limit := e.Left.A, e.Left.B
		varies := slices.ContainsFunc(expr.Order(limit), func(n *expr.Node) bool { return n.Op == expr.Endo || n.Op == expr.Exo })
		if variable.Op == expr.Endo && variable.Shift == 0 && !varies {
			return &Bound{variable.Index, e.Left.Op <= expr.LessEqual, limit}
		}
	}
	failAt(at, "the tag mcp=%.60q must compare a variable with a number or parameter, as in 'i > 0'", condition)
	return nil
}
