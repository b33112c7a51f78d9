package prox

import (
	"fmt"
	"math"
)

// Box returns the projection onto {z : lo ≤ z[i] ≤ hi},
//
//	x[i] = min(max(z[i], lo), hi).
//
// lo may be −Inf and hi may be +Inf. Values at a bound are exact.
func Box(lo, hi float64) Operator { return box{lo, hi} }

type box struct{ lo, hi float64 }

func (b box) String() string { return format("box", b.lo, b.hi) }
func (box) Separable()       {}

func (b box) Validate(int) error {
	switch {
	case math.IsNaN(b.lo) || math.IsNaN(b.hi):
		return fmt.Errorf("%v: a bound is not a number", b)
	case b.lo > b.hi:
		return fmt.Errorf("%v: the lower bound exceeds the upper bound", b)
	case math.IsInf(b.lo, 1) || math.IsInf(b.hi, -1):
		return fmt.Errorf("%v: no finite number lies between the bounds", b)
	}
	return nil
}

func (b box) Apply(z []float64, _ Step) {
	for i, x := range z {
		z[i] = clamp(x, b.lo, b.hi)
	}
}

func (b box) Residual(f, z []float64, eps float64) float64 {
	return boxResidual(f, z, eps, func(int) box { return b })
}

func boxResidual(f, z []float64, eps float64, boxAt func(i int) box) float64 {
	return residual(f, z, func(v []float64) bool {
		for i, x := range z {
			b := boxAt(i)
			if !b.contains(x, eps) {
				return false
			}
			if b.blocks(v[i], x, eps) {
				v[i] = 0
			}
		}
		return true
	})
}

func (b box) contains(x, eps float64) bool {
	return b.lo <= x && x <= b.hi || near(x, b.lo, eps) || near(x, b.hi, eps)
}

// blocks reports whether a bound stops x from moving in the direction −v.
func (b box) blocks(v, x, eps float64) bool {
	return v > 0 && near(x, b.lo, eps) || v < 0 && near(x, b.hi, eps)
}
