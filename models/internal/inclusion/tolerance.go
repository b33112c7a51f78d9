package inclusion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/robust"
	"github.com/saddle/saddle/models/internal/scaling"
	"github.com/saddle/saddle/optim/prox"
)

// FieldAt returns the typical size of the field at the feasible point nearest
// z, and the tangent residual there. The size is 0 if that point is a solution.
func (p Problem) FieldAt(z []float64) (size, residual float64) {
	z = p.nearest(z)
	field := p.field(z)
	for _, b := range p.blocks {
		op, known := b.Prox.(prox.Exact)
		if !known {
			op = prox.None().(prox.Exact)
		}
		residual = math.Hypot(residual, op.Residual(b.of(field), b.of(z), 0x1p-52))
	}
	const dust = 1e-14 // what rounding leaves of a field that a prox takes up
	size = scaling.Size(p.withoutSlack(z, field))
	if residual <= dust*size {
		return 0, residual
	}
	return size, residual
}

// huge is how many times the other entries of a field one must be to be taken for a slack limit or a prohibitive cost.
const huge = 1e3

// withoutSlack returns the entries of the field at z, but for huge ones that only press their coordinates against a bound.
func (p Problem) withoutSlack(z, field []float64) []float64 {
	smallest := robust.Size(field, 0)
	if smallest == 0 {
		return nil
	}
	after := func(step float64) []float64 {
		return p.nearest(floats.AddScaledTo(make([]float64, len(z)), z, -step, field))
	}
	near, far := after(1/smallest), after(2/smallest)
	ordinary := smallest
	for i, f := range field {
		if near[i] != far[i] {
			ordinary = max(ordinary, math.Abs(f))
		}
	}
	return slices.DeleteFunc(slices.Clone(field), func(f float64) bool { return math.Abs(f) > huge*ordinary })
}
