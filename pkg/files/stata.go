package files

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// stataReading is a parsed file and the code page of those of its texts that are not UTF-8.
type stataReading struct {
	*reading
	*stataFile
	codePage encoding.Encoding
}

func (r *reading) readStata(file *io.SectionReader) (*frame.Frame, error) {
	data := make([]byte, file.Size())
	if _, err := io.ReadFull(fromStart(file), data); err != nil {
		return nil, err
	}
	parsed, err := parseStata(data)
	if err != nil {
		return nil, err
	}
	s := stataReading{reading: r, stataFile: parsed}
	s.codePage, err = s.findCodePage()
	if err != nil {
		return nil, err
	}
	names := make([]string, len(s.variables))
	for j, v := range s.variables {
		names[j] = s.decoded(v.name)
	}
	table, err := r.typedColumns("Stata", names, int64(s.rows), func(j int, name string) (frame.Column, error) {
		column, err := s.column(&s.variables[j], name)
		return column.Labelled(s.decoded(s.variables[j].label)), err
	})
	if err != nil {
		return nil, err
	}
	return table.Titled(s.decoded(s.title)), nil
}

// findCodePage looks at every text, since formats before 118 do not name theirs.
func (s stataReading) findCodePage() (encoding.Encoding, error) {
	if s.Encoding != "" {
		return namedEncoding(s.Encoding)
	}
	var found textSurvey
	look := func(text []byte) {
		if len(found.foreign) < mostForeignWords && !utf8.Valid(text) {
			found.collect(text)
		}
	}
	look(s.title)
	for j := range s.variables {
		v := &s.variables[j]
		look(v.name)
		look(v.label)
		for _, code := range slices.Sorted(maps.Keys(s.valueLabels[string(v.labelSet)])) {
			look(s.valueLabels[string(v.labelSet)][code])
		}
		for i := 0; i < s.rows && v.storage <= stataLongText; i++ {
			text, _ := s.text(v, i) // an absent text is reported with its column
			look(text)
		}
	}
	return s.guessCodePage(found.foreign)
}

func (s stataReading) decoded(text []byte) string {
	if !utf8.Valid(text) {
		text, _ = s.codePage.NewDecoder().Bytes(text) // decoders replace what they do not know
	}
	return composed(string(trim(text)))
}

func (f *stataFile) field(v *stataVariable, i int) []byte {
	return f.data[i*f.width+v.offset:][:v.width]
}

func (f *stataFile) text(v *stataVariable, i int) (text []byte, found bool) {
	field := f.field(v, i)
	if v.storage != stataLongText {
		return untilZero(field), true
	}
	split := f.since(118, 4, f.since(119, 2, 3))
	key := [2]uint64{f.unsigned(field[:split]), f.unsigned(field[split:])}
	text, found = f.longTexts[key]
	return text, found || key == [2]uint64{}
}

// number gives NaN for the codes . and .a to .z, which lie above each type's range.
func (f *stataFile) number(v *stataVariable, i int) float64 {
	var x, missing float64
	switch field := f.field(v, i); v.storage {
	case stataByte:
		x, missing = float64(int8(field[0])), 101
	case stataInt:
		x, missing = float64(int16(f.order.Uint16(field))), 32741
	case stataLong:
		x, missing = float64(int32(f.order.Uint32(field))), 2147483621
	case stataFloat:
		x, missing = float64(math.Float32frombits(f.order.Uint32(field))), 0x1p127
	default:
		x, missing = math.Float64frombits(f.order.Uint64(field)), 0x1p1023
	}
	if x >= missing {
		return math.NaN()
	}
	return x
}

var stataDateFormat = lazyregexp.New(`^%-?(?:t([cCdwmqh])|d)`)

func (s stataReading) column(v *stataVariable, name string) (frame.Column, error) {
	if v.storage <= stataLongText {
		texts, known := make([]string, s.rows), map[string]string{}
		for i := range texts {
			text, found := s.text(v, i)
			if !found {
				return frame.Column{}, errDamagedStata
			}
			texts[i], found = known[string(text)]
			if !found {
				texts[i] = s.decoded(text)
				known[string(text)] = texts[i]
			}
		}
		return frame.Texts(name, texts), nil
	}
	numbers := make([]float64, s.rows)
	for i := range numbers {
		numbers[i] = s.number(v, i)
	}
	if labels := s.valueLabels[string(v.labelSet)]; len(v.labelSet) > 0 && len(labels) > 0 && !s.Codes {
		return s.labelled(name, numbers, labels), nil
	}
	if m := stataDateFormat.FindSubmatch(v.format); m != nil {
		return stataDates(name, numbers, string(m[1]))
	}
	return frame.Numbers(name, numbers), nil
}

// labelled is a column of text, unless no value in it has a label.
func (s stataReading) labelled(name string, numbers []float64, labels map[float64][]byte) frame.Column {
	s.dropMissingCodes(numbers)
	decoded := make(map[float64]string, len(labels))
	for code, label := range labels {
		decoded[code] = s.decoded(label)
	}
	texts := make([]string, len(numbers))
	var named, bare bool
	for i, x := range numbers {
		texts[i] = decoded[x]
		if texts[i] != "" {
			named = true
		} else if !math.IsNaN(x) {
			texts[i], bare = strconv.FormatFloat(x, 'f', -1, 64), true
		}
	}
	if !named {
		return frame.Numbers(name, numbers)
	} else if bare {
		s.remark("Only some values of %q have labels; the option Codes (--codes) gives numbers throughout.", name)
	}
	return frame.Texts(name, texts)
}

// stataDates reads counts of periods since 1960. Weeks and half-years become their first days.
func stataDates(name string, counts []float64, unit string) (frame.Column, error) {
	frequency := frame.Daily
	switch unit {
	case "c", "C":
		frequency = frame.Instant
	case "m":
		frequency = frame.Monthly
	case "q":
		frequency = frame.Quarterly
	}
	for i, x := range counts {
		if math.IsNaN(x) {
			continue
		}
		t := stataTime(int(max(min(math.Floor(x), 1e15), -1e15)), unit)
		counts[i] = frequency.Years(t)
		if t.Year() < 0 || t.Year() > 9999 || math.Abs(x) > 1e9 && frequency != frame.Instant {
			return frame.Column{}, fmt.Errorf("column %q is formatted as dates, but row %d has %v, which is off the calendar; correct its format in Stata, or leave it out with the option %s", name, i+1, x, optionColumns)
		}
	}
	return frame.Dates(name, frequency, counts), nil
}

// leapSeconds has the months that began just after one, as year*100 + month.
var leapSeconds = []int{
	197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001, 198107, 198207, 198307, 198507, 198801,
	199001, 199101, 199207, 199307, 199407, 199601, 199707, 199901, 200601, 200901, 201207, 201507, 201701,
}

func stataTime(n int, unit string) time.Time {
	epoch := time.Date(1960, 1, 1, 0, 0, 0, 0, time.UTC)
	switch unit {
	case "c", "C":
		t := time.UnixMilli(epoch.UnixMilli() + int64(n)).UTC()
		for _, month := range leapSeconds {
			if unit == "C" && 100*t.Year()+int(t.Month()) >= month {
				t = t.Add(-time.Second)
			}
		}
		return t
	case "w": // always 52 to a year
		week := (n%52 + 52) % 52
		return epoch.AddDate((n-week)/52, 0, 7*week)
	case "m":
		return epoch.AddDate(0, n, 0)
	case "q":
		return epoch.AddDate(0, 3*n, 0)
	case "h":
		return epoch.AddDate(0, 6*n, 0)
	}
	return epoch.AddDate(0, 0, n)
}
