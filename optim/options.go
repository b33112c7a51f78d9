package optim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// An Option configures a Method. NewSolver and Solve report bad values.
type Option struct{ apply func(*settings) }

type settings struct {
	err error // the first bad value

	step, lipschitz, rho float64
	rmsDecay             float64
	multiple, relaxation float64
	betas                *[2]float64

	adaptiveStep, balancing, rms bool
	adaptiveRestart              bool
	restartEvery                 int
	schedule                     func(iteration int) float64
	averaging                    bool
	averageDecay                 float64 // 1 is uniform
}

// option returns an Option that applies set, or records the problem unless valid.
func option(valid bool, problem string, value float64, set func(*settings)) Option {
	if valid {
		return Option{set}
	}
	return Option{func(s *settings) { s.err = cmp.Or(s.err, fmt.Errorf("%s, not %v", problem, value)) }}
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

// WithStep sets η. Without it the step is 1e-3 under RMS scaling and for the
// Adam methods, the guaranteed step if WithLipschitz is given, and adaptive otherwise.
func WithStep(eta float64) Option {
	return option(positive(eta), "the step must be positive and finite", eta, func(s *settings) { s.step = eta })
}

// WithStepMultiple multiplies whichever step the method would otherwise take:
// given, default or adaptive. Sweeps use it to try steps around the default.
func WithStepMultiple(c float64) Option {
	return option(positive(c), "the step multiple must be positive and finite", c, func(s *settings) { s.multiple = c })
}

// WithLipschitz gives L, from which the step is chosen if none is set.
func WithLipschitz(l float64) Option {
	return option(positive(l), "the Lipschitz constant must be positive and finite", l, func(s *settings) { s.lipschitz = l })
}

// WithRho gives the ρ of ⟨u − u′, z − z′⟩ ≥ ρ‖u − u′‖², which is negative for a
// non-monotone problem. It enters the guaranteed step, and FEG's update.
func WithRho(rho float64) Option {
	return option(!math.IsNaN(rho) && !math.IsInf(rho, 0), "ρ must be finite", rho, func(s *settings) { s.rho = rho })
}

// WithRelaxation sets the α of EG+ and CEG+, or the γ of OGDA+. The default is ½.
func WithRelaxation(x float64) Option {
	return option(x > 0 && x <= 1, "the relaxation must be above 0 and at most 1", x, func(s *settings) { s.relaxation = x })
}

// WithBetas sets the decay rates of the Adam methods. The defaults are 0.5 and 0.9.
func WithBetas(first, second float64) Option {
	bad := first
	if first >= 0 && first < 1 {
		bad = second
	}
	return option(bad >= 0 && bad < 1, "each beta must be at least 0 and below 1", bad, func(s *settings) { s.betas = &[2]float64{first, second} })
}

// WithAdaptiveStep fits the step to the rate at which F changes along the path,
// starting from WithStep or WithLipschitz if given. It costs no extra call.
// It needs exact gradients: on minibatches, use WithRMSScaling.
func WithAdaptiveStep() Option { return Option{func(s *settings) { s.adaptiveStep = true }} }

// WithBalancing shifts step size from the players who move little to those who
// move far, keeping the product of their steps. It needs exact gradients.
func WithBalancing() Option { return Option{func(s *settings) { s.balancing = true }} }

// WithRMSScaling divides each coordinate's step by the bias-corrected running
// root mean square of its field, whose weights shrink by the factor decay, such
// as 0.99, with each call. Proxes use the same metric.
func WithRMSScaling(decay float64) Option {
	return option(decay > 0 && decay < 1, "the RMS decay must lie between 0 and 1", decay, func(s *settings) { s.rms, s.rmsDecay = true, decay })
}

// WithRestartEvery moves the anchor of ARG, FEG or EAG to the current point every n iterations.
func WithRestartEvery(n int) Option {
	return option(n > 0, "the restart period must be positive", float64(n), func(s *settings) { s.restartEvery, s.adaptiveRestart = n, false })
}

// WithAdaptiveRestart moves the anchor of ARG, FEG or EAG to the current point
// whenever the residual has fallen enough. On many problems this turns a rate
// of 1/T into a linear one. It needs exact gradients.
func WithAdaptiveRestart() Option {
	return Option{func(s *settings) { s.restartEvery, s.adaptiveRestart = 0, true }}
}

// WithSchedule multiplies the step of each iteration, counted from 0, by factor(iteration).
func WithSchedule(factor func(iteration int) float64) Option {
	return Option{func(s *settings) { s.schedule = factor }}
}

// LinearDecay returns a schedule that is 1 until iteration from, and falls to 0 at iteration to.
func LinearDecay(from, to int) func(iteration int) float64 {
	return func(iteration int) float64 {
		return min(1, max(0, float64(to-iteration)/float64(max(to-from, 1))))
	}
}

// WithUniformAverage reports the mean of all iterates in place of the last.
// The iterates themselves do not change.
func WithUniformAverage() Option {
	return Option{func(s *settings) { s.averaging, s.averageDecay = true, 1 }}
}

// WithExponentialAverage reports a mean of the iterates whose weights shrink by
// the factor decay with each iteration.
func WithExponentialAverage(decay float64) Option {
	return option(decay > 0 && decay < 1, "the averaging decay must lie between 0 and 1", decay, func(s *settings) { s.averaging, s.averageDecay = true, decay })
}

// check rejects bad values, and options that the method does not take.
func (m Method) check() error {
	if m.rule == nil {
		return errors.New("no method was given; use a constructor such as ARG")
	}
	var refused string
	switch t := m.Traits(); {
	case m.err != nil:
		return m.err
	case (m.adaptiveRestart || m.restartEvery > 0) && !t.Restarts:
		refused = "has no anchor, so it takes no restart"
	case m.rms && !t.Scaling:
		refused = "scales coordinates itself, so it takes no RMS scaling"
	case m.adaptiveStep && !t.Adaptive:
		refused = "adapts its own step, so it takes no adaptive step"
	case m.relaxation != 0 && !t.Relaxation:
		refused = "takes no relaxation"
	case m.betas != nil && !t.Betas:
		refused = "takes no betas"
	default:
		return nil
	}
	return fmt.Errorf("%s %s", m.rule.name, refused)
}

func (s settings) relaxationOrDefault() float64 { return cmp.Or(s.relaxation, 0.5) }

// resolved fills in the defaults. The step stays 0 if the first call must find it.
func (m Method) resolved() settings {
	s := m.settings
	s.relaxation = s.relaxationOrDefault()
	s.betas = cmp.Or(s.betas, &[2]float64{0.5, 0.9})
	switch {
	case s.step > 0:
	case s.rms || m.rule.adam:
		s.step = 1e-3
	case s.lipschitz == 0:
		s.adaptiveStep = !m.rule.ownStep
	default:
		s.step = m.rule.fastStep / s.lipschitz
		if g, err := m.Guarantee(s.lipschitz, s.rho); err == nil && !s.adaptiveStep {
			s.step = g.Step
		}
	}
	s.multiple = cmp.Or(s.multiple, 1)
	s.step *= s.multiple
	return s
}

func (s settings) extras() (names []string) {
	for _, extra := range []struct {
		on   bool
		name string
	}{
		{s.adaptiveRestart, "adaptive restart"},
		{s.restartEvery > 0, fmt.Sprint("restart every ", s.restartEvery)},
		{s.rms, "rms scaling"},
		{s.adaptiveStep && s.multiple == 1, "adaptive step"},
		{s.adaptiveStep && s.multiple != 1, fmt.Sprint("adaptive step ×", s.multiple)},
		{s.balancing, "balancing"},
		{s.schedule != nil, "step schedule"},
		{s.averaging && s.averageDecay == 1, "uniform average"},
		{s.averaging && s.averageDecay < 1, fmt.Sprint("exponential average ", s.averageDecay)},
	} {
		if extra.on {
			names = append(names, extra.name)
		}
	}
	return names
}
