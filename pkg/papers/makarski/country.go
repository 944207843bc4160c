package makarski

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/olg"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Country is a real population to put in place of the paper's. Package olg reads
// the three tables from the files of the UN, Eurostat and national offices.
type Country struct {
	Name string
	Year int // in which the economy starts
	// Mortality and Fertility have the columns year, age and rate; see [olg.Country].
	Mortality, Fertility *frame.Frame
	// Population has the columns year, age and people. Years after the first
	// give migration; see [olg.Demography.Observed].
	Population *frame.Frame
}

// SolveCountry is [Solve] for a country's own population, deaths, births and
// migration. The paper's families grow or shrink to give each cohort its
// fertility. Taxes and the targets of the calibration are those of p, so they
// are Poland's unless you set them.
func SolveCountry(ctx context.Context, p Params, c Country) (*Solution, error) {
	if given := Defaults(); p.Demography != given.Demography || p.Hazard != given.Hazard {
		return nil, fmt.Errorf("the country gives the population and its death rates, so leave demography at %s and mortality_2060 at %g", given.Demography, given.Hazard)
	}
	people, err := c.population()
	if err != nil {
		return nil, err
	}
	o, err := openAmong(ctx, p, people)
	if err != nil {
		return nil, err
	}
	base, err := o.solve(ctx, p)
	if err != nil {
		return nil, err
	}
	return base.under(ctx, p.Scenario)
}

func (c Country) population() (population, error) {
	name := cmp.Or(c.Name, "the country")
	d, err := olg.NewDemography(olg.Country{Mortality: c.Mortality, Fertility: c.Fertility}, c.Year, adultAge-1, lastAge-1)
	if err == nil {
		d, err = d.Observed(c.Population, c.Year)
	}
	if err != nil {
		return population{}, fmt.Errorf("%s: %w", name, err)
	}
	people := population{Demography: d, year: c.Year, fertility: d.Fertility}
	people.Fertility = nil // the families carry it
	people.source = fmt.Sprintf("The population is that of %s in %d. ", name, c.Year)
	if credit := carried.Credit(c.Population); credit != "" {
		people.source += credit + " "
	}
	return people, nil
}

//go:embed data/countries.csv
var countryData string

// countYear is the last year in which the UN's population is an estimate and not a projection.
const countYear = 2020

// unitedNations is one of the countries whose series the package carries.
func unitedNations(key string) Country {
	all := carried.Table(countryData)
	name := strings.ToUpper(key[:1]) + key[1:]
	rows := all.Where("country", name)
	rates := func(column string) *frame.Frame {
		return rows.Select("year", "age", column).Rename(column, "rate").Complete("rate")
	}
	return Country{name, countYear, rates("deaths"), rates("births"), rows.Select("year", "age", "people").Noted(carried.Credit(all))}
}

var demographies = []struct{ key, label string }{
	{stylised, "Poland, stylised"}, {projected, "Poland, with life tables and projections"},
	{"poland", "Poland, as counted in 2020"}, {"hungary", "Hungary, as counted in 2020"},
}

// tableCountries solves one reform under every demography.
func tableCountries(ctx context.Context, p Params) (*frame.Frame, error) {
	p.Demography, p.Draws = stylised, Defaults().Draws // neither matters, so neither should part the memo
	return run.Memo(ctx, "makarski.countries", p, func(ctx context.Context) (*frame.Frame, error) {
		rows, err := inParallel(ctx, "Populations", len(demographies), func(ctx context.Context, i int) (*frame.Frame, error) {
			q := p
			q.Demography = demographies[i].key
			if q.Demography != stylised {
				q.Hazard = Defaults().Hazard
			}
			s, err := Solve(ctx, q)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", demographies[i].label, err)
			}
			first, later, err := s.dependency()
			if err != nil {
				return nil, err
			}
			g := s.Gain
			return frame.Build("demography", "fertility", "dependency", "dependency_2060", "aggregate", "per_adult", "per_head", "birth_aggregate", "birth_per_adult").
				Add(q.Demography, q.baselineShares(s.people, 0).dot(q.children()), first, later,
					pctOfGDP(g.Aggregate), pctOfGDP(g.PerAdult), pctOfGDP(g.PerHead), g.Aggregate.PerBirth, g.PerAdult.PerBirth).
				Frame().Warned(doubts(p.Scenario, g)...), nil
		})
		if err != nil {
			return nil, err
		}
		labels := map[string]string{}
		for _, d := range demographies {
			labels[d.key] = d.label
		}
		return frame.Stack(rows...).Keyed("demography", labels).Decimals(3).Decimals(2, "fertility", "birth_aggregate", "birth_per_adult").
			Noted("Fertility " + p.label() + ". Dependency is people of 65 and over for each one aged 20 to 64. Gains are in % of discounted GDP, and a birth's worth is in years of GDP per head. " +
				"Every row is calibrated to the same taxes and targets, Poland's, so only demography differs. " +
				carried.Credit(carried.Table(countryData)) + " " + ours), nil
	})
}

// dependency is the UN's old-age ratio in the baseline, at the start and in 2060.
func (s *Solution) dependency() (first, later float64, err error) {
	last := projectionEnd - s.people.year
	projection, err := s.economy.Demography.Project(last)
	if err != nil {
		return 0, 0, err
	}
	people, err := projection.Numbers("people")
	if err != nil {
		return 0, 0, err
	}
	ratio := func(period int) float64 {
		byAge := people[period*lastAge:][:lastAge]
		return floats.Sum(byAge[65:]) / floats.Sum(byAge[20:65])
	}
	return ratio(0), ratio(last), nil
}

// figureCountries sets the counted populations beside the paper's stable one.
func figureCountries(_ context.Context, p Params) (*chart.Chart, error) {
	var parts []*frame.Frame
	for _, d := range demographies {
		if d.key == projected { // it starts from nearly the stylised population
			continue
		}
		p.Demography = d.key
		people, err := p.population()
		if err != nil {
			return nil, err
		}
		first, err := p.uncalibrated(people).Demography.Project(0)
		if err != nil {
			return nil, err
		}
		parts = append(parts, first.Derive("share_pct", func(r frame.Row) float64 { return 100 * r.Number("share") }).Tagged("population", d.label))
	}
	return chart.Lines(frame.Stack(parts...), "age", "share_pct").By("population").X("Age (years)").Y("Share of the population (%)").
		Note("The last age holds all who are older. " + carried.Credit(carried.Table(countryData))), nil
}
