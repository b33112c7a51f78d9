package sheets

import (
	"io"

	"github.com/parquet-go/parquet-go"
)

// A valueReader reads one column of a row group, so that those left out are never decoded.
type valueReader interface {
	// next returns a value that is valid until the next call.
	next() (parquet.Value, error)
	close()
}

// values returns the reader of a flat column in a row group.
func (r *parquetReader) values(group int, c *parquet.Column) valueReader {
	if isFromFastparquet(r.file) {
		chunk := r.file.Metadata().RowGroups[group].Columns[c.Index()].MetaData
		if padded := newPaddedPages(r.data, chunk, c.Optional()); padded != nil {
			return padded
		}
	}
	return &chunkReader{chunk: parquet.NewColumnChunkValueReader(r.file.RowGroups()[group].ColumnChunks()[c.Index()])}
}

// A chunkReader is parquet-go's reader, with a buffer.
type chunkReader struct {
	chunk  parquet.ColumnChunkValueReader
	buffer [64]parquet.Value
	unread []parquet.Value
}

func (r *chunkReader) next() (parquet.Value, error) {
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

func (r *chunkReader) close() { _ = r.chunk.Close() }
