package prox

import "math"

// newtonPasses is how long findRoot trusts Newton's method alone.
const newtonPasses = 32

// findRoot looks for a t with |value| ≤ tol on a nonincreasing, piecewise linear
// function, given as its value and its rate of descent. It starts from 0. If no
// float64 is that close it returns the last one before the root, and false.
// A NaN value counts as an overflowed positive one.
//
// Newton's method lands on the root once it reaches the right piece. Bisection
// takes over on flat pieces and bounds the evaluations by newtonPasses + 2·64.
func findRoot(tol float64, at func(t float64) (value, descent float64)) (t float64, found bool) {
	lo, hi := -math.MaxFloat64, math.MaxFloat64
	for pass := 0; ; pass++ {
		value, descent := at(t)
		if math.Abs(value) <= tol {
			return t, true
		}
		if value < 0 {
			hi = t
		} else {
			lo = t
		}
		next := t + value/descent
		if next == t {
			next = math.Nextafter(t, math.Copysign(math.Inf(1), value))
		}
		if bracketed := lo < next && next < hi; !bracketed || pass >= newtonPasses && pass%2 == 0 {
			next = midpoint(lo, hi)
		}
		if next == lo || next == hi {
			return lo, false
		}
		t = next
	}
}

// midpoint halves the number of float64 values between lo and hi, which must not
// lie on opposite sides of 0.
func midpoint(lo, hi float64) float64 {
	bits := (math.Float64bits(math.Abs(lo)) + math.Float64bits(math.Abs(hi))) / 2
	return math.Copysign(math.Float64frombits(bits), lo+hi)
}
