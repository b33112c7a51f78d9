package main

import (
	"fmt"
	"math/bits"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const panelSignature = "func(count, k int, a *byte, aRow, aCol int, b *byte, bRow int, terms *byte, termCount int, " +
	"c *byte, cRow int, addend *byte, addendRow int, gate *byte, last, finish int, slope float64)"

// panelLoop emits the frame of a matrix product: for each of count tiles down a panel,
// C = finish(addend + A·B), held in rows × vectors registers. Of a row's last vector only
// the first `last` bytes count. multiply adds A·B to the sums, given the tile's first row of A.
func (u unit) panelLoop(rows, vectors int, multiply func(sums [][]vector, a, left reg.Register)) {
	a, c, addend, gate := argument("a"), argument("c"), argument("addend"), argument("gate")
	edge := u.firstBytes(slot("last"))
	sums := make([][]vector, rows)
	for i := range sums {
		sums[i] = make([]vector, vectors)
	}
	// each visits every sum with its place in a matrix, and moves on to the next tile.
	each := func(matrix reg.Register, stride string, visit func(sum *vector, at Mem, last bool)) {
		for _, row := range sums {
			for j := range row {
				visit(&row[j], Mem{Base: matrix, Disp: j * u.bytes}, j == vectors-1)
			}
			ADDQ(slot(stride), matrix)
		}
	}
	load := map[bool]loader{false: u.load, true: edge.load}
	rectify := func(floor func(sum vector) vector) {
		for _, sum := range slices.Concat(sums...) {
			u.max(sum, floor(sum), sum)
		}
	}
	pass := func(otherwise func(sum vector) vector) {
		each(gate, "cRow", func(sum *vector, at Mem, last bool) { u.whereNegative(*sum, load[last](at), otherwise(*sum)) })
	}
	fixed := func(v vector) func(vector) vector { return func(vector) vector { return v } }
	scaled := func(by vector) func(vector) vector { return func(sum vector) vector { return u.apply(u.mul, sum, by) } }
	store := func(masked bool) {
		each(c, "cRow", func(sum *vector, at Mem, last bool) {
			if last && masked {
				edge.store(*sum, at)
			} else {
				VMOVUPS(*sum, at)
			}
		})
	}

	left := argument("count")
	while("tile", left, 1, func() {
		each(addend, "addendRow", func(sum *vector, at Mem, last bool) { *sum = load[last](at) })
		multiply(sums, a, left)
		for range rows {
			ADDQ(slot("aRow"), a)
		}
		for i, ending := range []func(){ // in the order of package kernel's constants
			func() {},
			func() { rectify(fixed(u.signBit())) },
			func() { pass(fixed(u.zero())) },
			func() { rectify(scaled(u.coefficient("slope"))) },
			func() { pass(scaled(u.coefficient("slope"))) },
		} {
			CMPQ(slot("finish"), U8(i))
			JNE(LabelRef(fmt.Sprint("not", i)))
			ending()
			JMP(LabelRef("store"))
			Label(fmt.Sprint("not", i))
		}
		Label("store")
		CMPQ(slot("last"), U8(u.bytes)) // some processors are slow at masked stores
		JNE(LabelRef("edge"))
		store(false)
		JMP(LabelRef("stored"))
		Label("edge")
		store(true)
		Label("stored")
	})
	finish()
}

// eachTerm emits body for each of package kernel's Terms, with a and b moved by its offsets.
func (u unit) eachTerm(a, b Op, body func(a, b reg.Register)) {
	term, left := argument("terms"), AllocLocal(8)
	MOVQ(argument("termCount"), left)
	while("term", left, 1, func() {
		moved := func(pointer Op, field int) reg.Register {
			offset := clone(Mem{Base: term, Disp: 8 * field})
			SHLQ(U8(bits.TrailingZeros(uint(u.size))), offset)
			ADDQ(pointer, offset)
			return offset
		}
		body(moved(a, 0), moved(b, 1))
		ADDQ(U8(16), term)
	})
}

// tile emits a sum of dense products. It reads B in whole vectors.
func (u unit) tile(rows, vectors int) string {
	name := u.function(fmt.Sprintf("tile%dx%d", rows, vectors), panelSignature)
	aRow, aCol, bRow := argument("aRow"), argument("aCol"), argument("bRow")
	u.panelLoop(rows, vectors, func(sums [][]vector, first, _ reg.Register) {
		u.eachTerm(first, slot("b"), func(first, b reg.Register) {
			a, pointers := rowAddresses(first, aRow, rows)
			k := argument("k")
			for _, unroll := range []int{4, 1} {
				while(fmt.Sprintf("by%d", unroll), k, unroll, func() {
					for range unroll {
						u.outerProduct(sums, a, Mem{Base: b})
						advance(aCol, pointers...)
						ADDQ(bRow, b)
					}
				})
			}
		})
	})
	return name
}

// sparseVectors is the width of a sparse tile's panel, of which it may use less.
const sparseVectors = 8

// sparseTile emits a product that skips the zeros of A. It takes one row of 64 neighbouring
// elements at a time, of which the last k count, and lists those that are not 0 in a bit mask.
// The mask is made a row ahead, so that it is ready when a row's last branch mispredicts.
func (u unit) sparseTile(vectors int) string {
	name := u.function(fmt.Sprint("sparseTile", vectors), panelSignature)
	counted := GP64()
	MOVQ(argument("k"), reg.RCX)
	NEGQ(reg.RCX)
	MOVQ(I32(-1), counted)
	SHLQ(reg.CL, counted)
	nextMask := u.nonzeros(argument("a"))
	u.panelLoop(1, vectors, func(sums [][]vector, a, left reg.Register) {
		b, mask, nextRow := argument("b"), clone(nextMask), clone(a)
		ADDQ(slot("aRow"), nextRow)
		CMPQ(left, Imm(1))
		CMOVQEQ(a, nextRow)
		MOVQ(u.nonzeros(nextRow), nextMask)
		ANDQ(counted, mask)
		JZ(LabelRef("summed"))
		Label("term")
		k, factor := GP64(), u.vector()
		TZCNTQ(mask, k)
		u.broadcast(Mem{Base: a}.Idx(k, uint8(u.size)), factor)
		SHLQ(U8(bits.TrailingZeros(uint(sparseVectors*u.bytes))), k) // to a row of the panel
		ADDQ(b, k)
		for j, sum := range sums[0] {
			u.fma231(Mem{Base: k, Disp: j * u.bytes}, factor, sum)
		}
		BLSRQ(mask, mask)
		JNZ(LabelRef("term"))
		Label("summed")
	})
	return name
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
		row[j] = u.load(b.Offset(j * u.bytes))
	}
	for i := range sums {
		factor := u.vector()
		u.broadcast(a[i], factor)
		for j, sum := range sums[i] {
			u.fma231(row[j], factor, sum)
		}
	}
}

// dotTile emits c[j] += Σ a · row j of B over some terms, for rows of size bytes that follow one another.
func (u unit) dotTile(rows int) string {
	name := u.function(fmt.Sprint("dotTile", rows), "func(a, b *byte, size int, terms *byte, termCount int, c *byte)")
	stride, tail := argument("size"), u.tail(slot("size"))
	sums := make([]vector, rows)
	for i := range sums {
		sums[i] = u.zero()
	}
	u.eachTerm(slot("a"), slot("b"), func(a, first reg.Register) {
		b, pointers := rowAddresses(first, stride, rows)
		u.sweep("sweep", clone(stride), tail, func(load loader, _ bool) {
			factor := load(Mem{Base: a})
			for j, sum := range sums {
				u.fma231(load(b[j]), factor, sum)
			}
			advance(U8(u.bytes), append(pointers, a)...)
		})
	})
	c := argument("c")
	for j, sum := range sums {
		u.addTotal(sum, Mem{Base: c, Disp: j * u.size})
	}
	finish()
	return name
}

// addTotal adds all the lanes of v to one number.
func (u unit) addTotal(v vector, to Mem) {
	low, high := u.vector(), u.vector()
	VMOVAPS(v, low)
	if u.bytes == 64 {
		VEXTRACTF64X4(Imm(1), v, high.AsY())
		u.add(high.AsY(), low.AsY(), low.AsY())
	}
	x, y := low.AsX(), high.AsX()
	VPERMPD(Imm(0b1110), low.AsY(), high.AsY())
	u.add(y, x, x)
	VUNPCKHPD(x, x, y)
	u.add(y, x, x)
	if u.size == 8 {
		VADDSD(to, x, x)
		VMOVSD(x, to)
		return
	}
	VMOVSHDUP(x, y)
	u.add(y, x, x)
	VADDSS(to, x, x)
	VMOVSS(x, to)
}
