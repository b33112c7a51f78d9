package optim

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/internal/kernel"
)

// ErrDiverged means that the field or the iterate is no longer finite. A
// smaller step is the usual cure.
var ErrDiverged = errors.New("diverged")

// stepper runs a rule with its extras, one call at a time. Each extra is nil unless it is on.
type stepper struct {
	Workspace
	rule     *rule
	next     func() bool // the rule's turn
	own      []Vector    // the rule's vectors
	schedule func(iteration int) float64

	anchored bool // by the rule, or by its Halpern form

	sampler     *sampler
	reducer     *reducer
	alternation *alternation
	rms         *rmsScaling
	adaptation  *adaptation
	restarter   *restarter
	average     *average

	calls int // values of F that the rule was given; on a finite sum, each may take many gradients
	// meanRounding is the number of rounding errors that a mean which it measures may hold, its own or another stepper's; 0 if it measures none.
	meanRounding float64
	state        state
}

// newStepper returns a stepper that starts from whatever the query holds at its first use.
func newStepper(m Method, l *layout, mem memory) (*stepper, error) {
	if m.rule.unrestricted && len(l.blocks) > 0 {
		return nil, fmt.Errorf("%s cannot take a prox, and this problem has %v", m.rule.name, l.blocks[0].op)
	}
	if m.rule.alternating && len(l.players) != 2 {
		return nil, fmt.Errorf("%s moves two players in turn, and this problem has %d", m.rule.name, len(l.players))
	}
	s := &stepper{rule: m.rule, schedule: m.given.schedule, anchored: m.anchored(), Workspace: newWorkspace(m.Settings(), l, mem)}
	s.addExtras()
	first := Vector(mem.vectors())
	s.next = m.rule.build(&s.Workspace)
	for v := first; int(v) < mem.vectors(); v++ {
		s.own = append(s.own, v)
	}
	s.declare()
	return s, s.fault
}

// forget makes the stepper as new.
func (s *stepper) forget() {
	s.queue = s.queue[:0]
	s.state.reset()
	s.resetFactors()
}

// iterations is how many fit in the calls so far, so that rejected calls count against a budget of iterations too.
func (s *stepper) iterations() int { return s.rule.iterations(s.calls) }

// gradients returns how many the caller has computed.
func (s *stepper) gradients() int {
	if s.sampler != nil {
		return s.sampler.calls
	}
	return s.calls
}

// budgetIterations is how many iterations would fit in those gradients.
func (s *stepper) budgetIterations() int { return s.rule.iterations(s.gradients()) }

// begin takes the start from the query, until the first step.
func (s *stepper) begin() {
	if s.gradients() == 0 {
		s.Copy(Point, Query)
	}
}

// reported is the vector that answers the problem so far.
func (s *stepper) reported() Vector {
	if s.average != nil && s.iterations() > 0 {
		return s.average.mean
	}
	if s.reducer != nil && s.set.AdaptiveRestart && s.calls > 0 {
		return s.reducer.cycle.answer
	}
	if a := s.adaptation; a != nil && a.control.bet.doubtful() {
		return a.betStart
	}
	return Point
}

// advance takes the gradients at the query and sets the next query. After ErrDiverged, the iterate is still finite.
func (s *stepper) advance() error {
	factor := 1.0
	if s.schedule != nil {
		factor = s.schedule(s.budgetIterations())
	}
	if factor != 0 && !positive(factor) {
		return fmt.Errorf("the schedule gives %v at iteration %d", factor, s.budgetIterations())
	}
	if err := s.validate(); err != nil {
		return err
	}
	s.begin()
	if s.sampler == nil {
		return s.answer(factor)
	}
	if !s.takeBatch() {
		s.flush()
		return nil
	}
	defer func() { s.estimated = none }()
	return s.answer(factor)
}

// answer gives the rule the field at the query, with some factor on the step size.
func (s *stepper) answer(factor float64) error {
	before, mover := s.iterations(), s.mover()
	if mover == everyone {
		s.takeGradient(Field)
	} else {
		s.alternation.takeField(&s.Workspace, mover)
	}
	finite := s.isUsable(s.fieldDistance(Field, none))
	if !finite && !s.canGoBack() {
		return fmt.Errorf("%w: the field is not finite at call %d", ErrDiverged, max(s.gradients(), s.calls+1))
	}
	s.calls++
	s.rescale(mover, finite)
	err := s.respond(mover, finite, max(factor, projectionStep)) // a prox needs a positive step
	if s.adaptation != nil {
		s.adaptation.control.othersMoved = false
	}
	if s.reducer != nil {
		s.pace(finite)
	}
	if s.average != nil && s.iterations() > before {
		s.average.add(&s.Workspace, s.iterations())
	}
	s.flush()
	return cmp.Or(s.fault, err)
}

// canGoBack reports whether a field that is not finite at the query only shows that the last step was too long.
func (s *stepper) canGoBack() bool {
	if s.reducer != nil {
		return s.set.AdaptiveStep && !s.reducer.atSnapshot()
	}
	return s.set.AdaptiveStep && s.adaptation.hasLast
}

// mayHaveOvershot is the same for the iterate, which is also ahead of the query that the run has gone back to.
func (s *stepper) mayHaveOvershot() bool {
	return s.canGoBack() || s.adaptation != nil && s.adaptation.waiting
}

// isUsable reports whether a field of that norm is finite, and so is its square if RMS scaling needs that.
func (s *stepper) isUsable(norm float64) bool {
	if s.rms != nil && s.memory.elementSize() == 4 {
		return norm*norm <= math.MaxFloat32
	}
	return norm <= math.MaxFloat64
}

// rescale applies the extras that change the field or its metric.
func (s *stepper) rescale(mover int, finite bool) {
	if s.set.Sign {
		s.apply(kernel.Sign, Field, Field, Field, 0, 0)
	}
	if s.rms == nil || !finite {
		return
	}
	samples := s.calls
	if mover != everyone {
		samples = (s.calls + 1) / 2
	}
	s.rms.update(&s.Workspace, mover, samples)
}

// respond gives the field to the controller and the rule.
func (s *stepper) respond(mover int, finite bool, stepFactor float64) error {
	if mover != everyone {
		return s.respondInTurn(mover, finite, stepFactor)
	}
	if a := s.adaptation; a != nil && a.waiting {
		beginsIteration := (s.calls-1)%s.rule.calls == 0
		err := a.confirm(&s.Workspace, beginsIteration)
		if a.waiting {
			return err
		}
	}
	if s.step == 0 {
		s.guessStep()
	}
	done := s.takeTurn(finite, stepFactor)
	return s.endTurn(finite, done)
}

// takeTurn runs the rule if the field is finite, and reports whether that has ended an iteration.
func (s *stepper) takeTurn(finite bool, stepFactor float64) (done bool) {
	s.eta = s.step * stepFactor
	s.beginTurn()
	return finite && s.next()
}

// endTurn goes on to the next turn, unless the controller rejects the call.
func (s *stepper) endTurn(finite, done bool) error {
	if a := s.adaptation; a != nil {
		accepted, err := a.judge(&s.Workspace, finite)
		if !accepted {
			s.goBack()
			return err
		}
	}
	s.turn++
	if done {
		s.endIteration()
	}
	return nil
}

// goBack begins the rule anew at the last query that the controller accepted.
func (s *stepper) goBack() {
	s.restartFrom(s.adaptation.last.query)
	s.forgetRule()
	s.adaptation.goBack(&s.Workspace)
}

// guessStep chooses the first step size where none was given.
func (s *stepper) guessStep() {
	s.step = 1
	if s.set.AdaptiveStep && s.reducer != nil {
		s.reducer.pacer.guessSteps(&s.Workspace, s.reducer.estimate)
		return
	}
	if s.set.AdaptiveStep {
		s.adaptation.control.guessSteps(&s.Workspace, Field)
		s.adaptation.control.guessed = true
		return
	}
	const firstMove = 1e-3 // of the start's length, for a rule that will soon correct the step itself
	s.step = firstMove
	if field := s.fieldDistance(Field, none); field > 0 {
		s.step *= max(1, s.distance(Query, none)) / field
	}
}

func (s *stepper) beginTurn() {
	restartsElsewhere := s.adaptation != nil || s.restarter != nil && s.restarter.mean != nil // than at the iterate
	if s.Fresh() && s.calls > 1 && restartsElsewhere {
		s.Copy(Point, Query) // not sooner, since the iterate is a better answer than a mean, which is seldom on a boundary
		s.certified = false
	}
	if s.restarter != nil && s.turn == 0 {
		s.restarter.beginIteration(&s.Workspace)
	}
	if s.adaptation != nil {
		s.adaptation.record(&s.Workspace, s.anchored && s.restarter == nil)
	}
}

// endIteration changes the steps and restarts the rule, where those are due.
func (s *stepper) endIteration() {
	s.turn = 0
	s.t++
	// One player's mean is no guide to a game in which others move by other methods.
	othersMove := s.adaptation != nil && s.adaptation.control.othersMoved
	mayRestart := s.restarter != nil && (s.anchored || !othersMove)
	from, restarts := Point, false
	if mayRestart {
		from, restarts = s.restarter.endIteration(&s.Workspace, s.iterations(), othersMove)
	}
	if s.adaptation != nil {
		from, restarts = s.adaptSteps(from, restarts, mayRestart && s.set.AdaptiveRestart)
	}
	switch {
	case !restarts:
	case s.anchored:
		s.restartFrom(from)
	case from == Point: // a new cycle begins, and the rule has no reason to forget what it knows
		s.restarter.length = 0
	default:
		s.restartFrom(from)
		s.forgetRule()
	}
}

// adaptSteps ends the controller's iteration. It takes the restarter's choice, and returns that or one that overrules it.
// If windows are restart cycles, a restart ends the window, and a window that ends early brings a restart with it.
func (s *stepper) adaptSteps(from Vector, restarts, windowIsCycle bool) (Vector, bool) {
	w, a := &s.Workspace, s.adaptation
	long := isLong(a.control.window+1, s.iterations())
	var result outcome
	if windowIsCycle {
		result = a.endIteration(w, from, restarts || long)
		endedEarly := result != windowGoesOn && !long
		restarts = restarts || endedEarly
	} else {
		result = a.endIteration(w, Point, long)
	}
	if result == betLost {
		return a.betStart, true
	}
	return from, restarts
}

// restartFrom makes the rule begin anew at its next call.
func (s *stepper) restartFrom(v Vector) {
	s.t, s.turn = 0, 0
	s.Copy(Query, v)
	if s.restarter != nil {
		s.restarter.length = 0
	}
}

// forgetRule clears the rule's own state, which it may count on when it is fresh.
func (s *stepper) forgetRule() {
	s.flush()
	for _, v := range s.own {
		s.memory.clear(v)
	}
	for _, number := range s.numbers {
		*number = 0
	}
}
