package models

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/scaling"
	"github.com/saddle/saddle/optim/prox"
)

// L1Game is min over x and max over y of xᵀAy + bᵀx − cᵀy + λ‖x‖₁ − λ‖y‖₁,
// from a start at 0. Its answer has the vectors "x" and "y".
type L1Game struct {
	Payoff [][]float64
	B, C   []float64 // nil means zeros
	L1     float64   // λ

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
	a, err := matrixOf("payoff", c.Payoff)
	if err != nil {
		return nil, err
	}
	if c.B == nil {
		c.B = make([]float64, a.Rows)
	}
	if c.C == nil {
		c.C = make([]float64, a.Columns)
	}
	if err := cmp.Or(checkVector("b", c.B, a.Rows), checkVector("c", c.C, a.Columns), nonNegative(Score{"the ℓ1 weight", c.L1})); err != nil {
		return nil, err
	}
	g := bilinear{a: a, b: c.B, c: c.C}
	if c.Scale {
		g.scaleFrom(filled(a.Rows, 1), filled(a.Columns, 1))
	}
	game := g.game(newBuilder(c.Dtype), make([]float64, a.Rows), make([]float64, a.Columns), 1)
	game.Fingerprint, game.Tolerance = fingerprint(a.Data, c.B, c.C), scaling.Tolerance(scaling.Size(slices.Concat(c.B, c.C)))
	constrain(game.Players, prox.L1(c.L1), prox.L1(c.L1))
	game.Scores = func() ([]Score, error) {
		x, y := read(game.Players[0].Params...), read(game.Players[1].Params...)
		value := floats.Dot(x, a.TimesVector(y)) + floats.Dot(c.B, x) - floats.Dot(c.C, y) + c.L1*(floats.Norm(x, 1)-floats.Norm(y, 1))
		return []Score{{"value", value}, {"sparsity_x", sparsity(x)}, {"sparsity_y", sparsity(y)}}, nil
	}
	game.Answer = vectorAnswer(game.Scores, byPlayer(game.Players))
	return game, nil
}
