package prox

// L2Ball returns the projection onto {z : ‖z‖₂ ≤ r}. With one step size it is
//
//	x = min(r/‖z‖₂, 1)·z.
func L2Ball(r float64) Operator { return l2Ball{r} }

type l2Ball struct{ radius float64 }

func (b l2Ball) String() string     { return format("l2ball", b.radius) }
func (b l2Ball) Validate(int) error { return checkNonNegative(b, "radius", b.radius) }

func (b l2Ball) Apply(z []float64, step Step) {
	length := norm(z)
	if length <= b.radius || !isFinite(length) && spreadNaN(z) {
		return
	}
	if step.Scale != nil || !isFinite(length) {
		// x = r·u for the unit vector u[i] = z[i]/(r + t·scale[i]).
		pull{fixed: Step{Size: b.radius}, growth: Step{1, step.Scale}}.direction(z)
		length = norm(z)
	}
	for i, x := range z {
		z[i] = x / length * b.radius
	}
}

// Residual uses the normal cone {t·z : t ≥ 0} on the sphere.
func (b l2Ball) Residual(f, z []float64, eps float64) float64 {
	return residual(f, z, func(v []float64) bool {
		length := norm(z)
		if !near(length, b.radius, eps) {
			return length < b.radius
		}
		if b.radius == 0 {
			clear(v)
			return true
		}
		var outward sum
		for i, x := range z {
			outward = outward.plus(v[i] * (x / length))
		}
		t := max(-outward.value(), 0)
		for i, x := range z {
			v[i] += t * (x / length)
		}
		return true
	})
}
