package pivot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/robust"
)

const (
	// rounding is the usual bound on the error of a sum, as a share of its terms' magnitudes.
	rounding = 8 * 0x1p-52
	// leastDoubt is the share of the largest equation's magnitude that bounds the error of one whose terms are all 0 but for rounding.
	leastDoubt = 1e-24
	// mostExcess is how many times those bounds a sound tableau may leave, since a sum of thousands of terms can pass them.
	mostExcess = 16
	// mostRefinements is enough for a tableau that is right to four digits.
	mostRefinements = 5
)

// A refinement corrects the numbers that vary on one side of a basis, so that they meet the block's own equations.
// There is an equation for the force on each member of that side's player.
type refinement struct {
	*basis
	side          int
	varying, held []float64 // by slot, on the side and on the other
	offsets       []float64 // by equation, as are the next
	errors        []float64 // that rounding may cause
	floor         float64   // the least of those
	misses        []float64 // by slot of the other side, of the equations whose forces are held there
}

// refine corrects the varying numbers, given the held ones and the offsets of the forces.
// It reports whether that succeeded, as it does unless rounding has spoilt the tableau.
func (b *basis) refine(side int, varying, held, offsets []float64) (r *refinement, sound bool) {
	b.tableau.settle()
	r = &refinement{basis: b, side: side, varying: varying, held: held, offsets: offsets, misses: make([]float64, len(held))}
	for pass, last := 0, math.Inf(1); ; pass++ {
		excess := r.measure()
		sound = excess <= mostExcess
		stalled := excess > last/2
		if excess <= 1 || sound && stalled || pass == mostRefinements {
			return r, sound
		}
		correction := make([]float64, len(varying)) // summed on its own, or each term would round the numbers
		addProduct(correction, side, b.tableau.base.Row, r.misses)
		floats.Add(varying, correction)
		last = excess
	}
}

// measure works out the forces, sets those that vary, and notes how the held ones miss.
// It returns the largest miss, as a multiple of what rounding may cause.
func (r *refinement) measure() (excess float64) {
	side, other := r.side, 1-r.side
	values := make([]float64, len(r.held))
	for slot, s := range r.seats[other] {
		if s.player == other {
			values[s.place] = signs[side] * r.held[slot]
		}
	}
	for slot, s := range r.seats[side] {
		if s.player == other {
			values[s.place] = signs[side] * r.varying[slot]
		}
	}
	forces, sizes := make([]float64, len(r.offsets)), make([]float64, len(r.offsets))
	addProduct(forces, side, r.a.Row, values)
	addProduct(sizes, side, magnitudes(r.a.Row), robust.Distances(values, 0))
	r.floor, r.errors = leastDoubt*slices.Max(sizes), sizes
	for k, offset := range r.offsets {
		forces[k] += offset
		r.errors[k] = rounding * (sizes[k] + math.Abs(offset))
	}

	for slot, s := range r.seats[side] {
		if s.player == side {
			r.varying[slot] = forces[s.place]
		}
	}
	for slot, s := range r.seats[other] {
		if s.player == side {
			r.misses[slot] = signs[side] * (r.held[slot] - forces[s.place])
			excess = max(excess, math.Abs(r.misses[slot])/max(r.errors[s.place]+r.floor, math.SmallestNonzeroFloat64))
		}
	}
	return excess
}

// doubts returns a bound on the error of each varying number: that of its own sum, and what it takes over from
// the held equations. Whatever the basis's condition those are met, so the second part counts only up to a limit.
func (r *refinement) doubts(limit func(m *member) float64) []float64 {
	errors := make([]float64, len(r.held))
	for slot, s := range r.seats[1-r.side] {
		if s.player == r.side {
			errors[slot] = max(math.Abs(r.misses[slot]), r.errors[s.place])
		}
	}
	doubts := dense.Filled(len(r.varying), r.floor)
	addProduct(doubts, r.side, magnitudes(r.tableau.base.Row), errors)
	for slot, s := range r.seats[r.side] {
		doubts[slot] = min(doubts[slot], limit(r.member(r.side, slot)))
		if s.player == r.side {
			doubts[slot] += r.errors[s.place]
		}
	}
	return doubts
}
