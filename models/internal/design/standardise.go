package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/linear"
)

// standardise fills Q with the constant and the standardised features, and then the penalty's rows.
func (d *Design) standardise() {
	scales := make([]float64, len(d.kept))
	for k, spread := range d.spreads {
		scales[k] = 1 / d.RootRows() / spread
	}
	fill := d.denseRows
	if d.table.IsSparse() {
		fill = d.sparseRows
	}
	d.Q, d.basis = newOperator(fill(scales), nil), nil
}

func (d *Design) denseRows(scales []float64) *linear.Matrix {
	rows, columns := d.Rows+len(d.Penalties)*len(d.kept), 1+len(d.kept)
	var room []float64
	if d.Q.Stored != nil {
		room = d.Q.Stored.Values()
	}
	if cap(room) < rows*columns {
		room = make([]float64, rows*columns)
	}
	q := linear.View(rows, columns, room)
	d.shifts = d.means
	for i := range d.Rows {
		from, to := d.table.Row(i).Values, q.Row(i).Values
		to[0] = 1 / d.RootRows()
		features, means, scales := to[1:][:len(d.kept)], d.means[:len(d.kept)], scales[:len(d.kept)]
		for k, j := range d.kept {
			features[k] = (from[j] - means[k]) * scales[k]
		}
		if d.Roots != nil {
			floats.Scale(d.Roots[i], to)
		}
	}
	clear(q.Values()[d.Rows*columns:])
	for _, p := range d.Penalties {
		for k, entry := range p.entries {
			q.Row(p.First + k).Values[k+1] = entry
		}
	}
	return q
}

// sparseRows centres only the features whose mean exceeds their spread, which most rows have anyway.
// The others keep their zeros, and are at least 45° from the constant as they are.
func (d *Design) sparseRows(scales []float64) *linear.Matrix {
	d.shifts = make([]float64, len(d.kept))
	features := slices.Repeat([]int{-1}, len(d.columns)) // the place of each column among those kept
	var centred []int
	for k, j := range d.kept {
		features[j] = k
		if math.Abs(d.means[k]) > d.spreads[k] {
			d.shifts[k], centred = d.means[k], append(centred, j)
		}
	}
	penaltyRows := len(d.Penalties) * len(d.kept)
	q := linear.NewBuilder(d.Rows+penaltyRows, len(d.table.Values())+penaltyRows)
	for i := range d.Rows {
		root := d.Root(i)
		q.Add(0, root/d.RootRows())
		for j, x := range d.table.Row(i).NonzerosAnd(centred) {
			if k := features[j]; k >= 0 {
				q.Add(k+1, root*(x-d.shifts[k])*scales[k])
			}
		}
		q.EndRow()
	}
	for _, p := range d.Penalties {
		for k, entry := range p.entries {
			q.Add(k+1, entry)
			q.EndRow()
		}
	}
	return q.Sparse(1 + len(d.kept))
}
