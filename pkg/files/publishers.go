package files

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// nameAsPublished gives the same names to every edition of a publisher's table.
func nameAsPublished(p *plan, names []string) {
	switch {
	case names[0] == "observation_date" && !slices.Contains(names, "date"): // FRED
		names[0] = "date"
	case isFHFA(p):
		copy(names, fhfaNames)
	case isLifeTable(p.written):
		tidy := slices.Clone(names)
		for j, name := range p.written {
			if symbol := withoutBrackets.Replace(name); symbol == "x" {
				tidy[j] = "age"
			} else if lifeSymbol.MatchString(symbol) {
				tidy[j] = symbol
			}
		}
		if !repeats(tidy) {
			copy(names, tidy)
		}
	}
}

var (
	fhfaRow   = lazyregexp.New(`^(DV_[A-Z]+|USA|[A-Z]{2}) (19|20)\d\d [1-4] \S+$`)
	fhfaNames = []string{"place", "year", "quarter", "index"}
)

func isFRED(written []string) bool { return written[0] == "DATE" || written[0] == "observation_date" }

// withQuarters adds the date that the columns year and quarter spell.
func withQuarters(table *frame.Frame) *frame.Frame {
	years, errYears := table.Numbers("year")
	quarters, errQuarters := table.Numbers("quarter")
	if errYears != nil || errQuarters != nil {
		return table
	}
	dates := make([]float64, len(years))
	for i, quarter := range quarters {
		if quarter < 1 || quarter > 4 || quarter != math.Trunc(quarter) {
			return table
		}
		dates[i] = years[i] + (quarter-1)/4
	}
	return table.With(frame.Dates("date", frame.Quarterly, dates))
}

// isFHFA knows the house price indexes, which come without a header.
func isFHFA(p *plan) bool {
	return p.header == nil && len(p.written) == 4 &&
		!slices.ContainsFunc(p.sample, func(line row) bool { return !fhfaRow.MatchString(line.joined()) })
}

var (
	withoutBrackets = strings.NewReplacer("(", "", ")", "")
	lifeSymbol      = lazyregexp.New(`^\d*[A-Za-z]x$`)
)

func isLifeTable(names []string) bool {
	symbols := strings.Split(withoutBrackets.Replace(strings.Join(names, "\n")), "\n")
	return slices.Contains(symbols, "qx") && slices.Contains(symbols, "lx")
}

// tidyPublished reshapes the tables whose publisher is plain from their names.
func tidyPublished(table *frame.Frame) *frame.Frame {
	switch {
	case table.Has("country_code") && (table.Has("indicator_code") || table.Has("series_code")):
		return yearsDown(table)
	case slices.Equal(table.Names(), fhfaNames):
		return withQuarters(table)
	case isLifeTable(table.Names()):
		return closeLastAge(table)
	}
	return table
}

var worldBankYear = lazyregexp.New(`^(\d{4})(_\[yr\d{4}\])?$`)

// yearsDown turns the World Bank's column for each year into year and value.
func yearsDown(table *frame.Frame) *frame.Frame {
	long := table
	var years []string
	for _, name := range table.Names() {
		if m := worldBankYear.FindStringSubmatch(name); m != nil {
			long, years = long.Rename(name, m[1]), append(years, m[1])
		}
	}
	long = long.Long("year", "value", years...)
	if long.Err() != nil {
		return table // not their layout after all
	}
	return long
}

// closeLastAge reads a life table's open age, such as 110+, as a number.
func closeLastAge(table *frame.Frame) *frame.Frame {
	texts, err := table.Texts("age")
	if err != nil {
		return table
	}
	ages := make([]float64, len(texts))
	for i, text := range texts {
		ages[i], err = strconv.ParseFloat(strings.TrimSuffix(text, "+"), 64)
		if err != nil || math.IsNaN(ages[i]) {
			return table
		}
	}
	return table.With(frame.Numbers("age", ages))
}

var nistData = lazyregexp.New(`(?s)^NIST/ITL StRD.*?Data +\(lines (\d{1,6}) to +(\d{1,6})\)`)

// recogniseNIST follows the lines that a reference dataset gives for its data.
func (r *reading) recogniseNIST(start string) {
	m := nistData.FindStringSubmatch(start)
	if m == nil || r.Range != "" {
		return
	}
	r.area, r.Separator = area{top: datePart(m[1]), bottom: datePart(m[2])}, "space"
	r.Decimal = cmp.Or(r.Decimal, "point")
	if lines := strings.Split(start, "\n"); r.Names == nil && r.area.top >= 2 && r.area.top <= len(lines) {
		if names := strings.Fields(strings.TrimPrefix(lines[r.area.top-2], "Data:")); len(names) > 0 {
			r.Names = names
		}
	}
}
