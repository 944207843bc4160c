package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

var (
	errLongRow = errors.New("a row is longer than the limit of 16 MiB; look for a quotation mark that is never closed")
	errWideRow = fmt.Errorf("has more than the limit of %d columns; save fewer", maxColumns)
)

// Separators that are not themselves.
const (
	runsOfSpace = ' '
	oneColumn   = '\n'
	inColumns   = '\v' // each field has its place in the line
)

// splitter cuts delimited text into rows. Unlike encoding/csv it takes any
// line end, columns aligned with spaces and spaces around quotes, and it
// allocates nothing for a row.
type splitter struct {
	separator byte
	ends      [256]bool // the bytes that end a field
	row       row
	nextLine  int
}

func scanDelimited(text io.Reader, separator byte, visit func(*row) bool) error {
	s := &splitter{separator: separator, nextLine: 1}
	s.ends[separator], s.ends['\r'], s.ends['\n'] = true, true, true
	s.ends['\t'] = s.ends['\t'] || separator == runsOfSpace
	buffered := bufio.NewReader(text)
	for mark, _ := buffered.Peek(3); string(mark) == "\xef\xbb\xbf"; mark, _ = buffered.Peek(3) {
		_, _ = buffered.Discard(3) // Peek has seen them
	}
	rows := bufio.NewScanner(buffered)
	rows.Buffer(make([]byte, 1<<16), maxRowBytes)
	rows.Split(s.split)
	for rows.Scan() && visit(&s.row) {
	}
	if errors.Is(rows.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("at row %d, %w", s.nextLine, errLongRow)
	}
	return rows.Err()
}

// split is a [bufio.SplitFunc] that leaves the row's cells in s.row.
func (s *splitter) split(data []byte, atEOF bool) (int, []byte, error) {
	if len(data) == 0 {
		return 0, nil, nil
	}
	cells, lines, i := s.row.cells[:0], 1, 0
	for {
		i = s.skipBlanks(data, i)
		start := i
		var text []byte
		if i < len(data) && data[i] == '"' {
			var closed bool
			text, i, closed = unquote(data, i)
			if !closed && !atEOF {
				return 0, nil, nil
			}
			breaks := bytes.Count(text, []byte{'\n'})
			after := s.skipBlanks(data, i)
			if s.separator != runsOfSpace {
				i = after
			}
			whole := closed && (i == len(data) || s.ends[data[i]])
			if !closed || !whole && bytes.ContainsAny(text, "\r\n") {
				return 0, nil, fmt.Errorf("a quotation mark in row %d is never closed; close it or remove it", s.nextLine+lines-1)
			}
			lines += breaks
			if !whole { // the quotes are part of the text
				text = nil
			}
		}
		if text == nil {
			for i < len(data) && !s.ends[data[i]] {
				i++
			}
			text = data[start:i]
		}
		if i > start || s.separator != runsOfSpace {
			cells = append(cells, cell{text: trim(text)})
		}
		switch {
		case len(cells) > maxColumns:
			return 0, nil, fmt.Errorf("row %d %w", s.nextLine, errWideRow)
		case !atEOF && i+1 >= len(data): // the next byte may be the rest of a line end
			return 0, nil, nil
		case i < len(data) && data[i] != '\r' && data[i] != '\n':
			i++
			continue
		case i+1 < len(data) && data[i] == '\r' && data[i+1] == '\n':
			i++
		}
		s.row = row{number: s.nextLine, cells: cells}
		s.nextLine += lines
		return min(i+1, len(data)), data[:0], nil
	}
}

func (s *splitter) skipBlanks(data []byte, i int) int {
	for i < len(data) && (data[i] == ' ' || data[i] == '\t' && s.separator != '\t') {
		i++
	}
	return i
}

// unquote reads the quoted text that opens at data[open], and returns where it ends.
func unquote(data []byte, open int) (text []byte, end int, closed bool) {
	doubled := false
	for end = open + 1; ; end++ {
		next := bytes.IndexByte(data[end:], '"')
		if next < 0 {
			return nil, len(data), false
		}
		end += next + 1
		if end == len(data) || data[end] != '"' {
			break
		}
		doubled = true
	}
	text = data[open+1 : end-1]
	if doubled {
		text = bytes.ReplaceAll(text, []byte(`""`), []byte(`"`))
	}
	return text, end, true
}

// trim drops spaces of every kind, and the padding that exports leave.
func trim(text []byte) []byte {
	if n := len(text); n == 0 || text[0]-'!' <= '~'-'!' && text[n-1]-'!' <= '~'-'!' {
		return text
	}
	return bytes.Trim(text, " \t\r\n\x00\x1a\u00a0\u202f\u2009\u3000\u200b\ufeff")
}
