package compare

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/fit"
	"github.com/saddle/saddle/train/internal/footprint"
)

// A contest is the part of a sweep that is on one problem. A sweep that is no suite has one, whose problem has no name.
type contest struct {
	*Sweep
	problem Problem
	index   int
	asked   budget

	// What its games turned out to be like.
	stochastic   bool              // some residuals have intervals
	random       bool              // some batches are, so a step size is chosen on other seeds
	sums         []optim.FiniteSum // for each entry; the zero value if its game is none
	scores       []string
	badness      func([]models.Score) float64
	pathLabels   [2]string
	ownTolerance float64 // in a suite, on the first seed
	fingerprint  string
	sampled      []bool   // for each entry, whether its residual has an interval
	refusals     []error  // for each entry, why it cannot run here, or nil
	cautions     []string // about entries that can

	iterationCalls []int // for each entry
	hasOwnTest     bool  // some game's Solved decides when a run has converged

	outcomes []Outcome
}

// tolerance returns the residual at which an entry's runs stop, or 0 if they never do.
func (c *contest) tolerance(entry int) float64 {
	return cmp.Or(c.Entries[entry].Tolerance, c.ownTolerance)
}

// named puts the problem's name, if it has one, before a message.
func (c *contest) named(message string) string {
	if c.problem.Name == "" {
		return message
	}
	return c.problem.Name + ": " + message
}

func (c *contest) build(e Entry, seed uint64) (*models.Game, error) {
	values.Building.Lock()
	defer values.Building.Unlock()
	newGame := e.Game
	if c.isSuite() {
		newGame = c.problem.Game
	}
	game, err := newGame(seed)
	switch {
	case err != nil:
		return nil, err
	case game == nil:
		return nil, errors.New("the game is nil")
	case !c.isSuite():
		return game, nil
	}
	game.Tolerance = cmp.Or(e.Tolerance, game.Tolerance)
	if game.Tolerance == 0 {
		return nil, errors.New("a suite counts calls to a tolerance, and neither the game nor the sweep has one")
	}
	return game, nil
}

// inspect tries each entry on each problem, so that a bad one is refused before any run.
func (s *sweeper) inspect() error {
	problems := s.Problems
	if !s.isSuite() {
		problems = []Problem{{}}
	}
	for i, p := range problems {
		entries := len(s.Entries)
		s.contests = append(s.contests, &contest{
			Sweep: &s.Sweep, problem: p, index: i, asked: s.asked,
			sums: make([]optim.FiniteSum, entries), sampled: make([]bool, entries), refusals: make([]error, entries),
			iterationCalls: make([]int, entries),
		})
	}
	inShard := (len(s.trials())-1)/max(s.Shards, 1) + 1
	jobs := min(s.Jobs, inShard)
	for entry := range s.Entries {
		for _, c := range s.contests {
			if err := c.inspect(entry, jobs); err != nil {
				return fmt.Errorf("%s%w", c.named(""), err)
			}
		}
		if !slices.ContainsFunc(s.contests, func(c *contest) bool { return c.refusals[entry] == nil }) {
			return s.contests[0].refusals[entry]
		}
	}
	return s.checkUnits()
}

// inspect builds an entry's game once, and notes what it is like and whether the entry can run on it.
func (c *contest) inspect(entry, jobs int) error {
	e := c.Entries[entry]
	game, err := c.build(e, c.Seed)
	if err != nil {
		return err
	}
	if entry == 0 {
		for _, note := range game.Notes {
			c.Logger.Warn(c.named(note))
		}
	}
	for _, step := range e.Steps {
		if !(step > 0 && step <= math.MaxFloat64) {
			return fmt.Errorf("%s: a step size must be positive and finite, not %v", e.Name, step)
		}
		e.Method = e.Method.With(optim.WithStep(step))
	}
	if held, added := footprint.Of(game, e.Method); jobs > 1 {
		if err := memory.Check(float64(jobs)*(held+added) - held); err != nil {
			return fmt.Errorf("with %d %w, %w", jobs, memory.ErrAtOnce, err)
		}
	}
	if refused := c.refusalOnAnySeed(game, e); refused != nil {
		if !c.playable(e) {
			return refused
		}
		c.refusals[entry] = refused
	} else if warning := fit.NeedsBilinear(e.Method, game); warning != "" {
		c.cautions = append(c.cautions, warning)
	}
	c.sampled[entry], c.sums[entry] = fit.GradientsOf(game) == fit.Sampled, fit.SumOf(game, 0)
	c.iterationCalls[entry] = fit.Traits(e.Method, game).Calls
	return c.describe(game)
}

// refusalOnAnySeed is refusal for an entry's game on the first seed. Whether the noise is
// too strong for a method with no step size depends on the seed, so there it tries the others too.
func (c *contest) refusalOnAnySeed(game *models.Game, e Entry) error {
	refused := c.refusal(game, e.Method, c.Seed)
	if fit.GradientsOf(game) != fit.Sampled || e.Method.Settings().Step > 0 {
		return refused
	}
	for k := 1; k < c.Seeds+c.TuningSeeds && refused == nil; k++ {
		seed := c.Seed + uint64(k)
		if other, err := c.build(e, seed); err == nil { // its run reports the error
			refused = c.refusal(other, e.Method, seed)
		}
	}
	return refused
}

// refusal returns why a method cannot run on a game, or nil.
func (c *contest) refusal(game *models.Game, method optim.Method, seed uint64) error {
	options := train.Options{Calls: c.Calls, Threads: 1, Dir: c.Dir, Seed: seed}
	if c.isSuite() {
		options.Tolerance = game.Tolerance
	}
	return train.Check(game, method, options)
}

// playable reports whether extragradient, which takes any game, can run on an entry's. If not, the game or the budget is at fault.
func (c *contest) playable(e Entry) bool {
	game, err := c.build(e, c.Seed)
	if err != nil {
		return false
	}
	method := optim.EG()
	if fit.GradientsOf(game) == fit.Sampled {
		method = method.ForMinibatches()
	}
	return c.refusal(game, method, c.Seed) == nil
}

func (c *contest) describe(game *models.Game) error {
	c.stochastic = c.stochastic || fit.GradientsOf(game) == fit.Sampled
	c.random = c.random || fit.GradientsOf(game) != fit.Exact
	c.hasOwnTest = c.hasOwnTest || game.Solved != nil
	c.fingerprint += game.Fingerprint + "\n"
	c.badness, c.pathLabels, c.scores = game.Badness, game.PathLabels, nil
	if c.isSuite() {
		c.ownTolerance = game.Tolerance
	}
	if game.Scores == nil {
		return nil
	}
	scores, err := game.Scores()
	for _, score := range scores {
		c.scores = append(c.scores, score.Name)
	}
	return err
}
