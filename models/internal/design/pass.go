package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// This file is one pass of iteratively reweighted least squares.

const (
	// heaviest limits the weight of a penalty's row in a pass, where the table's have about 1. More would stall the conjugate gradients.
	heaviest = 1e6
	// longestStretch limits by how much a pass lengthens its step, should the loss fall without end along it.
	longestStretch = 1e6
)

// A smoothLoss gives each row's slope over its error, for errors in units of its scale.
type smoothLoss struct {
	Loss
	scale, knee   float64
	rows          int
	slopes, knees []float64 // of the rows after those
}

func (d *Design) smoothed(loss Loss, scale float64, errors []float64) smoothLoss {
	s := smoothLoss{Loss: loss, scale: scale, knee: min(max(loss.Delta/scale, 1), huge), rows: d.Rows}
	for _, p := range d.Penalties {
		knee := 1.0
		if p.Euclidean {
			knee = max(floats.Norm(errors[p.First:][:len(d.kept)], 2)/scale, 1)
		}
		for _, bound := range d.Bounds(p, loss, scale) {
			s.slopes, s.knees = append(s.slopes, bound*d.RootRows()), append(s.knees, knee)
		}
	}
	return s
}

func (s *smoothLoss) weight(row int, r float64) float64 {
	size := math.Abs(r)
	if row >= s.rows {
		return min(s.slopes[row-s.rows]/max(size, s.knees[row-s.rows]), heaviest)
	}
	weight := (s.Hi - s.Lo + (s.Hi+s.Lo)*math.Copysign(1, r)) / 2 // Hi or −Lo, with no branch to mispredict
	if size > s.knee {
		weight *= s.knee / size
	}
	return weight
}

// improveOnce adds a weighted least-squares fit of the errors to the first fit, and
// more of it while the loss still falls. It returns the largest change of a prediction.
func (d *Design) improveOnce(loss smoothLoss, errors []float64) (moved float64) {
	weights := make([]float64, len(errors))
	for i := range errors {
		errors[i] /= loss.scale
		weights[i] = loss.weight(i, errors[i])
	}
	step, change := leastSquares(d.Q, weights, d.timesRoots(slices.Clone(errors)))
	d.OverRoots(change)
	falls := func(times float64) bool {
		slope := 0.0
		for i, c := range change {
			r := errors[i] - times*c
			slope += d.Share(i) * loss.weight(i, r) * r * c
		}
		return slope > 0
	}
	times := 1.0
	for times < longestStretch && falls(2*times) {
		times *= 2
	}
	if d.basis != nil {
		step = d.basis.Times(nil, step)
	}
	floats.AddScaled(d.base, times*loss.scale/d.RootRows(), step)
	return times * loss.scale * floats.Norm(change, math.Inf(1))
}

// leastSquares roughly minimises Σ weights[i]·(y − q·v)[i]² by conjugate gradients, and returns v and q·v.
func leastSquares(q Operator, weights, y []float64) (v, fitted []float64) {
	// The weights change with the next pass, so it is enough to shrink the gradient thirtyfold. An orthonormal q needs a few steps for that.
	const mostSteps, enough = 30, 0.03
	v, fitted = make([]float64, q.Columns), make([]float64, q.Rows)
	weighted := floats.MulTo(make([]float64, q.Rows), weights, y)
	downhill := q.TransposeTimes(weighted)
	direction, squared := slices.Clone(downhill), floats.Dot(downhill, downhill)
	for goal, steps := enough*enough*squared, 0; squared > goal && steps < mostSteps; steps++ {
		image := q.Times(direction)
		curvature := floats.Dot(floats.MulTo(weighted, weights, image), image)
		if !(curvature > 0) {
			break
		}
		floats.AddScaled(v, squared/curvature, direction)
		floats.AddScaled(fitted, squared/curvature, image)
		floats.AddScaled(downhill, -squared/curvature, q.TransposeTimes(weighted))
		before := squared
		squared = floats.Dot(downhill, downhill)
		floats.AddScaledTo(direction, downhill, squared/before, direction)
	}
	return v, fitted
}
