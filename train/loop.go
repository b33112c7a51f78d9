package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/saddle/saddle/internal/progress"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

type trainer struct {
	Options
	plan
	game    *models.Game
	players []models.Player
	engine  *engine
	solver  *optim.Solver
	streams *random.Streams
	total   int // iterations in the budget

	position
	status Status   // once the run has ended
	last   Epoch    // the latest finite measurement
	good   snapshot // the state at that measurement
	folder *folder  // nil without Dir
	bar    *progress.Bar
	warned map[string]bool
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
}

type snapshot struct {
	position
	calls  int
	solver []byte
}

func newTrainer(game *models.Game, method optim.Method, o Options) (*trainer, error) {
	players, err := checkPlayers(game)
	if err = errors.Join(err, o.fillDefaults()); err != nil {
		return nil, err
	}
	t := &trainer{Options: o, plan: newPlan(game, method, o), game: game, players: players, streams: random.New(o.Seed), warned: map[string]bool{}}
	if t.total = o.Epochs * o.Steps; o.Calls > 0 {
		t.total = method.Traits().Iterations(o.Calls - t.setupCalls)
	}
	if t.total == 0 {
		return nil, fmt.Errorf("a budget of %d calls leaves no iteration, after the %d that choose the step", o.Calls, t.setupCalls)
	}
	if o.Decay > 0 {
		t.method = t.method.With(optim.WithSchedule(optim.LinearDecay(int(float64(t.total)*(1-o.Decay)), t.total)))
	}
	if t.solver, err = optim.NewSolver(t.method, solverPlayers(players)...); err != nil {
		return nil, err
	}
	t.engine, err = newEngine(players, o)
	return t, err
}

// loop trains until the run ends, and returns an error unless that was by the tolerance or the budget.
func (t *trainer) loop(ctx context.Context) (err error) {
	t.logStart()
	t.bar = progress.New(t.Progress, t.total, "iterations")
	defer t.bar.Clear()
	if t.Measured == 0 {
		err = t.endEpoch()
	} else {
		t.last, err = t.measure(t.Measured - 1)
	}
	for err == nil && t.MeasuredStep < t.total && !t.converged() {
		if err = t.train(ctx, min(t.MeasuredStep+t.Steps, t.total)); err == nil {
			err = t.endEpoch()
		}
	}
	if err != nil {
		return err
	}
	return t.checkEnd()
}

// converged looks only at the ends of epochs, so that an interruption cannot change where a run stops.
func (t *trainer) converged() bool {
	return t.Tolerance > 0 && t.solver.Calls() == t.MeasuredCalls && t.last.Residual.Tangent <= t.Tolerance
}

// train goes on to an iteration, and saves checkpoints on the way.
func (t *trainer) train(ctx context.Context, until int) error {
	since := time.Now()
	defer func() { t.Elapsed += time.Since(since) }()
	for t.solver.Iterations() < until {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := t.call(); err != nil {
			return err
		}
		if t.solver.Calls()%16 != 0 {
			continue
		}
		t.bar.Show(t.solver.Iterations())
		if t.folder != nil && time.Since(t.folder.saved) >= t.CheckpointEvery {
			t.Elapsed += time.Since(since)
			_, err := t.saveNow()
			if since = time.Now(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *trainer) call() error {
	batch := t.solver.Calls()
	if t.SameBatch && t.solver.Correcting() {
		batch--
	}
	if err := t.draw(random.Training, batch); err != nil {
		return err
	}
	if err := run(t.engine.training); err != nil {
		return err
	}
	return t.solver.Step(nil)
}

func (t *trainer) draw(purpose random.Purpose, batch int) error {
	if t.game.Draw == nil {
		return nil
	}
	return t.game.Draw(t.streams.At(purpose, batch), float64(t.solver.Iterations())/float64(max(t.total, 1)))
}

// endEpoch measures and records.
func (t *trainer) endEpoch() error {
	e, err := t.measure(t.Measured)
	if err != nil {
		return err
	}
	if err := t.checkGrowth(e); err != nil {
		return err
	}
	t.last, t.Measured, t.MeasuredStep, t.MeasuredCalls = e, t.Measured+1, e.Steps, t.solver.Calls()
	if err := t.takeSnapshot(&t.good); err != nil {
		return err
	}

	columns := t.columns(e)
	t.logEpoch(e, columns)
	if t.OnEpoch != nil {
		t.OnEpoch(e)
	}
	if t.folder == nil {
		return nil
	}
	if err := t.folder.record(e.Calls, columns); err != nil || e.Epoch > 0 {
		return err
	}
	_, err = t.saveNow() // so that a run can always be resumed
	return err
}

func (t *trainer) takeSnapshot(s *snapshot) (err error) {
	s.position, s.calls = t.position, t.solver.Calls()
	s.solver, err = t.solver.AppendBinary(s.solver[:0])
	return err
}

// measure evaluates the game at the iterate, without disturbing training.
func (t *trainer) measure(epoch int) (Epoch, error) {
	e := Epoch{
		Epoch: epoch, Steps: t.solver.Iterations(), Calls: t.setupCalls + t.solver.Calls(),
		Seconds: t.Elapsed.Seconds(), StepSize: t.solver.StepSize(), Losses: make([]float64, len(t.players)),
	}
	resume, err := t.solver.ShowIterate()
	if err != nil {
		return e, err
	}
	defer resume()

	batches, batch := t.MeasureBatches, 0
	if t.game.Draw == nil {
		batches = 1
	}
	e.Residual, err = t.solver.SampledResidual(batches, func() error {
		batch++
		if err := t.draw(random.Measuring, batch); err != nil {
			return err
		}
		err := run(t.engine.measuring)
		for i, p := range t.players {
			if loss := []float64{0}; p.Loss != nil && values.Read(loss, t.engine.losses[i]) {
				if p.Maximize {
					loss[0] *= -1
				}
				e.Losses[i] += loss[0] / float64(batches)
			}
		}
		return err
	})
	if err == nil && t.game.Scores != nil {
		e.Scores, err = t.game.Scores()
	}
	if err == nil && (slices.ContainsFunc(e.Losses, notFinite) || slices.ContainsFunc(e.Scores, func(s models.Score) bool { return notFinite(s.Value) })) {
		err = fmt.Errorf("%w: a loss or a score is not finite after %d iterations", optim.ErrDiverged, e.Steps)
	}
	if e.Bound = math.Inf(1); t.FirstEpoch == 0 {
		e.Bound = t.bound(e.StepSize, optim.Residual{Tangent: t.FirstResidual, Field: t.FirstField}, e.Steps)
	}
	return e, err
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
