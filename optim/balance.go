package optim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// balancer shifts step between players. That is free in a bilinear game of two,
// whose L depends only on the product of their steps. Elsewhere a larger share
// can cost everyone step, so it keeps within a reach that only shrinks.
type balancer struct {
	visited, unspoilt Vector  // the point when the players were last balanced, and when they first were
	reach             float64 // of a factor from the one given, on a log scale
	bend              float64 // the largest share of the step's limit that curvature has taken in this round
	firstSpeed, speed float64 // the highest before the first balancing, and a mean over about the last quarter of the run
}

const (
	firstBalance = 10   // the iteration before which moves tell too little
	balanceGain  = 0.35 // of the way to the balance that one round suggests
	largestShift = 1    // away from the given factor in a round, on a log scale
	stillShare   = 1e-3 // of the farthest move, for a player whom its prox holds still
	largestBend  = 0.35
	harmfulSpeed = 2  // over the first
	reachOfTwo   = 14 // a factor of a million
	reachOfMany  = 0.3
)

func (s *stepper) reserveBalancer() {
	if !s.set.Balancing {
		return
	}
	s.visited, s.unspoilt = s.NewVector(), s.NewVector()
	if s.reach = reachOfTwo; len(s.players) > 2 {
		s.reach = reachOfMany
	}
}

// noteBend takes in the curvature ⟨ΔF, Δz⟩/‖Δz‖², which is 0 in a bilinear zero-sum game.
func (s *stepper) noteBend(moved float64) {
	if s.set.Balancing && s.reach > 0 {
		s.bend = max(s.bend, math.Abs(s.dot(s.lastField, s.lastQuery))/moved/moved*s.step/s.rule.fastStep)
	}
}

// noteSpeed takes in the last move, whose squares are in sums. Divided by the
// steps it is about the residual, in the metric of the given factors.
func (s *stepper) noteSpeed() {
	if !s.set.Balancing {
		return
	}
	squares := 0.0
	for i, r := range s.players {
		squares += s.sums[i] * r.factor / (s.factors[i] * s.factors[i])
	}
	speed := math.Sqrt(squares) / s.step
	if s.iterations < firstBalance {
		s.firstSpeed = max(s.firstSpeed, speed)
	}
	s.speed += (speed - s.speed) * min(1, 4/float64(s.calls))
}

// undoHarm ends balancing, and goes back to where it began, once the residual
// is well above its start. Steps that shift in time with a slow rotation feed it.
func (s *stepper) undoHarm() {
	if !s.set.Balancing || s.firstSpeed == 0 {
		return
	}
	if s.iterations == firstBalance {
		s.Copy(s.unspoilt, Point)
	}
	if s.iterations <= firstBalance || s.speed <= harmfulSpeed*s.firstSpeed {
		return
	}
	for i, r := range s.players {
		s.factors[i] = r.factor
	}
	s.reach, s.firstSpeed, s.roundStart = 0, 0, s.iterations
	s.Copy(Point, s.unspoilt)
	s.restart()
}

// balance moves each player's step towards being proportional to the distance
// that it moved in this round. For two players this is the primal weight of
// Applegate et al.'s PDLP. Where curvature has limited the step, it backs off halfway.
func (s *stepper) balance() {
	if !s.set.Balancing || s.iterations < firstBalance {
		return
	}
	shift := func(player int) float64 { return math.Log(s.factors[player] / s.players[player].factor) }
	if s.bend > largestBend {
		s.reach = 0
		for i := range s.players {
			s.reach = max(s.reach, math.Abs(shift(i))/2)
		}
	}
	s.bend = 0

	noise := s.resolution()
	if s.distance(Point, s.visited) <= noise {
		return
	}
	s.Copy(s.visited, Point)
	floats.Div(s.sums, s.factors)
	farthest, mean := slices.Max(s.sums), 0.0
	if !positive(farthest) {
		return
	}
	for i, moved := range s.sums {
		if moved == 0 && len(s.players) == 2 { // the other only drifts, and its residual will rise when this one is set free
			s.firstSpeed = 0
		}
		s.sums[i] = math.Log(cmp.Or(moved, stillShare*farthest))
		mean += s.sums[i] / float64(len(s.sums))
	}
	for i, r := range s.players {
		// Rounds grow ever longer, so the way back must not take as many as the way out.
		now := shift(i)
		lo, hi := min(now-largestShift, 0), max(now+largestShift, 0)
		next := min(max(now+balanceGain*(s.sums[i]-mean), lo), hi)
		s.factors[i] = r.factor * math.Exp(min(max(next, -s.reach), s.reach))
	}
}
