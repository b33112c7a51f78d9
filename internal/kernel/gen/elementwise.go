package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type vector = reg.VecVirtual

// operands are the vectors x, y and w and the coefficients a and b of a formula.
type operands struct{ x, y, w, a, b vector }

// formula is an elementwise kernel. Package kernel's Op documents each one.
type formula struct {
	name   string
	inputs int
	emit   func(u unit, v operands) vector
}

// Predicates of VCMPPS.
const equal, unordered, notEqual, apart, atLeast, greater = 0x00, 0x03, 0x04, 0x0c, 0x1d, 0x1e

var formulas = []formula{
	{"Add", 2, func(u unit, v operands) vector { return u.apply(u.add, v.x, v.y) }},
	{"Sub", 2, func(u unit, v operands) vector { return u.apply(u.sub, v.x, v.y) }},
	{"Mul", 2, func(u unit, v operands) vector { return u.apply(u.mul, v.x, v.y) }},
	{"Div", 2, func(u unit, v operands) vector { return u.apply(u.div, v.x, v.y) }},
	{"Equal", 2, comparison(equal)},
	{"NotEqual", 2, comparison(notEqual)},
	{"AtLeast", 2, comparison(atLeast)},
	{"Greater", 2, comparison(greater)},
	{"Gate", 2, func(u unit, v operands) vector {
		u.whereNegative(v.x, v.y, u.zero())
		return v.x
	}},
	{"LeakyGate", 2, func(u unit, v operands) vector {
		u.whereNegative(v.x, v.y, u.apply(u.mul, v.a, v.x))
		return v.x
	}},
	{"Max", 2, func(u unit, v operands) vector {
		return u.apply(VORPS, u.apply(u.max, v.x, v.y), u.compare(unordered, v.x, v.x))
	}},
	{"Mark", 3, func(u unit, v operands) vector {
		u.whereNegative(v.w, u.compare(equal, v.x, v.y), u.apply(u.min, v.a, v.w))
		return v.w
	}},
	{"AddMarked", 3, func(u unit, v operands) vector {
		return u.apply(u.add, v.x, u.apply(VANDPS, v.y, u.compare(equal, v.w, v.a)))
	}},
	{"Neg", 1, func(u unit, v operands) vector { return u.apply(VXORPS, v.x, u.signBit()) }},
	{"Abs", 1, func(u unit, v operands) vector { return u.apply(VANDNPS, u.signBit(), v.x) }},
	{"ReLU", 1, func(u unit, v operands) vector {
		return u.apply(u.max, u.signBit(), u.apply(u.add, v.x, u.zero()))
	}},
	{"LeakyReLU", 1, func(u unit, v operands) vector {
		x := u.apply(u.add, v.x, u.zero())
		return u.apply(u.max, u.apply(u.mul, v.a, x), x)
	}},
	{"Sign", 1, func(u unit, v operands) vector {
		u.whereNegative(v.x, u.compare(apart, v.x, u.zero()), u.apply(VORPS, u.apply(VANDPS, v.x, u.signBit()), u.constant(1)))
		return v.x
	}},
	{"Sqrt", 1, func(u unit, v operands) vector { return u.root(v.x) }},
	{"Exp", 1, func(u unit, v operands) vector { return u.exp(v.x) }},
	{"Sigmoid", 1, func(u unit, v operands) vector { return u.sigmoid(v.x) }},
	{"Tanh", 1, func(u unit, v operands) vector { return u.tanh(v.x) }},
	{"Scale", 1, func(u unit, v operands) vector { return u.apply(u.mul, v.a, v.x) }},
	{"Axpy", 2, func(u unit, v operands) vector { return u.mulAdd(v.a, v.y, v.x) }},
	{"AxpyProduct", 3, func(u unit, v operands) vector { return u.mulAdd(v.a, u.apply(u.mul, v.y, v.w), v.x) }},
	{"AxpyDifference", 3, func(u unit, v operands) vector { return u.mulAdd(v.a, u.apply(u.sub, v.y, v.w), v.x) }},
	{"MeanSquare", 2, func(u unit, v operands) vector {
		return u.mulAdd(v.a, u.apply(u.sub, u.mulAdd(v.y, v.y, v.b), v.x), v.x)
	}},
	{"InverseRoot", 1, func(u unit, v operands) vector {
		return u.apply(u.div, v.a, u.apply(u.add, u.root(v.x), v.b))
	}},
}

func comparison(predicate uint64) func(unit, operands) vector {
	return func(u unit, v operands) vector {
		return u.apply(VANDPS, u.compare(predicate, v.x, v.y), u.constant(1))
	}
}

// compare sets every bit of the lanes in which a predicate holds.
func (u unit) compare(predicate uint64, x, y vector) vector {
	out := u.vector()
	u.cmp(Imm(predicate), y, x, out)
	return out
}

// apply returns x op y in a new register.
func (u unit) apply(op instruction, x, y vector) vector {
	out := u.vector()
	op(y, x, out)
	return out
}

// mulAdd returns x·y + sum in a new register.
func (u unit) mulAdd(x, y, sum vector) vector {
	out := u.vector()
	VMOVAPS(sum, out)
	u.fma231(y, x, out)
	return out
}

func (u unit) root(x vector) vector {
	out := u.vector()
	u.sqrt(x, out)
	return out
}

// elementwise emits dst = f(x, y, w, a, b) over size bytes. A step of 0 repeats
// the first element of x or y; any other step is the width of a vector.
func (u unit) elementwise(f formula) string {
	name := u.function(f.name, "func(dst, x, y, w *byte, size, xStep, yStep int, a, b float64)")
	dst, size := argument("dst"), argument("size")
	var v operands
	v.a, v.b = u.coefficient("a"), u.coefficient("b")
	var pointers []reg.Register
	var steps []Op
	for _, name := range []string{"x", "y", "w"}[:f.inputs] {
		pointer, step := argument(name), Op(U8(u.bytes))
		if name != "w" && f.inputs > 1 {
			step = u.repeatIfStill(name, pointer)
		}
		pointers, steps = append(pointers, pointer), append(steps, step)
	}
	mask := u.tail(size)
	u.sweep("sweep", size, mask, func(load loader, masked bool) {
		for i, input := range []*vector{&v.x, &v.y, &v.w}[:f.inputs] {
			*input = load(Mem{Base: pointers[i]})
			ADDQ(steps[i], pointers[i])
		}
		if result := f.emit(u, v); masked {
			mask.store(result, Mem{Base: dst})
		} else {
			VMOVUPS(result, Mem{Base: dst})
			ADDQ(U8(u.bytes), dst)
		}
	})
	finish()
	return name
}

func (u unit) coefficient(name string) vector {
	v := u.vector()
	VMOVSD(slot(name), v.AsX())
	if u.size == 4 {
		VCVTSD2SS(v.AsX(), v.AsX(), v.AsX())
	}
	u.broadcast(v.AsX(), v)
	return v
}

// repeatIfStill loads an input's step and, if that is 0, points the input at a
// vector full of its first element.
func (u unit) repeatIfStill(name string, pointer reg.Register) reg.Register {
	step, repeated, v := argument(name+"Step"), AllocLocal(u.bytes), u.vector()
	TESTQ(step, step)
	JNZ(LabelRef(name + "Moves"))
	u.broadcast(Mem{Base: pointer}, v)
	VMOVUPS(v, repeated)
	LEAQ(repeated, pointer)
	Label(name + "Moves")
	return step
}
