package files

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func (r *reading) readText(file *io.SectionReader) (*frame.Frame, error) {
	open, lines, err := r.asUTF8(file)
	if err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(open(), 4096))
	if err != nil {
		return nil, err
	}
	if r.Layout != "" {
		return r.readFixedWidth(open, lines)
	}
	r.recogniseNIST(string(start))
	separatedBy := func(separator byte) *grid {
		return &grid{separator: separator, rowsHint: lines, scan: func(visit func(*row) bool) error {
			return scanDelimited(open(), separator, visit)
		}}
	}
	if m := excelHint.FindSubmatch(start); m != nil {
		r.area.top = max(r.area.top, 2)
		if r.Separator == "" {
			return r.readGrid(separatedBy(m[1][0]))
		}
	}
	if r.Separator != "" {
		return r.readGrid(separatedBy(r.separator()[0]))
	}
	separator, err := r.findSeparator(separatedBy)
	if err != nil {
		return nil, err
	}
	aligned, err := r.findAlignment(open, separator)
	if err != nil {
		return nil, err
	} else if aligned != nil {
		return r.readGrid(&grid{separator: inColumns, rowsHint: lines, scan: func(visit func(*row) bool) error { return aligned.scan(open(), visit) }})
	}
	return r.readGrid(separatedBy(separator))
}

// excelHint is the first line that tells Excel the separator.
var excelHint = lazyregexp.New(`^\x{FEFF}?"?sep=([\t,;|:])"?[\r\n]`)

// findSeparator takes the one that cuts most rows into the same number of
// fields. Commas lose a tie, as they also stand inside numbers and keys.
func (r *reading) findSeparator(separatedBy func(byte) *grid) (byte, error) {
	rowsOnly := area{top: r.area.top, bottom: r.area.bottom}
	best, bestScore := byte(oneColumn), 0
	lines, _ := r.head(separatedBy(oneColumn), rowsOnly) // a fault shows again when the table is read
	if len(lines) == 0 {
		lines = []row{{}}
	}
	if len(lines) > 1 && !strings.ContainsAny(lines[0].text(0), ",;\t| ") &&
		!slices.ContainsFunc(lines[1:], func(line row) bool { return classify(line.text(0)) == word }) {
		return oneColumn, nil // one name above numbers such as 1,5
	}
	for _, separator := range []byte{'\t', ';', ',', '|', runsOfSpace} {
		rows, err := r.head(separatedBy(separator), rowsOnly)
		if errors.Is(err, errWideRow) {
			return 0, err
		}
		if separator == runsOfSpace {
			if 2*bestScore > len(rows) || strings.EqualFold(filepath.Ext(r.fileName), ".csv") && bestScore > 0 {
				break
			}
			rows = slices.DeleteFunc(rows, func(line row) bool { return line.count(value) == 0 || isDate(line.joined()) })
		}
		if separator == ',' && commasAreInNumbers(lines) {
			continue
		}
		widths, score := map[int]int{}, 0
		for _, line := range rows {
			if n := len(line.cells); n > 1 {
				widths[n]++
				score = max(score, widths[n])
			}
		}
		// Without a name for each field, the spaces are those of addresses and the like.
		if separator == runsOfSpace && (2*score < len(lines) || strings.EqualFold(filepath.Ext(r.fileName), ".csv") && widths[len(strings.Fields(lines[0].text(0)))] == 0) {
			break
		}
		if score > bestScore+bestScore/10 {
			best, bestScore = separator, score
		}
	}
	return best, nil
}

// commasAreInNumbers reports names without a comma, above rows that spaces cut into as many fields.
func commasAreInNumbers(lines []row) bool {
	names := len(strings.Fields(lines[0].text(0)))
	return names > 1 && !strings.Contains(lines[0].text(0), ",") && !slices.ContainsFunc(lines, func(line row) bool {
		fields := strings.Fields(line.text(0))
		return len(fields) != names || slices.ContainsFunc(fields, func(text string) bool { return strings.Contains(text, ",") && classify(text) != value })
	})
}
