package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// copyRows emits a copy of rows of 32 bytes or more. A row's last vector may overlap the one before it.
func copyRows() string {
	const name = "copyRowsAVX2"
	TEXT(name, NOSPLIT, "func(dst *byte, dstRow int, src *byte, srcRow, rows, size int)")
	Pragma("noescape")
	dst, src := argument("dst"), argument("src")
	move := func(at reg.Register, offset int) {
		v := YMM()
		VMOVUPS(Mem{Base: src, Index: at, Scale: 1, Disp: offset}, v)
		VMOVUPS(v, Mem{Base: dst, Index: at, Scale: 1, Disp: offset})
	}
	while("row", argument("rows"), 1, func() {
		at, left := GP64(), argument("size")
		XORQ(at, at)
		for _, size := range []int{64, 32} {
			while(fmt.Sprint("by", size), left, size, func() {
				for offset := 0; offset < size; offset += 32 {
					move(at, offset)
				}
				ADDQ(U8(size), at)
			})
		}
		TESTQ(left, left)
		JZ(LabelRef("copied"))
		move(argument("size"), -32)
		Label("copied")
		ADDQ(slot("srcRow"), src)
		ADDQ(slot("dstRow"), dst)
	})
	finish()
	return name
}

// transpose emits a copy of as many rows as a vector has lanes into columns.
// It moves 16 bytes of every row at a time, count times.
func (u unit) transpose() string {
	name := u.function("transpose", "func(dst *byte, dstRow int, src *byte, srcRow, count int)")
	dst, dstRow := argument("dst"), argument("dstRow")
	src, pointers := rowAddresses(argument("src"), argument("srcRow"), u.lanes())
	while("block", argument("count"), 1, func() {
		// A register holds row i in its lower half and row i+half in its upper half.
		half := u.lanes() / 2
		v := make([]reg.VecVirtual, half)
		for i := range v {
			v[i] = YMM()
			VMOVUPS(src[i], v[i].AsX())
			VINSERTF128(Imm(1), src[i+half], v[i], v[i])
		}
		if u.size == 4 {
			v = interleave(VUNPCKLPS, VUNPCKHPS, v[0], v[1], v[2], v[3])
			v = []reg.VecVirtual{v[0], v[2], v[1], v[3]}
		}
		for _, column := range interleave(VUNPCKLPD, VUNPCKHPD, v...) {
			VMOVUPS(column, Mem{Base: dst})
			ADDQ(dstRow, dst)
		}
		advance(Imm(16), pointers...)
	})
	finish()
	return name
}

// interleave applies low and high to each pair of v.
func interleave(low, high instruction, v ...reg.VecVirtual) []reg.VecVirtual {
	out := make([]reg.VecVirtual, len(v))
	for i := 0; i < len(v); i += 2 {
		out[i], out[i+1] = YMM(), YMM()
		low(v[i+1], v[i], out[i])
		high(v[i+1], v[i], out[i+1])
	}
	return out
}
