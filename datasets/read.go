package datasets

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/saddle/saddle/internal/suggest"
	"github.com/saddle/saddle/internal/text"
)

const (
	maxFileBytes = 4 << 30 // after gzip
	maxLineBytes = 8 << 20
	maxColumns   = 512 * 512
	maxValues    = 200_000_000
)

var (
	errTooWide  = fmt.Errorf("has more than the limit of %d columns", maxColumns)
	errTooLarge = fmt.Errorf("has more than the limit of %d values", maxValues)
)

// An error from [ReadTable] wraps one of these when a field of [ReadOptions] deals with it.
var (
	ErrIncomplete = errors.New("incomplete row")       // a missing value or a ragged row: DropIncomplete
	ErrNotNumeric = errors.New("not a number")         // text or a date: Columns
	ErrDecimal    = errors.New("unclear decimal mark") // Decimal
	ErrHeader     = errors.New("unclear header")       // Header
	ErrEncoding   = text.ErrEncoding                   // Encoding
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
	var header arrayHeader
	switch {
	case text.HasPrefix(r, npyMagic):
		header, err = readNPYHeader(r)
	case isIDX(r):
		header, err = readIDXHeader(r)
	default:
		return readCSV(r, opts)
	}
	if err != nil {
		return nil, err
	}
	return readArray(r, header, text.Size(file), opts)
}
