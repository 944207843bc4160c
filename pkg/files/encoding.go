package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// namedEncoding returns nil for no name.
func namedEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", ""), "windows-" + name} {
		if found, err := htmlindex.Get(spelling); err == nil {
			return found, nil
		}
	}
	return nil, fmt.Errorf("unknown encoding %q; give one such as utf-8, utf-16, windows-1250, windows-1252 or iso-8859-2", name)
}

// markedEncoding goes by a byte-order mark, or by the zeros of UTF-16 without one.
func markedEncoding(start []byte) encoding.Encoding {
	switch text := string(start); {
	case strings.HasPrefix(text, "\xff\xfe\x00\x00"), strings.HasPrefix(text, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(text, "\xff\xfe"), strings.HasPrefix(text, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(text) < 4:
	case text[0] != 0 && text[1] == 0 && text[2] != 0 && text[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case text[0] == 0 && text[1] != 0 && text[2] == 0 && text[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// asUTF8 returns a function that opens the text from its start, and about how
// many lines it has.
func (r *reading) asUTF8(file *io.SectionReader) (open func() io.Reader, lines int, err error) {
	chosen := markedEncoding(firstBytes(file, 4))
	if chosen == nil && string(firstBytes(file, 3)) != "\xef\xbb\xbf" {
		chosen, _ = namedEncoding(r.Encoding) // Check has passed it
	}
	open = func() io.Reader {
		var text io.Reader = fromStart(file)
		if chosen != nil && chosen != unicode.UTF8 {
			text = chosen.NewDecoder().Reader(bufio.NewReaderSize(text, 1<<16))
		}
		return text
	}
	found, err := r.survey(open())
	switch {
	case err != nil:
		return nil, 0, err
	case len(found.foreign) == 0:
	case found.unicodeWords > len(found.foreign) || r.Encoding != "" || string(firstBytes(file, 3)) == "\xef\xbb\xbf":
		return nil, 0, fmt.Errorf("row %d has %q, which is not UTF-8 as the rest is; retype it, or set the option %s", found.firstForeignLine, found.foreign[0], optionEncoding)
	default:
		chosen, err = r.guessCodePage(found.foreign)
	}
	return open, found.lines, err
}

const mostForeignWords = 2000

// textSurvey is what one quick pass over a text finds.
type textSurvey struct {
	lines            int
	unicodeWords     int      // beyond ASCII and valid UTF-8, near the foreign ones
	foreign          []string // a sample of the words that are not UTF-8
	firstForeignLine int
}

func (r *reading) survey(text io.Reader) (textSurvey, error) {
	var s textSurvey
	blocks := bufio.NewScanner(text)
	blocks.Buffer(make([]byte, 1<<16), maxRowBytes)
	blocks.Split(wholeLines)
	for first := true; blocks.Scan() && r.ctx.Err() == nil; first = false {
		block := blocks.Bytes()
		if first && isBinary(block) {
			return s, errors.New("it is not text, nor any format that hearth reads; save the data as CSV, xlsx, Stata or Parquet")
		}
		if len(s.foreign) < mostForeignWords && !utf8.Valid(block) {
			s.collect(block)
		}
		s.lines += max(bytes.Count(block, []byte{'\n'}), bytes.Count(block, []byte{'\r'}))
	}
	if errors.Is(blocks.Err(), bufio.ErrTooLong) {
		return s, errLongRow
	}
	return s, errors.Join(blocks.Err(), r.ctx.Err())
}

func wholeLines(data []byte, atEOF bool) (int, []byte, error) {
	end := bytes.LastIndexAny(data, "\r\n") + 1
	if atEOF {
		end = len(data)
	}
	if end == 0 {
		return 0, nil, nil
	}
	return end, data[:end], nil
}

// isBinary looks for control codes. Zeros count for little, as exports pad text with them.
func isBinary(block []byte) bool {
	controls, zeros := 0, bytes.Count(block, []byte{0})
	for _, b := range block {
		if b > 0 && b < '\t' || b > '\r' && b < 0x1a {
			controls++
		}
	}
	return controls > 2+len(block)/50 || zeros > len(block)*9/10
}

func (s *textSurvey) collect(block []byte) {
	line := s.lines
	for text := range bytes.Lines(block) {
		line++
		for word := range bytes.FieldsFuncSeq(text, func(c rune) bool { return c < 'A' }) {
			switch {
			case !utf8.Valid(word):
				s.foreign = append(s.foreign, string(word[:min(len(word), 60)]))
				if len(s.foreign) == 1 {
					s.firstForeignLine = line
				}
			case utf8.RuneCount(word) < len(word):
				s.unicodeWords++
			}
		}
	}
}

// Spellings that betray the wrong code page: signs inside words, and letters
// where no language of that page puts them.
var (
	oddInWestern = lazyregexp.New(`[£³¹¿¥¯¾¼\x{FFFD}]\pL{2}|\pL[£¹¿¥¯¾¼Ÿ\x{FFFD}]|\pL{2}³|ñ([^aeiouáéíóú]|$)|õ([^e]|$)|\pLæ$|^Œ[^uiƒ]|[^cCsSnNbBvVmMfF]œ|^[èÈ]\pL|è[aeiouíáéý]|ø[íáì]|ì\pL|[^oO]ù\pL|[zZ]ê|ê[bdkg]|û$|þ|\pLº\pL|^ª\pL`)
	oddInCentral = lazyregexp.New(`[ŕĺŔĹ˝ż]$|ĺ|Ĺ|ăo|őe|ń[aeiouáéíóú]|Ł$|\x{FFFD}`)
	otherScript  = lazyregexp.New(`^[^\x00-\x7f]{3,}$`)
)

// guessCodePage chooses between Windows-1252 and Windows-1250, and says so
// wherever the choice changes a word.
func (r *reading) guessCodePage(words []string) (encoding.Encoding, error) {
	lead, unlike := 0, 0
	var example [2]string
	for _, word := range words {
		western, _ := charmap.Windows1252.NewDecoder().String(word) // every byte decodes
		central, _ := charmap.Windows1250.NewDecoder().String(word)
		if otherScript.MatchString(western) {
			unlike++
		}
		if western != central && example[0] == "" {
			example = [2]string{western, central}
		}
		if oddInWestern.MatchString(western) {
			lead++
		}
		if oddInCentral.MatchString(central) {
			lead--
		}
	}
	const doubt = "The text is not UTF-8 and was read as %s, which gives %q; if that should be %q, set the option %s to %s."
	switch {
	case 2*unlike > len(words):
		return nil, fmt.Errorf("its text, such as %q, is in neither UTF-8 nor a Latin code page; set the option %s, for instance to windows-1251", words[0], optionEncoding)
	case example[0] == "":
	case lead > 0:
		r.remark(doubt, "windows-1250", example[1], example[0], optionEncoding, "windows-1252")
		return charmap.Windows1250, nil
	default:
		r.remark(doubt, "windows-1252", example[0], example[1], optionEncoding, "windows-1250")
	}
	return charmap.Windows1252, nil
}
