package train

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/saddle/saddle/internal/effort"
)

const (
	// firstTry is the iteration of the first try at a crossover. From there on, a small problem gains more from pivots than from calls.
	firstTry = 20
	// retryFactor spaces the later tries. If each costs in proportion to the calls before it, then all cost twice the last.
	retryFactor = 2
	// longTry is the time after which a try is announced, since the log and the progress bar stand still during it.
	longTry = 2 * time.Second
)

// crossover is the record of a run's tries at Game.Finish.
type crossover struct {
	FailedAt int     `json:"failed_at"`                // the iteration of the last try, if that failed
	Pivots   int     `json:"pivots"`                   // of all tries
	Work     float64 `json:"crossover_work,omitempty"` // of all tries, as the game counts it
	Exact    bool    `json:"exact"`                    // a try has succeeded
	// The method's own calls and residual at that try.
	ExactAt   int     `json:"exact_at"`
	ExactFrom float64 `json:"exact_from"`
}

// due returns the iteration of the next try.
func (c crossover) due() int {
	if c.Exact {
		return math.MaxInt
	}
	return max(firstTry, retryFactor*c.FailedAt)
}

// produced reports whether an epoch measured the crossover's own answer, and found it far better than the method's.
func (c crossover) produced(e Epoch) bool {
	return c.Exact && e.Calls == c.ExactAt && e.Residual.Tangent < c.ExactFrom/clearFall
}

// finishDue returns the iteration of the next try, if the run makes any.
func (t *trainer) finishDue() int {
	if !t.finishes {
		return math.MaxInt
	}
	return t.due()
}

// tryFinish hands the iterate to the game. An interrupted try leaves no trace but its time, so a resumed run repeats it.
func (t *trainer) tryFinish(ctx context.Context) error {
	before, err := t.measure(ctx, t.Measured)
	if err != nil {
		return err
	}
	resume, err := t.solver.ShowIterate()
	if err != nil {
		return err
	}
	log := t.Logger.WithField("calls", before.Calls)
	began, work := time.Now(), t.Work
	announced := t.announceIfLong(log)
	pivots, solved := t.game.Finish(effort.WithAccount(effort.WithCalls(ctx, t.calls()), &work))
	level := logrus.DebugLevel
	if announced() {
		level = logrus.InfoLevel
	}
	t.Elapsed += time.Since(began)
	if !solved {
		resume()
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	t.Pivots += pivots
	t.Work = work
	log = log.WithFields(logrus.Fields{"pivots": pivots, "residual_before": logValue(before.Residual.Tangent)})
	if !solved {
		t.FailedAt = t.steps()
		log.Log(level, "crossover gave way to the method")
		return nil
	}
	t.Exact, t.ExactAt, t.ExactFrom = true, before.Calls, min(before.Residual.Tangent, math.MaxFloat64)
	t.bar.Clear()
	log.Info("exact finish")
	return t.beginAnew(t.steps(), t.calls())
}

// announceIfLong logs a try once it has taken longTry. The function that it returns must be called when the try ends, and reports whether it did.
func (t *trainer) announceIfLong(log *logrus.Entry) (announced func() bool) {
	done := make(chan struct{})
	timer := time.AfterFunc(longTry, func() {
		defer close(done)
		t.bar.Clear()
		log.Info("crossover is running")
	})
	return func() bool {
		if timer.Stop() {
			return false
		}
		<-done
		return true
	}
}

// lostToRounding reports whether float32 holds too few digits of crossover's answer to meet the tolerance.
func (t *trainer) lostToRounding(last Epoch) bool {
	switch {
	case !t.isFloat32():
		return false
	case t.Tolerance > 0:
		return !last.solved
	}
	return t.game.Tolerance > 0 && last.Residual.Tangent > t.game.Tolerance
}

// roundingWarning says why an exact finish has not met the tolerance.
func (t *trainer) roundingWarning(residual float64) string {
	if t.isFloat32() {
		return fmt.Sprintf("crossover found an optimum, but in float32 its residual %.3g is above the tolerance %.3g, and the rounded answer may be far from optimal; use float64", residual, t.Tolerance)
	}
	return fmt.Sprintf("the answer is proven optimal, but rounding keeps its residual %.3g above the tolerance %.3g", residual, t.Tolerance)
}

// failureNote returns what to add to the warning about a spent budget, if tries were due and none succeeded.
func (c crossover) failureNote() string {
	switch {
	case c.Exact || c.FailedAt == 0:
		return ""
	case c.Pivots == 0 && c.Work == 0:
		return "; crossover gave way to the method each time"
	}
	return "; every attempt at crossover failed"
}

// proven reports whether a run that has a tolerance stands at its exact finish, which more calls cannot improve.
func (t *trainer) proven() bool { return t.Tolerance > 0 && t.produced(t.last) }
