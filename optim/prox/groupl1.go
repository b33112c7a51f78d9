package prox

import "fmt"

// GroupL1 returns the resolvent of the group lasso penalty g(z) = λ Σ ‖z_G‖₂, over
// consecutive groups G of groupSize coordinates. It applies [L2] to each group.
func GroupL1(lambda float64, groupSize int) Operator { return groupL1{l2{lambda}, groupSize} }

type groupL1 struct {
	each      l2
	groupSize int
}

func (p groupL1) String() string { return format("groupl1", p.each.lambda, float64(p.groupSize)) }

func (p groupL1) Validate(size int) error {
	switch {
	case p.groupSize < 1:
		return fmt.Errorf("%v: the group size must be at least 1", p)
	case size%p.groupSize != 0:
		return fmt.Errorf("%v: cannot split %s into groups of %d", p, count(size, "coordinate"), p.groupSize)
	}
	return checkNonNegative(p, "weight", p.each.lambda)
}

func (p groupL1) Apply(z []float64, step Step) {
	for lo := 0; lo < len(z); lo += p.groupSize {
		hi, groupStep := lo+p.groupSize, step
		if step.Scale != nil {
			groupStep.Scale = step.Scale[lo:hi]
		}
		p.each.Apply(z[lo:hi], groupStep)
	}
}

func (p groupL1) Residual(f, z []float64, _ float64) float64 {
	return residual(f, z, func(v []float64) bool {
		for lo := 0; lo < len(z); lo += p.groupSize {
			hi := lo + p.groupSize
			p.each.shorten(v[lo:hi], z[lo:hi])
		}
		return true
	})
}
