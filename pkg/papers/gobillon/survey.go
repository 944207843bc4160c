package gobillon

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

var surveyNames = map[int]string{housingIncome: "housing", wealthIncome: "wealth"}

func amountColumn(name, meaning string) traitColumn {
	return traitColumn{name: name, meaning: meaning, low: 1, high: 1e10}
}

var (
	choiceColumn   = traitColumn{name: "choice", meaning: "what the household did over the four years", levels: choiceNames[:]}
	incomeColumn   = amountColumn("income", "annual income, in euros")
	rentColumn     = amountColumn("rent", "annual rent of a stayer or a mover who rents, in euros; ignored for owners")
	priceColumn    = amountColumn("price", "price paid by an owner, in euros; ignored for the others")
	maxValueColumn = amountColumn("max_value", "the most that the household can buy, in euros; if absent, formula (1) is applied to wealth")
	wealthColumn   = amountColumn("wealth", "net wealth, in euros; needed only without max_value")
	weightColumn   = traitColumn{name: "weight", meaning: "sampling weight; optional", high: 1e12}
)

func datasets() []paper.Dataset[Params] {
	describe := func(survey int, columns ...traitColumn) paper.Dataset[Params] {
		d := paper.Dataset[Params]{Name: surveyNames[survey]}
		for _, c := range slices.Concat(columns, []traitColumn{weightColumn}, traitColumns[:traitsIn(survey)]) {
			if c.levels != nil {
				c.meaning += ": " + c.allowed()
			}
			d.Columns = append(d.Columns, paper.Column{Name: c.name, Meaning: c.meaning})
		}
		d.Example = func(ctx context.Context, p Params) (*frame.Frame, error) { return p.syntheticSurvey(ctx, survey) }
		return d
	}
	return []paper.Dataset[Params]{
		describe(housingIncome, choiceColumn, incomeColumn, rentColumn, priceColumn),
		describe(wealthIncome, incomeColumn, maxValueColumn, wealthColumn),
	}
}

func traitsIn(survey int) trait {
	if survey == wealthIncome {
		return wealthSurveyTraits
	}
	return traitCount
}

// syntheticSurvey draws households from the model and keeps what the survey would see.
func (p Params) syntheticSurvey(ctx context.Context, survey int) (*frame.Frame, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	sim := simulation{p.model(), syntheticPopulation(p.HousingSurveySize), 1, housingSurveyStream}
	if survey == wealthIncome {
		sim.survey, sim.population, sim.stream = survey, syntheticPopulation(p.WealthSurveySize), wealthSurveyStream
	}
	all, err := sim.collect(ctx)
	if err != nil {
		return nil, err
	}
	income := numberColumn(all, "income", func(s *situation) float64 { return s.income })
	var columns []frame.Column
	if survey == wealthIncome {
		lender := p.Lending.lender(p.AsPrinted)
		columns = append(columns, income,
			numberColumn(all, "max_value", func(s *situation) float64 { return s.maxValue }),
			numberColumn(all, "wealth", func(s *situation) float64 { return lender.wealth(s.maxValue, s.income) }))
	} else {
		columns = append(columns, textColumn(all, "choice", func(s *situation) string { return choiceNames[s.choose(s.maxValue)] }), income,
			numberColumn(all, "rent", (*situation).rentPaid),
			numberColumn(all, "price", func(s *situation) float64 { return s.pricePaid(s.maxValue) }))
	}
	columns = append(columns, numberColumn(all, "weight", func(s *situation) float64 { return s.weight }))
	return frame.New(append(columns, traitsOf(all, traitsIn(survey))...)...).Titled("Synthetic " + surveyNames[survey] + " survey"), nil
}

// rentPaid is annual, and missing for an owner.
func (s *situation) rentPaid() float64 {
	return [choiceCount]float64{stay: euros(s.logPreviousRent), rent: s.rent, own: math.NaN()}[s.choose(s.maxValue)] / periodYears
}

func (c traitColumn) allowed() string {
	switch {
	case c.levels != nil:
		return fmt.Sprintf("one of %s (or the codes 1 to %d, in that order)", strings.Join(c.levels, ", "), len(c.levels))
	case c.whole:
		return fmt.Sprintf("a whole number from %g to %g", c.low, c.high)
	}
	return fmt.Sprintf("a number from %g to %g", c.low, c.high)
}

// parse reads one cell; a category becomes its place in the levels.
func (c traitColumn) parse(column frame.Column, row int) (x float64, valid bool) {
	x = column.Number(row)
	if column.Kind() != frame.Number {
		text := strings.ToLower(strings.TrimSpace(column.Text(row)))
		if level := slices.Index(c.levels, text); level >= 0 {
			return float64(level), true
		}
		var err error
		x, err = strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, false
		}
	}
	if c.levels != nil {
		return x - 1, x >= 1 && x <= float64(len(c.levels)) && x == math.Trunc(x)
	}
	return x, x >= c.low && x <= c.high && (!c.whole || x == math.Trunc(x))
}

// cells reads a survey, and keeps its first fault.
type cells struct {
	data *frame.Frame
	err  error
}

func (r *cells) read(c traitColumn, row int) float64 {
	if r.err != nil {
		return 0
	}
	column, err := r.data.Column(c.name)
	if err != nil {
		r.err = fmt.Errorf("%w; the files go in the order housing, wealth, and `hearth estimate gobillon --columns` lists what they hold", err)
		return 0
	}
	x, valid := c.parse(column, row)
	if !valid {
		found := strconv.Quote(column.Text(row))
		if column.Missing(row) {
			found = "missing"
		}
		r.err = fmt.Errorf("in row %d, %s is %s, but must be %s; correct the row or drop it", row+1, c.name, found, c.allowed())
		return 0
	}
	return x
}

const mostSurveyed = 200_000

// readSurvey checks a survey and turns it into records. Rows of zero weight are left out.
func (p Params) readSurvey(data *frame.Frame, survey int) ([]record, error) {
	name := surveyNames[survey]
	if data == nil {
		return nil, fmt.Errorf("the %s survey is nil; give both surveys, or neither for synthetic ones", name)
	}
	if data.Len() > mostSurveyed {
		return nil, fmt.Errorf("the %s survey has %d rows, and the limit is %d; estimate on a sample", name, data.Len(), mostSurveyed)
	}
	in, lender := cells{data, data.Err()}, p.Lending.lender(p.AsPrinted)
	var records []record
	for row := 0; row < data.Len() && in.err == nil; row++ {
		r := record{survey: survey, row: row + 1, weight: 1}
		if data.Has(weightColumn.name) {
			r.weight = in.read(weightColumn, row)
			if r.weight == 0 {
				continue
			}
		}
		income := in.read(incomeColumn, row)
		var amount float64
		switch {
		case survey == housingIncome:
			r.choice = choice(in.read(choiceColumn, row))
			if r.choice == own {
				amount = in.read(priceColumn, row)
			} else {
				amount = periodYears * in.read(rentColumn, row)
			}
		case !data.Has(maxValueColumn.name) && data.Has(wealthColumn.name):
			amount = lender.maxValue(in.read(wealthColumn, row), income)
		default:
			amount = in.read(maxValueColumn, row)
		}
		r.logIncome, r.amount = logFrancs(income), logFrancs(amount)
		for t := range traitsIn(survey) {
			r.household[t] = in.read(traitColumns[t], row)
		}
		records = append(records, r)
	}
	if in.err != nil {
		return nil, fmt.Errorf("the %s survey: %w", name, in.err)
	}
	if len(records) == 0 {
		return nil, fmt.Errorf("the %s survey has no rows of positive weight; check the file", name)
	}
	return records, nil
}

// surveys reads the two files, or draws synthetic ones if there are none.
func (p Params) surveys(ctx context.Context, data []*frame.Frame) (housing, wealth []record, err error) {
	if len(data) == 0 {
		for _, survey := range []int{housingIncome, wealthIncome} {
			drawn, err := p.syntheticSurvey(ctx, survey)
			if err != nil {
				return nil, nil, err
			}
			data = append(data, drawn)
		}
	}
	if len(data) != 2 {
		return nil, nil, fmt.Errorf("give two surveys, housing and then wealth, not %d", len(data))
	}
	housing, err = p.readSurvey(data[0], housingIncome)
	if err != nil {
		return nil, nil, err
	}
	wealth, err = p.readSurvey(data[1], wealthIncome)
	return housing, wealth, err
}

// surveyDoubts names the columns of a user's two surveys that are not read, and says which has no weights.
func surveyDoubts(data []*frame.Frame) (doubts []string) {
	for i, survey := range data {
		dataset := datasets()[i]
		unused := estimate.UnusedColumns(survey, dataset.Names()...).Text
		if unused != "" {
			doubts = append(doubts, fmt.Sprintf("In the %s survey: %s", dataset.Name, unused))
		}
		if !survey.Has(weightColumn.name) {
			doubts = append(doubts, fmt.Sprintf("The %s survey has no column weight, so there are no weights: each row counts as one household, and totals are the sample's.", dataset.Name))
		}
	}
	return doubts
}
