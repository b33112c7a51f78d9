package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A loader reads a vector, or a part of one.
type loader func(from Mem) vector

func (u unit) load(from Mem) vector {
	v := u.vector()
	VMOVUPS(from, v)
	return v
}

// A mask selects the first bytes of a vector.
type mask struct {
	unit
	lanes Op // a mask register, or for AVX2 a vector on the stack
}

// firstBytes returns the mask of up to a whole vector.
func (u unit) firstBytes(count Op) mask {
	const name = "masks"
	if _, ok := constants[name]; !ok {
		constants[name] = GLOBL(name, RODATA|NOPTR)
		for i := range 16 {
			DATA(8*i, U64(math.MaxUint64*uint64(1-i/8)))
		}
	}
	table := GP64()
	LEAQ(constants[name], table)
	SUBQ(count, table)
	lanes := u.load(Mem{Base: table, Disp: 64})
	if u.bytes == 64 {
		k := K()
		VPMOVD2M(lanes, k)
		return mask{u, k}
	}
	kept := AllocLocal(u.bytes)
	VMOVUPS(lanes, kept)
	return mask{u, kept}
}

// tail returns the mask of what is left of size bytes after whole vectors.
func (u unit) tail(size Op) mask {
	rest := clone(size)
	ANDQ(U8(u.bytes-1), rest)
	return u.firstBytes(rest)
}

// load leaves zeros in the other lanes.
func (m mask) load(from Mem) vector {
	v := m.vector()
	if m.bytes == 64 {
		VMOVUPS_Z(from, m.lanes, v)
	} else {
		VMOVUPS(m.lanes, v)
		VMASKMOVPS(from, v, v)
	}
	return v
}

func (m mask) store(v vector, to Mem) {
	if m.bytes == 64 {
		VMOVUPS(v, m.lanes, to)
	} else {
		VMASKMOVPS(v, m.unit.load(m.lanes.(Mem)), to)
	}
}

// sweep emits body for each whole vector in size bytes, and once more with
// masked loads for what is left. The body advances its own pointers.
func (u unit) sweep(label string, size reg.Register, tail mask, body func(load loader, masked bool)) {
	while(label, size, u.bytes, func() { body(u.load, false) })
	TESTQ(size, size)
	JZ(LabelRef(label + "End"))
	body(tail.load, true)
	Label(label + "End")
}

// whereNegative gives v the lanes of other in which signs has its sign bit set.
func (u unit) whereNegative(v, signs, other vector) {
	if u.bytes == 32 {
		u.blend(signs, other, v, v)
		return
	}
	negative := K()
	u.signMask(signs, negative)
	map[int]instruction{4: VMOVAPS, 8: VMOVAPD}[u.size](other, negative, v)
}
