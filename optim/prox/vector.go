package prox

import "math"

// ulp is the spacing of float64 values just above 1.
const ulp = 0x1p-52

// A sum carries its rounding error along, so that its accuracy does not depend
// on the number of terms. Overflow makes it NaN.
type sum struct{ rounded, lost float64 }

func (s sum) plus(x float64) sum {
	next := s.rounded + x
	added := next - s.rounded
	return sum{next, s.lost + ((s.rounded - (next - added)) + (x - added))}
}

func (s sum) value() float64 { return s.rounded + s.lost }

func dot(a, b []float64) float64 {
	var s sum
	for i, x := range a {
		s = s.plus(x * b[i])
	}
	return s.value()
}

// sumAbs returns ‖z‖₁, or NaN if that overflows.
func sumAbs(z []float64) float64 {
	var s sum
	for _, x := range z {
		s = s.plus(math.Abs(x))
	}
	return s.value()
}

// norm returns ‖z‖₂. It overflows or underflows only if the result does.
func norm(z []float64) float64 {
	if squares := dot(z, z); squares > 0x1p-900 && squares < 0x1p900 {
		return math.Sqrt(squares)
	}
	largest := maxAbs(z)
	if largest == 0 || !isFinite(largest) {
		return largest
	}
	k := normalizer(largest)
	var squares sum
	for _, x := range z {
		squares = squares.plus((k * x) * (k * x))
	}
	return math.Sqrt(squares.value()) / k
}

// maxAbs returns ‖z‖∞, which is NaN if any entry is.
func maxAbs(z []float64) float64 {
	// Without the sign, bit patterns are ordered like magnitudes, with NaN last.
	var largest uint64
	for _, x := range z {
		largest = max(largest, math.Float64bits(x)<<1)
	}
	return math.Float64frombits(largest >> 1)
}

// normalizer returns a power of two that brings x near 1, without rounding it.
func normalizer(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, clamp(-exponent, -1022, 1022))
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// spreadNaN fills z with NaN if any entry is not finite, and reports whether it
// did. Where coordinates are coupled, no part of such an answer means anything.
func spreadNaN(z []float64) bool {
	if isFinite(maxAbs(z)) {
		return false
	}
	fill(z, math.NaN())
	return true
}

func fill(z []float64, x float64) {
	for i := range z {
		z[i] = x
	}
}

// clamp returns the point of [lo, hi] nearest to x. It keeps NaN.
func clamp[T int | float64](x, lo, hi T) T { return min(max(x, lo), hi) }

// soft moves x towards 0 by t, and stops there. It keeps NaN.
func soft(x, t float64) float64 { return x - clamp(x, -t, t) }
