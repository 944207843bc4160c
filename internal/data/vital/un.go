package vital

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

var (
	unPeriod      = regexp.MustCompile(`^(\d{4})(?:-(\d{4}))?$`)
	unAges        = regexp.MustCompile(`^(\d{1,3})(?:-(\d{1,3})|\+)?$`)
	unCountryKeys = []string{"name", "country", "country_code"}
)

// The UN's tables end in an open group at 100, and in older revisions at 80.
const (
	widestGroup  = 5
	firstOpenAge = 80
)

// UNMortality is olg.UNMortality, which documents it.
func UNMortality(country string, women, men *frame.Frame) (*frame.Frame, error) {
	sexes, err := readSexes(country, women, men)
	if err != nil {
		return nil, fmt.Errorf("UN death rates: %w", err)
	}
	bySex := map[float64][]*ByAge{}
	for _, sex := range sexes {
		for year, row := range sex.spread() {
			for age, m := range row {
				row[age] = -math.Expm1(-m)
			}
			bySex[year] = append(bySex[year], row)
		}
	}
	return pool(bySex).frame("rate"), nil
}

// UNPopulation is olg.UNPopulation, which documents it.
func UNPopulation(country string, women, men *frame.Frame) (*frame.Frame, error) {
	sexes, err := readSexes(country, women, men)
	if err == nil && !slices.Equal(sexes[0].groups, sexes[1].groups) {
		err = errors.New("the women's and the men's tables have different ages")
	}
	all := table{}
	for year, people := range sexes[0].values {
		if err != nil {
			break
		}
		for i := range people {
			people[i] += sexes[1].values[year][i]
		}
		if year != math.Floor(year) {
			err = errors.New("the columns are periods, not years; these look like rates")
			break
		}
		err = singleAges(sexes[0].groups, people, all.year(year))
	}
	if err != nil {
		return nil, fmt.Errorf("UN population: %w", err)
	}
	return all.frame("people"), nil
}

// readSexes reads two tables that cover all of life, and keeps the years that both give.
func readSexes(country string, women, men *frame.Frame) (sexes [2]grouped, err error) {
	for i, f := range []*frame.Frame{women, men} {
		sexes[i], err = readUN(f, country)
		if err != nil {
			return sexes, err
		}
	}
	for i, sex := range sexes {
		first, last := sex.groups[0], sex.groups[len(sex.groups)-1]
		if first.from > 0 || last.from < firstOpenAge {
			return sexes, fmt.Errorf("the ages of %s run from %d to %d; the table must cover all of life, so see if it was cut short", country, first.from, last.from)
		}
		for year := range sex.values {
			if sexes[1-i].values[year] == nil {
				delete(sex.values, year)
			}
		}
	}
	if len(sexes[0].values) == 0 {
		return sexes, errors.New("the women's and the men's tables have no year in common")
	}
	return sexes, nil
}

// UNFertility is olg.UNFertility, which documents it.
func UNFertility(country string, percentages *frame.Frame, totals ...*frame.Frame) (*frame.Frame, error) {
	pattern, err := birthsByAge(percentages, country, len(totals))
	if err != nil {
		return nil, fmt.Errorf("UN fertility by age: %w", err)
	}
	all := table{}
	for _, f := range totals {
		total, err := readUN(f, country)
		if err == nil && f.Has("age") {
			err = errors.New("the table has ages; give the percentages by age first and the totals after")
		}
		if err != nil {
			return nil, fmt.Errorf("UN total fertility: %w", err)
		}
		for year, children := range total.values {
			row := all.year(year)
			for age := range row {
				row[age] = pattern.At(int(year), age)
			}
			sum := row.sum()
			for age := range row {
				row[age] *= children[0] / sum
			}
		}
	}
	return all.frame("rate"), nil
}

// birthsByAge reads the percentages of births, which must add up to 100.
func birthsByAge(percentages *frame.Frame, country string, totals int) (History, error) {
	split, err := readUN(percentages, country)
	if err != nil {
		return History{}, err
	}
	if totals == 0 {
		return History{}, errors.New("give a table of total fertility after the percentages by age")
	}
	// Births do not go on to the end of life: the last group is as wide as the one before.
	if n := len(split.groups); n > 1 && split.groups[n-1].open {
		last, before := &split.groups[n-1], split.groups[n-2]
		last.to = min(last.from+before.to-before.from, MaxAge)
	}
	for year, shares := range split.values {
		sum := 0.0
		for _, share := range shares {
			sum += share
		}
		if !(math.Abs(sum-100) < 1 || math.Abs(sum-1) < 0.01) {
			return History{}, fmt.Errorf("the percentages of %s around %d add up to %.4g, not 100; see if an age is missing", country, int(year), sum)
		}
	}
	byAge := split.spread()
	return History{byAge, byAge.years()}, nil
}

// group is a range of ages. An open one has no upper end.
type group struct {
	from, to int
	open     bool
}

// grouped holds, for each year, a value for each group.
type grouped struct {
	groups []group
	values map[float64][]float64
}

// spread gives every age the value of its group.
func (g grouped) spread() table {
	t := table{}
	for year, values := range g.values {
		for i, ages := range g.groups {
			for age := ages.from; age <= ages.to; age++ {
				t.year(year)[age] = values[i]
			}
		}
	}
	return t
}

// readUN reads a table with a column for each year or period. A period is dated at its middle.
func readUN(f *frame.Frame, country string) (grouped, error) {
	f, err := rowsOf(f, country, unCountryKeys...)
	if err != nil {
		return grouped{}, err
	}
	labels := []string{"0"}
	if f.Has("age") {
		labels, _ = f.Texts("age") // the column is there
	} else if f.Len() > 1 {
		return grouped{}, fmt.Errorf("%s has %d rows but no column age", country, f.Len())
	}
	g := grouped{values: map[float64][]float64{}}
	g.groups, err = readGroups(labels)
	if err != nil {
		return grouped{}, err
	}
	for _, column := range f.Columns() {
		m := unPeriod.FindStringSubmatch(column.Name())
		if m == nil {
			continue
		}
		year, _ := strconv.ParseFloat(m[1], 64) // four digits
		if end, err := strconv.ParseFloat(m[2], 64); err == nil {
			year = (year + end) / 2
		}
		g.values[year] = make([]float64, len(labels))
		for i, label := range labels {
			g.values[year][i] = column.Number(i)
			if !(column.Number(i) >= 0) {
				return grouped{}, fmt.Errorf("%s has %q at age %s in %s; it needs a number, 0 or more", country, column.Text(i), label, column.Name())
			}
		}
	}
	if len(g.values) == 0 {
		return grouped{}, errors.New("no column is named as a year or a period, such as 2020 or 2015-2020")
	}
	return g, nil
}

// readGroups reads labels of age. One with no upper end runs up to the next.
func readGroups(labels []string) ([]group, error) {
	var groups []group
	for i, label := range labels {
		from, to, ok := ageRange(unAges, label, MaxAge)
		if !ok || i > 0 && from <= groups[i-1].from {
			return nil, fmt.Errorf("cannot read the age %q; ages must rise, written as 5, 15-19 or 100+", label)
		}
		groups = append(groups, group{from, to, !strings.Contains(label, "-")})
		if i == 0 {
			continue
		}
		before := &groups[i-1]
		if before.open && from-before.from <= widestGroup {
			before.to, before.open = from-1, false
		}
		if before.to != from-1 {
			return nil, fmt.Errorf("age %s comes straight after %s; a row is missing or overlaps another", label, labels[i-1])
		}
	}
	return groups, nil
}

// ageRange reads a label's first and last age; a label with one age ends at open, or at itself if that is later.
func ageRange(pattern *regexp.Regexp, label string, open int) (from, to int, ok bool) {
	m := pattern.FindStringSubmatch(label)
	if m == nil {
		return 0, 0, false
	}
	from, _ = strconv.Atoi(m[1]) // digits
	to, err := strconv.Atoi(m[2])
	if err != nil {
		to = max(open, from)
	}
	return from, to, from <= to && to <= MaxAge
}

// rowsOf keeps the rows that name the country in any of the key columns.
func rowsOf(f *frame.Frame, country string, keys ...string) (*frame.Frame, error) {
	if err := usable(f); err != nil {
		return nil, err
	}
	var known []string
	for _, key := range keys {
		names, err := f.Texts(key)
		if err != nil {
			continue
		}
		if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, country) }) {
			return f.Filter(func(r frame.Row) bool { return strings.EqualFold(r.Text(key), country) }), nil
		}
		known = append(known, names...)
	}
	if known == nil {
		return nil, fmt.Errorf("the table has no column %s; is it the publisher's own file?", strings.Join(keys, " or "))
	}
	slices.Sort(known)
	return nil, suggest.Unknown("country", country, slices.Compact(known))
}
