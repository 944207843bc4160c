package files

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/data/home"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Read opens a data file as a frame. It tells the format from the contents, and
// takes at most one [Options]. The path may begin with ~, the home folder.
//
// Names come in lower case with underscores for spaces, so "House Value" is
// house_value. The frame's note says what was left out or assumed.
func Read(ctx context.Context, path string, options ...Options) (*frame.Frame, error) {
	r := &reading{ctx: ctx, fileName: filepath.Base(path)}
	if len(options) > 1 {
		return nil, errors.New("files.Read takes one Options; put all the fields in it")
	} else if len(options) == 1 {
		r.Options = options[0]
	}
	table, err := r.open(home.Expand(path))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return table, nil
}

// reading is the state of one call of Read.
type reading struct {
	Options
	ctx      context.Context
	fileName string
	area     area
	remarks  []string
	remarked map[string]bool
	marks    []string // that were read as missing
	sawGap   bool     // between rows of data
}

// remark tells the user of something left out or assumed.
func (r *reading) remark(format string, args ...any) {
	if r.remarked == nil {
		r.remarked = map[string]bool{}
	}
	if text := fmt.Sprintf(format, args...); !r.remarked[text] {
		r.remarks, r.remarked[text] = append(r.remarks, text), true
	}
}

func (r *reading) open(name string) (*frame.Frame, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	replay.Read(name)
	file, err := os.Open(name)
	if err != nil {
		return nil, explainOpening(name, err)
	}
	defer file.Close()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a folder; name a file in it")
	case info.Size() > maxFileBytes:
		return nil, errors.New("it is larger than the limit of 4 GiB; split it")
	case info.Mode().IsRegular():
		return r.read(io.NewSectionReader(file, 0, info.Size()))
	}
	defer context.AfterFunc(r.ctx, func() { _ = file.Close() })() // a pipe may never end
	piped, err := r.gather(file, func() int64 { return maxUnpackedBytes })
	if err != nil {
		return nil, err
	}
	return r.read(piped)
}

func explainOpening(name string, err error) error {
	if !errors.Is(err, fs.ErrNotExist) {
		return errors.Unwrap(err)
	}
	if strings.Contains(name, "://") {
		return errors.New("hearth downloads nothing; save the file and give its path")
	}
	entries, _ := os.ReadDir(filepath.Dir(name)) // no folder, no suggestion
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if near, ok := suggest.Nearest(filepath.Base(name), names); ok {
		return fmt.Errorf("%w; did you mean %q?", fs.ErrNotExist, near)
	}
	return fmt.Errorf("%w; check the path", fs.ErrNotExist)
}

func (r *reading) read(file *io.SectionReader) (table *frame.Frame, err error) {
	r.area, err = parseRange(r.Range)
	if err != nil {
		return nil, err
	}
	table, err = r.decode(file, 0)
	if err != nil {
		return nil, err
	}
	r.remarkOnMarks()
	const mostRemarks = 8
	if n := len(r.remarks); n > mostRemarks {
		r.remarks = append(r.remarks[:mostRemarks], fmt.Sprintf("There are %d more such remarks.", n-mostRemarks))
	}
	return table.Noted(strings.Join(r.remarks, " ")), table.Err()
}

// foreignFormats are known by their first bytes, and refused by name.
var foreignFormats = [][2]string{
	{"\x09\x00\x04\x00", "a sheet of Excel 2"}, {"\x09\x02\x06\x00", "a sheet of Excel 3"}, {"\x09\x04\x06\x00", "a sheet of Excel 4"},
	{"%PDF-", "a PDF"}, {"$FL2", "an SPSS file"}, {"$FL3", "an SPSS file"},
	{"RDX3\n", "an R file"}, {"RDX2\n", "an R file"}, {"X\n\x00\x00", "an R file"},
	{"HEADER RECORD*", "a SAS file"}, {"ARROW1", "an Arrow file"},
	{"\xfd7zXZ", "an xz archive"}, {"BZh91AY", "a bzip2 archive"}, {"7z\xbc\xaf", "a 7z archive"}, {"\x28\xb5\x2f\xfd", "a zstd archive"},
	{"<!DOCTYPE", "a web page"}, {"<!doctype", "a web page"}, {"<html", "a web page"}, {"<HTML", "a web page"}, {"<table", "a web page"}, {"<?xml", "XML"},
	{"{\"", "JSON"}, {"{\n", "JSON"}, {"[{", "JSON"}, {"[\n", "JSON"},
	{"version https://git-lfs", "a Git LFS pointer without its data"},
}

// decode picks the reader; layers counts the archives already opened.
func (r *reading) decode(file *io.SectionReader, layers int) (*frame.Frame, error) {
	start := firstBytes(file, 32)
	opens := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	isParquet := opens("PAR1") && len(start) > 4 && start[4] < ' ' && start[4] > '\r'
	switch {
	case layers > 1:
		return nil, errors.New("it is an archive within an archive; unpack it first")
	case opens("\x1f\x8b"):
		return r.readGzip(file, layers)
	case opens("PK\x03\x04"):
		return r.readZip(file, layers)
	case r.Layout != "" && (opens(compoundMark) || isStata(start) || isParquet):
		return nil, errHasNoLayout
	case opens(compoundMark):
		return r.readOldWorkbook(file)
	case r.Sheet != "":
		return nil, fmt.Errorf("it is not a workbook, so it has no sheets; leave out the option %s", optionSheet)
	case isStata(start):
		return r.readStata(file)
	case isParquet:
		return r.readParquet(file)
	}
	for _, format := range foreignFormats {
		if opens(format[0]) {
			return nil, fmt.Errorf("it is %s; save the data as CSV, xlsx, Stata or Parquet", format[1])
		}
	}
	return r.readText(file)
}

func (r *reading) readGzip(file *io.SectionReader, layers int) (*frame.Frame, error) {
	var trailer [4]byte // the unpacked size, of the last member and modulo 4 GiB, so counting goes on below
	if _, err := file.ReadAt(trailer[:], file.Size()-4); err == nil && file.Size() > smallUnpacked/maxPacking {
		if size := uint64(binary.LittleEndian.Uint32(trailer[:])); size > maxUnpackedBytes {
			return nil, errors.New("it is cut short, or unpacks to more than the limit of 1 GiB; get a new copy, or unpack it first")
		}
	}
	packed := fromStart(file)
	stream, err := gzip.NewReader(packed)
	if err != nil {
		return nil, fmt.Errorf("its gzip header is damaged (%w); get a new copy", err)
	}
	unpacked, err := r.gather(stream, func() int64 {
		consumed, _ := packed.Seek(0, io.SeekCurrent)
		return consumed
	})
	if err != nil {
		return nil, err
	}
	r.fileName = strings.TrimSuffix(r.fileName, filepath.Ext(r.fileName))
	return r.decode(unpacked, layers+1)
}

// readZip opens a workbook, or the data file in an archive such as the World Bank's.
func (r *reading) readZip(file *io.SectionReader, layers int) (*frame.Frame, error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, fmt.Errorf("it is a damaged or incomplete workbook or archive (%w); get a new copy", err)
	}
	members := map[string]*zip.File{}
	var names []string
	var total uint64 // archive/zip holds each member to its declared size
	for _, member := range archive.File {
		total += min(member.UncompressedSize64, maxUnpackedBytes+1)
		members[member.Name] = member
		base := path.Base(member.Name)
		if !member.FileInfo().IsDir() && !strings.HasPrefix(base, ".") && !strings.HasPrefix(base, "Metadata_") {
			names = append(names, member.Name)
		}
	}
	if err := checkUnpacking(uint64(file.Size()), total); err != nil {
		return nil, err
	}
	switch {
	case members["xl/workbook.xml"] != nil && r.Layout != "":
		return nil, errHasNoLayout
	case members["xl/workbook.xml"] != nil:
		return r.readWorkbook(members)
	case members["xl/workbook.bin"] != nil, members["mimetype"] != nil, members["[Content_Types].xml"] != nil:
		return nil, errors.New("it is an office document other than xlsx; save it as xlsx or CSV")
	case r.Sheet == "" && len(names) == 1:
		r.Sheet = names[0]
	case r.Sheet == "":
		return nil, fmt.Errorf("the archive holds %d files, %q; choose one with the option %s", len(names), names[:min(len(names), 12)], optionSheet)
	case members[r.Sheet] == nil:
		return nil, suggest.Unknown("file", r.Sheet, names)
	}
	stream, err := members[r.Sheet].Open()
	if err != nil {
		return nil, fmt.Errorf("%w; unpack it first", err)
	}
	defer stream.Close()
	unpacked, err := r.gather(stream, file.Size)
	if err != nil {
		return nil, err
	}
	r.fileName, r.Sheet = r.Sheet, ""
	return r.decode(unpacked, layers+1)
}
