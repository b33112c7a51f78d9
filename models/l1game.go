package models

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/models/internal/bilinear"
	"github.com/saddle/saddle/models/internal/check"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/inclusion"
	"github.com/saddle/saddle/models/internal/pivot"
	"github.com/saddle/saddle/models/internal/scaling"
	"github.com/saddle/saddle/optim/prox"
)

// L1Game is min over x and max over y of xᵀAy + bᵀx − cᵀy + λ‖x‖₁ − λ‖y‖₁,
// from a start at 0. Its answer has the vectors "x" and "y". It has a Game.Finish.
type L1Game struct {
	Payoff [][]float64
	// Matrix is the payoff in another form, which may be sparse. Set it or Payoff, not both.
	Matrix *datasets.Matrix
	Labels [2][]string // of the rows and the columns, for the answer; optional
	B, C   []float64   // nil means zeros
	L1     float64     // λ

	// Scale gives each coordinate a step to suit the size of its row or column.
	Scale bool
	Dtype tensor.Dtype // default float64
}

// RandomL1Game returns an n×n game with standard normal b and c, and a normal payoff of variance 1/n.
func RandomL1Game(n int, seed uint64) L1Game {
	rng, n := random.New(seed).At(random.Problem, 0), max(n, 1)
	payoff, sides := dense.Random(n, n, rng.NormFloat64).Data, dense.Random(2, n, rng.NormFloat64)
	floats.Scale(1/math.Sqrt(float64(n)), payoff)
	return L1Game{Payoff: slices.Collect(slices.Chunk(payoff, n)), B: sides.Row(0), C: sides.Row(1)}
}

// Game builds the graph.
func (c L1Game) Game() (*Game, error) {
	a, identity, err := payoffOf(c.Payoff, c.Matrix, 1)
	if err != nil {
		return nil, err
	}
	rows, columns := a.Dims()
	if c.B == nil {
		c.B = make([]float64, rows)
	}
	if c.C == nil {
		c.C = make([]float64, columns)
	}
	if err := cmp.Or(check.Vector("b", c.B, rows), check.Vector("c", c.C, columns), check.NonNegative("the ℓ1 weight", c.L1)); err != nil {
		return nil, err
	}
	form := bilinear.Form{A: scaling.Centred{Stored: a}, B: c.B, C: c.C, X: make([]float64, rows), Y: make([]float64, columns), Size: 1}
	if c.Scale {
		form.RowFactors, form.ColumnFactors = dense.Filled(rows, 1), dense.Filled(columns, 1)
	}
	game := bilinearGame(form.Build(c.Dtype), prox.L1(c.L1))
	sides := slices.Concat(c.B, c.C)
	residual := prox.L1(c.L1).(prox.Exact).Residual(sides, make([]float64, len(sides)), 0)
	size := scaling.Size(sides)
	game.Fingerprint = check.Fingerprint(append(identity, c.B, c.C)...)
	game.Tolerance = scaling.Tolerance(scaling.FieldSize(size, residual, a, c.Dtype))
	game.Notes = scaling.Cancellation(size, residual, c.Dtype)
	game.judgeBy(inclusion.Bilinear(a, c.B, c.C, prox.L1(c.L1)))
	game.UnsolvableAdvice = "try a larger ℓ1 weight λ; there is always a solution once it reaches the largest magnitude in b and c"
	game.Scores = func() ([]Score, error) {
		x, y := expr.Read(game.Players[0].Params...), expr.Read(game.Players[1].Params...)
		value := floats.Dot(x, a.Times(nil, y)) + floats.Dot(c.B, x) - floats.Dot(c.C, y) + c.L1*(floats.Norm(x, 1)-floats.Norm(y, 1))
		return []Score{{"value", value}, {"sparsity_x", dense.Sparsity(x)}, {"sparsity_y", dense.Sparsity(y)}}, nil
	}
	game.crossOver(pivot.L1Game{A: a, B: c.B, C: c.C, L1: c.L1}.Solve)
	return game.listAnswer(3, c.Labels), nil
}
