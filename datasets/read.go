package datasets

import (
	"fmt"
	"io"
	"slices"

	"github.com/saddle/saddle/datasets/internal/array"
	"github.com/saddle/saddle/datasets/internal/delimited"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/suggest"
	"github.com/saddle/saddle/internal/text"
)

const maxFileBytes = 4 << 30 // after gzip

// An error from [ReadTable] wraps one of these when a field of [ReadOptions] deals with it.
var (
	ErrIncomplete = tabular.ErrIncomplete // a missing value or a ragged row: DropIncomplete
	ErrNotNumeric = tabular.ErrNotNumeric // text or a date: Columns
	ErrDecimal    = tabular.ErrDecimal    // Decimal
	ErrHeader     = tabular.ErrHeader     // Header
	ErrEncoding   = text.ErrEncoding      // Encoding
)

// ReadOptions says what to take from a file and settles what the file leaves
// open. The zero value takes every column and detects everything.
type ReadOptions struct {
	// Columns chooses columns by name, in any letter case, in this order.
	// Empty means all. Columns not chosen may hold anything.
	Columns []string
	// WithLast also takes the file's last column, placed last, if Columns does not name it.
	WithLast bool
	// DropIncomplete leaves out ragged rows and those where a chosen column
	// is missing, NaN or infinite. They are errors otherwise.
	DropIncomplete bool

	Encoding string // of text with no byte-order mark, such as "windows-1251"
	Decimal  string // "point" or "comma"
	Header   string // "yes" or "no"
}

func (o ReadOptions) check() error {
	if marks := []string{"point", "comma"}; o.Decimal != "" && !slices.Contains(marks, o.Decimal) {
		return suggest.Unknown("decimal mark", o.Decimal, marks)
	}
	if answers := []string{"yes", "no"}; o.Header != "" && !slices.Contains(answers, o.Header) {
		return suggest.Unknown("header setting", o.Header, answers)
	}
	return nil
}

// ReadTable reads the file at path, or standard input if path is "-". The file
// is delimited text such as CSV, a NumPy .npy array or an IDX array, gzipped or
// not, and its content tells which. The table has at least one row and column.
//
// What cannot be read with confidence is refused in one line that names the
// place and the cause. docs/data.md lists the accepted forms and the limits.
func ReadTable(path string, opts ReadOptions) (*Table, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	file, err := text.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer func() { _ = file.Close() }()
	table, err := readTable(file, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text.Name(path), err)
	}
	return table, nil
}

func readTable(file io.Reader, opts ReadOptions) (*Table, error) {
	r, err := text.Unpack(file, maxFileBytes)
	if err != nil {
		return nil, err
	}
	var table *tabular.Table
	if array.Is(r) {
		table, err = array.Read(r, text.Size(file), tabular.Options(opts))
	} else {
		table, err = delimited.Read(r, tabular.Options(opts))
	}
	return (*Table)(table), err
}
