package main

import (
	"errors"
	"fmt"

	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
)

// A model is a value of -model. To add one, list it here.
type model struct {
	name, summary string
	game          func(values, *input) (*models.Game, error)
}

func allModels() []model {
	all := []model{
		{"gan", "a GAN on the ring, the grid, a table or images", ganGame},
		{"regression", "robust linear regression on a table", regressionGame},
		{"l1game", "a bilinear game with ℓ1 penalties", l1Game},
		{"matrixgame", "a zero-sum matrix game", matrixGame},
		{"affine", "F(z) = matrix·z + offset, with a prox for each block", affineGame},
	}
	for _, name := range models.TestProblems() {
		all = append(all, model{name, "a test problem with a known solution", testProblem})
	}
	return all
}

// modelDefaults say what a model is when nothing else does. Presets say how to train it.
var modelDefaults = map[string]values{
	"gan":        {"loss": "zero-sum", "dtype": "float32", "tol": "0"},
	"regression": {"loss": "lad", "dim": "4", "rows": "200", "tol": "auto"},
	"l1game":     {"dim": "100", "l1": "1", "scale": "data", "tol": "auto"},
	"matrixgame": {"dim": "50", "scale": "data", "tol": "auto"},
	"affine":     {"scale": "data", "tol": "auto"},
	"malitsky":   {"dim": "1000"},
	"ouyang-xu":  {"dim": "200"},
	"comonotone": {"rho": "-0.01"},
}

func modelNames() (names []string) {
	for _, m := range allModels() {
		names = append(names, m.name)
	}
	return names
}

// newGame builds the game that v describes. It settles a -tol of auto in v.
func newGame(v values, in *input) (game *models.Game, err error) {
	for _, m := range allModels() {
		if m.name == v["model"] {
			game, err = m.game(v, in)
		}
	}
	if err != nil && dataIsFile(v) {
		return nil, fmt.Errorf("%s: %w", v["data"], err)
	}
	if err == nil && v["tol"] == "auto" {
		v["tol"] = formatNumber(game.Tolerance)
	}
	if rho := v.number("rho"); err == nil && v.has("rho") {
		if rho > game.Theory.Rho { // the theorems' bounds would be wrong
			game.Theory.Distance = nil
		}
		game.Theory.Rho = rho
	}
	return game, err
}

func (v values) seed() uint64 { return uint64(v.number("seed")) }

func (v values) dtype() tensor.Dtype {
	if v["dtype"] == "float32" {
		return tensor.Float32
	}
	return tensor.Float64
}

func ganGame(v values, in *input) (*models.Game, error) {
	var data datasets.Source = datasets.Ring()
	if in.table != nil {
		data = in.table
	} else if v["data"] == "grid" {
		data = datasets.Grid()
	}
	return models.GAN{
		Data: data, Hidden: numbers[int](v.list("hidden")), Dtype: v.dtype(), Latent: v.count("latent"), Batch: v.count("batch"),
		Loss: v["loss"], Clip: v.number("clip"), GradientPenalty: v.number("gp"), R1: v.number("r1"),
		L1Generator: v.number("l1-generator"), L1Discriminator: v.number("l1-discriminator"),
		Noise: v.number("noise"), NoiseSpan: v.number("noise-span"), DiscriminatorStep: v.number("d-step"), Seed: v.seed(),
	}.Game()
}

// mostGenerated is the number of entries in the largest problem that the command generates.
const mostGenerated = 1 << 26

var errTooLarge = errors.New("a generated problem may have at most 2^26 entries; lower -dim or -rows")

func regressionGame(v values, in *input) (*models.Game, error) {
	c := models.Regression{
		Data: in.table, Target: v["target"], Loss: v["loss"], Dtype: v.dtype(),
		Tau: v.number("tau"), Delta: v.number("delta"), Radius: v.number("radius"), L1: v.number("l1"),
	}
	if c.Data == nil {
		if v.number("rows")*(v.number("dim")+1) > mostGenerated {
			return nil, errTooLarge
		}
		c.Data, c.ShowLeastSquares = datasets.Outliers(v.count("rows"), v.count("dim"), v.seed()), true
	}
	return c.Game()
}

func l1Game(v values, in *input) (*models.Game, error) {
	c := models.L1Game{Payoff: in.matrix, B: in.first, C: in.second}
	if n := v.count("dim"); n*n > mostGenerated {
		return nil, errTooLarge
	} else if n > 0 {
		c = models.RandomL1Game(n, v.seed())
	}
	c.L1, c.Scale, c.Dtype = v.number("l1"), v["scale"] == "data", v.dtype()
	return c.Game()
}

func matrixGame(v values, in *input) (*models.Game, error) {
	c := models.MatrixGame{Payoff: in.matrix}
	if n := v.count("dim"); n*n > mostGenerated {
		return nil, errTooLarge
	} else if n > 0 {
		c = models.RandomMatrixGame(n, v.seed())
	}
	c.RowsMaximize, c.Scale, c.Dtype = v.on("rows-maximize"), v["scale"] == "data", v.dtype()
	return c.Game()
}

// affineGame scales no steps under -rho, which holds in the metric that it was given for.
func affineGame(v values, in *input) (*models.Game, error) {
	return models.Affine{Matrix: in.matrix, Offset: in.first, Start: in.second, Blocks: in.blocks, Scale: v["scale"] == "data" && !v.has("rho"), Dtype: v.dtype()}.Game()
}

func testProblem(v values, _ *input) (*models.Game, error) {
	return models.TestProblem{Name: v["model"], Dim: v.count("dim"), Rho: v.number("rho"), Dtype: v.dtype()}.Game()
}
