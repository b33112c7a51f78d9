package prox

import "math"

// Hyperplane returns the projection onto {z : a·z = b}, for the normal a and the offset b:
//
//	x[i] = z[i] − t·step[i]·a[i],  t = (a·z − b) / Σ step[j]·a[j]².
//
// It copies normal.
func Hyperplane(normal []float64, offset float64) Operator {
	return hyperplane{newPlane("hyperplane", normal, offset)}
}

type hyperplane struct{ *plane }

func (h hyperplane) Apply(z []float64, step Step) {
	if !spreadNaN(z) {
		h.project(z, step.Scale)
	}
}

func (h hyperplane) Residual(f, z []float64, eps float64) float64 {
	return residual(f, z, func(v []float64) bool {
		_, on := h.gap(z, tolerance(eps))
		h.shorten(v, math.Inf(-1))
		return on
	})
}
