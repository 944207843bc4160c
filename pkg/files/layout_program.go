package files

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// placePattern is one column as Stata's infix, SPSS and SAS place it: a type, a
// name, $ for text, the places, and then implied decimals or a type.
var placePattern = lazyregexp.New(`(?i)^(?:(byte|int|long|float|double|str\d*)\s+)?([\pL_][\pL\pN_.]*)\s+(\$?)\s*(\d+)(?:\s*-\s*(\d+))?` +
	`(?:\s*\(\s*(?:(a)|(?:f\s*,\s*)?(\d+))\s*\)|\s+\.(\d+)|[ \t]+(text)[ \t]*(?:,|\n|$))?`)

// informatPattern is SAS's other way: @5 age 2. or @7 weight 6.2 or @1 id $4.
var informatPattern = lazyregexp.New(`(?i)^@\s*(\d+)\s+([\pL_][\pL\pN_]*)\s+(\$?)\s*(?:char|f)?(\d+)\.(\d*)`)

// placedFields reads a list of places, and passes over nothing in it.
func placedFields(list string) (fields []field, err error) {
	const longestEntry = 200
	for list = strings.TrimLeft(list, ", \t\n"); list != ""; list = strings.TrimLeft(list, ", \t\n") {
		entry := list[:min(len(list), longestEntry)]
		f, length := readEntry(entry)
		if length == 0 {
			return nil, fmt.Errorf(`cannot follow it at %q; write each column as in "age 5-6"`, brief(strings.Join(strings.Fields(entry), " ")))
		}
		fields, list = append(fields, f), list[length:]
	}
	return fields, nil
}

// readEntry reads the column that text begins with, and says how many bytes it takes: 0 if there is none.
func readEntry(text string) (f field, length int) {
	if m := placePattern.FindStringSubmatch(text); m != nil {
		f = field{name: m[2], span: span{digitsIn(m[4]) - 1, digitsIn(cmp.Or(m[5], m[4]))}, decimals: digitsIn(m[7] + m[8])}
		f.isText = textType.MatchString(m[1]) || m[3]+m[6]+m[9] != ""
		return f, len(m[0])
	}
	if m := informatPattern.FindStringSubmatch(text); m != nil {
		start := digitsIn(m[1]) - 1
		return field{name: m[2], span: span{start, start + digitsIn(m[4])}, decimals: digitsIn(m[5]), isText: m[3] != ""}, len(m[0])
	}
	return field{}, 0
}

// digitsIn gives 0 for no digits, and a number past every limit for too many.
func digitsIn(text string) int {
	n, _ := strconv.ParseInt(text, 10, 31)
	return int(n)
}

// What hearth follows of a Stata, SPSS or SAS program.
var (
	programComment = lazyregexp.New(`(?s:/\*.*?\*/)|///.*\n|(?m:(^|[ \t])//.*$)|(?m:^[ \t]*\*.*$)`)
	placeLists     = []*lazyregexp.Regexp{
		lazyregexp.New(`(?ims)^\s*infix\s+dictionary[^{]*\{(.*?)\}`),
		lazyregexp.New(`(?ims)^\s*(?:qui(?:etly)?:?\s+)?infix\s(.*?)\susing\s`),
		lazyregexp.New(`(?ims)^\s*data\s+list\b(?:"[^"]*"|'[^']*'|[^/])*/\s*1?\s(.*?)\.[ \t]*$`),
		lazyregexp.New(`(?ims)^\s*input\s([^;]*);`),
	}
	dictionaryLine = lazyregexp.New(`(?im)^\s*_column\(\s*(\d+)\s*\)\s*(?:(byte|int|long|float|double|str\d*)\s+)?([\pL_][\pL\pN_]*)(?:\s*:\s*\w+)?\s+%(\d+)(?:\.(\d+))?([fges])[ \t]*(?:` + "`?" + `"([^"\n]*))?`)
	severalRecords = lazyregexp.New(`(?im)^\s*(_lines?\(|_newline|\d+\s+lines|record\s+type\b|file\s+type\s+(mixed|nested))`)
	scaling        = lazyregexp.New(`(?im)^\s*(?:compute\s+|replace\s+)(\w+)\s*=\s*(\w+)\s*/\s*(10+)\s*[;.]?[ \t]*$`)
	changing       = lazyregexp.New(`(?im)^\s*(replace|recode|mvdecode|compute|missing\s+values|if\s.*\sthen|(keep|drop)\s+if)\s.*`)
	variableLabel  = lazyregexp.New(`(?im)^\s*label\s+var(?:iable)?\s+(\w+)\s+` + "`?" + `"([^"\n]*)`)
)

// programFields gives nil for a text that is no such program.
func (r *reading) programFields(text string) (fields []field, err error) {
	text = programComment.ReplaceAllString(text, " ")
	for _, m := range dictionaryLine.FindAllStringSubmatch(text, -1) {
		start := digitsIn(m[1]) - 1
		fields = append(fields, field{name: m[3], label: strings.TrimSpace(m[7]), span: span{start, start + digitsIn(m[4])},
			decimals: digitsIn(m[5]), isText: strings.EqualFold(m[6], "s")})
	}
	if places := strings.Count(strings.ToLower(text), "_column("); places != len(fields) {
		return nil, fmt.Errorf("only %d of its %d _column lines have a name and a format such as %%4f; complete the others", len(fields), places)
	}
	for _, pattern := range placeLists {
		lists := pattern.FindAllStringSubmatch(text, 2)
		switch {
		case fields != nil || lists == nil:
		case len(lists) > 1 || severalRecords.MatchString(text):
			return nil, errRecordTypes
		default:
			fields, err = placedFields(lists[0][1])
			if err != nil {
				return nil, err
			}
		}
	}
	if fields != nil && severalRecords.MatchString(text) {
		return nil, errRecordTypes
	}
	r.followCommands(text, fields)
	return fields, nil
}

// followCommands applies the labels and the divisions by a power of ten, and says what else the program would change.
func (r *reading) followCommands(text string, fields []field) {
	named := map[string]*field{}
	for j := range fields {
		named[strings.ToLower(fields[j].name)] = &fields[j]
	}
	for _, m := range variableLabel.FindAllStringSubmatch(text, -1) {
		if f := named[strings.ToLower(m[1])]; f != nil {
			f.label = strings.TrimSpace(m[2])
		}
	}
	commands := slices.DeleteFunc(changing.FindAllString(text, -1), func(command string) bool {
		m := scaling.FindStringSubmatch(command)
		if m == nil || m[1] != m[2] || named[strings.ToLower(m[1])] == nil {
			return false
		}
		named[strings.ToLower(m[1])].scale += len(m[3]) - 1
		return true
	})
	if len(commands) > 0 && fields != nil {
		r.remark("Of the layout's commands, %d that change the data were not followed, from %q.", len(commands), brief(strings.TrimSpace(commands[0])))
	}
}
