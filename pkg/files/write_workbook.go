package files

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// writeWorkbook keeps the data alone, to a spreadsheet's 15 digits, under a header that stays in view.
func writeWorkbook(w io.Writer, tables []*frame.Frame) error {
	book := excelize.NewFile()
	defer book.Close()
	taken := map[string]bool{}
	for i, table := range tables {
		name := sheetName(table, i+1, taken)
		var err error
		if i == 0 {
			err = book.SetSheetName(book.GetSheetName(0), name)
		} else {
			_, err = book.NewSheet(name)
		}
		if err != nil {
			return err
		}
		if err := writeSheet(book, name, table); err != nil {
			return err
		}
	}
	return book.Write(w)
}

// sheetName keeps to Excel's rules: short, distinct, and without some signs.
func sheetName(table *frame.Frame, number int, taken map[string]bool) string {
	name, title, _ := table.Caption()
	letters := []rune(strings.Map(func(c rune) rune {
		if c < ' ' || c > 0xFFFF || strings.ContainsRune(`:\/?*[]'`, c) {
			return ' '
		}
		return c
	}, cmp.Or(name, title)))
	base := cmp.Or(strings.TrimSpace(string(letters[:min(len(letters), 26)])), "Table")
	for name = base; taken[strings.ToLower(name)]; number++ {
		name = fmt.Sprintf("%s %d", base, number)
	}
	taken[strings.ToLower(name)] = true
	return name
}

func writeSheet(book *excelize.File, name string, table *frame.Frame) error {
	columns := table.Columns()
	if table.Len() >= sheetRows || len(columns) > sheetColumns {
		return fmt.Errorf("a sheet holds at most %d rows of %d columns, and the table has %d of %d; write CSV", sheetRows-1, sheetColumns, table.Len(), len(columns))
	}
	sheet, err := book.NewStreamWriter(name)
	if err != nil {
		return err
	}
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	cells, styles := make([]any, len(columns)), make([]int, len(columns))
	for j, c := range columns {
		cells[j] = excelize.Cell{StyleID: bold, Value: c.Name()}
		styles[j], err = book.NewStyle(columnStyle(c))
		if err != nil {
			return err
		}
		if err := sheet.SetColWidth(j+1, j+1, columnWidth(c)); err != nil {
			return err
		}
	}
	if err := sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return err
	}
	if err := sheet.SetRow("A1", cells); err != nil {
		return err
	}
	for i := range table.Len() {
		for j, c := range columns {
			value := cellValue(c, i)
			if text, _ := value.(string); len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
				return fmt.Errorf("row %d of column %q is longer than the %d characters that a cell holds; write CSV", i+1, c.Name(), excelize.TotalCellChars)
			}
			cells[j] = excelize.Cell{StyleID: styles[j], Value: value}
		}
		if err := sheet.SetRow(fmt.Sprintf("A%d", i+2), cells); err != nil {
			return err
		}
	}
	return sheet.Flush()
}

// columnStyle formats text as text, so that even editing a cell makes no formula of it.
func columnStyle(c frame.Column) *excelize.Style {
	code := "General"
	switch {
	case c.Kind() == frame.Number:
	case c.Frequency() == frame.Daily:
		code = "yyyy-mm-dd"
	case c.Frequency() == frame.Instant:
		code = "yyyy-mm-dd hh:mm:ss"
	default:
		code = "@"
	}
	return &excelize.Style{CustomNumFmt: &code}
}

func columnWidth(c frame.Column) float64 {
	width := max(utf8.RuneCountInString(c.Name()), 10)
	for i := 0; i < min(c.Len(), 200) && c.Kind() != frame.Number; i++ {
		width = max(width, utf8.RuneCountInString(c.Text(i)))
	}
	return float64(min(width, 60) + 2)
}

// cellValue is text for what a sheet has no number for: infinity, months, quarters and early days.
func cellValue(c frame.Column, i int) any {
	switch t, isDate := c.Time(i); {
	case c.Missing(i):
		return nil
	case isDate && c.Frequency() <= frame.Daily && t.Year() > 1900:
		const unixEpoch = 25569 // as a spreadsheet counts days
		return unixEpoch + float64(t.UnixMilli())/864e5
	case c.Kind() == frame.Number && !math.IsInf(c.Number(i), 0):
		return c.Number(i)
	}
	return c.Text(i)
}
