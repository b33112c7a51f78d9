// Package dense is the linear algebra that models do outside their graphs.
package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/internal/kernel"
)

// Matrix is dense and row-major, or the transpose of one that is. Its products
// use this module's kernels, which are ten times as fast as gonum's.
type Matrix struct {
	Rows, Columns int
	Data          []float64
	flipped       bool
}

// New returns a matrix whose memory is data.
func New(rows, columns int, data []float64) Matrix {
	return Matrix{Rows: rows, Columns: columns, Data: data}
}

// Zeros returns a matrix of zeros.
func Zeros(rows, columns int) Matrix { return New(rows, columns, make([]float64, rows*columns)) }

// Identity returns the n×n identity.
func Identity(n int) Matrix {
	m := Zeros(n, n)
	for i := range n {
		m.Row(i)[i] = 1
	}
	return m
}

// Filled returns a vector of one value.
func Filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// Sparsity is the fraction of exact zeros.
func Sparsity(numbers []float64) float64 {
	return float64(floats.Count(func(x float64) bool { return x == 0 }, numbers)) / float64(len(numbers))
}

// Random returns a matrix of draws.
func Random(rows, columns int, draw func() float64) Matrix {
	m := Zeros(rows, columns)
	for i := range m.Data {
		m.Data[i] = draw()
	}
	return m
}

// Row returns the memory of a row, unless m is a transpose.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Columns:][:m.Columns] }

// Clone returns a copy.
func (m Matrix) Clone() Matrix {
	m.Data = slices.Clone(m.Data)
	return m
}

// T returns the transpose, which shares m's memory.
func (m Matrix) T() Matrix { return Matrix{m.Columns, m.Rows, m.Data, !m.flipped} }

func (m Matrix) view() kernel.Matrix[float64] {
	if m.flipped {
		return kernel.Matrix[float64]{Data: m.Data, Row: 1, Col: m.Rows}
	}
	return kernel.Matrix[float64]{Data: m.Data, Row: m.Columns, Col: 1}
}

var scratches = sync.Pool{New: func() any { return kernel.NewScratch[float64]() }}

// Gonum returns m, which is no transpose, for gonum's factorisations. They share memory.
func (m Matrix) Gonum() *mat.Dense { return mat.NewDense(m.Rows, m.Columns, m.Data) }

// Eigen returns the eigenvalues of a symmetric m, and its eigenvectors as columns.
func (m Matrix) Eigen() ([]float64, *mat.Dense) {
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(mat.NewSymDense(m.Rows, m.Data), true)
	eigen.VectorsTo(&vectors)
	return eigen.Values(nil), &vectors
}

// Times returns m·b.
func (m Matrix) Times(b Matrix) Matrix { return m.TimesInto(make([]float64, m.Rows*b.Columns), b) }

// TimesInto returns m·b in memory that is large enough.
func (m Matrix) TimesInto(memory []float64, b Matrix) Matrix {
	p := kernel.Product[float64]{M: m.Rows, N: b.Columns, K: m.Columns, A: m.view(), B: b.view(), C: memory[:m.Rows*b.Columns]}
	scratch := scratches.Get().(*kernel.Scratch[float64])
	defer scratches.Put(scratch)
	for task := range p.Tasks() {
		p.Run(task, scratch)
	}
	return New(p.M, p.N, p.C)
}

// TimesVector returns m·x.
func (m Matrix) TimesVector(x []float64) []float64 {
	return m.Times(New(len(x), 1, x)).Data
}

// Norm returns the largest singular value, by the Lanczos iteration on mᵀm, and
// the number of iterations. Each multiplies by m and by mᵀ, as one call of a
// bilinear field does. A zero matrix counts as having norm 1, for which any step serves.
func (m Matrix) Norm() (norm float64, iterations int) {
	const most, tolerance = 200, 1e-10
	if m.Columns > m.Rows {
		m = m.T()
	}
	unit := floats.Norm(m.Data, math.Inf(1)) // keeps squares in range
	if unit == 0 {
		return 1, 0
	}
	v := Random(m.Columns, 1, rand.New(rand.NewPCG(1, 1)).NormFloat64).Data
	var basis [][]float64
	projected := mat.NewSymDense(most, nil)
	for last, length := 0.0, floats.Norm(v, 2); ; {
		floats.Scale(1/length, v)
		basis = append(basis, v)
		image := m.TimesVector(v)
		floats.Scale(1/unit, image)
		v = m.T().TimesVector(image)
		floats.Scale(1/unit, v)
		k := len(basis)
		for i, earlier := range slices.Backward(basis) {
			along := floats.Dot(v, earlier)
			projected.SetSym(i, k-1, along)
			floats.AddScaled(v, -along, earlier)
		}
		var eigen mat.EigenSym
		eigen.Factorize(projected.SliceSym(0, k), false)
		top := eigen.Values(nil)[k-1]
		if length = floats.Norm(v, 2); top-last <= tolerance*top || length <= tolerance*top || k == most {
			return unit * math.Sqrt(top), k
		}
		last = top
	}
}
