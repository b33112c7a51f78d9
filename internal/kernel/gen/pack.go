package main

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

// copyBytes is the least that these kernels write to a row, as in package kernel.
const copyBytes = 32

// copyRows emits a copy of rows. A row's last piece may overlap the one before it.
func (u unit) copyRows() string {
	return u.kernel("copyRows", "dst *byte, dstRow int, src *byte, srcRow, rows, size int", func() {
		dst, src := u.argument("dst"), u.argument("src")
		u.while("row", u.argument("rows"), 1, func() {
			to, from, left := u.Clone(dst), u.Clone(src), u.argument("size")
			// step moves on by some bytes, and copies the size before that place.
			step := func(by isa.Operand, size int) {
				u.Advance(by, from)
				u.Advance(by, to)
				piece := make([]vector, size/u.Bytes)
				for i := range piece {
					piece[i] = u.Load(mem{Base: from, Disp: i*u.Bytes - size})
				}
				for i, v := range piece {
					u.Store(v, mem{Base: to, Disp: i*u.Bytes - size})
				}
			}
			for _, size := range []int{2 * copyBytes, copyBytes} {
				u.while(fmt.Sprint("by", size), left, size, func() { step(number(size), size) })
			}
			u.unless(left, isa.Is, 0, "copied", func() { step(left, copyBytes) })
			u.Advance(u.Slot("srcRow"), src)
			u.Advance(u.Slot("dstRow"), dst)
		})
	})
}

// transpose emits a copy of count blocks, which lie some steps apart. A block is
// 16 bytes of as many rows as fill copyBytes, and its rows become columns.
func (u unit) transpose() string {
	return u.kernel("transpose", "dst *byte, dstRow, dstStep int, src *byte, srcRow, srcStep, count int", func() {
		block, dstRow, srcStep := u.argument("dst"), u.argument("dstRow"), u.argument("srcStep")
		src, advance := u.Rows(u.Slot("src"), u.argument("srcRow"), copyBytes/u.Element)
		u.while("block", u.argument("count"), 1, func() {
			dst := u.Clone(block)
			var parts [][]vector
			for rows := range slices.Chunk(src, u.Lanes()) {
				parts = append(parts, u.columns(rows))
			}
			for i := range parts[0] {
				for j, part := range parts {
					u.Store(part[i], mem{Base: dst, Disp: j * u.Bytes})
				}
				u.Advance(dstRow, dst)
			}
			u.Advance(u.Slot("dstStep"), block)
			advance(srcStep)
		})
	})
}

// columns returns the columns in 16 bytes of as many rows as a vector has lanes.
// Those rows make squares, each of which is turned in its own 16 bytes of the vectors.
func (u unit) columns(rows []mem) []vector {
	v := make([]vector, 16/u.Element)
	for i := range v {
		var sides []mem
		for row := i; row < len(rows); row += len(v) {
			sides = append(sides, rows[row])
		}
		v[i] = u.Gather(sides...)
	}
	if u.Element == 4 {
		v = u.interleave(isa.ZipLow4, isa.ZipHigh4, v)
		v[1], v[2] = v[2], v[1]
	}
	return u.interleave(isa.ZipLow8, isa.ZipHigh8, v)
}

// interleave applies low and high to each pair of v.
func (u unit) interleave(low, high isa.Op, v []vector) (out []vector) {
	for pair := range slices.Chunk(v, 2) {
		out = append(out, u.apply(low, pair[0], pair[1]), u.apply(high, pair[0], pair[1]))
	}
	return out
}
