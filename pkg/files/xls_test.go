package files

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// record lays out its values as [MS-XLS] does. An int takes two bytes.
func record(kind int, values ...any) []byte {
	var body []byte
	for _, v := range values {
		switch v := v.(type) {
		case string:
			body = append(body, v...)
		case int:
			body = binary.LittleEndian.AppendUint16(body, uint16(v))
		default:
			body = testenv.Must(binary.Append(body, binary.LittleEndian, v))
		}
	}
	return append(binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(nil, uint16(kind)), uint16(len(body))), body...)
}

// oldBook reads a workbook of one sheet, and gives it as CSV.
func oldBook(t *testing.T, version int, globals []byte, cells ...[]byte) (string, error) {
	head := func(start int) []byte {
		return slices.Concat(record(recordBegin, version, 5), globals, record(recordSheet, uint32(start), 0, "\x00\x00"), record(recordEnd))
	}
	stream := slices.Concat(head(len(head(0))), record(recordBegin, version, 16), slices.Concat(cells...), record(recordEnd))
	table, err := (&reading{ctx: t.Context()}).readRecords(stream)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	err = table.Write(&text, "csv")
	return text.String(), err
}

func TestRecordsThatOnlyExcelWrites(t *testing.T) {
	const special = uint64(0xffff) << 48
	globals := slices.Concat(record(recordCalculated), record(recordFrom1904, 1), record(recordStyle, 0, 0), record(recordStyle, 0, 14),
		record(recordShared, uint32(2), uint32(2), 1, "\x08", 1, "k", uint32(0), 2, "\x00x"), record(recordContinue, "\x01", 0x142))
	got, err := oldBook(t, 0x600, globals,
		record(recordSharedLabel, 0, 0, 0, uint32(0)), record(recordSharedLabel, 0, 1, 0, uint32(1)), record(recordLabel, 0, 2, 0, 3, "\x00day"),
		record(recordFormula, 1, 0, 0, special), record(recordString, 2, "\x00ab"),
		record(recordRKs, 1, 1, 0, int32(-125<<2|3), 1, uint32(366<<2|2), 2),
		record(recordBegin, 0x600, 32), record(recordNumber, 1, 1, 0, 99.0), record(recordEnd), // a chart's own numbers
		record(recordFormula, 2, 1, 0, math.Float64bits(0.5)), record(recordBoolean, 2, 2, 0, "\x2a\x01"),
		record(recordMerges, 1, 1, 2, 0, 0))
	if want := "k,xł,day\nab,-1.25,1905-01-01\nab,0.5,\n"; got != want {
		t.Errorf("got %q, error %v; want %q", got, err, want)
	}

	got, err = oldBook(t, 0x500, record(recordCodePage, 1250), record(recordLabel, 0, 0, 0, 3, "p\xb3a"), record(recordNumber, 1, 0, 0, 7.0))
	if want := "pła\n7\n"; got != want {
		t.Errorf("Excel 95 gives %q, error %v; want %q", got, err, want)
	}
	_, err = oldBook(t, 0x600, record(recordPassword))
	testenv.WantError(t, err, "password")
	_, err = oldBook(t, 0x600, nil, record(recordNumber, 0, 0, 0))
	testenv.WantError(t, err, "damaged")
}
