package models

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/random"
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
	payoff, sides := randomMatrix(n, n, rng.NormFloat64).data, randomMatrix(2, n, rng.NormFloat64)
	floats.Scale(1/math.Sqrt(float64(n)), payoff)
	return L1Game{Payoff: slices.Collect(slices.Chunk(payoff, n)), B: sides.row(0), C: sides.row(1)}
}

// Game builds the graph.
func (c L1Game) Game() (*Game, error) {
	a, err := matrixOf("payoff", c.Payoff)
	if err != nil {
		return nil, err
	}
	if c.B == nil {
		c.B = make([]float64, a.rows)
	}
	if c.C == nil {
		c.C = make([]float64, a.columns)
	}
	if err := cmp.Or(checkVector("b", c.B, a.rows), checkVector("c", c.C, a.columns), nonNegative(Score{"the ℓ1 weight", c.L1})); err != nil {
		return nil, err
	}
	game := bilinear(newBuilder(c.Dtype), a, c.B, c.C, make([]float64, a.rows), make([]float64, a.columns), c.Scale)
	constrain(game.Players, prox.L1(c.L1), prox.L1(c.L1))
	game.Scores = func() ([]Score, error) {
		x, y := read(game.Players[0].Params...), read(game.Players[1].Params...)
		value := floats.Dot(x, a.timesVector(y)) + floats.Dot(c.B, x) - floats.Dot(c.C, y) + c.L1*(floats.Norm(x, 1)-floats.Norm(y, 1))
		return []Score{{"value", value}, {"sparsity_x", sparsity(x)}, {"sparsity_y", sparsity(y)}}, nil
	}
	game.Answer = vectorAnswer(game.Scores, byPlayer(game.Players))
	return game, nil
}

// MatrixGame is min over x and max over y of xᵀAy, where x and y are
// probabilities that start even. Its answer has the vectors "x" and "y".
type MatrixGame struct {
	Payoff [][]float64 // what the row player pays the column player

	// Scale moves the payoff's row and column means into linear terms, which
	// leaves the game the same but allows a longer step, and gives each coordinate
	// a step to suit the size of its row or column.
	Scale bool
	Dtype tensor.Dtype // default float64
}

// RandomMatrixGame returns an n×n game with payoffs uniform on ±1.
func RandomMatrixGame(n int, seed uint64) MatrixGame {
	rng, n := random.New(seed).At(random.Problem, 0), max(n, 1)
	payoff := randomMatrix(n, n, func() float64 { return 2*rng.Float64() - 1 })
	return MatrixGame{Payoff: slices.Collect(slices.Chunk(payoff.data, n))}
}

// Game builds the graph.
func (c MatrixGame) Game() (*Game, error) {
	payoff, err := matrixOf("payoff", c.Payoff)
	if err != nil {
		return nil, err
	}
	x, y := filled(payoff.rows, 1/float64(payoff.rows)), filled(payoff.columns, 1/float64(payoff.columns))
	a, rowTerms, columnTerms := payoff, make([]float64, len(x)), make([]float64, len(y))
	if c.Scale {
		a, rowTerms, columnTerms = payoff.clone(), payoff.timesVector(y), payoff.transposed().timesVector(x)
		floats.Scale(-1, columnTerms)
		floats.AddConst(stat.Mean(rowTerms, nil), columnTerms)
		for i, term := range rowTerms {
			floats.AddConst(-term, a.row(i))
			floats.Add(a.row(i), columnTerms)
		}
		if floats.Norm(a.data, 2) <= 1e-14*floats.Norm(payoff.data, 2) { // nothing but rounding is left
			clear(a.data)
		}
	}
	game := bilinear(newBuilder(c.Dtype), a, rowTerms, columnTerms, x, y, c.Scale)
	constrain(game.Players, prox.Simplex(), prox.Simplex())
	game.Fingerprint = fingerprint(payoff.data)
	game.Scores = func() ([]Score, error) {
		x, y := read(game.Players[0].Params...), read(game.Players[1].Params...)
		rowCosts, columnGains := payoff.timesVector(y), payoff.transposed().timesVector(x)
		return []Score{{"value", floats.Dot(x, rowCosts)}, {"gap", max(0, slices.Max(columnGains)-slices.Min(rowCosts))}}, nil
	}
	game.Answer = vectorAnswer(game.Scores, byPlayer(game.Players))
	return game, nil
}

// bilinear returns the game xᵀAy + bᵀx − cᵀy from a start.
func bilinear(g builder, a matrix, b, c, x0, y0 []float64, scale bool) *Game {
	x, y := g.vector("x", x0), g.vector("y", y0)
	objective := sub(dot(x, add(mul(g.input("payoff", a.data, a.rows, a.columns), y), g.vector("b", b))), dot(g.vector("c", c), y))
	game := &Game{Players: zeroSum(objective, x, y), Fingerprint: fingerprint(a.data, b, c)}
	if scale {
		a = a.clone()
		game.Players[0].StepScales, game.Players[1].StepScales = equilibrate(a)
		game.Theory.Calls = equilibrations
	}
	norm, calls := a.norm()
	game.Theory.Lipschitz, game.Theory.Calls = norm, game.Theory.Calls+calls
	return game
}

// equilibrations is the number of passes that equilibrate makes over the matrix.
const equilibrations = 5

// equilibrate scales a's rows to one length and its columns to another, in the
// manner of Ruiz, and returns the step scales that this amounts to.
func equilibrate(a matrix) (rows, columns []float64) {
	rows, columns = filled(a.rows, 1), filled(a.columns, 1)
	for range equilibrations {
		rowFactors, columnFactors := make([]float64, a.rows), make([]float64, a.columns)
		for i := range a.rows {
			for j, entry := range a.row(i) {
				rowFactors[i] += entry * entry
				columnFactors[j] += entry * entry
			}
		}
		evenOut(rowFactors)
		evenOut(columnFactors)
		for i, factor := range rowFactors {
			floats.Mul(a.row(i), columnFactors)
			floats.Scale(factor, a.row(i))
			rows[i] *= factor * factor
		}
		floats.Mul(columns, columnFactors)
		floats.Mul(columns, columnFactors)
	}
	return rows, columns
}

// evenOut turns squared lengths into factors that halve, on a log scale, each
// length's distance from their geometric mean. Negligible lengths get 1.
func evenOut(squares []float64) {
	negligible, logs, count := 1e-24*slices.Max(squares), 0.0, 0.0
	for _, s := range squares {
		if s > negligible {
			logs, count = logs+math.Log(s), count+1
		}
	}
	for i, s := range squares {
		if squares[i] = 1; s > negligible {
			squares[i] = math.Exp((logs/count - math.Log(s)) / 4)
		}
	}
}
