package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// dots emits y[i] = row i of A · x, for rows of size bytes.
func (u unit) dots() string {
	name := u.function("dots", "func(y, a *byte, aRow int, x *byte, rows, size int)")
	y, next, aRow, rows := argument("y"), argument("a"), argument("aRow"), argument("rows")
	mask := u.tail(slot("size"))
	for _, group := range []int{4, 1} {
		label := fmt.Sprintf("rows%d", group)
		while(label, rows, group, func() {
			a, pointers := rowAddresses(next, aRow, group)
			LEAQ(a[group-1], next)
			ADDQ(aRow, next)
			x := argument("x")
			sums := make([]reg.VecVirtual, group)
			for i := range sums {
				sums[i] = u.zero()
			}
			u.sweep(label+"Sweep", argument("size"), mask, func(load loader, _ bool) {
				factor := load(Mem{Base: x})
				for i, sum := range sums {
					u.fma231(load(a[i]), factor, sum)
				}
				advance(U8(u.bytes), append(pointers, x)...)
			})
			u.storeTotals(sums, Mem{Base: y})
			ADDQ(U8(group*u.size), y)
		})
	}
	finish()
	return name
}

// storeTotals adds up the lanes of one or four sums, in the same order either way.
func (u unit) storeTotals(sums []reg.VecVirtual, to Mem) {
	fold := func(v reg.VecVirtual) reg.Register {
		upper := XMM()
		VEXTRACTF128(Imm(1), v, upper)
		u.add(upper, v.AsX(), upper)
		return upper
	}
	first, second, third, fourth := sums[0], sums[1%len(sums)], sums[2%len(sums)], sums[3%len(sums)]
	front, back := YMM(), YMM()
	switch {
	case u.size == 4:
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

// axpys emits y += Σ x[i] · row i of A, for rows of size bytes. It reads and
// writes y in whole vectors.
func (u unit) axpys() string {
	name := u.function("axpys", "func(y, a *byte, aRow int, x *byte, xStep, rows, size int)")
	next, aRow, x, rows := argument("a"), argument("aRow"), argument("x"), argument("rows")
	mask := u.tail(slot("size"))
	for _, group := range []int{8, 1} {
		label := fmt.Sprintf("rows%d", group)
		while(label, rows, group, func() {
			a, pointers := rowAddresses(next, aRow, group)
			LEAQ(a[group-1], next)
			ADDQ(aRow, next)
			factors := make([]reg.VecVirtual, group)
			for i := range factors {
				factors[i] = u.vector()
				u.broadcast(Mem{Base: x}, factors[i])
				ADDQ(slot("xStep"), x)
			}
			y := argument("y")
			u.sweep(label+"Sweep", argument("size"), mask, func(load loader, _ bool) {
				sum := u.vector()
				u.mul(load(a[0]), factors[0], sum)
				for i := 1; i < group; i++ {
					u.fma231(load(a[i]), factors[i], sum)
				}
				u.add(Mem{Base: y}, sum, sum)
				VMOVUPS(sum, Mem{Base: y})
				advance(U8(u.bytes), append(pointers, y)...)
			})
		})
	}
	finish()
	return name
}
