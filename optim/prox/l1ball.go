package prox

import "math"

// L1Ball returns the projection onto {z : ‖z‖₁ ≤ r},
//
//	x[i] = sign(z[i])·max(|z[i]| − t·step[i], 0)
//
// for the least t ≥ 0 that puts x in the ball. Its zeros are exact.
func L1Ball(r float64) Operator { return l1Ball{r} }

type l1Ball struct{ radius float64 }

func (b l1Ball) String() string     { return format("l1ball", b.radius) }
func (b l1Ball) Validate(int) error { return checkNonNegative(b, "radius", b.radius) }

func (b l1Ball) Apply(z []float64, step Step) {
	if sumAbs(z) <= b.radius || spreadNaN(z) {
		return
	}
	budget{total: b.radius, cap: math.Inf(1), signed: true}.project(z, step.Scale)
}

// Residual uses the normal cone on the boundary: the subgradients of t‖z‖₁ for t ≥ 0.
func (b l1Ball) Residual(f, z []float64, eps float64) float64 {
	return residual(f, z, func(v []float64) bool {
		if length := sumAbs(z); !near(length, b.radius, eps) {
			return length < b.radius
		}
		shortenByThreshold(v, 0, func(i int, t float64) (float64, float64) {
			shortest := shortenL1(f[i], z[i], t)
			switch {
			case z[i] != 0:
				return shortest, math.Copysign(1, z[i])
			case shortest != 0:
				return shortest, -math.Copysign(1, shortest)
			}
			return 0, 0
		})
		return true
	})
}
