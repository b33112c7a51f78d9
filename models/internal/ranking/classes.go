// Package ranking poses AUC maximisation as a min-max game over single rows, and judges the scores that it gives.
package ranking

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models/internal/dummy"
)

// The classes, as indices.
const (
	Negative = iota
	Positive
)

// Classes splits a table's rows in two.
type Classes struct {
	Names  [2]string
	Counts [2]int
	Of     []uint8 // each row
}

// Split finds the classes in a column with no missing values. The positive one is
// true, the larger number, or the later word in the alphabet, so no order of rows or levels changes it.
func Split(t *datasets.Table, target int) (Classes, error) {
	kind, counts, m := t.Kind(target), map[float64]int{}, dummy.Matrix(t)
	for i := range t.Rows {
		counts[m.At(i, target)]++
	}
	values := slices.Sorted(maps.Keys(counts))
	if len(values) != 2 {
		return Classes{}, notTwoClasses(t.Columns[target], kind, values)
	}
	if kind.Type == column.Category && compareLevels(spell(kind, values[0]), spell(kind, values[1])) > 0 {
		slices.Reverse(values)
	}
	c := Classes{Of: make([]uint8, t.Rows)}
	for class, value := range values {
		c.Names[class], c.Counts[class] = spell(kind, value), counts[value]
	}
	for i := range t.Rows {
		if m.At(i, target) == values[Positive] {
			c.Of[i] = Positive
		}
	}
	return c, nil
}

func notTwoClasses(target string, kind column.Kind, values []float64) error {
	const mostShown = 4
	var shown []string
	for _, value := range values[:min(len(values), mostShown)] {
		shown = append(shown, fmt.Sprintf("%.40q", spell(kind, value)))
	}
	if len(values) == 1 {
		return fmt.Errorf("the target %.60q is %s in every row, and the AUC needs two classes", target, shown[0])
	}
	if len(values) > mostShown {
		shown = append(shown, "…")
	}
	return fmt.Errorf("the target %.60q has %d values (%s), and the AUC needs exactly two classes", target, len(values), strings.Join(shown, ", "))
}

func spell(kind column.Kind, value float64) string {
	return cmp.Or(kind.Format(value), strconv.FormatFloat(value, 'g', -1, 64))
}

// compareLevels orders numbers by their values, and words by the alphabet.
func compareLevels(a, b string) int {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	if errA == nil && errB == nil && x != y {
		return cmp.Compare(x, y)
	}
	return cmp.Or(strings.Compare(strings.ToLower(a), strings.ToLower(b)), strings.Compare(a, b))
}
