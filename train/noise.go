package train

import (
	"fmt"

	"github.com/saddle/saddle/optim"
)

// An adaptive step takes the minibatches' noise for slope, and shrinks until nothing moves.
const noiseAdvice = "an adaptive step needs exact gradients; on minibatches, set RMS scaling (optim.WithRMSScaling) or a fixed step (optim.WithStep), for a method other than agraal"

// checkStepless refuses to begin on noisy gradients with nothing to take a step from.
func (t *trainer) checkStepless() error {
	if t.game.Draw == nil || t.settings.Step > 0 || t.Resume && exists(t.Dir, checkpointFile) {
		return nil
	}
	if e, err := t.measureOn(4, 0); err == nil && e.Residual.Noise > e.Residual.Field/100 { // the run itself reports an error
		return fmt.Errorf("%s has no step, and %s", t.method.Traits().Name, noiseAdvice)
	}
	return nil
}

// checkStall fails if the step has shrunk to nothing before the run got anywhere.
func (t *trainer) checkStall(e Epoch) error {
	if t.game.Draw == nil || e.StepSize >= 1e-4*t.LongestStep || e.Residual.Tangent < t.FirstResidual/100 {
		return nil
	}
	return fmt.Errorf("%w: the step fell from %.3g to %.3g in %d iterations", optim.ErrDiverged, t.LongestStep, e.StepSize, e.Steps)
}
