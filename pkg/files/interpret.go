package files

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// categoryPattern matches the words that belong among ages and years: they make
// a column text without being a mistake.
var categoryPattern = lazyregexp.New(`(?i)^(all|totals?|\d+ ?(\+|(and|or) (over|more|older))|([<>≤≥]=?|under|over) ?\d+|\d{1,4} ?[-–] ?\d{1,4})$`)

// interpret decides what a column holds by what most of its cells are.
func (r *reading) interpret(c *rawColumn, n notation) (frame.Column, error) {
	if !c.spelled {
		return r.numbersOrSerials(c, c.numbers)
	}
	if c.asText {
		return r.texts(c), nil
	}
	numbers, dates := &parsed[number]{size: len(c.spellings)}, &parsed[date]{size: len(c.spellings)}
	var numeric, dated, worded, marked int
	for k, s := range c.spellings {
		if 5*worded > 4*len(c.codes) {
			return r.texts(c), nil
		}
		if r.isMissing(s.text) {
			continue
		}
		if s.text == noData {
			marked++
		} else if x := parseNumber(s.text); x.identifier && !s.typed && !c.asDates || strings.HasPrefix(s.text, `="`) {
			return r.texts(c), nil
		} else if x.valid() {
			numbers.set(k, x)
			numeric += int(s.count)
		} else if d := parseDate(s.text); d.valid() {
			dates.set(k, d)
			dated += int(s.count)
		} else {
			worded += int(s.count)
		}
	}
	switch {
	case marked > 0 && numeric == 0:
		return r.texts(c), nil
	case worded > numeric+dated && !c.asDates:
		if 4*(numeric+dated) >= worded {
			s := r.firstStray(c, func(k int) bool { return numbers.has(k) || dates.has(k) })
			r.remark("Column %q is text because row %d has %q.", c.name, s.firstRow, brief(s.text))
		}
		return r.texts(c), nil
	case dated > 0 && namesPeriodsOfSeveralKinds(c, numbers, dates):
		return r.texts(c), nil
	case dated > numeric || c.asDates && dated > 0:
		if s := r.firstStray(c, dates.has); s != nil {
			return r.withStray(c, s, "dates")
		}
		return r.dates(c, dates)
	}
	if s := r.firstStray(c, numbers.has); s != nil {
		return r.withStray(c, s, "numbers")
	}
	return r.numbers(c, numbers, n)
}

// parsed holds the readings of those of a column's spellings that have one.
type parsed[T any] struct {
	size   int
	values []T
	found  []bool
}

func (p *parsed[T]) set(k int, value T) {
	if p.values == nil {
		p.values, p.found = make([]T, p.size), make([]bool, p.size)
	}
	p.values[k], p.found[k] = value, true
}

func (p *parsed[T]) has(k int) bool { return k < len(p.found) && p.found[k] }

func (p *parsed[T]) get(k int) (value T, found bool) {
	if !p.has(k) {
		return value, false
	}
	return p.values[k], true
}

func (p *parsed[T]) all(yield func(int, T) bool) {
	for k, value := range p.values {
		if p.found[k] && !yield(k, value) {
			return
		}
	}
}

// firstStray prefers a true stray to a category.
func (r *reading) firstStray(c *rawColumn, fits func(k int) bool) (stray *spelling) {
	for k := range c.spellings {
		switch s := &c.spellings[k]; {
		case fits(k) || r.isMissing(s.text) || s.text == noData:
		case !categoryPattern.MatchString(s.text):
			return s
		case stray == nil:
			stray = s
		}
	}
	return stray
}

func (r *reading) withStray(c *rawColumn, s *spelling, others string) (frame.Column, error) {
	if categoryPattern.MatchString(s.text) && others == "numbers" {
		r.remark("Column %q is text because row %d has %q.", c.name, s.firstRow, s.text)
		return r.texts(c), nil
	}
	return frame.Column{}, fmt.Errorf("column %q holds %s, but row %d has %q; correct it, list it in the option %s, or name the column in the option %s",
		c.name, others, s.firstRow, brief(s.text), optionMissing, optionText)
}

// namesPeriodsOfSeveralKinds spots years among quarters or months, and fiscal
// years such as 2010-11: no column of dates can hold them.
func namesPeriodsOfSeveralKinds(c *rawColumn, numbers *parsed[number], dates *parsed[date]) bool {
	kinds, fiscal, others := map[frame.Frequency]bool{}, 0, false
	for k, d := range dates.all {
		kinds[max(d.frequency, frame.Daily)] = true
		text := c.spellings[k].text
		if len(text) == 7 && d.frequency == frame.Monthly && (datePart(text[:4])+1)%100 == datePart(text[5:]) {
			fiscal++
		} else {
			others = true
		}
	}
	for _, x := range numbers.all {
		if !(1500 <= x.withPoint && x.withPoint <= 2300) {
			return false
		}
		kinds[frame.Yearly] = true
	}
	return fiscal > 1 && !others || len(kinds) > 1 && !kinds[frame.Daily]
}

func spread[T any](c *rawColumn, bySpelling []T) []T {
	values := make([]T, len(c.codes))
	for i, code := range c.codes {
		values[i] = bySpelling[code]
	}
	return values
}

var countryCode = lazyregexp.New(`^[A-Z]{2}$`)

func (r *reading) texts(c *rawColumn) frame.Column {
	texts, codes := make([]string, len(c.spellings)), 0
	for _, s := range c.spellings {
		if len(s.text) == 2 && s.text != "NA" && countryCode.MatchString(s.text) {
			codes++
		}
	}
	for k, s := range c.spellings {
		switch {
		case slices.Contains(r.Missing, s.text):
		case c.asText:
			texts[k] = cleanText(s.text)
		case s.text == "NA" && codes > 0 && 2*codes >= len(c.spellings)-2:
			texts[k] = s.text
			r.remark("NA in column %q was kept as a code, such as Namibia's; if it is not, list it in the option %s.", c.name, optionMissing)
		case len(s.text) > 6 || s.text == "Na" || s.text == "Nan" || s.text == "Null" || !missingSpellings[strings.ToLower(s.text)]:
			texts[k] = cleanText(s.text)
		}
	}
	if !c.asText {
		r.remarkOnTwins(c)
	}
	return frame.Texts(c.name, spread(c, texts))
}

// remarkOnTwins points out a category that is typed in two ways, and so would count as two.
func (r *reading) remarkOnTwins(c *rawColumn) {
	const mostCategories = 1000
	if len(c.spellings) > mostCategories {
		return
	}
	seen := map[string]string{}
	for k := range c.spellings {
		text := cleanText(c.spellings[k].text)
		key := strings.TrimSuffix(strings.ToLower(width.Fold.String(text)), ".")
		if twin, found := seen[key]; found && twin != text && !r.isMissing(text) {
			r.remark("Column %q has both %q and %v; correct one if they are the same.", c.name, brief(twin), &c.spellings[k])
			return
		}
		seen[key] = text
	}
}
