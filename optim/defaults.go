package optim

// ForExactGradients adds the extras that the train command gives m on exact gradients,
// as far as m takes them: adaptive restarts and, unless it has a step, an adaptive step and balancing.
func (m Method) ForExactGradients() Method {
	traits := m.Traits()
	if traits.Restarts {
		m = m.With(WithAdaptiveRestart())
	}
	if m.given.GivenStep > 0 || m.rule == &gda || !traits.Scaling {
		return m
	}
	if traits.Adaptive && m.given.RMSDecay == 0 {
		m = m.With(WithAdaptiveStep())
	}
	return m.With(WithBalancing())
}

// ForMinibatches adds the extras that the train command gives m for a GAN on your own data, as far
// as m takes them: RMS scaling, and a restart every 20 iterations. The step is 1e-3 unless it is given.
func (m Method) ForMinibatches() Method {
	if m.Traits().Restarts {
		m = m.With(WithRestartEvery(20))
	}
	if m.Traits().Scaling {
		m = m.With(WithRMSScaling(0.99))
	}
	return m
}
