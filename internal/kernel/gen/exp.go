package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// exponentFormat is what computing eˣ needs to know of a precision.
type exponentFormat struct {
	mantissa, bias int
	degree         int     // of the Taylor polynomial on ±ln(2)/2
	limit          float64 // eˣ is 0 or +Inf beyond ±limit
}

func (u unit) format() exponentFormat {
	if u.size == 4 {
		return exponentFormat{mantissa: 23, bias: 127, degree: 7, limit: 110}
	}
	return exponentFormat{mantissa: 52, bias: 1023, degree: 13, limit: 760}
}

// rounder is a number whose last place is 1: adding it rounds to a whole number.
func (u unit) rounder() float64 { return math.Ldexp(1.5, u.format().mantissa) }

func (u unit) round(x vector) vector {
	rounder := u.constant(u.rounder())
	return u.apply(u.sub, u.apply(u.add, x, rounder), rounder)
}

// powerOfTwo returns 2ⁿ for a whole n in the range of normal exponents.
func (u unit) powerOfTwo(n vector) vector {
	f := u.format()
	bits := u.apply(u.add, n, u.constant(u.rounder()+float64(f.bias)))
	u.shiftLeft(U8(f.mantissa), bits, bits)
	return bits
}

// reduce splits eˣ into 2ⁿ(1 + p) for |x| up to limit. NaN stays NaN.
func (u unit) reduce(x vector, limit float64) (n, p vector) {
	const ln2High = 0x1.62e4p-1 // n·ln2High is exact in both precisions
	x = u.apply(u.min, u.constant(limit), u.apply(u.max, u.constant(-limit), x))
	n = u.round(u.apply(u.mul, x, u.constant(math.Log2E)))
	u.fma231(n, u.constant(-ln2High), x)
	u.fma231(n, u.constant(ln2High-math.Ln2), x)

	degree := u.format().degree
	p = u.constant(1 / math.Gamma(float64(degree+1)))
	for k := degree - 1; k >= 1; k-- {
		u.fma213(u.constant(1/math.Gamma(float64(k+1))), x, p)
	}
	return n, u.apply(u.mul, p, x)
}

// exp applies 2ⁿ in two halves, so that it overflows and underflows as eˣ does.
func (u unit) exp(x vector) vector {
	n, p := u.reduce(x, u.format().limit)
	half := u.round(u.apply(u.mul, n, u.constant(0.5)))
	first := u.powerOfTwo(half)
	return u.apply(u.mul, u.mulAdd(first, p, first), u.powerOfTwo(u.apply(u.sub, n, half)))
}

func (u unit) sigmoid(x vector) vector {
	e, one := u.exp(u.apply(VXORPS, x, u.signBit())), u.constant(1)
	return u.apply(u.div, one, u.apply(u.add, one, e))
}

// tanh is m/(m + 2) with m = e²ˣ − 1, which keeps its accuracy near 0.
func (u unit) tanh(x vector) vector {
	n, p := u.reduce(u.apply(u.add, x, x), 40)
	power := u.powerOfTwo(n)
	m := u.mulAdd(power, p, u.apply(u.sub, power, u.constant(1)))
	return u.apply(u.div, m, u.apply(u.add, m, u.constant(2)))
}
