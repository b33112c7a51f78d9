// Package tabular holds what the readers of all formats share.
package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/saddle/saddle/datasets/column"

	"github.com/saddle/saddle/internal/suggest"
)

const (
	MaxLineBytes = 8 << 20
	MaxColumns   = 512 * 512
	MaxValues    = 200_000_000
)

var (
	ErrTooWide    = fmt.Errorf("has more than the limit of %d columns", MaxColumns)
	ErrTooLarge   = fmt.Errorf("has more than the limit of %d values", MaxValues)
	ErrNoRows     = errors.New("has no rows of data")
	ErrIncomplete = errors.New("incomplete row")
	ErrNotNumeric = errors.New("not a number")
	ErrDecimal    = errors.New("unclear decimal mark")
	ErrNotDate    = errors.New("not a date")
	ErrDateOrder  = errors.New("unclear date")
	ErrHeader     = errors.New("unclear header")
)

// Table is datasets.Table.
type Table struct {
	Columns []string
	Rows    int
	Values  []float64
	Dropped int
	Lines   []int
	Image   [2]int
	Notes   []string
	Kinds   []column.Kind
	Labels  [2][]string

	Notation column.Notation
	Sparse   *Matrix
}

// Options is datasets.ReadOptions.
type Options struct {
	Columns                   []string
	WithLast, DropIncomplete  bool
	Encoding, Decimal, Header string
	Exclude, Keep             []string
	Verbatim, Mixed           bool
	Categorical               []string
	KeepGaps                  bool
	Dates                     string
	Matrix                    bool
	Missing, NotMissing       []string
	Expected                  []column.Kind
	UsualDecimal              string
	Rules                     int
	Sparse                    bool
}

// LatestRules rises with each release that reads some file, which the last one accepted, to other numbers.
const LatestRules = 2

// Notation returns as much of a file's notation as the options say.
func (o Options) Notation() column.Notation {
	return column.Notation{Missing: o.Missing, NotMissing: o.NotMissing, Rules: cmp.Or(o.Rules, LatestRules)}
}

// FirstRules reports whether a file must give the numbers that the first edition of the rules gave.
func (o Options) FirstRules() bool { return o.Rules == 1 }

// KeepsEmptyRows reports whether the file is read for predictions, which must line up with its rows.
func (o Options) KeepsEmptyRows() bool { return o.Expected != nil && o.KeepGaps }

// Check refuses a setting that is none of its choices.
func (o Options) Check() error {
	if o.Rules < 0 || o.Rules > LatestRules {
		return fmt.Errorf("the reading rules have editions 1 to %d, not %d", LatestRules, o.Rules)
	}
	if o.Expected != nil && (len(o.Expected) != len(o.Columns) || o.WithLast || o.Exclude != nil || !o.Mixed) {
		return errors.New("the expected kinds need Mixed, and must be one for each column that is read")
	}
	if i := slices.IndexFunc(o.NotMissing, func(cell string) bool { return slices.Contains(o.Missing, cell) }); i >= 0 {
		return fmt.Errorf("%.40q cannot be both missing and not missing", o.NotMissing[i])
	}
	return cmp.Or(
		CheckChoice("decimal mark", o.Decimal, "point", "comma"),
		CheckChoice("decimal mark", o.UsualDecimal, "point", "comma"),
		CheckChoice("header setting", o.Header, "yes", "no"),
		CheckChoice("order of dates", o.Dates, "dmy", "mdy"),
	)
}

// CheckChoice refuses a setting that is neither empty nor one of its choices.
func CheckChoice(name, given string, choices ...string) error {
	if given != "" && !slices.Contains(choices, given) {
		return suggest.Unknown(name, given, choices)
	}
	return nil
}

// CheckFilled refuses a table with no rows.
func (t *Table) CheckFilled() error {
	switch {
	case t.Rows > 0:
		return nil
	case t.Dropped > 0:
		return fmt.Errorf("has no complete rows, and %d incomplete", t.Dropped)
	}
	return ErrNoRows
}
