package prox

import (
	"fmt"
	"math"
)

// CappedSimplex returns the projection onto {z : 0 ≤ z[i] ≤ cap, Σz = 1},
//
//	x[i] = min(max(z[i] − t·step[i], 0), cap)
//
// for the t that makes the sum 1. The set is empty unless cap·len(z) ≥ 1.
func CappedSimplex(cap float64) Operator { return cappedSimplex{cap} }

type cappedSimplex struct{ cap float64 }

func (s cappedSimplex) String() string { return format("cappedsimplex", s.cap) }

func (s cappedSimplex) Validate(size int) error {
	if err := checkNonNegative(s, "cap", s.cap); err != nil {
		return err
	}
	if s.cap*float64(size) < 1-ulp {
		return fmt.Errorf("%v: %s under this cap cannot sum to 1", s, count(size, "coordinate"))
	}
	return nil
}

func (s cappedSimplex) Apply(z []float64, step Step) {
	if !spreadNaN(z) {
		budget{total: 1, cap: s.cap}.project(z, step.Scale)
	}
}

// Residual uses the normal cone of the box [0, cap] plus the multiples of (1, …, 1).
func (s cappedSimplex) Residual(f, z []float64, eps float64) float64 {
	bounds := box{0, s.cap}
	if s.cap >= 1 {
		bounds.hi = math.Inf(1) // the sum implies the cap
	}
	return residual(f, z, func(v []float64) bool {
		var total sum
		for _, x := range z {
			if !bounds.contains(x, eps) {
				return false
			}
			total = total.plus(x)
		}
		shortenByThreshold(v, math.Inf(-1), func(i int, t float64) (float64, float64) {
			if bounds.blocks(f[i]+t, z[i], eps) {
				return 0, 0
			}
			return f[i] + t, 1
		})
		return near(total.value(), 1, eps)
	})
}
