// Package tabular holds what the readers of all formats share.
package tabular

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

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
	ErrHeader     = errors.New("unclear header")
)

// Table is datasets.Table.
type Table struct {
	Columns []string
	Rows    int
	Values  []float64
	Dropped int
	Image   [2]int
	Notes   []string
}

// Options is datasets.ReadOptions.
type Options struct {
	Columns                   []string
	WithLast, DropIncomplete  bool
	Encoding, Decimal, Header string
}

func FindColumn(columns []string, name string) (int, error) {
	exact := func(column string) bool { return column == name }
	loose := func(column string) bool {
		return strings.EqualFold(norm.NFC.String(column), norm.NFC.String(strings.TrimSpace(name)))
	}
	for _, matches := range []func(string) bool{exact, loose} {
		i := slices.IndexFunc(columns, matches)
		if i < 0 {
			continue
		}
		if slices.ContainsFunc(columns[i+1:], matches) {
			return -1, sharedName(name)
		}
		return i, nil
	}
	return -1, suggest.Unknown("column", name, columns)
}

func sharedName(name string) error {
	return fmt.Errorf("more than one column is called %.60q", name)
}

func DefaultName(column int) string { return "c" + strconv.Itoa(column+1) }

// ChooseColumns returns the places and names of the columns that opts asks for.
func ChooseColumns(columns []string, opts Options) (places []int, names []string, err error) {
	for _, name := range opts.Columns {
		place, err := FindColumn(columns, name)
		if err != nil {
			return nil, nil, err
		}
		if slices.Contains(places, place) {
			return nil, nil, fmt.Errorf("column %.60q is chosen twice", name)
		}
		places = append(places, place)
	}
	if last := len(columns) - 1; len(opts.Columns) == 0 {
		for place := range columns {
			places = append(places, place)
		}
	} else if opts.WithLast && !slices.Contains(places, last) {
		places = append(places, last)
	}
	taken := make(map[string]bool, len(places))
	for _, place := range places {
		name := columns[place]
		if taken[name] {
			return nil, nil, sharedName(name)
		}
		taken[name] = true
		names = append(names, name)
	}
	return places, names, nil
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
