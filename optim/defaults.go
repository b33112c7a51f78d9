package optim

// ForExactGradients adds the extras that the train command gives m on exact gradients, as far as m takes them: adaptive
// restarts, PDHG's Halpern form and, unless m has a step, an adaptive step and balancing. A method
// with no anchor gets no restarts under RMS scaling. Nor does aGRAAL, which they slow down on small problems.
// A restart that m already has is kept.
func (m Method) ForExactGradients() Method {
	traits := m.Traits()
	if !traits.Restarts {
		return m
	}
	adapts := traits.Adaptive && m.given.RMSDecay == 0
	if traits.Halpern {
		m = m.With(WithHalpern())
	}
	if (m.anchored() || adapts) && !m.restarts() {
		m = m.With(WithAdaptiveRestart())
	}
	if m.given.GivenStep > 0 {
		return m
	}
	if adapts {
		m = m.With(WithAdaptiveStep())
	}
	return m.With(WithBalancing())
}

// ForMinibatches adds RMS scaling as far as m takes it, and a restart every 20 iterations if m is anchored. The step size is 1e-3.
// A step size, a restart or an RMS decay that m already has is kept. The train command's GANs have these extras too,
// and also a falling step size and often a moving average.
func (m Method) ForMinibatches() Method {
	const restartPeriod, rmsDecay = 20, 0.99
	if m.anchored() && !m.restarts() {
		m = m.With(WithRestartEvery(restartPeriod))
	}
	if m.Traits().Scaling && m.given.RMSDecay == 0 {
		m = m.With(WithRMSScaling(rmsDecay))
	}
	return m
}
