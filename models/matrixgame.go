package models

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/linear"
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

// MatrixGame is min over x and max over y of xᵀAy, where x and y are
// probabilities. Its answer has the vectors "x" and "y". It has a Game.Finish.
type MatrixGame struct {
	Payoff [][]float64 // what the row player pays the column player
	// Matrix is the payoff in another form, which may be sparse. Set it or Payoff, not both.
	Matrix *datasets.Matrix
	Labels [2][]string // of the rows and the columns, for the answer; optional
	// RowsMaximize makes it what the row player is paid: max over x and min over y.
	RowsMaximize bool

	// Scale moves the payoff's row and column means into linear terms, which
	// leaves the game the same but allows a longer step, and gives each coordinate
	// a step to suit the size of its row or column. Play starts even, except that
	// under Scale a move that risks a huge loss starts near 0.
	Scale bool
	Dtype tensor.Dtype // default float64
}

// RandomMatrixGame returns an n×n game with payoffs uniform on ±1.
func RandomMatrixGame(n int, seed uint64) MatrixGame {
	rng, n := random.New(seed).At(random.Problem, 0), max(n, 1)
	payoff := dense.Random(n, n, func() float64 { return 2*rng.Float64() - 1 })
	return MatrixGame{Payoff: slices.Collect(slices.Chunk(payoff.Data, n))}
}

// Game builds the graph.
func (c MatrixGame) Game() (*Game, error) {
	sign, convention := 1.0, "minimise"
	if c.RowsMaximize {
		sign, convention = -1, "maximise"
	}
	costs, identity, err := payoffOf(c.Payoff, c.Matrix, sign)
	if err != nil {
		return nil, err
	}
	fingerprint, parts := check.Fingerprint(identity...), scaling.Split(costs)
	if err := scaling.CheckUnderflow(parts.Size, c.Dtype); err != nil {
		return nil, err
	}
	floats.AddConst(-parts.Constant, costs.Values()) // which is 0 if they are sparse

	rows, columns := costs.Dims()
	game := bilinearGame(c.form(costs, parts).Build(c.Dtype), prox.Simplex())
	game.Fingerprint, game.Revision, game.Tolerance = fingerprint, 1, scaling.Tolerance(parts.Size)
	game.judgeBy(inclusion.Bilinear(costs, make([]float64, rows), make([]float64, columns), prox.Simplex()))
	x, y := game.Players[0].Params[0], game.Players[1].Params[0]
	game.Scores = func() ([]Score, error) {
		rowCosts, columnGains := make([]float64, rows), make([]float64, columns)
		costs.Both(rowCosts, expr.Read(y), columnGains, expr.Read(x))
		value := sign*(parts.Constant+floats.Dot(expr.Read(x), rowCosts)) + 0 // which turns −0 into 0
		gap := max(0, slices.Max(columnGains)-slices.Min(rowCosts))
		return []Score{{"value", value}, {"gap", gap}}, nil
	}
	game.crossOver(pivot.MatrixGame{Costs: costs, Size: parts.Size}.Solve)
	return game.listAnswer(2, c.Labels, []string{"rows", convention}), nil
}

// form poses the game of costs that are without their constant.
func (c MatrixGame) form(costs *linear.Matrix, parts scaling.Payoff) bilinear.Form {
	m, n := costs.Dims()
	f := bilinear.Form{
		A: scaling.Centred{Stored: costs}, B: dense.Filled(m, 0), C: dense.Filled(n, 0), Constant: parts.Constant,
		X: dense.Filled(m, 1), Y: dense.Filled(n, 1), Size: parts.Size,
	}
	if c.Scale {
		f.A, f.B, f.C = parts.Mixed, parts.Rows, floats.ScaleTo(f.C, -1, parts.Columns)
		f.RowFactors, f.ColumnFactors = parts.Caution()
		floats.MulTo(f.X, f.RowFactors, f.RowFactors)
		floats.MulTo(f.Y, f.ColumnFactors, f.ColumnFactors)
	}
	floats.Scale(1/floats.Sum(f.X), f.X)
	floats.Scale(1/floats.Sum(f.Y), f.Y)
	return f
}
