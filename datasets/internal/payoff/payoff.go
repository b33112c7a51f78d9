// Package payoff holds what the readers of payoffs share, and reads the two formats
// that are made for them: Matrix Market and Gambit's .nfg.
package payoff

import (
	"cmp"
	"errors"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/linear"
)

var (
	ErrRowLabels = errors.New("unclear row labels")
	ErrLayout    = errors.New("unclear layout")
	ErrMargins   = errors.New("unclear margins")
)

// Payoff is datasets.Payoff.
type Payoff struct {
	Matrix       *linear.Matrix
	Labels       [2][]string
	RowsMaximize bool
	Notes        []string
}

// Unlabelled returns the payoff that is just a matrix, or passes on the error of making that.
func Unlabelled(matrix *linear.Matrix, err error) (*Payoff, error) {
	if err != nil {
		return nil, err
	}
	return &Payoff{Matrix: matrix}, nil
}

// byColumns returns the payoff whose entries are listed column after column.
func byColumns(rows, columns int, values []float64) (*Payoff, error) {
	return Unlabelled(linear.FromValues(rows, columns, linear.View(columns, rows, values).T().Values()))
}

// Options is datasets.PayoffOptions.
type Options struct {
	Encoding, Decimal, Header string
	RowLabels, Margins        string
	Verbatim                  bool
}

// Check refuses a setting that is none of its choices.
func (o Options) Check() error {
	ofText := tabular.Options{Decimal: o.Decimal, Header: o.Header}
	return cmp.Or(
		ofText.Check(),
		tabular.CheckChoice("row labels setting", o.RowLabels, "yes", "no"),
		tabular.CheckChoice("margins setting", o.Margins, "yes", "no"),
	)
}
