package frame

import (
	"fmt"
	"math"
	"time"
)

// Frequency is how finely a column of dates tells the time.
type Frequency int

// The frequencies, finest first.
const (
	Instant Frequency = iota // date and time of day, to the millisecond
	Daily
	Monthly
	Quarterly
	Yearly
)

// Dates makes a column of dates from decimal years, which [Frequency.Years]
// gives. [Column.Number] returns them, so dates can be drawn, sorted and
// compared: 1990Q3 is 1990.5. Yearly dates are plain numbers.
func Dates(name string, frequency Frequency, years []float64) Column {
	if frequency == Yearly {
		return Numbers(name, years)
	}
	return Column{name: name, kind: Date, frequency: frequency, numbers: years}
}

// Frequency is how finely a column of dates tells the time.
func (c Column) Frequency() Frequency {
	if c.kind != Date {
		return Yearly
	}
	return c.frequency
}

// Time is the start of the period in row i, and whether the row holds a date.
func (c Column) Time(i int) (time.Time, bool) {
	if c.kind != Date || math.IsNaN(c.numbers[i]) {
		return time.Time{}, false
	}
	return c.frequency.start(c.numbers[i]), true
}

// Years is the start of the period that holds t, as a decimal year. It goes by
// the clock that t shows, whatever its zone.
func (q Frequency) Years(t time.Time) float64 {
	year, month, _ := t.Date()
	passed := 0.0
	switch q {
	case Instant:
		hour, minute, second := t.Clock()
		millis := ((hour*60+minute)*60+second)*1000 + t.Nanosecond()/1e6
		passed = (float64(t.YearDay()-1) + float64(millis)/millisPerDay) / daysIn(year)
	case Daily:
		passed = float64(t.YearDay()-1) / daysIn(year)
	case Monthly:
		passed = float64(month-1) / 12
	case Quarterly:
		passed = float64((month-1)/3) / 4
	}
	return float64(year) + passed
}

const millisPerDay = 24 * 60 * 60 * 1000

func daysIn(year int) float64 {
	if year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 366
	}
	return 365
}

// start reverses Years.
func (q Frequency) start(years float64) time.Time {
	year := int(math.Floor(years))
	passed := years - float64(year)
	first := time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)
	switch q {
	case Instant:
		return first.Add(time.Duration(math.Round(passed*daysIn(year)*millisPerDay)) * time.Millisecond)
	case Daily:
		return first.AddDate(0, 0, int(math.Round(passed*daysIn(year))))
	}
	return first.AddDate(0, int(math.Round(passed*12)), 0)
}

func (q Frequency) text(years float64) string {
	if math.IsNaN(years) {
		return ""
	}
	t := q.start(years)
	switch q {
	case Instant:
		return t.Format("2006-01-02 15:04:05.999")
	case Daily:
		return t.Format(time.DateOnly)
	case Monthly:
		return t.Format("2006-01")
	}
	return fmt.Sprintf("%04dQ%d", t.Year(), (t.Month()+2)/3)
}

// Period replaces each date in a column with the month, quarter or year that
// holds it. Annual means of a monthly series are
//
//	series.Period("date", frame.Yearly).MeanBy("date")
func (f *Frame) Period(column string, frequency Frequency) *Frame {
	c, err := f.Column(column)
	switch {
	case err != nil:
		return Failed(err)
	case c.kind != Date:
		return Failed(fmt.Errorf("column %q holds no dates, so it has no periods", column))
	case frequency < c.frequency || frequency > Yearly:
		return Failed(fmt.Errorf("the dates in column %q can only be made coarser; change the other table's instead", column))
	}
	years := make([]float64, c.Len())
	for i := range years {
		years[i] = math.NaN()
		if t, ok := c.Time(i); ok {
			years[i] = frequency.Years(t)
		}
	}
	return f.With(Dates(column, frequency, years).Labelled(c.label))
}
