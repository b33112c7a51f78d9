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

// ForMinibatches adds RMS scaling and a restart every 20 iterations, as far as m takes them. The step is 1e-3
// unless it is given. The train command's GANs have these too, and also a falling step and often an average.
func (m Method) ForMinibatches() Method {
	if m.Traits().Restarts {
		m = m.With(WithRestartEvery(20))
	}
	if m.Traits().Scaling {
		m = m.With(WithRMSScaling(0.99))
	}
	return m
}
