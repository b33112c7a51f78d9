package sheets

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/memory"
)

const maxParquetBytes = 1 << 30

// null is a missing value. It is not empty, so that a row of nulls is no empty line.
var null = cell{text: "<NA>"}

// A parquetReader turns the flat columns of a file into rows.
type parquetReader struct {
	conversion
	data    []byte
	file    *parquet.File
	columns []parquetColumn
	leftOut []leftOutColumn
}

type parquetColumn struct {
	name  string
	leaf  *parquet.Column
	spell speller // nil if the column's type has no value but null
}

type leftOutColumn struct{ name, holds string }

func damagedParquet(cause error) error { return fmt.Errorf("is a damaged Parquet file: %w", cause) }

func convertParquet(in io.Reader, opts tabular.Options) (_ *conversion, err error) {
	defer catchDamage(&err)
	data, err := readWhole(in, maxParquetBytes)
	if err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damagedParquet(err)
	}
	if float64(file.NumRows())*float64(len(file.Root().Columns())) > maxCells {
		return nil, tabular.ErrTooLarge
	}
	r := &parquetReader{data: data, file: file}
	r.opts, r.writeRows = opts, r.writeGroups
	r.opts.Header = "yes"
	if err := r.findColumns(); err != nil {
		return nil, err
	}
	r.moveIndexFirst()
	return &r.conversion, cmp.Or(r.checkIndex(), r.checkLeftOut(), r.checkSize())
}

// findColumns works out what each column holds.
func (r *parquetReader) findColumns() (err error) {
	var arrow map[string]timeType
	if !r.opts.FirstRules() { // which go by Parquet's older types alone
		if arrow, err = arrowTimes(r.file); err != nil {
			return damagedParquet(err)
		}
		r.pandas = pandasMetadataOf(r.file)
	}
	leaves := slices.DeleteFunc(slices.Clone(r.file.Metadata().Schema[1:]), func(e format.SchemaElement) bool { return !e.Type.Valid })
	for _, c := range r.file.Root().Columns() {
		if !c.Leaf() || c.Repeated() {
			r.leaveOut(c.Name(), "a list or a record")
			continue
		}
		if binary, err := r.isBinary(c); err != nil {
			return err
		} else if binary {
			r.leaveOut(c.Name(), "binary data")
			continue
		}
		t := columnType{
			name: c.Name(), Type: c.Type(), element: leaves[c.Index()], arrow: arrow[c.Name()],
			numpy: r.pandas.numpyType(c.Name()), fromFastparquet: isFromFastparquet(r.file), firstRules: r.opts.FirstRules(), note: r.note,
		}
		r.columns = append(r.columns, parquetColumn{c.Name(), c, t.speller()})
	}
	if len(r.columns) == 0 {
		return fmt.Errorf("has no column of data; %s", someOf(r.notes))
	}
	return nil
}

func (r *parquetReader) leaveOut(name, holds string) {
	r.leftOut = append(r.leftOut, leftOutColumn{name, holds})
	r.note("left out, as %s: %.40q", holds, name)
}

// isBinary looks at the values of a column of bytes, since older writers do not mark text as such.
func (r *parquetReader) isBinary(c *parquet.Column) (binary bool, err error) {
	switch logicalType(c.Type()).(type) {
	case *format.BsonType, *format.GeometryType, *format.GeographyType:
		return true, nil
	case nil:
		if c.Type().Kind() == parquet.ByteArray {
			return r.hasBinaryValue(c)
		}
	}
	return false, nil
}

func (r *parquetReader) hasBinaryValue(c *parquet.Column) (bool, error) {
	for k, group := range r.file.RowGroups() {
		values := r.values(k, c)
		for range group.NumRows() {
			v, err := values.next()
			if err != nil || !r.isText(v.ByteArray()) {
				values.close()
				return err == nil, err
			}
		}
		values.close()
	}
	return false, nil
}

func (r *parquetReader) isText(value []byte) bool {
	return bytes.IndexByte(value, 0) < 0 && (r.opts.FirstRules() || utf8.Valid(value))
}

// moveIndexFirst puts pandas' index, which is stored last, where pandas shows it, so that it is not taken for the target.
// Beside a matrix it loses its name, which marks it as the rows' labels.
func (r *parquetReader) moveIndexFirst() {
	var index, others []parquetColumn
	for _, c := range r.columns {
		if r.pandas.isIndex(c.name) {
			index = append(index, c)
		} else {
			others = append(others, c)
		}
	}
	if r.opts.Matrix && len(index) == 1 {
		index[0].name = ""
	}
	r.columns = append(index, others...)
}

// checkIndex refuses a payoff whose rows have several levels of labels, since the later ones would pass for moves.
func (r *parquetReader) checkIndex() error {
	if r.opts.Matrix && !r.opts.Verbatim && len(r.columns) > 1 && r.pandas.isIndex(r.columns[1].name) {
		return fmt.Errorf("%w: pandas' index has more than one level; if they label the rows, join them into one", payoff.ErrLayout)
	}
	return nil
}

func (r *parquetReader) names() (names []string) {
	for _, c := range r.columns {
		names = append(names, c.name)
	}
	return names
}

// checkLeftOut lets the options exclude a column that is left out anyway, and refuses those that ask for one.
func (r *parquetReader) checkLeftOut() error {
	names, asked := r.names(), slices.Concat(r.opts.Columns, r.opts.Keep, r.opts.Categorical)
	for _, c := range r.leftOut {
		isIt := func(name string) bool {
			place, _ := tabular.FindColumn(append(names, c.name), name)
			return place == len(names)
		}
		if slices.ContainsFunc(asked, isIt) {
			return fmt.Errorf("column %.60q cannot be used, since it holds %s", c.name, c.holds)
		}
		r.opts.Exclude = slices.DeleteFunc(slices.Clone(r.opts.Exclude), isIt)
	}
	return nil
}

// checkSize refuses by the footer what would otherwise be refused after a long read.
func (r *parquetReader) checkSize() error {
	const bytesAValue = 2 * 8 // the reader of rows holds a table twice at its end
	chosen, _, err := tabular.ChooseColumns(r.names(), r.opts)
	if err != nil {
		return nil // the reader of rows words this error
	}
	values := float64(r.file.NumRows()) * float64(len(chosen))
	if values > tabular.MaxValues {
		return fmt.Errorf("%w: %d rows of %d columns", tabular.ErrTooLarge, r.file.NumRows(), len(chosen))
	}
	return memory.Check(bytesAValue * values)
}

func (r *parquetReader) writeGroups(w rowWriter) error {
	row := make([]cell, len(r.columns))
	for j, c := range r.columns {
		row[j] = cell{text: printable(c.name)}
	}
	if err := w.write(row); err != nil {
		return err
	}
	for k := range r.file.RowGroups() {
		if err := r.writeGroup(w, k, row); err != nil {
			return err
		}
	}
	return nil
}

func (r *parquetReader) writeGroup(w rowWriter, k int, row []cell) error {
	group, readers := r.file.RowGroups()[k], make([]valueReader, len(r.columns))
	for j, c := range r.columns {
		chunk := group.ColumnChunks()[c.leaf.Index()]
		if chunk.NumValues() != group.NumRows() && c.spell != nil {
			return damagedParquet(fmt.Errorf("column %.60q has %d values for %d rows", c.name, chunk.NumValues(), group.NumRows()))
		}
		readers[j] = r.values(k, c.leaf)
		defer readers[j].close()
	}
	for range group.NumRows() {
		for j, c := range r.columns {
			row[j] = null
			if c.spell == nil {
				continue
			}
			v, err := readers[j].next()
			if err != nil {
				return err
			}
			if !v.IsNull() {
				row[j] = c.spell(v)
			}
		}
		if err := w.write(row); err != nil {
			return err
		}
	}
	return nil
}
