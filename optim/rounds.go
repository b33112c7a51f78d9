package optim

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
		due = due && (s.set.Rho >= 0 || s.progress < s.firstProgress) // where ρ < 0, short rounds only move outwards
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
		s.restart()
	}
}

// restart makes the rule begin anew from the point.
func (s *stepper) restart() {
	s.t = 0
	s.Copy(Query, Point)
}
