package optim

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
)

// Residual runs vm at the iterate and measures the field that it finds. Call it
// after a Step, not between a run and its Step. It leaves training as it was,
// running statistics and dropout included, and does not count as a call.
func (s *Solver) Residual(vm gorgonia.VM) (Residual, error) {
	if vm == nil {
		return Residual{}, errors.New("the machine is nil")
	}
	if s.whole.stepper.set.Estimator != "" {
		return Residual{}, errors.New("one run of a finite sum sees only a batch; FullResidual measures all the rows")
	}
	return s.SampledResidual(1, func() error {
		vm.Reset()
		defer vm.Reset()
		return vm.RunAll()
	})
}

// SampledResidual is Residual for a field that is known through minibatches. It
// calls run that many times to compute the gradients on a new batch, and
// measures their mean. The batches must be independent, and there must be at
// least two for Noise, Low and High.
func (s *Solver) SampledResidual(batches int, run func() error) (Residual, error) {
	if batches < 1 || run == nil {
		return Residual{}, fmt.Errorf("a residual needs a function to run and at least 1 batch, not %d", batches)
	}
	st := s.whole.stepper
	s.batches.reset(batches, st.size)
	err := s.atIterate(func() error {
		for range batches {
			field, err := s.fieldAfter(run)
			if err != nil {
				return err
			}
			s.batches.add(field)
		}
		return nil
	})
	if err != nil {
		return Residual{}, err
	}
	r, err := st.residual(s.batches.mean, s.z)
	if err == nil && s.batches.squares > 0 {
		r.Noise = math.Sqrt(s.batches.squares / float64(batches*(batches-1)))
		st.bracket(&r, &s.batches, s.z)
	}
	return r, err
}

// FullResidual is Residual for a finite sum, and is exact. It passes over the data once, and calls run to
// load each batch of rows and compute the gradients. The weights, of which one may be negative,
// give the exact mean of anything else that a run computes, such as the loss.
func (s *Solver) FullResidual(run func(rows []int, weight float64) error) (Residual, error) {
	st := s.whole.stepper
	if st.sampler == nil || run == nil {
		return Residual{}, errors.New("a full residual needs a function to run, and a method with WithFiniteSum")
	}
	var mean []float64
	err := s.atIterate(func() (err error) {
		mean, err = st.set.Sum.exactField(st.size, func(rows []int, weight float64) ([]float64, error) {
			return s.fieldAfter(func() error { return run(rows, weight) })
		})
		return err
	})
	if err != nil {
		return Residual{}, err
	}
	return st.residual(mean, s.z)
}

// atIterate calls measure while the parameters hold the iterate, and then puts back them and the layers' state. It leaves the iterate in s.z.
func (s *Solver) atIterate(measure func() error) error {
	resume, err := s.ShowIterate()
	if err != nil {
		return err
	}
	defer resume()
	if g := s.whole.params[0].Graph(); g != nil {
		restoreLayers := values.StateOf(g).Keep()
		defer restoreLayers()
	}
	st := s.whole.stepper
	if err := st.validate(); err != nil {
		return err
	}
	if s.whole.bindAll() == nil {
		s.whole.clearDuals()
	}
	if err := measure(); err != nil {
		return err
	}
	s.z = st.readAll(s.z, Query)
	return nil
}

// fieldAfter returns the field that run computes, in memory that its next use overwrites.
func (s *Solver) fieldAfter(run func() error) ([]float64, error) {
	for _, t := range s.teams {
		t.seal()
	}
	if err := cmp.Or(run(), s.whole.bindAll()); err != nil {
		return nil, err
	}
	for _, t := range s.teams {
		if n := t.stale(); n != nil {
			return nil, fmt.Errorf("the run did not compute the gradient of %s: its machine is of another graph or a part of it, or was not Reset", values.NameOf(n))
		}
	}
	s.sample = s.whole.stepper.readField(s.sample)
	s.whole.clearDuals()
	return s.sample, nil
}
