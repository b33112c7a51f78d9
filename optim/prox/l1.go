package prox

import "math"

// L1 returns the resolvent of g(z) = λ‖z‖₁, the soft threshold
//
//	x[i] = sign(z[i])·max(|z[i]| − λ·step[i], 0).
//
// Its zeros are exact.
func L1(lambda float64) Operator { return l1{elasticNet{lambda, 0}} }

type l1 struct{ elasticNet }

func (p l1) String() string     { return format("l1", p.l1) }
func (p l1) Validate(int) error { return checkNonNegative(p, "weight", p.l1) }

// shortenL1 returns the v + c of least magnitude over the subgradients c of λ|x|.
func shortenL1(v, x, lambda float64) float64 {
	if x == 0 {
		return soft(v, lambda)
	}
	return v + math.Copysign(lambda, x)
}
