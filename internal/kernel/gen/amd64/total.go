package amd64

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

// StoreTotals is for AVX2 alone.
func (s set) StoreTotals(sums []isa.Vector, to Mem) {
	fold := func(v isa.Vector) isa.Vector {
		upper := XMM()
		VEXTRACTF128(Imm(1), v, upper)
		pick(s, VADDPS, VADDPD)(upper, v.AsX(), upper)
		return upper
	}
	first, second, third, fourth := sums[0], sums[1%len(sums)], sums[2%len(sums)], sums[3%len(sums)]
	front, back := YMM(), YMM()
	switch {
	case s.Element == 4:
		VHADDPS(second, first, front)
		VHADDPS(fourth, third, back)
		VHADDPS(back, front, front)
		if len(sums) == 1 {
			VMOVSS(fold(front), to)
		} else {
			VMOVUPS(fold(front), to)
		}
	case len(sums) == 1:
		VHADDPD(first, first, front)
		VMOVSD(fold(front), to)
	default:
		VHADDPD(second, first, front)
		VHADDPD(fourth, third, back)
		VMOVUPS(fold(front), to)
		VMOVUPS(fold(back), to.Offset(16))
	}
}

func (s set) AddTotal(v isa.Vector, to Mem) {
	low, high, add := s.Vector(), s.Vector(), pick(s, VADDPS, VADDPD)
	VMOVAPS(v, low)
	if s.Bytes == 64 {
		VEXTRACTF64X4(Imm(1), v, high.AsY())
		add(high.AsY(), low.AsY(), low.AsY())
	}
	x, y := low.AsX(), high.AsX()
	VPERMPD(Imm(0b1110), low.AsY(), high.AsY())
	add(y, x, x)
	VUNPCKHPD(x, x, y)
	add(y, x, x)
	if s.Element == 8 {
		VADDSD(to, x, x)
		VMOVSD(x, to)
		return
	}
	VMOVSHDUP(x, y)
	add(y, x, x)
	VADDSS(to, x, x)
	VMOVSS(x, to)
}
