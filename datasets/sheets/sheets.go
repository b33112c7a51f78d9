// Package sheets reads Excel workbooks and Parquet files. It stands apart from
// package datasets so that only the programs that want it build its dependencies.
package sheets

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/internal/delimited"
	"github.com/saddle/saddle/datasets/internal/source"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// ReadTable is [datasets.ReadTable] for .xlsx and Parquet files too. sheet names the
// sheet of a workbook, in any letter case; if it is empty, the first with anything in it is read.
func ReadTable(path, sheet string, opts datasets.ReadOptions) (*datasets.Table, error) {
	workbook := false
	table, err := source.Open(path, tabular.Options(opts), source.Formats{
		"PK\x03\x04": func(r *bufio.Reader) (*tabular.Table, error) {
			workbook = true
			return read(r, maxWorkbookBytes, tabular.Options(opts), func(file []byte, w *rowWriter) error { return writeWorkbook(file, sheet, w) })
		},
		"PAR1\x15": func(r *bufio.Reader) (*tabular.Table, error) {
			opts.Header = "yes"
			return read(r, maxParquetBytes, tabular.Options(opts), writeParquet)
		},
	})
	if err == nil && sheet != "" && !workbook {
		return nil, fmt.Errorf("%s: is no .xlsx workbook, so it has no sheet %q", path, sheet)
	}
	return (*datasets.Table)(table), err
}

// A rowWriter takes a file's cells as text, with a decimal point and ISO dates.
type rowWriter struct {
	*csv.Writer
	notes []string
}

// read passes a file through the reader of CSV, so that every format gets the same care.
func read(r io.Reader, limit int64, opts tabular.Options, convert func([]byte, *rowWriter) error) (*tabular.Table, error) {
	file, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, err
	} else if int64(len(file)) > limit {
		return nil, fmt.Errorf("is larger than the limit of %d MiB for its format", limit>>20)
	}
	text, pipe := io.Pipe()
	w, done := &rowWriter{Writer: csv.NewWriter(pipe)}, make(chan error, 1)
	go func() {
		err := safely(func() error { return convert(file, w) })
		w.Flush()
		pipe.CloseWithError(err)
		done <- err
	}()
	if opts.Encoding = "utf-8"; opts.Decimal == "" && !opts.Matrix {
		opts.Decimal = "point"
	}
	table, err := delimited.Read(bufio.NewReader(text), opts, ',')
	_ = text.Close() // stops the writer
	if cause := <-done; cause != nil && !errors.Is(cause, io.ErrClosedPipe) {
		return nil, cause
	} else if err != nil {
		return nil, err
	}
	table.Notes = append(w.notes, table.Notes...)
	return table, nil
}

func safely(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("is damaged: %v", cause)
		}
	}()
	return f()
}
