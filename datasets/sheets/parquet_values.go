package sheets

import (
	"io"

	"github.com/parquet-go/parquet-go"
)

// A valueReader reads one column, so that those left out are never decoded.
type valueReader struct {
	chunk  parquet.ColumnChunkValueReader
	buffer [64]parquet.Value
	unread []parquet.Value
}

func newValueReader(chunk parquet.ColumnChunk) *valueReader {
	return &valueReader{chunk: parquet.NewColumnChunkValueReader(chunk)}
}

// next returns a value that is valid until the next call.
func (r *valueReader) next() (parquet.Value, error) {
	if len(r.unread) == 0 {
		n, err := r.chunk.ReadValues(r.buffer[:])
		if n == 0 && (err == nil || err == io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if n == 0 {
			return parquet.Value{}, damagedParquet(err)
		}
		r.unread = r.buffer[:n]
	}
	v := r.unread[0]
	r.unread = r.unread[1:]
	return v, nil
}

func (r *valueReader) close() { _ = r.chunk.Close() }
