package files

import (
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// parquetHints are what Parquet's own types cannot say, and pandas and Arrow
// write beside them. Arrow is behind the files of R and polars too.
type parquetHints struct {
	columns map[string]columnHint
	index   *rangeIndex
}

type columnHint struct {
	period   string        // pandas' code for a frequency; the column counts periods from 1970
	zone     string        // of times, which are stored in UTC
	duration time.Duration // the unit, if the column's integers are lengths of time
}

func readHints(file *parquet.File) parquetHints {
	hints := parquetHints{columns: map[string]columnHint{}}
	if text, found := file.Lookup("pandas"); found {
		hints.readPandas(text, file.NumRows())
	}
	if text, found := file.Lookup("ARROW:schema"); found {
		hints.readArrow(text)
	}
	return hints
}

// rangeIndex is an index of evenly spaced integers, which pandas does not store as a column.
type rangeIndex struct {
	Kind              string
	Name              any
	Start, Stop, Step int64
}

func (x *rangeIndex) name() string {
	name, _ := x.Name.(string)
	return cmp.Or(name, "index")
}

func (x *rangeIndex) rows() int64 {
	return max(0, (x.Stop-x.Start+x.Step-int64(cmp.Compare(x.Step, 0)))/x.Step)
}

func (x *rangeIndex) column(name string) frame.Column {
	values := make([]float64, x.rows())
	for i := range values {
		values[i] = float64(x.Start + int64(i)*x.Step)
	}
	return frame.Numbers(name, values)
}

func (h *parquetHints) readPandas(text string, rows int64) {
	var described struct {
		Indexes []json.RawMessage `json:"index_columns"`
		Columns []struct {
			Name     string `json:"field_name"`
			Type     string `json:"numpy_type"`
			Metadata struct{ Timezone string }
		}
	}
	_ = json.Unmarshal([]byte(text), &described) // it keeps all that fits
	for _, c := range described.Columns {
		hint := columnHint{zone: c.Metadata.Timezone}
		switch kind, detail, _ := strings.Cut(strings.TrimSuffix(c.Type, "]"), "["); kind {
		case "period":
			hint.period = detail
		case "timedelta64":
			hint.duration = timeUnits[detail]
		}
		h.columns[c.Name] = hint
	}
	for _, description := range described.Indexes {
		var x rangeIndex
		isRange := json.Unmarshal(description, &x) == nil && x.Kind == "range" && x.Step != 0
		if isRange && x.rows() == rows && (x.Name != nil || x.Start != 0 || x.Step != 1) { // a bare count of the rows says nothing
			h.index = &x
		}
	}
}

// readArrow follows Message.fbs and Schema.fbs of Arrow's format. Damage makes
// it panic, which [reading.readParquet] reports.
func (h *parquetHints) readArrow(text string) {
	const (
		messageHeader, schemaFields                       = 2, 1
		fieldName, fieldKind, fieldType, fieldChildren    = 0, 2, 3, 5
		timestampKind, durationKind, timeUnit, timezoneOf = 10, 18, 0, 1
	)
	data, _ := base64.StdEncoding.DecodeString(text)
	if binary.LittleEndian.Uint32(data) == 0xffffffff { // since Arrow 0.15, before the length
		data = data[4:]
	}
	left := len(data) // no sound schema has more fields than bytes
	var walk func(prefix string, fields []flatTable)
	walk = func(prefix string, fields []flatTable) {
		for _, field := range fields {
			left -= 1 + len(prefix)/100
			if left < 0 {
				return
			}
			name := prefix + field.text(fieldName)
			hint := h.columns[name]
			switch field.small(fieldKind, 0) {
			case timestampKind:
				hint.zone = field.table(fieldType).text(timezoneOf)
			case durationKind:
				hint.duration = []time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}[field.table(fieldType).small(timeUnit, 1)]
			}
			h.columns[name] = hint
			walk(name+".", field.tables(fieldChildren))
		}
	}
	message := flatTable{data: data[4:]}.follow(0)
	walk("", message.table(messageHeader).tables(schemaFields))
}

// flatTable is a table in a FlatBuffer, whose fields are numbered.
type flatTable struct {
	data []byte
	at   int
}

func (t flatTable) word(at int) int { return int(binary.LittleEndian.Uint32(t.data[at:])) }

func (t flatTable) follow(offset int) flatTable { return flatTable{t.data, offset + t.word(offset)} }

// place is where a field's value stands, or 0 if it was left out.
func (t flatTable) place(field int) int {
	index := t.data[t.at-int(int32(t.word(t.at))):]
	entry := 4 + 2*field
	if entry >= int(binary.LittleEndian.Uint16(index)) || binary.LittleEndian.Uint16(index[entry:]) == 0 {
		return 0
	}
	return t.at + int(binary.LittleEndian.Uint16(index[entry:]))
}

func (t flatTable) small(field int, usual byte) byte {
	if at := t.place(field); at != 0 {
		return t.data[at]
	}
	return usual
}

func (t flatTable) table(field int) flatTable { return t.follow(t.place(field)) }

func (t flatTable) text(field int) string {
	if t.place(field) == 0 {
		return ""
	}
	at := t.table(field).at
	return string(t.data[at+4:][:t.word(at)])
}

func (t flatTable) tables(field int) (tables []flatTable) {
	if t.place(field) == 0 {
		return nil
	}
	at := t.table(field).at
	for i := range t.word(at) {
		tables = append(tables, t.follow(at+4+4*i))
	}
	return tables
}
