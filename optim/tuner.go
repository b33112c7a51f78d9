package optim

// tuner keeps an adaptive step at fastStep over the steepest slope of F that
// the run has lately met. The step falls at once, and grows only between rounds.
type tuner struct {
	lastQuery, lastField Vector
	steepest             float64 // in this round
	ceiling              float64 // of the step; 0 while the first slope is sought
}

const (
	probeLength  = 1e-3 // of the first move, relative to the start, when no step is given
	probeGrowth  = 10   // of the step in a call, until a slope limits it
	roundGrowth  = 2
	ceilingRatio = 1e3 // to the first step that a slope or the caller set
)

// aim is the product of the step and the slope that the tuner keeps to.
func (s *stepper) aim() float64 { return s.rule.fastStep * s.set.StepMultiple }

func (s *stepper) watchesSlope() bool { return s.set.AdaptiveStep || s.set.Balancing }

func (s *stepper) reserveTuner() {
	if s.watchesSlope() {
		s.lastQuery, s.lastField = s.NewVector(), s.NewVector()
		s.ceiling = ceilingRatio * s.step
	}
}

func (s *stepper) tune(fieldNorm float64) {
	if s.step == 0 {
		s.step = probeLength
		if fieldNorm > 0 {
			s.step *= max(1, s.distance(Query, none)) / fieldNorm
		}
	}
	if !s.watchesSlope() {
		return
	}
	if s.calls > 1 {
		s.watchSlope()
	}
	s.Copy(s.lastQuery, Query)
	s.Copy(s.lastField, Field)
}

// watchSlope takes in ‖ΔF‖/‖Δz‖ between the last two calls, unless the move is
// lost in rounding. Coordinates that a prox holds still cannot make the method
// unstable, and are left out. The first slope counts them: a player that has
// yet to move looks the same, and would be thrown far by the growing step.
func (s *stepper) watchSlope() {
	s.Add(s.lastQuery, s.lastQuery, -1, Query)
	s.Add(s.lastField, s.lastField, -1, Field)
	noise, moved, slope := s.resolution(), s.distance(s.lastQuery, none), 0.0
	s.noteSpeed()
	if s.set.AdaptiveStep {
		counted := s.lastQuery
		if s.ceiling == 0 {
			counted = none
		}
		if moved > noise {
			slope = s.fieldDistance(s.lastField, none, counted) / moved
		}
		s.limitStep(slope)
	}
	if moved > 64*noise { // curvature is a difference of products, and needs more digits
		s.noteBend(moved)
	}
}

// resolution is the length of a move that is lost in rounding, or whose square underflows.
func (s *stepper) resolution() float64 {
	return max(16*s.memory.epsilon()*s.distance(Query, none), s.memory.shortest())
}

func (s *stepper) limitStep(slope float64) {
	s.steepest = max(s.steepest, slope)
	if s.ceiling == 0 && s.calls < 30 {
		s.step *= probeGrowth
	}
	if s.step*slope > s.aim() && positive(slope) {
		s.step = s.aim() / slope
		if s.ceiling == 0 {
			s.ceiling = ceilingRatio * s.step
		}
	}
}

func (s *stepper) growStep() {
	if s.steepest > 0 && s.ceiling > 0 && !s.rule.steadyStep {
		s.step = max(s.step, min(roundGrowth*s.step, s.aim()/s.steepest, s.ceiling))
	}
	s.steepest = 0
}
