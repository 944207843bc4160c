package modfile

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// A construct is a MATLAB loop or condition that has not yet ended.
type construct struct {
	// unknown is the refusal of a command inside it, unless it is an if on constants.
	unknown *UnsupportedError
	// live says that the present branch runs, and taken that one has.
	live, taken bool
}

// undecided returns the outermost construct whose effect is not known, or nil.
func (p *parser) undecided() *UnsupportedError {
	for _, c := range p.open {
		if c.unknown != nil {
			return c.unknown
		}
	}
	return nil
}

// dead reports whether the parser is in a branch that does not run.
func (p *parser) dead() bool {
	return slices.ContainsFunc(p.open, func(c construct) bool { return c.unknown == nil && !c.live })
}

func (p *parser) outsideMATLAB(what string) {
	loop := p.undecided()
	if loop != nil {
		refuse(loop.At, loop.Name+" around "+what, loop.Advice)
	}
}

var control = lazyregexp.New(`(?:^|[;,])\s*(for|parfor|while|if|switch|try|function|else|elseif|end|endif|endfor|endwhile)\b`)

// track follows the constructs that a skipped line opens and ends.
func (p *parser) track(at Position, code string) {
	for _, match := range control.FindAllStringSubmatch(code, -1) {
		refusal := &UnsupportedError{at, "MATLAB's " + match[1], "use @#for or @#if"}
		switch last := len(p.open) - 1; {
		case strings.HasPrefix(match[1], "else"):
			if last >= 0 && p.open[last].unknown == nil {
				p.open[last].unknown = refusal
				p.hazard = cmp.Or(p.hazard, refusal)
			}
		case strings.HasPrefix(match[1], "end"):
			p.open = p.open[:max(last, 0)]
		case len(p.open) == MaxNesting:
			failAt(at, "MATLAB's loops and conditions are nested more than %d deep, which is the limit", MaxNesting)
		default:
			p.open = append(p.open, construct{unknown: refusal})
		}
	}
}

// branch reads if, elseif, else or end, where constants decide the condition.
func (p *parser) branch() bool {
	keyword, at := p.token.text, p.at()
	if keyword == "if" {
		holds, known := false, false
		if p.undecided() == nil && !p.dead() && len(p.open) < MaxNesting {
			holds, known = p.tryCondition()
		}
		if known {
			p.open = append(p.open, construct{live: holds, taken: holds})
		}
		return known
	}
	if len(p.open) == 0 || p.open[len(p.open)-1].unknown != nil {
		return false
	}
	c := &p.open[len(p.open)-1]
	switch {
	case keyword == "end" || keyword == "endif":
		p.open = p.open[:len(p.open)-1]
		p.next()
	case keyword == "else":
		c.live, c.taken = !c.taken, true
		p.next()
	case keyword != "elseif":
		return false
	case c.taken:
		c.live = false
		p.skipLine()
	default:
		holds, known := p.tryCondition()
		c.live, c.taken = holds, holds
		if !known {
			c.unknown = &UnsupportedError{at, "MATLAB's elseif", "use @#if"}
			p.skipLine()
		}
	}
	return true
}

func (p *parser) tryCondition() (holds, known bool) {
	known = p.attempt(func() {
		p.next()
		holds = p.either()
	})
	return holds, known
}

func (p *parser) either() bool {
	holds := p.both()
	for p.accept("|") {
		p.accept("|")
		holds = p.both() || holds
	}
	return holds
}

func (p *parser) both() bool {
	holds := p.comparison()
	for p.accept("&") {
		p.accept("&")
		holds = p.comparison() && holds
	}
	return holds
}

func (p *parser) comparison() bool {
	defer p.nest()()
	negated := p.accept("~") || p.accept("!")
	var value float64
	var known bool
	if negated {
		value, known = p.constant(p.operand())
	} else {
		value, known = p.constant(p.formula())
	}
	if !known || math.IsNaN(value) {
		p.fail("the condition is not a constant")
	}
	return (value != 0) != negated
}

// blockKeywords open the blocks that "end;" closes and that a condition can switch off.
const blockKeywords = "initval endval histval shocks mshocks verbatim estimated_params estimated_params_init estimated_params_bounds observation_trends "

// passOver skips one statement of a branch that does not run.
func (p *parser) passOver() {
	at, keyword := p.at(), strings.ToLower(p.token.text)
	switch {
	case listed("var varexo varexo_det parameters predetermined_variables model steady_state_model occbin_constraints", keyword):
		refuse(at, "MATLAB's if around "+keyword, "use @#if")
	case listed(blockKeywords+unusedBlocks, keyword):
		for p.more(at, keyword) {
			p.next()
		}
	case p.token.kind == word && (readers[keyword] != nil || refused[keyword] != ""):
		for p.token.kind != endOfText && !p.accept(";") {
			p.next()
		}
	default:
		p.track(at, withoutBrackets(p.skipLine()))
	}
}
