package train

import (
	"context"
	"errors"
	"fmt"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

// end turns the end of the loop into a result, and completes the folder.
func (t *trainer) end(cause error) (result Result, err error) {
	steps, calls := t.steps(), t.setupCalls+t.calls()
	interrupted := func() bool { return errors.Is(cause, context.Canceled) || errors.Is(cause, context.DeadlineExceeded) }
	if interrupted() {
		if now, err := t.measureOn(context.Background(), t.batches(false), t.Measured-1); err == nil {
			t.last = now
		} else {
			cause = err
		}
	}
	switch {
	case errors.Is(cause, optim.ErrDiverged):
		result.Status = Diverged
		if t.good.solver == nil {
			return result, fmt.Errorf("%w; this happened before the first iteration, so check that the data are finite, and within ±1e19 in float32", cause)
		}
		cause = t.explain(fmt.Errorf("%w; %s", cause, t.advice(cause, t.solver.StepSize())))
		if errors.Is(cause, ErrNoSolution) {
			result.Status = NoSolution
		}
		if err := t.rollBack(); err != nil {
			return result, err
		}
	case errors.Is(cause, ErrNoSolution):
		result.Status = NoSolution
	case interrupted():
		result.Status = Interrupted
	case cause != nil:
		return result, cause
	case t.converged():
		result.Status = Converged
	default:
		result.Status = Finished
	}

	result.Last, result.Pivots, t.status = t.last, t.Pivots, result.Status
	if result.Answer, err = t.saveNow(); err != nil {
		return result, err
	}
	if result.Status.failed() {
		result.Answer = models.Answer{}
	}
	if _, err := t.solver.ShowIterate(); err != nil {
		return result, err
	}
	t.good = snapshot{} // makes room for the summary
	t.logEnd(result)
	if t.folder != nil {
		err = t.folder.conclude(t.summary(result, steps, calls, cause), t.page(result, cause))
	}
	if err != nil {
		return result, err
	}
	return result, cause
}

// rollBack returns to the last finite epoch.
func (t *trainer) rollBack() error {
	t.position = t.good.position
	return errors.Join(t.solver.UnmarshalBinary(t.good.solver), t.engine.layers.Set(t.good.layers))
}

// answer reads the answer at the iterate.
func (t *trainer) answer() (answer models.Answer, err error) {
	if t.game.Answer == nil {
		return answer, nil
	}
	err = t.askGame(func() (err error) {
		answer, err = t.game.Answer()
		return err
	})
	return answer, err
}

// saveNow reads the answer, and writes a checkpoint if there is a folder.
func (t *trainer) saveNow() (answer models.Answer, err error) {
	if answer, err = t.answer(); err != nil || t.folder == nil {
		return answer, err
	}
	state := t.good.solver
	if t.calls() != t.good.calls || t.Exact != t.good.Exact {
		if state, err = t.solver.MarshalBinary(); err != nil {
			return answer, err
		}
	}
	t.dropUnsteadyTraits()
	head := header{
		position: t.position, Status: t.status, Config: t.Config, Recipe: t.recipe(), Layers: t.engine.layers.Bytes(), Layout: t.engine.layout,
		Fingerprint: t.game.Fingerprint, Revision: t.game.Revision, Probe: t.probe,
	}
	return answer, t.folder.save(checkpoint{header: head, solver: state, model: answer.Model})
}

func (t *trainer) close() error {
	err := t.engine.close()
	if t.folder != nil {
		err = errors.Join(err, t.folder.close())
	}
	return err
}
