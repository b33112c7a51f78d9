package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/internal/progress"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/fit"
	"github.com/saddle/saddle/train/internal/footprint"
	"github.com/saddle/saddle/train/internal/refusal"
	"github.com/saddle/saddle/train/internal/report"
)

type trainer struct {
	Options
	plan
	game    *models.Game
	players []models.Player
	inputs  gorgonia.Nodes // of the losses and fields, but for the parameters
	engine  *engine
	solver  *optim.Solver
	streams *random.Streams
	rows    []int // scratch, for a finite sum's random batches
	total   int   // iterations in the budget

	position
	status   Status   // once the run has ended
	last     Epoch    // the latest finite measurement
	good     snapshot // the state at that measurement
	folder   *folder  // nil without Dir
	probe    probe    // of the game, for the folder
	reprobed bool     // since this process began to train
	watch    drawWatch
	bar      *progress.Bar
	warnings []string
}

// position is how far a run has come, beyond what the solver knows.
type position struct {
	Measured      int           `json:"measured"`      // epochs, counting epoch 0
	MeasuredStep  int           `json:"measured_step"` // the iteration of the last
	MeasuredCalls int           `json:"measured_calls"`
	Elapsed       time.Duration `json:"elapsed"`
	// The first finite residual and field, from which growth and bounds are reckoned.
	FirstResidual float64 `json:"first_residual"`
	FirstField    float64 `json:"first_field"`
	FirstLoss     float64 `json:"first_loss"`
	FirstNoise    float64 `json:"first_noise"`
	FirstEpoch    int     `json:"first_epoch"`
	// Each player's loss at that epoch, and the length of the parameters.
	FirstLosses []float64 `json:"first_losses,omitempty"`
	FirstSize   float64   `json:"first_size"`
	// What came before the method last began anew.
	EarlierSteps int `json:"earlier_steps"`
	EarlierCalls int `json:"earlier_calls"`

	crossover

	LongestStep float64 `json:"longest_step"`
	// Milestone is an earlier iterate of a game that may have no solution, from which a drift is reckoned.
	Milestone []float64 `json:"milestone,omitempty"`

	Frames     []report.Frame `json:"frames,omitempty"`
	FrameEvery int            `json:"frame_every"` // epochs
}

type snapshot struct {
	position
	calls          int
	solver, layers []byte
}

func newTrainer(game *models.Game, method optim.Method, o Options) (*trainer, error) {
	players, err := checkPlayers(game)
	if err == nil {
		err = cmp.Or(checkData(game), o.fitToSum(game, method))
	}
	if err = errors.Join(err, o.fillDefaults()); err != nil {
		return nil, err
	}
	_, added := footprint.Of(game, method)
	if err := memory.Check(added); err != nil {
		return nil, err
	}
	if o.ColdStart && game.ColdStart != nil {
		game.ColdStart()
	}
	t := &trainer{Options: o, plan: newPlan(game, method, o), game: game, players: players, streams: random.New(o.Seed)}
	t.inputs = inputsAmong(fit.Nodes(game), t.params())
	t.total = o.Epochs * o.Steps
	if o.Calls > 0 {
		t.total = t.traits.Iterations(o.Calls - t.setupCalls)
	}
	if t.total == 0 {
		return nil, fmt.Errorf("a budget of %d calls leaves no iteration, since choosing the step size takes %d gradient evaluations", o.Calls, t.setupCalls)
	}
	if err := t.beginAnew(0, 0); err != nil {
		return nil, err
	}
	if t.engine, err = newEngine(players, t.solver.Turn() >= 0, o); err != nil {
		return nil, err
	}
	if err := t.prepareData(); err != nil {
		return nil, errors.Join(err, t.engine.close())
	}
	return t, nil
}

// beginAnew starts the method from the values of the parameters, and counts on from so many steps and calls.
func (t *trainer) beginAnew(steps, calls int) (err error) {
	t.EarlierSteps, t.EarlierCalls = steps, calls
	method := t.method
	if schedule := t.schedule(); schedule != nil {
		method = method.With(optim.WithSchedule(func(iteration int) float64 { return schedule(t.EarlierSteps + iteration) }))
	}
	t.solver, err = optim.NewSolver(method, solverPlayers(t.players)...)
	if err != nil {
		return err
	}
	t.solver.SetThreads(t.Threads)
	return nil
}

// schedule returns the method's own schedule, the decay, or their product, by the iteration of the whole run. It is nil if there is neither.
func (t *trainer) schedule() func(iteration int) float64 {
	own := t.method.Schedule()
	if t.Decay == 0 {
		return own
	}
	decay := optim.LinearDecay(int(float64(t.total)*(1-t.Decay)), t.total)
	if own == nil {
		return decay
	}
	return func(iteration int) float64 { return own(iteration) * decay(iteration) }
}

func (t *trainer) steps() int { return t.EarlierSteps + t.solver.Iterations() }

// calls leaves out those that chose the step.
func (t *trainer) calls() int { return t.EarlierCalls + t.solver.Calls()/t.stepsPerCall }

// loop trains until the run ends, and returns an error unless that was by the tolerance or the budget.
func (t *trainer) loop(ctx context.Context) (err error) {
	t.logStart()
	t.bar = progress.New(t.Progress, t.total, "iterations")
	defer t.bar.Clear()
	if t.Measured == 0 {
		err = t.endEpoch(ctx)
	} else {
		t.last, err = t.measure(ctx, t.Measured-1)
	}
	for err == nil {
		if err := t.checkDrift(); err != nil {
			return err
		}
		if t.spent() || t.converged() || t.proven() {
			return t.checkEnd()
		}
		if err = t.trainEpoch(ctx); err == nil {
			err = t.endEpoch(ctx)
		}
	}
	return err
}

// spent reports whether the budget is, with no crossover due at its last iteration.
func (t *trainer) spent() bool { return t.MeasuredStep >= t.total && t.finishDue() != t.total }

// converged looks only at the ends of epochs, so that an interruption cannot change where a run stops.
func (t *trainer) converged() bool {
	return t.calls() == t.MeasuredCalls && t.last.solved
}

// meetsTolerance judges the parameters as they are, which have some residual.
func (t *trainer) meetsTolerance(residual float64) bool {
	switch {
	case t.Tolerance == 0:
		return false
	case t.Tolerance == t.game.Tolerance && t.game.Solved != nil:
		return t.game.Solved(residual)
	}
	return residual <= t.Tolerance
}

// trainEpoch goes on to the epoch's end, or to an exact finish that may end the run.
func (t *trainer) trainEpoch(ctx context.Context) error {
	for end := min(t.MeasuredStep+t.epochSteps(t.Measured), t.total); ; {
		due := t.finishDue()
		if err := t.train(ctx, min(end, due)); err != nil {
			return err
		}
		if t.steps() < due {
			return nil
		}
		if err := t.tryFinish(ctx); err != nil {
			return err
		}
		if t.Exact && t.Tolerance > 0 {
			return nil
		}
	}
}

// train goes on to an iteration, and saves checkpoints on the way.
func (t *trainer) train(ctx context.Context, until int) error {
	const callsBetweenLooks = 16 // at the clock, which would slow a small game
	since := time.Now()
	defer func() { t.Elapsed += time.Since(since) }()
	for t.steps() < until {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := t.call(); err != nil {
			return err
		}
		if t.calls()%callsBetweenLooks != 0 {
			continue
		}
		t.bar.Show(t.steps())
		if t.folder != nil && time.Since(t.folder.saved) >= t.CheckpointEvery {
			t.Elapsed += time.Since(since)
			_, err := t.saveNow()
			since = time.Now()
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *trainer) call() error {
	err := t.loadForTraining()
	for i := 0; i < t.stepsPerCall && err == nil; i++ {
		err = t.step()
	}
	return err
}

// step computes the gradients that the solver wants next, and gives them to it.
func (t *trainer) step() error {
	if err := run(t.engine.training[max(t.solver.Turn(), 0)]); err != nil {
		return err
	}
	t.LongestStep = max(t.LongestStep, t.solver.StepSize())
	err := t.solver.Step(nil)
	if errors.Is(err, optim.ErrNoisy) { // the run cannot go on, and ends as one that has diverged
		return fmt.Errorf("%w: %w", optim.ErrDiverged, optim.ErrNoisy)
	}
	return err
}

// progress goes from 0 to 1 over the run.
func (t *trainer) progress() float64 { return float64(t.steps()) / float64(max(t.total, 1)) }

// endEpoch measures and records.
func (t *trainer) endEpoch(ctx context.Context) error {
	e, err := t.measure(ctx, t.Measured)
	if err != nil {
		return err
	}
	if e.Epoch == 0 {
		if err := t.checkNames(e); err != nil {
			return refusal.Of(err)
		}
	}
	t.noteStart(e)
	if err := t.checkGrowth(e); err != nil {
		return err
	}
	t.last, t.MeasuredStep, t.MeasuredCalls = e, e.Steps, t.calls()
	t.Measured++
	if err := cmp.Or(t.takeFrame(e), t.takeSnapshot(&t.good)); err != nil {
		return err
	}

	t.logEpoch(e)
	if err := cmp.Or(t.logWarnings(e), t.callOnEpoch(e)); err != nil || t.folder == nil {
		return err
	}
	if err := t.folder.record(e.Calls, t.columns(e)); err != nil || e.Epoch > 0 {
		return err
	}
	_, err = t.saveNow() // so that a run can always be resumed
	return err
}

func (t *trainer) takeSnapshot(s *snapshot) (err error) {
	s.position, s.calls, s.layers = t.position, t.calls(), t.engine.layers.Bytes()
	s.solver, err = t.solver.AppendBinary(s.solver[:0])
	return err
}
