package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/models/internal/dense"
)

// orthonormalise replaces Q by an orthonormal basis of its columns. It leaves out
// the combinations of columns that are mere rounding, and returns them.
//
// One pass through the Gram matrix loses half the digits. Where that is too many,
// it only tames small directions, and a second pass settles them.
func (d *Design) orthonormalise() (vanishing [][]float64) {
	const tamed = 1e-12
	smallest := 10 * d.rounding * math.Sqrt(float64(d.Q.Columns)) // singular value that counts
	gram := d.gram()
	basis, ok := inverseRoot(gram, max(1e-4, 10*smallest))
	if !ok {
		shortened := dense.Identity(d.Q.Columns) // a penalty's rows can make a column long
		for k := range d.Q.Columns {
			shortened.Row(k)[k] = 1 / math.Sqrt(gram.Row(k)[k])
		}
		basis = shortened.Times(eigenbasis(shortened.Times(gram).Times(shortened), func(square float64, _ []float64) float64 {
			return 1 / math.Sqrt(max(square, tamed))
		}))
	}
	if d.rotate(basis); !ok {
		second := eigenbasis(d.gram(), func(square float64, direction []float64) float64 {
			if columns := basis.TimesVector(direction); square < 1e-12 || math.Sqrt(square) < smallest*floats.Norm(columns, 2) {
				vanishing = append(vanishing, columns)
				return 0
			}
			return 1 / math.Sqrt(square)
		})
		d.rotate(second)
		basis = basis.Times(second)
	}
	d.basis = &basis
	return vanishing
}

func (d *Design) gram() dense.Matrix { return d.Q.T().Times(d.Q) }

// inverseRoot returns the inverse of the Cholesky factor, if no singular value is below smallest.
func inverseRoot(gram dense.Matrix, smallest float64) (dense.Matrix, bool) {
	var cholesky mat.Cholesky
	var inverse mat.TriDense
	if !cholesky.Factorize(mat.NewSymDense(gram.Rows, gram.Data)) || inverse.InverseTri(cholesky.RawU()) != nil {
		return dense.Matrix{}, false
	}
	root := dense.Zeros(gram.Rows, gram.Rows)
	root.Gonum().Copy(&inverse)
	return root, floats.Norm(root.Data, 2)*smallest <= 1
}

// eigenbasis returns the eigenvectors as columns, each times a factor of its eigenvalue, without those whose factor is 0.
func eigenbasis(gram dense.Matrix, factor func(eigenvalue float64, direction []float64) float64) dense.Matrix {
	eigenvalues, vectors := gram.Eigen()
	var directions []float64
	for j, eigenvalue := range eigenvalues {
		direction := mat.Col(nil, j, vectors)
		if f := factor(eigenvalue, direction); f > 0 {
			floats.Scale(f, direction)
			directions = append(directions, direction...)
		}
	}
	return dense.New(len(directions)/gram.Rows, gram.Rows, directions).T()
}

// rotate multiplies Q by a matrix, in place.
func (d *Design) rotate(by dense.Matrix) {
	n, rotated := d.Q.Columns, d.Q.Data[:0]
	block := make([]float64, 256*by.Columns)
	for rows := range slices.Chunk(d.Q.Data, 256*n) {
		rotated = append(rotated, dense.New(len(rows)/n, n, rows).TimesInto(block, by).Data...)
	}
	d.Q = dense.New(d.Q.Rows, by.Columns, rotated)
}
