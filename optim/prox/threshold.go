package prox

import (
	"math"

	"github.com/saddle/saddle/internal/kernel"
)

// maxRefinements bounds the loops that project their own answer again. Each
// round gains about 50 bits, and float64 spans about 2,100.
const maxRefinements = 64

// A budget is the set {x : 0 ≤ x ≤ cap, Σx = total}. If signed, these conditions
// hold for |x|.
type budget struct {
	total, cap float64
	signed     bool
}

// project replaces the finite z with clamp(z − t·scale, 0, cap), for the threshold
// t that meets the total. If signed it acts on |z|, whose sum must exceed the total.
//
// Far from the set no float64 is a good enough threshold: [1e17, 0] needs 1e17 − 1.
// Subtracting the nearest lower one leaves the answer as it is and brings z closer.
func (b budget) project(z, scale []float64) {
	weight := Step{Size: 1, Scale: scale}
	if t := b.headStart(z, weight); t > 0 {
		b.lower(z, weight, t, math.Inf(1))
	}
	for range maxRefinements {
		t, found := findRoot(2*ulp*b.total, func(t float64) (float64, float64) {
			return b.excess(z, weight, t)
		})
		if found {
			b.lower(z, weight, t, b.cap)
			return
		}
		b.lower(z, weight, t, math.Inf(1))
		if math.IsNaN(maxAbs(z)) {
			break
		}
	}
	fill(z, math.NaN()) // the threshold overflows, or a scale is not finite
}

// headStart returns a threshold t ≥ 0 that, if positive, is below the right one,
// because some coordinate still exceeds the total by itself.
func (b budget) headStart(z []float64, weight Step) (t float64) {
	if b.cap < b.total || maxAbs(z) <= b.total {
		return 0
	}
	for i, x := range z {
		if w := weight.At(i); b.lowered(x, t, w) > b.total {
			t = (b.lowered(x, 0, w) - b.total) / w
		}
	}
	return min(t, math.MaxFloat64) * (1 - 4*ulp)
}

// excess returns by how much threshold t overspends, and how fast that falls with t.
func (b budget) excess(z []float64, weight Step, t float64) (excess, descent float64) {
	spent := sum{rounded: -b.total}
	most := kernel.Threshold{T: t, Ceiling: b.cap, Magnitudes: b.signed}.Sums(z, weight.Scale) // it leaves a few coordinates to the loop below
	for _, part := range most.Values {
		spent = spent.plus(part)
	}
	descent = most.Weights
	for i := most.Count; i < len(z); i++ {
		w := weight.At(i)
		switch x := b.lowered(z[i], t, w); {
		case x > b.cap:
			spent = spent.plus(b.cap)
		case x > 0:
			spent = spent.plus(x)
			descent += w
		}
	}
	return spent.value(), descent
}

func (b budget) lower(z []float64, weight Step, t, ceiling float64) {
	if scale := weight.Scale; scale != nil && !b.signed && math.IsInf(ceiling, 1) { // the loop below, without its branches, for a game's simplex
		for i, w := range scale[:len(z)] {
			z[i] = max(z[i]-float64(t*w), 0)
		}
		return
	}
	for i, x := range z {
		z[i] = clamp(b.lowered(x, t, weight.At(i)), 0, ceiling)
		if b.signed {
			z[i] = math.Copysign(z[i], x) + 0 // adding 0 turns −0 into 0
		}
	}
}

func (b budget) lowered(x, t, w float64) float64 {
	if b.signed {
		x = math.Abs(x)
	}
	return x - float64(t*w) // never fused, so that every pass rounds alike
}
