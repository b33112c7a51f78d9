package train_test

import (
	"bytes"
	"image/gif"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

func TestMeasuringTakesATenthAndATenth(t *testing.T) {
	for _, c := range []struct{ given, before, last int }{{0, 200, 200}, {7, 70, 7}} {
		game, draws, before := tinyGAN(), 0, 0
		even := game.DrawEvenly
		game.DrawEvenly = func(rng *rand.Rand, progress float64) error {
			draws++
			return even(rng, progress)
		}
		must(train.Run(t.Context(), game, optim.EG(optim.WithStep(0.01)), train.Options{Calls: 2000, MeasureBatches: c.given, OnEpoch: func(e train.Epoch) {
			if e.Calls < 2000 {
				before = draws
			}
		}}))
		if before != c.before || draws-before != c.last {
			t.Errorf("given %d: %d batches, and %d at the end", c.given, before, draws-before)
		}
	}
}

// Two batches often agree by chance on a field near 0, when the true one is 1.
func TestNoiseIsNotTakenForConvergence(t *testing.T) {
	converged := 0
	for seed := range uint64(100) {
		g := G.NewGraph()
		w, slope := G.NewScalar(g, G.Float64, G.WithName("w"), G.WithValue(0.0)), G.NewScalar(g, G.Float64, G.WithName("slope"), G.WithValue(0.0))
		game := &models.Game{
			Players: []models.Player{{Params: G.Nodes{w}, Field: G.Nodes{slope}}},
			Draw:    func(rng *rand.Rand, _ float64) error { return G.Let(slope, 1+2*rng.NormFloat64()) },
		}
		if must(train.Run(t.Context(), game, optim.GDA(optim.WithStep(1e-3)), train.Options{Epochs: 1, Steps: 1, Tolerance: 0.7, MeasureBatches: 1 + int(seed%3), Seed: seed})).Status == train.Converged {
			converged++
		}
	}
	if converged > 5 {
		t.Errorf("%d runs of 100 took noise for a residual", converged)
	}
}

func TestFramesStayFewAndSurviveAResume(t *testing.T) {
	film := func(budgets ...int) []byte {
		dir := t.TempDir()
		for _, epochs := range budgets {
			game := must(models.GaussianGAN{}.Game())
			must(train.Run(t.Context(), game, optim.GDA(optim.WithStep(1e-3)), train.Options{Epochs: epochs, Steps: 1, Dir: dir, Resume: true}))
		}
		return must(os.ReadFile(filepath.Join(dir, "training.gif")))
	}
	epochs := extent.Of(300, 3000)
	whole := film(epochs)
	if frames := len(must(gif.DecodeAll(bytes.NewReader(whole))).Image); frames < 8 || frames > 15 || !bytes.Equal(whole, film(37, epochs)) {
		t.Errorf("it has %d frames, or a resumed run has others", frames)
	}
}
