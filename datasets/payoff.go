package datasets

import (
	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/source"
)

// An error from [ReadPayoff] wraps one of these, or one of [ErrDecimal], [ErrHeader]
// and [ErrEncoding], when a field of [PayoffOptions] deals with it.
var (
	ErrRowLabels = payoff.ErrRowLabels // RowLabels
	ErrMargins   = payoff.ErrMargins   // Margins
	ErrLayout    = payoff.ErrLayout    // Verbatim
)

// A Payoff is the matrix of a two-player game, with what its file says of it.
// Its first three fields are those of models.MatrixGame.
type Payoff struct {
	Matrix *Matrix
	Labels [2][]string // of the rows and the columns, where the file has them
	// RowsMaximize is set if the file has both players' payoffs. Matrix is then what the
	// row player wins. Otherwise the file does not say which player maximises.
	RowsMaximize bool
	Notes        []string // what was decided for the user and is worth logging
}

// PayoffOptions settles what a payoff file leaves open. The zero value detects everything.
type PayoffOptions struct {
	Encoding string // of text with no byte-order mark, such as "windows-1251"
	Decimal  string // "point" or "comma"
	Header   string // "yes" or "no": whether the first row of a table labels its columns

	RowLabels string // "yes" or "no": whether the first column of a table labels its rows
	// Margins is "yes" to leave out the rows and columns with labels such as Total, whatever
	// they hold, and "no" to play them. Otherwise their numbers must confirm what they are.
	Margins string
	// Verbatim takes every named column of numbers, and every row, as payoffs, unless the fields above say otherwise.
	Verbatim bool
}

// ReadPayoff reads the file at path, or standard input if path is "-". The file is a table
// such as CSV, a NumPy .npy array, a Matrix Market file or a Gambit .nfg game, gzipped or not,
// and its content tells which. A file with both players' payoffs must be of a constant-sum game.
//
// What cannot be read with confidence is refused in one line that names the place and the
// cause. docs/payoffs.md describes the formats. Package sheets reads .xlsx and Parquet files too.
func ReadPayoff(path string, opts PayoffOptions) (*Payoff, error) {
	if err := payoff.Options(opts).Check(); err != nil {
		return nil, err
	}
	p, err := source.Payoffs(payoff.Options(opts)).Open(path)
	if err != nil {
		return nil, err
	}
	return &Payoff{(*Matrix)(p.Matrix), p.Labels, p.RowsMaximize, p.Notes}, nil
}
