package models

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/internal/kernel"
)

// matrix is dense and row-major, or the transpose of one that is. Its products
// use this module's kernels, which are ten times as fast as gonum's.
type matrix struct {
	rows, columns int
	data          []float64
	flipped       bool
}

// maxEntries is the size of the largest matrix that a model generates.
const maxEntries = 1 << 26

func matrixOf(name string, rows [][]float64) (matrix, error) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return matrix{}, fmt.Errorf("%s is missing or empty", name)
	}
	for i, row := range rows {
		if err := checkVector(fmt.Sprintf("row %d of %s", i+1, name), row, len(rows[0])); err != nil {
			return matrix{}, err
		}
	}
	return matrix{rows: len(rows), columns: len(rows[0]), data: slices.Concat(rows...)}, nil
}

func randomMatrix(rows, columns int, draw func() float64) matrix {
	m := matrix{rows: rows, columns: columns, data: make([]float64, rows*columns)}
	for i := range m.data {
		m.data[i] = draw()
	}
	return m
}

func (m matrix) row(i int) []float64 { return m.data[i*m.columns:][:m.columns] }

func (m matrix) clone() matrix {
	m.data = slices.Clone(m.data)
	return m
}

func (m matrix) transposed() matrix { return matrix{m.columns, m.rows, m.data, !m.flipped} }

func (m matrix) view() kernel.Matrix[float64] {
	if m.flipped {
		return kernel.Matrix[float64]{Data: m.data, Row: 1, Col: m.rows}
	}
	return kernel.Matrix[float64]{Data: m.data, Row: m.columns, Col: 1}
}

var scratches = sync.Pool{New: func() any { return kernel.NewScratch[float64]() }}

func (m matrix) times(b matrix) matrix {
	p := kernel.Product[float64]{M: m.rows, N: b.columns, K: m.columns, A: m.view(), B: b.view(), C: make([]float64, m.rows*b.columns)}
	scratch := scratches.Get().(*kernel.Scratch[float64])
	defer scratches.Put(scratch)
	for task := range p.Tasks() {
		p.Run(task, scratch)
	}
	return matrix{rows: p.M, columns: p.N, data: p.C}
}

func (m matrix) timesVector(x []float64) []float64 {
	return m.times(matrix{rows: len(x), columns: 1, data: x}).data
}

// norm returns the largest singular value, by the Lanczos iteration on mᵀm, and
// the number of iterations. Each multiplies by m and by mᵀ, as one call of a
// bilinear field does. A zero matrix counts as having norm 1, for which any step serves.
func (m matrix) norm() (norm float64, iterations int) {
	const most, tolerance = 200, 1e-10
	if m.columns > m.rows {
		m = m.transposed()
	}
	unit := floats.Norm(m.data, math.Inf(1)) // keeps squares in range
	if unit == 0 {
		return 1, 0
	}
	v := randomMatrix(m.columns, 1, rand.New(rand.NewPCG(1, 1)).NormFloat64).data
	var basis [][]float64
	projected := mat.NewSymDense(most, nil)
	for last, length := 0.0, floats.Norm(v, 2); ; {
		floats.Scale(1/length, v)
		basis = append(basis, v)
		image := m.timesVector(v)
		floats.Scale(1/unit, image)
		v = m.transposed().timesVector(image)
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
