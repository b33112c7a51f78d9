package optim

import (
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/internal/kernel"
)

// ErrDiverged means that the field or the iterate is no longer finite. A
// smaller step is the usual cure.
var ErrDiverged = errors.New("diverged")

// stepper runs a rule with its options, one call at a time.
type stepper struct {
	Workspace
	rule     *rule
	next     func() bool // the rule's turn
	schedule func(iteration int) float64

	calls, iterations int
	rounds
	tuner
	balancer
	meanSquare, average Vector
	measuresMeans       bool       // of other steppers
	kept                []*float64 // all the numbers of its state
	first               []float64  // and their values at the start
}

// newStepper returns a stepper that starts from whatever the query holds at its first use.
func newStepper(m Method, l *layout, mem memory) (*stepper, error) {
	if m.rule.unrestricted && len(l.blocks) > 0 {
		return nil, fmt.Errorf("%s cannot take a prox, and this problem has %v", m.rule.name, l.blocks[0].op)
	}
	s := &stepper{rule: m.rule, schedule: m.given.schedule, Workspace: Workspace{
		set: m.Settings(), layout: l, memory: mem, queue: make([]pass, 0, 32),
		scale: none, subgradient: none, sums: make([]float64, len(l.players)),
	}}
	s.step, s.eta = s.set.Step, s.set.Step
	for _, r := range l.players {
		s.factors = append(s.factors, r.factor)
	}
	for _, b := range l.blocks {
		if !b.exact && s.subgradient == none {
			s.subgradient = s.NewVector()
		}
	}
	s.reserveScaling()
	s.reserveTuner()
	if s.set.AverageDecay > 0 {
		s.average = s.NewVector()
	}
	s.reserveBalancer()
	s.next = m.rule.build(&s.Workspace)
	s.kept = s.allNumbers(stateVersion)
	for _, number := range s.kept {
		s.first = append(s.first, *number)
	}
	return s, s.fault
}

// forget makes the stepper as new.
func (s *stepper) forget() {
	for _, counter := range s.counters() {
		*counter = 0
	}
	for i, number := range s.kept {
		*number = s.first[i]
	}
	for v := Point; int(v) < s.memory.vectors(); v++ {
		for i := 0; i < len(s.segments) && v != s.scale; i++ {
			s.memory.zero(v, i)
		}
	}
	s.queue = s.queue[:0]
}

// begin takes the start from the query, until the first step.
func (s *stepper) begin() {
	if s.calls > 0 {
		return
	}
	s.Copy(Point, Query)
	if s.set.Balancing {
		s.Copy(s.visited, Query)
	}
}

// reported is the vector that answers the problem so far.
func (s *stepper) reported() Vector {
	if s.set.AverageDecay > 0 && s.iterations > 0 {
		return s.average
	}
	return Point
}

// advance takes the gradients at the query and sets the next query. After ErrDiverged, nothing has changed.
func (s *stepper) advance() error {
	factor := 1.0
	if s.schedule != nil {
		if factor = s.schedule(s.iterations); factor != 0 && !positive(factor) {
			return fmt.Errorf("the schedule gives %v at iteration %d", factor, s.iterations)
		}
	}
	if err := s.validate(); err != nil {
		return err
	}
	s.begin()
	s.queue = append(s.queue, pass{signedPass, kernel.Scale, Field, gradient, gradient, gradient, 1, 0})
	fieldNorm := s.fieldDistance(Field, none, none)
	if !(fieldNorm <= math.MaxFloat64) {
		return fmt.Errorf("%w: the field is not finite at call %d", ErrDiverged, s.calls+1)
	}
	s.calls++
	if s.set.Sign {
		s.apply(kernel.Sign, Field, Field, Field, 0, 0)
	}
	s.rescale()
	s.tune(fieldNorm)
	s.eta = s.step * max(factor, 1e-12) // a prox needs a positive step

	done := s.next()
	s.turn++
	if done {
		s.turn = 0
		s.t++
		s.iterations++
		s.updateAverage()
		s.endRoundIfDue()
		s.undoHarm()
	}
	s.flush()
	return s.fault
}

// updateAverage keeps a mean whose weights add up to 1 from the first iteration on.
func (s *stepper) updateAverage() {
	if s.set.AverageDecay == 0 {
		return
	}
	weight := 1 / float64(s.iterations)
	if d := s.set.AverageDecay; d < 1 {
		weight = (1 - d) / (1 - math.Pow(d, float64(s.iterations)))
	}
	s.Shift(s.average, s.average, weight, Point, s.average)
}
