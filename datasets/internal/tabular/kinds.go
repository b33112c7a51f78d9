package tabular

import (
	"iter"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets/column"
)

// filled yields the values in column j that are no gaps, each with its index in t.Values.
func (t *Table) filled(j int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for i := j; i < len(t.Values); i += len(t.Columns) {
			if x := t.Values[i]; !math.IsNaN(x) && !yield(i, x) {
				return
			}
		}
	}
}

// GiveKinds gives a table of numbers its kinds. Each distinct number in a column that is categorical is a level.
func (t *Table) GiveKinds(categorical []string) error {
	places, err := FindColumns(t.Columns, categorical)
	if err != nil {
		return err
	}
	t.Kinds = slices.Repeat([]column.Kind{{Type: column.Number}}, len(t.Columns))
	for j := range places {
		t.makeCategory(j)
	}
	t.Refine()
	return nil
}

func (t *Table) makeCategory(j int) {
	var codes []float64
	for _, x := range t.filled(j) {
		codes = append(codes, x)
	}
	slices.Sort(codes)
	codes = slices.Compact(codes)
	t.Kinds[j].Type = column.Category
	for _, code := range codes {
		t.Kinds[j].Levels = append(t.Kinds[j].Levels, column.Kind{}.Format(code))
	}
	for i, x := range t.filled(j) {
		level, _ := slices.BinarySearch(codes, x)
		t.Values[i] = float64(level)
	}
}

// Refine tells whole numbers from others, and drops the levels that no row has.
func (t *Table) Refine() {
	for j, kind := range t.Kinds {
		switch {
		case kind.Type == column.Number && t.isWhole(j):
			t.Kinds[j].Type = column.Whole
		case kind.Type == column.Category:
			t.dropUnusedLevels(j)
		}
	}
}

func (t *Table) isWhole(j int) bool {
	for _, x := range t.filled(j) {
		if x != math.Trunc(x) {
			return false
		}
	}
	return true
}

func (t *Table) dropUnusedLevels(j int) {
	all := t.Kinds[j].Levels
	used := make([]bool, len(all))
	for _, level := range t.filled(j) {
		used[int(level)] = true
	}
	var kept []string
	places := make([]float64, len(all)) // in kept
	for level, name := range all {
		if used[level] {
			places[level] = float64(len(kept))
			kept = append(kept, name)
		}
	}
	for i, level := range t.filled(j) {
		t.Values[i] = places[int(level)]
	}
	t.Kinds[j].Levels = kept
}
