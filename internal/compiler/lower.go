package compiler

import (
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
	ranges       []sliceRange
	movingSlices bool
}

// lower translates what the outputs depend on, in the order in which the graph was built.
func lower(outputs gorgonia.Nodes, dtype tensor.Dtype, movingSlices bool) *lowering {
	l := &lowering{dtype: dtype, movingSlices: movingSlices, views: map[*gorgonia.Node]view{}}
	for _, n := range values.Ancestry(outputs...) {
		l.views[n] = l.node(n)
	}
	for _, n := range outputs {
		v := l.views[n]
		if !v.of.boxed && (!v.of.computed() || !v.whole() || v.of.output) {
			v = l.copy(v)
		}
		v.of.output = true
		l.outputs = append(l.outputs, v.of)
	}
	return l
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
	for _, child := range values.Children(n) {
		args = append(args, l.views[child])
	}
	if !boxed && !slices.ContainsFunc(args, func(v view) bool { return v.of.boxed }) {
		if v, ok := l.builtin(n.Op(), args, n.Shape()); ok && v.size() == volume(n.Shape()) {
			return l.reshape(v, n.Shape())
		}
	}
	for i, arg := range args {
		args[i] = l.dense(arg)
	}
	return l.add(n.Shape(), instruction{kind: foreign, source: n, args: args, boxed: boxed})
}

// builtin translates the ops that the compiler knows.
func (l *lowering) builtin(op gorgonia.Op, args []view, shape []int) (view, bool) {
	switch b := values.Inspect(op); b.Name {
	case "elemUnaryOp":
		return l.unary(symbol(op), args[0])
	case "elemBinOp":
		return l.binary(symbol(op), args[0], args[1], shape)
	case "linAlgBinOp":
		return l.linear(symbol(op), args[0], args[1], b.Flag("transA"), b.Flag("transB"))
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
	return view{}, false
}

func (l *lowering) constant(value float64) view {
	return l.add(nil, instruction{kind: constant, value: value})
}

func (l *lowering) copy(v view) view {
	return l.add(v.shape, instruction{kind: assembly, args: []view{v}, places: []view{denseView(nil, v.shape)}})
}

func (l *lowering) dense(v view) view {
	if v.dense() {
		return v
	}
	return l.copy(v)
}

func (l *lowering) reshape(v view, shape []int) view {
	reshaped, ok := v.reshape(shape)
	if !ok {
		reshaped, _ = l.copy(v).reshape(shape)
	}
	return reshaped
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
	return x.narrow(axis, r.start, step, count), r.start >= 0 && r.start+(count-1)*step < min(r.end, x.shape[axis])
}

// symbol returns an op's sign or name, such as "+", "tanh" or "×".
func symbol(op gorgonia.Op) string {
	words := strings.Fields(op.String())
	if len(words) == 3 { // "A × B"
		return words[1]
	}
	return words[0]
}
