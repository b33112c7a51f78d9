package optim

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// adaptation connects a controller to a workspace: it measures what the controller
// needs, sets the steps that it chooses, and takes the run back after a rejected call.
type adaptation struct {
	control *controller
	noise   noiseCheck

	last, this call
	origin     Vector // of the travel in this window
	betStart   Vector // where the controller's bet began
	hasLast    bool
	waiting    bool // the query is last's again, and the rule waits until the field there is confirmed

	motions []motion  // of the latest call
	squares []float64 // scratch, by block
}

func newAdaptation(w *Workspace, aim aim) *adaptation {
	blocks := w.controlledBlocks()
	a := &adaptation{
		control: newController(newBlockSteps(w), aim),
		noise:   noiseCheck{strongest: make([]float64, blocks)},
		last:    newCall(w), this: newCall(w), origin: w.NewVector(), betStart: w.NewVector(),
		motions: make([]motion, blocks), squares: make([]float64, blocks),
	}
	a.control.fromLipschitz = w.set.Lipschitz > 0 && w.set.GivenStep == 0
	return a
}

func (a *adaptation) declare(s *state) {
	a.control.declare(s)
	a.noise.declare(s)
	s.vector("adaptation.last_query", &a.last.query)
	s.vector("adaptation.last_field", &a.last.field)
	s.vector("adaptation.origin", &a.origin)
	s.vector("adaptation.bet_start", &a.betStart)
	s.flag("adaptation.has_last", &a.hasLast)
	s.flag("adaptation.waiting", &a.waiting)
}

// record keeps the call that the rule is about to answer. If the rule has an anchor that never
// moves, travel counts from there, since its pull makes the travel within a later window a poor guide.
func (a *adaptation) record(w *Workspace, fixedAnchor bool) {
	w.Copy(a.this.query, Query)
	w.Copy(a.this.field, Field)
	beginsWindow := a.control.window == 0 && w.turn == 0
	if beginsWindow && (!fixedAnchor || w.Fresh()) {
		w.Copy(a.origin, Point)
	}
}

// measure sets the motions from one call to another, and on to the next query.
func (a *adaptation) measure(w *Workspace, last, this call) {
	w.flush()
	w.memory.measure(a.motions, w, last, this)
}

// judge looks at the recorded call and at the next query, and reports whether the run may go on.
func (a *adaptation) judge(w *Workspace, finite bool) (accepted bool, err error) {
	if !a.hasLast {
		w.Copy(a.last.query, a.this.query)
		w.Copy(a.last.field, a.this.field)
	}
	a.measure(w, a.last, a.this)
	rejected := a.hasLast && !a.control.judge(a.motions)
	if rejected || !finite {
		return false, nil
	}
	if a.control.adapts && !(sum(a.motions).speed() <= math.MaxFloat64) {
		return false, fmt.Errorf("%w: the iterate has run off beyond the range of its numbers, as it does where a problem has no solution", ErrDiverged)
	}
	a.noise.note(a.motions, a.control.steps)
	a.last, a.this = a.this, a.last
	a.hasLast = true
	return true, nil
}

// goBack returns to the last call. Until the rule goes on, the iterate is a prox-gradient step from there, which is feasible.
func (a *adaptation) goBack(w *Workspace) {
	a.control.goBack()
	a.control.setSteps(w)
	w.eta = w.step
	w.descend(Point, a.last.query, a.last.field)
	a.hasLast, a.waiting = false, true
}

// startFrom makes the present call the one that the next is judged against.
func (a *adaptation) startFrom(w *Workspace) {
	w.Copy(a.last.query, Query)
	w.Copy(a.last.field, Field)
	a.hasLast = true
}

// confirm takes the field at the query that the run went back to. The wait ends if that is no noise, and the rule may go on.
func (a *adaptation) confirm(w *Workspace, mayGoOn bool) error {
	if a.control.othersMoved {
		a.waiting = !mayGoOn
		return nil
	}
	w.squares(a.squares, dual, Field, a.last.field)
	w.Copy(a.last.field, Field)
	change := floats.Sum(a.squares)
	if change > 0 {
		a.control.distrustLimits()
	}
	noisy, err := a.noise.check(change, a.control.steps)
	a.control.guessed = a.control.guessed || noisy
	a.waiting = noisy || !mayGoOn
	return err
}

// endIteration lets the controller change the steps. The run would go on from the given point, if it restarted.
func (a *adaptation) endIteration(w *Workspace, from Vector, due bool) outcome {
	changed := a.control.endIteration(a.motions)
	lost := a.control.bet.endIteration()
	result := windowGoesOn
	switch {
	case lost:
		a.control.callOff()
		a.hasLast = false // the field here says nothing of the slope where the bet began
		result = betLost
	case a.control.unstable(a.motions):
		a.control.steady()
		result = windowEnded
	case a.control.reviews(due):
		w.squares(a.squares, primal, from, a.origin)
		result = a.control.review(a.squares, a.motions, due)
	}
	if result == betBegan {
		w.Copy(a.betStart, Point)
	}
	if changed || result != windowGoesOn {
		a.control.setSteps(w)
	}
	return result
}
