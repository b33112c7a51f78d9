package optim

import "github.com/saddle/saddle/internal/random"

// A sampler chooses the rows of each call of a finite sum, and adds up the calls of a pass.
// Its random batches depend only on the seed and the call, so it stores no order of the rows.
type sampler struct {
	FiniteSum
	streams  *random.Streams
	rows     []int
	drawnFor int  // the call whose random batch is in rows, or notDrawn
	told     bool // the caller has asked for the rows of the next call

	calls  int    // taken so far
	summed int    // calls of the present pass that are in mean
	mean   Vector // none if there are no passes
}

const notDrawn = -1

func newSampler(w *Workspace) *sampler {
	sum := w.set.Sum
	s := &sampler{FiniteSum: sum, streams: random.New(sum.Seed), rows: make([]int, sum.Batch), drawnFor: notDrawn, mean: none}
	if w.set.Estimator.combinesBatches() {
		s.mean = w.NewVector()
	}
	return s
}

func (s *sampler) declare(st *state) {
	st.count("sum.calls", &s.calls)
	if s.mean != none {
		st.count("sum.summed", &s.summed)
		st.vector("sum.mean", &s.mean)
	}
}

// drawn returns the random batch of a call, in which a row may come twice.
func (s *sampler) drawn(call int) []int {
	if s.drawnFor != call {
		s.streams.DrawRows(s.rows, s.Rows, random.Training, call)
		s.drawnFor = call
	}
	return s.rows
}

// inOrder returns the next batch of a pass.
func (s *sampler) inOrder() []int {
	s.passRows(s.rows, s.summed)
	s.drawnFor = notDrawn
	return s.rows
}

// add takes that batch's gradient into the mean, and reports whether the pass is complete. It overwrites Field.
func (s *sampler) add(w *Workspace) (complete bool) {
	weight := s.passWeight(s.summed)
	w.takeGradient(Field)
	if s.summed == 0 {
		w.Times(s.mean, weight, Field)
	} else {
		w.Add(s.mean, s.mean, weight, Field)
	}
	s.summed = (s.summed + 1) % s.passCalls()
	return s.summed == 0
}

// nextRows returns the rows of the next call.
func (s *stepper) nextRows() []int {
	s.sampler.told = true
	switch s.set.Estimator {
	case VarianceReduced:
		return s.reducer.rows()
	case Minibatch:
		return s.sampler.drawn(s.sampler.calls)
	}
	return s.sampler.inOrder()
}

// takeBatch takes in the gradient on those rows, and reports whether that completes a value of F for the rule.
func (s *stepper) takeBatch() (complete bool) {
	s.sampler.calls++
	s.sampler.told = false
	switch s.set.Estimator {
	case VarianceReduced:
		if !s.reducer.take(&s.Workspace) {
			return false
		}
		if s.reducer.atSnapshot() && s.reducer.fallback != nil {
			s.vetSnapshot()
		}
		s.estimated = s.reducer.estimate
	case FullBatch:
		if !s.sampler.add(&s.Workspace) {
			return false
		}
		s.estimated = s.sampler.mean
	}
	return true
}
