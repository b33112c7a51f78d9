package train_test

import (
	"context"
	"errors"
	"testing"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

// The start is so far from 0 that only a move shows the drift, once the stiff coordinate has settled.
func farDrift() *models.Game {
	game := must(models.Affine{Matrix: [][]float64{{0, 0}, {0, 1}}, Offset: []float64{1, 0}, Start: []float64{1e9, 1}}.Game())
	unsolvable := game.Unsolvable
	game.Unsolvable = func(drift []float64) bool { return drift[1] > -1e-3 && unsolvable(drift) }
	return game
}

func TestAVerdictOfNoSolutionDoesNotDependOnInterruptions(t *testing.T) {
	want, err := train.Run(t.Context(), farDrift(), optim.OG(), train.Options{Steps: 3})
	if want.Status != train.NoSolution || !errors.Is(err, train.ErrNoSolution) || want.Answer.Vectors != nil || want.Last.Epoch < 8 {
		t.Fatalf("got %+v, %v", want, err)
	}
	o := train.Options{Steps: 3, Dir: t.TempDir(), Resume: true, Lean: true}
	for verdicts := 0; verdicts < 2; { // the second is of a run that has ended
		ctx, stop := context.WithCancel(t.Context())
		o.OnEpoch = func(e train.Epoch) {
			if e.Epoch%4 == 0 {
				stop()
			}
		}
		got, _ := train.Run(ctx, farDrift(), optim.OG(), o)
		stop()
		if got.Status == train.Interrupted {
			continue
		}
		verdicts++
		if got.Status != want.Status || got.Last.Calls != want.Last.Calls {
			t.Fatalf("%s after %d calls, want %s after %d", got.Status, got.Last.Calls, want.Status, want.Last.Calls)
		}
	}
}

func TestLookingForAProofChangesNoRun(t *testing.T) {
	c := models.RandomL1Game(6, 1)
	blind := must(c.Game())
	blind.Unsolvable = nil
	method, o := optim.ARG(optim.WithAdaptiveStep(), optim.WithAdaptiveRestart()), train.Options{Steps: 7}
	got, want := must(train.Run(t.Context(), must(c.Game()), method, o)), must(train.Run(t.Context(), blind, method, o))
	if got.Last.Calls != want.Last.Calls || got.Last.Residual.Tangent != want.Last.Residual.Tangent {
		t.Errorf("got %+v, want %+v", got.Last, want.Last)
	}
}
