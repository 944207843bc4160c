package files

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/hearth-econ/hearth/pkg/frame"
)

func damagedParquet(cause any) error {
	return fmt.Errorf("the Parquet file is damaged or cut short (%v); get a new copy", cause)
}

func (r *reading) readParquet(data *io.SectionReader) (table *frame.Frame, err error) {
	defer func() { // the library panics on some kinds of damage
		if cause := recover(); cause != nil {
			table, err = nil, damagedParquet(cause)
		}
	}()
	file, err := parquet.OpenFile(data, data.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damagedParquet(err)
	}
	var unpacked uint64
	for _, group := range file.Metadata().RowGroups {
		for _, chunk := range group.Columns {
			unpacked += min(uint64(chunk.MetaData.TotalUncompressedSize), 1<<40)
		}
	}
	if packedTooTightly(uint64(data.Size()), unpacked) {
		return nil, errPackedTooTightly
	}
	paths, periods := file.Schema().Columns(), pandasPeriods(file)
	names := make([]string, len(paths))
	for j, path := range paths {
		names[j] = strings.Join(path, ".")
	}
	return r.typedColumns("Parquet", names, file.NumRows(), func(j int, name string) (frame.Column, error) {
		leaf, _ := file.Schema().Lookup(paths[j]...)
		if leaf.MaxRepetitionLevel > 0 {
			return frame.Column{}, fmt.Errorf("column %q holds lists; name the other columns in the option %s", name, optionColumns)
		}
		return parquetColumn{file, j, name, leaf.Node.Type()}.read(periods[names[j]])
	})
}

// pandasPeriods finds the columns of months, quarters and so on, which pandas
// stores as bare counts and describes apart. It gives each one's frequency code.
func pandasPeriods(file *parquet.File) map[string]string {
	var described struct {
		Columns []struct {
			Name string `json:"field_name"`
			Type string `json:"numpy_type"`
		} `json:"columns"`
	}
	text, _ := file.Lookup("pandas")
	_ = json.Unmarshal([]byte(text), &described) // other writers leave none
	periods := map[string]string{}
	for _, c := range described.Columns {
		if code, found := strings.CutPrefix(c.Type, "period["); found {
			periods[c.Name] = strings.TrimSuffix(code, "]")
		}
	}
	return periods
}

type parquetColumn struct {
	file  *parquet.File
	index int
	name  string
	typ   parquet.Type
}

// parquetValues converts a column's values, with missing in place of each null.
func parquetValues[T any](c parquetColumn, missing T, convert func(parquet.Value) T) ([]T, error) {
	all := make([]T, 0, min(c.file.NumRows(), 1<<24))
	batch := make([]parquet.Value, 1024)
	readChunk := func(pages parquet.Pages) error {
		defer pages.Close()
		for int64(len(all)) <= c.file.NumRows() {
			page, err := pages.ReadPage()
			if err != nil {
				return err
			}
			for values, n := page.Values(), 1; err == nil && n > 0; {
				n, err = values.ReadValues(batch)
				for _, v := range batch[:n] {
					if v.IsNull() {
						all = append(all, missing)
					} else {
						all = append(all, convert(v))
					}
				}
			}
			if parquet.Release(page); err != nil && !errors.Is(err, io.EOF) {
				return err
			}
		}
		return io.EOF
	}
	for _, group := range c.file.RowGroups() {
		if err := readChunk(group.ColumnChunks()[c.index].Pages()); !errors.Is(err, io.EOF) {
			return nil, damagedParquet(err)
		}
	}
	if int64(len(all)) != c.file.NumRows() {
		return nil, damagedParquet(fmt.Sprintf("column %q has %d of %d rows", c.name, len(all), c.file.NumRows()))
	}
	return all, nil
}

func (c parquetColumn) numbers(convert func(parquet.Value) float64) (frame.Column, error) {
	values, err := parquetValues(c, math.NaN(), convert)
	return frame.Numbers(c.name, values), err
}

func (c parquetColumn) texts(convert func(parquet.Value) string) (frame.Column, error) {
	values, err := parquetValues(c, "", convert)
	return frame.Texts(c.name, values), err
}

func (c parquetColumn) times(convert func(parquet.Value) time.Time) (frame.Column, error) {
	values, err := parquetValues(c, time.Time{}, convert)
	return timesColumn(c.name, len(values), func(i int) (time.Time, bool) { return values[i].UTC(), !values[i].IsZero() }), err
}

func wholeValue(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func daysSince1970(v parquet.Value) time.Time { return time.Unix(86400*wholeValue(v), 0) }

func (c parquetColumn) read(period string) (frame.Column, error) {
	if period != "" {
		return c.periods(period)
	}
	if logical := c.typ.LogicalType(); logical != nil {
		switch t := logical.Value.(type) {
		case *format.DateType:
			return c.times(daysSince1970)
		case *format.TimestampType:
			perMilli := map[string]int64{"MILLIS": 1, "MICROS": 1e3, "NANOS": 1e6}[t.Unit.String()]
			return c.times(func(v parquet.Value) time.Time { return time.UnixMilli(v.Int64() / perMilli) })
		case *format.DecimalType:
			return c.numbers(func(v parquet.Value) float64 { return decimalValue(v, t.Scale) })
		case *format.IntType:
			return c.wholeNumbers(t.IsSigned)
		case *format.UUIDType:
			return c.texts(func(v parquet.Value) string { return fmt.Sprintf("%x", v.ByteArray()) })
		case *format.Float16Type:
			return frame.Column{}, fmt.Errorf("column %q holds half-precision numbers; save them as doubles", c.name)
		}
	}
	switch c.typ.Kind() {
	case parquet.Int32, parquet.Int64:
		return c.wholeNumbers(true)
	case parquet.Boolean:
		return c.numbers(func(v parquet.Value) float64 { return float64(v.Byte()) })
	case parquet.Float:
		return c.numbers(func(v parquet.Value) float64 { return float64(v.Float()) })
	case parquet.Double:
		return c.numbers(parquet.Value.Double)
	case parquet.Int96: // Spark's times: nanoseconds, then the Julian day
		return c.times(func(v parquet.Value) time.Time {
			parts := v.Int96()
			return time.Unix(86400*(int64(parts[2])-2440588), int64(parts[1])<<32|int64(parts[0]))
		})
	}
	known := map[string]string{}
	return c.texts(func(v parquet.Value) string {
		text, found := known[string(v.ByteArray())]
		if !found {
			text = composed(strings.ToValidUTF8(string(v.ByteArray()), "\uFFFD"))
			known[string(v.ByteArray())] = text
		}
		return text
	})
}

// wholeNumbers are text if any has more digits than a number can hold.
func (c parquetColumn) wholeNumbers(signed bool) (frame.Column, error) {
	exact := true
	column, err := c.numbers(func(v parquet.Value) float64 {
		n := wholeValue(v)
		if !signed && v.Kind() == parquet.Int32 {
			n = int64(v.Uint32())
		}
		exact = exact && -1<<53 <= n && n <= 1<<53 && (signed || n >= 0)
		return float64(n)
	})
	if exact || err != nil {
		return column, err
	}
	return c.texts(func(v parquet.Value) string {
		if signed {
			return strconv.FormatInt(v.Int64(), 10)
		}
		return strconv.FormatUint(v.Uint64(), 10)
	})
}

func decimalValue(v parquet.Value, scale int32) float64 {
	digits := big.NewInt(wholeValue(v))
	if v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray {
		data := v.ByteArray() // big-endian, in two's complement
		if digits.SetBytes(data); len(data) > 0 && data[0] >= 0x80 {
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), 8*uint(len(data))))
		}
	}
	x, _ := strconv.ParseFloat(fmt.Sprintf("%ve%d", digits, -scale), 64) // too large is infinite
	return x
}

func (c parquetColumn) periods(code string) (frame.Column, error) {
	if code == "D" {
		return c.times(daysSince1970)
	}
	period, known := map[string]struct {
		frequency frame.Frequency
		months    int
	}{"M": {frame.Monthly, 1}, "Q-DEC": {frame.Quarterly, 3}, "A-DEC": {frame.Yearly, 12}, "Y-DEC": {frame.Yearly, 12}}[code]
	if !known {
		return frame.Column{}, fmt.Errorf("column %q holds pandas periods of frequency %s; convert them with to_timestamp before saving", c.name, code)
	}
	years, err := parquetValues(c, math.NaN(), func(v parquet.Value) float64 {
		return period.frequency.Years(time.Unix(0, 0).UTC().AddDate(0, period.months*int(v.Int64()), 0))
	})
	return frame.Dates(c.name, period.frequency, years), err
}
