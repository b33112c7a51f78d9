package main

import "github.com/saddle/saddle/internal/kernel/gen/isa"

// operands are the vectors x, y and w, which a formula may change, and its coefficients a and b.
type operands struct{ x, y, w, a, b vector }

// formula is an elementwise kernel. Package kernel's Op documents each one.
type formula struct {
	name   string
	inputs int
	emit   func(u unit, v operands) vector
}

var formulas = []formula{
	{"Add", 2, arithmetic(isa.Add)},
	{"Sub", 2, arithmetic(isa.Sub)},
	{"Mul", 2, arithmetic(isa.Mul)},
	{"Div", 2, arithmetic(isa.Div)},
	{"Equal", 2, comparison(isa.Equal)},
	{"NotEqual", 2, comparison(isa.NotEqual)},
	{"AtLeast", 2, comparison(isa.AtLeast)},
	{"Greater", 2, comparison(isa.Greater)},
	{"Gate", 2, func(u unit, v operands) vector {
		u.WhereNegative(v.x, v.y, u.Zero())
		return v.x
	}},
	{"LeakyGate", 2, func(u unit, v operands) vector {
		u.WhereNegative(v.x, v.y, u.apply(isa.Mul, v.a, v.x))
		return v.x
	}},
	{"Max", 2, extreme(isa.Max)},
	{"Min", 2, extreme(isa.Min)},
	{"Mark", 3, func(u unit, v operands) vector {
		u.WhereNegative(v.w, u.apply(isa.Equal, v.x, v.y), u.apply(isa.Min, v.a, v.w))
		return v.w
	}},
	{"AddMarked", 3, func(u unit, v operands) vector {
		return u.apply(isa.Add, v.x, u.apply(isa.And, v.y, u.apply(isa.Equal, v.w, v.a)))
	}},
	{"Neg", 1, func(u unit, v operands) vector { return u.apply(isa.Xor, v.x, u.signBit()) }},
	{"Abs", 1, func(u unit, v operands) vector { return u.apply(isa.Xor, v.x, u.apply(isa.And, v.x, u.signBit())) }},
	{"ReLU", 1, func(u unit, v operands) vector {
		return u.apply(isa.Max, u.signBit(), u.apply(isa.Add, v.x, u.Zero()))
	}},
	{"LeakyReLU", 1, func(u unit, v operands) vector {
		x := u.apply(isa.Add, v.x, u.Zero())
		return u.apply(isa.Max, u.apply(isa.Mul, v.a, x), x)
	}},
	{"Sign", 1, func(u unit, v operands) vector {
		sign := u.apply(isa.And, v.x, u.signBit())
		u.WhereNegative(v.x, u.apply(isa.Greater, u.apply(isa.Xor, v.x, sign), u.Zero()), u.apply(isa.Or, sign, u.Constant(1)))
		return v.x
	}},
	{"Sqrt", 1, func(u unit, v operands) vector { return u.Sqrt(v.x) }},
	{"Exp", 1, func(u unit, v operands) vector { return u.exp(v.x) }},
	{"Sigmoid", 1, func(u unit, v operands) vector { return u.sigmoid(v.x) }},
	{"Tanh", 1, func(u unit, v operands) vector { return u.tanh(v.x) }},
	{"Scale", 1, func(u unit, v operands) vector { return u.apply(isa.Mul, v.a, v.x) }},
	{"Axpy", 2, func(u unit, v operands) vector { return u.mulAdd(v.a, v.y, v.x) }},
	{"AxpyProduct", 3, func(u unit, v operands) vector { return u.mulAdd(v.a, u.apply(isa.Mul, v.y, v.w), v.x) }},
	{"AxpyDifference", 3, func(u unit, v operands) vector { return u.mulAdd(v.a, u.apply(isa.Sub, v.y, v.w), v.x) }},
	{"MeanSquare", 2, func(u unit, v operands) vector {
		copyOfB := u.apply(isa.Or, v.b, v.b)
		return u.mulAdd(v.a, u.apply(isa.Sub, u.mulAdd(v.y, v.y, copyOfB), v.x), v.x)
	}},
	{"InverseRoot", 1, func(u unit, v operands) vector {
		return u.apply(isa.Div, v.a, u.apply(isa.Add, u.Sqrt(v.x), v.b))
	}},
}

func arithmetic(op isa.Op) func(unit, operands) vector {
	return func(u unit, v operands) vector { return u.apply(op, v.x, v.y) }
}

// extreme makes a maximum or a minimum NaN if x is, too.
func extreme(op isa.Op) func(unit, operands) vector {
	return func(u unit, v operands) vector {
		return u.apply(isa.Or, u.apply(op, v.x, v.y), u.apply(isa.NotEqual, v.x, v.x))
	}
}

func comparison(op isa.Op) func(unit, operands) vector {
	return func(u unit, v operands) vector { return u.apply(isa.And, u.apply(op, v.x, v.y), u.Constant(1)) }
}

// elementwise emits dst = f(x, y, w, a, b) over rows of size bytes. A step of 0 repeats
// the first element of a row of x or y; any other step is the width of a vector.
func (u unit) elementwise(f formula) string {
	return u.kernel(f.name, "dst, x, y, w *byte, size, xStep, yStep int, a, b float64, rows, dstRow, xRow, yRow, wRow int", func() {
		v := operands{a: u.Coefficient(u.Slot("a")), b: u.Coefficient(u.Slot("b"))}
		tail := u.tail(u.Slot("size"))
		names, rows := []string{"dst", "x", "y", "w"}[:1+f.inputs], map[string]register{}
		for _, name := range names {
			rows[name] = u.argument(name)
		}
		u.while("row", u.Counter(u.Slot("rows")), 1, func() {
			var pointers []register
			var steps []isa.Operand
			for _, name := range names {
				pointer, step := u.Clone(rows[name]), isa.Operand(number(u.Bytes))
				u.Advance(u.Slot(name+"Row"), rows[name])
				if (name == "x" || name == "y") && f.inputs > 1 {
					step = u.repeatIfStill(name, pointer)
				}
				pointers, steps = append(pointers, pointer), append(steps, step)
			}
			u.sweep("sweep", u.argument("size"), tail, func(access isa.Access, _ int) {
				for i, input := range []*vector{&v.x, &v.y, &v.w}[:f.inputs] {
					*input = access.Load(mem{Base: pointers[1+i]})
				}
				access.Store(f.emit(u, v), mem{Base: pointers[0]})
				for i, pointer := range pointers {
					u.Advance(steps[i], pointer)
				}
			})
		})
	})
}

// repeatIfStill loads an input's step and, if that is 0, points the input at a
// vector full of its first element.
func (u unit) repeatIfStill(name string, pointer register) register {
	step, repeated := u.argument(name+"Step"), u.Local(u.Bytes)
	u.unless(step, isa.IsNot, 0, name+"Moves", func() {
		u.Store(u.Broadcast(mem{Base: pointer}), repeated)
		u.Point(pointer, repeated)
	})
	return step
}
