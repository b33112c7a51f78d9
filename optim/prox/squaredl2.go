package prox

// SquaredL2 returns the resolvent of g(z) = λ‖z‖₂²/2, or weight decay:
//
//	x[i] = z[i] / (1 + λ·step[i]).
func SquaredL2(lambda float64) Operator { return squaredL2{lambda} }

type squaredL2 struct{ lambda float64 }

func (p squaredL2) String() string     { return format("sql2", p.lambda) }
func (squaredL2) Separable()           {}
func (p squaredL2) Validate(int) error { return checkNonNegative(p, "weight", p.lambda) }

func (p squaredL2) Apply(z []float64, step Step) {
	t := p.lambda * step.Size
	if step.Scale == nil {
		kept := 1 / (1 + t)
		for i := range z {
			z[i] *= kept
		}
		return
	}
	for i, scale := range step.Scale[:len(z)] {
		z[i] /= 1 + t*scale
	}
}

func (p squaredL2) Residual(f, z []float64, _ float64) float64 {
	return residual(f, z, func(v []float64) bool {
		for i, x := range z {
			v[i] += p.lambda * x
		}
		return true
	})
}
