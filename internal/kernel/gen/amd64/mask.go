package amd64

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

// A mask selects the first bytes of a vector.
type mask struct {
	whole set
	lanes Op // a mask register, or for AVX2 a vector on the stack
	count Op // for AVX2, on the stack
}

func (s set) FirstBytes(count Op) isa.Access {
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
	lanes := s.Load(Mem{Base: table, Disp: 64})
	if s.Bytes == 64 {
		k := K()
		VPMOVD2M(lanes, k)
		return mask{s, k, nil}
	}
	kept := AllocLocal(s.Bytes)
	VMOVUPS(lanes, kept)
	return mask{s, kept, s.Counter(count)}
}

func (m mask) Load(from Mem) isa.Vector {
	v := m.whole.Vector()
	if m.whole.Bytes == 64 {
		VMOVUPS_Z(from, m.lanes, v)
	} else {
		VMOVUPS(m.lanes, v)
		VMASKMOVPS(from, v, v)
	}
	return v
}

func (m mask) Store(v isa.Vector, to Mem) {
	if m.whole.Bytes == 64 {
		VMOVUPS(v, m.lanes, to)
	} else {
		m.storeInPieces(v, to)
	}
}

// labels counts the labels of storeInPieces, which must differ within a function.
var labels int

// storeInPieces stores a piece for each bit of the count. AVX2's masked store is many times slower on AMD's processors.
func (m mask) storeInPieces(v isa.Vector, to Mem) {
	place, rest := GP64(), m.whole.Vector()
	LEAQ(to, place)
	VMOVAPS(v, rest)
	at, low := Mem{Base: place}, rest.AsX()
	pieces := map[int]func(){
		32: func() { VMOVUPS(rest, at) },
		16: func() { VMOVUPS(low, at); VPERMPD(Imm(0b1110), rest, rest) },
		8:  func() { VMOVSD(low, at); VUNPCKHPD(low, low, low) },
		4:  func() { VMOVSS(low, at) },
	}
	for size := m.whole.Bytes; size >= m.whole.Element; size /= 2 {
		labels++
		skip := fmt.Sprint("piece", labels)
		TESTB(U8(size), m.count)
		JZ(LabelRef(skip))
		pieces[size]()
		ADDQ(U8(size), place)
		Label(skip)
	}
}

func (s set) WhereNegative(v, signs, other isa.Vector) {
	if s.Bytes == 32 {
		pick(s, VBLENDVPS, VBLENDVPD)(signs, other, v, v)
		return
	}
	negative := K()
	pick(s, VPMOVD2M, VPMOVQ2M)(signs, negative)
	pick(s, VMOVAPS, VMOVAPD)(other, negative, v)
}

func (s set) Nonzeros(row isa.Register) isa.Register {
	bits, zero := GP64(), s.Zero()
	XORQ(bits, bits)
	for k := 0; k < 64; k += s.Lanes() {
		part := GP64()
		compare := func(into Op) Op {
			pick(s, VCMPPS, VCMPPD)(Imm(predicates[isa.NotEqual]), Mem{Base: row, Disp: k * s.Element}, zero, into)
			return into
		}
		if s.Bytes == 64 {
			KMOVW(compare(K()), part.As32())
		} else {
			pick(s, VMOVMSKPS, VMOVMSKPD)(compare(s.Vector()), part.As32())
		}
		SHLQ(U8(k), part)
		ORQ(part, bits)
	}
	return bits
}
