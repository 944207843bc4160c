package modfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/suggest"
)

// MaxConstraints bounds the constraints that bind at times.
const MaxConstraints = 2

// Constraint switches some equations in the periods in which it binds.
type Constraint struct {
	Name string
	// Bind is the condition for it to bind, and Relax that for it to stop; Relax may be nil.
	Bind, Relax *expr.Node
}

// Version is an equation that holds while some constraints bind and others do not.
type Version struct {
	At          Position
	Bind, Relax []string
	Left, Right *expr.Node
}

func (f *File) holds(v Version, regime int) bool {
	for k, c := range f.Constraints {
		binds := regime>>k&1 == 1
		if binds && slices.Contains(v.Relax, c.Name) || !binds && slices.Contains(v.Bind, c.Name) {
			return false
		}
	}
	return true
}

// Regime lists the equations that hold while the constraints whose bits are set
// bind. Regime 0 is Equations.
func (f *File) Regime(regime int) []Equation {
	equations := slices.Clone(f.Equations)
	for i, e := range equations {
		for _, v := range e.Versions {
			if f.holds(v, regime) {
				equations[i].At, equations[i].Left, equations[i].Right = v.At, v.Left, v.Right
			}
		}
	}
	return equations
}

// version files an equation with the tag bind or relax under its name, and reports
// whether it is the first of that name.
func (p *parser) version(e *Equation, tags map[string]string) (first bool) {
	names := func(tag string) []string { return strings.Fields(strings.ReplaceAll(tags[tag], ",", " ")) }
	v := Version{e.At, names("bind"), names("relax"), e.Left, e.Right}
	_, static := tags["static"]
	switch {
	case len(v.Bind)+len(v.Relax) == 0:
		return true
	case e.Name == "":
		failAt(e.At, "an equation with the tag bind or relax needs a name, which its other versions share")
	case static:
		failAt(e.At, "an equation with the tag bind or relax cannot be static")
	}
	for i, other := range p.file.Equations {
		if other.Name == e.Name && other.Versions != nil {
			p.file.Equations[i].Versions = append(other.Versions, v)
			return false
		}
	}
	e.Versions = []Version{v}
	return true
}

func (p *parser) constraints(at Position, keyword string) {
	p.expect(";")
	p.inModel = true
	for p.more(at, keyword) {
		at := p.at()
		p.expect("name")
		c := Constraint{Name: p.take(quoted, "a name in quotes")}
		for p.expect(";"); !p.is("name") && !p.is("end") && p.token.kind != endOfText; p.expect(";") {
			switch {
			case p.accept("bind"):
				c.Bind = p.condition()
			case p.accept("relax"):
				c.Relax = p.condition()
			case p.accept("error_bind") || p.accept("error_relax"): // Dynare's way of choosing among paths that all fail
				p.formula()
			default:
				p.expected(`"bind" or "relax"`)
			}
		}
		switch {
		case c.Bind == nil:
			failAt(at, "the constraint %s needs a bind condition", c.Name)
		case slices.ContainsFunc(p.file.Constraints, func(other Constraint) bool { return other.Name == c.Name }):
			failAt(at, "two constraints are named %s", c.Name)
		case len(p.file.Constraints) == MaxConstraints:
			failAt(at, "there are more than %d constraints, which is the limit", MaxConstraints)
		}
		p.file.Constraints = append(p.file.Constraints, c)
	}
	p.inModel = false
}

func (p *parser) condition() *expr.Node {
	at, formula := p.at(), p.formula()
	dated := func(n *expr.Node) bool { return n.Shift != 0 || n.Op == expr.Exo }
	if formula.Op < expr.Less || formula.Op > expr.GreaterEqual || slices.ContainsFunc(expr.Order(formula), dated) {
		failAt(at, `a condition must compare this period's endogenous variables, as in "r < 0"; give a lag, lead or shock a variable of its own`)
	}
	return formula
}

// checkRegimes makes sure that each equation has one version in each regime.
func (f *File) checkRegimes() {
	var names, used []string
	for _, c := range f.Constraints {
		names = append(names, c.Name)
	}
	for _, e := range f.Equations {
		for _, v := range e.Versions {
			for _, name := range slices.Concat(v.Bind, v.Relax) {
				if !slices.Contains(names, name) {
					failAt(v.At, "occbin_constraints must declare it: %w", suggest.Unknown("constraint", name, names))
				}
				used = append(used, name)
			}
		}
		for regime := 0; regime < 1<<len(names) && e.Versions != nil; regime++ {
			holding := slices.DeleteFunc(slices.Clone(e.Versions), func(v Version) bool { return !f.holds(v, regime) })
			if len(holding) != 1 {
				failAt(e.At, "the equation %q has %d versions for when %s; it needs one", e.Name, len(holding), f.RegimeName(regime))
			}
		}
	}
	for _, name := range names {
		if !slices.Contains(used, name) {
			panic(failure{fmt.Errorf("no equation has the tag bind or relax for the constraint %s", name)})
		}
	}
	f.Equations = f.Regime(0)
}

// RegimeName says which constraints bind, as part of a sentence.
func (f *File) RegimeName(regime int) string {
	var parts []string
	for k, c := range f.Constraints {
		parts = append(parts, c.Name+[2]string{" is relaxed", " binds"}[regime>>k&1])
	}
	return strings.Join(parts, " and ")
}
