package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/fit"
)

// This file has what differs among the three kinds of gradient: how a call gets its data, and how the residual is measured.

// checkData refuses a game whose sources of data contradict each other.
func checkData(game *models.Game) error {
	switch sum := game.Sum; {
	case sum == nil:
		return nil
	case game.Draw != nil:
		return errors.New("a game has either Draw or Sum, not both: a finite sum's gradients depend on its rows alone")
	case sum.Batch < 1 || sum.Batch > sum.Rows:
		return fmt.Errorf("a finite sum's batch must have from 1 to all %d of its rows, not %d", sum.Rows, sum.Batch)
	case sum.Load == nil && sum.Batch < sum.Rows:
		return errors.New("a finite sum needs a Load function")
	case sum.Batch < sum.Rows && fit.HasRandomGraph(game):
		return errors.New("the game has a Sum, but its gradients are not a mean over the rows of a batch, since it has dropout or a random node; use Draw for such a game")
	}
	return nil
}

// prepareData loads the rows of a finite sum that one batch holds, and tests any other.
func (t *trainer) prepareData() error {
	sum := t.game.Sum
	if t.gradients == fit.FiniteSum {
		t.rows = make([]int, sum.Batch)
		return t.checkIsMean()
	}
	if sum == nil || sum.Load == nil {
		return nil
	}
	rows := make([]int, sum.Rows)
	for i := range rows {
		rows[i] = i
	}
	return sum.Load(rows)
}

// checkIsMean refuses a finite sum whose field is not a mean over rows, since its residual would not be exact.
// It looks beside the start, where a parameter of 0 might hide a term.
func (t *trainer) checkIsMean() error {
	const pairs, aside = 4, 0.1 // of rows to try, and of each coordinate's size
	rng := t.streams.At(random.Measuring, 0)
	return t.atIterate(func() error {
		t.setPoint(nudged(t.point(), aside))
		for range pairs {
			if err := t.checkMixture(rng.IntN(t.game.Sum.Rows), rng.IntN(t.game.Sum.Rows)); err != nil {
				return err
			}
		}
		return nil
	})
}

// checkMixture compares a batch that is made of two rows with a batch of each alone.
func (t *trainer) checkMixture(first, second int) error {
	batch := t.game.Sum.Batch
	firsts := batch / 2
	share := float64(firsts) / float64(batch)
	difference, size := make([]float64, sizeOf(t.params()...)), 0.0
	for _, mixture := range []struct {
		firsts int
		weight float64
	}{{batch, share}, {0, 1 - share}, {firsts, -1}} {
		rows := slices.Concat(slices.Repeat([]int{first}, mixture.firsts), slices.Repeat([]int{second}, batch-mixture.firsts))
		if err := t.runOnRows(rows); err != nil {
			return err
		}
		field := lastGradients(t.params())
		floats.AddScaled(difference, mixture.weight, field)
		size += floats.Norm(field, 2)
	}
	const doubleRounding, singleRounding = 1e-8, 1e-4 // half the digits, which leaves room for cancellation
	rounding := doubleRounding
	if t.isFloat32() {
		rounding = max(singleRounding, float64(batch)*kernel.Epsilon[float32]())
	}
	if floats.Norm(difference, 2) > rounding*size {
		return errors.New("the game has a Sum, but its gradients are not a mean over the rows of a batch, as they are not with dropout, " +
			"batch normalisation, a loss on pairs of rows or a function of a mean; use Draw for such a game")
	}
	return nil
}

func (t *trainer) runOnRows(rows []int) error {
	if err := t.game.Sum.Load(rows); err != nil {
		return err
	}
	return run(t.engine.measuring)
}

// lastGradients returns those that the last run gave some parameters, as one vector.
func lastGradients(params gorgonia.Nodes) (all []float64) {
	for _, param := range params {
		gradient, _ := param.Grad() // the engine has given each parameter one
		all = append(all, values.Floats(gradient)...)
	}
	return all
}

// loadForTraining binds the data of the next call.
func (t *trainer) loadForTraining() error {
	if t.settings.Estimator == optim.VarianceReduced || t.settings.Estimator == optim.FullBatch {
		return t.game.Sum.Load(t.solver.Rows())
	}
	batch := t.calls()
	if t.SameBatch && (t.solver.Correcting() || t.solver.Turn() == 1) {
		batch--
	}
	return t.draw(random.Training, batch, t.progress())
}

// draw binds a random batch, which depends only on its purpose and number.
func (t *trainer) draw(purpose random.Purpose, batch int, progress float64) error {
	switch {
	case t.gradients == fit.FiniteSum:
		t.streams.DrawRows(t.rows, t.game.Sum.Rows, purpose, batch)
		return t.game.Sum.Load(t.rows)
	case t.game.Draw == nil:
		return nil
	case purpose == random.Measuring:
		return t.drawForMeasuring(batch, progress)
	}
	return t.game.Draw(t.streams.At(purpose, batch), progress)
}

func (t *trainer) drawForMeasuring(batch int, progress float64) error {
	draw, rng := t.game.Draw, t.streams.At(random.Measuring, batch)
	if t.game.DrawEvenly != nil {
		draw = t.game.DrawEvenly
	}
	if err := draw(rng, progress); err != nil {
		return err
	}
	t.watchDraw(batch, rng)
	return nil
}

// measureResidual sets an epoch's residual and losses. Only sampled gradients take a number of batches.
func (t *trainer) measureResidual(ctx context.Context, e *Epoch, batches int) (err error) {
	e.Losses = make([]float64, len(t.players))
	switch t.gradients {
	case fit.Sampled:
		if err := t.sample(ctx, e, batches); err != nil || !t.mayBeChance(e.Residual, batches) {
			return err
		}
		clear(e.Losses)
		return t.sample(ctx, e, confirmingBatches)
	case fit.FiniteSum:
		e.Residual, err = t.solver.FullResidual(func(rows []int, weight float64) error {
			err := t.runOnRows(rows)
			floats.AddScaled(e.Losses, weight, t.losses())
			return err
		})
		return err
	}
	return t.sample(ctx, e, 1)
}

// confirmingBatches leave a chance of 3e-5 that a dropout of rate 0.9 hides a unit in them all.
const confirmingBatches = 100

// mayBeChance reports whether a residual that shows no noise, or would end the run, may come from a few masks that happen to agree.
func (t *trainer) mayBeChance(r optim.Residual, batches int) bool {
	const rounding = 1e-12
	few := batches > 1 && batches < confirmingBatches // a single batch claims nothing
	return t.randomGraph && few && (r.Noise <= rounding*r.Field || t.meetsTolerance(r.High))
}

// sample measures on the mean of some batches.
func (t *trainer) sample(ctx context.Context, e *Epoch, batches int) (err error) {
	batch, previous := 0, []float64(nil)
	e.Residual, err = t.solver.SampledResidual(batches, func() error {
		batch++
		if err := cmp.Or(ctx.Err(), t.draw(random.Measuring, batch, t.progress())); err != nil {
			return err
		}
		err := run(t.engine.measuring)
		losses := t.losses()
		for i, loss := range losses {
			e.Losses[i] += loss / float64(batches)
		}
		e.lossVaries = e.lossVaries || batch > 1 && !slices.Equal(losses, previous)
		previous = losses
		return err
	})
	if err == nil && t.isSampled() && batches == 1 { // one batch cannot tell the noise
		r := &e.Residual
		r.Low, r.High = 0, math.Inf(1)
		r.PlayersLow, r.PlayersHigh = make([]float64, len(t.players)), slices.Repeat([]float64{r.High}, len(t.players))
	}
	return err
}

// passes returns the passes over a finite sum's rows that some calls come to, and 0 in any other game.
func (t *trainer) passes(calls int) float64 {
	if t.game.Sum == nil {
		return 0
	}
	return fit.SumOf(t.game, t.Seed).Passes(calls)
}
