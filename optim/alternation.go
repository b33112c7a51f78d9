package optim

import "math"

// An alternation lets a rule move two players in turn, each on its own half of the field. To the other
// extras, an iteration looks like one call: its query is the second turn's, and its field is the two halves.
// In a bilinear game that is the field at that query, since the first half depends only on the player who has not moved.
// In any other it is not, so the controller also sees the first turn as a call of its own.
type alternation struct {
	first     call // of this iteration; its field is 0 in the second player's coordinates
	lastFirst call // of the last iteration that was accepted
	curved    bool // the game has shown that it is not bilinear
}

func newAlternation(w *Workspace) *alternation {
	return &alternation{first: newCall(w), lastFirst: newCall(w)}
}

func (a *alternation) declare(s *state) {
	s.vector("alternation.first_query", &a.first.query)
	s.vector("alternation.first_field", &a.first.field)
	s.vector("alternation.last_first_query", &a.lastFirst.query)
	s.vector("alternation.last_first_field", &a.lastFirst.field)
	s.flag("alternation.curved", &a.curved)
}

// takeField sets the field from the mover's gradient, and from the half that came before it.
func (a *alternation) takeField(w *Workspace, mover int) {
	if mover == 0 {
		w.Copy(a.first.query, Query)
		w.forPlayer(0, func() { w.takeGradient(a.first.field) })
	}
	w.Copy(Field, a.first.field)
	if mover == 1 {
		w.forPlayer(1, func() { w.takeGradient(Field) })
	}
}

func (a *alternation) accept() { a.first, a.lastFirst = a.lastFirst, a.first }

// showsCurvature reports whether the field has changed along a move, which a bilinear game's does only by rounding.
func (m motion) showsCurvature() bool {
	const (
		leastCosine = 0.01 // of the angle between the move and the change in the field
		longMove    = 1e6  // times one that is lost in rounding, squared here
	)
	return m.moved > longMove*m.rounding && math.Abs(m.bent) > leastCosine*math.Sqrt(m.moved*m.changed)
}

// mover returns the player whose turn the next call is, or everyone. It follows the calls,
// so that the players still alternate while the rule waits after a rejected step.
func (s *stepper) mover() int {
	if s.alternation == nil {
		return everyone
	}
	if s.reducer != nil { // it goes back with no wait
		return s.turn
	}
	return s.calls % 2
}

// wanted returns the player whose gradients the next call needs, or everyone. An estimate on a finite sum is of the whole field.
func (s *stepper) wanted() int {
	if s.set.Estimator.combinesBatches() {
		return everyone
	}
	return s.mover()
}

// respondInTurn is respond for a rule that alternates.
func (s *stepper) respondInTurn(mover int, finite bool, stepFactor float64) error {
	if s.step == 0 && s.reducer != nil {
		s.guessStep()
	}
	if s.step == 0 || s.adaptation != nil && s.adaptation.waiting {
		return s.sitOut(mover)
	}
	certified := s.certified && !s.Fresh()
	done := s.takeTurn(finite, stepFactor)
	s.certified = certified || done // a prox's bound needs both players to have moved
	if mover == 0 {
		s.turn++
		return nil
	}
	if s.adaptation != nil {
		if accepted, err := s.judgeTurns(finite); !accepted {
			s.Copy(s.adaptation.last.query, s.alternation.lastFirst.query)
			s.goBack()
			return err
		}
	}
	s.alternation.accept()
	s.endIteration()
	return nil
}

// sitOut spends an iteration on the whole field at one point, to guess the first steps or to check for noise.
func (s *stepper) sitOut(mover int) error {
	w, a := &s.Workspace, s.adaptation
	if mover == 0 {
		return nil
	}
	if s.step == 0 {
		s.guessStep()
	} else {
		w.forPlayer(0, func() { w.Copy(a.last.field, s.alternation.lastFirst.field) })
		w.forPlayer(1, func() { w.Copy(a.last.field, Field) }) // that half was not taken at this query
		err := a.confirm(w, true)
		if a.waiting {
			s.alternation.accept()
			return err
		}
	}
	a.startFrom(w)
	s.alternation.accept()
	return nil
}

// judgeTurns shows the controller an iteration's first turn and then the whole of it, and reports whether the run may go on.
// The controller aims at the rule's long step for bilinear games until the game shows that it is none.
func (s *stepper) judgeTurns(finite bool) (accepted bool, err error) {
	w, a, turns := &s.Workspace, s.adaptation, s.alternation
	if s.set.AdaptiveStep {
		a.control.aim = s.rule.bilinearStep * s.set.StepMultiple
		if turns.curved {
			a.control.aim = s.rule.fastStep * s.set.StepMultiple
		}
	}
	if a.hasLast {
		a.measure(w, turns.lastFirst, turns.first)
		if !a.control.judge(a.motions) {
			return false, nil
		}
	}
	accepted, err = a.judge(w, finite)
	turns.curved = turns.curved || sum(a.motions).showsCurvature()
	return accepted, err
}
