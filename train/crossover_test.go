package train_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sirupsen/logrus/hooks/test"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/effort"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

func smallLAD() *models.Game {
	return must(models.Regression{Data: datasets.Outliers(61, 3, 1)}.Game())
}

var restarted = optim.ARG(optim.WithAdaptiveStep(), optim.WithAdaptiveRestart())

func TestFinishEndsTheRunAtTheVertex(t *testing.T) {
	game, dir := smallLAD(), t.TempDir()
	r := must(train.Run(t.Context(), game, restarted, train.Options{Tolerance: 1e-10, Finish: true, Dir: dir}))
	summary := string(must(os.ReadFile(filepath.Join(dir, "summary.json"))))
	if r.Status != train.Converged || r.Last.Calls != 20 || r.Pivots < 4 || !strings.Contains(summary, "exact finish") || !strings.Contains(summary, fmt.Sprint(`"pivots": `, r.Pivots)) {
		t.Errorf("%d pivots, and %s", r.Pivots, summary)
	}
	// The parameters hold the answer, so another run begins by measuring it.
	if again := must(train.Run(t.Context(), game, restarted, train.Options{Tolerance: 1e-14})).Last; again.Steps != 0 || again.Residual.Tangent != r.Last.Residual.Tangent {
		t.Errorf("the residual was given as %v, but is %v", r.Last.Residual.Tangent, again.Residual.Tangent)
	}
	if r := must(train.Run(t.Context(), smallLAD(), restarted, train.Options{Tolerance: 1e-30, Finish: true})); r.Status != train.Finished || r.Last.Calls != 20 {
		t.Errorf("with a tolerance below rounding: %s after %d calls", r.Status, r.Last.Calls)
	}
	if r := must(train.Run(t.Context(), smallLAD(), restarted, train.Options{Epochs: 3, Finish: true})); r.Last.Epoch != 3 || r.Last.Steps != 300 || r.Last.Residual.Tangent > 1e-13 {
		t.Errorf("without a tolerance: %+v", r.Last)
	}
}

func TestFailedFinishChangesNothing(t *testing.T) {
	failing := smallLAD()
	failing.Finish = func(context.Context) (int, bool) { return 1, false }
	got := must(train.Run(t.Context(), failing, restarted, train.Options{Epochs: 4, Finish: true}))
	want := must(train.Run(t.Context(), smallLAD(), restarted, train.Options{Epochs: 4}))
	if got.Answer.Text != want.Answer.Text || got.Last.Residual.Tangent != want.Last.Residual.Tangent || got.Pivots != 5 || want.Pivots != 0 {
		t.Errorf("after %d tries:\n%s\nwant\n%s", got.Pivots, got.Answer.Text, want.Answer.Text)
	}
}

func TestInterruptedFinishIsRepeated(t *testing.T) {
	o := train.Options{Tolerance: 1e-10, Finish: true, Resume: true, Lean: true, Dir: t.TempDir()}
	ctx, stop := context.WithCancel(t.Context())
	game := smallLAD()
	finish := game.Finish
	game.Finish = func(ctx context.Context) (int, bool) {
		stop()
		return finish(ctx)
	}
	if r, _ := train.Run(ctx, game, restarted, o); r.Status != train.Interrupted {
		t.Fatalf("it is %s", r.Status)
	}
	want := must(train.Run(t.Context(), smallLAD(), restarted, train.Options{Tolerance: 1e-10, Finish: true}))
	for range 2 { // the second time, it has ended already
		if got := must(train.Run(t.Context(), smallLAD(), restarted, o)); got.Answer.Text != want.Answer.Text || got.Pivots != want.Pivots || got.Last.Calls != want.Last.Calls {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestFinishLearnsTheCallsSoFar(t *testing.T) {
	var calls []float64
	game := smallLAD()
	game.Finish = func(ctx context.Context) (int, bool) {
		calls = append(calls, effort.Calls(ctx))
		return 0, false
	}
	must(train.Run(t.Context(), game, optim.EG(), train.Options{Epochs: 1, Finish: true}))
	if want := []float64{40, 80, 160}; !slices.Equal(calls, want) {
		t.Errorf("the tries came after %v calls, want %v", calls, want)
	}
}

func TestGamesEndExactly(t *testing.T) {
	matrix, l1 := models.RandomMatrixGame(80, 1), models.RandomL1Game(80, 1)
	matrix.Scale, l1.Scale, l1.L1 = true, true, 0.1
	for _, game := range []*models.Game{must(matrix.Game()), must(l1.Game())} {
		r := must(train.Run(t.Context(), game, restarted, train.Options{Tolerance: game.Tolerance, Finish: true}))
		if r.Status != train.Converged || r.Last.Steps != 20 || r.Last.Residual.Tangent > 1e-11 {
			t.Errorf("%s at %+v", r.Status, r.Last)
		}
	}
}

// A run may have been stored before its game had a crossover.
func TestOverdueFinishWaitsForMoreBudget(t *testing.T) {
	o := train.Options{Epochs: 1, Tolerance: 1e-12, Finish: true, Resume: true, Lean: true, Dir: t.TempDir()}
	without := smallLAD()
	without.Finish = nil
	stored := must(train.Run(t.Context(), without, restarted, o))
	if r := must(train.Run(t.Context(), smallLAD(), restarted, o)); r.Last.Epoch != stored.Last.Epoch || r.Answer.Text != stored.Answer.Text {
		t.Errorf("a finished run went on to %+v", r.Last)
	}
	o.Epochs = 2
	if r := must(train.Run(t.Context(), smallLAD(), restarted, o)); r.Status != train.Converged || r.Pivots == 0 {
		t.Errorf("with more budget it is %s after %d pivots", r.Status, r.Pivots)
	}
}

// logOf runs a game with crossover, and returns the messages of its log.
func logOf(ctx context.Context, game *models.Game, o train.Options) (train.Result, string) {
	logger, logs := test.NewNullLogger()
	o.Logger, o.Finish = logger, true
	r, err := train.Run(ctx, game, restarted, o)
	messages := []string{fmt.Sprint(err)}
	for _, entry := range logs.AllEntries() {
		messages = append(messages, entry.Message)
	}
	return r, strings.Join(messages, "\n")
}

func TestWorkOfFailedTriesSurvivesResuming(t *testing.T) {
	o := train.Options{Epochs: 2, Finish: true, Resume: true, Lean: true, Dir: t.TempDir()}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var seen []float64
	for _, ctx := range []context.Context{ctx, t.Context()} {
		game := smallLAD()
		game.Finish = func(ctx context.Context) (int, bool) {
			if seen = append(seen, *effort.Account(ctx)); len(seen) == 3 {
				stop()
			}
			*effort.Account(ctx)++
			return 0, false
		}
		if _, err := train.Run(ctx, game, restarted, o); !errors.Is(err, ctx.Err()) {
			t.Fatal(err)
		}
	}
	if want := []float64{0, 1, 2, 2, 3}; !slices.Equal(seen, want) {
		t.Errorf("the tries began with %v spent, want %v", seen, want)
	}
}

func TestALongTryIsLoggedAndTimed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		game := smallLAD()
		game.Finish = func(ctx context.Context) (int, bool) {
			select {
			case <-ctx.Done():
			case <-time.After(time.Minute):
			}
			return 1, false
		}
		ctx, stop := context.WithTimeout(t.Context(), 90*time.Second)
		defer stop()
		r, log := logOf(ctx, game, train.Options{Epochs: 1})
		if r.Last.Seconds != 90 || !strings.Contains(log, "crossover is running\ncrossover gave way to the method\ncrossover is running") {
			t.Errorf("after %g seconds:\n%s", r.Last.Seconds, log)
		}
	})
}

func TestTheLogSaysWhyARunIsNotExact(t *testing.T) {
	failing := func(pivots int) *models.Game {
		game := smallLAD()
		game.Finish = func(context.Context) (int, bool) { return pivots, false }
		return game
	}
	single := models.RandomMatrixGame(20, 1)
	single.Dtype = tensor.Float32
	for want, game := range map[string]*models.Game{
		"every attempt at crossover failed":          failing(1),
		"crossover gave way to the method each time": failing(0),
		"may be far from optimal; use float64":       must(single.Game()),
		"the answer is proven optimal":               must(models.RandomMatrixGame(20, 1).Game()),
		"try a larger ℓ1 weight":                     must(models.L1Game{Payoff: [][]float64{{1}, {0}}, B: []float64{1, 1}, L1: 0.5}.Game()),
		"the row labels are ignored":                 must(models.MatrixGame{Payoff: [][]float64{{1, 0}, {0, 2}}, Labels: [2][]string{{"a"}, nil}}.Game()),
	} {
		if _, log := logOf(t.Context(), game, train.Options{Epochs: 2, Tolerance: 1e-30}); !strings.Contains(log, want) {
			t.Errorf("want %q in:\n%s", want, log)
		}
	}
}

func TestAnAnswerThatFloat32SpoilsIsNotExact(t *testing.T) {
	for tolerance, want := range map[float64]string{1e-30: `"exact": false`, 1e-4: `"exact": true`} {
		single, dir := models.RandomMatrixGame(20, 1), t.TempDir()
		single.Dtype = tensor.Float32
		options := train.Options{Epochs: 2, Tolerance: tolerance, Finish: true, Dir: dir, Lean: true}
		must(train.Run(t.Context(), must(single.Game()), optim.ARG().ForExactGradients(), options))
		if summary := string(must(os.ReadFile(filepath.Join(dir, "summary.json")))); !strings.Contains(summary, want) {
			t.Errorf("with the tolerance %v, want %s in:\n%s", tolerance, want, summary)
		}
	}
}
