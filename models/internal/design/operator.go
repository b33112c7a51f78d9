package design

import (
	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/dense"
)

// An Operator is the matrix Stored·Basis. The two are kept apart where their product would not be sparse.
type Operator struct {
	Rows, Columns int
	Stored        *linear.Matrix
	Basis         *linear.Matrix // nil means the identity
}

func newOperator(stored, basis *linear.Matrix) Operator {
	q := Operator{Stored: stored, Basis: basis}
	q.Rows, q.Columns = stored.Dims()
	if basis != nil {
		_, q.Columns = basis.Dims()
	}
	return q
}

// Dense returns the entries, if all of them are stored.
func (q Operator) Dense() (dense.Matrix, bool) {
	return dense.New(q.Rows, q.Columns, q.Stored.Values()), !q.Stored.IsSparse()
}

// Times returns Q·v.
func (q Operator) Times(v []float64) []float64 { return q.Stored.Times(nil, q.ToStored(v)) }

// TransposeTimes returns Qᵀ·u.
func (q Operator) TransposeTimes(u []float64) []float64 {
	sums := q.Stored.TransposeTimes(nil, u)
	if q.Basis == nil {
		return sums
	}
	return q.Basis.TransposeTimes(nil, sums)
}

// ToStored returns the w for which Stored·w is Q·v. It may be v itself.
func (q Operator) ToStored(v []float64) []float64 {
	if q.Basis == nil {
		return v
	}
	return q.Basis.Times(nil, v)
}

// FromStored is the inverse of ToStored. It relies on Q's being orthonormal where it has a Basis.
func (q Operator) FromStored(w []float64) []float64 {
	if q.Basis == nil {
		return w
	}
	const passes = 3 // each gains the digits to which Q is orthonormal, which are at least six
	v, goal := make([]float64, q.Columns), q.Stored.Times(nil, w)
	for range passes {
		left := q.Times(v)
		floats.Add(v, q.TransposeTimes(floats.SubTo(left, goal, left)))
	}
	return v
}

// Norm returns a close bound on the largest singular value of a Q that has no Basis, and the calls that finding it cost.
func (q Operator) Norm() (norm float64, calls int) {
	return dense.NormBound(q.Stored)
}
