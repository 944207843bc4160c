package files

import (
	"fmt"
	"math"
	"time"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// stampName is a column that says when the file was made, and should not keep its data from being read.
var stampName = lazyregexp.New(`(?i)^(last[ _]?)?(updated?|modified|extracted|downloaded)([ _](on|at))?$`)

func (r *reading) dates(c *rawColumn, dates *parsed[date]) (frame.Column, error) {
	readings := func(k int) (float64, float64) {
		if d, found := dates.get(k); found {
			return d.dayFirst, d.monthFirst
		}
		return math.NaN(), math.NaN()
	}
	dayFirst, monthFirst, either := evidence(c, readings)
	order := r.DateOrder
	switch {
	case dayFirst != nil && monthFirst != nil:
		return frame.Column{}, fmt.Errorf("column %q has the day first, %v, and the month first, %v; correct one, or name the column in the option %s", c.name, dayFirst, monthFirst, optionText)
	case order == "dmy" && monthFirst != nil:
		return frame.Column{}, fmt.Errorf("column %q has %v, but the option %s says dmy; change one", c.name, monthFirst, optionDateOrder)
	case order == "mdy" && dayFirst != nil:
		return frame.Column{}, fmt.Errorf("column %q has %v, but the option %s says mdy; change one", c.name, dayFirst, optionDateOrder)
	case monthFirst != nil:
		order = "mdy"
	case order != "" || dayFirst != nil || either == nil || parseDate(either.text).dotted:
	case c.name == "sasdate": // FRED-MD and FRED-QD
		order = "mdy"
	case firstsOfMonths(dates) != "":
		order = firstsOfMonths(dates)
		r.remark("The dates in column %q were read as the first days of months; if they are all in January, set the option %s.", c.name, optionDateOrder)
	case stampName.MatchString(c.name):
		r.remark("Column %q is text, since %v may have the day or the month first; to have dates, set the option %s.", c.name, either, optionDateOrder)
		return r.texts(c), nil
	default:
		return frame.Column{}, fmt.Errorf("column %q has the date %v, where the day or the month may come first; set the option %s to dmy or mdy", c.name, either, optionDateOrder)
	}
	years, frequency := make([]float64, len(c.spellings)), frame.Quarterly
	for k := range years {
		a, b := readings(k)
		years[k] = a
		if order == "mdy" {
			years[k] = b
		}
		if d, found := dates.get(k); found {
			frequency = min(frequency, d.frequency)
			if d.shortYear {
				r.remark("The two-digit years in column %q were read as 1930 to 2029.", c.name)
			}
		}
	}
	for k := range years {
		if d, found := dates.get(k); found && frequency <= frame.Daily && d.frequency > frame.Daily {
			return r.withStray(c, &c.spellings[k], "days")
		}
	}
	r.noteMarks(c)
	return frame.Dates(c.name, frequency, spread(c, years)), nil
}

// firstsOfMonths is the order that makes a monthly or quarterly series of several
// years, or "". The other order would put every date early in a January.
func firstsOfMonths(dates *parsed[date]) string {
	for _, order := range []string{"dmy", "mdy"} {
		seen, fits, latest := map[int]bool{}, true, time.January
		for _, d := range dates.all {
			years := d.dayFirst
			if order == "mdy" {
				years = d.monthFirst
			}
			t, _ := frame.Dates("", frame.Daily, []float64{years}).Time(0)
			fits = fits && t.Day() == 1
			seen[t.Year()], latest = true, max(latest, t.Month())
		}
		if fits && len(seen) > 1 && latest >= time.October && dates.size > 2*len(seen) {
			return order
		}
	}
	return ""
}
