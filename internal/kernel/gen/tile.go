package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const panelSignature = "func(count, k int, a *byte, aRow, aCol int, b, c *byte, cRow int, addend *byte, addendRow int, gate *byte, gateRow, finish int)"

// panelLoop emits the frame of a matrix product: for each of count tiles down a
// panel, C = finish(addend + A·B), held in rows × vectors registers. multiply
// adds A·B to the sums.
func (u unit) panelLoop(rows, vectors int, multiply func(sums [][]vector, a []Mem, pointers []reg.Register, left reg.Register)) {
	aRow := argument("aRow")
	nextA, c, addend, gate := argument("a"), argument("c"), argument("addend"), argument("gate")

	sums := make([][]vector, rows)
	for i := range sums {
		for range vectors {
			sums[i] = append(sums[i], u.vector())
		}
	}
	// each visits every sum with its place in a matrix, and moves on to the next tile.
	each := func(matrix reg.Register, stride string, visit func(sum vector, at Mem)) {
		for _, row := range sums {
			for j, sum := range row {
				visit(sum, Mem{Base: matrix, Disp: j * u.bytes})
			}
			ADDQ(slot(stride), matrix)
		}
	}

	left := argument("count")
	while("tile", left, 1, func() {
		each(addend, "addendRow", func(sum vector, at Mem) { VMOVUPS(at, sum) })
		a, pointers := rowAddresses(nextA, aRow, rows)
		LEAQ(a[rows-1], nextA)
		ADDQ(aRow, nextA)
		multiply(sums, a, pointers, left)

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
		each(gate, "gateRow", func(sum vector, at Mem) { u.clearWhereNegative(sum, at, zero) })
		Label("store")
		each(c, "cRow", func(sum vector, at Mem) { VMOVUPS(sum, at) })
	})
	finish()
}

// tile emits a dense product.
func (u unit) tile(rows, vectors int) {
	u.function(fmt.Sprintf("tile%d", rows), panelSignature)
	u.panelLoop(rows, vectors, func(sums [][]vector, a []Mem, pointers []reg.Register, _ reg.Register) {
		aCol, b, k := argument("aCol"), argument("b"), argument("k")
		for _, unroll := range []int{4, 1} {
			while(fmt.Sprintf("by%d", unroll), k, unroll, func() {
				for step := range unroll {
					u.outerProduct(sums, a, Mem{Base: b, Disp: step * vectors * u.bytes})
					advance(aCol, pointers...)
				}
				ADDQ(U32(unroll*vectors*u.bytes), b)
			})
		}
	})
}

// sparseTile emits a product that skips the zeros of A. It takes one row of 64
// neighbouring elements at a time, whose other elements a bit mask lists. The
// mask is made a row ahead, so that it is ready when a row's last branch mispredicts.
func (u unit) sparseTile() {
	const vectors = 8
	u.function("sparseTile", panelSignature)
	nextMask := u.nonzeros(argument("a"))
	u.panelLoop(1, vectors, func(sums [][]vector, a []Mem, _ []reg.Register, left reg.Register) {
		b, mask, nextRow := argument("b"), clone(nextMask), clone(a[0].Base)
		ADDQ(slot("aRow"), nextRow)
		CMPQ(left, Imm(1))
		CMOVQEQ(a[0].Base, nextRow)
		MOVQ(u.nonzeros(nextRow), nextMask)
		TESTQ(mask, mask)
		JZ(LabelRef("summed"))
		Label("term")
		k, factor := GP64(), u.vector()
		TZCNTQ(mask, k)
		u.broadcast(a[0].Idx(k, uint8(u.size)), factor)
		SHLQ(U8(bits.TrailingZeros(uint(vectors*u.bytes))), k) // to a row of the panel
		ADDQ(b, k)
		for j, sum := range sums[0] {
			u.fma231(Mem{Base: k, Disp: j * u.bytes}, factor, sum)
		}
		BLSRQ(mask, mask)
		JNZ(LabelRef("term"))
		Label("summed")
	})
}

// nonzeros returns a bit for each of the 64 elements at row that is not 0.
func (u unit) nonzeros(row reg.Register) reg.Register {
	mask, zero := GP64(), u.zero()
	XORQ(mask, mask)
	for k := 0; k < 64; k += u.lanes() {
		elements, part := Mem{Base: row, Disp: k * u.size}, GP64()
		if u.bytes == 64 {
			nonzero := K()
			u.cmp(Imm(notEqual), elements, zero, nonzero)
			KMOVW(nonzero, part.As32())
		} else {
			nonzero := u.vector()
			u.cmp(Imm(notEqual), elements, zero, nonzero)
			u.signBits(nonzero, part.As32())
		}
		SHLQ(U8(k), part)
		ORQ(part, mask)
	}
	return mask
}

// outerProduct adds a column of A times a row of B to sums.
func (u unit) outerProduct(sums [][]vector, a []Mem, b Mem) {
	row := make([]vector, len(sums[0]))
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
func (u unit) clearWhereNegative(v vector, signs Op, zero vector) {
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
