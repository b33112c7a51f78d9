package train

import (
	"context"
	"math"
	"time"

	"github.com/sirupsen/logrus"
)

// firstFinish is the iteration of the first try at an exact finish. From there on, pivots gain more than calls do.
const firstFinish = 20

// finishDue returns the iteration of the next try.
func (t *trainer) finishDue() int {
	if !t.finishes || t.Exact {
		return math.MaxInt
	}
	return max(firstFinish, 4*t.FailedAt)
}

// tryFinish hands the iterate to the game. An interrupted try leaves no trace, so a resumed run repeats it.
func (t *trainer) tryFinish(ctx context.Context) error {
	before, err := t.measure(ctx, t.Measured)
	if err != nil {
		return err
	}
	resume, err := t.solver.ShowIterate()
	if err != nil {
		return err
	}
	began := time.Now()
	pivots, solved := t.game.Finish(ctx)
	if !solved {
		if resume(); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	t.Elapsed, t.Pivots = t.Elapsed+time.Since(began), t.Pivots+pivots
	t.bar.Clear()
	log := t.Logger.WithFields(logrus.Fields{"calls": before.Calls, "pivots": pivots, "residual_before": logValue(before.Residual.Tangent)})
	if !solved {
		t.FailedAt = t.steps()
		log.Info("the exact finish failed, so the method goes on")
		return nil
	}
	t.Exact, t.ExactAt, t.ExactFrom = true, before.Calls, min(before.Residual.Tangent, math.MaxFloat64)
	log.Info("exact finish")
	return t.beginAnew(t.steps(), t.calls())
}

// proven reports whether a run that has a tolerance stands at its exact finish, which more calls cannot improve.
func (t *trainer) proven() bool {
	return t.Exact && t.Tolerance > 0 && t.last.Calls == t.ExactAt && t.last.Residual.Tangent < t.ExactFrom/100
}
