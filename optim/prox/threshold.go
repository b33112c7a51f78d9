package prox

import "math"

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
	for range maxRefinements {
		t, found := findRoot(2*ulp*b.total, func(t float64) (float64, float64) {
			return b.excess(z, weight, t)
		})
		if found {
			b.lower(z, weight, t, b.cap)
			return
		}
		b.lower(z, weight, t, math.Inf(1))
	}
	fill(z, math.NaN()) // the threshold overflows
}

// excess returns by how much threshold t overspends, and how fast that falls with t.
func (b budget) excess(z []float64, weight Step, t float64) (excess, descent float64) {
	spent := sum{rounded: -b.total}
	for i, x := range z {
		w := weight.At(i)
		switch x = b.lowered(x, t, w); {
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

// shortenByThreshold adds to v the normal vector, out of a family with one
// parameter t ≥ least, that makes it shortest; least is 0 or −Inf. entry returns
// coordinate i of the shortest sum for a given t, and its derivative in t.
func shortenByThreshold(v []float64, least float64, entry func(i int, t float64) (value, derivative float64)) {
	t, _ := findRoot(ulp*maxAbs(v), func(t float64) (float64, float64) {
		var gain sum
		var descent float64
		for i := range v {
			value, derivative := entry(i, t)
			gain = gain.plus(-value * derivative)
			descent += derivative * derivative
		}
		if t <= least && gain.value() < 0 {
			return 0, 0 // the search starts here, and may not go lower
		}
		return gain.value(), descent
	})
	for i := range v {
		v[i], _ = entry(i, t)
	}
}
