package main

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

const panelParameters = "count, k int, a *byte, aRow, aCol int, b *byte, bRow int, terms *byte, termCount int, " +
	"c *byte, cRow int, addend *byte, addendRow int, gate *byte, last, finish int, slope float64"

// panelLoop emits the frame of a matrix product: for each of count tiles down a panel,
// C = finish(addend + A·B), held in rows × vectors registers. Of a row's last vector only
// the first `last` bytes count. multiply adds A·B to the sums, given the tile's first row of A.
func (u unit) panelLoop(rows, vectors int, multiply func(sums [][]vector, a, left register)) {
	a, c, addend, gate := u.argument("a"), u.argument("c"), u.argument("addend"), u.argument("gate")
	edge := u.FirstBytes(u.Slot("last"))
	sums := make([][]vector, rows)
	for i := range sums {
		sums[i] = make([]vector, vectors)
	}
	// each visits every sum with its place in a matrix, and moves on to the next tile.
	each := func(matrix register, stride string, last isa.Access, visit func(sum *vector, at mem, access isa.Access)) {
		for _, row := range sums {
			for j := range vectors - 1 {
				visit(&row[j], mem{Base: matrix, Disp: j * u.Bytes}, u)
			}
			visit(&row[vectors-1], mem{Base: matrix, Disp: (vectors - 1) * u.Bytes}, last)
			u.Advance(u.Slot(stride), matrix)
		}
	}
	// prefetch asks for a tile's part of a matrix, which then arrives while the sums are made.
	prefetch := func(matrix register) {
		row := u.Clone(matrix)
		for range rows {
			for line := 0; line < vectors*u.Bytes; line += cacheLine {
				u.Prefetch(mem{Base: row, Disp: line})
			}
			u.Advance(u.Slot("cRow"), row)
		}
	}
	rectify := func(floor func(sum vector) vector) {
		for _, sum := range slices.Concat(sums...) {
			u.Apply(isa.Max, sum, floor(sum), sum)
		}
	}
	pass := func(otherwise func(sum vector) vector) {
		each(gate, "cRow", edge, func(sum *vector, at mem, access isa.Access) { u.WhereNegative(*sum, access.Load(at), otherwise(*sum)) })
	}
	fixed := func(v vector) func(vector) vector { return func(vector) vector { return v } }
	scaled := func(by vector) func(vector) vector {
		return func(sum vector) vector { return u.apply(isa.Mul, sum, by) }
	}
	store := func(last isa.Access) {
		each(c, "cRow", last, func(sum *vector, at mem, access isa.Access) { access.Store(*sum, at) })
	}

	left := u.argument("count")
	u.while("tile", left, 1, func() {
		each(addend, "addendRow", edge, func(sum *vector, at mem, access isa.Access) { *sum = access.Load(at) })
		if rows > 1 {
			prefetch(c)
			u.unless(u.Slot("gate"), isa.Is, 0, "ungated", func() { prefetch(gate) })
		}
		multiply(sums, a, left)
		for range rows {
			u.Advance(u.Slot("aRow"), a)
		}
		for i, ending := range []func(){ // in the order of package kernel's finishOps
			func() {},
			func() { rectify(fixed(u.signBit())) },
			func() { pass(fixed(u.Zero())) },
			func() { rectify(scaled(u.Coefficient(u.Slot("slope")))) },
			func() { pass(scaled(u.Coefficient(u.Slot("slope")))) },
		} {
			u.unless(u.Slot("finish"), isa.IsNot, i, fmt.Sprint("not", i), func() {
				ending()
				u.Jump("store")
			})
		}
		u.Label("store")
		u.unless(u.Slot("last"), isa.IsNot, u.Bytes, "edge", func() { // whole vectors are quicker
			store(u)
			u.Jump("stored")
		})
		store(edge)
		u.Label("stored")
	})
}

// eachTerm emits body for each of package kernel's Terms, with a and b moved by its offsets.
func (u unit) eachTerm(a, b isa.Operand, body func(a, b register)) {
	term := u.argument("terms")
	u.while("term", u.Counter(u.Slot("termCount")), 1, func() {
		moved := func(pointer isa.Operand, field int) register {
			offset := u.Clone(mem{Base: term, Disp: 8 * field})
			u.multiplyBy(u.Element, offset)
			u.Advance(pointer, offset)
			return offset
		}
		body(moved(a, 0), moved(b, 1))
		u.Advance(number(16), term)
	})
}

// tile emits a sum of dense products. It reads B in whole vectors.
func (u unit) tile(rows, vectors int) string {
	return u.kernel(fmt.Sprintf("tile%dx%d", rows, vectors), panelParameters, func() {
		aRow, aCol, bRow := u.argument("aRow"), u.argument("aCol"), u.argument("bRow")
		u.panelLoop(rows, vectors, func(sums [][]vector, first, _ register) {
			u.eachTerm(first, u.Slot("b"), func(first, b register) {
				a, advance := u.Rows(first, aRow, rows)
				t := tiling{u, sums, a, advance, aRow, aCol, b, bRow, u.argument("k")}
				if lanes, ok := u.Set.(isa.ByLane); ok && rows >= 4 { // shorter tiles wait on B instead
					t.alongRows(lanes)
					if rows%2 == 0 {
						t.downColumns(lanes)
					}
				}
				t.atAnyStrides()
			})
		})
	})
}

// sparseTile emits a product that skips the zeros of A. It takes one row of 64 neighbouring
// elements at a time, of which the last k count, and lists those that are not 0 in a bit mask.
// The mask is made a row ahead, so that it is ready when a row's last branch mispredicts.
// The panel is as wide as the widest such tile.
func (u unit) sparseTile(vectors int) string {
	return u.kernel(fmt.Sprint("sparseTile", vectors), panelParameters, func() {
		counted, nextMask := u.HighBits(u.Slot("k")), u.Nonzeros(u.argument("a"))
		u.panelLoop(1, vectors, func(sums [][]vector, a, left register) {
			b, mask, nextRow := u.argument("b"), u.Clone(nextMask), u.Clone(a)
			u.unless(left, isa.Is, 1, "lastRow", func() { u.Advance(u.Slot("aRow"), nextRow) })
			u.Move(u.Nonzeros(nextRow), nextMask)
			u.KeepBits(counted, mask)
			u.EachBit(mask, func(k register) {
				factor := u.Factor(mem{Base: a}.Idx(k, uint8(u.Element)))
				u.multiplyBy(u.sparse[1]*u.Bytes, k)
				u.Advance(b, k)
				for j, sum := range sums[0] {
					u.AddTimes(sum, mem{Base: k, Disp: j * u.Bytes}, factor)
				}
			})
		})
	})
}
