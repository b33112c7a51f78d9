package prox

import (
	"math"
	"slices"
)

// maxSplittingSteps bounds the work on steps that differ by many orders of magnitude.
const maxSplittingSteps = 100_000

// applyBySplitting applies, under any step, a resolvent that has a closed form
// only for one step size.
//
// It runs relaxed Douglas–Rachford splitting on g and the weighted distance to z.
// With κ the ratio of the largest step to the smallest, a digit takes at most a
// few times √κ iterations. The answer is an output of uniform, so it lies in g's
// domain even if the iterations run out.
func applyBySplitting(z []float64, step Step, uniform func(z []float64, size float64)) {
	if step.Scale == nil {
		uniform(z, step.Size)
		return
	}
	const relaxation = 1.5
	rootLo, rootHi := math.Sqrt(slices.Min(step.Scale)), math.Sqrt(slices.Max(step.Scale))
	if rootLo == rootHi {
		uniform(z, step.At(0))
		return
	}
	middle, patience := rootLo*rootHi, 4+rootHi/rootLo
	start, w := slices.Clone(z), slices.Clone(z)
	least, leastAt := math.Inf(1), 0
	moves := make([]float64, len(z))
	for k := range maxSplittingSteps {
		copy(z, w)
		uniform(z, step.Size*middle)
		for i, x := range z {
			share := middle / (middle + step.Scale[i])
			moves[i] = share*(start[i]-x) + (1-share)*(x-w[i])
			w[i] += relaxation * moves[i]
		}
		// Without rounding the moves shrink at every iteration.
		moved := norm(moves)
		if !isFinite(moved) {
			fill(z, math.NaN())
			return
		}
		if moved < least {
			least, leastAt = moved, k
		}
		if moved <= ulp*maxAbs(z) || float64(k-leastAt) > patience {
			return
		}
	}
}
