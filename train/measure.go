package train

import (
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

// measure evaluates the game at the iterate, without disturbing training.
func (t *trainer) measure(epoch int) (Epoch, error) { return t.measureOn(t.MeasureBatches, epoch) }

func (t *trainer) measureOn(batches, epoch int) (Epoch, error) {
	e := Epoch{
		Epoch: epoch, Steps: t.steps(), Calls: t.setupCalls + t.calls(),
		Seconds: t.Elapsed.Seconds(), StepSize: t.solver.StepSize(), Losses: make([]float64, len(t.players)),
	}
	resume, err := t.solver.ShowIterate()
	if err != nil {
		return e, err
	}
	defer resume()

	batch := 0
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
