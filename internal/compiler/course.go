package compiler

import (
	"github.com/saddle/saddle/internal/kernel"
)

// This file arranges many small products as fewer, larger ones.

// A course is so many steps through three operands at once.
type course struct {
	count   int
	strides [3]int
}

// arrange takes two courses that a product may follow in either order. It returns the longer, joined
// with the other if it continues that, to be an axis of the product. The other is left for a loop.
func arrange(outer, inner course) (axis, loop course) {
	continues := true
	for i, stride := range inner.strides {
		continues = continues && outer.strides[i] == inner.count*stride
	}
	switch {
	case continues:
		return course{outer.count * inner.count, inner.strides}, course{count: 1}
	case outer.count > inner.count:
		return outer, inner
	}
	return inner, outer
}

// deepen takes products that begin at some places in A and B, and all have one depth. It returns products
// with the same sum, which are deeper if the places lie in even runs that are longer than that depth, or continue it.
func deepen(places []kernel.Term, depth course, longest int) (deeper course, terms []kernel.Term) {
	run := evenRun(places, longest)
	deeper, loop := arrange(run, depth)
	for i := 0; i < len(places); i += run.count {
		for j := range loop.count {
			terms = append(terms, kernel.Term{A: places[i].A + j*loop.strides[0], B: places[i].B + j*loop.strides[1]})
		}
	}
	return deeper, terms
}

// evenRun returns the longest forward course such that some places are runs of it, one after another.
// The places of a window, or of one of its taps, fill a rectangle, whose rows are such runs.
func evenRun(places []kernel.Term, longest int) course {
	if len(places) < 2 || places[1].A < places[0].A || places[1].B < places[0].B {
		return course{count: 1}
	}
	step := kernel.Term{A: places[1].A - places[0].A, B: places[1].B - places[0].B}
	count := len(places) // which divides the length of every run so far
	for i := 1; i < len(places); i++ {
		if places[i].A != places[i-1].A+step.A || places[i].B != places[i-1].B+step.B {
			count = commonDivisor(count, i)
		}
	}
	length := min(count, longest)
	for count%length != 0 {
		length--
	}
	return course{length, [3]int{step.A, step.B}}
}

func commonDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
