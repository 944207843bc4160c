package files

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

var (
	notePattern = lazyregexp.New(`(?i)^((data )?sources?|notes?|footnotes?|(symbol )?legend|last updated?|data from database|how to cite|special values?|available flags|copyright|` +
		`źródło|uwag[ai]|forrás|megjegyzés|quelle|stand|anmerkung(en)?|zdroj|champ|lecture|fuente|notas?|fonte|bron|källa|kilde)\s*(:|--|/|\.\s|$)|` +
		`^(\*|©|# |\d\d?[/)] |[a-z]/( |$)|\[[a-z]\] |_{3}|={3}|-{4}|` + "```)")
	totalPattern = lazyregexp.New(`(?i)^((grand )?totals?|sum|suma|summe|razem|ogółem|összesen|celkem|gesamt|insgesamt|average|mean):?$`)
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
	seen      int // and of the last with anything in it
}

func (r *reading) eachDataRow(g *grid, p *plan, add func(*row) error) error {
	b := &body{reading: r, plan: p, separator: g.separator, add: add, last: p.firstRow - 1, seen: p.firstRow}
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
	if first >= 0 {
		b.sawGap = b.sawGap || line.number > b.seen+1 || len(b.held) > 0
		b.seen = line.number
	}
	switch {
	case first < 0 && (len(b.plan.written) > 1 || b.separator == runsOfSpace):
		return nil
	case b.plan.exact:
		return b.add(line)
	case b.repeatsHeader(line):
		b.remark("Rows that repeat the header were left out.")
		return nil
	case first < 0 || b.mayEndTable(line, first):
		b.held = append(b.held, line.clone())
		if len(b.held) < 1000 {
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
	if slices.ContainsFunc(b.held[:min(len(b.held), 3)], func(l row) bool { return b.isNote(&l) }) &&
		(line.count(value) == 0 || filled == 2 && strings.Count(line.text(first+1), " ") > 1) {
		return true // a legend: a mark, and what it means
	}
	return filled == 1 || len(line.cells) < b.fields || len(b.held) > 0 && filled == 2 && len(b.plan.written) > 3 ||
		filled <= 3 && b.isNote(line) ||
		b.separator == runsOfSpace && line.count(value) < line.count(word) ||
		len(opening) <= len("grand totals:") && strings.IndexByte("tsrogciam\xc3", opening[0]|0x20) >= 0 && totalPattern.Match(opening)
}

// isNote reports a row that opens as notes do, and has no number but after a label such as "Last update:".
func (b *body) isNote(line *row) bool {
	first := line.first()
	if first < 0 || !notePattern.Match(line.cells[first].text) {
		return false
	}
	opening := line.text(first)
	return (classify(opening) == word || line.count(word) > 0) && (line.count(value) == 0 || strings.HasSuffix(opening, ":") && line.filled() == 2)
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
	case b.separator == runsOfSpace && (line.extent() > width || len(line.cells) < b.fields):
		return fmt.Errorf("row %d has %d fields between spaces, but the table has %d columns; if each column has a fixed place, give them in the option %s, and otherwise correct the row or set the option %s",
			line.number, line.extent(), width, optionLayout, optionRange)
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
	isShort := func(l row) bool { return l.first() < 0 || len(l.cells) < b.fields && l.count(value) == 0 }
	if b.isNote(line) || notePattern.MatchString(opening) && len(line.cells) < b.fields {
		return true
	} else if len(b.held) > 1 && !slices.ContainsFunc(b.held, func(l row) bool { return !isShort(l) }) {
		return true // a file that was cut has one short row
	} else if classify(opening) != word || line.count(value) > 0 && !strings.HasSuffix(opening, ":") {
		return false
	}
	const wordsOfASentence = 8
	if line.filled() == 1 && len(b.plan.written) > 2 && len(strings.Fields(opening)) >= wordsOfASentence {
		return true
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
func brief(text string) string { return shortened(text, 40) }

func shortened(text string, most int) string {
	if letters := []rune(text); len(letters) > most {
		return string(letters[:most]) + "…"
	}
	return text
}
