// Package kernel holds the numerical loops: matrix products and elementwise
// passes, in assembly where the processor allows and in portable Go elsewhere.
// Nothing here allocates, and a result never depends on how work is shared out.
package kernel

import "unsafe"

//go:generate go -C gen run .

// Float is an element type.
type Float interface{ float32 | float64 }

// instructionSet is one processor's assembly for one element type. Its sizes
// and strides are in bytes. The portable set has none.
type instructionSet struct {
	name string
	tiler
	chainer
	passes
}

// passes are the kernels that memory bounds, and that gain nothing from wider vectors.
type passes struct {
	step         int // the width of their vectors
	copyRows     func(dst *byte, dstRow int, src *byte, srcRow, rows, size int)
	transpose    func(dst *byte, dstRow, dstStep int, src *byte, srcRow, srcStep, count int)
	dots         func(y, a *byte, aRow int, x *byte, rows, size int)
	axpys        func(y, a *byte, aRow int, x *byte, xStep, rows, size int)
	dotsAndAxpys func(ay, sum, a *byte, aRow int, y, x *byte, rows, size int)
	softmax      func(dst, x, notes *byte, rows, size int, scale float64)
	softmaxBack  func(dst, y, g *byte, rows, size int, scale float64)
	elementwise  [opCount]mapKernel
}

var portable = &instructionSet{name: "portable"}

// active holds the best set for float32 and for float64.
var active = supported()[0]

// InstructionSet names the kernels in use: "avx512", "avx2", "neon" or "portable".
func InstructionSet() string { return active[0].name }

func setFor[T Float]() *instructionSet { return active[sizeOf[T]()/8] }

func sizeOf[T Float]() int { return int(unsafe.Sizeof(T(0))) }

func address[T Float | Term](s []T) *byte { return (*byte)(unsafe.Pointer(unsafe.SliceData(s))) }

// Aligned returns n zeros that start on a cache line. A long run asks for huge pages,
// which spare a pass over it most of its misses in translating addresses.
func Aligned[T Float](n int) []T {
	const line, hugePage = 64, 2 << 20
	s := make([]T, n+line/sizeOf[T]())
	if size := n * sizeOf[T](); size >= hugePage {
		adviseHugePages(unsafe.Slice(address(s), size))
	}
	skip := int(-uintptr(unsafe.Pointer(&s[0]))%line) / sizeOf[T]()
	return s[skip : skip+n : skip+n]
}

// Epsilon returns the gap between 1 and the next larger T.
func Epsilon[T Float]() float64 {
	if sizeOf[T]() == 4 {
		return 0x1p-23
	}
	return 0x1p-52
}
