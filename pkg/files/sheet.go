package files

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

const sheetColumns, sheetRows = 16_384, 1_048_576

func (b *workbook) sheet(part string) (*grid, error) {
	merged, formulas, err := b.survey(part)
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	return &grid{doubt: formulas.doubt(b.recalculate), scan: func(visit func(*row) bool) error {
		s := &sheetScan{book: b, visit: visit, merges: newMerges(merged), formulas: formulas}
		if err := b.walk(part, s.start, s.end); err != nil {
			return damagedWorkbook(err)
		}
		return s.fault
	}}, nil
}

var mergePattern = lazyregexp.New(`^(?:\w+:)?mergeCell\s+ref=["']([A-Z0-9:]+)`)

// survey finds the merged cells, which stand at the end of a sheet, and what the
// formulas gave. It is a quick pass that parses nothing.
func (b *workbook) survey(part string) (merged []area, formulas formulaResults, err error) {
	stream, err := b.open(part)
	if err != nil {
		return nil, formulas, err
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
	inFormula := false
	for tags.Scan() {
		tag := tags.Bytes()
		name := tag[:max(bytes.IndexAny(tag, " \t\r\n/>"), 0)]
		switch string(name[bytes.IndexByte(name, ':')+1:]) {
		case "c":
			inFormula = false
		case "f":
			inFormula = true
		case "v":
			if _, result, _ := bytes.Cut(tag, []byte(">")); inFormula {
				formulas.add(len(result) == 0 || string(result) == "0")
			}
		case "mergeCell":
			if m := mergePattern.FindSubmatch(tag); m != nil {
				a, _ := parseRange(string(m[1])) // a damaged one spans no rows
				merged = append(merged, a)
			}
		}
	}
	return merged, formulas, tags.Err()
}

// sheetScan turns a sheet's elements into rows.
type sheetScan struct {
	book  *workbook
	visit func(*row) bool
	fault error
	row   row

	merges   merges
	formulas formulaResults

	// The cell being read.
	column, style        int
	kind                 string
	value                []byte
	inline               richText
	hasFormula, hasValue bool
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
		content, s.fault = s.content()
		if len(content.text) > 0 {
			s.row.put(s.column, content)
		}
		return s.fault == nil
	case "row":
		s.merges.fill(&s.row)
		return s.visit(&s.row)
	default:
		s.inline.end(name, text)
	}
	return true
}

func (s *sheetScan) content() (cell, error) {
	switch {
	case s.column < 1 || s.column > sheetColumns:
		return cell{}, damagedWorkbook(errors.New("a cell lies outside the sheet"))
	case s.kind == "inlineStr":
		return cell{text: s.inline.take()}, nil
	case s.hasFormula && (!s.hasValue || s.book.recalculate && !s.formulas.computed):
		return cell{}, neverComputed(s.column, s.row.number)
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
	return s.book.numberCell(x, s.style, s.value[:0]), nil
}
