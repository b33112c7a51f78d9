package compare

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/sirupsen/logrus"
	"golang.org/x/sync/errgroup"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/internal/progress"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/fit"
	"github.com/saddle/saddle/train/internal/refusal"
)

// trials lists every run, in an order that depends only on the settings.
func (s *sweeper) trials() (trials []Trial) {
	for _, c := range s.contests {
		trials = append(trials, c.trials()...)
	}
	return trials
}

func (c *contest) trials() (trials []Trial) {
	folder, reported := "runs", c.Seeds
	if c.isSuite() {
		folder = fmt.Sprintf("runs/%d-%s", c.index+1, fileName(c.problem.Name))
	}
	if c.problem.Seedless {
		reported = 1
	}
	for i, e := range c.Entries {
		if c.refusals[i] != nil {
			continue
		}
		candidates, seeds := c.candidates(e), reported
		if c.random && candidates > 1 {
			seeds += c.TuningSeeds
		}
		for candidate := range candidates {
			t := Trial{Problem: c.problem.Name, Entry: e.Name, Multiple: 1, problem: c.index, entry: i, candidate: candidate, sampled: c.sampled[i]}
			if len(e.Steps) > 0 {
				t.Step = e.Steps[candidate]
			} else {
				t.Multiple = math.Exp2(float64(candidate - candidates/2))
			}
			for k := range seeds {
				t.Seed, t.Tuning = c.Seed+uint64(k), k >= reported
				t.Dir = fmt.Sprintf("%s/%d-%s-eta%d-seed%d", folder, i+1, fileName(e.Name), candidate+1, t.Seed)
				trials = append(trials, t)
			}
		}
	}
	return trials
}

func fileName(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '+' || r >= '0' && r <= '9' || r >= 'a' && r <= 'z' {
			return r
		}
		return '_'
	}, strings.ToLower(name[:min(len(name), 40)]))
}

// runAll does this shard's trials that are not done yet.
func (s *sweeper) runAll(ctx context.Context, trials []Trial) error {
	var own []Trial
	for i, t := range trials {
		if s.Shards == 0 || i%s.Shards == s.Shard {
			own = append(own, t)
		}
	}
	if err := s.checkUnamended(own); err != nil {
		return refusal.Of(err)
	}
	missing := slices.DeleteFunc(own, s.done)
	s.Logger.WithFields(logrus.Fields{"runs": len(trials), "to_do": len(missing), "out": s.Dir}).Info("comparing")
	bar := progress.New(s.Progress, len(missing), "runs")
	bar.Show(0)
	defer bar.Clear()

	mode := runMode{sideBySide: min(s.Jobs, len(missing)) > 1, lean: true}
	var screen sync.Mutex
	ended := 0
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.Jobs)
	for _, t := range missing {
		group.Go(func() error {
			result, err := s.contests[t.problem].run(ctx, t, mode)
			if err != nil {
				return err
			}
			screen.Lock()
			defer screen.Unlock()
			bar.Clear()
			s.Logger.WithFields(logrus.Fields{"run": strings.TrimPrefix(t.Dir, "runs/"), "calls": result.Last.Calls}).Info(result.Status)
			ended++
			bar.Show(ended)
			return nil
		})
	}
	return group.Wait()
}

func (s *sweeper) done(t Trial) bool {
	o, err := s.read(t)
	return err == nil && o.Status != train.Interrupted
}

// A runMode is what does not affect a trial's result.
type runMode struct {
	sideBySide bool // with other trials, so it takes one thread
	lean       bool
}

// run does one trial, or goes on with it.
func (c *contest) run(ctx context.Context, t Trial, mode runMode) (train.Result, error) {
	if err := ctx.Err(); err != nil {
		return train.Result{}, err
	}
	e := c.Entries[t.entry]
	game, err := c.build(e, t.Seed)
	if err != nil {
		return train.Result{}, err
	}
	method := e.Method.With(optim.WithStep(t.Step))
	if t.Step == 0 {
		method = e.Method.With(optim.WithStepMultiple(t.Multiple * e.Method.Settings().StepMultiple))
	}
	budget := c.budget(t.entry)
	t.Calls, t.EpochSteps = budget.calls, max(budget.every/fit.Traits(method, game).Calls, 1)
	var o train.Options
	if e.Options != nil {
		o = e.Options(t)
	}
	o.Epochs, o.Passes, o.Calls = 0, 0, t.Calls
	o.Steps, o.Stretch = t.EpochSteps, budget.stretch
	o.Dir, o.Resume, o.Lean = filepath.Join(c.Dir, t.Dir), true, mode.lean
	o.Tolerance, o.Seed = e.Tolerance, t.Seed
	if c.isSuite() {
		o.Tolerance = game.Tolerance
	}
	if mode.sideBySide {
		o.Threads = 1
	}
	result, err := train.Run(ctx, game, method, o)
	isResult := errors.Is(err, optim.ErrDiverged) || errors.Is(err, train.ErrNoSolution)
	if _, unwritten := os.Stat(filepath.Join(o.Dir, files.Summary)); isResult && unwritten == nil {
		return result, nil
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", t.Dir, err)
	}
	return result, err
}
