package amd64

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

type set struct {
	control
	isa.Shape
}

// New returns AVX2 for vectors of 32 bytes, and AVX-512 for 64.
func New(shape isa.Shape) isa.Set { return set{Shape: shape} }

// pick chooses the instruction for the set's elements.
func pick[F func(...Op) | func(a, b Op) | func(a, b, c, d Op)](s set, single, double F) F {
	if s.Element == 4 {
		return single
	}
	return double
}

func (s set) Vector() isa.Vector {
	if s.Bytes == 64 {
		return ZMM()
	}
	return YMM()
}

func (s set) Zero() isa.Vector {
	v := s.Vector()
	VXORPS(v, v, v)
	return v
}

var constants = map[string]Mem{}

func (s set) Constant(value float64) isa.Vector {
	name := fmt.Sprintf("bits%016x", s.Bits(value))
	if _, ok := constants[name]; !ok {
		constants[name] = ConstData(name, U64(s.Bits(value)))
	}
	return s.Broadcast(constants[name])
}

func (s set) Coefficient(from Mem) isa.Vector {
	v := s.Vector()
	VMOVSD(from, v.AsX())
	if s.Element == 4 {
		VCVTSD2SS(v.AsX(), v.AsX(), v.AsX())
	}
	pick(s, VBROADCASTSS, VBROADCASTSD)(v.AsX(), v)
	return v
}

func (s set) Broadcast(from Mem) isa.Vector {
	v := s.Vector()
	pick(s, VBROADCASTSS, VBROADCASTSD)(from, v)
	return v
}

func (s set) Factor(from Mem) isa.Vector { return s.Broadcast(from) }

func (s set) Load(from Mem) isa.Vector {
	v := s.Vector()
	VMOVUPS(from, v)
	return v
}

func (set) Store(v isa.Vector, to Mem) { VMOVUPS(v, to) }

// Gather is for AVX2 alone.
func (set) Gather(from ...Mem) isa.Vector {
	v := YMM()
	VMOVUPS(from[0], v.AsX())
	VINSERTF128(Imm(1), from[1], v, v)
	return v
}

func (s set) AddTimes(sum isa.Vector, x Op, factor isa.Vector) {
	pick(s, VFMADD231PS, VFMADD231PD)(x, factor, sum)
}

func (s set) AddProduct(sum, x, y isa.Vector) { s.AddTimes(sum, x, y) }

// predicates are those of VCMPPS.
var predicates = map[isa.Op]uint64{isa.Equal: 0x00, isa.NotEqual: 0x04, isa.AtLeast: 0x1d, isa.Greater: 0x1e}

var instructions = map[isa.Op][2]func(...Op){
	isa.Add: {VADDPS, VADDPD}, isa.Sub: {VSUBPS, VSUBPD}, isa.Mul: {VMULPS, VMULPD}, isa.Div: {VDIVPS, VDIVPD},
	isa.Max: {VMAXPS, VMAXPD}, isa.Min: {VMINPS, VMINPD},
	isa.And: {VANDPS, VANDPS}, isa.Or: {VORPS, VORPS}, isa.Xor: {VXORPS, VXORPS},
	isa.ZipLow4: {VUNPCKLPS, VUNPCKLPS}, isa.ZipHigh4: {VUNPCKHPS, VUNPCKHPS},
	isa.ZipLow8: {VUNPCKLPD, VUNPCKLPD}, isa.ZipHigh8: {VUNPCKHPD, VUNPCKHPD},
}

// Apply compares with AVX2 alone.
func (s set) Apply(op isa.Op, dst, x, y isa.Vector) {
	if predicate, ok := predicates[op]; ok {
		pick(s, VCMPPS, VCMPPD)(Imm(predicate), y, x, dst)
	} else {
		instructions[op][s.Element/8](y, x, dst)
	}
}

func (s set) Sqrt(x isa.Vector) isa.Vector {
	root := s.Vector()
	pick(s, VSQRTPS, VSQRTPD)(x, root)
	return root
}

func (s set) ShiftLanes(bits int, v isa.Vector) { pick(s, VPSLLD, VPSLLQ)(U8(bits), v, v) }
