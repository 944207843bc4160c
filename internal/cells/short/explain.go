package short

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/constant"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/suggest"
)

const mostFaults = 3

// fixes are for the slips of those who come from Python, R, Stata or MATLAB.
var fixes = []struct {
	fault *lazyregexp.Regexp
	fix   string
}{
	{lazyregexp.New(`rune literal`), `text goes in double quotes, as in "wage"`},
	{lazyregexp.New(`U\+0023`), "a comment starts with //"},
	{lazyregexp.New(`missing ',' before newline`), "end the line with a comma, or close the bracket"},
	{lazyregexp.New(`found '\.'`), "to go on with a chain of calls, end the line above with the dot"},
	{lazyregexp.New(`mismatched types (float64 and int|int and float64)|of type int\) as float64|truncated to int|as int value .*\(truncated\)`),
		"Go does not mix whole numbers with others, so write float64(n) for a whole number n, and 2.0 for 2"},
	{lazyregexp.New(`operator \^ not defined|cannot indirect .*(float|int)`), "a power is math.Pow(x, y)"},
	{lazyregexp.New(`(?s)not enough arguments.*have \(([^c]|$).*want \(context\.Context`), "pass ctx first"},
	{lazyregexp.New(`cannot index .*\*frame\.Frame`), `take a column with Numbers("name") or Texts("name"), and rows with Where or Head`},
	{lazyregexp.New(`operator [-+*/] not defined on .*\[\]float64|mismatched types \[\]float64 and`), "slices have no arithmetic, so write a loop, or Derive a column of a frame"},
	{lazyregexp.New(`^cannot use .* in assignment$`), "to give the name a new type, write := for ="},
	{lazyregexp.New(`is not used$`), "only a cell's last line is shown by itself, so write show.Any(...) here"},
}

var (
	checkedCall = lazyregexp.New(private + `must\d\(`)
	longPackage = lazyregexp.New(`"[\w./-]+/(\w+)"\.|` + private + `(\w+)_[0-9a-f]{4}\.`)
)

func withFix(message string) string {
	for _, f := range fixes {
		if f.fault.MatchString(message) {
			first, rest, _ := strings.Cut(message, "\n")
			return strings.TrimRight(first+"; "+f.fix+"\n"+rest, "\n")
		}
	}
	return message
}

func (c *checker) explainSyntax(fault *scanner.Error) error {
	at := c.placeAt(fault.Pos)
	words := tokensOf(c.parts.statements)
	for i, w := range words {
		opens := w.kind == token.LPAREN || w.kind == token.LBRACK || w.kind == token.LBRACE
		isLast := !slices.ContainsFunc(words[i+1:], func(later word) bool { return later.depth <= w.depth })
		if opens && isLast && !strings.Contains(fault.Msg, "not terminated") {
			at.Line = strings.Count(c.parts.statements[:w.offset], "\n") + 1
			return fmt.Errorf("%v: this %s is never closed", at, w.kind)
		}
	}
	return fmt.Errorf("%v: %s", at, withFix(fault.Msg))
}

// explain words the faults that matter: the first on each of a few lines.
func (c *checker) explain(ctx context.Context) error {
	for node := range ast.Preorder(c.body) {
		if name, ok := node.(*ast.Ident); ok {
			if err := c.unusable(c.info.Uses[name]); err != nil {
				return fmt.Errorf("%v: %w", c.placeOf(name.Pos()), err)
			}
		}
	}
	var messages []string
	told := map[any]bool{}
	slices.SortStableFunc(c.faults, func(a, b types.Error) int { return int(a.Pos - b.Pos) })
	for _, fault := range c.faults {
		at := c.placeOf(fault.Pos)
		if c.isHarmless(fault) || told[at] || len(messages) == mostFaults {
			continue
		}
		message := c.reword(ctx, fault)
		if at.Cell > 0 && !told[message] {
			messages = append(messages, fmt.Sprintf("%v: %s", at, message))
		} else if !told[message] {
			messages = append(messages, message)
		}
		told[at], told[message] = true, true
		if strings.HasPrefix(fault.Msg, "could not import") {
			break // the rest follows from it
		}
	}
	if messages == nil {
		return nil
	}
	return errors.New(strings.Join(messages, "\n"))
}

// unusable says why a kept variable cannot be declared in this cell, if it cannot.
func (c *checker) unusable(object types.Object) error {
	for parameter, v := range c.kept {
		switch {
		case object == nil || c.info.Defs[parameter] != object:
		case v.typed.text == "":
			return fmt.Errorf("%s ended with its cell, since only its own package can write its type, %s; make it again in this cell, as cell %d did", v.Name, v.typeFor, v.Cell)
		case !isWhole(object.Type()):
			return fmt.Errorf("%s was set in cell %d, and its type, %s, is no longer declared; run that cell again", v.Name, v.Cell, v.typeFor)
		}
	}
	return nil
}

func isWhole(t types.Type) bool {
	for part := range partsOf(types.Unalias(t), false) {
		if !isValid(part) {
			return false
		}
	}
	return true
}

// isHarmless is true of what a short cell allows, and of a package that only the kernel's own search may find.
func (c *checker) isHarmless(fault types.Error) bool {
	at, inStatements := c.placeOf(fault.Pos), fault.Pos >= c.base
	switch {
	case strings.HasPrefix(fault.Msg, "\t"), strings.Contains(fault.Msg, "imported") && strings.HasSuffix(fault.Msg, "not used"):
		return true
	case inStatements && isUnusedVariable(fault):
		return true
	case inStatements && strings.HasSuffix(fault.Msg, "is not used"):
		return slices.ContainsFunc(c.top, func(s ast.Stmt) bool {
			alone, ok := s.(*ast.ExprStmt)
			return ok && alone.Pos() <= fault.Pos && fault.Pos < alone.End() && !slices.ContainsFunc(c.nodesAt(fault.Pos), isLiteral)
		})
	}
	return at.Cell != c.parts.cell && strings.HasPrefix(fault.Msg, "undefined: ") && (at.Cell == 0 || c.qualifierAt(fault.Pos))
}

func isLiteral(node ast.Node) bool {
	_, ok := node.(*ast.FuncLit)
	return ok
}

// nodesAt lists the name or other node that starts at a position, after those around it.
func (c *checker) nodesAt(at token.Pos) (nodes []ast.Node) {
	inspect(c.tree, func(node ast.Node, around []ast.Node) {
		if node.Pos() == at {
			nodes = append(slices.Clone(around), node)
		}
	})
	return nodes
}

func (c *checker) qualifierAt(at token.Pos) bool {
	nodes := c.nodesAt(at)
	if len(nodes) < 2 {
		return false
	}
	selector, ok := nodes[len(nodes)-2].(*ast.SelectorExpr)
	return ok && selector.X.Pos() == at
}

func (c *checker) reword(ctx context.Context, fault types.Error) string {
	nodes := c.nodesAt(fault.Pos)
	if name, ok := innermostParent(nodes).(*ast.Ident); ok {
		around := nodes[:len(nodes)-1]
		isUnknown := lazyregexp.New(`undefined|not exported|unknown field`).MatchString(fault.Msg)
		if owner, members := c.membersAround(name, around); isUnknown && owner != "" {
			return c.noSuchMember(ctx, owner, name.Name, members)
		}
		if fault.Msg == "undefined: "+name.Name {
			return c.undefined(ctx, name, around)
		}
		if v := c.variables[name.Name]; v != nil && c.pkg.Scope().Lookup(name.Name) != nil && strings.Contains(fault.Msg, "cannot call") {
			return fmt.Sprintf("the variable %s of cell %d hides the function; run %%rm %[1]s, and give the variable another name", v.Name, v.Cell)
		}
	}
	return withFix(plainNames(fault.Msg))
}

// plainNames takes the generated names out of a message.
func plainNames(message string) string {
	for found := checkedCall.FindStringIndex(message); found != nil; found = checkedCall.FindStringIndex(message) {
		rest := message[found[1]-1:]
		words := tokensOf(rest)
		if closing := slices.IndexFunc(words[1:], func(w word) bool { return w.depth == 0 }); closing >= 0 {
			rest = rest[:words[closing+1].offset] + rest[words[closing+1].offset+1:]
		}
		message = message[:found[0]] + rest[1:]
	}
	return longPackage.ReplaceAllString(message, "$1$2.")
}

// packageHas is for a hint, so any error is a no.
func (c *checker) packageHas(ctx context.Context, name, member string) bool {
	path, _ := c.index.named(ctx, name)
	if path == "" || c.packages.load(ctx, []string{path}) != nil {
		return false
	}
	p, err := c.packages.Import(path)
	return err == nil && p.Scope().Lookup(member) != nil
}

func (c *checker) noSuchMember(ctx context.Context, owner, name string, members []types.Object) string {
	var names []string
	for _, member := range members {
		names = append(names, member.Name())
	}
	message := owner + " has no " + name
	if v := c.variables[owner]; v != nil && c.packageHas(ctx, owner, name) {
		return fmt.Sprintf("the variable %s of cell %d hides the package; run %%rm %[1]s, and give the variable another name", owner, v.Cell)
	}
	near, found := suggest.Nearest(name, names)
	for i := 0; !found && i < len(names); i++ { // such as Hist for Histogram, or ReadCSV for Read
		a, b := strings.ToLower(name), strings.ToLower(names[i])
		near, found = names[i], min(len(a), len(b)) >= 3 && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a))
	}
	switch {
	case found:
		return message + "; did you mean " + near + "?"
	case len(names) == 0:
		return message
	case len(names) <= 12:
		return message + "; it has " + strings.Join(names, ", ")
	}
	return message + "; press Tab there to see what it has"
}

func (c *checker) undefined(ctx context.Context, name *ast.Ident, around []ast.Node) string {
	if err := c.unsure[name.Name]; err != nil {
		return err.Error()
	}
	var setHere bool
	for _, statement := range c.top {
		setHere = setHere || slices.ContainsFunc(declaredBy(statement), func(other *ast.Ident) bool { return other.Name == name.Name })
	}
	if name.Pos() < c.base && (setHere || c.Has(name.Name)) {
		return outOfSight(name.Name, false).Error()
	}
	message := "undefined: " + name.Name
	if slices.Contains(targetsOf(innermostParent(around)), ast.Expr(name)) {
		return fmt.Sprintf("%s; make a new variable with %s :=, or run the cell above that sets %[2]s", message, name.Name)
	}
	if setHere {
		return message + "; it is set further down, or by this very statement"
	}
	if slices.Contains([]string{"abs", "exp", "log", "sqrt", "pow", "floor", "round"}, name.Name) && !c.qualifierAt(name.Pos()) {
		return fmt.Sprintf("%s; did you mean math.%s%s?", message, strings.ToUpper(name.Name[:1]), name.Name[1:])
	}
	known := slices.Collect(maps.Keys(c.variables))
	for _, object := range c.namesAt(name.Pos()) {
		_, isPackage := object.(*types.PkgName)
		if !isPackage && object.Pkg() != nil || strings.EqualFold(object.Name(), name.Name) { // True is a slip, but tail is not nil
			known = append(known, object.Name())
		}
	}
	slices.Sort(known)
	if selector, ok := innermostParent(around).(*ast.SelectorExpr); ok {
		if near, found := suggest.Nearest(name.Name, c.index.names()); found && c.packageHas(ctx, near, selector.Sel.Name) {
			return fmt.Sprintf("%s; did you mean %s?", message, near)
		}
	}
	fix := "run the cell above that sets " + name.Name
	if near, found := suggest.Nearest(name.Name, known); found && len(name.Name) > 2 {
		return fmt.Sprintf("%s; did you mean %s? If not, %s", message, near, fix)
	}
	return message + "; " + fix
}

// warnings are for arithmetic that is sound Go and seldom what was meant.
func (c *checker) warnings() (notes string) {
	inspect(c.body, func(node ast.Node, _ []ast.Node) {
		e, ok := node.(*ast.BinaryExpr)
		if !ok {
			return
		}
		x, isX := e.X.(*ast.BasicLit)
		y, isY := e.Y.(*ast.BasicLit)
		if !isX || !isY || x.Kind != token.INT || y.Kind != token.INT || strings.HasPrefix(x.Value, "0") {
			return
		}
		a, b := constant.MakeFromLiteral(x.Value, token.INT, 0), constant.MakeFromLiteral(y.Value, token.INT, 0)
		if e.Op == token.QUO && constant.Sign(constant.BinaryOp(a, token.REM, b)) != 0 {
			notes += fmt.Sprintf("warning: %v: %s is %v, since whole numbers divide to a whole number; write %s.0/%s\n", c.placeOf(e.Pos()), c.textOf(e), c.info.Types[e].Value, a, b)
		} else if e.Op == token.XOR {
			notes += fmt.Sprintf("warning: %v: %s is %v, since ^ works on bits; a power is math.Pow(%s, %s)\n", c.placeOf(e.Pos()), c.textOf(e), c.info.Types[e].Value, a, b)
		}
	})
	return notes
}
