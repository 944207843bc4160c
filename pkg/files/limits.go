package files

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// The limits that docs/data.md states.
const (
	maxFileBytes     = 4 << 30
	maxUnpackedBytes = 1 << 30
	maxRowBytes      = 16 << 20
	maxCells         = 250_000_000
	maxColumns       = 120_000

	// Past smallUnpacked bytes, data may be at most maxPacking times their packed size.
	smallUnpacked = 32 << 20
	maxPacking    = 200
)

var errPackedTooTightly = fmt.Errorf("it unpacks to over %d times its size, past the limit that guards against zip bombs; if you trust it, unpack it or save it as CSV first", maxPacking)

func packedTooTightly(packed, unpacked uint64) bool {
	return unpacked > smallUnpacked && unpacked/maxPacking > packed
}

func checkUnpacking(packed, unpacked uint64) error {
	switch {
	case packedTooTightly(packed, unpacked):
		return errPackedTooTightly
	case unpacked > maxUnpackedBytes:
		return errors.New("it unpacks to more than the limit of 1 GiB; save it as plain CSV, or in parts")
	}
	return nil
}

func checkShape(rows, columns int64) error {
	switch {
	case columns > maxColumns:
		return fmt.Errorf("it has %d columns, past the limit of %d; save fewer", columns, maxColumns)
	case rows > maxCells/max(columns, 1):
		return fmt.Errorf("its %d rows of %d columns are past the limit of %d cells; read fewer with the option %s", rows, columns, maxCells, optionColumns)
	}
	return nil
}

// gather reads a stream into memory, within the limits. packed tells how many
// bytes have been consumed to make it so far.
func (r *reading) gather(stream io.Reader, packed func() int64) (*io.SectionReader, error) {
	var blocks [][]byte // joined once, which takes less memory than growing one buffer
	for size := 0; ; {
		block, err := io.ReadAll(io.LimitReader(stream, 1<<20))
		blocks, size = append(blocks, block), size+len(block)
		if err != nil && r.ctx.Err() == nil {
			return nil, fmt.Errorf("it is damaged or cut short (%w); get a new copy", err)
		}
		if fault := errors.Join(r.ctx.Err(), checkUnpacking(uint64(packed()), uint64(size))); fault != nil {
			return nil, fault
		}
		if len(block) == 0 {
			return inMemory(bytes.Join(blocks, nil)), nil
		}
	}
}

func inMemory(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// fromStart is a new cursor on the same bytes.
func fromStart(file *io.SectionReader) *io.SectionReader {
	return io.NewSectionReader(file, 0, file.Size())
}

func firstBytes(file *io.SectionReader, n int64) []byte {
	start := make([]byte, min(n, file.Size()))
	read, _ := file.ReadAt(start, 0) // the pass over the whole file reports a fault
	return start[:read]
}
