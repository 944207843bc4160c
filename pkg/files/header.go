package files

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// plan says where a grid's table is and how it is written.
type plan struct {
	title    string
	written  []string // each column's name as the file has it, or ""
	units    []string
	header   *row   // the last row of names, if any
	firstRow int    // the number of the first row that can hold data
	sample   []row  // the first rows of data
	ofValues []bool // whether each column holds mostly numbers or dates
	notation notation
}

// isSpare reports a column that is left out if it is empty.
func (p *plan) isSpare(j int) bool { return p.written[j] == "" }

// label keeps a name that was written in words, and its unit, for charts.
func (p *plan) label(j int) string {
	switch name := p.written[j]; {
	case j < len(p.units) && p.units[j] != "":
		return name + " (" + strings.Trim(p.units[j], "()[]") + ")"
	case strings.Contains(name, " "):
		return name
	}
	return ""
}

// findTable tells titles, names and data apart in the first rows.
func (r *reading) findTable(g *grid, head []row) (*plan, error) {
	p := &plan{ofValues: valueColumns(head)}
	start := 0
	if r.area.top == 0 || r.HeaderRows == 0 && !r.NoHeader && r.Names == nil {
		start = p.skipTitles(head, g.separator, r.HeaderRows)
	}
	if start > 0 && !strings.HasPrefix(head[0].joined(), "```") {
		p.title = cleanText(strings.TrimLeft(head[0].joined(), "# "))
	}
	rows := head[start:]
	if r.NoHeader || !p.isHeader(rows, r.Names != nil) && r.HeaderRows == 0 {
		p.firstRow, p.sample = rows[0].number, rows
	} else if err := r.readHeader(p, head[:start], rows); err != nil {
		return nil, err
	}
	if start > 0 {
		r.remark("Left out as a title: %s.", rowSpan(head[0].number, head[start-1].number))
	}
	if err := r.settleWidth(p, g); err != nil {
		return nil, err
	}
	p.ofValues = append(p.ofValues, make([]bool, len(p.written))...)
	p.notation = r.findNotation(p.sample, g.separator)
	return p, nil
}

func rowSpan(first, last int) string {
	if first == last {
		return fmt.Sprintf("row %d", first)
	}
	return fmt.Sprintf("rows %d to %d", first, last)
}

// valueColumns goes by the rows that have values, which titles and names seldom do.
func valueColumns(head []row) []bool {
	var lead []int
	for _, line := range head[min(1, len(head)-1):] {
		if line.count(value) == 0 {
			continue
		}
		lead = append(lead, make([]int, max(len(line.cells)-len(lead), 0))...)
		for j := range line.cells {
			switch classify(line.text(j)) {
			case value:
				lead[j]++
			case word:
				lead[j]--
			}
		}
	}
	ofValues := make([]bool, len(lead))
	for j := range lead {
		ofValues[j] = lead[j] > 0
	}
	return ofValues
}

// skipTitles returns the position of the first row that is wide enough to be the table's.
func (p *plan) skipTitles(head []row, separator byte, headerRows int) int {
	widths := make([]int, len(head))
	for i := range head {
		widths[i] = head[i].filled()
	}
	slices.Sort(widths)
	full := widths[len(widths)*3/4]
	for i, line := range head[:len(head)-1] {
		next, filled := head[i+1], line.filled()
		opening := line.text(line.first())
		words, values := p.above(&line)
		switch {
		case headerRows > 1 && filled > 1:
			return i
		case strings.HasPrefix(opening, "```"), strings.HasPrefix(opening, "#") && (filled != full || p.namesOnly(&next)):
		case filled <= 2 && strings.HasSuffix(opening, ":"):
		case values > 0 && words == 0 && line.count(word) == 0 && len(line.cells) > 1 && i == 0:
			return i // data, however sparse
		case 2*filled <= full && (line.first() != 1 || full != 2): // but one name beside an unnamed index is a header
		case filled == 1 && line.first() == 0 && next.filled() > 1 && len(line.cells) < len(next.cells):
		case separator == runsOfSpace && filled != full && filled != full-1:
		case headerRows == 0 && p.titleBlock(head[i:], separator):
		default:
			return i
		}
	}
	if last := len(head) - 1; head[last].filled() > 1 || full == 1 {
		return last
	}
	return 0
}

// titleBlock reports whether the first rows are details of the export, set off
// from a row of names by an empty row or by having fewer cells.
func (p *plan) titleBlock(rows []row, separator byte) bool {
	for i := 1; i < min(len(rows)-1, 12); i++ {
		above, line := rows[i-1], rows[i]
		if above.filled() > 2 && separator != runsOfSpace && line.number == above.number+1 && len(above.cells) >= len(line.cells) {
			return false
		}
		setOff := line.number > above.number+1 || above.extent() < line.extent() && above.filled() <= 2 && above.first() == 0
		if setOff && p.namesOnly(&line) && line.filled() >= above.filled() && !slices.ContainsFunc(rows[:i], func(l row) bool {
			return l.count(word) == 0 || l.joined() == line.joined()
		}) {
			return true
		}
	}
	return false
}

// above counts a row's words and values that stand in columns of values.
func (p *plan) above(line *row) (words, values int) {
	for j := range min(len(line.cells), len(p.ofValues)) {
		switch class := classify(line.text(j)); {
		case !p.ofValues[j]:
		case class == word:
			words++
		case class == value:
			values++
		}
	}
	return words, values
}

func (p *plan) namesOnly(line *row) bool {
	words, values := p.above(line)
	return words > 0 && values == 0
}

// isHeader judges the first of rows. A row of words above words counts as
// names, unless the user has given some.
func (p *plan) isHeader(rows []row, named bool) bool {
	line := &rows[0]
	words, values := p.above(line)
	switch {
	case values == 0:
		return words > 0 || !named && line.count(word) > 0
	case words >= values:
		return true
	case words == 0 && line.count(word) == 0 && line.first() == 0:
		return false
	}
	return words > 0 && !named || namesPeriods(rows)
}

// namesPeriods reports whether the first row's values are years, dates or ages
// that head columns of other things.
func namesPeriods(rows []row) bool {
	isPeriod := func(text string) bool {
		year, err := strconv.Atoi(text)
		return err == nil && 1500 <= year && year <= 2300 || isDate(text)
	}
	var counts []int
	periods, alike, below := true, 0, 0
	for j := range rows[0].cells {
		text := rows[0].text(j)
		if classify(text) != value {
			continue
		}
		periods = periods && isPeriod(text)
		n, _ := strconv.Atoi(text)
		counts = append(counts, n)
		for _, line := range rows[1:] {
			if below++; isPeriod(line.text(j)) {
				alike++
			}
		}
	}
	if periods {
		return 2*alike < below || len(counts) >= 4
	}
	for i := 2; i < len(counts); i++ {
		if counts[i]-counts[i-1] != counts[1]-counts[0] {
			return false
		}
	}
	return len(counts) >= 4 && counts[1] > counts[0]
}

var unitPattern = regexp.MustCompile(`(?i)^(|[(\[].*[)\]]|.*[%$€£/].*|(in )?(\pL{1,3}|years?|months?|days?|hours?|persons?|people|percent|index|count|number|units?|text|date|code|dollars|euros?|thousands?|millions?|m2|m²|y+-m+-d+|-))$`)

// readHeader takes the names from the first of rows, or from several.
func (r *reading) readHeader(p *plan, titles, rows []row) error {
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
	for r.HeaderRows == 0 && n < len(rows)-1 && p.namesOnly(&rows[n]) && rows[n].filled() > 1 && rows[n].joined() != rows[0].joined() {
		n++
	}
	p.header, p.firstRow, p.sample = &rows[n-1], rows[n-1].number+1, rows[n:]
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
