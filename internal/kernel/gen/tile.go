package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tile emits the heart of a matrix product: for each of count tiles down a
// panel, C = finish(addend + A·B), held in rows × vectors registers.
func (u unit) tile(rows, vectors int) {
	u.function(fmt.Sprintf("tile%d", rows),
		"func(count, k int, a *byte, aRow, aCol int, b, c *byte, cRow int, addend *byte, addendRow int, gate *byte, gateRow, finish int)")
	aRow, aCol := argument("aRow"), argument("aCol")
	nextA, c, addend, gate := argument("a"), argument("c"), argument("addend"), argument("gate")

	sums := make([][]reg.VecVirtual, rows)
	for i := range sums {
		for range vectors {
			sums[i] = append(sums[i], u.vector())
		}
	}
	// each visits every sum with its place in a matrix, and moves on to the next tile.
	each := func(matrix reg.Register, stride string, visit func(sum reg.VecVirtual, at Mem)) {
		for _, row := range sums {
			for j, sum := range row {
				visit(sum, Mem{Base: matrix, Disp: j * u.bytes})
			}
			ADDQ(slot(stride), matrix)
		}
	}

	while("tile", argument("count"), 1, func() {
		each(addend, "addendRow", func(sum reg.VecVirtual, at Mem) { VMOVUPS(at, sum) })

		a, pointers := rowAddresses(nextA, aRow, rows)
		LEAQ(a[rows-1], nextA)
		ADDQ(aRow, nextA)
		b, k := argument("b"), argument("k")
		for _, unroll := range []int{4, 1} {
			while(fmt.Sprintf("by%d", unroll), k, unroll, func() {
				for step := range unroll {
					u.outerProduct(sums, a, Mem{Base: b, Disp: step * vectors * u.bytes})
					advance(aCol, pointers...)
				}
				ADDQ(U32(unroll*vectors*u.bytes), b)
			})
		}

		CMPQ(slot("finish"), Imm(1))
		JLT(LabelRef("store"))
		JGT(LabelRef("gate"))
		floor := u.signBit()
		for _, row := range sums {
			for _, sum := range row {
				u.max(sum, floor, sum)
			}
		}
		JMP(LabelRef("store"))
		Label("gate")
		zero := u.zero()
		each(gate, "gateRow", func(sum reg.VecVirtual, at Mem) { u.clearWhereNegative(sum, at, zero) })
		Label("store")
		each(c, "cRow", func(sum reg.VecVirtual, at Mem) { VMOVUPS(sum, at) })
	})
	finish()
}

// outerProduct adds a column of A times a row of B to sums.
func (u unit) outerProduct(sums [][]reg.VecVirtual, a []Mem, b Mem) {
	row := make([]reg.VecVirtual, len(sums[0]))
	for j := range row {
		row[j] = u.vector()
		VMOVUPS(b.Offset(j*u.bytes), row[j])
	}
	for i := range sums {
		factor := u.vector()
		u.broadcast(a[i], factor)
		for j, sum := range sums[i] {
			u.fma231(row[j], factor, sum)
		}
	}
}

// clearWhereNegative zeroes the lanes of v in which signs has its sign bit set.
func (u unit) clearWhereNegative(v reg.VecVirtual, signs Op, zero reg.VecVirtual) {
	s := u.vector()
	VMOVUPS(signs, s)
	if u.bytes == 32 {
		u.blend(s, zero, v, v)
		return
	}
	if u.size == 4 {
		VPSRAD(Imm(31), s, s)
	} else {
		VPSRAQ(Imm(63), s, s)
	}
	VANDNPS(v, s, v)
}
