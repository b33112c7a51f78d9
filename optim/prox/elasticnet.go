package prox

import "cmp"

// ElasticNet returns the resolvent of g(z) = l1·‖z‖₁ + l2·‖z‖₂²/2,
//
//	x[i] = sign(z[i])·max(|z[i]| − l1·step[i], 0) / (1 + l2·step[i]).
//
// Its zeros are exact.
func ElasticNet(l1, l2 float64) Operator { return elasticNet{l1, l2} }

type elasticNet struct{ l1, l2 float64 }

func (p elasticNet) String() string { return format("elasticnet", p.l1, p.l2) }
func (elasticNet) Separable()       {}

func (p elasticNet) Validate(int) error {
	return cmp.Or(checkNonNegative(p, "l1 weight", p.l1), checkNonNegative(p, "l2 weight", p.l2))
}

func (p elasticNet) Apply(z []float64, step Step) {
	t1, t2 := p.l1*step.Size, p.l2*step.Size
	if step.Scale == nil {
		kept := 1 / (1 + t2)
		for i, x := range z {
			z[i] = soft(x, t1) * kept
		}
		return
	}
	for i, scale := range step.Scale[:len(z)] {
		z[i] = soft(z[i], t1*scale) / (1 + t2*scale)
	}
}

func (p elasticNet) Residual(f, z []float64, _ float64) float64 {
	return residual(f, z, func(v []float64) bool {
		for i, x := range z {
			v[i] = shortenL1(v[i]+p.l2*x, x, p.l1)
		}
		return true
	})
}
