package optim

import "math"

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
	case s.restartEvery > 0:
		due = length >= s.restartEvery
	case s.adaptiveRestart:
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
	if s.adaptiveRestart || s.restartEvery > 0 {
		s.t = 0
		s.Copy(Query, Point)
	}
}

// balance moves each player's step halfway, on a log scale, towards being
// proportional to the square of the distance that it moved in this round. For
// two players this is the primal weight of Applegate et al.'s PDLP.
func (s *stepper) balance() {
	if !s.balancing {
		return
	}
	s.distance(Point, s.visited)
	s.Copy(s.visited, Point)
	const largestChange, limit = 1.0, 1e6 // the first on a log scale
	mean := 0.0
	for i, moved := range s.sums {
		if !positive(moved) {
			return
		}
		s.sums[i] = math.Log(moved / s.factors[i])
		mean += s.sums[i] / float64(len(s.sums))
	}
	for i, r := range s.players {
		change := min(max((s.sums[i]-mean)/2, -largestChange), largestChange)
		s.factors[i] = min(max(s.factors[i]*math.Exp(change), r.factor/limit), r.factor*limit)
	}
}
