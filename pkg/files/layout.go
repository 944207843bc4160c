package files

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/data/home"
)

const (
	maxLayoutBytes = 64 << 20
	mostDecimals   = 20
)

var (
	errRecordTypes = errors.New("it describes several kinds of record, or records of several lines; ask for a rectangular extract")
	inlineLayout   = lazyregexp.New(`^\s*[\pL_][\pL\pN_]*[\s:=]+\$?\s*\d+(\s*-\s*\d+|\s*,|\s*$)`)
)

// readLayout gives the fields that the option Layout places.
func (r *reading) readLayout() ([]field, error) {
	var fields []field
	path := home.Expand(r.Layout)
	file, err := os.Open(path)
	switch {
	case err == nil:
		defer file.Close()
		fields, err = r.readLayoutFile(file)
	case inlineLayout.MatchString(r.Layout):
		fields, err = placedFields(strings.NewReplacer(":", " ", "=", " ").Replace(r.Layout))
	case errors.Is(err, fs.ErrNotExist):
		err = explainOpening(path, err)
	}
	if err != nil {
		return nil, err
	}
	for _, f := range fields {
		if f.name == "" || f.start < 0 || f.end <= f.start || f.end > maxRowBytes {
			return nil, fmt.Errorf("the column %q cannot run from character %d to %d; give each a name, and count from 1", f.name, f.start+1, f.end)
		} else if f.decimals < 0 || f.decimals+f.scale > mostDecimals {
			return nil, fmt.Errorf("the column %q cannot have %d decimals; correct it", f.name, f.decimals+f.scale)
		}
	}
	if len(fields) == 0 {
		return nil, errors.New("it places no columns; give the .do, .dct, .sps, .sas or .xml file that came with the data")
	}
	return fields, checkShape(0, int64(len(fields)))
}

func (r *reading) readLayoutFile(file *os.File) ([]field, error) {
	data, err := io.ReadAll(io.LimitReader(file, maxLayoutBytes+1))
	if err != nil {
		return nil, errors.Unwrap(err)
	} else if len(data) > maxLayoutBytes {
		return nil, errors.New("it is larger than the limit of 64 MiB; give the layout, and not the data")
	}
	inner := &reading{ctx: r.ctx}
	if string(data[:min(len(data), 2)]) == "PK" || strings.HasPrefix(string(data), compoundMark) {
		return inner.tabledFields(data)
	}
	open, _, err := inner.asUTF8(inMemory(data))
	if err != nil {
		return nil, err
	}
	decoded, err := io.ReadAll(open())
	if err != nil {
		return nil, err
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(string(decoded))
	if strings.Contains(text, "<codeBook") {
		return codebookFields(text)
	}
	if fields, err := r.programFields(text); fields != nil || err != nil {
		return fields, err
	}
	if inlineLayout.MatchString(text) {
		return placedFields(text)
	}
	return inner.tabledFields(data)
}

// tabledFields reads a table with a row for each column.
func (r *reading) tabledFields(data []byte) ([]field, error) {
	table, err := r.read(inMemory(data))
	if err != nil {
		return nil, err
	}
	column := func(names ...string) []string {
		for _, name := range names {
			if texts, err := table.Texts(name); err == nil {
				return texts
			}
		}
		return nil
	}
	names, starts := column("name", "variable", "varname", "field"), column("start", "begin", "from", "position")
	ends, widths := column("end", "to"), column("width", "length", "size")
	if names == nil || widths == nil && (starts == nil || ends == nil) {
		return nil, errors.New("it is no Stata, SPSS, SAS or DDI layout, nor a table with the columns name, start and end, or name and width; correct it")
	}
	none := make([]string, len(names))
	optional := func(names ...string) []string { return append(column(names...), none...) }
	decimals, kinds, labels := optional("decimals", "decimal"), optional("type"), optional("label", "description")
	fields := make([]field, len(names))
	var faults []error
	whole := func(text string) int {
		n, err := strconv.Atoi(text)
		if err != nil {
			faults = append(faults, fmt.Errorf("it has %q where a whole number belongs; correct it", brief(text)))
		}
		return n
	}
	for i := range fields {
		f := field{name: names[i], label: labels[i], decimals: whole(cmp.Or(decimals[i], "0")), isText: textType.MatchString(kinds[i])}
		if starts != nil {
			f.start = whole(starts[i]) - 1
		} else if i > 0 {
			f.start = fields[i-1].end
		}
		if ends != nil {
			f.end = whole(ends[i])
		} else {
			f.end = f.start + whole(widths[i])
		}
		fields[i] = f
	}
	return fields, cmp.Or(faults...)
}

var textType = lazyregexp.New(`(?i)^(text|str(ing|\d*|l)|char(acter)?|a|c|\$)$`)

// codebookFields reads a DDI codebook, as IPUMS gives with each extract.
func codebookFields(text string) ([]field, error) {
	var book struct {
		Structure struct {
			Type string `xml:"type,attr"`
		} `xml:"fileDscr>fileTxt>fileStrc"`
		Variables []struct {
			Name     string `xml:"name,attr"`
			Decimals int    `xml:"dcml,attr"`
			Label    string `xml:"labl"`
			Location struct {
				Start int `xml:"StartPos,attr"`
				End   int `xml:"EndPos,attr"`
			} `xml:"location"`
			Format struct {
				Type string `xml:"type,attr"`
			} `xml:"varFormat"`
		} `xml:"dataDscr>var"`
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	if err := decoder.Decode(&book); err != nil {
		return nil, fmt.Errorf("it is damaged (%w); get a new copy", err)
	} else if book.Structure.Type == "hierarchical" {
		return nil, errRecordTypes
	}
	var fields []field
	for _, v := range book.Variables {
		fields = append(fields, field{name: v.Name, label: strings.TrimSpace(v.Label), span: span{v.Location.Start - 1, v.Location.End},
			decimals: v.Decimals, isText: textType.MatchString(v.Format.Type)})
	}
	return fields, nil
}
