// Package dummy codes categories as columns of 0 and 1.
package dummy

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/internal/text"
	"github.com/saddle/saddle/models/internal/check"
)

// MostValues is the most that a table may have with its zeros written out, as in a file.
const MostValues = 200_000_000

// mostLevels is the most that a category may have. It can far exceed a GAN's, since the terms are sparse.
const mostLevels = 1_000_000

// A Cell is one that cannot be coded.
type Cell struct {
	Row          int
	Column, Text string
}

// AsNewLevel describes a cell whose level is new.
func (c Cell) AsNewLevel() string {
	return fmt.Sprintf("row %d, column %.60q: the fit has not seen the level %.60q", c.Row+1, c.Column, c.Text)
}

// Unknown holds the first such cell of each row that has any. The rest of that row is not coded.
type Unknown struct{ Missing, NewLevel []Cell }

// Code returns the named columns of t, with a column for each level but the first of those whose kinds have levels.
// Levels are matched by name. If withTarget is set, the last column stays as it is. The result is sparse if it is mostly zeros.
func Code(t *datasets.Table, names []string, kinds []column.Kind, withTarget bool) (*datasets.Table, Unknown, error) {
	coded, sources, find := &datasets.Table{Rows: t.Rows}, make([]source, len(names)), finder(t)
	for k, name := range names {
		j, err := find(name)
		if err != nil {
			return nil, Unknown{}, err
		}
		sources[k] = source{place: j, first: coded.Width()}
		isTarget := withTarget && k == len(names)-1
		if isTarget || !kinds[k].HasLevels() {
			if err := checkAlike(t, j, name, kinds[k]); err != nil {
				return nil, Unknown{}, err
			}
			coded.Columns = append(coded.Columns, name)
			continue
		}
		if sources[k].levels, err = match(t, j, kinds[k]); err != nil {
			return nil, Unknown{}, err
		}
		for _, level := range kinds[k].Levels[min(1, len(kinds[k].Levels)):] {
			coded.Columns = append(coded.Columns, name+"="+level)
		}
	}
	m, unknown, err := fill(t, sources, coded.Width())
	if err != nil {
		return nil, unknown, err
	}
	if m.IsSparse() {
		coded.Sparse = (*datasets.Matrix)(m)
	} else {
		coded.Values = m.Values()
	}
	return coded, unknown, nil
}

// A source is a column of the table that is coded.
type source struct {
	place, first int             // in the table, and of its first term in the result
	levels       map[float64]int // as match returns them; nil for a number
}

func fill(t *datasets.Table, sources []source, width int) (*linear.Matrix, Unknown, error) {
	var unknown Unknown
	if t.Sparse != nil && !slices.ContainsFunc(sources, func(s source) bool { return s.levels != nil }) {
		places := make([]int, len(sources))
		for k, s := range sources {
			places[k] = s.place
		}
		return Matrix(t).Select(places), unknown, nil
	}
	const entryBytes = 12 + 8 // as it is built, and once more if the result is dense
	if err := memory.Check(entryBytes * float64(t.Rows) * float64(len(sources))); err != nil {
		return nil, unknown, err
	}
	terms := linear.NewBuilder(t.Rows, t.Rows*len(sources))
	for i := range t.Rows {
		row := t.Row(i)
		for _, s := range sources {
			x := row[s.place]
			if math.IsNaN(x) {
				unknown.Missing = append(unknown.Missing, Cell{i, t.Columns[s.place], ""})
				break
			}
			if s.levels == nil {
				terms.Add(s.first, x)
			} else if level := s.levels[x]; level > 0 {
				terms.Add(s.first+level-1, 1)
			} else if level < 0 {
				unknown.NewLevel = append(unknown.NewLevel, Cell{i, t.Columns[s.place], t.Kind(s.place).Format(x)})
				break
			}
		}
		terms.EndRow()
	}
	return terms.Matrix(width), unknown, nil
}

// Matrix returns a table's numbers, however they are stored. They share memory.
func Matrix(t *datasets.Table) *linear.Matrix {
	if t.Sparse != nil {
		return (*linear.Matrix)(t.Sparse)
	}
	return linear.View(t.Rows, t.Width(), t.Values)
}

// Dense returns a table with its zeros written out, which is t itself unless that is sparse.
func Dense(t *datasets.Table) (*datasets.Table, error) {
	if t.Sparse == nil {
		return t, nil
	}
	values := float64(t.Rows) * float64(t.Width())
	if values > MostValues {
		return nil, fmt.Errorf("there are %d terms for %d rows, and the limit is %d values; leave out a column with many levels", t.Width(), t.Rows, MostValues)
	}
	if err := memory.Check(8 * values); err != nil {
		return nil, err
	}
	written := *t
	written.Values, written.Sparse = Matrix(t).Dense().Values(), nil
	return &written, nil
}

// finder returns t.Index for many names. An exact one then takes no search.
func finder(t *datasets.Table) func(name string) (int, error) {
	places := placesOf(t.Columns)
	return func(name string) (int, error) {
		if place, found := places[name]; found && len(places) == t.Width() {
			return place, nil
		}
		return t.Index(name)
	}
}

// placesOf maps each name to its first place.
func placesOf(names []string) map[string]int {
	places := make(map[string]int, len(names))
	for place, name := range slices.Backward(names) {
		places[name] = place
	}
	return places
}

// checkAlike refuses a column of numbers or dates that is not of the kind that it had in a fit.
func checkAlike(t *datasets.Table, j int, name string, kind column.Kind) error {
	own := t.Kind(j)
	if family(own) != family(kind) {
		return fmt.Errorf("the column %.60q is a %s here, and was a %s in the fit", name, family(own), family(kind))
	}
	if a, b := own.Prefix+own.Suffix, kind.Prefix+kind.Suffix; a != b && t.Kinds != nil && (a != "" || b == "%") {
		return fmt.Errorf("the column %.60q has the unit %q here, and had %q in the fit; write its numbers as the fit's were, such as %s", name, a, b, kind.Format(0.25))
	}
	return nil
}

// family names the kinds whose values can stand for one another.
func family(k column.Kind) string {
	switch {
	case k.HasLevels():
		return "category"
	case k.Type == column.Date && strings.Contains(k.Layout, ":") && !strings.Contains(k.Layout, "06"):
		return "time of day"
	case k.Type == column.Date:
		return "date"
	}
	return "number"
}

// match maps each value in a column to the place of its level in a kind, or to −1.
func match(t *datasets.Table, j int, kind column.Kind) (map[float64]int, error) {
	if err := check.Levels(t.Columns[j], kind, mostLevels); err != nil {
		return nil, err
	}
	places, placeOf := map[float64]int{}, levelFinder(kind)
	areFlags := kind.Type == column.Flag && t.Kind(j).Type == column.Flag
	for i := range t.Rows {
		x := t.Row(i)[j]
		if _, known := places[x]; known || math.IsNaN(x) {
			continue
		}
		if areFlags { // in any spelling
			places[x] = int(x)
		} else {
			places[x] = placeOf(t.Kind(j).Format(x))
		}
	}
	return places, nil
}

// levelFinder returns a function that gives the place of a level in a kind, or −1. An exact match comes first.
func levelFinder(kind column.Kind) func(level string) int {
	exact := placesOf(kind.Levels)
	loose := sync.OnceValue(func() map[string]int { return placesOf(spellings(kind, kind.Levels...)) })
	return func(level string) int {
		if place, found := exact[level]; found {
			return place
		}
		if place, found := loose()[spellings(kind, files.Unescaped(level))[0]]; found {
			return place
		}
		if kind.Type == column.Flag {
			return truthOf(level)
		}
		return -1
	}
}

// truthOf returns 0 for any word for false, 1 for any word for true, and otherwise −1.
func truthOf(word string) int {
	for _, pair := range text.FlagWords {
		if truth := slices.Index(pair[:], strings.ToLower(word)); truth >= 0 {
			return truth
		}
	}
	return -1
}

// spellings returns one for each level, which 1.0 shares with 1, and in a flag TRUE with True.
func spellings(kind column.Kind, levels ...string) []string {
	common := slices.Clone(levels)
	for k, level := range levels {
		if x, err := strconv.ParseFloat(level, 64); err == nil && !math.IsNaN(x) {
			common[k] = strconv.FormatFloat(x+0, 'g', -1, 64) // the sum turns −0 into 0
		} else if kind.Type == column.Flag {
			common[k] = strings.ToLower(level)
		}
	}
	return common
}
