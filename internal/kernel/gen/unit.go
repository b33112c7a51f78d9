package main

import (
	"fmt"
	"math"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type instruction func(...Op)

// precision holds the instructions of one element type.
type precision struct {
	size                                    int // bytes an element
	add, sub, mul, div, max, min, sqrt, cmp instruction
	fma213, fma231, broadcast, shiftLeft    instruction
	signBits                                func(from, to Op)
	signMask                                func(from, to Op)
	blend                                   func(bySign, ifSet, ifClear, to Op)
}

func single() precision {
	return precision{
		4, VADDPS, VSUBPS, VMULPS, VDIVPS, VMAXPS, VMINPS, VSQRTPS, VCMPPS,
		VFMADD213PS, VFMADD231PS, VBROADCASTSS, VPSLLD, VMOVMSKPS, VPMOVD2M, VBLENDVPS,
	}
}

func double() precision {
	return precision{
		8, VADDPD, VSUBPD, VMULPD, VDIVPD, VMAXPD, VMINPD, VSQRTPD, VCMPPD,
		VFMADD213PD, VFMADD231PD, VBROADCASTSD, VPSLLQ, VMOVMSKPD, VPMOVQ2M, VBLENDVPD,
	}
}

// unit is a precision on vectors of one width.
type unit struct {
	precision
	bytes int
}

func (u unit) lanes() int { return u.bytes / u.size }

func (u unit) vector() reg.VecVirtual {
	if u.bytes == 64 {
		return ZMM()
	}
	return YMM()
}

func (u unit) zero() reg.VecVirtual {
	v := u.vector()
	VXORPS(v, v, v)
	return v
}

// named adds the instruction set and the precision to a name.
func (u unit) named(name string) string {
	return fmt.Sprintf("%s%sF%d", strings.ToLower(name[:1])+name[1:], map[int]string{32: "AVX2", 64: "AVX512"}[u.bytes], 8*u.size)
}

// function starts a kernel and returns its full name.
func (u unit) function(name, signature string) string {
	TEXT(u.named(name), NOSPLIT, signature)
	Pragma("noescape")
	return u.named(name)
}

func finish() {
	VZEROUPPER()
	RET()
}

var constants = map[string]Mem{}

// constant returns a register that holds value in every lane.
func (u unit) constant(value float64) reg.VecVirtual {
	var data Constant = U64(math.Float64bits(value))
	if u.size == 4 {
		data = U32(math.Float32bits(float32(value)))
	}
	name := "bits" + data.Asm()[3:]
	if _, ok := constants[name]; !ok {
		constants[name] = ConstData(name, data)
	}
	v := u.vector()
	u.broadcast(constants[name], v)
	return v
}

func (u unit) signBit() reg.VecVirtual { return u.constant(math.Copysign(0, -1)) }

func argument(name string) reg.Register { return Load(Param(name), GP64()) }

// slot is an argument's place on the stack, for values that need no register.
func slot(name string) Mem {
	component, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return component.Addr
}

func clone(r Op) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

// rowAddresses addresses n rows that lie stride bytes apart. It needs a pointer
// for every three rows, which it returns too.
func rowAddresses(first Op, stride reg.Register, n int) (rows []Mem, pointers []reg.Register) {
	for i := range n {
		if i%3 != 0 {
			rows = append(rows, Mem{Base: pointers[i/3], Index: stride, Scale: uint8(i % 3)})
			continue
		}
		pointer := GP64()
		if i == 0 {
			MOVQ(first, pointer)
		} else {
			LEAQ(rows[i-1], pointer)
			ADDQ(stride, pointer)
		}
		pointers = append(pointers, pointer)
		rows = append(rows, Mem{Base: pointer})
	}
	return rows, pointers
}

// while emits a loop that takes count down by step for as long as it holds that much.
func while(label string, count Op, step int, body func()) {
	CMPQ(count, U8(step))
	JLT(LabelRef(label + "Done"))
	Label(label)
	body()
	SUBQ(U8(step), count)
	CMPQ(count, U8(step))
	JGE(LabelRef(label))
	Label(label + "Done")
}

func advance(by Op, pointers ...reg.Register) {
	for _, p := range pointers {
		ADDQ(by, p)
	}
}
