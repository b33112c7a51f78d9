// Package tabular holds what the readers of all formats share.
package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/internal/files"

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

func FindColumn(columns []string, name string) (int, error) {
	exact := func(own string) bool { return own == name }
	loose := func(own string) bool {
		return strings.EqualFold(norm.NFC.String(files.Unescaped(own)), norm.NFC.String(files.Unescaped(strings.TrimSpace(name))))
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

// Finder returns FindColumn for many names. An exact one then takes no search.
func Finder(columns []string) func(name string) (int, error) {
	const shared = -1
	places := make(map[string]int, len(columns))
	for place, name := range columns {
		if _, seen := places[name]; seen {
			place = shared
		}
		places[name] = place
	}
	return func(name string) (int, error) {
		if place, found := places[name]; found && place != shared {
			return place, nil
		}
		return FindColumn(columns, name)
	}
}

// FindColumns returns the set of the named columns' places.
func FindColumns(columns, names []string) (map[int]bool, error) {
	places := map[int]bool{}
	for _, name := range names {
		place, err := FindColumn(columns, name)
		if err != nil {
			return nil, err
		}
		places[place] = true
	}
	return places, nil
}

func sharedName(name string) error {
	return fmt.Errorf("more than one column is called %.60q", name)
}

func DefaultName(place int) string { return "c" + strconv.Itoa(place+1) }

// ChooseColumns returns the places and names of the columns that opts asks for.
func ChooseColumns(columns []string, opts Options) (places []int, names []string, err error) {
	find, chosen := Finder(columns), make([]bool, len(columns))
	for _, name := range opts.Columns {
		place, err := find(name)
		if err != nil {
			return nil, nil, err
		}
		if chosen[place] {
			return nil, nil, fmt.Errorf("column %.60q is chosen twice", name)
		}
		places, chosen[place] = append(places, place), true
	}
	if last := len(columns) - 1; len(opts.Columns) == 0 {
		for place := range columns {
			places = append(places, place)
		}
	} else if opts.WithLast && !chosen[last] {
		places = append(places, last)
	}
	excluded, err := FindColumns(columns, opts.Exclude)
	if places = slices.DeleteFunc(places, func(place int) bool { return excluded[place] }); err == nil && len(places) == 0 {
		err = errors.New("every column is excluded")
	}
	if err != nil {
		return nil, nil, err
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

// GiveKinds gives a table of numbers its kinds. Each distinct number in a column that is categorical is a level.
func (t *Table) GiveKinds(categorical []string) error {
	places, err := FindColumns(t.Columns, categorical)
	t.Kinds = slices.Repeat([]column.Kind{{Type: column.Number}}, len(t.Columns))
	for j := range places {
		var codes []float64
		for i := j; i < len(t.Values); i += len(t.Columns) {
			if !math.IsNaN(t.Values[i]) {
				codes = append(codes, t.Values[i])
			}
		}
		slices.Sort(codes)
		codes, t.Kinds[j].Type = slices.Compact(codes), column.Category
		for _, code := range codes {
			t.Kinds[j].Levels = append(t.Kinds[j].Levels, column.Kind{}.Format(code))
		}
		for i := j; i < len(t.Values); i += len(t.Columns) {
			if level, found := slices.BinarySearch(codes, t.Values[i]); found {
				t.Values[i] = float64(level)
			}
		}
	}
	t.Refine()
	return err
}

// Refine tells whole numbers from others, and drops the levels that no row has.
func (t *Table) Refine() {
	for j := range t.Kinds {
		kind, width := &t.Kinds[j], len(t.Kinds)
		switch kind.Type {
		case column.Number:
			kind.Type = column.Whole
			for i := j; i < len(t.Values) && kind.Type == column.Whole; i += width {
				if math.Abs(t.Values[i]-math.Trunc(t.Values[i])) > 0 {
					kind.Type = column.Number
				}
			}
		case column.Category:
			used, places, all := make([]bool, len(kind.Levels)), make([]float64, len(kind.Levels)), kind.Levels
			for i := j; i < len(t.Values); i += width {
				if !math.IsNaN(t.Values[i]) {
					used[int(t.Values[i])] = true
				}
			}
			kind.Levels = nil
			for level, name := range all {
				if places[level] = float64(len(kind.Levels)); used[level] {
					kind.Levels = append(kind.Levels, name)
				}
			}
			for i := j; i < len(t.Values); i += width {
				if !math.IsNaN(t.Values[i]) {
					t.Values[i] = places[int(t.Values[i])]
				}
			}
		}
	}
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
