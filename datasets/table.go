package datasets

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/saddle/saddle/internal/suggest"
)

// A Table is a matrix of finite numbers with named columns.
type Table struct {
	Columns []string  // as the file spells them; one with no name is c1, c2, ... by its place
	Rows    int       // not counting dropped ones
	Values  []float64 // row-major
	Dropped int       // incomplete rows left out
	Image   [2]int    // height and width when rows are images, else zero
	Notes   []string  // what was decided for the user and is worth logging
}

// Index returns the place of the named column, in any letter case; an exact
// match comes first. The error for an unknown name suggests the nearest one.
func (t *Table) Index(name string) (int, error) { return findColumn(t.Columns, name) }

func findColumn(columns []string, name string) (int, error) {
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

func defaultName(column int) string { return "c" + strconv.Itoa(column+1) }

// chooseColumns returns the places and names of the columns that opts asks for.
func chooseColumns(columns []string, opts ReadOptions) (places []int, names []string, err error) {
	for _, name := range opts.Columns {
		place, err := findColumn(columns, name)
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

// checkFilled refuses a table with no rows.
func (t *Table) checkFilled() error {
	switch {
	case t.Rows > 0:
		return nil
	case t.Dropped > 0:
		return fmt.Errorf("has no complete rows, and %d incomplete", t.Dropped)
	}
	return errNoRows
}

var errNoRows = errors.New("has no rows of data")
