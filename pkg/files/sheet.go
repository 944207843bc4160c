package files

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

const sheetColumns, sheetRows = 16_384, 1_048_576

func (b *workbook) sheet(part string) (*grid, error) {
	merges, err := b.tallMerges(part)
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	return &grid{scan: func(visit func(*row) bool) error {
		s := &sheetScan{book: b, visit: visit, merges: merges}
		if err := b.walk(part, s.start, s.end); err != nil {
			return damagedWorkbook(err)
		}
		return s.fault
	}}, nil
}

var mergePattern = regexp.MustCompile(`^(?:\w+:)?mergeCell\s+ref=["']([A-Z0-9:]+)`)

// tallMerges lists the merged cells that span rows, from the top down. They
// stand at the end of a sheet, so a quick pass that parses nothing finds them.
func (b *workbook) tallMerges(part string) ([]area, error) {
	stream, err := b.open(part)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	tags := bufio.NewScanner(stream)
	tags.Buffer(nil, maxRowBytes)
	tags.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if i := bytes.IndexByte(data, '<'); i >= 0 {
			return i + 1, data[:i], nil
		}
		return 0, nil, nil
	})
	var merges []area
	for tags.Scan() {
		if !bytes.Contains(tags.Bytes(), []byte("mergeCell")) {
			continue
		}
		if m := mergePattern.FindSubmatch(tags.Bytes()); m != nil {
			if a, err := parseRange(string(m[1])); err == nil && a.bottom > a.top && 1 <= a.left && a.left <= sheetColumns {
				merges = append(merges, a)
			}
		}
	}
	slices.SortFunc(merges, func(a, b area) int { return cmp.Compare(a.top, b.top) })
	return merges, tags.Err()
}

// sheetScan turns a sheet's elements into rows.
type sheetScan struct {
	book  *workbook
	visit func(*row) bool
	fault error
	row   row

	merges []area // those not yet reached
	open   []openMerge

	// The cell being read.
	column, style        int
	kind                 string
	value                []byte
	inline               richText
	hasFormula, hasValue bool
}

type openMerge struct {
	area
	content cell
}

func (s *sheetScan) start(e xml.StartElement) {
	attribute := func(name string) string {
		for _, a := range e.Attr {
			if a.Name.Local == name {
				return a.Value
			}
		}
		return ""
	}
	switch e.Name.Local {
	case "row":
		n, _ := strconv.Atoi(attribute("r")) // without a number it is the next
		s.row, s.column = row{number: max(n, s.row.number+1), cells: s.row.cells[:0]}, 0
	case "c":
		s.column = cmp.Or(columnNumber(attribute("r")), s.column+1)
		s.style, _ = strconv.Atoi(cmp.Or(attribute("s"), "0"))
		s.kind, s.value, s.hasFormula, s.hasValue = attribute("t"), nil, false, false
	case "f":
		s.hasFormula = true
	default:
		s.inline.start(e.Name.Local)
	}
}

func (s *sheetScan) end(name string, text []byte) bool {
	switch name {
	case "v":
		s.value, s.hasValue = bytes.Clone(text), len(text) > 0 || s.kind == "str"
	case "c":
		var content cell
		if content, s.fault = s.content(); len(content.text) > 0 {
			s.put(s.column, content)
		}
		return s.fault == nil
	case "row":
		s.fillMerges()
		return s.visit(&s.row)
	default:
		s.inline.end(name, text)
	}
	return true
}

func (s *sheetScan) put(column int, content cell) {
	for len(s.row.cells) < column {
		s.row.cells = append(s.row.cells, cell{})
	}
	s.row.cells[column-1] = content
}

// fillMerges repeats a merged cell in each row of data that it spans.
func (s *sheetScan) fillMerges() {
	for ; len(s.merges) > 0 && s.merges[0].top <= s.row.number; s.merges = s.merges[1:] {
		if a := s.merges[0]; a.top == s.row.number && a.left <= len(s.row.cells) {
			s.open = append(s.open, openMerge{a, s.row.cells[a.left-1]})
		}
	}
	s.open = slices.DeleteFunc(s.open, func(m openMerge) bool { return m.bottom < s.row.number })
	for _, m := range s.open {
		if len(s.row.cells) > 0 {
			s.put(m.left, m.content)
		}
	}
}

func (s *sheetScan) content() (cell, error) {
	switch {
	case s.column < 1 || s.column > sheetColumns:
		return cell{}, damagedWorkbook(errors.New("a cell lies outside the sheet"))
	case s.kind == "inlineStr":
		return cell{text: s.inline.take()}, nil
	case s.hasFormula && !s.hasValue:
		return cell{}, fmt.Errorf("the formula in cell %s%d was never computed; open the workbook in a spreadsheet and save it", columnLetters(s.column), s.row.number)
	case !s.hasValue:
		return cell{}, nil
	case s.kind == "s":
		i, err := strconv.Atoi(string(s.value))
		if err != nil || i < 0 || i >= len(s.book.shared) {
			return cell{}, damagedWorkbook(fmt.Errorf("the text of cell %s%d is absent", columnLetters(s.column), s.row.number))
		}
		return cell{text: s.book.shared[i]}, nil
	case s.kind == "b":
		return cell{text: []byte(strconv.FormatBool(string(s.value) != "0"))}, nil
	case s.kind != "" && s.kind != "n": // a formula's text, an error or an ISO date
		return cell{text: trim(s.value)}, nil
	}
	x, err := strconv.ParseFloat(string(trim(s.value)), 64)
	if err != nil {
		return cell{text: trim(s.value)}, nil //nolint:nilerr // reported as a stray word, with its row
	}
	var style numberStyle
	if 0 <= s.style && s.style < len(s.book.styles) {
		style = s.book.styles[s.style]
	}
	switch t, inCalendar := serialTime(x, s.book.from1904); {
	case style.date && inCalendar:
		return cell{text: t.AppendFormat(nil, "2006-01-02 15:04:05.999")}.withoutMidnight(), nil
	case style.clock && inCalendar && x < 1:
		return cell{text: t.AppendFormat(nil, "15:04:05")}, nil
	case style.zeros > 1 && x >= 0 && x == float64(int64(x)):
		return cell{text: fmt.Appendf(nil, "%0*d", style.zeros, int64(x))}, nil
	}
	return cell{text: strconv.AppendFloat(s.value[:0], x, 'f', -1, 64), typed: true}, nil
}

func (c cell) withoutMidnight() cell {
	c.text = bytes.TrimSuffix(c.text, []byte(" 00:00:00"))
	return c
}
