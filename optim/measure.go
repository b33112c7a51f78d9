package optim

import (
	"errors"
	"fmt"
	"math"

	"gorgonia.org/gorgonia"
)

// Residual runs vm at the iterate and measures the field that it finds. Call it
// after a Step, not between a run and its Step. It leaves training as it was,
// and does not count as a call.
func (s *Solver) Residual(vm gorgonia.VM) (Residual, error) {
	if vm == nil {
		return Residual{}, errors.New("the machine is nil")
	}
	return s.SampledResidual(1, func() error {
		vm.Reset()
		defer vm.Reset()
		return vm.RunAll()
	})
}

// SampledResidual is Residual for a field that is known through minibatches. It
// calls run that many times to compute the gradients on a new batch, and
// measures their mean.
func (s *Solver) SampledResidual(batches int, run func() error) (Residual, error) {
	if batches < 1 || run == nil {
		return Residual{}, fmt.Errorf("a residual needs a function to run and at least 1 batch, not %d", batches)
	}
	resume, err := s.ShowIterate()
	if err != nil {
		return Residual{}, err
	}
	defer resume()
	if s.bindAll() == nil {
		s.clearDuals()
	}
	st, squares := s.stepper, 0.0
	for batch := range batches {
		if err := run(); err != nil {
			return Residual{}, err
		}
		if err := s.bindAll(); err != nil {
			return Residual{}, err
		}
		if batch == 0 {
			s.mean = st.readField(s.mean)
		} else { // Welford's update
			s.sample = st.readField(s.sample)
			weight := 1 / float64(batch+1)
			for i, f := range s.sample {
				deviation := f - s.mean[i]
				s.mean[i] += weight * deviation
				squares += (1 - weight) * deviation * deviation
			}
		}
		s.clearDuals()
	}
	s.z = st.readAll(s.z, Query)
	r, err := st.residual(s.mean, s.z)
	if batches > 1 {
		r.Noise = math.Sqrt(squares / float64(batches*(batches-1)))
	}
	return r, err
}
