// Package sheets reads Excel workbooks and Parquet files. It stands apart from
// package datasets so that only the programs that want it build its dependencies.
package sheets

import (
	"bufio"
	"fmt"
	"io"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/internal/delimited"
	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/source"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

// ReadTable is [datasets.ReadTable] for .xlsx and Parquet files too. sheet names the
// sheet of a workbook, in any letter case; if it is empty, the first with anything in it is read.
func ReadTable(path, sheet string, opts datasets.ReadOptions) (*datasets.Table, error) {
	own := tabular.Options(opts)
	if err := own.Check(); err != nil {
		return nil, err
	}
	table, err := withSheets(source.Tables(own), sheet, own, tableOf).Open(path)
	return (*datasets.Table)(table), err
}

// ReadPayoff is [datasets.ReadPayoff] for .xlsx and Parquet files too. sheet is as in [ReadTable].
func ReadPayoff(path, sheet string, opts datasets.PayoffOptions) (*datasets.Payoff, error) {
	own := payoff.Options(opts)
	if err := own.Check(); err != nil {
		return nil, err
	}
	ofCells := tabular.Options{Matrix: true, Decimal: own.Decimal, Header: own.Header, Verbatim: own.Verbatim}
	read := func(c *conversion) (*payoff.Payoff, error) { return payoffOf(c, own) }
	p, err := withSheets(source.Payoffs(own), sheet, ofCells, read).Open(path)
	if err != nil {
		return nil, err
	}
	return &datasets.Payoff{Matrix: (*datasets.Matrix)(p.Matrix), Labels: p.Labels, RowsMaximize: p.RowsMaximize, Notes: p.Notes}, nil
}

func tableOf(c *conversion) (table *tabular.Table, err error) {
	c.opts.Encoding = csvEncoding
	err = c.stream(func(csv *bufio.Reader) (err error) {
		table, err = delimited.Read(csv, c.opts, ',')
		return err
	})
	if err != nil {
		return nil, err
	}
	c.noteCategories(table)
	table.Notes = append(c.notes, table.Notes...)
	return table, nil
}

func payoffOf(c *conversion, opts payoff.Options) (p *payoff.Payoff, err error) {
	opts.Encoding, opts.Header = csvEncoding, c.opts.Header
	err = c.stream(func(csv *bufio.Reader) (err error) {
		p, err = delimited.ReadPayoff(csv, opts, ',')
		return err
	})
	if err != nil {
		return nil, err
	}
	p.Notes = append(c.notes, p.Notes...)
	return p, nil
}

// The bytes with which the two formats begin.
const workbookMagic, parquetMagic = "PK\x03\x04", "PAR1\x15"

// withSheets adds workbooks and Parquet to the formats of a reader. It hands their cells to read.
func withSheets[T source.Content](others source.Reader[T], sheet string, opts tabular.Options, read func(*conversion) (*T, error)) source.Reader[T] {
	return func(r *bufio.Reader, fileBytes int64) (*T, error) {
		var c *conversion
		var err error
		switch {
		case text.HasPrefix(r, workbookMagic):
			c, err = convertWorkbook(r, sheet, opts)
		case sheet != "":
			err = fmt.Errorf("is no .xlsx workbook, so it has no sheet %q", sheet)
		case text.HasPrefix(r, parquetMagic):
			c, err = convertParquet(r, opts)
		default:
			return others(r, fileBytes)
		}
		if err != nil {
			return nil, err
		}
		return read(c)
	}
}

// readWhole holds a file in memory, since both formats keep their contents at the end.
func readWhole(r io.Reader, limit int64) ([]byte, error) {
	file, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err == nil && int64(len(file)) > limit {
		return nil, fmt.Errorf("is larger than the limit of %d MiB for its format", limit>>20)
	}
	return file, err
}

// catchDamage turns a panic into an error, because the decoders of Parquet and FlatBuffers trust a file's offsets.
func catchDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("is damaged: %v", cause)
	}
}
