package compiler

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/internal/values"
)

// This file is the part of lowering that translates products of vectors, matrices and tensors.

// linear writes every product of vectors and matrices as one of two matrices, or of two stacks of them.
func (l *lowering) linear(sign string, a, b view, transposeA, transposeB bool) (view, bool) {
	switch {
	case sign == "⋅":
		a, b = l.reshape(a, []int{1, a.size()}), l.reshape(b, []int{b.size(), 1})
	case sign == "⊗":
		a, b = l.reshape(a, []int{a.size(), 1}), l.reshape(b, []int{1, b.size()})
	case sign == "×" && len(b.shape) == 1:
		b = l.reshape(b, []int{b.size(), 1})
	}
	rows := len(a.shape) - 2 // the axes before this one make the stack
	if rows < 0 || len(b.shape) != len(a.shape) || !slices.Equal(a.shape[:rows], b.shape[:rows]) {
		return view{}, false
	}
	if transposeA {
		a = a.transposed()
	}
	if transposeB {
		b = b.transposed()
	}
	return l.multiply(a, b), a.innerLength() == b.shape[rows]
}

func (l *lowering) multiply(a, b view) view {
	if fasterTransposed(a, b) {
		return l.multiply(b.transposed(), a.transposed()).transposed()
	}
	shape := slices.Clone(a.shape)
	shape[len(shape)-1] = b.innerLength()
	return l.add(shape, instruction{kind: product, args: []view{a, b}})
}

// fasterTransposed reports whether a product is that of a small batch with large weights. Tiles read their
// left factor where it lies and need a copy of the right one, which so few rows would not pay for.
func fasterTransposed(a, b view) bool {
	const fewestRows, mostRows = 24, 128      // fewer would leave the vectors of the transpose too empty
	const leastWeights = 1 << 18              // elements, which overflow the second-level cache
	if len(a.shape) > 2 || a.of.rectified() { // only a left factor's zeros are skipped
		return false
	}
	rows := a.shape[0]
	return fewestRows <= rows && rows <= mostRows && 2*rows <= slices.Min(b.shape) && b.size() >= leastWeights
}

// An unfolding takes a tensor for a matrix, with some of its axes as the rows and the rest as the columns.
type unfolding struct{ shape, rows, columns []int }

func (u unfolding) order() []int { return slices.Concat(u.rows, u.columns) }

func (u unfolding) matrix(l *lowering, x view) view {
	x = x.permute(u.order()...)
	return l.reshape(x, []int{volume(x.shape[:len(u.rows)]), volume(x.shape[len(u.rows):])})
}

func (u unfolding) tensor(l *lowering, matrix view) view {
	return l.reshape(matrix, permuted(u.shape, u.order())).unpermute(u.order())
}

// contraction returns the form of one of Gorgonia's Tensordots, which unfolds to the product Y = A·B.
func contraction(tensordot node) *form {
	op, operands := values.Inspect(tensordot.Op()), values.Children(tensordot)
	a := unfolding{shape: shapeOf(operands[0]), columns: op.Integers("aAxes")}
	b := unfolding{shape: shapeOf(operands[1]), rows: op.Integers("bAxes")}
	a.rows, b.columns = otherAxes(a.shape, a.columns), otherAxes(b.shape, b.rows)
	axes := plainOrder(len(a.rows) + len(b.columns))
	y := unfolding{shapeOf(tensordot), axes[:len(a.rows)], axes[len(a.rows):]}
	return &form{name: fmt.Sprint("tensordot ", a, b), shapes: [][]int{a.shape, b.shape, y.shape}, parts: []part{
		func(l *lowering, x []view) view {
			return a.tensor(l, l.multiply(y.matrix(l, x[1]), b.matrix(l, x[0]).transposed()))
		},
		func(l *lowering, x []view) view {
			return b.tensor(l, l.multiply(a.matrix(l, x[0]).transposed(), y.matrix(l, x[1])))
		},
		func(l *lowering, x []view) view {
			return y.tensor(l, l.multiply(a.matrix(l, x[0]), b.matrix(l, x[1])))
		},
	}}
}
