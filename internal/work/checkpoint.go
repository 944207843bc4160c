package work

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math"
	"os"
	"sync"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/data/home"
)

// A checkpoint is a journal of evaluations, not a copy of a search's state. A
// deterministic search that is rerun asks for the same points, gets the saved
// answers at once, and so arrives where it stopped with every bit in place.
//
// The file is two lines of text, the format's name and the problem's hash, and
// then records, all little-endian:
//
//	uint32 length of the body | uint32 CRC-32 of the body | body
//	body: 32-byte hash of name and input | 0, then float64 values; or 1, then the failure's text
const (
	checkpointFormat  = "hearth checkpoint "
	checkpointVersion = "1"
	recordHeader      = 8
)

type (
	checkpointKey struct{}
	evaluationKey = [sha256.Size]byte
)

var errOtherProblem = errors.New("it belongs to another problem (the data, model, start, bounds or seed differ), and was left as it is; name another file, or delete this one to start afresh")

type checkpoint struct {
	path    string
	earlier map[evaluationKey][]byte // read-only once open
	latest  evaluationKey            // the last of those
	mutex   sync.Mutex
	file    *os.File
	failed  error
}

// WithCheckpoint makes [Evaluate] save its outcomes to the file at path, and
// read back those saved by an earlier run, however that run ended. The text
// problem identifies what is being computed: a file from another problem or
// seed is refused and left as it is. An empty path changes nothing.
//
// Call finish when the work is over. It reports whether everything was saved.
func WithCheckpoint(ctx context.Context, path, problem string) (_ context.Context, finish func() error, _ error) {
	if path == "" {
		return ctx, func() error { return nil }, nil
	}
	path = home.Expand(path)
	header := checkpointHeader(fmt.Sprint(Seed(ctx), " ", problem))
	if InTask(ctx) { // the submitting process is the file's one writer
		return context.WithValue(ctx, checkpointKey{}, peekCheckpoint(path, header)), func() error { return nil }, nil
	}
	c, err := openCheckpoint(path, header)
	if err != nil {
		return ctx, nil, fmt.Errorf("checkpoint %s: %w", path, err)
	}
	return context.WithValue(ctx, checkpointKey{}, c), func() error {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		return cmp.Or(c.failed, c.file.Close())
	}, nil
}

func checkpointHeader(problem string) []byte {
	return fmt.Appendf(nil, "%s%s\n%x\n", checkpointFormat, checkpointVersion, sha256.Sum256([]byte(problem)))
}

// peekCheckpoint reads what another process has saved so far, and records nothing.
func peekCheckpoint(path string, header []byte) *checkpoint {
	c := &checkpoint{earlier: map[evaluationKey][]byte{}}
	if data, err := os.ReadFile(path); err == nil && bytes.HasPrefix(data, header) {
		c.readRecords(data[len(header):])
	}
	return c
}

func openCheckpoint(path string, header []byte) (*checkpoint, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("this is not a file; name one, such as estimate.checkpoint")
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(data) == 0 {
		data, err = header, atomicfile.Write(path, header)
	}
	if err != nil {
		return nil, err
	}
	if err := checkCheckpointHeader(data, header); err != nil {
		return nil, err
	}
	c := &checkpoint{path: path, earlier: map[evaluationKey][]byte{}}
	sound := len(header) + c.readRecords(data[len(header):])
	if sound < len(data) { // a record cut short by a kill is computed again
		if err := os.Truncate(path, int64(sound)); err != nil {
			return nil, err
		}
	}
	c.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	return c, err
}

func checkCheckpointHeader(data, header []byte) error {
	firstLine, _, _ := bytes.Cut(data, []byte("\n"))
	version, isCheckpoint := bytes.CutPrefix(firstLine, []byte(checkpointFormat))
	switch {
	case !isCheckpoint:
		return errors.New("this file is not a hearth checkpoint, and was left as it is; name another file")
	case string(version) != checkpointVersion:
		return fmt.Errorf("it is in format %.10q, and this hearth reads format %s; use the hearth that wrote it, or name another file", version, checkpointVersion)
	case !bytes.HasPrefix(data, header):
		return errOtherProblem
	}
	return nil
}

// readRecords loads records up to the first damaged one, and returns their size.
func (c *checkpoint) readRecords(data []byte) (size int) {
	for len(data)-size >= recordHeader {
		length, sum := binary.LittleEndian.Uint32(data[size:]), binary.LittleEndian.Uint32(data[size+4:])
		body := data[size+recordHeader:]
		if length <= sha256.Size || uint64(length) > uint64(len(body)) || crc32.ChecksumIEEE(body[:length]) != sum {
			break
		}
		c.latest = evaluationKey(body)
		c.earlier[c.latest] = body[sha256.Size:length]
		size += recordHeader + int(length)
	}
	return size
}

func (c *checkpoint) lookup(name string, input []float64) (Outcome, bool) {
	if c == nil {
		return Outcome{}, false
	}
	saved, found := c.earlier[keyOfEvaluation(name, input)]
	if !found {
		return Outcome{}, false
	}
	if saved[0] != 0 {
		return Outcome{Failure: string(saved[1:])}, true
	}
	values := make([]float64, len(saved)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(saved[1+8*i:]))
	}
	return Outcome{Values: values}, true
}

// confirm computes the last saved evaluation again when its turn comes. That
// catches a change to the model which shows only far from the start.
func (c *checkpoint) confirm(ctx context.Context, b Batch, i int, saved Outcome) error {
	if b.Nested || keyOfEvaluation(b.Name, b.Inputs[i]) != c.latest {
		return nil
	}
	return Each(ctx, 1, func(_, _ int) error {
		fresh, err := b.Run(ctx, i)
		if err == nil && ((fresh.Failure == "") != (saved.Failure == "") || !bytes.Equal(appendFloats(nil, fresh.Values), appendFloats(nil, saved.Values))) {
			err = fmt.Errorf("checkpoint %s: %w", c.path, errOtherProblem)
			c.mutex.Lock()
			defer c.mutex.Unlock()
			c.failed = err
		}
		return err
	})
}

func (c *checkpoint) record(name string, input []float64, o Outcome) error {
	if c == nil || c.file == nil {
		return nil
	}
	key := keyOfEvaluation(name, input)
	record := append(make([]byte, recordHeader), key[:]...)
	if o.Failure != "" {
		record = append(append(record, 1), o.Failure...)
	} else {
		record = appendFloats(append(record, 0), o.Values)
	}
	body := record[recordHeader:]
	binary.LittleEndian.PutUint32(record, uint32(len(body)))
	binary.LittleEndian.PutUint32(record[4:], crc32.ChecksumIEEE(body))

	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.failed == nil {
		if _, err := c.file.Write(record); err != nil {
			c.failed = fmt.Errorf("cannot save to the checkpoint, which still holds the earlier work: %w", err)
		}
	}
	return c.failed
}

func keyOfEvaluation(name string, input []float64) evaluationKey {
	return sha256.Sum256(appendFloats(append([]byte(name), 0), input))
}

func appendFloats(data []byte, values []float64) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

// CountSaved is how many of a batch's inputs an earlier run left in the context's checkpoint.
func CountSaved(ctx context.Context, name string, inputs [][]float64) (count int) {
	saved, _ := ctx.Value(checkpointKey{}).(*checkpoint)
	for _, input := range inputs {
		if _, found := saved.lookup(name, input); found {
			count++
		}
	}
	return count
}
