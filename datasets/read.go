package datasets

import (
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/source"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

// An error from [ReadTable] wraps one of these when a field of [ReadOptions] deals with it.
var (
	ErrIncomplete = tabular.ErrIncomplete // a missing value or a ragged row: DropIncomplete
	ErrNotNumeric = tabular.ErrNotNumeric // text or a date: Columns, Mixed or Categorical
	ErrDecimal    = tabular.ErrDecimal    // Decimal
	ErrHeader     = tabular.ErrHeader     // Header
	ErrNotDate    = tabular.ErrNotDate    // a stray word among dates: Exclude
	ErrDateOrder  = tabular.ErrDateOrder  // Dates
	ErrEncoding   = text.ErrEncoding      // Encoding
)

// A CellError is the error for a cell of a text file or a sheet. It has the cell's Line and Column, and
// Remedies, each of which gets past the cell without a change to the file.
type CellError = tabular.CellError

// A Remedy holds what to add to the fields of [ReadOptions] with the same names.
type Remedy = tabular.Remedy

// LatestRules is the latest edition of the reading rules. docs/data.md says how the editions differ.
const LatestRules = tabular.LatestRules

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

	// Exclude leaves columns out. Row numbers are left out anyway, as is a closing row of
	// totals, and under Mixed so are empty columns and text that differs in nearly every row.
	Exclude []string
	// Keep names columns that are never left out unasked. Those in Columns are not either.
	Keep []string
	// Verbatim leaves nothing out unasked.
	Verbatim bool

	// Mixed also reads categories, flags, dates and amounts such as $1,200, and sets Table.Kinds.
	Mixed bool
	// Categorical names columns that are categories under Mixed, whatever they hold.
	Categorical []string
	// KeepGaps reads a missing value as NaN, unless DropIncomplete is set.
	KeepGaps bool
	// Dates is "dmy" or "mdy", for a column that does not settle whether its day or its month comes first.
	Dates string

	// Matrix reads a table of payoffs, whose rows and columns may have labels, and sets Table.Labels.
	// [ReadPayoff] reads more forms, and leaves margins out.
	Matrix bool

	// Missing lists further cells that are missing values, in any column, such as "unknown".
	// A number matches by its value, so "-999" covers -999.0.
	Missing []string
	// NotMissing lists words such as "NA" that are levels of a category, even without quotes.
	NotMissing []string

	// Expected holds the kind that each of Columns had in an earlier file, and UsualDecimal that file's decimal
	// mark. They settle what this file leaves open. With Expected and KeepGaps, an empty row is a row of
	// missing values. The method ReadOptions of a regression's fit sets them.
	Expected     []column.Kind
	UsualDecimal string

	// Rules is the edition of the rules by which a file is read, from 1 to [LatestRules]. Zero means the latest.
	// A run resumes only on the numbers that it was trained on, so it needs the edition that it began with.
	Rules int

	// Sparse lets a LIBSVM file that is mostly zeros come in Table.Sparse. Otherwise its zeros are written out.
	Sparse bool
}

// ReadTable reads the file at path, or standard input if path is "-". The file
// is delimited text such as CSV, a LIBSVM file, a NumPy .npy array or an IDX array, compressed
// by gzip or bzip2 or not, and its content tells which. The table has at least one row and column.
//
// What cannot be read with confidence is refused in one line that names the
// place and the cause. docs/data.md lists the accepted forms and the limits.
// Package sheets reads .xlsx and Parquet files too.
func ReadTable(path string, opts ReadOptions) (*Table, error) {
	if err := tabular.Options(opts).Check(); err != nil {
		return nil, err
	}
	table, err := source.Tables(tabular.Options(opts)).Open(path)
	return (*Table)(table), err
}
