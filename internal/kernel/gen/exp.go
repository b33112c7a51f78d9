package main

import (
	"math"

	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

// exponentFormat is what computing eˣ needs to know of a precision.
type exponentFormat struct {
	mantissa, bias int
	degree         int     // of the Taylor polynomial on ±ln(2)/2
	limit          float64 // eˣ is 0 or +Inf beyond ±limit
}

func (u unit) format() exponentFormat {
	if u.Element == 4 {
		return exponentFormat{mantissa: 23, bias: 127, degree: 7, limit: 110}
	}
	return exponentFormat{mantissa: 52, bias: 1023, degree: 13, limit: 760}
}

// rounder is a number whose last place is 1: adding it rounds to a whole number.
func (u unit) rounder() float64 { return math.Ldexp(1.5, u.format().mantissa) }

func (u unit) round(x vector) vector {
	rounder := u.Constant(u.rounder())
	return u.apply(isa.Sub, u.apply(isa.Add, x, rounder), rounder)
}

// powerOfTwo returns 2ⁿ for a whole n in the range of normal exponents.
func (u unit) powerOfTwo(n vector) vector {
	f := u.format()
	bits := u.apply(isa.Add, n, u.Constant(u.rounder()+float64(f.bias)))
	u.ShiftLanes(f.mantissa, bits)
	return bits
}

// within clamps x to ±limit. NaN stays NaN.
func (u unit) within(limit float64, x vector) vector {
	return u.apply(isa.Min, u.Constant(limit), u.apply(isa.Max, u.Constant(-limit), x))
}

// reduce splits eˣ into 2ⁿ(1 + p) for an x that it may change. NaN stays NaN.
func (u unit) reduce(x vector) (n, p vector) {
	const ln2High = 0x1.62e4p-1 // n·ln2High is exact in both precisions
	n = u.round(u.apply(isa.Mul, x, u.Constant(math.Log2E)))
	u.AddProduct(x, n, u.Constant(-ln2High))
	u.AddProduct(x, n, u.Constant(ln2High-math.Ln2))

	degree := u.format().degree
	p = u.Constant(1 / math.Gamma(float64(degree+1)))
	for k := degree - 1; k >= 1; k-- {
		p = u.mulAdd(p, x, u.Constant(1/math.Gamma(float64(k+1))))
	}
	return n, u.apply(isa.Mul, p, x)
}

// exp applies 2ⁿ in two halves, so that it overflows and underflows as eˣ does.
func (u unit) exp(x vector) vector {
	n, p := u.reduce(u.within(u.format().limit, x))
	half := u.round(u.apply(isa.Mul, n, u.Constant(0.5)))
	first := u.powerOfTwo(half)
	return u.apply(isa.Mul, u.mulAdd(first, p, first), u.powerOfTwo(u.apply(isa.Sub, n, half)))
}

// expOfNegative is eˣ for x ≤ 0. It gives 0 for most of what would be subnormal.
func (u unit) expOfNegative(x vector) vector {
	n, p := u.reduce(u.apply(isa.Max, u.Constant(-float64(u.format().bias)*math.Ln2), x))
	power := u.powerOfTwo(n)
	return u.mulAdd(power, p, power)
}

func (u unit) sigmoid(x vector) vector {
	e, one := u.exp(u.apply(isa.Xor, x, u.signBit())), u.Constant(1)
	return u.apply(isa.Div, one, u.apply(isa.Add, one, e))
}

// tanh is m/(m + 2) with m = e²ˣ − 1, which keeps its accuracy near 0.
func (u unit) tanh(x vector) vector {
	n, p := u.reduce(u.within(40, u.apply(isa.Add, x, x)))
	power := u.powerOfTwo(n)
	m := u.mulAdd(power, p, u.apply(isa.Sub, power, u.Constant(1)))
	return u.apply(isa.Div, m, u.apply(isa.Add, m, u.Constant(2)))
}
