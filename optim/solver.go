package optim

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
)

// Solver is a gorgonia.Solver that runs a Method. It starts from the values that the
// parameters have at its first Step. To go on from other values later, call Restart.
//
// Each Step takes one call of F, so a two-call method needs two for an iteration.
// Between steps the parameters hold the point where F is wanted next, which for
// most methods is not the iterate: see ShowIterate. A Solver is not safe for
// concurrent use.
type Solver struct {
	teams   []*team // first the players who share the solver's method, if any do
	whole   *team   // all the players, for measuring
	players []Player
	owners  map[*gorgonia.Node]int // a parameter's player
	teamOf  []*team                // by player
	named   []bool                 // scratch, by player

	z, sample []float64 // scratch for residuals
	batches   batchMeans
}

var _ gorgonia.Solver = (*Solver)(nil)

// NewSolver returns a solver for a game of one or more players, whose parameters
// are all float32 or all float64.
func NewSolver(method Method, players ...Player) (*Solver, error) {
	if err := cmp.Or(values.CheckGorgonia(), method.check(), checkPlayers(method, players)); err != nil {
		return nil, err
	}
	s := &Solver{
		players: slices.Clone(players), owners: map[*gorgonia.Node]int{},
		teamOf: make([]*team, len(players)), named: make([]bool, len(players)),
	}
	for i, p := range players {
		for _, n := range p.params {
			s.owners[n] = i
		}
	}
	if err := s.formTeams(method); err != nil {
		return nil, err
	}
	measuring := s.whole.stepper
	for _, t := range s.teams {
		measuring.meanRounding = max(measuring.meanRounding, t.stepper.meanRounding)
	}
	return s, nil
}

// SetThreads lets Step share the update of a large game among up to n threads, where the default is one.
// The results do not depend on it.
func (s *Solver) SetThreads(n int) {
	for _, t := range s.teams {
		t.stepper.memory.setThreads(max(1, min(n, runtime.GOMAXPROCS(0))))
	}
}

func hasOwnMethod(p Player) bool { return p.method != nil }

func checkPlayers(method Method, players []Player) error {
	if len(players) == 0 {
		return errors.New("a solver needs at least one player")
	}
	for _, p := range players {
		if hasOwnMethod(p) && (method.isOnSum() || p.method.isOnSum()) {
			return errors.New("on a finite sum, all players share the solver's method, so none can be Following another")
		}
	}
	return nil
}

// formTeams makes one of the players who share the solver's method, and one of each other player.
func (s *Solver) formTeams(method Method) (err error) {
	sharers := slices.DeleteFunc(slices.Clone(s.players), hasOwnMethod)
	if len(sharers) == len(s.players) {
		s.whole, err = newTeam(method, s.players...)
		s.teams = []*team{s.whole}
		s.teamOf = slices.Repeat(s.teams, len(s.players))
		return err
	}
	if s.whole, err = newTeam(GDA(), s.players...); err != nil { // it never moves
		return err
	}
	var shared *team
	if len(sharers) > 0 {
		if shared, err = newTeam(method, sharers...); err != nil {
			return err
		}
		s.teams = append(s.teams, shared)
	}
	for i, p := range s.players {
		if !hasOwnMethod(p) {
			s.teamOf[i] = shared
			continue
		}
		if s.teamOf[i], err = newTeam(*p.method, p); err != nil {
			return fmt.Errorf("player %d: %w", i+1, err)
		}
		s.teams = append(s.teams, s.teamOf[i])
	}
	return nil
}

// Step takes the gradients of the last run and moves the players whose parameters model
// holds, or all if it is empty. Players who share a method move together: see
// Player.Following for taking turns. Step does not allocate.
//
// Step works with and without BindDualValues. If a gradient is not finite, it returns
// ErrDiverged, and those who share that player's method have not moved. An adaptive step
// first tries a shorter step, and returns ErrNoisy if the gradients are not exact. Step refuses a
// gradient that an earlier Step has seen, and a parameter that was written to since then.
//
// An item of model is a parameter's node, or anything whose Value is a parameter's memory,
// such as a struct that embeds the node. Step uses that item's own Grad, so it may clip.
// A gradient that is not the node's is copied to a buffer, allocated once, and is not zeroed.
func (s *Solver) Step(model []gorgonia.ValueGrad) error {
	defer s.dropWrappers()
	clear(s.named)
	for i, item := range model {
		if err := s.nameItem(i, item); err != nil {
			return err
		}
	}
	if err := s.nameWaiting(); err != nil {
		return err
	}
	if err := s.choose(len(model) == 0, "move"); err != nil {
		return err
	}
	for _, t := range s.teams {
		if t.chosen {
			if err := t.ready(); err != nil {
				return err
			}
		}
	}
	var err error
	for _, t := range s.teams {
		if t.chosen && err == nil {
			err = t.step()
			s.noteMove(t)
		}
		t.spendGradients() // also of those who wait, or their dual values would add up
	}
	return err
}

// noteMove tells the other teams that one has moved, which changes their fields.
func (s *Solver) noteMove(mover *team) {
	for _, t := range s.teams {
		if a := t.stepper.adaptation; a != nil && t != mover {
			a.control.othersMoved = true
		}
	}
}

// Restart starts the players who own these parameters, or all if none is named, afresh
// from the values that they now hold. They forget everything, as in a new solver.
func (s *Solver) Restart(params ...*gorgonia.Node) error {
	clear(s.named)
	for _, n := range params {
		if err := s.name(n); err != nil {
			return err
		}
	}
	if err := s.choose(len(params) == 0, "restart"); err != nil {
		return err
	}
	for _, t := range s.teams {
		if t.chosen {
			t.stepper.forget()
			t.showing, t.dropped = false, false
		}
	}
	return nil
}

// name notes the player of a parameter.
func (s *Solver) name(n *gorgonia.Node) error {
	player, ok := s.owners[n]
	if !ok {
		return fmt.Errorf("parameter %s belongs to no player", values.NameOf(n))
	}
	s.named[player] = true
	return nil
}

// nameWaiting lets the player whose turn it is stand for both players of an alternating method.
func (s *Solver) nameWaiting() error {
	t := s.teams[0]
	if t.stepper.wanted() == everyone {
		return nil
	}
	turn := t.stepper.mover()
	mover, waiting := t.parts[turn].params[0], t.parts[1-turn].params[0]
	if s.named[s.owners[waiting]] && !s.named[s.owners[mover]] {
		return fmt.Errorf("it is the turn of the player of %s, not of %s: %s moves its players in the order in which they were given",
			values.NameOf(mover), values.NameOf(waiting), t.stepper.rule.name)
	}
	s.named[s.owners[waiting]] = s.named[s.owners[mover]]
	return nil
}

// choose marks the teams of the named players, which must be whole, or all teams.
func (s *Solver) choose(all bool, verb string) error {
	for _, t := range s.teams {
		t.chosen = all
	}
	for i, t := range s.teamOf {
		t.chosen = t.chosen || s.named[i]
	}
	for i, t := range s.teamOf {
		if !all && t.chosen && !s.named[i] {
			return fmt.Errorf("players who share a method %s together, and the player of %s was left out; name all or none, or give a player a method of its own with Following",
				verb, values.NameOf(s.players[i].params[0]))
		}
	}
	return nil
}

// Calls returns the number of gradients that Step has taken. Like Iterations, StepSize
// and Correcting, it is of the players who share the solver's method, or else of the first.
func (s *Solver) Calls() int { return s.teams[0].stepper.gradients() }

// Iterations returns the number of whole iterations that fit in the calls so far, rejected ones included.
// On a finite sum, so are those of passes and snapshots.
func (s *Solver) Iterations() int { return s.teams[0].stepper.budgetIterations() }

// StepSize returns η as it is now, before any schedule and player's factor. Under balancing it is the geometric mean of all step sizes.
// It is 0 until the first Step if that must find it.
func (s *Solver) StepSize() float64 { return s.teams[0].stepper.step }

// Correcting reports whether the next call of a two-call method corrects an
// extrapolation that the last call made. Keep the minibatch when it does to get
// the same-sample form of the method; draw one for every call to get the
// independent-sample form.
func (s *Solver) Correcting() bool {
	st := s.teams[0].stepper
	return st.rule.calls == 2 && !st.rule.alternating && !st.Fresh() && (st.turn == 0) == st.rule.correctFirst
}

// Turn returns which of its two players an alternating method moves in the next Step: 0 for the first and 1 for the
// second. That Step needs only this player's gradients, and may name only its parameters. For any other method, and under
// variance reduction or a full batch, Turn returns −1.
func (s *Solver) Turn() int { return s.teams[0].stepper.wanted() }

// Rows returns the rows of a finite sum on which the next Step wants the gradient. Load them into the graph before each run.
// There are always as many as the batch has, and some may repeat. The slice is valid until the solver's
// next method call, and must not be changed. It is nil unless the method has WithFiniteSum.
func (s *Solver) Rows() []int {
	if st := s.teams[0].stepper; st.sampler != nil {
		return st.nextRows()
	}
	return nil
}

// ShowIterate puts the method's answer so far in the parameters, to use, sample
// from or save. Call resume to go on training exactly as if it had not been shown.
// If Step comes first, it drops that one gradient and resumes; twice in a row is an error.
func (s *Solver) ShowIterate() (resume func(), err error) {
	if err := s.whole.bindParams(); err != nil {
		return func() {}, err
	}
	var shown []*team
	for _, t := range s.teams {
		if t.show() {
			shown = append(shown, t)
		}
	}
	return func() {
		for _, t := range shown {
			if t.showing && t.bindAll() == nil {
				t.clearDuals()
			}
			t.hide()
		}
	}, nil
}
