package sheets

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// fastparquet ends each data page of version 1 with eight zero bytes. parquet-go refuses such
// a page of INT96 timestamps, whose length is then no multiple of 12. This file reads those pages.

const int96Bytes, paddingBytes = 12, 8

var errInt96Page = errors.New("a page of INT96 timestamps does not match its header")

func isFromFastparquet(file *parquet.File) bool {
	return strings.HasPrefix(file.Metadata().CreatedBy, "fastparquet")
}

// paddedPages reads a flat column's chunk of them.
type paddedPages struct {
	pages    *bytes.Buffer // those that are still to come
	codec    compress.Codec
	optional bool

	present []byte // for each row that is left in the current page, 0 if it is null and 1 otherwise
	values  []byte // of those rows
}

// newPaddedPages returns nil for a chunk that parquet-go can read, such as one with a dictionary.
func newPaddedPages(file []byte, chunk format.ColumnMetaData, optional bool) *paddedPages {
	if chunk.Type != format.Int96 || chunk.DataPageOffset < 0 || chunk.DataPageOffset > int64(len(file)) {
		return nil
	}
	pages := file[chunk.DataPageOffset:]
	if _, err := readPlainHeader(bytes.NewBuffer(pages)); err != nil {
		return nil
	}
	return &paddedPages{pages: bytes.NewBuffer(pages), codec: parquet.LookupCompressionCodec(chunk.Codec), optional: optional}
}

// readPlainHeader reads a page's header, which must be of version 1 and have plain values.
func readPlainHeader(r io.Reader) (header format.PageHeader, err error) {
	if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(r)).Decode(&header); err != nil {
		return header, err
	}
	if !header.DataPageHeader.Valid || header.DataPageHeader.V.Encoding != format.Plain {
		return header, errInt96Page
	}
	return header, nil
}

func (p *paddedPages) next() (parquet.Value, error) {
	for len(p.present) == 0 {
		if err := p.readPage(); err != nil {
			return parquet.Value{}, damagedParquet(err)
		}
	}
	isNull := p.present[0] == 0
	p.present = p.present[1:]
	if isNull {
		return parquet.NullValue(), nil
	}
	var stamp deprecated.Int96
	for i := range stamp {
		stamp[i] = binary.LittleEndian.Uint32(p.values[4*i:])
	}
	p.values = p.values[int96Bytes:]
	return parquet.Int96Value(stamp), nil
}

func (p *paddedPages) readPage() error {
	header, err := readPlainHeader(p.pages)
	if err != nil {
		return err
	}
	page, err := p.codec.Decode(nil, p.pages.Next(int(header.CompressedPageSize)))
	if err != nil {
		return err
	}
	rows := int(header.DataPageHeader.V.NumValues)
	if p.optional {
		p.present, p.values, err = splitLevels(page)
	} else {
		p.present, p.values = bytes.Repeat([]byte{1}, len(page)/int96Bytes), page
	}
	if err != nil || len(p.present) < rows {
		return errInt96Page
	}
	p.present = p.present[:rows] // packed levels come in eights
	spare := len(p.values) - int96Bytes*bytes.Count(p.present, []byte{1})
	if spare != 0 && spare != paddingBytes {
		return errInt96Page
	}
	return nil
}

// splitLevels decodes the definition levels with which a page of an optional column begins, after their length.
func splitLevels(page []byte) (levels, rest []byte, err error) {
	const lengthBytes = 4
	end := lengthBytes + int(binary.LittleEndian.Uint32(page))
	if end > len(page) {
		return nil, nil, errInt96Page
	}
	levels, err = (&rle.Encoding{BitWidth: 1}).DecodeLevels(nil, page[lengthBytes:end])
	return levels, page[end:], err
}

func (p *paddedPages) close() {}
