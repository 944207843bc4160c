package files

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	notePattern  = regexp.MustCompile("(?i)^((data )?sources?|notes?|footnotes?|legend|last updated?|data from database|źródło|uwag[ai]|forrás|megjegyzés|quelle|zdroj)\\s*(:|--|/|\\.\\s|$)|^(\\*|```|©|# |\\d\\d?[/)] )")
	totalPattern = regexp.MustCompile(`(?i)^((grand )?totals?|sum|suma|summe|razem|ogółem|összesen|celkem|gesamt|insgesamt):?$`)
)

// body passes on a table's rows of data. It holds back those that may be notes
// or totals, until more data show that they are not.
type body struct {
	*reading
	plan      *plan
	separator byte
	fields    int // the fewest that a row of text may have
	add       func(*row) error
	held      []row
	last      int // the number of the last row passed on
}

func (r *reading) eachDataRow(g *grid, p *plan, add func(*row) error) error {
	b := &body{reading: r, plan: p, separator: g.separator, add: add, last: p.firstRow - 1}
	if g.separator != 0 && r.area.right == 0 {
		for b.fields = len(p.written); b.fields > 1 && p.header != nil && p.isSpare(b.fields-1); {
			b.fields--
		}
	}
	below := r.area
	below.top = p.firstRow
	var fault error
	if err := r.within(g, below, func(line *row) bool {
		fault = b.take(line)
		return fault == nil
	}); err != nil {
		return err
	}
	if fault != nil {
		return fault
	}
	return b.finish()
}

func (b *body) take(line *row) error {
	first := line.first()
	switch {
	case first < 0 && (len(b.plan.written) > 1 || b.separator == runsOfSpace):
		return nil
	case b.repeatsHeader(line):
		b.remark("Rows that repeat the header were left out.")
		return nil
	case first < 0 || b.mayEndTable(line, first):
		if b.held = append(b.held, line.clone()); len(b.held) < 1000 {
			return nil
		}
		return b.release(len(b.held) / 2)
	}
	if err := b.release(len(b.held)); err != nil {
		return err
	}
	return b.pass(line)
}

func (b *body) repeatsHeader(line *row) bool {
	header := b.plan.header
	return header != nil && len(line.cells) > 1 && slices.Contains(b.plan.ofValues, true) &&
		slices.EqualFunc(line.cells, header.cells, func(a, b cell) bool { return bytes.Equal(a.text, b.text) })
}

func (b *body) mayEndTable(line *row, first int) bool {
	opening := line.cells[first].text
	if len(b.held) == 0 && '0' <= opening[0] && opening[0] <= '9' && line.extent() > first+1 {
		return false // the usual case, decided quickly
	}
	filled := line.filled()
	return filled == 1 || len(line.cells) < b.fields || len(b.held) > 0 && filled == 2 && len(b.plan.written) > 3 ||
		filled <= 3 && notePattern.Match(opening) && line.count(value) == 0 ||
		b.separator == runsOfSpace && line.count(value) < line.count(word) ||
		len(opening) <= len("grand totals:") && strings.IndexByte("tsrogci\xc3", opening[0]|0x20) >= 0 && totalPattern.Match(opening)
}

func (b *body) release(n int) error {
	for i := range n {
		if err := b.pass(&b.held[i]); err != nil {
			return err
		}
	}
	b.held = b.held[n:]
	return nil
}

func (b *body) pass(line *row) error {
	width := len(b.plan.written)
	switch {
	case len(line.cells) > width && line.extent() > width:
		return fmt.Errorf("row %d has %d fields, but the table has %d columns; put quotes around text that holds the separator, or set the option %s or %s",
			line.number, line.extent(), width, optionSeparator, optionRange)
	case len(line.cells) < b.fields:
		return fmt.Errorf("row %d has only %d of the table's %d fields, so the file may be damaged; if the last ones are just missing, set the option %s to A:%s",
			line.number, len(line.cells), b.fields, optionRange, columnLetters(width))
	}
	b.last = line.number
	return b.add(line)
}

// finish decides on the rows still held at the end of the file.
func (b *body) finish() error {
	for len(b.held) > 0 && b.held[len(b.held)-1].first() < 0 {
		b.held = b.held[:len(b.held)-1]
	}
	for len(b.held) > 0 {
		if line := &b.held[0]; b.area.bottom == 0 && line.first() >= 0 && b.endsTable(line) {
			b.remark("Left out as notes or totals: %s, from %q.", rowSpan(line.number, b.held[len(b.held)-1].number), brief(line.joined()))
			return nil
		}
		if err := b.release(1); err != nil {
			return err
		}
	}
	return nil
}

func (b *body) endsTable(line *row) bool {
	first := line.first()
	opening := line.text(first)
	amongValues := first < len(b.plan.ofValues) && b.plan.ofValues[first]
	if totalPattern.MatchString(opening) {
		if amongValues || b.lacksKeys(line) {
			return true
		}
		b.remark("Row %d, %q, was kept as data; leave it out with the option %s if it is a sum.", line.number, opening, optionRange)
		return false
	}
	if slices.ContainsFunc(b.held, func(l row) bool { return l.count(value) > 1 && l.count(value) >= l.count(word) }) {
		return false // data follow
	}
	if notePattern.MatchString(opening) && len(line.cells) < b.fields {
		return true
	} else if classify(opening) != word || line.count(value) > 0 && !strings.HasSuffix(opening, ":") {
		return false
	}
	isProse, setOff := strings.Count(line.joined(), " ") >= 2, line.number > b.last+1
	return notePattern.MatchString(opening) || len(line.cells) < b.fields && (isProse || setOff) ||
		amongValues && (isProse || setOff) || isProse && setOff && line.filled() == 1 && len(b.plan.written) > 1
}

// lacksKeys reports whether a row is empty in a column of words that is otherwise full.
func (b *body) lacksKeys(line *row) bool {
	for j := range b.plan.written {
		if line.text(j) == "" && !b.plan.ofValues[j] && !slices.ContainsFunc(b.plan.sample, func(l row) bool {
			return l.number < line.number && l.text(j) == ""
		}) {
			return true
		}
	}
	return false
}

// brief shortens a user's text for a message.
func brief(text string) string {
	if letters := []rune(text); len(letters) > 40 {
		return string(letters[:40]) + "…"
	}
	return text
}
