package models

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/suggest"
	"github.com/saddle/saddle/models/internal/dense"
)

func oneOf(kind, name string, known []string) error {
	if slices.Contains(known, name) {
		return nil
	}
	return suggest.Unknown(kind, name, known)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func nonNegative(numbers ...Score) error {
	for _, n := range numbers {
		if n.Value < 0 || !finite(n.Value) {
			return fmt.Errorf("%s must be finite and not negative, not %v", n.Name, n.Value)
		}
	}
	return nil
}

// largestEntry keeps sums of squares of the data finite.
const largestEntry = 1e150

// checkVector checks that v has the given length and is finite.
func checkVector(name string, v []float64, length int) error {
	if len(v) != length {
		return fmt.Errorf("%s has length %d, but needs %d", name, len(v), length)
	}
	for i, x := range v {
		if !(math.Abs(x) <= largestEntry) {
			return fmt.Errorf("entry %d of %s is %v; entries must lie within ±1e150", i+1, name, x)
		}
	}
	return nil
}

// maxEntries is the size of the largest matrix that a model generates.
const maxEntries = 1 << 26

// matrixOf checks rows and copies them.
func matrixOf(name string, rows [][]float64) (dense.Matrix, error) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return dense.Matrix{}, fmt.Errorf("%s is missing or empty", name)
	}
	for i, row := range rows {
		if err := checkVector(fmt.Sprintf("row %d of %s", i+1, name), row, len(rows[0])); err != nil {
			return dense.Matrix{}, err
		}
	}
	return dense.New(len(rows), len(rows[0]), slices.Concat(rows...)), nil
}

func checkTable(t *datasets.Table) error {
	if t == nil || t.Rows < 1 || t.Width() < 1 {
		return errors.New("the table is empty")
	}
	if height, width := t.Image[0], t.Image[1]; t.Image != [2]int{} && (height < 1 || width < 1 || t.Width()%height != 0 || t.Width()/height != width) {
		return fmt.Errorf("images of %d×%d do not fit rows of %d numbers", height, width, t.Width())
	}
	return checkVector("the table", t.Values, t.Rows*t.Width())
}
