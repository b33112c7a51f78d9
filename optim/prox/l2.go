package prox

// L2 returns the resolvent of g(z) = λ‖z‖₂, the norm and not its square. With one
// step size η it is
//
//	x = max(1 − λη/‖z‖₂, 0)·z.
func L2(lambda float64) Operator { return l2{lambda} }

type l2 struct{ lambda float64 }

func (p l2) String() string     { return format("l2", p.lambda) }
func (p l2) Validate(int) error { return checkNonNegative(p, "weight", p.lambda) }

func (p l2) Apply(z []float64, step Step) {
	t, length := p.lambda*step.Size, norm(z)
	if t == 0 || !isFinite(length) && spreadNaN(z) {
		return
	}
	if length == 0 || step.Scale == nil && length <= t {
		clear(z)
		return
	}
	if step.Scale == nil && isFinite(length) {
		kept := (length - t) / length
		for i := range z {
			z[i] *= kept
		}
		return
	}
	// x = ‖x‖·u for the unit vector u[i] = z[i]/(λ·step[i] + ‖x‖).
	kLength, k := pull{fixed: Step{t, step.Scale}, growth: Step{Size: 1}}.direction(z)
	for i, u := range z {
		z[i] = u*kLength/k + 0 // adding 0 turns −0 into 0
	}
}

func (p l2) Residual(f, z []float64, _ float64) float64 {
	return residual(f, z, func(v []float64) bool {
		p.shorten(v, z)
		return true
	})
}

// shorten adds to v the subgradient at z that makes it shortest.
func (p l2) shorten(v, z []float64) {
	length := norm(z)
	if length == 0 {
		p.Apply(v, Step{Size: 1}) // takes away the part of v within the ball of radius λ
		return
	}
	for i, x := range z {
		v[i] += p.lambda * (x / length)
	}
}
