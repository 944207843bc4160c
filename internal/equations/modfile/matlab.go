package modfile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/macro"
)

// matlab is what the parser knows of MATLAB's variables, and remembers of the
// lines that it skips, so that none of them can change a result unnoticed.
type matlab struct {
	unknowable map[string]Position // names that a skipped line sets
	lists      map[string]list     // with all that load gives; in MATLAB's lines they hide parameters
	structs    map[string]bool
	constants  map[int]float64     // the helpers that depend on no parameter
	assigned   map[string]Position // MATLAB's variables, and those of them that are read
	used       map[string]bool
	early      map[string]bool // those assigned ahead of a command
	fresh      []string        // those assigned since the last
	open       []construct
	hazard     *UnsupportedError // a line that would change any later command
	inMATLAB   bool
	listed     int // the numbers in all the lists made so far
	neighbours
}

var (
	textInQuotes = lazyregexp.New(`(^|[^\w)\]}.'])'(?:[^']|'')*'|"[^"]*"`)
	lineComment  = lazyregexp.New(`(%|//|/\*).*`)
	innermost    = lazyregexp.New(`\([^()]*\)|\{[^{}]*\}`)
	assigned     = lazyregexp.New(`(?:^|[;,]|\b(?:for|else)\s)\s*(\[[^\]]*\]|[A-Za-z_][\w.]*)\s*=(?:[^=]|$)`)
	changesModel = lazyregexp.New(`\b(set_param_value|set_shocks_param|eval|evalin|assignin)\b|(?:^|[;,]|\belse\s)\s*(load|run|return|dynare)\b`)
	identifier   = lazyregexp.New(`[A-Za-z_][\w.]*`)
	dynareState  = lazyregexp.New(`^(M_|oo_|options_|ys0_|ex0_|estim_params_|bayestopt_)\b`)
	// These fields hold results, or choose Dynare's algorithms and display.
	harmlessField = lazyregexp.New(`^oo_\.(occbin\.simul|irfs)\b|^options_\.(TeX|noprint|nograph|nodisplay|graph_format|verbosity|debug|` +
		`console_mode|plot_priors|nodiagnostic|MaxNumberOfBytes|dynatol|solve_tol[fx]|solve_algo|stack_solve_algo|simul\.maxit|` +
		`steady\.maxit|maxit_|slowc|markowitz|Schur_vec_tol|schur_vec_tol|qz_zero_threshold|riccati_tol|lyapunov_\w+|hp_ngrid)\b`)
)

// native reads a statement that Dynare would pass to MATLAB. Arithmetic on
// numbers and lists, load, scripts and a few settings are understood; anything
// else is skipped.
func (p *parser) native() {
	if p.undecided() == nil && p.token.kind == word && p.understand() {
		return
	}
	at := p.at()
	p.file.Skipped = append(p.file.Skipped, at)
	p.inspect(at, p.skipLine())
}

func (p *parser) understand() bool {
	switch name := p.token.text; {
	case name == "set_param_value":
		return p.attempt(p.setParameter)
	case name == "options_":
		return p.attempt(p.setOption)
	case name == "datatomfile":
		return p.saveData()
	case name == "load":
		return p.load()
	case name == "addpath" || name == "cd":
		p.notePath()
		return false
	case dynareState.MatchString(name):
		return false
	case p.peek().text == "=":
		return p.attempt(p.setNumber) || p.attempt(p.setList)
	}
	return p.script()
}

// skipLine passes over a line of MATLAB, and returns it without comments or quoted text.
func (p *parser) skipLine() string {
	p.offset, p.line = p.token.from, p.token.line
	var code string
	for more := true; more && p.offset < len(p.source); {
		line := firstLine(p.source[p.offset:])
		bare := textInQuotes.ReplaceAllString(line, "$1")
		length := min(len(line)+1, len(p.source)-p.offset)
		if strings.HasPrefix(lineComment.FindString(bare), "/*") {
			length = strings.LastIndex(line, "/*")
		}
		p.skip(max(length, 1))
		bare, _, more = strings.Cut(lineComment.ReplaceAllString(bare, ""), "...")
		if len(code) < 1<<16 {
			code += bare
		}
	}
	for _, name := range identifier.FindAllString(code, -1) {
		p.used[strings.SplitN(name, ".", 2)[0]] = true
	}
	p.next()
	return code
}

func withoutBrackets(code string) string {
	for range 10 {
		code = innermost.ReplaceAllString(code, "")
	}
	return code
}

// inspect notes what a skipped line could change.
func (p *parser) inspect(at Position, code string) {
	match := changesModel.FindStringSubmatch(code)
	if match != nil {
		p.endanger(at, "the MATLAB code "+match[1]+match[2], "")
	}
	p.inspectCalls(at, code)
	code = withoutBrackets(code)
	for _, match := range assigned.FindAllStringSubmatch(code, -1) {
		for _, target := range identifier.FindAllString(match[1], -1) {
			name, _, _ := strings.Cut(target, ".")
			p.forget(name)
			p.unknowable[name] = at
			if dynareState.MatchString(target) && !harmlessField.MatchString(target) {
				p.endanger(at, "the MATLAB code "+target, "")
			}
			// Outside a script this is most likely meant to set the parameter.
			leaf := p.file.names[name]
			if leaf != nil && leaf.Op == expr.Param && p.scriptDepth == 0 {
				p.endanger(at, "the MATLAB code "+target, "")
			}
		}
	}
	p.track(at, code)
}

// endanger makes any later command fail, for the first line that could change it.
func (p *parser) endanger(at Position, what, advice string) {
	advice = cmp.Or(advice, "it could change the commands after it, so write it in Dynare's language")
	p.hazard = cmp.Or(p.hazard, &UnsupportedError{at, what, advice})
}

// forget drops what is known of a name that gets a new value.
func (p *parser) forget(name string) {
	delete(p.unknowable, name)
	delete(p.lists, name)
	leaf := p.file.names[name]
	if leaf != nil && leaf.Op == expr.Helper {
		delete(p.constants, leaf.Index)
	}
	if p.structs[name] {
		delete(p.structs, name)
		maps.DeleteFunc(p.lists, func(field string, _ list) bool { return strings.HasPrefix(field, name+".") })
	}
}

// statementEnd is where the token's line ends, unless a list or three dots carry it on.
func (p *parser) statementEnd() int {
	end, depth := p.token.from, 0
	for {
		line := firstLine(p.source[end:])
		end += len(line)
		code, _, _ := strings.Cut(line, "%")
		code, _, _ = strings.Cut(code, "//")
		depth += strings.Count(code, "[") - strings.Count(code, "]")
		if end == len(p.source) || depth <= 0 && !strings.Contains(code, "...") {
			return end
		}
		end++
	}
}

// attempt reads one statement of MATLAB, or else leaves the parser as it was.
// The function changes what is known of names only after [parser.finish].
func (p *parser) attempt(read func()) bool {
	start, statements, helpers := p.scanner, len(p.file.Statements), len(p.file.Helpers)
	end := p.statementEnd()
	// Lines that fail one after another must not each be read to the end of the text.
	p.scanned += end - p.token.from
	if p.scanned > 100*macro.MaxBytes {
		p.fail("the MATLAB lines take too long to read; look for a list that lacks its closing bracket")
	}
	p.source, p.inMATLAB, p.continued = p.source[:end], true, true
	err := func() (err error) {
		defer catch(&err)
		read()
		p.finish()
		return nil
	}()
	p.inMATLAB = false
	if err != nil {
		p.scanner, p.file.Statements, p.file.Helpers = start, p.file.Statements[:statements], p.file.Helpers[:helpers]
		return false
	}
	p.source, p.continued = start.source, false
	p.next()
	return true
}

// finish makes sure that a statement of MATLAB ends here.
func (p *parser) finish() {
	if !p.is(";") && !p.is(",") && p.token.kind != endOfText {
		p.expected(`";"`)
	}
}

// setNumber reads "name = formula".
func (p *parser) setNumber() {
	at, name := p.at(), p.next()
	target := p.file.names[name]
	if target != nil && target.Op != expr.Helper {
		p.fail("%s is the model's", name)
	}
	p.expect("=")
	formula := p.formula()
	p.finish()
	value, known := p.constant(formula)
	if target == nil {
		target = p.declare(expr.Helper, Symbol{Name: name})
	}
	p.forget(name)
	if known {
		p.constants[target.Index] = value
	}
	p.noteAssigned(at, name)
	p.file.Statements = append(p.file.Statements, Assignment{at, target, formula})
}

// setList reads "name = [1; 2; 3]" and the like, or "name = load('file')".
func (p *parser) setList() {
	at, name := p.at(), p.next()
	p.expect("=")
	if p.accept("load") {
		p.loadInto(name)
		return
	}
	l := p.listFormula(listScope{})
	p.finish()
	p.forget(name)
	p.lists[name] = l
	p.noteAssigned(at, name)
}

func (p *parser) noteAssigned(at Position, name string) {
	_, again := p.assigned[name]
	if !again {
		p.assigned[name], p.fresh = at, append(p.fresh, name)
	}
}

// setParameter reads "set_param_value('name', formula)".
func (p *parser) setParameter() {
	at := p.at()
	p.next()
	p.expect("(")
	name := p.take(quoted, "a name")
	target := p.file.names[name]
	if target == nil || target.Op != expr.Param {
		p.expected("a parameter")
	}
	p.expect(",")
	formula := p.formula()
	p.expect(")")
	p.finish()
	p.forget(name)
	p.file.Statements = append(p.file.Statements, Assignment{at, target, formula})
}

// setOption reads "options_.name = constant", for an option of stoch_simul.
func (p *parser) setOption() {
	at := p.at()
	p.next()
	p.expect(".")
	name := p.take(word, "an option")
	p.expect("=")
	value, known := p.constant(p.formula())
	p.finish()
	limits, whole := wholeOptions[name]
	switch {
	case known && name == "qz_criterium" && value == 1+1e-6: // the default
		return
	case !known || !listed("nocorr nomoments nofunctions nodecomposition irf ar drop periods hp_filter", name),
		whole && (value != math.Floor(value) || value < float64(limits[0]) || value > float64(limits[1])):
		p.fail("this option is not set here")
	}
	p.file.Statements = append(p.file.Statements, Command{At: at, Name: "options_", Options: map[string]float64{name: value}})
}

// noteUnused lists the values that nothing reads, since one may be a slip for a parameter.
func (p *parser) noteUnused() {
	for _, name := range slices.Sorted(maps.Keys(p.assigned)) {
		if !p.used[name] && (!p.simulated || p.early[name]) {
			p.file.Unused = append(p.file.Unused, Unused{name, p.assigned[name]})
		}
	}
}

func (p *parser) verbatim(at Position, keyword string) {
	p.expect(";")
	for !p.is("end") || !strings.HasPrefix(p.source[p.offset:], ";") {
		if p.token.kind == endOfText {
			failAt(at, `the %s block has no "end;"`, keyword)
		}
		p.scriptDepth++
		p.nativeStatement()
		p.scriptDepth--
	}
	p.next()
}

// nativeStatement reads one statement of text that is all MATLAB.
func (p *parser) nativeStatement() {
	switch {
	case p.accept(";") || p.accept(",") || p.branch():
	case p.dead():
		p.track(p.at(), withoutBrackets(p.skipLine()))
	default:
		p.native()
	}
}
