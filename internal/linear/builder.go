package linear

import "math"

// A Builder makes a matrix from its nonzero entries, which come row after row and from left to right. The zero value is empty.
type Builder struct {
	values  []float64
	indices []int32
	ends    []int
}

// NewBuilder returns a builder with room for so many rows and entries.
func NewBuilder(rows, entries int) *Builder {
	return &Builder{make([]float64, 0, entries), make([]int32, 0, entries), make([]int, 0, rows)}
}

// Add appends a finite entry to the current row, unless it is 0. It keeps −0, which a fingerprint tells from 0.
func (b *Builder) Add(column int, value float64) {
	if math.Float64bits(value) != 0 {
		b.values, b.indices = append(b.values, value), append(b.indices, int32(column))
	}
}

// EndRow begins the next row.
func (b *Builder) EndRow() { b.ends = append(b.ends, len(b.values)) }

// Entries counts those so far.
func (b *Builder) Entries() int { return len(b.values) }

// Sparse returns the rows that have ended, stored as sparse whatever their share of zeros. The builder is then spent.
func (b *Builder) Sparse(columns int) *Matrix {
	if b.indices == nil { // which would mark the rows as dense
		b.indices = []int32{}
	}
	return &Matrix{rows: len(b.ends), columns: columns, values: b.values, indices: b.indices, starts: append([]int{0}, b.ends...)}
}

// Matrix is Sparse, but with the storage whose products are the quicker.
func (b *Builder) Matrix(columns int) *Matrix {
	m := b.Sparse(columns)
	if MostlyZeros(m.rows, columns, len(m.values)) {
		return m
	}
	return m.Dense()
}

// Compact returns a sparse copy of a dense matrix that is mostly zeros, and any other as it is.
func (m *Matrix) Compact() *Matrix {
	if m.IsSparse() {
		return m
	}
	nonzeros := 0
	for _, value := range m.values {
		if value == 0 {
			continue
		}
		nonzeros++
		if !MostlyZeros(m.rows, m.columns, nonzeros) {
			return m
		}
	}
	return m.compressed(nonzeros)
}

// Select returns a copy of some distinct columns, in the order given.
func (m *Matrix) Select(columns []int) *Matrix {
	if !m.IsSparse() {
		chosen := View(m.rows, len(columns), make([]float64, m.rows*len(columns)))
		for i := range m.rows {
			from, to := m.Row(i).Values, chosen.Row(i).Values
			for k, j := range columns {
				to[k] = from[j]
			}
		}
		return chosen
	}
	var transposed Builder
	for _, j := range columns {
		for i, value := range m.Column(j).Nonzeros() {
			transposed.Add(i, value)
		}
		transposed.EndRow()
	}
	return transposed.Matrix(m.rows).T()
}

// Band returns the rows from first to end. They share m's memory.
func (m *Matrix) Band(first, end int) *Matrix {
	if !m.IsSparse() {
		return View(end-first, m.columns, m.values[first*m.columns:])
	}
	from, to, starts := m.starts[first], m.starts[end], make([]int, end-first+1)
	for i := range starts {
		starts[i] = m.starts[first+i] - from
	}
	return &Matrix{rows: end - first, columns: m.columns, values: m.values[from:to], indices: m.indices[from:to], starts: starts}
}
