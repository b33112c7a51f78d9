package compare_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/compare"
)

func TestARunThatWasResumedOnOtherTermsIsRefused(t *testing.T) {
	newGame := func(seed uint64) (*models.Game, error) {
		game, err := models.RandomL1Game(3, seed).Game()
		game.Solved = nil
		return game, err
	}
	for _, c := range []struct {
		calls     int
		tolerance float64
		want      string
	}{
		{3000, 0.2, ""}, {9000, 0, "a larger budget"}, {10, 0.2, "a smaller budget"}, {3000, 100, "another tolerance"}, {3000, 1e-9, "another tolerance"},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		stop := func(compare.Trial) train.Options { return train.Options{OnEpoch: func(train.Epoch) { cancel() }} }
		sweep := compare.Sweep{
			Entries: []compare.Entry{{Method: optim.EG(), Steps: []float64{0.2}, Options: stop}},
			Game:    newGame, Calls: 3000, Every: 20, Tolerance: 0.2, Seed: 1, Seeds: 1, Shards: 1, Dir: t.TempDir(),
		}
		if _, err := compare.Run(ctx, sweep); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		dir := filepath.Join(sweep.Dir, "runs", "1-eg-eta1-seed1")
		options := train.Options{Dir: dir, Resume: true, Lean: true, Seed: 1, Steps: 10, Calls: c.calls, Tolerance: c.tolerance}
		must(train.Run(t.Context(), must(newGame(1)), optim.EG(optim.WithStep(0.2)), options))

		_, err := compare.Run(t.Context(), sweep)
		refused := errors.Is(err, train.ErrInvalid) && strings.Contains(err.Error(), c.want)
		if c.want == "" && err != nil || c.want != "" && !refused {
			t.Errorf("%+v: got %v", c, err)
		}
		if err := os.RemoveAll(dir); err != nil {
			t.Fatal(err)
		}
		must(compare.Run(t.Context(), sweep))
		must(compare.Run(t.Context(), sweep))
	}
}
