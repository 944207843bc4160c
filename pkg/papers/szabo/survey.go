package szabo

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
)

var households = paper.Dataset[Params]{
	Name: "households",
	Columns: []paper.Column{
		{Name: "age", Meaning: "the woman's age in years; each row is one couple at one time"},
		{Name: "male_high", Meaning: "1 if he has a degree, else 0"},
		{Name: "female_high", Meaning: "1 if she has a degree, else 0"},
		{Name: "children", Meaning: "number of children; more than 3 count as 3"},
		{Name: "large", Meaning: "1 if the home has three or more rooms, else 0"},
		{Name: "rural", Meaning: "1 if it is outside the capital, else 0"},
		{Name: "owned", Meaning: "1 if they own it, else 0"},
		{Name: "mortgage", Meaning: "optional: 1 if they have a mortgage, else 0"},
		{Name: "male_wage", Meaning: "optional: his gross monthly pay in forints, missing or 0 if he has none"},
		{Name: "female_wage", Meaning: "optional: hers"},
		{Name: "male_age", Meaning: "optional: his age, for his wage regression; hers is used otherwise"},
		{Name: "household", Meaning: "optional: an identifier, if a couple appears more than once"},
	},
	Example: syntheticSurvey,
}

// syntheticSurvey sees each couple once, and 1,000 in each two years of age: about
// the size of the paper's sample. Pay follows the wage regressions, with noise.
func syntheticSurvey(ctx context.Context, p Params) (*frame.Frame, error) {
	const couples, payNoise = 1000 * (periods + 1), 0.4
	lives, err := Lives(ctx, p, "baseline", couples)
	if err != nil {
		return nil, err
	}
	random := numeric.Stream(run.Seed(ctx), -1)
	pay := func(m Mincer, sex string) func(frame.Row) float64 {
		return func(r frame.Row) float64 {
			logPay := m.logPay(r.Number("age")-firstAge, r.Number(sex+"_high") == 1, r.Number("rural") == 1) + payNoise*random.NormFloat64()
			return pick(r.Number(sex+"_jobless") == 1, math.NaN(), math.Round(math.Exp(logPay)))
		}
	}
	survey := lives.Filter(func(r frame.Row) bool { return int(r.Number("age")) == ageAt(int(r.Number("household"))%(periods+1)) }).
		Derive("mortgage", func(r frame.Row) float64 { return number(r.Number("savings") < 0) }).
		Derive("male_wage", pay(p.Man, "male")).Derive("female_wage", pay(p.Woman, "female")).
		Select("household", "age", "male_high", "female_high", "children", "large", "rural", "owned", "mortgage", "male_wage", "female_wage").
		Titled("Synthetic survey of couples").Noted("Synthetic: drawn from the model, not from Hungarian data.")
	return survey, survey.Err()
}

var requiredColumns = []string{"age", "male_high", "female_high", "children", "large", "rural", "owned"}

// cleanSurvey checks a survey and adds the column education. Its notes say what was changed.
func cleanSurvey(data *frame.Frame) (clean *frame.Frame, notes []string, err error) {
	if err := data.Select(requiredColumns...).Err(); err != nil {
		return nil, nil, fmt.Errorf("%w; the household file needs the columns %v", err, requiredColumns)
	}
	var used []string
	for _, column := range households.Columns {
		name := column.Name
		if data.Has(name) {
			if err := checkColumn(data, name); err != nil {
				return nil, nil, err
			}
			used = append(used, name)
		}
	}
	clean = data.Select(used...).Complete(requiredColumns...)
	left := data.Len() - clean.Len()
	if left > 0 {
		notes = append(notes, fmt.Sprintf("%d rows with missing values are left out.", left))
	}
	many := clean.Between("children", mostChildren+1, math.Inf(1)).Len()
	if many > 0 {
		notes = append(notes, fmt.Sprintf("%d couples with more than 3 children count as having 3.", many))
	}
	clean = clean.Derive("children", func(r frame.Row) float64 { return min(r.Number("children"), mostChildren) }).
		DeriveText("education", func(r frame.Row) string { return educations[int(2*r.Number("male_high")+r.Number("female_high"))] })
	return clean, notes, clean.Err()
}

func checkColumn(data *frame.Frame, name string) error {
	if name == "household" { // numbers or text
		return nil
	}
	values, err := data.Numbers(name)
	if err != nil {
		return err
	}
	for row, v := range values {
		valid, want := v == 0 || v == 1, "0 or 1"
		switch name {
		case "age", "male_age":
			valid, want = v >= 0 && v <= 120, "an age in years"
		case "children":
			valid, want = v >= 0 && v <= 30 && v == math.Round(v), "a whole number of children"
		case "male_wage", "female_wage":
			valid, want = v >= 0 && !math.IsInf(v, 0), "monthly pay in forints"
		}
		if !valid && !math.IsNaN(v) {
			return fmt.Errorf("the column %s has %v in row %d; it must be %s, or empty if unknown", name, v, row+1, want)
		}
	}
	return nil
}

// aged keeps the couples in the two years of a period.
func aged(survey *frame.Frame, period int) *frame.Frame {
	return survey.Between("age", float64(ageAt(period)), math.Nextafter(float64(ageAt(period+1)), 0))
}
