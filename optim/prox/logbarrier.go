package prox

import (
	"fmt"
	"math"
)

// LogBarrier returns the resolvent of g(z) = −μ Σ log z[i], for μ > 0:
//
//	x[i] = (z[i] + √(z[i]² + 4μ·step[i])) / 2.
func LogBarrier(mu float64) Operator { return logBarrier{mu} }

type logBarrier struct{ mu float64 }

func (p logBarrier) String() string { return format("logbarrier", p.mu) }
func (logBarrier) Separable()       {}

func (p logBarrier) Validate(int) error {
	if p.mu <= 0 || !isFinite(p.mu) {
		return fmt.Errorf("%v: the weight must be finite and positive", p)
	}
	return nil
}

func (p logBarrier) Apply(z []float64, step Step) {
	for i, x := range z {
		t, half := p.mu*step.At(i), math.Abs(x)/2
		// The roots of x² − z·x − t have the product −t, and the larger in
		// magnitude comes without cancellation.
		larger := half + math.Sqrt(half*half+t)
		if larger > math.MaxFloat64 {
			larger = half + math.Hypot(half, math.Sqrt(t))
		}
		if x < 0 {
			z[i] = t / larger
		} else {
			z[i] = larger
		}
	}
}

func (p logBarrier) Residual(f, z []float64, _ float64) float64 {
	return residual(f, z, func(v []float64) bool {
		for i, x := range z {
			if x <= 0 {
				return false
			}
			v[i] -= p.mu / x
		}
		return true
	})
}
