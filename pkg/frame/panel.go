package frame

import (
	"fmt"
	"math"
	"time"
)

// Panel is a frame whose rows are units observed over time, in any order.
type Panel struct {
	frame      *Frame
	unit, time string
}

// Panel names the columns that identify a row; unit is empty for a single time
// series. Time is a whole number, of which one is a period, or a date, whose
// period is the year, quarter, month, week or day that the dates keep to.
func (f *Frame) Panel(unit, time string) Panel { return Panel{f, unit, time} }

// Lag adds the column name: the same unit's value of column some periods
// earlier, or later if periods is negative. It is missing where that period is,
// so a gap in the panel never passes for one period.
func (p Panel) Lag(name, column string, periods int) *Frame {
	c, err := p.frame.Column(column)
	if err != nil {
		return Failed(err)
	}
	rows, err := p.earlierRows(periods)
	if err != nil {
		return Failed(err)
	}
	c = c.take(rows)
	c.name, c.label, c.errorsOf = name, "", ""
	return p.frame.With(c)
}

// Diff adds the column name: the change in column since some periods earlier.
func (p Panel) Diff(name, column string, periods int) *Frame {
	now, err := p.frame.numberColumn(column)
	if err != nil {
		return Failed(err)
	}
	rows, err := p.earlierRows(periods)
	if err != nil {
		return Failed(err)
	}
	changes := now.take(rows).numbers
	for i, before := range changes {
		changes[i] = now.numbers[i] - before
	}
	return p.frame.With(Numbers(name, changes))
}

func (p Panel) earlierRows(periods int) ([]int, error) {
	names := []string{p.time}
	if p.unit != "" {
		names = []string{p.unit, p.time}
	}
	keys, err := p.frame.named(names)
	if err != nil {
		return nil, err
	}
	for row := range p.frame.Len() {
		if anyMissing(keys, row) {
			return nil, fmt.Errorf("row %d lacks one of %q, which place it in the panel; drop such rows with Complete", row+1, names)
		}
	}
	clock, step, err := keys[len(keys)-1].clock()
	if err != nil {
		return nil, err
	}
	unitOf, _ := groupRows(keys[:len(keys)-1], len(clock))
	rowAt := make(map[[2]int]int, len(clock))
	for row, t := range clock {
		at := [2]int{unitOf[row], t}
		if _, taken := rowAt[at]; taken {
			return nil, fmt.Errorf("several rows have %s; a panel needs one row for each unit and period", describeKey(keys, row))
		}
		rowAt[at] = row
	}
	rows := make([]int, len(clock))
	for row, t := range clock {
		var found bool
		if rows[row], found = rowAt[[2]int{unitOf[row], t - periods*step}]; !found {
			rows[row] = noRow
		}
	}
	return rows, nil
}

// clock counts a column's times in whole ticks, of which step make a period.
func (c Column) clock() (ticks []int, step int, err error) {
	switch {
	case c.kind == Text:
		return nil, 0, fmt.Errorf("column %q holds text, but time must be whole numbers or dates", c.name)
	case c.kind == Date && c.frequency == Instant:
		return nil, 0, fmt.Errorf("column %q holds times of day; make them days or longer with Period", c.name)
	case c.kind == Date:
		ticks, step = c.calendar()
		return ticks, step, nil
	}
	ticks = make([]int, c.Len())
	for i, t := range c.numbers {
		if t != math.Trunc(t) || math.Abs(t) > 1e15 {
			return nil, 0, fmt.Errorf("%q is %v in row %d, but time must be whole numbers or dates", c.name, t, i+1)
		}
		ticks[i] = int(t)
	}
	return ticks, 1, nil
}

// calendar sees through days that stand for longer periods, as FRED's do.
func (c Column) calendar() (ticks []int, step int) {
	months, days := make([]int, c.Len()), make([]int, c.Len())
	var first time.Time
	sameDay, monthEnds := true, true
	for i := range months {
		t, _ := c.Time(i)
		if i == 0 {
			first = t
		}
		months[i], days[i] = 12*t.Year()+int(t.Month()), int(t.Unix()/86400)
		sameDay = sameDay && t.Day() == first.Day()
		monthEnds = monthEnds && t.AddDate(0, 0, 1).Day() == 1
	}
	switch {
	case c.frequency == Monthly:
		return months, 1
	case c.frequency == Quarterly:
		return months, 3
	case sameDay || monthEnds:
		return months, longestStep(months, 12, 3)
	}
	return days, longestStep(days, 7)
}

func longestStep(ticks []int, candidates ...int) int {
	for _, step := range candidates {
		fits := true
		for _, t := range ticks {
			fits = fits && (t-ticks[0])%step == 0
		}
		if fits {
			return step
		}
	}
	return 1
}
