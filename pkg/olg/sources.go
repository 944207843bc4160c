package olg

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// UNMortality reads a country, by name or code, from the central death rates of
// World Population Prospects (mxF and mxM), and pools the sexes. A rate holds
// throughout its age group.
func UNMortality(country string, women, men *frame.Frame) *frame.Frame {
	bySex := map[float64][]*byAge{}
	for _, table := range []*frame.Frame{women, men} {
		r, err := readUN(table, country)
		if err != nil {
			return frame.Failed(fmt.Errorf("olg: UN death rates: %w", err))
		}
		for year, row := range r {
			for age, m := range row {
				row[age] = -math.Expm1(-m)
			}
			bySex[year] = append(bySex[year], row)
		}
	}
	maps.DeleteFunc(bySex, func(_ float64, sexes []*byAge) bool { return len(sexes) < 2 })
	return pool(bySex).frame()
}

// UNFertility reads a country from World Population Prospects: the percentages
// of births by age (percentASFR), and one or more tables of total fertility (tfr,
// then tfrprojMed for the projection).
func UNFertility(country string, percentages *frame.Frame, totals ...*frame.Frame) *frame.Frame {
	split, err := readUN(percentages, country)
	if err == nil && len(totals) == 0 {
		err = errors.New("give a table of total fertility after the percentages by age")
	}
	if err != nil {
		return frame.Failed(fmt.Errorf("olg: UN fertility by age: %w", err))
	}
	pattern, all := history{split, split.years()}, rates{}
	for _, table := range totals {
		r, err := readUN(table, country)
		if err == nil && table.Has("age") {
			err = errors.New("the table has ages; give the percentages by age first and the totals after")
		}
		if err != nil {
			return frame.Failed(fmt.Errorf("olg: UN total fertility: %w", err))
		}
		for year, tfr := range r {
			row, sum := all.year(year), 0.0
			for age := range row {
				if row[age] = pattern.at(int(year), age); row[age] > 0 {
					sum += row[age]
				}
			}
			for age := range row {
				row[age] *= tfr[0] / sum
			}
		}
	}
	return all.frame()
}

var (
	unPeriod      = regexp.MustCompile(`^(\d{4})(?:-(\d{4}))?$`)
	unAges        = regexp.MustCompile(`^(\d{1,3})(?:-(\d{1,3})|\+)?$`)
	eurostatAges  = regexp.MustCompile(`^Y(?:_GE)?(\d{1,2})(?:-(\d{1,2}))?$`)
	unCountryKeys = []string{"name", "country", "country_code"}
)

// readUN reads a table with a column for each year or period. A period is dated
// at its middle, and an age with no upper end runs up to the next row's.
func readUN(table *frame.Frame, country string) (rates, error) {
	table, err := rowsOf(table, country, unCountryKeys...)
	if err != nil {
		return nil, err
	}
	ages := make([]string, table.Len())
	if table.Has("age") {
		ages, _ = table.Texts("age") // the column is there
	} else if ages[0] = "0"; len(ages) > 1 {
		return nil, fmt.Errorf("%s has %d rows but no column age", country, len(ages))
	}
	r, previous := rates{}, -1
	for i, label := range ages {
		from, to, ok := ageRange(unAges, label, maxAge)
		if !ok || from <= previous {
			return nil, fmt.Errorf("cannot read the age %q; ages must rise, written as 5, 15-19 or 100+", label)
		}
		previous = from
		for _, column := range table.Columns() {
			m := unPeriod.FindStringSubmatch(column.Name())
			if m == nil {
				continue
			}
			year, _ := strconv.ParseFloat(m[1], 64)
			if end, err := strconv.ParseFloat(m[2], 64); err == nil {
				year = (year + end) / 2
			}
			value := column.Number(i)
			if !(value >= 0) {
				return nil, fmt.Errorf("%s has %q at age %s in %s; it needs a rate of 0 or more", country, column.Text(i), label, column.Name())
			}
			for age := from; age <= to; age++ {
				r.year(year)[age] = value
			}
		}
	}
	if len(r) == 0 {
		return nil, errors.New("no column is named as a year or a period, such as 2020 or 2015-2020")
	}
	return r, nil
}

// ageRange reads a label's first and last age; a label with one age ends at open, or at itself if that is later.
func ageRange(pattern *regexp.Regexp, label string, open int) (from, to int, ok bool) {
	m := pattern.FindStringSubmatch(label)
	if m == nil {
		return 0, 0, false
	}
	from, _ = strconv.Atoi(m[1])
	to, err := strconv.Atoi(m[2])
	if err != nil {
		to = max(open, from)
	}
	return from, to, from <= to && to <= maxAge
}

// rowsOf keeps the rows that name the country in any of the key columns.
func rowsOf(table *frame.Frame, country string, keys ...string) (*frame.Frame, error) {
	if err := usable(table); err != nil {
		return nil, err
	}
	var known []string
	for _, key := range keys {
		names, err := table.Texts(key)
		if err != nil {
			continue
		}
		if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, country) }) {
			return table.Filter(func(r frame.Row) bool { return strings.EqualFold(r.Text(key), country) }), nil
		}
		known = append(known, names...)
	}
	if known == nil {
		return nil, fmt.Errorf("the table has no column %s; is it the publisher's own file?", strings.Join(keys, " or "))
	}
	slices.Sort(known)
	return nil, suggest.Unknown("country", country, slices.Compact(known))
}

// EurostatFertility reads a country, by a code such as "PL", from Eurostat's
// fertility rates by age (demo_frate). Years with gaps from 15 to 49 are left out.
func EurostatFertility(country string, table *frame.Frame) *frame.Frame {
	return readEurostat(table, country, 15, 49, 0, map[string]string{"agedef": "COMPLET", "unit": "NR"})
}

// EurostatMortality reads a country, by a code such as "PL", from Eurostat's life
// tables (demo_mlifetable). The open age group takes the rate of the age before
// it. Years with gaps below 80 are left out.
func EurostatMortality(country string, table *frame.Frame) *frame.Frame {
	if usable(table) == nil && !table.Has("indic_de") {
		return frame.Failed(errors.New("olg: Eurostat: the table has no column indic_de; life tables are in demo_mlifetable"))
	}
	return readEurostat(table, country, 0, 79, maxAge, map[string]string{"indic_de": "PROBDEATH", "sex": "T"})
}

// readEurostat keeps the years that are complete from age first to last, and
// carries each one's oldest closed rate on to the age extend.
func readEurostat(table *frame.Frame, country string, first, last, extend int, only map[string]string) *frame.Frame {
	table, err := rowsOf(table, country, "geo")
	if err != nil {
		return frame.Failed(fmt.Errorf("olg: Eurostat: %w", err))
	}
	for key, code := range only {
		if table.Has(key) {
			table = table.Where(key, code)
		}
	}
	if table.Has("obs_value") { // the long download
		table = table.Select("age", "time_period", "obs_value").Rename("time_period", "time").Rename("obs_value", "value")
	}
	columns, err := numbers(table.Complete("value"), "time", "value")
	ages, missing := table.Complete("value").Texts("age")
	if err != nil || missing != nil {
		return frame.Failed(fmt.Errorf("olg: Eurostat, %s: %w", country, errors.Join(err, missing)))
	}
	r := rates{}
	for i, label := range ages {
		from, to, ok := ageRange(eurostatAges, strings.Replace(label, "Y_LT1", "Y0", 1), 0)
		if !ok || extend > 0 && strings.HasPrefix(label, "Y_GE") {
			continue
		}
		for age, row := from, r.year(columns[0][i]); age <= to; age++ {
			if from == to || math.IsNaN(row[age]) { // a single age overrides its group
				row[age] = columns[1][i]
			}
		}
	}
	maps.DeleteFunc(r, func(_ float64, row *byAge) bool { return slices.ContainsFunc(row[first:last+1], math.IsNaN) })
	if len(r) == 0 {
		return frame.Failed(fmt.Errorf("olg: Eurostat: no year of %s has every age from %d to %d", country, first, last))
	}
	for _, row := range r {
		for age := last + 1; age <= extend; age++ {
			if math.IsNaN(row[age]) {
				row[age] = row[age-1]
			}
		}
	}
	return r.frame()
}

// LifeTables reads national life tables with the columns year, age and qx, at
// single ages from 0. A table starts wherever the age returns to 0, and those of
// one year, such as men's and women's, are pooled. If a file has no year, add
// one with [frame.Frame.Tagged].
func LifeTables(tables ...*frame.Frame) *frame.Frame {
	bySex := map[float64][]*byAge{}
	for n, table := range tables {
		columns, err := numbers(table, "year", "age", "qx")
		if err != nil {
			return frame.Failed(fmt.Errorf("olg: life table %d: %w", n+1, err))
		}
		var row *byAge
		for i, year := range columns[0] {
			age, q := columns[1][i], columns[2][i]
			follows := i > 0 && age == columns[1][i-1]+1 && year == columns[0][i-1]
			if !isAge(age) || age > 0 && !follows || !(q >= 0 && q <= 1) || math.IsNaN(year) {
				return frame.Failed(fmt.Errorf("olg: life table %d, row %d has year %g, age %g and qx %g; ages must run 0, 1, 2… and qx be from 0 to 1", n+1, i+1, year, age, q))
			}
			if age == 0 {
				row = rates{}.year(year)
				bySex[year] = append(bySex[year], row)
			}
			row[int(age)] = q
		}
	}
	if len(bySex) == 0 {
		return frame.Failed(errors.New("olg: give at least one life table"))
	}
	return pool(bySex).frame()
}

// pool joins groups born in equal numbers, weighting each by its survivors.
func pool(bySex map[float64][]*byAge) rates {
	pooled := rates{}
	for year, groups := range bySex {
		alive := slices.Repeat([]float64{1}, len(groups))
		for age := range maxAge + 1 {
			all, dying := total(alive), 0.0
			for g, q := range groups {
				dying += alive[g] * q[age]
				alive[g] *= 1 - q[age]
			}
			pooled.year(year)[age] = min(dying/all, 1)
		}
	}
	return pooled
}
