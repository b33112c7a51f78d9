package prox

import "math"

// A pull gives the denominators d[i] = fixed.At(i) + t·growth.At(i) in the equation
// ‖z/d‖₂ = 1, to which the ℓ2 norm and the ℓ2 ball reduce under per-coordinate steps.
type pull struct{ fixed, growth Step }

// direction replaces the finite z with z/d for the least t ≥ 0 that gives it a norm
// of at most 1. It returns t as the quotient kt/k, because t itself can overflow.
func (p pull) direction(z []float64) (kt, k float64) {
	k = normalizer(maxAbs(z))
	p.fixed.Size *= k
	for i, x := range z { // from this t on, no entry exceeds 1
		z[i] = k * x
		kt = max(kt, (math.Abs(z[i])-p.fixed.At(i))/p.growth.At(i))
	}
	// 1/‖z/d‖ is concave in t, so Newton's method climbs to the root without passing it.
	const maxPasses = 200
	for range maxPasses {
		var squares sum
		var descent float64
		for i, x := range z {
			d := p.at(i, kt)
			u := x / d
			squares = squares.plus(u * u)
			descent += u * u * p.growth.At(i) / d
		}
		length := math.Sqrt(squares.value())
		if length <= 1+ulp {
			break
		}
		kt += (length - 1) * length * length / descent
	}
	for i := range z {
		z[i] /= p.at(i, kt)
	}
	return kt, k
}

func (p pull) at(i int, t float64) float64 { return p.fixed.At(i) + t*p.growth.At(i) }
