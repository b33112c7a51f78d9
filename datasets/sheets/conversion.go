package sheets

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

const csvEncoding = "utf-8"

// A conversion turns a sheet or a Parquet file into CSV, so that every format gets the same care.
type conversion struct {
	opts      tabular.Options // for the reader of the CSV
	writeRows func(rowWriter) error
	notes     []string // writeRows may add to them
	caveat    string   // a note that may explain an error, and so is added to any
	pandas    pandasMetadata
}

func (c *conversion) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(c.notes, note) {
		c.notes = append(c.notes, note)
	}
}

// stream writes the CSV while read reads it.
func (c *conversion) stream(read func(*bufio.Reader) error) error {
	csv, pipe := io.Pipe()
	written := make(chan error, 1)
	go func() {
		err := c.write(pipe)
		pipe.CloseWithError(err)
		written <- err
	}()
	err := read(bufio.NewReader(csv))
	_ = csv.Close() // stops the writer
	if cause := <-written; cause != nil && !errors.Is(cause, io.ErrClosedPipe) {
		err = cause
	}
	if err != nil && c.caveat != "" {
		return fmt.Errorf("%w (%s)", err, c.caveat)
	}
	return err
}

func (c *conversion) write(csv io.Writer) (err error) {
	defer catchDamage(&err)
	w := rowWriter{out: bufio.NewWriter(csv), decimalComma: c.opts.Decimal == "comma" && !c.opts.FirstRules()}
	if err := c.writeRows(w); err != nil {
		return err
	}
	return w.out.Flush()
}

// noteCategories tells of pandas' categories that have come out as numbers.
func (c *conversion) noteCategories(table *tabular.Table) {
	for j, kind := range table.Kinds {
		if name := table.Columns[j]; c.pandas.isCategory(name) && (kind.Type == column.Whole || kind.Type == column.Number) {
			c.note("%.40q is read as numbers, though pandas stored it as a category; if they are codes, make it categorical", name)
		}
	}
}
