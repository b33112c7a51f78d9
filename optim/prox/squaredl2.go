package prox

// SquaredL2 returns the resolvent of g(z) = λ‖z‖₂²/2, or weight decay:
//
//	x[i] = z[i] / (1 + λ·step[i]).
func SquaredL2(lambda float64) Operator { return squaredL2{elasticNet{0, lambda}} }

type squaredL2 struct{ elasticNet }

func (p squaredL2) String() string     { return format("sql2", p.l2) }
func (p squaredL2) Validate(int) error { return checkNonNegative(p, "weight", p.l2) }
