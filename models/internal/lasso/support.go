package lasso

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
)

const (
	// explained is the share of a column's square, below which what the members leave of it is rounding in the Gram matrix.
	explained = 1e-13
	// mostRounds of pivots is far more than a problem needs, unless they go round in rounding errors.
	mostRounds = 200
)

// A support is a set of independent columns whose slopes are right. Another column moves towards its own optimum while
// the members follow so as to keep theirs. One that reaches 0 on the way leaves, and the column joins when it arrives.
// The objective falls throughout, so no support comes twice.
type support struct {
	*solver
	gram    dense.Matrix
	slopes  []float64 // at origin
	origin  []float64
	members []int
	factor  [][]float64 // the rows of the lower triangle L, where LLᵀ is the members' Gram matrix
	joined  []bool
}

func newSupport(s *solver) *support {
	return &support{solver: s, gram: dense.Gram(s.Rows), joined: make([]bool, len(s.Point))}
}

// optimise pivots until fresh slopes show no column that misses.
func (s *support) optimise(ctx context.Context) {
	for range mostRounds {
		s.polish()
		tolerance := s.Tolerance(s.Point)
		var waiting []int
		settled := true
		misses := make([]float64, len(s.Point))
		for j, joined := range s.joined {
			misses[j] = math.Abs(s.miss(j, s.slopes[j])) / math.Sqrt(s.squares[j])
			settled = settled && misses[j] <= tolerance
			if !joined && (misses[j] > tolerance/2 || s.Point[j] != 0 && len(s.members) == 0) {
				waiting = append(waiting, j)
			}
		}
		if settled {
			return
		}
		slices.SortFunc(waiting, func(j, k int) int { // those that are likeliest to stay come first
			return cmp.Or(cmp.Compare(math.Abs(s.Point[k]), math.Abs(s.Point[j])), cmp.Compare(misses[k], misses[j]))
		})
		for _, j := range waiting {
			if ctx.Err() != nil {
				return
			}
			s.move(j, tolerance/2*math.Sqrt(s.squares[j]))
		}
	}
}

// polish mends the members' slopes, in which the Gram matrix leaves errors, and sets all slopes afresh.
func (s *support) polish() {
	s.price()
	if len(s.members) == 0 {
		return
	}
	step := make([]float64, len(s.members))
	for m, j := range s.members {
		step[m] = s.miss(j, s.slopes[j])
	}
	s.forward(step)
	s.backward(step)
	length, leaving := s.firstZero(step, 1)
	s.advance(step, length, leaving)
	s.price()
}

func (s *support) price() {
	s.refresh()
	s.slopes, s.origin = s.columns.Times(s.slopes, s.Errors), slices.Clone(s.Point)
}

// move takes column j to its optimum or to 0, whichever comes first.
func (s *support) move(j int, tolerance float64) {
	change := make([]float64, len(s.Point))
	for {
		miss := s.miss(j, s.slopes[j]-dense.Dot(floats.SubTo(change, s.Point, s.origin), s.gram.Row(j)))
		if s.Point[j] == 0 && !(math.Abs(miss) > tolerance) {
			return
		}
		row := make([]float64, len(s.members), len(s.members)+1) // that it would have in L
		for m, k := range s.members {
			row[m] = s.gram.Row(j)[k]
		}
		s.forward(row)
		curvature, sign := s.squares[j]-dense.Dot(row, row), math.Copysign(1, miss)
		follow := floats.ScaleTo(make([]float64, len(row)), -sign, row)
		s.backward(follow)

		toOptimum, toZero := math.Inf(1), math.Inf(1)
		if curvature > explained*s.squares[j] {
			toOptimum = math.Abs(miss) / curvature
		} else if !(math.Abs(miss) > tolerance) { // the members can stand for it, at no gain
			return
		}
		if sign*s.Point[j] < 0 && s.Penalties[j] > 0 {
			toZero = math.Abs(s.Point[j])
		}
		length, leaving := s.firstZero(follow, min(toOptimum, toZero))
		if math.IsInf(length, 1) { // which only rounding can cause, since the objective is not negative
			return
		}
		s.Point[j] += sign * length
		s.advance(follow, length, leaving)
		if leaving >= 0 {
			continue
		}
		if toOptimum < toZero {
			s.members, s.joined[j] = append(s.members, j), true
			s.factor = append(s.factor, append(row, math.Sqrt(curvature)))
		}
		s.Pivots++
		return
	}
}

// firstZero returns how far the members can go along a step, up to some length, and the place of the one that reaches 0 there, or −1.
func (s *support) firstZero(step []float64, length float64) (float64, int) {
	first := -1
	for m, j := range s.members {
		if s.Penalties[j] > 0 && step[m]*s.Point[j] <= 0 && math.Abs(s.Point[j]) < length*math.Abs(step[m]) {
			length, first = math.Abs(s.Point[j]/step[m]), m
		}
	}
	return length, first
}

// advance moves the members, and takes out the one that has reached 0, if any. Rotations make L a triangle again.
func (s *support) advance(step []float64, length float64, leaving int) {
	for m, j := range s.members {
		s.Point[j] += length * step[m]
	}
	if leaving < 0 {
		return
	}
	j := s.members[leaving]
	s.Point[j], s.joined[j] = 0, false
	s.Pivots++
	s.members, s.factor = slices.Delete(s.members, leaving, leaving+1), slices.Delete(s.factor, leaving, leaving+1)
	var cosines, sines []float64
	for m := leaving; m < len(s.factor); m++ {
		tail := s.factor[m][leaving:]
		for k, cos := range cosines {
			tail[k], tail[k+1] = cos*tail[k]+sines[k]*tail[k+1], cos*tail[k+1]-sines[k]*tail[k]
		}
		last := tail[len(cosines):]
		diagonal := math.Hypot(last[0], last[1])
		cosines, sines = append(cosines, last[0]/diagonal), append(sines, last[1]/diagonal)
		last[0], s.factor[m] = diagonal, s.factor[m][:m+1]
	}
}

// forward overwrites b with L⁻¹b.
func (s *support) forward(b []float64) {
	for m, row := range s.factor {
		b[m] = (b[m] - dense.Dot(row[:m], b)) / row[m]
	}
}

// backward overwrites b with L⁻ᵀb.
func (s *support) backward(b []float64) {
	for m, row := range slices.Backward(s.factor) {
		b[m] /= row[m]
		dense.AddScaled(b[:m], -b[m], row)
	}
}
