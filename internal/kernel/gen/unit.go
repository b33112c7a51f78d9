package main

import (
	"fmt"
	"math"
	"math/bits"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

type (
	vector   = isa.Vector
	register = isa.Register
	mem      = isa.Mem
	number   = operand.I8
)

// unit emits the kernels of one target and element type.
type unit struct {
	isa.Set
	isa.Shape
	target
	stubs *strings.Builder
}

// named adds the instruction set and the precision to a name.
func (u unit) named(name string) string {
	return fmt.Sprintf("%s%sF%d", strings.ToLower(name[:1])+name[1:], u.name, 8*u.Element)
}

// kernel emits a function and returns its full name.
func (u unit) kernel(name, parameters string, body func()) string {
	fmt.Fprintf(u.stubs, "\n//go:noescape\nfunc %s(%s)\n", u.named(name), parameters)
	u.Function(u.named(name), "func("+parameters+")", body)
	return u.named(name)
}

func (u unit) argument(name string) register { return u.Clone(u.Slot(name)) }

// multiplyBy multiplies by a power of two.
func (u unit) multiplyBy(power int, r register) { u.ShiftLeft(bits.TrailingZeros(uint(power)), r) }

func (u unit) signBit() vector { return u.Constant(math.Copysign(0, -1)) }

// apply returns x op y in a new register.
func (u unit) apply(op isa.Op, x, y vector) vector {
	out := u.Vector()
	u.Apply(op, out, x, y)
	return out
}

// mulAdd returns x·y + sum, in the register of sum.
func (u unit) mulAdd(x, y, sum vector) vector {
	u.AddProduct(sum, x, y)
	return sum
}

// while emits a loop that takes count down by step for as long as it holds that much.
func (u unit) while(label string, count isa.Operand, step int, body func()) {
	u.JumpIf(count, isa.Below, step, label+"Done")
	u.Label(label)
	body()
	u.Advance(number(-step), count)
	u.JumpIf(count, isa.NotBelow, step, label)
	u.Label(label + "Done")
}

// unless emits a body that is skipped if a relation holds.
func (u unit) unless(x isa.Operand, holds isa.Relation, n int, label string, body func()) {
	u.JumpIf(x, holds, n, label)
	body()
	u.Label(label)
}

// tail reaches what is left of size bytes after whole vectors.
func (u unit) tail(size isa.Operand) isa.Access {
	rest := u.Clone(size)
	u.KeepBits(number(u.Bytes-1), rest)
	return u.FirstBytes(rest)
}

// sweep emits body for each whole vector in size bytes, and once more for the tail.
// The body advances its own pointers. Its turn is its place in the unrolled loop.
func (u unit) sweep(label string, size register, tail isa.Access, body func(access isa.Access, turn int)) {
	for turns := u.unroll; turns > 0; turns /= 2 {
		u.while(fmt.Sprint(label, turns), size, turns*u.Bytes, func() {
			for turn := range turns {
				body(u, turn)
			}
		})
	}
	u.unless(size, isa.Is, 0, label+"End", func() { body(tail, 0) })
}
