package files

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// plainNumber reads digits with an optional sign, decimal mark and exponent. It
// refuses what may be an identifier: leading zeros, or more digits than fit.
func plainNumber(text []byte, mark byte) (float64, bool) {
	digits := text
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		digits = text[1:]
	}
	var whole uint64
	point, i := -1, 0
	for ; i < len(digits); i++ {
		if d := digits[i] - '0'; d <= 9 {
			whole = 10*whole + uint64(d)
		} else if digits[i] == mark && point < 0 && mark != 0 {
			point = i
		} else {
			break
		}
	}
	switch {
	case i == 0, i == 1 && point == 0:
		return 0, false
	case point < 0 && (i > 15 || i > 1 && digits[0] == '0'):
		return 0, false
	case i < len(digits) && digits[i]|0x20 != 'e':
		return 0, false
	case i < len(digits) || i > 19 || whole >= 1<<53:
		written := string(text)
		if mark == ',' {
			written = strings.Replace(written, ",", ".", 1)
		}
		x, err := strconv.ParseFloat(written, 64)
		return x, err == nil && strings.IndexByte(written, '_') < 0
	}
	x := float64(whole)
	if point >= 0 {
		x /= math.Pow10(i - 1 - point) // both are exact, so the quotient is rounded correctly
	}
	if text[0] == '-' {
		x = -x
	}
	return x, true
}

// number is a spelling read both ways; a way that does not fit gives NaN.
type number struct {
	withPoint, withComma float64
	unit                 string // "%", a currency or ""
	identifier           bool
	bracketed            bool
	minusLast            bool
}

func (n number) valid() bool { return !math.IsNaN(n.withPoint) || !math.IsNaN(n.withComma) }

// mark is the only decimal mark that fits, or 0.
func (n number) mark() byte {
	switch point, comma := !math.IsNaN(n.withPoint), !math.IsNaN(n.withComma); {
	case point && !comma:
		return '.'
	case comma && !point:
		return ','
	}
	return 0
}

const currencies = `[$€£¥]|zł|Ft|Kč|USD|EUR|GBP|PLN|HUF|CZK|CHF`

var (
	numberPattern = lazyregexp.New(`^([-+]?)(?:(` + currencies + `) ?)?(\(?)([-+]?)([\d.,](?:[\d.,' ]*[\d.,])?)([eE][-+]?\d+)?(-?\)?) ?(%|` + currencies + `)?$`)
	pointPattern  = lazyregexp.New(`^(\d*|[1-9]\d{0,2}((,\d{3})+|( \d{3})+|('\d{3})+|(,\d\d)+,\d{3}))(\.\d*)?$`)
	commaPattern  = lazyregexp.New(`^(\d*|[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+))(,\d+)?$`)
	plainSigns    = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "($", "$(")
	namedNumbers  = map[string]float64{
		"true": 1, "false": 0, "prawda": 1, "fałsz": 0, "igaz": 1, "hamis": 0, "wahr": 1, "falsch": 0,
		"inf": math.Inf(1), "+inf": math.Inf(1), "infinity": math.Inf(1), "-inf": math.Inf(-1), "-infinity": math.Inf(-1),
	}
)

// mayBeNumber spares the patterns the times and the codes, such as HH00017, that fill a large file.
func mayBeNumber(text string) bool {
	if strings.ContainsAny(text, ":/") {
		return false
	}
	letters := strings.TrimFunc(text, func(c rune) bool { return c < 'A' })
	return letters == "" || letters[0] >= utf8.RuneSelf || letters == "e" || letters == "E" || letters[len(letters)-1] >= utf8.RuneSelf ||
		strings.Contains(currencies, letters[max(len(letters)-2, 0):])
}

func parseNumber(text string) number {
	n := number{withPoint: math.NaN(), withComma: math.NaN()}
	if x, plain := plainNumber([]byte(text), 0); plain {
		return number{withPoint: x, withComma: x}
	}
	if x, named := namedNumbers[strings.ToLower(text)]; named {
		return number{withPoint: x, withComma: x}
	}
	if !mayBeNumber(text) {
		return n
	}
	m := numberPattern.FindStringSubmatch(plainSigns.Replace(width.Narrow.String(text)))
	if m == nil {
		return n
	}
	sign, digits, exponent := m[1]+m[4], m[5], m[6]
	n.unit = m[2] + m[8]
	switch m[3] + m[7] { // an accountant's two ways to write a loss
	case "()":
		sign, n.bracketed = sign+"-", true
	case "-":
		whole := strings.TrimRight(digits, ".,")
		n.minusLast = whole == digits // but 100.- is a price without cents
		if n.minusLast {
			sign += "-"
		}
		digits = whole
	case "":
	default:
		return n
	}
	read := func(pattern *lazyregexp.Regexp, mark rune) float64 {
		if !pattern.MatchString(digits) {
			return math.NaN()
		}
		bare := strings.Map(func(c rune) rune {
			if c == mark {
				return '.'
			} else if c < '0' {
				return -1
			}
			return c
		}, digits)
		if n.unit == "%" {
			exponent = m[6] + "e-2"
		}
		x, err := strconv.ParseFloat(sign+bare+exponent, 64)
		if err != nil {
			return math.NaN()
		}
		return x
	}
	n.withPoint, n.withComma = read(pointPattern, '.'), read(commaPattern, ',')
	if strings.Trim(text, "0123456789") == "" {
		n.identifier = text[0] == '0' || len(text) > 16 || strconv.FormatFloat(n.withPoint, 'f', -1, 64) != text
	}
	return n
}
