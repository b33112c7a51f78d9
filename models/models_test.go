package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type model interface{ Game() (*models.Game, error) }

func smallModels() map[string]model {
	images := datasets.Outliers(30, 5, 1)
	images.Image = [2]int{2, 3}
	l1, matrix := models.RandomL1Game(4, 1), models.RandomMatrixGame(3, 1)
	matrix.Scale = true
	all := map[string]model{
		"l1game": l1, "matrixgame": matrix, "one row": models.MatrixGame{Payoff: [][]float64{{1, 2}}}, "one cell": models.L1Game{Payoff: [][]float64{{2}}, B: []float64{1}},
		"gaussian": models.GaussianGAN{Dim: 3}, "sampled gaussian": models.GaussianGAN{Data: datasets.Outliers(30, 0, 1), Batch: 5},
		"images": models.GAN{Data: images, Hidden: []int{5}, Batch: 4, Dtype: tensor.Float64},
		"column": models.GAN{Data: datasets.Outliers(30, 0, 1), Hidden: []int{1, 3}, Latent: 1, Batch: 4, Dtype: tensor.Float64},
		"affine": models.Affine{Matrix: [][]float64{{1, 2, 3}, {-2, 0, 5}, {0, -4, 1}}, Start: []float64{1, 2, 3}, Blocks: []models.Block{{Size: 1}, {Size: 2}}},
		"auc":    models.AUC{Data: datasets.TwoClasses(12, 3, 1)}, "penalised auc": models.AUC{Data: datasets.TwoClasses(12, 1, 1), L1: 0.1},
	}
	for _, loss := range models.GANLosses() {
		for _, r1 := range []float64{0, 0.5} {
			all[fmt.Sprint(loss, " r1=", r1)] = models.GAN{Data: datasets.Ring(), Hidden: []int{6, 5}, Batch: 7, Loss: loss, R1: r1, Clip: 1, Noise: 0.1, Dtype: tensor.Float64}
		}
	}
	for _, loss := range models.RegressionLosses() {
		all[loss] = models.Regression{Data: datasets.Outliers(12, 3, 1), Loss: loss, Radius: 1}
	}
	for _, name := range models.TestProblems() {
		all[name] = models.TestProblem{Name: name, Dim: 4, Rho: -0.1}
	}
	return all
}

func paramsOf(game *models.Game) (coordinates []*float64) {
	for _, p := range game.Players {
		for _, param := range p.Params {
			data := values.Slice[float64](param.Value())
			for i := range data {
				coordinates = append(coordinates, &data[i])
			}
		}
	}
	return coordinates
}

// fieldOf returns F as training sees it: by one step of GDA with η = 1, on a fixed batch and without proxes.
func fieldOf(t *testing.T, game models.Game, tape bool) (field []float64) {
	game.Players, game.Draw, game.Scores, game.Answer, game.Warnings = slices.Clone(game.Players), nil, nil, nil, nil
	for i := range game.Players {
		game.Players[i].Proxes, game.Players[i].StepScales = nil, nil
	}
	var start []float64
	for _, z := range paramsOf(&game) {
		start = append(start, *z)
	}
	must(train.Run(t.Context(), &game, optim.GDA(optim.WithStep(1)), train.Options{Epochs: 1, Steps: 1, Tape: tape}))
	for i, z := range paramsOf(&game) {
		field, *z = append(field, start[i]-*z), start[i]
	}
	return field
}

func moveTo(game *models.Game, z ...float64) *models.Game {
	for i, coordinate := range paramsOf(game) {
		*coordinate = z[i]
	}
	return game
}

func TestFieldsMatchFiniteDifferences(t *testing.T) {
	for name, m := range smallModels() {
		t.Run(name, func(t *testing.T) {
			game, rng := must(m.Game()), rand.New(rand.NewPCG(1, 1))
			for _, z := range paramsOf(game) {
				*z += 0.3 * rng.NormFloat64()
			}
			if game.Draw != nil && game.Draw(rng, 0) != nil {
				t.Fatal("cannot draw a batch")
			}
			field := fieldOf(t, *game, false)
			if onTape := fieldOf(t, *game, true); !floats.EqualApprox(field, onTape, 1e-9) || floats.Norm(field, 2) == 0 {
				t.Fatalf("the engines differ:\n%v\n%v", field, onTape)
			}
			for _, p := range game.Players {
				if p.Loss == nil { // see TestFieldsMatchTheirFormulas
					return
				}
				program := must(compiler.Compile(G.Nodes{p.Loss}, compiler.Options{}))
				for i, z := range paramsOf(&models.Game{Players: []models.Player{p}}) {
					var difference float64
					for _, sign := range []float64{1, -1} {
						*z += sign * 1e-6
						if err := program.Run(); err != nil {
							t.Fatal(err)
						}
						*z, difference = *z-sign*1e-6, difference+sign*values.Slice[float64](program.Output(0))[0]/2e-6
					}
					if p.Maximize {
						difference *= -1
					}
					if !(math.Abs(field[0]-difference) <= 1e-6*(1+math.Abs(difference))) {
						t.Errorf("%s, coordinate %d: the field is %v, and the difference %v", p.Name, i, field[0], difference)
					}
					field = field[1:]
				}
			}
		})
	}
}

func TestFieldsMatchTheirFormulas(t *testing.T) {
	const x, y = 0.7, -0.4
	a, g := math.Sqrt(1-0.01), (x*x+y*y-1)*(16*(x*x+y*y)-9)/48
	slope := func(t float64) float64 { return 4*math.Pow(t, 5)/7 - 4*t*t*t/3 + 2*t/3 }
	for name, c := range map[string][2][]float64{
		"comonotone":      {{x, y}, {-0.1*x + a*y, -a*x - 0.1*y}},
		"polar":           {{x, y}, {g*x - y, g*y + x}},
		"global-forsaken": {{x, y}, {y + slope(x), slope(y) - x}},
		"dirac-gan":       {{x, y}, {y / (1 + math.Exp(x*y)), -x / (1 + math.Exp(x*y))}},
		"malitsky":        {{1, 2, 3, 4}, {3, 4, -1, -2}},
		"ouyang-xu":       {{1, 2, 3, 4, -0.5, -0.5, -0.5, -0.5}, make([]float64, 8)},
		"affine":          {{1, 1, 2}, {9, 8, -2}},
	} {
		if got := fieldOf(t, *moveTo(must(smallModels()[name].Game()), c[0]...), false); !floats.EqualApprox(got, c[1], 1e-12) {
			t.Errorf("%s: F = %v, want %v", name, got, c[1])
		}
	}
}

func TestLipschitzIsTheLargestSingularValue(t *testing.T) {
	for _, n := range []int{1, 2, 7, 60} {
		c := models.RandomL1Game(n, 3)
		c.Payoff, c.B = c.Payoff[:(n+1)/2], nil
		var svd mat.SVD
		svd.Factorize(mat.NewDense(len(c.Payoff), n, slices.Concat(c.Payoff...)), mat.SVDNone)
		if got, want := must(c.Game()).Theory, svd.Values(nil)[0]; math.Abs(got.Lipschitz/want-1) > 1e-8 || got.Calls < 1 {
			t.Errorf("n = %d: got %+v, want %v", n, got, want)
		}
	}
}

var tuned = optim.ARG(optim.WithAdaptiveStep(), optim.WithAdaptiveRestart(), optim.WithBalancing())

func solve(t *testing.T, m model, tolerance float64) train.Result {
	t.Helper()
	r := must(train.Run(t.Context(), must(m.Game()), tuned, train.Options{Calls: 300_000, Tolerance: tolerance}))
	if r.Status != train.Converged {
		t.Fatalf("the residual is still %v", r.Last.Residual.Tangent)
	}
	return r
}

func solveToItsTolerance(t *testing.T, m model, finish bool) train.Result {
	t.Helper()
	game := must(m.Game())
	r := must(train.Run(t.Context(), game, tuned, train.Options{Calls: 300_000, Tolerance: game.Tolerance, Finish: finish}))
	if r.Status != train.Converged {
		t.Fatalf("the residual is still %v", r.Last.Residual.Tangent)
	}
	return r
}

func TestMatrixGames(t *testing.T) {
	for _, scale := range []bool{false, true} {
		for _, c := range []struct {
			payoff [][]float64
			value  float64
			x      []float64
		}{
			{[][]float64{{102, 99}, {99, 101}, {105, 103}}, 100.2, []float64{0.4, 0.6, 0}},
			{[][]float64{{1, 2}, {3, 4}}, 2, []float64{1, 0}}, // nothing is left once the means are out
			{[][]float64{{0, 0}}, 0, []float64{1}},
		} {
			r := solve(t, models.MatrixGame{Payoff: c.payoff, Scale: scale}, 1e-10)
			if value, gap := r.Last.Scores[0].Value, r.Last.Scores[1].Value; math.Abs(value-c.value) > 1e-8 || gap > 1e-8 || !floats.EqualApprox(r.Answer.Vectors[0].Values, c.x, 1e-8) {
				t.Errorf("%v, scale %v:\n%s", c.payoff, scale, r.Answer.Text)
			}
		}
	}
}

func TestL1GameWithRowsOfAnySize(t *testing.T) {
	c := models.RandomL1Game(12, 1)
	c.L1, c.Scale = 0.6, true
	floats.Scale(1e4, c.Payoff[3])
	r := solve(t, c, 1e-9)
	x, y := r.Answer.Vectors[0].Values, r.Answer.Vectors[1].Values
	for i, row := range c.Payoff {
		if slope := floats.Dot(row, y) + c.B[i]; math.Abs(slope) > c.L1+1e-8 || x[i] != 0 && math.Abs(slope+math.Copysign(c.L1, x[i])) > 1e-8 {
			t.Errorf("x[%d] = %v is not optimal: its slope is %v", i, x[i], slope)
		}
	}
	if !slices.Contains(x, 0) {
		t.Errorf("x = %v has no exact zero", x)
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	table, square := datasets.Outliers(20, 2, 1), [][]float64{{1, 2}, {3, 4}}
	for want, m := range map[string]model{
		"needs data":                 models.GAN{},
		"at least 10 rows":           models.GAN{Data: datasets.Outliers(9, 1, 1)},
		"batch at least 2":           models.GAN{Data: table, Batch: -1},
		"width must be positive":     models.GAN{Data: table, Hidden: []int{0}},
		"2^28 parameters":            models.GAN{Data: table, Hidden: []int{1 << 15, 1 << 15}},
		`did you mean "hinge"`:       models.GAN{Data: table, Loss: "hing"},
		"both networks":              models.GAN{Data: table, Generator: models.Network{Apply: G.Tanh}},
		"needs centers":              models.GAN{Data: &datasets.Mixture{}},
		"do not fit rows of 3":       models.GAN{Data: &datasets.Table{Columns: table.Columns, Rows: 20, Values: table.Values, Image: [2]int{2, 2}}},
		"every column is constant":   models.GaussianGAN{Data: datasets.Outliers(1, 2, 1)},
		"from 1 to 1000 columns":     models.GaussianGAN{Dim: -1},
		"the table is empty":         models.Regression{},
		"τ must lie":                 models.Regression{Data: table, Loss: "quantile", Tau: 1},
		"ℓ1 weight":                  models.Regression{Data: table, L1: math.NaN()},
		`"z"`:                        models.Regression{Data: table, Target: "z"},
		"payoff is missing":          models.MatrixGame{},
		"row 2 of payoff has length": models.MatrixGame{Payoff: [][]float64{{1, 2}, {3}}},
		"entry 1 of b":               models.L1Game{Payoff: square, B: []float64{math.Inf(1), 0}},
		"square, but is 1×2":         models.Affine{Matrix: square[:1]},
		"add up to 1":                models.Affine{Matrix: square, Blocks: []models.Block{{Size: 1}}},
		"block 1":                    models.Affine{Matrix: square, Blocks: []models.Block{{Size: 2, Prox: prox.Box(1, 0)}}},
		"must be even":               models.TestProblem{Name: "malitsky", Dim: 3},
	} {
		if _, err := m.Game(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// sized returns the size of a test by default, or its full one if SADDLE_LONG is set.
func sized[T int | uint64 | []int | []float64 | []string](quick, full T) T {
	if os.Getenv("SADDLE_LONG") != "" {
		return full
	}
	return quick
}
