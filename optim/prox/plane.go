package prox

import (
	"fmt"
	"math"
	"slices"
)

// A plane is the set {z : normal·z = offset}, which HalfSpace and Hyperplane share.
type plane struct {
	name   string
	args   []float64 // the normal and the offset as given
	normal []float64 // scaled, like offset, so that its squares stay in range
	offset float64
}

func newPlane(name string, normal []float64, offset float64) *plane {
	k := normalizer(maxAbs(normal))
	p := &plane{name, slices.Concat(normal, []float64{offset}), slices.Clone(normal), k * offset}
	for i := range p.normal {
		p.normal[i] *= k
	}
	return p
}

func (p *plane) String() string { return format(p.name, p.args...) }

func (p *plane) Validate(size int) error {
	switch {
	case len(p.normal) != size:
		return fmt.Errorf("%s: the normal has %s, but the vector has %d", p.name, count(len(p.normal), "coordinate"), size)
	case !isFinite(maxAbs(p.args)):
		return fmt.Errorf("%s: the normal and the offset must be finite", p.name)
	case maxAbs(p.normal) == 0:
		return fmt.Errorf("%s: the normal is zero", p.name)
	case !isFinite(p.offset):
		return fmt.Errorf("%s: the offset is too large for so short a normal", p.name)
	}
	return nil
}

// gap returns normal·z − offset, and whether errors of tol relative to each term,
// or underflow, explain it.
func (p *plane) gap(z []float64, tol float64) (gap float64, on bool) {
	const smallestNormal = 0x1p-1022
	total, slack := sum{rounded: -p.offset}, smallestNormal
	for i, a := range p.normal {
		total = total.plus(a * z[i])
		slack += tol * math.Abs(a*z[i])
	}
	return total.value(), math.Abs(total.value()) <= slack
}

// project moves the finite z onto the plane. One move from far away misses by the
// rounding error of the start, so it repeats until it has arrived.
func (p *plane) project(z, scale []float64) {
	weight := Step{Size: 1, Scale: scale}
	var rate sum
	for i, a := range p.normal {
		rate = rate.plus(a * a * weight.At(i))
	}
	for range maxRefinements {
		gap, on := p.gap(z, 2*ulp)
		if on {
			return
		}
		for i, a := range p.normal {
			z[i] -= gap * (a * weight.At(i) / rate.value())
		}
	}
}

// shorten adds to v the multiple t ≥ least of the normal that makes it shortest.
func (p *plane) shorten(v []float64, least float64) {
	t := max(-dot(p.normal, v)/dot(p.normal, p.normal), least)
	for i, a := range p.normal {
		v[i] += t * a
	}
}
