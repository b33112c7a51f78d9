// Package check refuses bad input to a model, in words that name the cause.
package check

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/internal/suggest"
	"github.com/saddle/saddle/models/internal/dense"
)

func OneOf(kind, name string, known []string) error {
	if slices.Contains(known, name) {
		return nil
	}
	return suggest.Unknown(kind, name, known)
}

func NonNegative(name string, x float64) error {
	if !(x >= 0 && x <= math.MaxFloat64) {
		return fmt.Errorf("%s must be finite and not negative, not %v", name, x)
	}
	return nil
}

// largestEntry keeps sums of squares of the data finite.
const largestEntry = 1e150

// Vector checks that v has the given length and is finite.
func Vector(name string, v []float64, length int) error {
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

// Matrix checks rows and copies them.
func Matrix(name string, rows [][]float64) (dense.Matrix, error) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return dense.Matrix{}, fmt.Errorf("%s is missing or empty", name)
	}
	for i, row := range rows {
		if err := Vector(fmt.Sprintf("row %d of %s", i+1, name), row, len(rows[0])); err != nil {
			return dense.Matrix{}, err
		}
	}
	return dense.New(len(rows), len(rows[0]), slices.Concat(rows...)), nil
}

// Table refuses gaps.
func Table(t *datasets.Table) error {
	if err := shape(t); err != nil {
		return err
	}
	err := Vector("the table", t.Values, t.Rows*t.Width())
	if err != nil && TableWithGaps(t) == nil {
		return errors.New("the table has missing values")
	}
	return err
}

// Levels refuses a category with more than so many.
func Levels(name string, kind column.Kind, most int) error {
	if len(kind.Levels) > most {
		return fmt.Errorf("the column %.60q has %d levels, and a category may have %d; exclude it, or merge its rare levels", name, len(kind.Levels), most)
	}
	return nil
}

// shape checks all of a table but its values.
func shape(t *datasets.Table) error {
	if t == nil || t.Rows < 1 || t.Width() < 1 {
		return errors.New("the table is empty")
	}
	if t.Sparse != nil {
		return errors.New("the table is sparse, and this model needs its Values")
	}
	if height, width := t.Image[0], t.Image[1]; t.Image != [2]int{} && (height < 1 || width < 1 || !slices.Contains([]float64{1, 3}, float64(t.Width())/(float64(height)*float64(width)))) {
		return fmt.Errorf("images of %d×%d do not fit rows of %d numbers", height, width, t.Width())
	}
	if t.Kinds != nil && len(t.Kinds) != t.Width() {
		return fmt.Errorf("the table has %d kinds for %d columns", len(t.Kinds), t.Width())
	}
	return nil
}

// TableWithGaps allows them in a table that has Kinds.
func TableWithGaps(t *datasets.Table) error {
	if err := shape(t); err != nil {
		return err
	}
	values := t.Values
	if t.Kinds != nil && slices.ContainsFunc(values, math.IsNaN) {
		values = slices.Clone(values)
		for i, x := range values {
			if math.IsNaN(x) {
				values[i] = 0
			}
		}
	}
	return Vector("the table", values, t.Rows*t.Width())
}

// SparseOr checks a table that is sparse, and leaves any other to a check for those.
func SparseOr(otherwise func(*datasets.Table) error, t *datasets.Table) error {
	if t == nil || t.Sparse == nil {
		return otherwise(t)
	}
	if rows, columns := t.Sparse.Dims(); rows != t.Rows || columns != t.Width() || min(rows, columns) < 1 {
		return fmt.Errorf("the table has %d rows and %d columns, and its sparse matrix is %d × %d", t.Rows, t.Width(), rows, columns)
	}
	if t.Values != nil || t.Kinds != nil {
		return errors.New("a sparse table can have no Values and no Kinds")
	}
	values := (*linear.Matrix)(t.Sparse).Values()
	return Vector("the table's nonzero values", values, len(values))
}

// Fingerprint identifies data.
func Fingerprint(data ...[]float64) string { return finish(sha256.New(), data) }

// TableFingerprint identifies a table's numbers, and some more data. It gives a sparse table the
// fingerprint of its Values if writtenOut is set, which takes as long as they are many.
func TableFingerprint(t *datasets.Table, writtenOut bool, more ...[]float64) string {
	m := (*linear.Matrix)(t.Sparse)
	if m == nil {
		return Fingerprint(append([][]float64{t.Values}, more...)...)
	}
	sum, row, order := sha256.New(), make([]byte, 8*t.Width()), binary.LittleEndian
	for i := range t.Rows {
		if line := m.Row(i); writtenOut {
			clear(row)
			for k, value := range line.Values {
				order.PutUint64(row[8*line.Place(k):], math.Float64bits(value))
			}
		} else {
			row = order.AppendUint32(row[:0], uint32(len(line.Values)))
			for k, value := range line.Values {
				row = order.AppendUint64(order.AppendUint32(row, uint32(line.Place(k))), math.Float64bits(value))
			}
		}
		sum.Write(row)
	}
	return finish(sum, more)
}

// finish adds some data to a sum, and spells it.
func finish(sum hash.Hash, data [][]float64) string {
	buffer := make([]byte, 1<<14)
	for _, numbers := range data {
		for part := range slices.Chunk(numbers, len(buffer)/8) {
			for i, x := range part {
				binary.LittleEndian.PutUint64(buffer[8*i:], math.Float64bits(x))
			}
			sum.Write(buffer[:8*len(part)])
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}
