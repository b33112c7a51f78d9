// Package datasets provides data to train on: Gaussian mixtures, and tables of
// numbers or images from files, in batches that a seed determines.
package datasets

import "math/rand/v2"

// A Source is a distribution over rows of numbers.
type Source interface {
	// Width is the length of a row.
	Width() int
	// Sample fills dst with independent rows. It must take all its randomness
	// from rng, so that a run can be repeated and resumed.
	Sample(dst []float64, rng *rand.Rand)
}

// Width is the number of columns.
func (t *Table) Width() int { return len(t.Columns) }

// Row returns row i, which shares the table's memory.
func (t *Table) Row(i int) []float64 { return t.Values[i*t.Width():][:t.Width()] }

// Sample fills dst with rows drawn with replacement.
func (t *Table) Sample(dst []float64, rng *rand.Rand) {
	for len(dst) > 0 {
		dst = dst[copy(dst, t.Row(rng.IntN(t.Rows))):]
	}
}
