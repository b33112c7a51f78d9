package models

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
)

// directions is the number of random lines that the sliced distance averages over.
const directions = 64

// slicer measures the sliced Wasserstein distance to fixed rows: the mean, over
// random lines, of the 1-Wasserstein distance between the projections.
type slicer struct {
	lines     dense.Matrix
	reference []float64
}

func newSlicer(rows []float64, width int, rng *rand.Rand) *slicer {
	s := &slicer{lines: dense.Random(directions, width, rng.NormFloat64)}
	for line := range slices.Chunk(s.lines.Data, width) {
		floats.Scale(1/floats.Norm(line, 2), line)
	}
	s.reference = s.project(rows)
	return s
}

// project returns the sorted positions of the rows on each line in turn.
func (s *slicer) project(rows []float64) []float64 {
	n := len(rows) / s.lines.Columns
	positions := s.lines.Times(dense.New(n, s.lines.Columns, rows).T()).Data
	for line := range slices.Chunk(positions, n) {
		slices.Sort(line)
	}
	return positions
}

// distance takes as many rows as the reference has.
func (s *slicer) distance(rows []float64) float64 {
	return floats.Distance(s.project(rows), s.reference, 1) / float64(len(s.reference))
}
