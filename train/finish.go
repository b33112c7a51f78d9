package train

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

// finish turns the end of the loop into a result, and completes the folder.
func (t *trainer) finish(cause error) (result Result, err error) {
	steps, calls := t.solver.Iterations(), t.setupCalls+t.solver.Calls()
	interrupted := func() bool { return errors.Is(cause, context.Canceled) || errors.Is(cause, context.DeadlineExceeded) }
	if interrupted() {
		if now, err := t.measure(t.Measured - 1); err == nil {
			t.last = now
		} else {
			cause = err
		}
	}
	switch {
	case errors.Is(cause, optim.ErrDiverged):
		result.Status, cause = Diverged, fmt.Errorf("%w; %s", cause, t.advice(t.solver.StepSize()))
		if t.good.solver == nil { // the start itself is not finite
			return result, cause
		}
		if t.position, err = t.good.position, t.solver.UnmarshalBinary(t.good.solver); err != nil {
			return result, err
		}
	case interrupted():
		result.Status = Interrupted
	case cause != nil:
		return result, cause
	case t.converged():
		result.Status = Converged
	default:
		result.Status = Finished
	}

	result.Last, t.status = t.last, result.Status
	if result.Answer, err = t.saveNow(); err != nil {
		return result, err
	}
	if result.Status == Diverged {
		result.Answer = models.Answer{}
	}
	if _, err := t.solver.ShowIterate(); err != nil {
		return result, err
	}
	t.logEnd(result)
	if t.folder != nil {
		err = t.folder.conclude(t.summary(result, steps, calls, cause), t.page(result))
	}
	if err != nil {
		return result, err
	}
	return result, cause
}

// saveNow reads the answer at the iterate, and writes a checkpoint if there is a folder.
func (t *trainer) saveNow() (answer models.Answer, err error) {
	if t.game.Answer != nil {
		resume, err := t.solver.ShowIterate()
		if err == nil {
			answer, err = t.game.Answer()
		}
		if resume(); err != nil {
			return answer, err
		}
	}
	if t.folder == nil {
		return answer, nil
	}
	state := t.good.solver
	if t.solver.Calls() != t.good.calls {
		if state, err = t.solver.MarshalBinary(); err != nil {
			return answer, err
		}
	}
	return answer, t.folder.save(checkpoint{
		header: header{position: t.position, Status: t.status, Config: t.Config, Fingerprint: t.game.Fingerprint, Recipe: t.recipe()},
		solver: state, model: answer.Model,
	})
}

// recipe names the options that must not change when a run is resumed.
func (t *trainer) recipe() string {
	options, _ := json.Marshal(t.settings) // the solver has found them finite
	return fmt.Sprintf("%s, seed %d, same batch %t, decay %v", options, t.Seed, t.SameBatch, t.Decay)
}

// open takes the folder, and the state in it if the run resumes.
func (t *trainer) open() (err error) {
	if t.Dir == "" {
		return nil
	}
	if t.folder, err = lockFolder(t.Dir, t.Resume); err != nil {
		return err
	}
	if !exists(t.Dir, checkpointFile) {
		t.Resume = false // it was stopped before its first checkpoint, or never began
	}
	var saved checkpoint
	if t.Resume {
		if saved, err = readCheckpoint(t.Dir); err != nil {
			return err
		}
		if saved.Fingerprint != t.game.Fingerprint {
			return fmt.Errorf("the data has changed since the checkpoint in %s was written", t.Dir)
		}
		if saved.Recipe != t.recipe() {
			return fmt.Errorf("the run in %s has %s, not %s", t.Dir, saved.Recipe, t.recipe())
		}
		if err := t.solver.UnmarshalBinary(saved.solver); err != nil {
			return err
		}
		if steps := t.solver.Iterations(); steps > t.total {
			return fmt.Errorf("the run in %s has taken %d iterations, more than the budget of %d", t.Dir, steps, t.total)
		}
		t.position, t.good = saved.position, snapshot{saved.position, t.solver.Calls(), saved.solver}
	}
	return t.folder.begin(t.Config, saved.header)
}

func (t *trainer) close() error {
	err := errors.Join(t.engine.training.Close(), t.engine.measuring.Close())
	if t.folder != nil {
		err = errors.Join(err, t.folder.close())
	}
	return err
}
