package optim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/optim/prox"
)

// boundByProx bounds the tangent residual at z with nothing but the prox, or returns +Inf. It takes the method's
// step size, and the relative rounding error of z. A large step size gives the most digits near a solution, and
// only a small one can tell z from a kink or a boundary beside it, so it tries a range of them.
func boundByProx(op prox.Operator, f, z []float64, eta, rounding float64) float64 {
	const stepSizes, ratio = 9, 100 // the last is so small that any feasible z gets a bound
	bound := math.Inf(1)
	for range stepSizes {
		bound = min(bound, boundAtStep(op, f, z, eta, rounding))
		eta /= ratio
	}
	return bound
}

// boundAtStep looks for an x with J(x) = z, but for rounding. Then c = (x − J(x))/η is in A(z), and ‖f + c‖ is a bound.
// It begins with the forward step from z, which is such an x at a solution, and corrects x by what J(x) misses.
func boundAtStep(op prox.Operator, f, z []float64, eta, rounding float64) float64 {
	const (
		tries     = 4 // of x, each corrected from the last
		fewErrors = 8 // of rounding, that a prox is allowed to make
	)
	x := floats.AddScaledTo(make([]float64, len(z)), z, -eta, f)
	for range tries {
		resolved, size := slices.Clone(x), floats.Norm(x, 2)
		op.Apply(resolved, prox.Step{Size: eta})
		arithmetic := kernel.Epsilon[float64]() * size
		if floats.Distance(resolved, z, 2) <= fewErrors*(rounding*floats.Norm(z, 2)+arithmetic) {
			floats.Sub(x, resolved)
			floats.AddScaled(x, eta, f)
			return (floats.Norm(x, 2) + fewErrors*arithmetic) / eta
		}
		floats.Add(x, z)
		floats.Sub(x, resolved)
	}
	return math.Inf(1)
}
