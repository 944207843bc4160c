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
		mark = file.mark
		if !strings.Contains(either.text, string(mark)) {
			r.remark("In column %q, %q was read as thousands, going by the other columns.", c.name, either.text)
		}
	case file.plainMark == 0 || slices.ContainsFunc(c.spellings, func(s spelling) bool { return strings.Contains(s.text, ",") }):
		return frame.Column{}, fmt.Errorf("column %q has %v, where the mark may set off decimals or thousands; set the option %s to point or comma", c.name, either, optionDecimal)
	}
	if err := cmp.Or(r.checkUnits(c, numbers), r.checkBrackets(c, numbers), r.checkMinusLast(c, numbers)); err != nil {
		return frame.Column{}, err
	}
	values := make([]float64, len(c.spellings))
	for k := range values {
		withPoint, withComma := readings(k)
		values[k] = withPoint
		if mark == ',' {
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
	if mayBeFootnotes(c, numbers) {
		return fmt.Errorf("column %q has %v, which may be a loss or a footnote in place of a number; write a minus sign, or list it in the option %s", c.name, bracketed, optionMissing)
	}
	if signed || alternate {
		return fmt.Errorf("column %q has %v, which may be a loss or a standard error; write a minus sign, or name the column in the option %s", c.name, bracketed, optionText)
	}
	r.remark("In column %q, brackets were read as minus signs.", c.name)
	return nil
}

// mayBeFootnotes reports brackets that hold single digits, in a column with no other such number.
func mayBeFootnotes(c *rawColumn, numbers *parsed[number]) bool {
	for k, x := range numbers.all {
		if digits := strings.Trim(c.spellings[k].text, "()-"); digits != "0" && x.bracketed != (len(digits) == 1) {
			return false
		}
	}
	return true
}

// checkMinusLast lets 100- mean a loss, unless it may mean "100 or less", as in
// the Census Bureau's tables: such codes are few, whole and the column's least.
func (r *reading) checkMinusLast(c *rawColumn, numbers *parsed[number]) error {
	const mostCodes = 3
	var least *spelling
	leastSize, leastPlain, codes, whole := math.Inf(1), math.Inf(1), 0, true
	for k, x := range numbers.all {
		size := math.Abs(x.withPoint)
		if math.IsNaN(size) {
			size = math.Abs(x.withComma)
		}
		if !x.minusLast {
			leastPlain = min(leastPlain, size)
			continue
		}
		codes, whole = codes+1, whole && size == math.Trunc(size)
		if size <= leastSize {
			least, leastSize = &c.spellings[k], size
		}
	}
	switch {
	case least == nil:
	case whole && codes <= mostCodes && leastSize <= leastPlain:
		return fmt.Errorf("column %q has %v, which may be a loss or a code for that much or less; correct it, list it in the option %s, or name the column in the option %s",
			c.name, least, optionMissing, optionText)
	default:
		r.remark("In column %q, a dash after a number, as in %v, was read as a minus sign.", c.name, least)
	}
	return nil
}

// numbersOrSerials makes dates of numbers where the options ask for that.
func (r *reading) numbersOrSerials(c *rawColumn, values []float64) (frame.Column, error) {
	r.dropMissingCodes(values)
	r.noteMarks(c)
	if !c.asDates {
		r.remarkOnCodes(c.name, values)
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
