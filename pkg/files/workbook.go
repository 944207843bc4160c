package files

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// workbook is the parts of an xlsx file that give its cells their meaning.
//
// Excelize can stream a sheet only as text, which loses the difference between
// a number, a date and a text that looks like one; to keep that it must hold
// the whole sheet as a tree. So sheets are streamed here, and Excelize writes
// workbooks and checks this reader in the tests.
type workbook struct {
	bookSettings
	members map[string]*zip.File
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
}

func damagedWorkbook(err error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it in a spreadsheet and save it again", err)
}

func (r *reading) readWorkbook(members map[string]*zip.File) (*frame.Frame, error) {
	book := &workbook{members: members}
	var index struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := errors.Join(book.decode("xl/workbook.xml", &index), book.decode("xl/_rels/workbook.xml.rels", &links)); err != nil {
		return nil, damagedWorkbook(err)
	}
	book.from1904, book.recalculate = index.Properties.From1904, index.Calculation.OnLoad
	parts := map[string]string{}
	for _, link := range links.All {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		var err error
		switch path.Base(link.Type) {
		case "worksheet":
			parts[link.ID] = part
		case "sharedStrings":
			err = book.readShared(part)
		case "styles":
			err = book.readStyles(part)
		}
		if err != nil {
			return nil, damagedWorkbook(err)
		}
	}
	sheets := slices.DeleteFunc(index.Sheets, func(s sheetEntry) bool { return parts[s.ID] == "" })
	g, err := r.chooseSheet(sheets, func(s sheetEntry) (*grid, error) { return book.sheet(parts[s.ID]) })
	if err != nil {
		return nil, err
	}
	return r.readGrid(g)
}

var coverSheet = lazyregexp.New(`(?i)^(read ?me|notes?|(table of )?contents|front (sheet|page)|cover|about|info|summary|metadata|structure)$`)

// chooseSheet takes the one asked for, or else the first in view that holds a table.
func (r *reading) chooseSheet(sheets []sheetEntry, open func(sheetEntry) (*grid, error)) (*grid, error) {
	if len(sheets) == 0 {
		return nil, damagedWorkbook(errors.New("it has no sheets"))
	}
	names := make([]string, len(sheets))
	for i, s := range sheets {
		names[i] = s.Name
	}
	if r.Sheet != "" {
		i, err := findName(names, r.Sheet)
		if n, _ := strconv.Atoi(r.Sheet); err != nil && 1 <= n && n <= len(sheets) {
			i = n - 1
		} else if err != nil {
			return nil, suggest.Unknown("sheet", r.Sheet, names)
		}
		return open(sheets[i])
	}
	chosen, best := 0, 0
	for i := 0; i < len(sheets) && len(sheets) > 1 && best < 3; i++ {
		if sheets[i].State != "" && sheets[i].State != "visible" {
			continue
		}
		g, err := open(sheets[i])
		if err != nil {
			return nil, err
		}
		head, _ := r.head(g, area{}) // a fault shows again if this sheet is read
		promise := min(len(head), 1)
		if slices.ContainsFunc(head[promise:], func(line row) bool { return line.filled() > 1 }) {
			promise = 3
			if coverSheet.MatchString(names[i]) {
				promise = 2
			}
		}
		if promise > best {
			chosen, best = i, promise
		}
	}
	if len(sheets) > 1 {
		list := strings.Join(names[:min(len(names), 8)], ", ")
		if len(names) > 8 {
			list += ", …"
		}
		r.remark("This is sheet %q of %d (%s); choose another with the option %s.", names[chosen], len(names), list, optionSheet)
	}
	return open(sheets[chosen])
}

func (b *workbook) open(part string) (io.ReadCloser, error) {
	if b.members[part] == nil {
		return nil, fmt.Errorf("its part %s is absent", part)
	}
	return b.members[part].Open()
}

func (b *workbook) decode(part string, into any) error {
	stream, err := b.open(part)
	if err != nil {
		return err
	}
	defer stream.Close()
	return xml.NewDecoder(stream).Decode(into)
}

// walk streams a part. For each end of an element, text is what stood directly before it.
func (b *workbook) walk(part string, start func(xml.StartElement), end func(name string, text []byte) bool) error {
	stream, err := b.open(part)
	if err != nil {
		return err
	}
	defer stream.Close()
	decoder := xml.NewDecoder(stream)
	var text []byte
	for depth := 0; ; {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) && depth == 0 {
			return nil
		} else if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			depth, text = depth+1, text[:0]
			start(t)
		case xml.CharData:
			text = append(text, t...)
		case xml.EndElement:
			depth--
			if !end(t.Name.Local, text) {
				return nil
			}
		}
	}
}

// richText joins the runs of a text, without its phonetic guides.
type richText struct {
	text     []byte
	phonetic bool
}

func (t *richText) start(name string) { t.phonetic = t.phonetic || name == "rPh" }

func (t *richText) end(name string, text []byte) {
	if name == "rPh" {
		t.phonetic = false
	} else if name == "t" && !t.phonetic {
		t.text = append(t.text, text...)
	}
}

var escapedCharacter = lazyregexp.New(`_x[0-9A-Fa-f]{4}_`)

func (t *richText) take() []byte {
	text := t.text
	t.text = nil
	return trim(escapedCharacter.ReplaceAllFunc(text, func(code []byte) []byte {
		n, _ := strconv.ParseUint(string(code[2:6]), 16, 16) // the pattern has checked it
		return []byte(string(rune(n)))
	}))
}

func (b *workbook) readShared(part string) error {
	var item richText
	return b.walk(part, func(e xml.StartElement) { item.start(e.Name.Local) }, func(name string, text []byte) bool {
		item.end(name, text)
		if name == "si" {
			b.shared = append(b.shared, item.take())
		}
		return true
	})
}

func (b *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	if err := b.decode(part, &styles); err != nil {
		return err
	}
	custom := map[int]string{}
	for _, f := range styles.Custom {
		custom[f.ID] = f.Code
	}
	ids := make([]int, len(styles.Cells))
	for i, f := range styles.Cells {
		ids[i] = f.ID
	}
	b.setStyles(ids, custom)
	return nil
}
