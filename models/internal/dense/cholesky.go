package dense

import (
	"math"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/linear"
)

const (
	// panelRows is the height of the panels in which a triangle is worked out. It is a multiple of the product kernel's tile.
	panelRows = 48
	// gramPanelRows is higher, since a Gram matrix's panel costs nothing by itself.
	gramPanelRows = 2 * panelRows
	// gramDepth is how many rows one product adds to a Gram matrix. So many stay in the cache.
	gramDepth = 512
)

// corner returns the part of m that begins at an entry.
func (m Matrix) corner(i, j int) kernel.Matrix[float64] {
	return kernel.Matrix[float64]{Data: m.Data[i*m.Columns+j:], Row: m.Columns, Col: 1}
}

// columnProducts returns, in some memory, the inner products over m's first rows of its columns from first to end with all from first on.
func (m Matrix) columnProducts(memory []float64, rows, first, end int) Matrix {
	return multiply(kernel.Product[float64]{
		M: end - first, N: m.Columns - first, K: rows, C: memory,
		A: kernel.Matrix[float64]{Data: m.Data[first:], Row: 1, Col: m.Columns}, B: m.corner(0, first),
	})
}

// AddGram adds sign·AᵀWA to the upper triangle of g, and spoils the lower. W has some weights, which are not negative, or is the identity if they are nil.
func (g Matrix) AddGram(sign float64, a *linear.Matrix, weights []float64) {
	rows, columns := a.Dims()
	if columns == 0 {
		return
	}
	if weights == nil {
		weights = Filled(rows, 1)
	}
	if a.IsSparse() {
		for i, weight := range weights {
			g.addOuter(sign*weight, a.Row(i))
		}
		return
	}
	block, filled := Zeros(min(rows, gramDepth), columns), 0
	memory := make([]float64, min(gramPanelRows, columns)*columns)
	for i, weight := range weights {
		if weight > 0 {
			ScaleTo(block.Row(filled), math.Sqrt(weight), a.Row(i).Values)
			filled++
		}
		if filled == 0 || filled < block.Rows && i < rows-1 {
			continue
		}
		for first := 0; first < columns; first += gramPanelRows {
			panel := block.columnProducts(memory, filled, first, min(first+gramPanelRows, columns))
			for k := range panel.Rows {
				AddScaled(g.Row(first + k)[first:], sign, panel.Row(k))
			}
		}
		filled = 0
	}
}

func (g Matrix) addOuter(weight float64, line linear.Line) {
	if weight == 0 {
		return
	}
	for k, j := range line.Indices {
		row, factor, values := g.Row(int(j)), weight*line.Values[k], line.Values[k:]
		for l, later := range line.Indices[k:] {
			row[later] += factor * values[l]
		}
	}
}

// Gram returns AᵀA.
func Gram(a *linear.Matrix) Matrix {
	_, size := a.Dims()
	g := Zeros(size, size)
	g.AddGram(1, a, nil)
	for i := range size {
		for j := range i {
			g.Data[i*size+j] = g.Data[j*size+i]
		}
	}
	return g
}

// Cholesky is the upper triangle R with RᵀR = AᵀA, but for the columns of A that those before them explain.
// Such a column is skipped, and its row of R is that of the identity.
type Cholesky struct {
	R       Matrix
	Skipped []bool
}

// Factorise overwrites a Gram matrix, whose upper triangle it reads. It skips a column if
// what the earlier ones leave of it has a square of no more than its floor, or of NaN.
func Factorise(g Matrix, floors []float64) Cholesky {
	n := g.Rows
	c, memory := Cholesky{g, make([]bool, n)}, make([]float64, min(panelRows, n)*n)
	for first := 0; first < n; first += panelRows {
		end := min(first+panelRows, n)
		if first > 0 {
			panel := g.columnProducts(memory, first, first, end)
			for k := range panel.Rows {
				AddScaled(g.Row(first + k)[first:], -1, panel.Row(k))
			}
		}
		for i := first; i < end; i++ {
			clear(g.Row(i)[:i])
			row := g.Row(i)[i:]
			for k := first; k < i; k++ {
				AddScaled(row, -g.Row(k)[i], g.Row(k)[i:])
			}
			c.Skipped[i] = !(row[0] > floors[i])
			if c.Skipped[i] {
				clear(row)
				row[0] = 1
			}
			ScaleTo(row, 1/math.Sqrt(row[0]), row)
		}
	}
	return c
}

// Solve overwrites b with the x for which AᵀA·x = b on the columns that are not skipped. It is 0 on the others.
func (c Cholesky) Solve(b []float64) {
	for i, skipped := range c.Skipped {
		if row := c.R.Row(i); skipped {
			b[i] = 0
		} else {
			b[i] /= row[i]
			AddScaled(b[i+1:], -b[i], row[i+1:])
		}
	}
	for i := len(b) - 1; i >= 0; i-- {
		row := c.R.Row(i)
		b[i] = (b[i] - Dot(row[i+1:], b[i+1:])) / row[i]
	}
}

// Inverse returns that of R. A times a skipped column of it is about 0, and A times the others is orthonormal.
func (c Cholesky) Inverse() Matrix {
	n := c.R.Rows
	inverse, memory := Identity(n), make([]float64, min(panelRows, n)*n)
	for end := n; end > 0; end -= panelRows {
		first := max(end-panelRows, 0)
		if end < n {
			panel := multiply(kernel.Product[float64]{M: end - first, N: n - end, K: n - end, C: memory, A: c.R.corner(first, end), B: inverse.corner(end, end)})
			for k := range panel.Rows {
				ScaleTo(inverse.Row(first + k)[end:], -1, panel.Row(k))
			}
		}
		for i := end - 1; i >= first; i-- {
			for k := i + 1; k < end; k++ {
				AddScaled(inverse.Row(i)[k:], -c.R.Row(i)[k], inverse.Row(k)[k:])
			}
			row := inverse.Row(i)[i:]
			ScaleTo(row, 1/c.R.Row(i)[i], row)
		}
	}
	return inverse
}
