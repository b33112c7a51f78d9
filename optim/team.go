package optim

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
)

// A team is the players who move together under one method, bound to their nodes.
type team struct {
	stepper *stepper
	params  gorgonia.Nodes
	showing bool // the parameters hold the iterate, and field holds the query
	dropped bool // the last step's gradient was of the iterate
	chosen  bool // by the present Step or Restart

	wrappers []wrapper // by parameter

	left  []witness // of the parameters as the last step left them
	parts []part    // one, or one for each player if they move in turn
}

// A part is the parameters whose gradients one step needs.
type part struct {
	params gorgonia.Nodes
	spent  values.Seal
}

func (t *team) nextPart() *part { return &t.parts[max(t.stepper.wanted(), 0)] }

// seal marks the present gradients, so that it shows whether a run has computed them again.
func (t *team) seal() {
	for i := range t.parts {
		t.parts[i].spent.Put(t.parts[i].params)
	}
}

// stale returns a parameter whose gradient has not been computed since seal, or nil.
func (t *team) stale() *gorgonia.Node {
	for i := range t.parts {
		if p := &t.parts[i]; p.spent.Intact() {
			return p.params[0]
		}
	}
	return nil
}

func newTeam(method Method, players ...Player) (*team, error) {
	if err := method.check(); err != nil {
		return nil, err
	}
	t, l := &team{}, &layout{}
	for i, p := range players {
		if err := p.addTo(l); err != nil {
			return nil, fmt.Errorf("player %d: %w", i+1, err)
		}
		t.params = append(t.params, p.params...)
		t.parts = append(t.parts, part{params: p.params})
	}
	if !method.rule.alternating || method.Settings().Estimator.combinesBatches() {
		t.parts = []part{{params: t.params}}
	}
	t.wrappers = make([]wrapper, len(t.params))
	mem, err := memoryFor(t.params, l)
	if err != nil {
		return nil, err
	}
	for _, s := range l.segments {
		t.left = append(t.left, newWitness(s.size*mem.elementSize()))
	}
	t.stepper, err = newStepper(method, l, mem)
	return t, err
}

// memoryFor returns memory in the precision of some parameters, which must be distinct and all have the same.
func memoryFor(params gorgonia.Nodes, l *layout) (memory, error) {
	first, seen := params[0], map[*gorgonia.Node]bool{}
	for _, n := range params {
		if seen[n] {
			return nil, fmt.Errorf("parameter %s is given twice; note that Gorgonia merges inputs with the same name and shape", values.NameOf(n))
		}
		if n.Dtype() != first.Dtype() {
			return nil, fmt.Errorf("parameter %s is %v, but %s is %v", values.NameOf(n), n.Dtype(), values.NameOf(first), first.Dtype())
		}
		seen[n] = true
	}
	switch first.Dtype() {
	case gorgonia.Float32:
		return newMemory[float32](l), nil
	case gorgonia.Float64:
		return newMemory[float64](l), nil
	}
	return nil, fmt.Errorf("parameter %s is %v, not float32 or float64", values.NameOf(first), first.Dtype())
}

// ready binds the values and gradients, and refuses the slips that would train nothing.
func (t *team) ready() error {
	part := t.nextPart()
	if err := t.bind(part.params); err != nil {
		return err
	}
	switch {
	case part.spent.Intact():
		return errors.New("the gradients have not been computed since the last Step: run the machine before each, and Reset a tape machine between its runs")
	case t.stepper.set.Estimator.combinesBatches() && !t.stepper.sampler.told:
		return errors.New("the solver chooses the rows of a finite sum: load those that Solver.Rows returns before each run")
	case t.showing && t.dropped:
		return errors.New("the iterate was shown before two Steps in a row, so training stands still: call the resume that ShowIterate returns")
	case t.showing || t.stepper.gradients() == 0: // the parameters are not as a step left them
		return nil
	}
	for i := range t.left {
		if !t.left[i].matches(t.stepper.memory.bytes(Query, i)) {
			return fmt.Errorf("parameter %s was changed since the last Step: call Restart to go on from its new values, or clip it with a prox", values.NameOf(t.params[i]))
		}
	}
	return nil
}

func (t *team) step() error {
	t.dropped = t.showing
	if t.showing { // these gradients are of the iterate, not of the query
		t.hide()
		return nil
	}
	defer t.watch()
	return t.stepper.advance()
}

func (t *team) watch() {
	for i := range t.left {
		t.left[i].record(t.stepper.memory.bytes(Query, i))
	}
}

// spendGradients makes sure that the present gradients count in no later step.
func (t *team) spendGradients() {
	if t.chosen || t.bindAll() == nil {
		t.clearDuals()
	}
	t.seal()
}

// show reports whether it was not showing already.
func (t *team) show() bool {
	if t.showing || t.bindParams() != nil {
		return false
	}
	st := t.stepper
	st.begin()
	st.Copy(Field, Query)
	st.Copy(Query, st.reported())
	st.flush()
	t.showing = true
	return true
}

func (t *team) hide() {
	if t.showing && t.bindParams() == nil {
		t.stepper.Copy(Query, Field)
		t.stepper.flush()
		t.showing = false
	}
}

// bindParams looks the values up again, since Let replaces them.
func (t *team) bindParams() error {
	for i, n := range t.params {
		if !t.stepper.memory.bind(Query, i, n.Value()) {
			return fmt.Errorf("parameter %s needs a contiguous %v value of shape %v", values.NameOf(n), n.Dtype(), n.Shape())
		}
	}
	return nil
}

func (t *team) bindAll() error { return t.bind(t.params) }

// bind binds the values and the gradients, of which only some are needed.
func (t *team) bind(needed gorgonia.Nodes) error {
	if err := t.bindParams(); err != nil {
		return err
	}
	for i, n := range t.params {
		value, _ := n.Grad() // nil if there is none
		if w := &t.wrappers[i]; w.item != nil && slices.Contains(needed, n) {
			var err error
			if value, err = w.gradient(n); err != nil {
				return fmt.Errorf("the model's item for parameter %s: %w", values.NameOf(n), err)
			}
		}
		bound := t.stepper.memory.bind(gradient, i, value)
		if !bound && slices.Contains(needed, n) {
			return missingGradient(n)
		}
	}
	return nil
}

func missingGradient(n *gorgonia.Node) error {
	if n.Deriv() == nil {
		return fmt.Errorf("parameter %s has no gradient: call gorgonia.Grad on it, or after models.Gradients call gorgonia.SetDerivOf(gradient, parameter)", values.NameOf(n))
	}
	return fmt.Errorf("parameter %s has no gradient yet: run a machine of its graph before each step", values.NameOf(n))
}

// clearDuals zeroes the gradients that BindDualValues sums over runs. Any other
// gradient may be shared or a global constant, and must not be written to.
func (t *team) clearDuals() {
	for i, n := range t.params {
		if !values.HasDual(n) {
			continue
		}
		dual, _ := n.Grad() // the step may have taken a wrapper's gradient in its place
		if t.stepper.memory.bind(gradient, i, dual) {
			t.stepper.memory.zero(gradient, i)
		}
	}
}
