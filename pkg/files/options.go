package files

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/suggest"
)

// Options settle what a file does not say for itself. The zero value suits most files.
type Options struct {
	Sheet      string   // a workbook's sheet, by name or number from 1, or a file in a zip archive
	Range      string   // the cells that hold the table: "A5:H206", "B3", the rows "61:76" or "61:", the columns "A:H"
	Names      []string // names for all the columns, in place of the file's, if it has any
	HeaderRows int      // how many rows at the top of the range hold names, to be joined
	NoHeader   bool     // the first row is data
	Columns    []string // read only these columns

	Encoding  string // such as "windows-1250"
	Separator string // one character, "tab" or "space"
	Decimal   string // "point" or "comma"
	DateOrder string // "dmy" or "mdy"

	Missing []string // more spellings of a missing value, such as "-99"
	Text    []string // columns to keep as text
	Dates   []string // columns whose numbers are dates: 20200131, or a spreadsheet's 43861
	Codes   bool     // give Stata's numbers, not their value labels
	Raw     bool     // keep the names as written, and a publisher's table in its own shape

	// Layout places the columns of a fixed-width file. It is the path of the Stata,
	// SPSS, SAS or DDI file that came with it, or of a table of names and places, or
	// else the places themselves: "id 1-4 text, age 5-6, weight 7-12 (2)".
	Layout string
}

// How messages name each option, for a notebook and for the command line.
const (
	optionSheet      = "Sheet (--sheet)"
	optionRange      = "Range (--range)"
	optionNames      = "Names (--names)"
	optionHeaderRows = "HeaderRows (--header-rows)"
	optionNoHeader   = "NoHeader (--no-header)"
	optionLayout     = "Layout (--layout)"
	optionColumns    = "Columns (--select)"
	optionEncoding   = "Encoding (--encoding)"
	optionSeparator  = "Separator (--separator)"
	optionDecimal    = "Decimal (--decimal)"
	optionDateOrder  = "DateOrder (--date-order)"
	optionMissing    = "Missing (--missing)"
	optionText       = "Text (--text)"
	optionDates      = "Dates (--dates)"
)

const mostHeaderRows = 20

var (
	decimalMarks   = map[string]byte{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}
	separatorNames = map[string]string{"tab": "\t", `\t`: "\t", "space": " ", "comma": ",", "semicolon": ";"}
)

// Check reports a fault in the options themselves, whatever the file.
func (o Options) Check() error {
	if _, err := parseRange(o.Range); err != nil {
		return err
	}
	if _, err := namedEncoding(o.Encoding); err != nil {
		return err
	}
	if _, known := decimalMarks[o.Decimal]; !known {
		return suggest.Unknown("decimal mark", o.Decimal, []string{"point", "comma"})
	}
	switch s := o.separator(); {
	case !slices.Contains([]string{"", "dmy", "mdy"}, o.DateOrder):
		return fmt.Errorf("unknown date order %q; choose dmy (day first) or mdy (month first)", o.DateOrder)
	case len(s) > 1 || s != "" && (s[0] >= utf8.RuneSelf || strings.Contains("\"\r\n", s)):
		return fmt.Errorf("%q cannot separate fields; give one ASCII character, tab or space", o.Separator)
	case o.HeaderRows < 0 || o.HeaderRows > mostHeaderRows:
		return fmt.Errorf("a header cannot have %d rows; choose from 1 to %d", o.HeaderRows, mostHeaderRows)
	case o.Layout != "" && (o.Separator != "" || o.HeaderRows > 0):
		return fmt.Errorf("a file with the option %s has no separator and no header; to skip its first rows, set the option %s", optionLayout, optionRange)
	case o.HeaderRows > 0 && o.NoHeader:
		return fmt.Errorf("a table cannot have both no header and %d header rows; leave one option out", o.HeaderRows)
	}
	return nil
}

func (o Options) separator() string {
	if s, named := separatorNames[o.Separator]; named {
		return s
	}
	return o.Separator
}

// area is a range of rows and columns, counted from 1. Zero leaves a side open.
type area struct{ top, bottom, left, right int }

var rangePattern = lazyregexp.New(`^([A-Z]{0,3})(\d{0,9})(?::([A-Z]{0,3})(\d{0,9}))?$`)

func parseRange(text string) (area, error) {
	m := rangePattern.FindStringSubmatch(strings.ToUpper(strings.NewReplacer("$", "", " ", "").Replace(text)))
	if m != nil {
		a := area{left: columnNumber(m[1]), right: columnNumber(m[3])}
		a.top, _ = strconv.Atoi(m[2]) // no digits leave the side open
		a.bottom, _ = strconv.Atoi(m[4])
		if (m[4] == "" || a.bottom >= max(a.top, 1)) && (a.right == 0 || a.right >= a.left) {
			return a, nil
		}
	}
	return area{}, fmt.Errorf("%q is not a range; give cells such as A5:H206, a first cell such as A5, or rows such as 61:76", text)
}

// columnNumber reads the letters that open a reference: 28 for AB7.
func columnNumber(reference string) int {
	n := 0
	for _, letter := range []byte(reference) {
		if letter < 'A' || letter > 'Z' || n > maxColumns {
			break
		}
		n = 26*n + int(letter-'A') + 1
	}
	return n
}

func columnLetters(n int) string {
	if n == 0 {
		return ""
	}
	return columnLetters((n-1)/26) + string(rune('A'+(n-1)%26))
}
