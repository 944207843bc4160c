package files

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// date is a spelling read both ways; a way that does not fit gives NaN.
type date struct {
	dayFirst, monthFirst float64 // decimal years
	frequency            frame.Frequency
	shortYear            bool
	dotted               bool // as in 31.01.2024, which no country writes month first
}

func (d date) valid() bool { return !math.IsNaN(d.dayFirst) || !math.IsNaN(d.monthFirst) }

func isDate(text string) bool { return parseDate(text).valid() }

// Groups are named y (year), q (quarter), m (month), d (day), and a and b where
// day and month may come in either order.
var datePatterns = func() (patterns []*lazyregexp.Regexp) {
	for _, pattern := range []string{
		`(?P<y>\d{4})(?:[-/]|\. ?)(?P<m>\d\d?)(?:[-/]|\. ?)(?P<d>\d\d?)\.?`,
		`(?P<a>\d\d?)(?:[-/]|\. ?)(?P<b>\d\d?)(?:[-/]|\. ?)(?P<y>\d{4})`,
		`(?P<a>\d\d?)/(?P<b>\d\d?)/(?P<y>\d\d)`,
		`(?P<a>\d\d)[-.](?P<b>\d\d)[-.](?P<y>\d\d)`,
		`(?P<y>\d{4})[-:/ ]?[qtk](?P<q>[1-4])`, // quarter, trimestre, kvartal
		`q(?P<q>[1-4])[-/ ]?(?P<y>\d{4})`,
		`t(?P<q>[1-4])[-/ ](?P<y>\d{4})`,
		`(?P<q>[1-4])q[- ]?(?P<y>\d{4})`,
		`(?P<y>\d{4})[-/](?P<m>\d\d)`,
		`(?P<y>\d{4})[- ]?m(?P<m>\d\d?)`,
		`(?P<m>\d\d?)[-/](?P<y>(?:19|20)\d\d)`,
		`(?P<d>\d\d?)[-/. ]*(?P<m>[a-z]{3,9})[-/., ]*(?P<y>\d{4}|\d\d)`,
		`(?:[a-z]+day, )?(?P<m>[a-z]{3,9})\.? (?P<d>\d\d?),? (?P<y>\d{4})`,
		`(?P<m>[a-z]{3,9})\.?[-/ ]?(?P<y>\d{4})`,
		`(?P<m>[a-z]{3})-(?P<y>\d\d)`,
		`(?P<y>\d{4})[- ](?P<m>[a-z]{3,9})`,
	} {
		patterns = append(patterns, lazyregexp.New("^"+pattern+"$"))
	}
	return patterns
}()

var clockPattern = lazyregexp.New(`[t ](\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$`)

func parseDate(text string) date {
	none := date{dayFirst: math.NaN(), monthFirst: math.NaN()}
	if len(text) < 6 || len(text) > 40 || !strings.ContainsAny(text, "0123456789") {
		return none
	}
	if len(text) == len(time.DateTime) && !strings.HasSuffix(text, "00:00:00") { // times are often all distinct, so the usual form has a short cut
		if t, err := time.Parse(time.DateTime, text); err == nil {
			return date{dayFirst: frame.Instant.Years(t), monthFirst: frame.Instant.Years(t), frequency: frame.Instant}
		}
	}
	text, clock := cutClock(strings.ToLower(text))
	if text == "" || text[0] >= 'a' && text[0] != 'q' && text[0] != 't' && datePart(text[:min(len(text), 3)]) == 0 && !strings.Contains(text, "day") {
		return none
	}
	for _, pattern := range datePatterns {
		m := pattern.FindStringSubmatch(text)
		if m == nil {
			continue
		}
		part := func(name string) (int, bool) {
			if i := pattern.SubexpIndex(name); i >= 0 {
				return datePart(m[i]), true
			}
			return 1, false
		}
		d := date{frequency: frame.Monthly, shortYear: len(m[pattern.SubexpIndex("y")]) == 2, dotted: strings.Contains(text, ".")}
		year, _ := part("y")
		if d.shortYear { // as spreadsheets do: 1930 to 2029
			year = 1930 + (year+70)%100
		}
		month, _ := part("m")
		day, daily := part("d")
		if quarter, found := part("q"); found {
			month, d.frequency = 3*quarter-2, frame.Quarterly
		}
		a, either := part("a")
		b, _ := part("b")
		if daily || either {
			d.frequency = frame.Daily
		}
		if clock > 0 {
			d.frequency = frame.Instant
		}
		if either {
			d.dayFirst, d.monthFirst = decimalYears(year, b, a, clock, d.frequency), decimalYears(year, a, b, clock, d.frequency)
		} else {
			d.dayFirst = decimalYears(year, month, day, clock, d.frequency)
			d.monthFirst = d.dayFirst
		}
		return d
	}
	return none
}

// cutClock takes the time of day off the end. A zone is dropped: the clock counts as written.
func cutClock(text string) (string, time.Duration) {
	if !strings.Contains(text, ":") {
		return text, 0
	}
	m := clockPattern.FindStringSubmatch(text)
	if m == nil || datePart(m[1]) > 23 {
		return text, 0
	}
	hour := datePart(m[1])
	if m[4] != "" {
		hour %= 12
		if m[4] == "pm" {
			hour += 12
		}
	}
	seconds, _ := strconv.ParseFloat(m[3], 64) // none is zero
	millis := (hour*60+datePart(m[2]))*60_000 + int(math.Round(1000*seconds))
	return strings.TrimSuffix(text, m[0]), time.Duration(millis) * time.Millisecond
}

// datePart reads digits or an English month, and gives 0 for anything else.
func datePart(text string) int {
	if text < "a" {
		n, _ := strconv.Atoi(text)
		return n
	}
	return 1 + slices.IndexFunc(months, func(month string) bool { return strings.HasPrefix(month, text) })
}

var months = strings.Fields("january february march april may june july august september october november december")

// decimalYears gives NaN for a day that is not in the calendar.
func decimalYears(year, month, day int, clock time.Duration, frequency frame.Frequency) float64 {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if int(t.Month()) != month || t.Day() != day {
		return math.NaN()
	}
	return frequency.Years(t.Add(clock))
}

// serialTime reads a spreadsheet's count of days, which has a 29 February 1900.
func serialTime(days float64, from1904 bool) (time.Time, bool) {
	if !(days >= 0 && days < 2958466) {
		return time.Time{}, false
	}
	if from1904 {
		days += 1462
	} else if days < 60 {
		days++
	}
	whole, part := math.Modf(days)
	return time.Date(1899, 12, 30+int(whole), 0, 0, 0, 0, time.UTC).Add(time.Duration(math.Round(part*864e5)) * time.Millisecond), true
}

// timesColumn is a column of days, unless a time has more to it. at reports whether row i has a time.
func timesColumn(name string, rows int, at func(i int) (time.Time, bool)) frame.Column {
	years, frequency := make([]float64, rows), frame.Daily
	for i := range years {
		years[i] = math.NaN()
		if t, present := at(i); present {
			years[i] = frame.Instant.Years(t)
			if years[i] != frame.Daily.Years(t) {
				frequency = frame.Instant
			}
		}
	}
	return frame.Dates(name, frequency, years)
}
