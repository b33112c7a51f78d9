package prox

import "math"

// L1 returns the resolvent of g(z) = λ‖z‖₁, the soft threshold
//
//	x[i] = sign(z[i])·max(|z[i]| − λ·step[i], 0).
//
// Its zeros are exact.
func L1(lambda float64) Operator { return l1{lambda} }

type l1 struct{ lambda float64 }

func (p l1) String() string     { return format("l1", p.lambda) }
func (l1) Separable()           {}
func (p l1) Validate(int) error { return checkNonNegative(p, "weight", p.lambda) }

func (p l1) Apply(z []float64, step Step) {
	t := p.lambda * step.Size
	if step.Scale == nil {
		for i, x := range z {
			z[i] = soft(x, t)
		}
		return
	}
	for i, scale := range step.Scale[:len(z)] {
		z[i] = soft(z[i], t*scale)
	}
}

func (p l1) Residual(f, z []float64, _ float64) float64 {
	return residual(f, z, func(v []float64) bool {
		for i, x := range z {
			v[i] = p.shorten(v[i], x)
		}
		return true
	})
}

// shorten returns the v + c of least magnitude over the subgradients c of λ|x|.
func (p l1) shorten(v, x float64) float64 {
	if x == 0 {
		return soft(v, p.lambda)
	}
	return v + math.Copysign(p.lambda, x)
}
