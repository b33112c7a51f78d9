package prox

import (
	"math"
	"slices"
)

// residual is the frame of every Residual method. For finite f and z it calls
// shorten on a copy v of f. shorten either adds to v the c in A(z) that makes it
// shortest, or reports that z is outside the domain.
func residual(f, z []float64, shorten func(v []float64) (inDomain bool)) float64 {
	if largest := max(maxAbs(f), maxAbs(z)); !isFinite(largest) {
		return largest
	}
	v := slices.Clone(f)
	if !shorten(v) {
		return math.Inf(1)
	}
	return norm(v)
}

// tolerance returns the relative distance within which a point counts as on a
// boundary: a few errors of storage, and a few of Apply's own arithmetic.
func tolerance(eps float64) float64 { return 4 * (eps + ulp) }

// near reports whether x counts as equal to bound. Rounding keeps 0, so only 0 is near 0.
func near(x, bound, eps float64) bool {
	return isFinite(bound) && math.Abs(x-bound) <= tolerance(eps)*math.Abs(bound)
}
