package prox

import "math"

// NonNegative returns the projection onto {z : z[i] ≥ 0},
//
//	x[i] = max(z[i], 0).
func NonNegative() Operator { return nonNegative{box{0, math.Inf(1)}} }

type nonNegative struct{ box }

func (nonNegative) String() string { return "nonneg" }
