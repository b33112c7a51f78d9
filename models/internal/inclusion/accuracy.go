package inclusion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/optim/prox"
)

// accuracy is the error that a row may keep, relative to its own terms. It leaves five
// digits, and a row of ordinary size has it by the time that the residual meets its tolerance.
const accuracy = 3e-6

// headroom is how many times its natural size a row's terms may count for. A solution is often
// a few times larger than the data suggest, and each factor of ten here gives up a digit.
const headroom = 10

// rounding returns the error that a method cannot get out of a sum, relative to its terms.
func rounding(dtype tensor.Dtype) float64 {
	if dtype == tensor.Float32 {
		return 0x1p-22
	}
	return 0x1p-46
}

// Solved reports whether z, which has some tangent residual, solves the problem.
//
// No one tolerance can tell that, since rows may differ in their units, and which numbers
// bind is known only at the answer. So each row must also be right in its own units: this is the
// componentwise backward error. The residual may exceed the tolerance
// only by the rounding of a constant that binds.
//
// Terms that cancel can grow without limit, as when z drifts along a ray, and would then hide
// an error as large as the row's constant. So they count only as far as the data account for them.
func (p Problem) Solved(z []float64, residual, tolerance float64, dtype tensor.Dtype) bool {
	eps := rounding(dtype)
	if residual > max(tolerance, eps*floats.Norm(p.offset, math.Inf(1))) {
		return false // as at most epochs, and without a pass over the matrix
	}
	r := p.rowsAt(z)
	if residual > max(tolerance, eps*p.largestBinding(r)) {
		return false
	}
	length, natural, sizes := p.shortestLength(z, r), p.naturalSizes(z, r), slices.Clone(r.terms)
	for i, q := range p.offset {
		floor := length * r.least[i]
		if q != 0 {
			sizes[i], floor = min(sizes[i], headroom*natural[i]), min(floor, natural[i])
		}
		// A row whose terms all vanish at the solution is never small beside them.
		if r.terms[i] <= accuracy*floor {
			sizes[i] = floor
		}
		sizes[i] += eps / accuracy * math.Abs(q) // its constant's rounding is always allowed
	}
	for b := range p.pieces() {
		if !settled(b.Prox, b.of(z), b.of(r.field), b.of(sizes)) {
			return false
		}
	}
	return true
}

// rows holds what each row of the problem comes to at a point.
type rows struct {
	field []float64
	terms []float64 // |M|·|z|, in which a slack constant has no part, nor an entry that multiplies 0
	least []float64 // the smallest magnitude of a nonzero entry, or 0
	gain  []float64 // the sum of the magnitudes that multiply a nonzero coordinate
}

func (p Problem) rowsAt(z []float64) rows {
	n := len(z)
	r := rows{p.field(z), make([]float64, n), make([]float64, n), make([]float64, n)}
	inPlay := make([]float64, n) // a factor, since a branch on it would be mispredicted
	for j, x := range z {
		if x != 0 {
			inPlay[j] = 1
		}
	}
	p.matrix.each(func(i, j int, magnitude float64) {
		r.terms[i] += magnitude * math.Abs(z[j])
		r.gain[i] += magnitude * inPlay[j]
		if r.least[i] == 0 || magnitude < r.least[i] {
			r.least[i] = magnitude
		}
	})
	return r
}

// balanced reports whether a row's terms cancel its constant, with no help from a prox.
func (r rows) balanced(i int) bool { return math.Abs(r.field[i]) <= 2*accuracy*r.terms[i] }

// largestBinding returns the largest constant of a balanced row.
func (p Problem) largestBinding(r rows) (largest float64) {
	for i, q := range p.offset {
		if r.balanced(i) {
			largest = max(largest, math.Abs(q))
		}
	}
	return largest
}

// naturalSizes returns the size that the data suggest for each row that has a constant: that, and its terms
// with each nonzero coordinate at its reach. That is the largest value that a bound gives the
// coordinate, or at which it would carry alone the load of a row that binds.
func (p Problem) naturalSizes(z []float64, r rows) []float64 {
	n := len(z)
	if isZero(p.offset) { // no row has a use for them, and they take two passes over the matrix
		return make([]float64, n)
	}
	inner, outer := p.nearest(make([]float64, n)), p.nearest(floats.ScaleTo(make([]float64, n), 2, z))
	reach, loads, sizes := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, q := range p.offset {
		reach[i], sizes[i] = math.Abs(inner[i]), math.Abs(q)
		if outer[i] != 2*z[i] { // its set leaves it no room to drift
			reach[i] = max(reach[i], math.Abs(z[i]))
		}
		if r.balanced(i) {
			loads[i] = math.Abs(q)
		} else if z[i] != inner[i] && z[i] != outer[i] { // at no bound, so a prox adds to its constant
			loads[i] = math.Abs(r.field[i] - q)
		}
	}
	p.matrix.each(func(i, j int, magnitude float64) {
		reach[j] = max(reach[j], loads[i]/magnitude)
	})
	p.matrix.each(func(i, j int, magnitude float64) {
		if z[j] != 0 {
			sizes[i] += magnitude * reach[j]
		}
	})
	return sizes
}

// shortestLength returns the least size that the problem suggests for a coordinate, or 0. A huge number cannot raise it.
func (p Problem) shortestLength(z []float64, r rows) float64 {
	lengths := p.nearest(p.start)
	for i, q := range p.offset {
		switch {
		case q == 0:
		case r.balanced(i):
			lengths = append(lengths, r.terms[i]/r.gain[i])
		default: // a prox holds it
			lengths = append(lengths, z[i])
		}
	}
	shortest := 0.0
	for _, length := range lengths {
		length = math.Abs(length)
		if length > 0 && (shortest == 0 || length < shortest) {
			shortest = length
		}
	}
	return shortest
}

// settled reports whether a forward-backward step leaves z in place, to the accuracy. The
// step is that in which a field as large as the rows' sizes would move z by its own length.
func settled(op prox.Operator, z, field, sizes []float64) bool {
	const tiny = 1e-100 // stands for a length of 0, and keeps the step within range
	length, size := floats.Norm(z, math.Inf(1)), slices.Min(sizes)
	if length > 0 { // a row counts as far as its coordinate is in play
		size = 0
		total := floats.Norm(z, 1)
		for i, x := range z {
			size += sizes[i] * (math.Abs(x) / total)
		}
	}
	length = max(length, tiny)
	step := min(length/size, 1/tiny)
	moved := floats.AddScaledTo(make([]float64, len(z)), z, -step, field)
	op.Apply(moved, prox.Step{Size: step})
	return floats.Distance(moved, z, math.Inf(1)) <= accuracy*length
}
