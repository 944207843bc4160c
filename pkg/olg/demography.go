package olg

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Demography says who is born and who dies. A cohort is named by the period in
// which it comes of age. Unless Population is set, period 0 holds the stable
// population of its own rates.
type Demography struct {
	Adult    int     // age at which people leave home and start work
	Last     int     // last age of life
	Entrants float64 // people who come of age in period 0; 0 means 1

	// Survival[t][a] is the probability of living from age a in period t to the next
	// period. The last row holds for ever; with none, all live to the last age.
	Survival [][]float64

	// Fertility is each cohort's children per woman; empty means 2. Leave it
	// out if there are Families, whose shares set it.
	Fertility Schedule
	Families  []Family
	// Timing is the share of a woman's children born at each age from
	// adulthood. Empty means all in her first period as an adult.
	Timing []float64

	// Population is the people of each age, from 0 to Last, in period 0.
	Population []float64 `plain:"added"`
	// Migration[t][a] is net migration, as a share of those who survive from age a
	// in period t. The last row holds for ever. Migrants are like the natives of
	// their age, and take their assets and pension rights with them.
	Migration [][]float64 `plain:"added"`
}

// Family is a type of household, fixed for life. Its costs fall in proportion
// to the share of its children who are born and not yet adults.
type Family struct {
	Name       string
	Children   float64
	TimeCost   float64  // share of the mother's time that the children take
	ExtraNeeds float64  // extra consumption needed to live as well as the childless: 0.1 is 10%
	Share      Schedule // of each cohort
}

// ages is the length of adult life.
func (d *Demography) ages() int { return d.Last - d.Adult + 1 }

func (d *Demography) span() int {
	n := max(len(d.Survival), len(d.Migration), len(d.Fertility), 1)
	for _, f := range d.Families {
		n = max(n, len(f.Share))
	}
	return n
}

func (d *Demography) families() []Family {
	if len(d.Families) == 0 {
		return []Family{{Name: "all", Share: Schedule{1}}}
	}
	return d.Families
}

func (d *Demography) timing() []float64 {
	if len(d.Timing) == 0 {
		return []float64{1}
	}
	return d.Timing
}

func (d *Demography) fertility(cohort int) float64 {
	if len(d.Families) == 0 {
		return d.Fertility.or(cohort, 2)
	}
	children := 0.0
	for _, f := range d.Families {
		children += f.Share.At(cohort) * f.Children
	}
	return children
}

func (d *Demography) survival(period, age int) float64 {
	switch {
	case age >= d.Last:
		return 0
	case len(d.Survival) == 0:
		return 1
	}
	return d.Survival[min(max(period, 0), len(d.Survival)-1)][age]
}

// migration is the net rate among the survivors of an age.
func (d *Demography) migration(period, age int) float64 {
	if len(d.Migration) == 0 || age >= d.Last {
		return 0
	}
	return d.Migration[min(max(period, 0), len(d.Migration)-1)][age]
}

// open reports whether anyone migrates or the first population is given.
func (d *Demography) open() bool { return len(d.Population)+len(d.Migration) > 0 }

// atHome is the share of a family's children who live with it at each adult age.
func (d *Demography) atHome() []float64 {
	share := make([]float64, d.ages())
	for born, s := range d.timing() {
		for j := born; j < min(born+d.Adult, len(share)); j++ {
			share[j] += s
		}
	}
	return share
}

// stable is the population by age that the rates of one period would keep in
// proportion for ever, and its growth factor, from the Euler–Lotka equation.
func (d *Demography) stable(period int) (people []float64, growth float64, err error) {
	people = make([]float64, d.Last+1)
	shape := func(logGrowth float64) (float64, error) {
		people[0] = 1
		for a := range d.Last {
			people[a+1] = people[a] * d.survival(period, a) * (1 + d.migration(period, a)) * math.Exp(-logGrowth)
		}
		return math.Log(d.births(people, func(int) float64 { return d.fertility(period) })), nil
	}
	reach := min(8/float64(d.Adult), 4)
	logGrowth, err := optimize.Root(shape, -reach, reach, 0)
	if err == nil {
		_, err = shape(logGrowth)
	}
	if err != nil {
		return nil, 0, fmt.Errorf("olg: the rates of period %d keep no stable population; check Demography.Survival: %w", period, err)
	}
	scale := 1 / people[d.Adult]
	if d.Entrants > 0 {
		scale *= d.Entrants
	}
	for a := range people {
		people[a] *= scale
	}
	return people, math.Exp(logGrowth), nil
}

// births counts the newborn, given the children per woman of those who came of age j periods ago.
func (d *Demography) births(people []float64, fertility func(j int) float64) float64 {
	born := 0.0
	for j, share := range d.timing() {
		born += people[d.Adult+j] * share * fertility(j) / 2
	}
	return born
}

// project gives the population by period and age, for periods 0 to last.
func (d *Demography) project(last int) ([][]float64, error) {
	first, _, err := d.stable(0)
	if err != nil {
		return nil, err
	}
	if len(d.Population) > 0 {
		first = slices.Clone(d.Population)
	}
	people, store := [][]float64{first}, make([]float64, last*len(first))
	for t := 1; t <= last; t++ {
		now := store[(t-1)*len(first):][:len(first)]
		for a := range d.Last {
			now[a+1] = people[t-1][a] * d.survival(t-1, a) * (1 + d.migration(t-1, a))
		}
		now[0] = d.births(now, func(j int) float64 { return d.fertility(t - j) })
		people = append(people, now)
	}
	return people, nil
}

// Project gives the population in periods 0 to last, under the columns period,
// age, people and share (of that period's population).
func (d Demography) Project(last int) (*frame.Frame, error) {
	c := checker{d.validate()}
	c.within("the last period", 0, maxPeriods, float64(last))
	if c.err != nil {
		return nil, c.err
	}
	people, err := d.project(last)
	if err != nil {
		return nil, err
	}
	var period, age, count, share []float64
	for t, row := range people {
		all := total(row)
		if !(all > 0) || math.IsInf(all, 0) {
			return nil, fmt.Errorf("olg: by period %d the population is too large or small to count; project fewer periods", t)
		}
		for a, n := range row {
			period, age = append(period, float64(t)), append(age, float64(a))
			count, share = append(count, n), append(share, n/all)
		}
	}
	return frame.New(frame.Numbers("period", period).Labelled("Period"), frame.Numbers("age", age).Labelled("Age"),
		frame.Numbers("people", count).Labelled("People"), frame.Numbers("share", share).Labelled("Share of the population")), nil
}

// LifeExpectancy is the life that remains at an age under one period's rates,
// with deaths in the middle of a period.
func (d Demography) LifeExpectancy(age, period int) (float64, error) {
	c := checker{d.validate()}
	c.within("the age", 0, float64(d.Last), float64(age))
	if c.err != nil {
		return 0, c.err
	}
	years, alive := -0.5, 1.0
	for a := age; a <= d.Last; a++ {
		years += alive
		alive *= d.survival(period, a)
	}
	return years, nil
}

func total(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum
}
