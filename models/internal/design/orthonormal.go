package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/normal"
	"github.com/saddle/saddle/models/internal/work"
)

// A basis that comes from a Gram matrix is orthonormal to within 1e-16 times the square of its longest entries.
const (
	// onePass is the length of a basis up to which that error is below 1e-8, which does not show in the calls.
	onePass = 1e4
	// twoPasses is the length up to which the error is so small that a second pass mends it.
	twoPasses = 1e6
	// tamed is the eigenvalue of a Gram matrix, which has a diagonal of 1, below which it has only a few digits that are right.
	tamed = 1 / (twoPasses * twoPasses)
	// vanishes is the length, for a combination of length 1, to which a Gram matrix can find columns that cancel exactly.
	vanishes = 1e-11
)

const (
	// eigenWork is that of finding the eigenvectors of two matrices, over the cube of their size.
	eigenWork = 8
	// lastResortWork is what that may take in any case, since no number of calls would fit columns that need it.
	lastResortWork = 1e10
	// A product with the basis of a sparse design may cost basisCalls calls on the design itself, and a millisecond or two in any case.
	basisCalls, basisWork = 10, 2e6
)

// denseWork is that of making a dense matrix orthonormal: a Gram matrix, its inverse root, and a product with that.
// A wide matrix also has combinations that vanish, and those are made orthonormal too.
func denseWork(rows, columns int) float64 {
	vanishing := max(columns-rows, 0)
	return 3*(work.DenseGram(rows, columns)+work.Cholesky(columns)) + 4*work.DenseGram(columns, vanishing) + 3*work.Cholesky(vanishing)
}

// precondition fills Q, and makes it orthonormal if that is worth its work and there is memory. It returns
// the combinations of columns that are mere rounding, which Q then leaves out.
func (d *Design) precondition() (vanishing [][]float64) {
	d.standardise()
	worth := d.worth(d.Q)
	if d.table.IsSparse() {
		vanishing, sound := d.orthonormaliseSparse(worth)
		if sound || !d.mayWriteOut(worth) {
			return vanishing
		}
		d.table = d.table.Dense()
		d.standardise()
	}
	const squares = 4 // matrices of the size of the basis that exist at once
	if size := float64(d.Q.Columns); denseWork(d.Q.Rows, d.Q.Columns) > worth || memory.Check(squares*8*size*size) != nil {
		return nil
	}
	return d.orthonormaliseDense(worth)
}

// mayWriteOut reports whether a sparse design could be made orthonormal as a dense one.
func (d *Design) mayWriteOut(worth float64) bool {
	const copies = 2 // the table and Q
	return denseWork(d.Q.Rows, d.Q.Columns) <= worth && memory.Check(copies*8*float64(d.Q.Rows)*float64(d.Q.Columns)) == nil
}

// smallest is the least singular value of Q that its entries' rounding could not cause, with a margin of ten.
func (d *Design) smallest() float64 { return 10 * d.rounding * math.Sqrt(float64(d.Q.Columns)) }

// orthonormaliseSparse gives Q a Basis, unless that costs too much. The result is not sound if some columns are so nearly collinear
// that only a dense Q could keep them apart, since a product with the Basis has a rounding error that grows with its length.
func (d *Design) orthonormaliseSparse(worth float64) (vanishing [][]float64, sound bool) {
	const (
		entryBytes     = 12 + 8 // as the basis is built, and as it is kept
		factorisations = 3      // that cost as much as a factor and its inverse
	)
	equations := normal.New(d.Q.Stored)
	entries := equations.BasisEntries()
	slowsCalls := work.Scattered*entries > basisCalls*work.Call(d.Q.Stored)+basisWork
	if factorisations*equations.Work() > worth || slowsCalls || memory.Check(entryBytes*entries) != nil {
		return nil, true
	}
	equations.Factorise(nil)
	basis, vanishing := equations.Basis()
	if !(floats.Norm(basis.Values(), math.Inf(1)) <= min(onePass, 1/d.smallest())) || !d.allVanish(vanishing) {
		return nil, false
	}
	d.Q, d.basis, d.Reposed = newOperator(d.Q.Stored, basis), basis, true
	return vanishing, true
}

// allVanish checks with Q itself what its Gram matrix says of some combinations. A random sum of them stands for all.
func (d *Design) allVanish(combinations [][]float64) bool {
	sum := make([]float64, d.Q.Columns)
	for k, combination := range combinations {
		floats.AddScaled(sum, (2+math.Sin(float64(k)))/floats.Norm(combination, 2), combination)
	}
	return floats.Norm(d.Q.Times(sum), 2) <= max(vanishes, d.smallest())*math.Sqrt(float64(len(combinations)))
}

// orthonormaliseDense replaces Q by an orthonormal basis of its columns. A Cholesky factor does that for most
// designs. Eigenvectors are surer where columns are nearly collinear, and cost a hundred times as much.
func (d *Design) orthonormaliseDense(worth float64) (vanishing [][]float64) {
	gram := dense.Gram(d.Q.Stored)
	basis, vanishing := inverseRoot(gram, d.Q.Rows)
	length, size := floats.Norm(basis.Data, 2), float64(gram.Rows)
	eigen := eigenWork * size * size * size
	switch {
	case vanishing == nil && length <= min(onePass, 0.1/d.smallest()):
		d.rotate(basis)
	case eigen > work.Trifle && length <= min(twoPasses, 0.1/d.smallest()) && d.allVanish(vanishing):
		basis, d.Reposed = d.rotateTwice(shortest(basis, vanishing)), true
	case eigen <= max(worth, lastResortWork):
		basis, vanishing = d.rotateToEigenvectors(gram)
	default:
		return nil
	}
	d.basis = basis.Operator()
	return vanishing
}

// inverseRoot returns the inverse of the Cholesky factor of a matrix with so many rows.
// The columns that the earlier ones explain are left out of it, and returned as combinations.
func inverseRoot(gram dense.Matrix, rows int) (root dense.Matrix, vanishing [][]float64) {
	floors := make([]float64, gram.Rows)
	for k := range floors {
		floors[k] = normal.Explained(rows) * gram.Row(k)[k]
	}
	factor := dense.Factorise(gram.Clone(), floors)
	inverse := factor.Inverse()
	var kept []int
	for k, skipped := range factor.Skipped {
		if skipped {
			vanishing = append(vanishing, mat.Col(nil, k, inverse.Gonum()))
		} else {
			kept = append(kept, k)
		}
	}
	return dense.New(gram.Rows, len(kept), inverse.Operator().Select(kept).Values()), vanishing
}

// shortest takes out of a basis its parts along the vanishing combinations. Of the fits that are equally good, it then gives the shortest.
func shortest(basis dense.Matrix, vanishing [][]float64) dense.Matrix {
	if vanishing == nil {
		return basis
	}
	null := dense.New(len(vanishing), basis.Rows, slices.Concat(vanishing...))
	root, _ := inverseRoot(null.Times(null.T()), basis.Rows)
	unit := null.T().Times(root)
	floats.Sub(basis.Data, unit.Times(unit.T().Times(basis)).Data)
	return basis
}

// rotateTwice multiplies Q by a basis and then mends what rounding left, and returns the product of the two.
func (d *Design) rotateTwice(basis dense.Matrix) dense.Matrix {
	d.rotate(basis)
	second, _ := inverseRoot(dense.Gram(d.Q.Stored), d.Q.Rows)
	d.rotate(second)
	return basis.Times(second)
}

// rotateToEigenvectors tames the small directions in a first pass, and settles them in a second.
func (d *Design) rotateToEigenvectors(gram dense.Matrix) (basis dense.Matrix, vanishing [][]float64) {
	smallest, shortened := d.smallest(), dense.Identity(d.Q.Columns) // a penalty's rows can make a column long
	for k := range d.Q.Columns {
		shortened.Row(k)[k] = 1 / math.Sqrt(gram.Row(k)[k])
	}
	basis = shortened.Times(eigenbasis(shortened.Times(gram).Times(shortened), func(square float64, _ []float64) float64 {
		return 1 / math.Sqrt(max(square, tamed))
	}))
	d.rotate(basis)
	second := eigenbasis(dense.Gram(d.Q.Stored), func(square float64, direction []float64) float64 {
		if columns := basis.TimesVector(direction); square < tamed || math.Sqrt(square) < smallest*floats.Norm(columns, 2) {
			vanishing = append(vanishing, columns)
			return 0
		}
		return 1 / math.Sqrt(square)
	})
	d.rotate(second)
	return basis.Times(second), vanishing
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

// rotate multiplies a dense Q by a matrix, in place.
func (d *Design) rotate(by dense.Matrix) {
	const blockRows = 288 // as in a task of the product kernel
	n, values := d.Q.Columns, d.Q.Stored.Values()
	rotated, block := values[:0], make([]float64, min(blockRows, d.Q.Rows)*by.Columns)
	for rows := range slices.Chunk(values, blockRows*n) {
		rotated = append(rotated, dense.New(len(rows)/n, n, rows).TimesInto(block, by).Data...)
	}
	d.Q = newOperator(linear.View(d.Q.Rows, by.Columns, rotated), nil)
}
