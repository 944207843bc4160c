package files_test

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
)

// workbook saves what fill makes of a new file, whose one sheet is Sheet1.
func workbook(t testing.TB, fill func(*excelize.File) error) string {
	t.Helper()
	book, path := excelize.NewFile(), filepath.Join(t.TempDir(), "book.xlsx")
	if err := errors.Join(fill(book), book.SaveAs(path), book.Close()); err != nil {
		t.Fatal(err)
	}
	return path
}

func setRows(book *excelize.File, sheet string, left, top int, rows ...[]any) (err error) {
	for i, cells := range rows {
		corner, _ := excelize.CoordinatesToCellName(left, top+i)
		err = errors.Join(err, book.SetSheetRow(sheet, corner, &cells))
	}
	return err
}

func setFormat(book *excelize.File, from, to, code string) error {
	style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
	return errors.Join(err, book.SetCellStyle("Sheet1", from, to, style))
}

func panelCells() [][]any {
	day := func(y, m, d int) time.Time { return time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC) }
	return [][]any{
		{"ID", "Town", "Date", "House value"},
		{"007", "Łódź", day(2020, 1, 31), 1234.5},
		{"012", "Győr", day(2020, 2, 29), nil},
		{"345", "Gdańsk", day(2021, 12, 1), -0.25},
	}
}

func TestEveryWorkbookGivesOneFrame(t *testing.T) {
	plain := func(b *excelize.File) error { return setRows(b, "Sheet1", 1, 1, panelCells()...) }
	for name, fill := range map[string]func(*excelize.File) error{
		"plain": plain,
		"offset, with a title and a note": func(b *excelize.File) error {
			return errors.Join(setRows(b, "Sheet1", 2, 4, panelCells()...), b.SetCellStr("Sheet1", "B2", "Households"), b.SetCellStr("Sheet1", "B9", "Source: a survey"))
		},
		"dates from 1904": func(b *excelize.File) error {
			on := true
			return errors.Join(b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &on}), plain(b))
		},
		"zeros in the format": func(b *excelize.File) error {
			return errors.Join(plain(b), b.SetSheetCol("Sheet1", "A2", &[]int{7, 12, 345}), setFormat(b, "A2", "A4", "000"))
		},
		"a format that rounds, with words in it": func(b *excelize.File) error {
			return errors.Join(plain(b), setFormat(b, "D2", "D4", `#,##0 "days";[Red]-#,##0`))
		},
		"a number and a date as text": func(b *excelize.File) error {
			return errors.Join(plain(b), b.SetCellStr("Sheet1", "D2", "1 234,5"), b.SetCellStr("Sheet1", "C2", "31.01.2020"))
		},
		"rich text": func(b *excelize.File) error {
			return errors.Join(plain(b), b.SetCellRichText("Sheet1", "B2", []excelize.RichTextRun{{Text: "Łó", Font: &excelize.Font{Bold: true}}, {Text: "dź"}}))
		},
		"after a sheet of notes": func(b *excelize.File) error {
			_, err := b.NewSheet("data")
			return errors.Join(err, b.SetCellStr("Sheet1", "A1", "Read this first"), setRows(b, "data", 1, 1, panelCells()...))
		},
	} {
		t.Run(name, func(t *testing.T) { wantTable(t, read(t, workbook(t, fill)), panel) })
	}
}

func TestMergedCellsFillTheirRows(t *testing.T) {
	path := workbook(t, func(b *excelize.File) error {
		return errors.Join(setRows(b, "Sheet1", 1, 1, []any{"id", "x"}, []any{7, 1}, []any{nil, 2}, []any{nil, 3}), b.MergeCell("Sheet1", "A2", "A3"))
	})
	wantTable(t, read(t, path), "id: 7 7 _; x: 1 2 3")
}

func TestASheetsOwnNumbersIgnoreTheDecimalMark(t *testing.T) {
	path := workbook(t, func(b *excelize.File) error {
		return setRows(b, "Sheet1", 1, 1, []any{"x", "owns"}, []any{1.234, true}, []any{"1.234", false}, []any{"2,5", true})
	})
	wantTable(t, read(t, path), "x: 1.234 1234 2.5; owns: 1 0 1")
}

func TestSheetsAreChosenByNameOrNumber(t *testing.T) {
	path := workbook(t, func(b *excelize.File) error {
		_, err := b.NewSheet("Second  one")
		return errors.Join(err, setRows(b, "Sheet1", 1, 1, panelCells()...), setRows(b, "Second  one", 1, 1, []any{"x"}, []any{5}))
	})
	for _, sheet := range []string{"2", "second one"} {
		wantTable(t, read(t, path, files.Options{Sheet: sheet}), "x: 5")
	}
	wantRefusal(t, path, files.Options{Sheet: "3"}, "Sheet1, Second  one")
}

func TestAFormulaWithoutAResultIsNotMissing(t *testing.T) {
	path := workbook(t, func(b *excelize.File) error {
		return errors.Join(setRows(b, "Sheet1", 1, 1, []any{"x", "y"}, []any{1}, []any{2}), b.SetCellFormula("Sheet1", "B2", "A2"), b.SetCellFormula("Sheet1", "B3", "A3"))
	})
	wantRefusal(t, path, files.Options{}, "B2", "never computed")
}

// withResults is a workbook of two formulas with these saved results, as a program writes it.
func withResults(t *testing.T, recalculate bool, first, second int) string {
	const row = `<row><c><v>5</v></c><c><f>A2*2</f><v>%d</v></c></row>`
	return saved(t, "book.xlsx", zipped(
		"xl/workbook.xml", fmt.Sprintf(`<workbook><sheets><sheet name="a" id="1"/></sheets><calcPr fullCalcOnLoad="%v"/></workbook>`, recalculate),
		"xl/_rels/workbook.xml.rels", `<links><Relationship Id="1" Type="worksheet" Target="a.xml"/></links>`,
		"xl/a.xml", fmt.Sprintf(`<sheet><row><c t="str"><v>x</v></c><c t="str"><v>y</v></c></row>`+row+row+`</sheet>`, first, second)))
}

func TestAPlaceholderIsNoFormulasResult(t *testing.T) {
	wantRefusal(t, withResults(t, true, 0, 0), files.Options{}, "B2", "never computed")
	wantRefusal(t, "testdata/formula.xls", files.Options{}, "B2", "never computed")
	wantRemarked(t, read(t, withResults(t, true, 10, 0)), "x: 5 5; y: 10 0", "may never have been computed")
	wantRemarked(t, read(t, withResults(t, true, 10, 10)), "x: 5 5; y: 10 10", "")
	wantRemarked(t, read(t, withResults(t, false, 0, 0)), "x: 5 5; y: 0 0", "")
}

func TestLongOldWorkbookReadsAsInXlrd(t *testing.T) {
	testenv.Long(t)
	path := filepath.Join(t.TempDir(), "long.xls")
	printed := testenv.Must(exec.Command(testenv.Python(t, "pandas"), "testdata/peer.py", "xls", path).Output())
	if got := read(t, path); got.Len() != 3000 || dump(got) != dump(read(t, saved(t, "peer.csv", string(printed)))) {
		t.Errorf("the %d rows differ from xlrd's", got.Len())
	}
}
