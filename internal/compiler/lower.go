package compiler

import (
	"fmt"
	"slices"
	"strings"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
)

// lowering is the first pass: it turns Gorgonia's nodes into instructions.
type lowering struct {
	unit
	dtype        tensor.Dtype
	views        map[*gorgonia.Node]view
	ramps        map[*gorgonia.Node]ramp
	signs        map[*gorgonia.Node]view // the output of a ReLU, by its input
	masks        map[*instruction]view   // of a dropout, by its output
	ranges       []sliceRange
	movingSlices bool
}

func newLowering(dtype tensor.Dtype, movingSlices bool) *lowering {
	return &lowering{
		unit: unit{known: map[string]*instruction{}}, dtype: dtype, movingSlices: movingSlices,
		views: map[*gorgonia.Node]view{}, ramps: map[*gorgonia.Node]ramp{}, signs: map[*gorgonia.Node]view{}, masks: map[*instruction]view{},
	}
}

// output gives v memory of its own, which outlives a run.
func (l *lowering) output(v view) {
	if !v.of.boxed && (!v.of.computed() || !v.whole() || v.of.output) {
		own := copyOf(v)
		own.name = fmt.Sprint("output ", len(l.outputs))
		v = l.add(v.shape, own)
	}
	v.of.output = true
	l.outputs = append(l.outputs, v.of)
}

func (l *lowering) node(n *gorgonia.Node) view {
	boxed := n.Dtype() != l.dtype
	if values.IsLeaf(n) {
		if number := []float64{0}; n.Op() != nil && n.IsScalar() && !boxed && values.Read(number, n.Value()) {
			return l.constant(number[0])
		}
		return l.add(n.Shape(), instruction{kind: input, source: n, boxed: boxed})
	}
	var args []view
	mixed := boxed
	for _, child := range values.Children(n) {
		args = append(args, l.views[child])
		mixed = mixed || child.Dtype() != l.dtype && !takesIndices(n.Op())
	}
	if !mixed {
		if v, ok := l.translate(n, slices.Clone(args)); ok && v.size() == volume(n.Shape()) {
			return l.reshape(v, n.Shape())
		}
	}
	for i, arg := range args {
		args[i] = l.dense(arg)
	}
	return l.add(n.Shape(), instruction{kind: foreign, source: n, args: args, boxed: boxed})
}

func takesIndices(op gorgonia.Op) bool {
	_, own := op.(*primitive)
	return own || values.Inspect(op).Forward() == "byIndicesOp"
}

// translate returns the result of an op that the compiler knows.
func (l *lowering) translate(n *gorgonia.Node, args []view) (view, bool) {
	op, shape := n.Op(), []int(n.Shape())
	if own, ok := op.(*primitive); ok {
		return own.lower(l, args), true
	}
	b := values.Inspect(op)
	switch b.Name {
	case "", "randomOp":
		return view{}, false
	case "elemUnaryOp":
		return l.unary(symbol(op), args[0])
	case "elemBinOp":
		if v, ok := l.rectify(n); ok {
			return v, true
		}
		return l.binary(symbol(op), args[0], args[1], shape)
	case "linAlgBinOp":
		if v, ok := l.patchProduct(n); ok {
			return v, true
		}
		return l.linear(symbol(op), args[0], args[1], b.Flag("transA"), b.Flag("transB"))
	case "tensordotOp":
		return l.part(contraction(n), 2, args)
	case "maxBetween":
		return l.binary("max", args[0], args[1], shape)
	case "minBetween":
		return l.binary("min", args[0], args[1], shape)
	case "im2colOp":
		return l.im2col(windowOf(b), args[0], shape), true
	case "col2imOp":
		return l.col2im(windowOf(b), values.Children(n)[0], shape), true
	case "sumOp":
		return l.sum(args[0], b.Integers("along")), true
	case "sizeOp":
		if len(args[0].shape) == 0 {
			return l.constant(1), true
		}
		return l.constant(float64(args[0].shape[b.Integer("axis")])), true
	case "Iop", "reshapeOp":
		return args[0], true
	case "transposeOp":
		return args[0].permute(b.Integers("pattern")...), true
	case "repeatOp":
		once := slices.Clone(shape)
		once[b.Integer("along")] = 1
		if volume(once) == args[0].size() {
			return l.reshape(args[0], once).repeat(shape), true
		}
	case "concatOp":
		return l.concat(args, b.Integer("axis"), shape), true
	case "sliceOp":
		return l.slice(op, args[0], volume(shape))
	case "sliceIncrOp":
		if place, ok := l.slice(op, denseView(nil, shape), args[1].size()); ok {
			return l.add(shape, instruction{kind: assembly, args: []view{l.reshape(args[1], place.shape)}, places: []view{place}}), true
		}
	}
	return l.layer(b, args, shape)
}

func (l *lowering) constant(value float64) view {
	return l.add(nil, instruction{kind: constant, value: value})
}

func (l *lowering) concat(parts []view, axis int, shape []int) view {
	var places []view
	start := 0
	for _, part := range parts {
		places = append(places, denseView(nil, shape).narrow(axis, start, 1, part.shape[axis]))
		start += part.shape[axis]
	}
	return l.add(shape, instruction{kind: assembly, args: parts, places: places})
}

// sliceRange is a slice op's range at compile time. UnsafeLet can move it later.
type sliceRange struct {
	op               tensor.Slice
	start, end, step int
}

func rangeOf(op tensor.Slice) sliceRange { return sliceRange{op, op.Start(), op.End(), op.Step()} }

// slice returns the size elements of x that a slice op selects.
func (l *lowering) slice(op gorgonia.Op, x view, size int) (view, bool) {
	b := values.Inspect(op)
	if b.SlicesAll() {
		return x, x.size() == size
	}
	if l.movingSlices {
		return view{}, false
	}
	r, axis := rangeOf(op.(tensor.Slice)), b.Integer("along")
	l.ranges = append(l.ranges, r)
	if axis >= len(x.shape) {
		return view{}, false
	}
	count, step := size/(x.size()/x.shape[axis]), max(r.step, 1)
	// Off the first axis, Gorgonia may declare one element fewer than its Do gives. That is left to fail.
	end := min(r.end, x.shape[axis])
	return x.narrow(axis, r.start, step, count), r.start >= 0 && r.start+(count-1)*step < end && (axis == 0 || r.start+count*step >= end)
}

// symbol returns an op's sign or name, such as "+", "tanh" or "×".
func symbol(op gorgonia.Op) string {
	words := strings.Fields(op.String())
	if len(words) == 3 { // "A × B"
		return words[1]
	}
	return words[0]
}
