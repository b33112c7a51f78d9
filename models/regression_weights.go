package models

import (
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models/internal/check"
	"github.com/saddle/saddle/models/internal/dummy"
)

// observations are the rows that a regression fits.
type observations struct {
	*datasets.Table
	weights []float64 // positive; nil if the rows have none
	rows    []int     // the place of each in the user's table; nil if none is left out
}

// lightest is the least ratio of two positive weights. Sums over the rows would lose a lighter row in their rounding.
const lightest = 1e-15

// weighed takes the named column out of a table as its rows' weights, and leaves out the rows whose weight is 0.
func weighed(t *datasets.Table, name string) (observations, error) {
	all := observations{Table: t}
	if name == "" {
		return all, check.SparseOr(check.Table, t)
	}
	if t != nil && t.Sparse != nil {
		if err := check.SparseOr(check.Table, t); err != nil {
			return all, err
		}
		written, err := dummy.Dense(t)
		if err != nil {
			return all, err
		}
		return weighed(written, name)
	}
	weights, place, err := all.weightsIn(name)
	if err != nil {
		return all, err
	}
	o := observations{Table: &datasets.Table{Columns: without(t.Columns, place), Notation: t.Notation}}
	if t.Kinds != nil {
		o.Kinds = without(t.Kinds, place)
	}
	o.Values = make([]float64, 0, t.Rows*o.Width())
	for i, weight := range weights {
		if weight == 0 {
			continue
		}
		o.Values = append(append(o.Values, t.Row(i)[:place]...), t.Row(i)[place+1:]...)
		o.weights, o.rows = append(o.weights, weight), append(o.rows, i)
		if all.hasLines() {
			o.Lines = append(o.Lines, t.Lines[i])
		}
	}
	o.Rows = len(o.rows)
	if o.Rows == 0 {
		return o, fmt.Errorf("every weight in the column %.60q is 0", name)
	}
	if err := check.Table(o.Table); err != nil {
		return o, err
	}
	o.dropUnusedLevels()
	return o, nil
}

// weightsIn returns the checked values of the named column, and its place.
func (o observations) weightsIn(name string) (weights []float64, place int, err error) {
	if o.Table == nil || o.Rows < 1 || len(o.Values) != o.Rows*o.Width() || o.Kinds != nil && len(o.Kinds) != o.Width() {
		return nil, 0, check.Table(o.Table)
	}
	if place, err = o.Index(name); err != nil {
		return nil, 0, err
	}
	if kind := o.Kind(place).Type; kind == column.Category || kind == column.Date {
		return nil, 0, fmt.Errorf("the column %.60q is a %s, and weights must be numbers", name, kind)
	}
	if o.Width() == 1 {
		return nil, 0, fmt.Errorf("the table has no column but the weights, %.60q", name)
	}
	refuse := func(row int, format string, args ...any) error {
		return fmt.Errorf("%s %d, column %.60q: %s", o.numbering(), o.number(row), name, fmt.Sprintf(format, args...))
	}
	const heaviest = 1e150 // as for any entry of a table
	weights = make([]float64, o.Rows)
	for i := range weights {
		weights[i] = o.Row(i)[place]
		if math.IsNaN(weights[i]) {
			return nil, 0, refuse(i, "the weight is missing")
		} else if weights[i] < 0 {
			return nil, 0, refuse(i, "the weight %v is negative", weights[i])
		} else if weights[i] > heaviest {
			return nil, 0, refuse(i, "the weight %v is over %v", weights[i], heaviest)
		}
	}
	largest := slices.Max(weights)
	for i, weight := range weights {
		if weight < lightest*largest {
			weights[i] = 0
		}
	}
	return weights, place, nil
}

// dropUnusedLevels renumbers each category as if its table had never had the rows that are left out.
func (o observations) dropUnusedLevels() {
	for j, kind := range o.Kinds {
		if kind.Type != column.Category {
			continue
		}
		used := map[float64]bool{}
		for i := range o.Rows {
			used[o.Row(i)[j]] = true
		}
		o.Kinds[j].Levels = nil
		places := map[float64]float64{}
		for level, name := range kind.Levels {
			if used[float64(level)] {
				places[float64(level)] = float64(len(places))
				o.Kinds[j].Levels = append(o.Kinds[j].Levels, name)
			}
		}
		for i := range o.Rows {
			if place, known := places[o.Row(i)[j]]; known {
				o.Row(i)[j] = place
			}
		}
	}
}

func (o observations) hasLines() bool { return len(o.Lines) == o.Rows }

// numbering says what number counts.
func (o observations) numbering() string {
	if o.hasLines() {
		return "line"
	}
	return "row"
}

// number returns a row's line in its file, or else its place in the user's table, from 1.
func (o observations) number(row int) int {
	switch {
	case o.hasLines():
		return o.Lines[row]
	case o.rows != nil:
		return o.rows[row] + 1
	}
	return row + 1
}
