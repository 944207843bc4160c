package files

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/pkg/frame"
)

var (
	eurostatKeys = lazyregexp.New(`^\w+(,\w+)+\\\w+$`)
	eurostatCell = lazyregexp.New(`^(.*?) ?((?:[a-z]+|@[A-Z]+|[a-z]+[@|][A-Z]+)?)$`)
)

// isEurostat knows the first name of a bulk download: unit,age,geo\TIME_PERIOD.
func isEurostat(written []string) bool {
	return len(written) > 1 && eurostatKeys.MatchString(written[0])
}

// readEurostat gives a row for each cell: the unpacked keys, time, value and flag.
func (r *reading) readEurostat(g *grid, p *plan) (*frame.Frame, error) {
	down, across, _ := strings.Cut(p.written[0], `\`)
	keys := strings.Split(down, ",")
	if strings.EqualFold(across, "time_period") {
		across = "time"
	}
	names := r.tidyNames(slices.Concat(keys, []string{across, "value", "flag"}))
	gathered, err := r.newColumns(names)
	if err != nil {
		return nil, err
	}
	var rows int64
	err = r.eachDataRow(g, p, func(line *row) error {
		fields := strings.Split(line.text(0), ",")
		if len(fields) != len(keys) {
			return fmt.Errorf("row %d has %d keys, but the header names %d; download the file again", line.number, len(fields), len(keys))
		}
		for j := 1; j < len(p.written); j++ {
			if p.isSpare(j) {
				continue
			}
			value, flag := line.text(j), ""
			if last := len(value) - 1; last >= 0 && value[last] >= 'A' {
				if m := eurostatCell.FindStringSubmatch(value); m != nil && m[1] != "" {
					value, flag = m[1], m[2]
				}
			}
			for k, text := range append(fields[:len(keys)], p.written[j], value, flag) {
				if gathered[k] != nil {
					gathered[k].spell(cell{text: []byte(text)}, line.number)
				}
			}
			rows++
		}
		return checkShape(rows, int64(len(names)))
	})
	if err != nil {
		return nil, err
	}
	var columns []frame.Column
	for k, c := range gathered {
		if c == nil {
			continue
		}
		c.spelled = true
		c.asText = c.asText || k != len(keys)+1 && c.name != "time" // codes, whatever they look like
		column, err := r.interpret(c, notation{'.', '.'})
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	return r.inChosenOrder(frame.New(columns...)), nil
}
