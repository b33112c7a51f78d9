package optim

import (
	"errors"
	"fmt"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
)

// Solver is a gorgonia.Solver that runs a Method. It starts from the values that
// the parameters have at its first Step, and from then on only it may change them.
//
// Each Step takes one call of F, so a two-call method needs two for an iteration.
// Between steps the parameters hold the point where F is wanted next, which for
// most methods is not the iterate: see ShowIterate. A Solver is not safe for
// concurrent use.
type Solver struct {
	stepper *stepper
	params  gorgonia.Nodes
	index   map[*gorgonia.Node]bool
	showing bool // the parameters hold the iterate, and field holds the query

	z, sample []float64 // scratch for residuals
	batches   batchMeans
}

var _ gorgonia.Solver = (*Solver)(nil)

// NewSolver returns a solver for a game of one or more players, whose parameters
// are all float32 or all float64.
func NewSolver(method Method, players ...Player) (*Solver, error) {
	if err := method.check(); err != nil {
		return nil, err
	}
	if len(players) == 0 {
		return nil, errors.New("a solver needs at least one player")
	}
	s, l := &Solver{index: map[*gorgonia.Node]bool{}}, &layout{}
	for i, p := range players {
		if err := p.addTo(l); err != nil {
			return nil, fmt.Errorf("player %d: %w", i+1, err)
		}
		s.params = append(s.params, p.params...)
	}
	first := s.params[0]
	for _, n := range s.params {
		if s.index[n] {
			return nil, fmt.Errorf("parameter %s is given twice; note that Gorgonia merges inputs with the same name and shape", n.Name())
		}
		if n.Dtype() != first.Dtype() {
			return nil, fmt.Errorf("parameter %s is %v, but %s is %v", n.Name(), n.Dtype(), first.Name(), first.Dtype())
		}
		s.index[n] = true
	}
	var mem memory
	switch first.Dtype() {
	case gorgonia.Float32:
		mem = newMemory[float32](l)
	case gorgonia.Float64:
		mem = newMemory[float64](l)
	default:
		return nil, fmt.Errorf("parameter %s is %v, not float32 or float64", first.Name(), first.Dtype())
	}
	var err error
	if s.stepper, err = newStepper(method, l, mem); err != nil {
		return nil, err
	}
	return s, nil
}

// Step takes the gradients of the last run and moves the parameters. It does not
// allocate. model is checked to hold only the players' parameters, and may be nil.
//
// Step works with and without BindDualValues. If a gradient is not finite, it
// returns ErrDiverged and changes nothing.
func (s *Solver) Step(model []gorgonia.ValueGrad) error {
	for i, item := range model {
		if n, ok := item.(*gorgonia.Node); !ok || n == nil {
			return fmt.Errorf("item %d of the model is not a node", i+1)
		} else if (i >= len(s.params) || n != s.params[i]) && !s.index[n] {
			return fmt.Errorf("parameter %s belongs to no player", n.Name())
		}
	}
	if err := s.bindAll(); err != nil {
		return err
	}
	defer s.clearDuals()
	if s.showing { // these gradients are of the iterate, not of the query
		s.hide()
		return nil
	}
	return s.stepper.advance()
}

// Calls returns the number of gradients that Step has taken.
func (s *Solver) Calls() int { return s.stepper.calls }

// Iterations returns the number of whole iterations so far.
func (s *Solver) Iterations() int { return s.stepper.iterations }

// StepSize returns η as it is now, before any schedule and player's factor.
// It is 0 until the first Step if that must find it.
func (s *Solver) StepSize() float64 { return s.stepper.step }

// Correcting reports whether the next call of a two-call method corrects an
// extrapolation that the last call made. Keep the minibatch when it does to get
// the same-sample form of the method; draw one for every call to get the
// independent-sample form.
func (s *Solver) Correcting() bool {
	st := s.stepper
	return st.rule.calls == 2 && !st.Fresh() && (st.turn == 0) == st.rule.correctFirst
}

// ShowIterate puts the method's answer so far in the parameters, to use, sample
// from or save. Call resume to go on training exactly as if it had not been shown.
// If Step comes first, it drops that one gradient and resumes.
func (s *Solver) ShowIterate() (resume func(), err error) {
	if err := s.bindParams(); err != nil {
		return func() {}, err
	}
	if s.showing {
		return func() {}, nil
	}
	st := s.stepper
	st.begin()
	st.Copy(Field, Query)
	st.Copy(Query, st.reported())
	st.flush()
	s.showing = true
	return func() {
		if s.showing && s.bindAll() == nil {
			s.clearDuals()
		}
		s.hide()
	}, nil
}

func (s *Solver) hide() {
	if s.showing && s.bindParams() == nil {
		s.stepper.Copy(Query, Field)
		s.stepper.flush()
		s.showing = false
	}
}

// bindParams looks the values up again, since Let replaces them.
func (s *Solver) bindParams() error {
	for i, n := range s.params {
		if !s.stepper.memory.bind(Query, i, n.Value()) {
			return fmt.Errorf("parameter %s needs a contiguous %v value of shape %v", n.Name(), n.Dtype(), n.Shape())
		}
	}
	return nil
}

func (s *Solver) bindAll() error {
	if err := s.bindParams(); err != nil {
		return err
	}
	for i, n := range s.params {
		if value, err := n.Grad(); err != nil || !s.stepper.memory.bind(gradient, i, value) {
			return fmt.Errorf("parameter %s has no gradient; call gorgonia.Grad on it, and run the machine before each step", n.Name())
		}
	}
	return nil
}

// clearDuals zeroes the gradients that BindDualValues sums over runs. Any other
// gradient may be shared or a global constant, and must not be written to.
func (s *Solver) clearDuals() {
	for i, n := range s.params {
		if values.HasDual(n) {
			s.stepper.memory.zero(gradient, i)
		}
	}
}
