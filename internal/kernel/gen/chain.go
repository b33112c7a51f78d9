package main

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

// chained are the formulas that optimizers are made of, the commonest first. A link names one by its place here, from 1.
var chained = []string{"Axpy", "AxpyDifference", "Scale", "AxpyProduct", "MeanSquare", "InverseRoot", "Mul", "Sub", "Div"}

// These are the bytes that go through a whole chain at a time, and the layout of a link, as in package kernel.
const (
	chainStrip                    = 256
	linkFormula, linkCoefficients = 32, 40
)

// chain emits a list of elementwise formulas over size bytes, which are whole strips.
// So short a strip keeps all the vectors streaming from memory at once.
func (u unit) chain() string {
	return u.kernel("chain", "links *byte, count, strips int", func() {
		offset := u.Clone(operand.I32(0))
		u.while("strip", u.argument("strips"), 1, func() {
			link := u.argument("links")
			u.while("link", u.argument("count"), 1, func() {
				which := u.Clone(mem{Base: link, Disp: linkFormula})
				for i, name := range chained {
					u.unless(which, isa.IsNot, i+1, "not"+name, func() {
						u.applyLink(formulas[slices.IndexFunc(formulas, func(f formula) bool { return f.name == name })], link, offset)
						u.Jump("applied")
					})
				}
				u.Label("applied")
				u.Advance(number(linkCoefficients+2*u.Element), link)
			})
			u.Advance(operand.I32(chainStrip), offset)
		})
	})
}

// applyLink emits a formula on one strip of a link's vectors, and prefetches the strip after next.
func (u unit) applyLink(f formula, link, offset register) {
	pointers := make([]register, 1+f.inputs) // of dst, x, y and w
	for i := range pointers {
		pointers[i] = u.Clone(mem{Base: link, Disp: 8 * i})
		u.Advance(offset, pointers[i])
	}
	v := operands{a: u.Broadcast(mem{Base: link, Disp: linkCoefficients}), b: u.Broadcast(mem{Base: link, Disp: linkCoefficients + u.Element})}
	for at := 0; at < chainStrip; at += u.Bytes {
		for i, input := range []*vector{&v.x, &v.y, &v.w}[:f.inputs] {
			*input = u.Load(mem{Base: pointers[1+i], Disp: at})
		}
		if at%cacheLine == 0 {
			for _, pointer := range pointers {
				u.Prefetch(mem{Base: pointer, Disp: at + 2*chainStrip})
			}
		}
		u.Store(f.emit(u, v), mem{Base: pointers[0], Disp: at})
	}
}

// chainer emits the chain, and returns the Go that lists it with the number of each formula.
func (u unit) chainer() string {
	var numbers string
	for i, name := range chained {
		numbers += fmt.Sprintf("%s: %d, ", name, i+1)
	}
	return fmt.Sprintf("\nvar %s = chainer{\nchain: %s,\nchained: [opCount]int{%s},\n}\n", u.named("chainer"), u.chain(), numbers)
}
