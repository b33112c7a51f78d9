package optim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A run is cut into rounds. A round's end is when the anchor moves, the players
// are balanced and an adaptive step may grow.
type rounds struct {
	roundStart                  int // an iteration
	firstProgress, lastProgress float64
}

// The restart rule of Lu and Yang's restarted Halpern PDHG.
const (
	sufficientDecay = 0.2  // of the estimate since the round began
	necessaryDecay  = 0.5  // is enough once the estimate rises
	longestShare    = 0.36 // of all iterations, for one round
)

func (s *stepper) endRoundIfDue() {
	length := s.iterations - s.roundStart
	due := float64(length) >= longestShare*float64(s.iterations)
	switch {
	case s.set.RestartEvery > 0:
		due = length >= s.set.RestartEvery
	case s.set.AdaptiveRestart:
		if length == 1 {
			s.firstProgress = s.progress
		}
		due = due || s.progress <= sufficientDecay*s.firstProgress ||
			s.progress <= necessaryDecay*s.firstProgress && s.progress > s.lastProgress
		s.lastProgress = s.progress
	}
	if !due {
		return
	}
	s.roundStart = s.iterations
	s.balance()
	s.growStep()
	if s.set.AdaptiveRestart || s.set.RestartEvery > 0 {
		s.t = 0
		s.Copy(Query, Point)
	}
}

// balance moves each player's step halfway, on a log scale, towards being
// proportional to the square of the distance that it moved in this round. For
// two players this is the primal weight of Applegate et al.'s PDLP.
func (s *stepper) balance() {
	if !s.set.Balancing {
		return
	}
	s.distance(Point, s.visited)
	s.Copy(s.visited, Point)
	const stillShare = 0.1                // of the farthest, for a player whom its prox holds still
	const largestChange, limit = 1.0, 1e6 // the first on a log scale
	floats.Div(s.sums, s.factors)
	farthest, mean := slices.Max(s.sums), 0.0
	if !positive(farthest) {
		return
	}
	for i, moved := range s.sums {
		s.sums[i] = math.Log(cmp.Or(moved, stillShare*farthest))
		mean += s.sums[i] / float64(len(s.sums))
	}
	for i, r := range s.players {
		change := min(max((s.sums[i]-mean)/2, -largestChange), largestChange)
		s.factors[i] = min(max(s.factors[i]*math.Exp(change), r.factor/limit), r.factor*limit)
	}
}
