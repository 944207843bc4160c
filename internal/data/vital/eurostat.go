package vital

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/frame"
)

var eurostatAges = regexp.MustCompile(`^Y(?:_GE)?(\d{1,2})(?:-(\d{1,2}))?$`)

// EurostatFertility is olg.EurostatFertility, which documents it.
func EurostatFertility(country string, f *frame.Frame) (*frame.Frame, error) {
	return readEurostat(f, country, 15, 49, 0, map[string]string{"agedef": "COMPLET", "unit": "NR"})
}

// EurostatMortality is olg.EurostatMortality, which documents it.
func EurostatMortality(country string, f *frame.Frame) (*frame.Frame, error) {
	if usable(f) == nil && !f.Has("indic_de") {
		return nil, errors.New("Eurostat: the table has no column indic_de; life tables are in demo_mlifetable")
	}
	return readEurostat(f, country, 0, 79, MaxAge, map[string]string{"indic_de": "PROBDEATH", "sex": "T"})
}

// readEurostat keeps the years that are complete from age first to last, and
// carries each one's oldest closed rate on to the age extend.
func readEurostat(f *frame.Frame, country string, first, last, extend int, only map[string]string) (*frame.Frame, error) {
	f, err := rowsOf(f, country, "geo")
	if err != nil {
		return nil, fmt.Errorf("Eurostat: %w", err)
	}
	for key, code := range only {
		if f.Has(key) {
			f = f.Where(key, code)
		}
	}
	if f.Has("obs_value") { // the long download
		f = f.Select("age", "time_period", "obs_value").Rename("time_period", "time").Rename("obs_value", "value")
	}
	columns, err := numbers(f.Complete("value"), "time", "value")
	ages, missing := f.Complete("value").Texts("age")
	if err != nil || missing != nil {
		return nil, fmt.Errorf("Eurostat, %s: %w", country, errors.Join(err, missing))
	}
	t := table{}
	for i, label := range ages {
		from, to, ok := ageRange(eurostatAges, strings.Replace(label, "Y_LT1", "Y0", 1), 0)
		if !ok || extend > 0 && strings.HasPrefix(label, "Y_GE") {
			continue
		}
		row := t.year(columns[0][i])
		for age := from; age <= to; age++ {
			if from == to || math.IsNaN(row[age]) { // a single age overrides its group
				row[age] = columns[1][i]
			}
		}
	}
	maps.DeleteFunc(t, func(_ float64, row *ByAge) bool { return slices.ContainsFunc(row[first:last+1], math.IsNaN) })
	if len(t) == 0 {
		return nil, fmt.Errorf("Eurostat: no year of %s has every age from %d to %d", country, first, last)
	}
	for _, row := range t {
		for age := last + 1; age <= extend; age++ {
			if math.IsNaN(row[age]) {
				row[age] = row[age-1]
			}
		}
	}
	return t.frame("rate"), nil
}
