package compiler

import (
	"slices"

	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/kernel"
)

// This file is the part of lowering that translates arithmetic.

var unaryOps = map[string]kernel.Op{
	"abs": kernel.Abs, "sign": kernel.Sign, "ceil": kernel.Ceil, "floor": kernel.Floor,
	"sin": kernel.Sin, "cos": kernel.Cos, "exp": kernel.Exp, "ln": kernel.Log, "log2": kernel.Log2,
	"neg": kernel.Neg, "sqrt": kernel.Sqrt, "tanh": kernel.Tanh, "sigmoid": kernel.Sigmoid,
	"log1p": kernel.Log1p, "expm1": kernel.Expm1, "softplus": kernel.Softplus,
}

func (l *lowering) unary(name string, x view) (view, bool) {
	switch {
	case name == "square":
		return l.elementwise(kernel.Mul, x, x), true
	case name == "cube":
		return l.elementwise(kernel.Mul, x, l.elementwise(kernel.Mul, x, x)), true
	case name == "inv":
		return l.elementwise(kernel.Div, l.constant(1).repeat(x.shape), x), true
	case name == "invSqrt":
		return l.unary("inv", l.elementwise(kernel.Sqrt, x))
	case name == "sign" && len(x.shape) == 0: // Gorgonia's sign of a scalar is never 0
		return l.elementwise(kernel.SignBit, x), true
	}
	op, ok := unaryOps[name]
	if !ok {
		return view{}, false
	}
	return l.elementwise(op, x), true
}

var binaryOps = map[string]kernel.Op{
	"+": kernel.Add, "-": kernel.Sub, "⊙": kernel.Mul, "÷": kernel.Div, "^": kernel.Pow,
	"==": kernel.Equal, "!=": kernel.NotEqual, ">=": kernel.AtLeast, ">": kernel.Greater,
	"<=": kernel.AtLeast, "<": kernel.Greater, "max": kernel.Max, "min": kernel.Min,
}

func (l *lowering) binary(name string, x, y view, shape []int) (view, bool) {
	op, ok := binaryOps[name]
	args := []view{x, y}
	for i, arg := range args {
		switch arg.size() {
		case 1:
			args[i] = arg.repeat(shape)
		case volume(shape):
			args[i] = l.reshape(arg, shape)
		default:
			ok = false
		}
	}
	if !ok {
		return view{}, false
	}
	if name[0] == '<' {
		slices.Reverse(args)
	}
	return l.elementwise(op, args...), true
}

func (l *lowering) elementwise(op kernel.Op, args ...view) view { return l.formula(op, 0, args...) }

// formula computes in the order in which its arguments lie, and once along any axis on which they all repeat.
func (l *lowering) formula(op kernel.Op, coefficient float64, args ...view) view {
	if v, ok := l.fold(op, coefficient, args); ok {
		return v
	}
	shape := args[0].shape
	for axis := range shape {
		if !slices.ContainsFunc(args, func(v view) bool { return v.strides[axis] != 0 }) {
			for i, arg := range args {
				args[i] = arg.narrow(axis, 0, 1, 1)
			}
		}
	}
	order := orderOf(args...)
	for i, arg := range args {
		args[i] = arg.permute(order...)
	}
	l.lengthenRuns(args)
	return l.add(args[0].shape, instruction{kind: elementwise, op: op, value: coefficient, args: args}).unpermute(order).repeat(shape)
}

// fold does at compile time what needs no data.
func (l *lowering) fold(op kernel.Op, coefficient float64, args []view) (view, bool) {
	x, y := args[0], args[len(args)-1]
	switch {
	case x.of.kind == constant && y.of.kind == constant:
		result := []float64{0}
		kernel.Map(op, result, []float64{x.of.value}, []float64{y.of.value}, result, coefficient, 0)
		if l.dtype == tensor.Float32 {
			result[0] = float64(float32(result[0]))
		}
		return l.constant(result[0]).repeat(x.shape), true
	case op == kernel.Mul && x.isConstant(1):
		return y, true
	case (op == kernel.Mul || op == kernel.Div) && y.isConstant(1):
		return x, true
	}
	return view{}, false
}

// sum reduces some axes to length 1: each run of neighbours in memory in turn, from the last.
func (l *lowering) sum(x view, axes []int) view {
	order := orderOf(x)
	x = x.permute(order...)
	for end := len(order); end > 0; {
		start := end
		for start > 0 && slices.Contains(axes, order[start-1]) {
			start--
		}
		if length := volume(x.shape[start:end]); length > 1 {
			split := l.reshape(x, []int{volume(x.shape[:start]), length, volume(x.shape[end:])})
			x = l.add(collapsed(x.shape, plainOrder(end)[start:]), instruction{kind: sum, args: []view{split}})
		}
		end = start - 1
	}
	return x.unpermute(order)
}
