package optim

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// FiniteSum says that F is a mean over the rows of a data set, and that each call computes
// it on a batch of them. The solver then chooses the rows: see Solver.Rows.
type FiniteSum struct {
	Rows  int    // in the data set
	Batch int    // rows in each call; it need not divide Rows
	Seed  uint64 // of the batches
}

// Passes returns the passes over the data that so many calls come to.
func (s FiniteSum) Passes(calls int) float64 {
	return float64(calls) * float64(s.Batch) / float64(s.Rows)
}

func (s FiniteSum) check() error {
	if s.Batch < 1 || s.Batch > s.Rows {
		return fmt.Errorf("a finite sum's batch must have from 1 to all %d of its rows, not %d", s.Rows, s.Batch)
	}
	return nil
}

// passCalls returns the number of calls that give the exact mean.
func (s FiniteSum) passCalls() int {
	if s.Rows%s.Batch == 0 {
		return s.Rows / s.Batch
	}
	return s.Rows/s.Batch + 2
}

// passRows sets the rows of one of those calls. Every batch is full, so that the graph needs
// no mask. Copies of the last row fill the last batch, and a batch of nothing else takes them out again.
func (s FiniteSum) passRows(rows []int, call int) {
	for i := range rows {
		rows[i] = min(call*s.Batch+i, s.Rows-1)
	}
}

// passWeight returns that call's weight in the mean.
func (s FiniteSum) passWeight(call int) float64 {
	if first := call * s.Batch; first >= s.Rows {
		return float64(s.Rows-first) / float64(s.Rows)
	}
	return float64(s.Batch) / float64(s.Rows)
}

// exactField returns the mean of a field of some size over all the rows, from one pass.
func (s FiniteSum) exactField(size int, batchField func(rows []int, weight float64) ([]float64, error)) ([]float64, error) {
	mean, rows := make([]float64, size), make([]int, s.Batch)
	for call := range s.passCalls() {
		s.passRows(rows, call)
		weight := s.passWeight(call)
		field, err := batchField(rows, weight)
		if err != nil {
			return nil, err
		}
		floats.AddScaled(mean, weight, field)
	}
	return mean, nil
}

// An Estimator is how the batches of a finite sum are made into the value of F that a method is given.
type Estimator string

// The estimators.
const (
	// VarianceReduced is the SVRG estimate: a batch's F at the query, minus the same batch's at a snapshot, plus the exact F there.
	// Its noise fades as the iterate nears a solution, so the method converges as it does on exact gradients.
	VarianceReduced Estimator = "variance reduction"
	// Minibatch is one batch's F as it is. The method hovers around a solution, and needs a step size.
	Minibatch Estimator = "minibatch"
	// FullBatch is the exact F, from a pass over all the rows.
	FullBatch Estimator = "full batch"
)

func (e Estimator) combinesBatches() bool { return e == VarianceReduced || e == FullBatch }

// WithFiniteSum gives the shape of a problem that is a mean over rows. Variance reduction is then on, unless
// WithEstimator turns it off. The options for exact gradients suit it, so it needs no step size.
func WithFiniteSum(sum FiniteSum) Option {
	return Option{func(s *given) {
		s.Sum = sum
		s.err = cmp.Or(s.err, sum.check())
	}}
}

// WithEstimator chooses how F is estimated on a finite sum, and does nothing on any other problem. The default is
// VarianceReduced. FullBatch takes its place if a batch has half the rows or more, where that costs no more and has no noise.
func WithEstimator(e Estimator) Option {
	return Option{func(s *given) {
		s.Estimator = e
		if e != VarianceReduced && e != Minibatch && e != FullBatch {
			s.err = cmp.Or(s.err, fmt.Errorf("there is no estimator %q", e))
		}
	}}
}

func (m Method) isOnSum() bool { return m.given.Sum.Rows > 0 }

// estimator returns the one that is used, or "" where each call gives F as it is.
func (s Settings) estimator() Estimator {
	switch sum := s.Sum; {
	case sum.Batch == sum.Rows:
		return ""
	case s.Estimator == Minibatch:
		return Minibatch
	case s.Estimator == FullBatch || sum.Batch >= sum.Rows-sum.Batch:
		return FullBatch
	}
	return VarianceReduced
}
