package prox

import "fmt"

// Bounds returns the projection onto {z : lo[i] ≤ z[i] ≤ hi[i]}, which is a [Box] for each
// coordinate. It keeps the two slices, so you may change their elements between steps.
func Bounds(lo, hi []float64) Operator { return &bounds{lo, hi} }

type bounds struct{ lo, hi []float64 }

func (b *bounds) String() string { return "bounds" }

// Varies asks solvers to validate the operator before every step.
func (b *bounds) Varies() bool { return true }

func (b *bounds) Validate(size int) error {
	if len(b.lo) != size || len(b.hi) != size {
		return fmt.Errorf("%v: there are %d lower and %d upper bounds for %s", b, len(b.lo), len(b.hi), count(size, "coordinate"))
	}
	for i, lo := range b.lo {
		if hi := b.hi[i]; !(hi-lo >= 0) { // also where both are one infinity
			return fmt.Errorf("%v: no finite number lies between %v and %v, at coordinate %d", b, lo, hi, i)
		}
	}
	return nil
}

func (b *bounds) Apply(z []float64, _ Step) {
	for i, x := range z {
		z[i] = clamp(x, b.lo[i], b.hi[i])
	}
}

func (b *bounds) Residual(f, z []float64, eps float64) float64 {
	return boxResidual(f, z, eps, func(i int) box { return box{b.lo[i], b.hi[i]} })
}
