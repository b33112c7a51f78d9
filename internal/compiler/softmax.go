package compiler

import (
	"slices"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/values"
)

// This file holds the softmax. Along long runs of memory it is one kernel. Otherwise it is
// a few passes whose vectors run along the other axes.

// SoftmaxAxis returns the axis along which one of Gorgonia's softmaxes runs.
func SoftmaxAxis(op values.Builtin, shape []int) int {
	axis := op.Integer("axis")
	if axis == -1 && len(shape) == 2 && shape[1] == 1 { // a column counts as a vector
		return 0
	}
	return (axis + len(shape)) % len(shape)
}

func (l *lowering) softmax(x view, axis int, logarithm bool) view {
	if order, ok := alongRuns(x, axis); ok && !logarithm {
		return l.byRows(softmax, order, x)
	}
	k := linkAlong(x.shape, []int{axis})
	x = l.dense(x.permute(k.order...)).unpermute(k.order)
	shifted := l.minus(x, l.gather(k, kernel.Max, x))
	powers := l.elementwise(kernel.Exp, shifted)
	total := l.sum(powers, []int{axis})
	if logarithm {
		return l.minus(shifted, l.elementwise(kernel.Log, total))
	}
	return l.elementwise(kernel.Div, powers, total.repeat(x.shape))
}

func (l *lowering) softmaxBack(y, g view, axis int) view {
	if order, ok := alongRuns(y, axis); ok {
		return l.byRows(softmaxBack, order, y, g)
	}
	g = l.beside(g, y)
	return l.product(y, l.minus(g, l.sum(l.product(y, g), []int{axis})))
}

// alongRuns returns an order of x's axes that ends with one of them, if x lies so and that axis is long enough for the kernel.
func alongRuns(x view, axis int) (order []int, ok bool) {
	order = slices.DeleteFunc(orderOf(x), func(other int) bool { return other == axis })
	return append(order, axis), x.strides[axis] == 1 && x.shape[axis] >= kernel.ShortestSoftmax
}

// byRows adds a softmax or its derivative along the last axis of an order.
func (l *lowering) byRows(k kind, order []int, args ...view) view {
	for i, arg := range args {
		args[i] = l.dense(arg.permute(order...))
	}
	return l.add(args[0].shape, instruction{kind: k, args: args, value: 1}).unpermute(order)
}

// fuseScale moves a constant factor into the softmax after it, or into the softmax's derivative before it.
func (in *instruction) fuseScale() {
	if in.kind == softmax && in.args[0].whole() {
		if x, factor, ok := in.args[0].of.asMultiple(); ok {
			in.args[0], in.value = x, factor
		}
	}
	if x, factor, ok := in.asMultiple(); ok && x.whole() && x.of.kind == softmaxBack && x.of.uses == 1 && x.of.value == 1 {
		fused := *x.of
		fused.value, fused.uses, fused.output = factor, in.uses, in.output
		*in = fused
	}
}

// asMultiple returns the operands of a product of one run of memory with a constant.
func (in *instruction) asMultiple() (x view, factor float64, ok bool) {
	for i, arg := range in.args {
		if in.is(kernel.Mul) && arg.dense() && in.args[1-i].of.kind == constant {
			return arg, in.args[1-i].of.value, true
		}
	}
	return view{}, 0, false
}

func (p *program[T]) softmax(in *instruction) step {
	length := in.shape[len(in.shape)-1]
	size := pieces(chunk, length) * length // of a task
	return step{tasks: pieces(in.size, size), cost: 32 * in.size, task: func(task, thread int) {
		start := task * size
		dst, x := p.memory[in.slot][start:min(start+size, in.size)], p.from(&in.args[0])[start:]
		if in.kind == softmax {
			kernel.Softmax(dst, x, length, in.value, p.scratch[thread])
		} else {
			kernel.SoftmaxBack(dst, x, p.from(&in.args[1])[start:], length, in.value)
		}
	}}
}
