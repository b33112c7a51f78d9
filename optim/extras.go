package optim

import (
	"fmt"
	"math"
)

// addExtras makes those that the settings turn on.
func (s *stepper) addExtras() {
	w := &s.Workspace
	if s.rule.alternating {
		s.alternation = newAlternation(w)
	}
	switch {
	case s.rule.adam:
		s.rms = newRMSScaling(w, s.set.Betas[1])
	case s.set.RMSDecay > 0:
		s.rms = newRMSScaling(w, s.set.RMSDecay)
	default:
		w.takeGivenScales()
	}
	if s.set.Sum.Rows > 0 {
		s.sampler = newSampler(w)
	}
	switch {
	case s.set.Estimator == VarianceReduced:
		s.reducer = newReducer(w, s.sampler, s.rule, s.anchored)
	case s.set.AdaptiveStep:
		s.adaptation = newAdaptation(w, aimOf(s.rule, s.set.StepMultiple))
	case s.set.Balancing && s.rms != nil: // RMS scaling keeps the slope at the edge of stability, so none is too steep
		s.adaptation = newAdaptation(w, aim{math.MaxFloat32, math.MaxFloat32, math.MaxFloat32})
	case s.set.Balancing:
		s.adaptation = newAdaptation(w, aimOf(s.rule, 1))
	}
	adaptiveRestart := s.set.AdaptiveRestart && s.reducer == nil // a reducer restarts at its snapshots
	if adaptiveRestart || s.set.RestartEvery > 0 {
		s.restarter = newRestarter(w, s.anchored, s.rule.settling)
	}
	if s.set.AverageDecay > 0 {
		s.average = &average{s.set.AverageDecay, w.NewVector()}
		s.meanRounding = s.average.roundingErrors()
	}
}

// declare names all that must be saved.
func (s *stepper) declare() {
	s.state.memory = s.memory
	s.state.count("calls", &s.calls)
	s.Workspace.declare(&s.state, s.set.AdaptiveStep || s.rule.ownStep)
	for i := range s.own {
		s.state.vector(fmt.Sprint("rule.vector", i+1), &s.own[i])
	}
	if s.sampler != nil {
		s.sampler.declare(&s.state)
	}
	if s.reducer != nil {
		s.reducer.declare(&s.state)
	}
	if s.alternation != nil {
		s.alternation.declare(&s.state)
	}
	if s.rms != nil {
		s.rms.declare(&s.state)
	}
	if s.adaptation != nil {
		s.adaptation.declare(&s.state)
	}
	if s.restarter != nil {
		s.restarter.declare(&s.state)
	}
	if s.average != nil {
		s.average.declare(&s.state)
	}
}
