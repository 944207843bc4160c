package files

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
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
	paths, hints := file.Schema().Columns(), readHints(file)
	var names []string
	index := hints.index
	if index != nil && len(r.Names) != len(paths) {
		names = append(names, index.name())
	}
	added := len(names)
	for _, path := range paths {
		names = append(names, strings.Join(path, "."))
	}
	return r.typedColumns("Parquet", names, file.NumRows(), func(j int, name string) (frame.Column, error) {
		if j < added {
			return index.column(name), nil
		}
		leaf, _ := file.Schema().Lookup(paths[j-added]...)
		if leaf.MaxRepetitionLevel > 0 {
			return frame.Column{}, fmt.Errorf("column %q holds lists; name the other columns in the option %s", name, optionColumns)
		}
		return parquetColumn{file, j - added, name, leaf.Node.Type(), hints.columns[names[j]], r.remark}.read()
	})
}

type parquetColumn struct {
	file   *parquet.File
	index  int
	name   string
	typ    parquet.Type
	hint   columnHint
	remark func(format string, args ...any)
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
			parquet.Release(page)
			if err != nil && !errors.Is(err, io.EOF) {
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

func wholeValue(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func (c parquetColumn) read() (frame.Column, error) {
	if c.hint.period != "" {
		return c.periods(c.hint.period)
	}
	if converted := c.typ.ConvertedType(); converted != nil && *converted == deprecated.Interval {
		return frame.Column{}, fmt.Errorf("column %q holds intervals of months and days; save it as a number, or name the other columns in the option %s", c.name, optionColumns)
	}
	if logical := c.typ.LogicalType(); logical != nil {
		switch t := logical.Value.(type) {
		case *format.DateType:
			return c.times(daysSince1970)
		case *format.TimestampType:
			return c.times(sinceEpoch(timeUnits[t.Unit.String()]))
		case *format.TimeType:
			if c.hint.duration != 0 { // as fastparquet stores one
				return c.durations(timeUnits[t.Unit.String()])
			}
			return c.clocks(timeUnits[t.Unit.String()])
		case *format.DecimalType:
			return c.decimals(t.Scale)
		case *format.IntType:
			if !t.IsSigned {
				return c.wholeNumbers(false)
			}
		case *format.UUIDType:
			return c.texts(func(v parquet.Value) string { return fmt.Sprintf("%x", v.ByteArray()) })
		case *format.Float16Type:
			return frame.Column{}, fmt.Errorf("column %q holds half-precision numbers; save them as doubles", c.name)
		}
	}
	switch c.typ.Kind() {
	case parquet.Int32, parquet.Int64:
		if c.hint.duration != 0 {
			return c.durations(c.hint.duration)
		}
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

// decimals are text if all are whole and one has more digits than a number can
// hold, as the identifiers of a database are.
func (c parquetColumn) decimals(scale int32) (frame.Column, error) {
	const mostDigits = 100
	if scale < 0 || scale > mostDigits {
		return frame.Column{}, damagedParquet(fmt.Sprintf("column %q has %d decimals", c.name, scale))
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	whole, long := true, false
	column, err := c.numbers(func(v parquet.Value) float64 {
		exact := new(big.Rat).SetFrac(decimalDigits(v), unit)
		x, fits := exact.Float64()
		whole, long = whole && exact.IsInt(), long || !fits || math.Abs(x) > 1<<53
		return x
	})
	if !whole || !long || err != nil {
		return column, err
	}
	return c.texts(func(v parquet.Value) string { return new(big.Int).Quo(decimalDigits(v), unit).String() })
}

func decimalDigits(v parquet.Value) *big.Int {
	if v.Kind() != parquet.ByteArray && v.Kind() != parquet.FixedLenByteArray {
		return big.NewInt(wholeValue(v))
	}
	data := v.ByteArray() // big-endian, in two's complement
	digits := new(big.Int).SetBytes(data)
	if len(data) > 0 && data[0] >= 0x80 {
		digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), 8*uint(len(data))))
	}
	return digits
}
