package files

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

var unitPattern = lazyregexp.New(`(?i)^(|[(\[].*[)\]]|.*[%$€£/].*|(in )?(\pL{1,3}|years?|months?|days?|hours?|persons?|people|percent|index|count|number|units?|text|date|code|dollars|euros?|thousands?|millions?|m2|m²|y+-m+-d+|[-–=]+))$`)

// loneUnit is plain enough to be a unit even as the only cell of its row.
var loneUnit = lazyregexp.New(`^(\(\D+\)|\[\D+\]|%|` + currencies + `)$`)

// readHeader takes the names from the first of rows, or from several.
func (r *reading) readHeader(p *plan, titles, rows []row) error {
	if r.HeaderRows == 0 && r.Names == nil && isCensusHeader(rows) {
		p.written, p.labels = joinHeader(rows[:1]), joinHeader(rows[1:2])
		p.header, p.firstRow, p.sample = &rows[1], rows[1].number+1, rows[2:]
		r.remark("Row %d was read as the columns' labels.", rows[1].number)
		return nil
	}
	n := 1
	if r.HeaderRows > 0 {
		top := rows[0].number
		if r.area.top > 0 {
			top = r.area.top
		}
		for n < len(rows) && rows[n].number < top+r.HeaderRows {
			n++
		}
	}
	for r.HeaderRows == 0 && n < len(rows)-1 && (p.namesOnly(&rows[n]) || isSubheading(rows[n:])) && rows[n].filled() > 1 && rows[n].joined() != rows[0].joined() {
		n++
	}
	if r.HeaderRows == 0 && n == 1 && len(rows) > 2 && rows[1].filled() > 1 && strings.Trim(rows[1].joined(), "-–= ") == "" {
		n++ // a rule under the names, or units left blank
	}
	if r.HeaderRows == 0 && n == 1 && len(rows) > 2 && rows[1].first() > 0 && p.namesOnly(&rows[1]) && loneUnit.MatchString(rows[1].joined()) {
		n++
	}
	p.header, p.firstRow, p.sample = &rows[n-1], rows[n-1].number+1, rows[n:]
	if r.HeaderRows == 0 && len(p.sample) > 1 && p.countsColumns(&p.sample[0]) {
		r.remark("Left out as the columns' numbers: row %d.", p.sample[0].number)
		p.firstRow, p.sample = p.sample[0].number+1, p.sample[1:]
	}
	upper, lower := joinHeader(rows[:1]), joinHeader(rows[n-1:n])
	switch {
	case r.HeaderRows > 0 || r.Names != nil:
		p.written = joinHeader(rows[:n])
	case n == 1:
		p.written = lower
		if last := len(titles) - 1; last >= 0 && titles[last].filled() > 1 && repeats(lower) {
			return severalHeaders(titles[last].number, rows[0].number)
		}
	case n == 2 && isLifeTable(lower):
		p.written = lower
		if lower[0] == "" && strings.HasPrefix(upper[0], "Płeć") {
			lower[0] = "sex"
		}
	case n == 2 && !repeats(upper) && rows[0].filled() >= rows[1].filled() &&
		!slices.ContainsFunc(lower, func(text string) bool { return !unitPattern.MatchString(text) }):
		p.written, p.units = upper, lower
		r.remark("Row %d was read as units.", rows[1].number)
	case n == 2 && !repeats(lower) && rows[1].filled() == rows[1].extent() && (repeats(upper) || rows[0].filled() < rows[1].filled()):
		p.written = lower
		r.remark("Left out as headings of groups: row %d.", rows[0].number)
	case n == 2 && p.wordsAmongValues(&rows[1]) == 1 && !repeats(upper) && rows[0].filled() >= rows[1].filled():
		p.written, p.header, p.firstRow, p.sample = upper, &rows[0], rows[0].number+1, rows[1:] // one stray word in the first row of data
	default:
		return severalHeaders(rows[0].number, rows[n-1].number)
	}
	return nil
}

func severalHeaders(first, last int) error {
	return fmt.Errorf("%s all look like column names; join them with the options %s %d: and %s %d, or give %s",
		rowSpan(first, last), optionRange, first, optionHeaderRows, last-first+1, optionNames)
}

func repeats(names []string) bool {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	slices.Sort(names)
	return len(slices.Compact(names)) < len(names)
}

// joinHeader reads down each column. A heading in an upper row reaches right
// until the next, as a merged cell does.
func joinHeader(rows []row) []string {
	width := 0
	for _, line := range rows {
		width = max(width, len(line.cells))
	}
	names, reaching := make([]string, width), make([]string, len(rows))
	for j := range names {
		var parts []string
		for i := range rows {
			if text := strings.Join(strings.Fields(cleanText(rows[i].text(j))), " "); text != "" {
				reaching[i] = text
				clear(reaching[i+1:])
			} else if last := len(rows) - 1; i == last || rows[last].text(j) == "" {
				continue
			}
			if reaching[i] != "" {
				parts = append(parts, reaching[i])
			}
		}
		names[j] = strings.Join(slices.Compact(parts), " ")
	}
	return names
}

// settleWidth gives the plan one name, perhaps empty, for each column.
func (r *reading) settleWidth(p *plan, g *grid) error {
	widest, oneMore := 0, len(p.sample) > 0
	for _, line := range p.sample {
		widest = max(widest, line.extent())
		oneMore = oneMore && line.extent() == len(p.written)+1
	}
	switch {
	case p.header == nil && g.separator != 0 && r.area.right == 0:
		p.written = make([]string, len(p.sample[0].cells))
	case p.header == nil || g.separator == 0 || r.area.right > 0:
		p.written = append(p.written, make([]string, max(widest-len(p.written), 0))...)
	case oneMore && (g.separator == runsOfSpace || g.separator == '\t'): // R writes no name above its row names
		p.written = slices.Insert(p.written, 0, "")
		r.remark("The header is one name short, so the first column was read as row names.")
	}
	if r.Names == nil {
		return nil
	}
	used := widest
	for j, name := range p.written {
		if name != "" {
			used = max(used, j+1)
		}
	}
	if len(r.Names) < used || len(r.Names) > max(len(p.written), r.area.right-max(r.area.left, 1)+1) {
		return wrongNames(used, len(r.Names))
	}
	p.written = slices.Clone(r.Names)
	return nil
}
