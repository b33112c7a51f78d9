package train

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/report"
)

// batches returns how many minibatches an epoch is measured on, or the last of the budget.
func (t *trainer) batches(last bool) int {
	tenth := (t.total*t.traits.Calls + t.traits.FirstCalls) / 10
	if !last {
		tenth /= (t.total + t.Steps - 1) / t.Steps
	}
	return cmp.Or(t.MeasureBatches, max(tenth, 2))
}

// measure evaluates the game at the iterate, without disturbing training. Only the long measuring at the end heeds ctx.
func (t *trainer) measure(ctx context.Context, epoch int) (Epoch, error) {
	if t.steps() < t.total || !t.isSampled() {
		return t.measureOn(context.WithoutCancel(ctx), t.batches(false), epoch)
	}
	return t.measureOn(ctx, t.batches(true), epoch)
}

func (t *trainer) measureOn(ctx context.Context, batches, epoch int) (Epoch, error) {
	e := Epoch{Epoch: epoch, Steps: t.steps(), Calls: t.setupCalls + t.calls(), Seconds: t.Elapsed.Seconds(), StepSize: t.solver.StepSize()}
	e.Passes = t.passes(e.Calls)
	err := t.askGame(func() error {
		if err := t.measureResidual(ctx, &e, batches); err != nil {
			return err
		}
		return t.judge(&e)
	})
	e.Bound = math.Inf(1)
	if t.FirstEpoch == 0 {
		e.Bound = t.bound(e.StepSize, optim.Residual{Tangent: t.FirstResidual, Field: t.FirstField}, e.Steps)
	}
	return e, err
}

// losses returns what each player minimises, as the measuring machine has left it.
func (t *trainer) losses() []float64 {
	losses := make([]float64, len(t.players))
	for i, p := range t.players {
		if p.Loss != nil && values.Read(losses[i:i+1], t.engine.losses[i]) && p.Maximize {
			losses[i] *= -1
		}
	}
	return losses
}

// judge adds the scores to a sampled epoch, and whether it meets the tolerance.
func (t *trainer) judge(e *Epoch) (err error) {
	if t.game.Scores != nil {
		if e.Scores, err = t.game.Scores(); err != nil {
			return err
		}
	}
	e.solved = t.meetsTolerance(e.Residual.High)
	scoreLost := slices.ContainsFunc(e.Scores, func(s models.Score) bool { return notFinite(s.Value) })
	switch {
	case math.IsInf(e.Residual.Field, 1): // the next call takes this step back
		e.markOvershoot()
	case slices.ContainsFunc(e.Losses, notFinite) || scoreLost && !t.hasProgressed(*e): // the logarithm of an error is rightly infinite at a solution
		return fmt.Errorf("%w: a loss or a score is not finite after %d iterations", optim.ErrDiverged, e.Steps)
	}
	return nil
}

// markOvershoot makes infinite whatever is not a number, as the residual is.
func (e *Epoch) markOvershoot() {
	for i, loss := range e.Losses {
		if notFinite(loss) {
			e.Losses[i] = math.Inf(1)
		}
	}
	for i, score := range e.Scores {
		if notFinite(score.Value) {
			e.Scores[i].Value = math.Inf(1)
		}
	}
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// mostFrames bounds the moments that a run keeps. Past it, every other one is dropped, and they are taken half as often.
const mostFrames = 14

// takeFrame keeps a few of a generative model's samples, for the report.
func (t *trainer) takeFrame(e Epoch) error {
	hasNoSamples := e.Epoch > 0 && len(t.Frames) == 0 && t.FrameEvery > 0 // as an earlier try has shown
	if t.folder == nil || hasNoSamples || e.Epoch%max(t.FrameEvery, 1) != 0 {
		return nil
	}
	t.FrameEvery = max(t.FrameEvery, 1)
	answer, err := t.answer()
	if err != nil || answer.Samples == nil || answer.Real == nil {
		return err
	}
	t.Frames = append(slices.Clip(t.Frames), report.NewFrame(e.Calls, answer))
	if len(t.Frames) > mostFrames {
		var kept []report.Frame
		for pair := range slices.Chunk(t.Frames, 2) {
			kept = append(kept, pair[0])
		}
		t.Frames, t.FrameEvery = kept, 2*t.FrameEvery
	}
	return nil
}
