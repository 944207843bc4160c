package files

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// evidence finds the first spelling that shows each of two ways of reading, and
// the first that fits both with different results.
func evidence(c *rawColumn, readings func(k int) (a, b float64)) (onlyA, onlyB, either *spelling) {
	for k := len(c.spellings) - 1; k >= 0; k-- {
		switch a, b := readings(k); {
		case a == b, math.IsNaN(a) && math.IsNaN(b):
		case math.IsNaN(b):
			onlyA = &c.spellings[k]
		case math.IsNaN(a):
			onlyB = &c.spellings[k]
		default:
			either = &c.spellings[k]
		}
	}
	return onlyA, onlyB, either
}

func (s *spelling) String() string { return fmt.Sprintf("%q in row %d", brief(s.text), s.firstRow) }

func (r *reading) numbers(c *rawColumn, numbers *parsed[number], file notation) (frame.Column, error) {
	readings := func(k int) (float64, float64) {
		x, found := numbers.get(k)
		if !found {
			return math.NaN(), math.NaN()
		} else if c.spellings[k].typed {
			return x.withPoint, x.withPoint
		}
		return x.withPoint, x.withComma
	}
	point, comma, either := evidence(c, readings)
	mark := decimalMarks[r.Decimal]
	switch {
	case point != nil && comma != nil:
		return frame.Column{}, fmt.Errorf("column %q mixes a decimal point, %v, with a decimal comma, %v; correct one, or name the column in the option %s", c.name, point, comma, optionText)
	case mark == '.' && comma != nil:
		return frame.Column{}, fmt.Errorf("column %q has %v, but the option %s says point; change one", c.name, comma, optionDecimal)
	case mark == ',' && point != nil:
		return frame.Column{}, fmt.Errorf("column %q has %v, but the option %s says comma; change one", c.name, point, optionDecimal)
	case comma != nil:
		mark = ','
	case mark != 0, point != nil, either == nil:
	case file.mark != 0:
		if mark = file.mark; !strings.Contains(either.text, string(mark)) {
			r.remark("In column %q, %q was read as thousands, going by the other columns.", c.name, either.text)
		}
	case file.plainMark == 0 || slices.ContainsFunc(c.spellings, func(s spelling) bool { return strings.Contains(s.text, ",") }):
		return frame.Column{}, fmt.Errorf("column %q has %v, where the mark may set off decimals or thousands; set the option %s to point or comma", c.name, either, optionDecimal)
	}
	if err := cmp.Or(r.checkUnits(c, numbers), r.checkBrackets(c, numbers)); err != nil {
		return frame.Column{}, err
	}
	values := make([]float64, len(c.spellings))
	for k := range values {
		withPoint, withComma := readings(k)
		if values[k] = withPoint; mark == ',' {
			values[k] = withComma
		}
	}
	return r.numbersOrSerials(c, spread(c, values))
}

// checkUnits refuses two currencies, or percentages among bare numbers.
func (r *reading) checkUnits(c *rawColumn, numbers *parsed[number]) error {
	var units []string
	var examples []*spelling
	for k := range c.spellings {
		if x, found := numbers.get(k); found && x.withPoint != 0 && !slices.Contains(units, x.unit) {
			units, examples = append(units, x.unit), append(examples, &c.spellings[k])
		}
	}
	percent := slices.Contains(units, "%")
	if len(units) > 2 || len(units) == 2 && (percent || !slices.Contains(units, "")) {
		return fmt.Errorf("column %q mixes units: %v and %v; use one, or name the column in the option %s", c.name, examples[len(units)-2], examples[len(units)-1], optionText)
	}
	if percent {
		r.remark("The percentages in column %q were read as shares: 5%% is 0.05.", c.name)
	}
	return nil
}

// checkBrackets lets brackets mean a loss, unless they may hold standard errors:
// where minus signs are in use too, or every second row has them.
func (r *reading) checkBrackets(c *rawColumn, numbers *parsed[number]) error {
	var bracketed *spelling
	signed, alternate := false, len(c.codes) >= 4
	for k := len(c.spellings) - 1; k >= 0; k-- {
		if x, _ := numbers.get(k); x.bracketed {
			bracketed = &c.spellings[k]
		} else {
			signed = signed || x.withPoint < 0 || x.withComma < 0
		}
	}
	if bracketed == nil {
		return nil
	}
	for i, code := range c.codes[:len(c.codes)&^1] {
		x, found := numbers.get(int(code))
		alternate = alternate && (!found || x.bracketed == (i%2 == 1))
	}
	if signed || alternate {
		return fmt.Errorf("column %q has %v, which may be a loss or a standard error; write a minus sign, or name the column in the option %s", c.name, bracketed, optionText)
	}
	r.remark("In column %q, brackets were read as minus signs.", c.name)
	return nil
}

// dropMissingCodes goes by value, so that -99 also covers -99.0.
func (r *reading) dropMissingCodes(values []float64) {
	for _, text := range r.Missing {
		if code, plain := plainNumber([]byte(text), '.'); plain {
			for i, x := range values {
				if x == code {
					values[i] = math.NaN()
				}
			}
		}
	}
}

// numbersOrSerials makes dates of numbers where the options ask for that.
func (r *reading) numbersOrSerials(c *rawColumn, values []float64) (frame.Column, error) {
	r.dropMissingCodes(values)
	if !c.asDates {
		if name := tidyName(c.name); (name == "date" || strings.HasSuffix(name, "_date")) && len(values) > 0 && values[0] > 10_000 {
			r.remark("Column %q holds numbers; name it in the option %s to read them as dates.", c.name, optionDates)
		}
		return frame.Numbers(c.name, values), nil
	}
	var fault error
	column := timesColumn(c.name, len(values), func(i int) (time.Time, bool) {
		t, ok := numberAsTime(values[i])
		if !ok && fault == nil && !math.IsNaN(values[i]) {
			fault = fmt.Errorf("column %q has %v, which is neither a day such as 20200131 nor a spreadsheet's date from 1910 to 2173; leave it out of the option %s", c.name, values[i], optionDates)
		}
		return t, ok
	})
	return column, fault
}

// numberAsTime leaves out the counts of days that could be years or months such as 202001.
func numberAsTime(x float64) (time.Time, bool) {
	if x >= 3654 && x < 100_000 {
		return serialTime(x, false)
	}
	t, err := time.Parse("20060102", fmt.Sprintf("%.0f", x))
	return t, err == nil && x == math.Trunc(x)
}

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
	case order == "" && dayFirst == nil && either != nil && !parseDate(either.text).dotted:
		return frame.Column{}, fmt.Errorf("column %q has the date %v, where the day or the month may come first; set the option %s to dmy or mdy", c.name, either, optionDateOrder)
	}
	years, frequency := make([]float64, len(c.spellings)), frame.Quarterly
	for k := range years {
		a, b := readings(k)
		if years[k] = a; order == "mdy" {
			years[k] = b
		}
		if d, found := dates.get(k); found {
			if frequency = min(frequency, d.frequency); d.shortYear {
				r.remark("The two-digit years in column %q were read as 1930 to 2029.", c.name)
			}
		}
	}
	for k := range years {
		if d, found := dates.get(k); found && frequency <= frame.Daily && d.frequency > frame.Daily {
			return r.withStray(c, &c.spellings[k], "days")
		}
	}
	return frame.Dates(c.name, frequency, spread(c, years)), nil
}
