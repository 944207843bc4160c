package modfile

import "github.com/hearth-econ/hearth/internal/equations/expr"

func (p *parser) closedForm(at Position, keyword string) {
	p.expect(";")
	p.inClosedForm = true
	defer func() { p.inClosedForm = false }()
	for p.more(at, keyword) {
		at := p.at()
		if p.is("[") {
			refuse(at, "a MATLAB function with several results", "give starting values in initval, and the steady state will be solved for")
		}
		name := p.take(word, "a name")
		a := p.assignmentTo(at, p.file.names[name])
		if a.Target == nil {
			a.Target = p.declare(expr.Helper, Symbol{Name: name})
		}
		if a.Target.Op == expr.Exo {
			failAt(at, "%s is exogenous, so it takes its value in initval", name)
		}
		if a.Target.Op == expr.Helper {
			p.forget(name)
		}
		p.file.ClosedForm = append(p.file.ClosedForm, a)
	}
}

func (p *parser) values(at Position, keyword string) {
	p.options(keyword, optionSet{harmless: "all_values_required"})
	p.expect(";")
	block := Block{Name: keyword}
	for p.more(at, keyword) {
		at := p.at()
		target := *p.symbol("variable", expr.Endo, expr.Exo)
		if keyword == "histval" {
			p.expect("(")
			target.Shift = p.integer("the period in histval", -MaxShift, 0)
			p.expect(")")
		}
		block.Assignments = append(block.Assignments, p.assignmentTo(at, &target))
	}
	p.file.Statements = append(p.file.Statements, block)
}

func (p *parser) shocks(at Position, keyword string) {
	options := p.options(keyword, optionSet{used: "overwrite surprise"}).Options
	block := Shocks{Overwrite: options["overwrite"] != 0, Surprise: options["surprise"] != 0}
	p.expect(";")
	for p.more(at, keyword) {
		m := Moment{At: p.at()}
		if p.accept("corr") {
			m.Target = p.shockTarget("corr")
		} else {
			p.expect("var")
			m.Target = p.shockTarget("var")
		}
		switch {
		case m.A == m.B && p.accept(";"):
			if !m.Measured && p.accept("periods") {
				block.Spells = append(block.Spells, p.spells(m.At, m.A)...)
				continue
			}
			m.Kind = "stderr"
			if !p.accept("stderr") {
				p.expected(`"stderr" or "periods"`)
			}
		default:
			p.expect("=")
		}
		m.Value = p.formula()
		p.expect(";")
		block.Moments = append(block.Moments, m)
	}
	p.file.Statements = append(p.file.Statements, block)
}

// shockTarget reads the name of a shock or an observable, and a second if the kind of moment has one.
func (p *parser) shockTarget(kind string) Target {
	at, first := p.at(), p.symbol("shock", expr.Exo, expr.Endo)
	t := Target{kind, first.Index, first.Index, first.Op == expr.Endo}
	if kind != "stderr" && p.accept(",") {
		t.B = p.symbol("shock", first.Op).Index
	}
	if kind == "corr" && t.A == t.B {
		failAt(at, "corr needs two different shocks")
	}
	return t
}

func (p *parser) spells(at Position, exo int) []Spell {
	var spells []Spell
	for !p.accept(";") {
		s := Spell{At: at, Exo: exo, First: p.integer("the period of a shock", 0, MaxPeriods)}
		s.Last = s.First
		if p.accept(":") {
			s.Last = p.integer("the last period of a shock", s.First, MaxPeriods)
		}
		spells = append(spells, s)
		p.accept(",")
	}
	p.expect("values")
	var valued []Spell
	count := 0
	for ; !p.accept(";"); count++ {
		var s Spell
		if count < len(spells) {
			s = spells[count]
		}
		name := p.peek().text
		if p.is("(") && p.isList(name) && !p.isParameter(name) {
			valued = append(valued, p.spread(s, name)...)
		} else {
			s.Value = p.signed(p.operand)
			valued = append(valued, s)
		}
		p.accept(",")
	}
	if count != len(spells) {
		failAt(at, "the shock to %s has %d periods or ranges but %d values; put a formula in brackets",
			p.file.Exo[exo].Name, len(spells), count)
	}
	return valued
}

// spread reads a list in brackets, and gives each period of a spell its item.
func (p *parser) spread(s Spell, name string) []Spell {
	values, periods := p.listOperand(listScope{}), s.Last-s.First+1
	if values.size() == 1 {
		s.Value = values.item(0)
		return []Spell{s}
	}
	if values.size() != periods {
		p.fail("%s has %d values for %d periods", name, values.size(), periods)
	}
	spells := make([]Spell, periods)
	for k := range spells {
		p.count(1)
		spells[k] = Spell{s.At, s.Exo, s.First + k, s.First + k, values.item(k)}
	}
	return spells
}
