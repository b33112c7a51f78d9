package prox

// HalfSpace returns the projection onto {z : a·z ≤ b}, for the normal a and the offset b:
//
//	x[i] = z[i] − t·step[i]·a[i],  t = max(a·z − b, 0) / Σ step[j]·a[j]².
//
// It copies normal.
func HalfSpace(normal []float64, offset float64) Operator {
	return halfSpace{newPlane("halfspace", normal, offset)}
}

type halfSpace struct{ *plane }

func (h halfSpace) Apply(z []float64, step Step) {
	if spreadNaN(z) || dot(h.normal, z) <= h.offset {
		return
	}
	h.project(z, step.Scale)
}

func (h halfSpace) Residual(f, z []float64, eps float64) float64 {
	return residual(f, z, func(v []float64) bool {
		gap, on := h.gap(z, tolerance(eps))
		if on {
			h.shorten(v, 0)
		}
		return on || gap < 0
	})
}
