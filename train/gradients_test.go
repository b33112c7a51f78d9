package train_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

func TestAFiniteSumReachesItsSolution(t *testing.T) {
	for seed := range extent.Of[uint64](1, 3) {
		game := must(models.BilinearSum{Batch: []int{128, 100, 77}[seed], Seed: seed + 100}.Game())
		result := must(train.Run(t.Context(), game, optim.ARG().ForExactGradients(), train.Options{Passes: 100, Tolerance: 1e-8, Seed: seed}))
		if distance := game.Theory.Distance(); result.Status != train.Converged || distance > 2e-7 {
			t.Errorf("seed %d: %s after %v passes, %v from the solution", seed, result.Status, result.Last.Passes, distance)
		}
	}
}

func TestAFiniteSumIsMeasuredAsItsFullBatch(t *testing.T) {
	first := func(batch int, tape bool) (e train.Epoch) {
		game := must(models.BilinearSum{Rows: 47, Dim: 3, Batch: batch}.Game())
		for _, p := range game.Players {
			copy(p.Params[0].Value().Data().([]float64), []float64{1, -2, 0.5})
		}
		must(train.Run(t.Context(), game, optim.OG(), train.Options{Epochs: 1, Steps: 1, Tape: tape, OnEpoch: func(now train.Epoch) {
			if now.Epoch == 0 {
				e = now
			}
		}}))
		return e
	}
	want := first(47, false)
	for i, batch := range []int{1, 2, 10, 23, 24, 46} {
		got := first(batch, i%2 == 1)
		if r := got.Residual; math.Abs(r.High/want.Residual.Tangent-1) > 1e-12 || r.Low != r.High || math.Abs(got.Losses[0]/want.Losses[0]-1) > 1e-12 {
			t.Errorf("batches of %d give %+v and a loss of %v, not %v and %v", batch, r, got.Losses[0], want.Residual.Tangent, want.Losses[0])
		}
	}
}

func TestPassesCountEveryRowThatTrainingLoads(t *testing.T) {
	const rows, batch = 103, 10
	for _, method := range []optim.Method{
		optim.ARG(), optim.EG(), optim.PDHG(), optim.FEG(optim.WithEstimator(optim.FullBatch)), optim.AltGDA(optim.WithEstimator(optim.Minibatch), optim.WithStep(0.01)),
	} {
		game, loaded, measuring := must(models.BilinearSum{Rows: rows, Dim: 2, Batch: batch}.Game()), 0, 0
		load := game.Sum.Load
		game.Sum.Load = func(chosen []int) error {
			loaded += len(chosen)
			return load(chosen)
		}
		options := train.Options{Passes: 30, Steps: 1000, OnEpoch: func(e train.Epoch) {
			if e.Epoch == 0 {
				loaded, measuring = 0, (rows/batch+2)*batch // the last measurement
			}
		}}
		passes := must(train.Run(t.Context(), game, method, options)).Last.Passes
		if want := float64(loaded-measuring) / rows; math.Abs(passes-want) > 1e-12 || passes > 30 || passes < 29.5 {
			t.Errorf("%v reports %v passes, and loaded %v", method, passes, want)
		}
	}
}

// meanGame is a finite sum whose loss is some function of each row's error.
func meanGame(loss func(errors *G.Node) *G.Node) *models.Game {
	g := G.NewGraph()
	w := G.NewScalar(g, G.Float64, G.WithName("w"), G.WithValue(1.0))
	batch := make([]float64, 8)
	data := G.NodeFromAny(g, tensor.New(tensor.WithBacking(batch)), G.WithName("data"))
	return &models.Game{
		Players: []models.Player{{Params: G.Nodes{w}, Loss: loss(must(G.Sub(data, w)))}},
		Sum: &models.FiniteSum{Rows: 100, Batch: len(batch), Load: func(rows []int) error {
			for i, row := range rows {
				batch[i] = float64(row % 10)
			}
			return nil
		}},
	}
}

func meanSquare(errors *G.Node) *G.Node { return must(G.Mean(must(G.Square(errors)))) }

func TestWhatIsNoFiniteSumIsRefused(t *testing.T) {
	changed := func(change func(*models.Game)) *models.Game {
		game := meanGame(meanSquare)
		change(game)
		return game
	}
	for _, c := range []struct {
		want    string
		game    *models.Game
		method  optim.Method
		options train.Options
	}{
		{want: "not a mean over the rows", game: meanGame(func(e *G.Node) *G.Node { return must(G.Square(meanSquare(e))) })},
		{want: "not a mean over the rows", game: meanGame(func(e *G.Node) *G.Node { return meanSquare(must(G.Dropout(e, 0.5))) })},
		{want: "not a mean over the rows", game: meanGame(func(e *G.Node) *G.Node {
			slight := must(G.Mul(G.NewConstant(1e-4), must(G.Cube(must(G.Mean(e))))))
			return must(G.Add(meanSquare(e), slight))
		})},
		{want: "either Draw or Sum", game: changed(func(g *models.Game) { g.Draw = func(*rand.Rand, float64) error { return nil } })},
		{want: "from 1 to all 100", game: changed(func(g *models.Game) { g.Sum.Batch = 101 })},
		{want: "needs a Load", game: changed(func(g *models.Game) { g.Sum.Load = nil })},
		{want: "the disk is gone", game: changed(func(g *models.Game) { g.Sum.Load = func([]int) error { return errors.New("the disk is gone") } })},
		{want: "needs a game that is a finite sum", game: changed(func(g *models.Game) { g.Sum = nil }), options: train.Options{Passes: 1}},
		{want: "only one budget", game: meanGame(meanSquare), options: train.Options{Passes: 1, Calls: 10}},
		{want: "must be positive", game: meanGame(meanSquare), options: train.Options{Passes: math.NaN()}},
		{want: "without variance reduction", game: meanGame(meanSquare), method: optim.OG(optim.WithEstimator(optim.Minibatch))},
	} {
		if c.method.Traits().Name == "" {
			c.method = optim.OG()
		}
		if _, err := train.Run(t.Context(), c.game, c.method, c.options); !errors.Is(err, train.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
