package files

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// bookSettings give the cells of a workbook, new or old, their meaning.
type bookSettings struct {
	from1904    bool
	recalculate bool // the writer leaves the formulas to whoever opens the file
	shared      [][]byte
	styles      []numberStyle
}

// numberStyle is what a cell's format says about its number.
type numberStyle struct {
	date, clock bool
	zeros       int // a format such as 00000 pads an identifier to this width
}

var formatLiterals = lazyregexp.New(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|;.*`)

// setStyles takes the format of each style, and the codes of the formats that are not built in.
func (b *bookSettings) setStyles(formats []int, codes map[int]string) {
	custom := map[int]numberStyle{}
	for id, code := range codes {
		code = formatLiterals.ReplaceAllString(strings.ToLower(code), "")
		style := numberStyle{clock: strings.ContainsAny(code, "hs")}
		style.date = strings.ContainsAny(code, "yd") && code != "standard" || strings.Contains(code, "mmm")
		if strings.Trim(code, "0") == "" {
			style.zeros = min(len(code), 20)
		}
		custom[id] = style
	}
	for _, id := range formats {
		style, found := custom[id]
		if !found {
			style.date = 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || 50 <= id && id <= 58
			style.clock = 18 <= id && id <= 21
		}
		b.styles = append(b.styles, style)
	}
}

// numberCell writes a number as its style asks. It may use room for the text.
func (b *bookSettings) numberCell(x float64, styleIndex int, room []byte) cell {
	var style numberStyle
	if 0 <= styleIndex && styleIndex < len(b.styles) {
		style = b.styles[styleIndex]
	}
	switch t, inCalendar := serialTime(x, b.from1904); {
	case style.date && inCalendar:
		return cell{text: bytes.TrimSuffix(t.AppendFormat(nil, "2006-01-02 15:04:05.999"), []byte(" 00:00:00"))}
	case style.clock && inCalendar && x < 1:
		return cell{text: t.AppendFormat(nil, "15:04:05")}
	case style.zeros > 1 && x >= 0 && x == float64(int64(x)):
		return cell{text: fmt.Appendf(nil, "%0*d", style.zeros, int64(x))}
	}
	return cell{text: strconv.AppendFloat(room, x, 'f', -1, 64), typed: true}
}

// formulaResults says what a sheet's formulas gave. A program that cannot
// compute them saves a placeholder, 0 or nothing, as each one's result.
type formulaResults struct{ computed, placeholders bool }

func (f *formulaResults) add(mayBePlaceholder bool) {
	f.computed, f.placeholders = f.computed || !mayBePlaceholder, f.placeholders || mayBePlaceholder
}

func (f *formulaResults) doubt(recalculate bool) string {
	if recalculate && f.computed && f.placeholders {
		return "Some formulas give 0 or nothing, and may never have been computed; to be sure, open the workbook in a spreadsheet and save it."
	}
	return ""
}

func neverComputed(column, rowNumber int) error {
	return fmt.Errorf("the formula in cell %s%d was never computed; open the workbook in a spreadsheet and save it", columnLetters(column), rowNumber)
}

func (r *row) put(column int, content cell) {
	for len(r.cells) < column {
		r.cells = append(r.cells, cell{})
	}
	r.cells[column-1] = content
}

// merges repeats a merged cell in each row of data that it spans.
type merges struct {
	waiting []area // from the top down
	open    []openMerge
}

type openMerge struct {
	area
	content cell
}

func newMerges(all []area) merges {
	tall := slices.DeleteFunc(slices.Clone(all), func(a area) bool { return a.bottom <= a.top || a.left < 1 || a.left > sheetColumns })
	slices.SortFunc(tall, func(a, b area) int { return cmp.Compare(a.top, b.top) })
	return merges{waiting: tall}
}

// fill takes the sheet's rows in order.
func (m *merges) fill(line *row) {
	for ; len(m.waiting) > 0 && m.waiting[0].top <= line.number; m.waiting = m.waiting[1:] {
		if a := m.waiting[0]; a.top == line.number && a.left <= len(line.cells) {
			m.open = append(m.open, openMerge{a, line.cells[a.left-1]})
		}
	}
	m.open = slices.DeleteFunc(m.open, func(o openMerge) bool { return o.bottom < line.number })
	for _, o := range m.open {
		if len(line.cells) > 0 {
			line.put(o.left, o.content)
		}
	}
}
