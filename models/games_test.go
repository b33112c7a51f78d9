package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train"
)

// changed returns a matrix with its rows and columns in another order, and a function applied to each entry.
func changed(m [][]float64, rows, columns []int, change func(float64) float64) (out [][]float64) {
	for _, i := range rows {
		row := make([]float64, len(columns))
		for k, j := range columns {
			row[k] = change(m[i][j])
		}
		out = append(out, row)
	}
	return out
}

func permuted(v []float64, order []int) []float64 {
	return changed([][]float64{v}, []int{0}, order, func(x float64) float64 { return x })[0]
}

func scaled(c float64, v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), c, v) }

// checkSameAnswer fails unless two runs have the same vectors, given the order of each, after about as many calls.
func checkSameAnswer(t *testing.T, what string, got, want train.Result, orders ...[]int) {
	t.Helper()
	for k, order := range orders {
		if a, b := got.Answer.Vectors[k].Values, permuted(want.Answer.Vectors[k].Values, order); !floats.EqualApprox(a, b, 1e-3) {
			t.Errorf("%s: got %v, want %v", what, a, b)
		}
	}
	if got.Last.Calls > 3*want.Last.Calls/2+100 {
		t.Errorf("%s: %d calls, against %d", what, got.Last.Calls, want.Last.Calls)
	}
}

func TestAPayoffsUnitsOffsetAndOrderDoNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 30 {
		c := models.RandomMatrixGame(2+rng.IntN(10), uint64(trial))
		c.Payoff, c.Scale = c.Payoff[rng.IntN(len(c.Payoff)/2):], trial%3 > 0
		want := solveToItsTolerance(t, c, false)
		rows, columns := rng.Perm(len(c.Payoff)), rng.Perm(len(c.Payoff[0]))
		unit, offset := math.Pow(10, 60*rng.Float64()-30), math.Pow(10, 8*rng.Float64())*rng.NormFloat64()
		if c.RowsMaximize = trial%2 == 0; c.RowsMaximize {
			unit *= -1
		}
		c.Payoff = changed(c.Payoff, rows, columns, func(x float64) float64 { return unit * (x + offset) })
		got := solveToItsTolerance(t, c, false)
		checkSameAnswer(t, fmt.Sprint("trial ", trial), got, want, rows, columns)
		if value := got.Last.Scores[0].Value/unit - offset; math.Abs(value-want.Last.Scores[0].Value) > 1e-5 {
			t.Errorf("trial %d: the value is %v, want %v", trial, value, want.Last.Scores[0].Value)
		}
	}
}

func TestTheUnitsOfOtherGamesDoNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 12 {
		n, unit := 2+rng.IntN(6), math.Pow(10, 60*rng.Float64()-30)
		times, rows, columns := func(x float64) float64 { return unit * x }, rng.Perm(n), rng.Perm(n)
		c := models.RandomL1Game(n, uint64(trial))
		c.L1, c.Scale = 0.3, true
		other := models.L1Game{Payoff: changed(c.Payoff, rows, columns, times), B: scaled(unit, permuted(c.B, rows)), C: scaled(unit, permuted(c.C, columns)), L1: unit * c.L1, Scale: true}
		checkSameAnswer(t, "l1game", solveToItsTolerance(t, other, false), solveToItsTolerance(t, c, false), rows, columns)

		a := models.Affine{Matrix: c.Payoff, Offset: c.B, Scale: true, Blocks: []models.Block{{Size: n, Prox: []prox.Operator{nil, prox.Simplex(), prox.Box(-1, 1)}[trial%3]}}}
		for i, row := range a.Matrix { // made monotone
			row[i] = math.Abs(row[i])
			for j := range i {
				row[j] = -a.Matrix[j][i]
			}
		}
		want := solveToItsTolerance(t, a, false)
		a.Matrix, a.Offset = changed(a.Matrix, rows, rows, times), scaled(unit, permuted(a.Offset, rows))
		checkSameAnswer(t, "affine", solveToItsTolerance(t, a, false), want, rows)
	}
}

func TestOneHugeEntry(t *testing.T) {
	for _, huge := range []float64{1e3, 1e6, 1e9} {
		r := solveToItsTolerance(t, models.MatrixGame{Payoff: [][]float64{{3, -1}, {-2, 1}, {huge, 0}}, Scale: true}, false)
		if x := r.Answer.Vectors[0].Values; !floats.EqualApprox(x, []float64{3.0 / 7, 4.0 / 7, 0}, 1e-5) {
			t.Errorf("matrixgame with %g: x = %v", huge, x)
		}
		r = solveToItsTolerance(t, models.L1Game{Payoff: [][]float64{{huge, 0}, {1, 2}}, B: []float64{0, 5}, C: []float64{0, 3}, L1: 1, Scale: true}, false)
		if x, y := r.Answer.Vectors[0].Values, r.Answer.Vectors[1].Values; math.Abs(x[1]-1)+math.Abs(y[1]+3) > 1e-2 {
			t.Errorf("l1game with %g: x = %v, y = %v", huge, x, y)
		}
		r = solveToItsTolerance(t, models.Affine{Matrix: [][]float64{{0, huge, 0}, {-huge, 0, 1}, {0, -1, 2}}, Offset: []float64{0, 1, -4}, Scale: true}, false)
		if z := r.Answer.Vectors[0].Values; !floats.EqualApprox([]float64{huge * z[0], z[1], z[2]}, []float64{3, 0, 2}, 1e-4) {
			t.Errorf("affine with %g: z = %v", huge, z)
		}
	}
}

func TestForbiddenMoves(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 40 {
		n, huge := 4+rng.IntN(20), math.Pow(10, 4+5*rng.Float64())
		c := models.RandomMatrixGame(n, uint64(trial))
		c.Payoff, c.Scale = c.Payoff[rng.IntN(n/2):], true
		for k := range 1 + rng.IntN(n) { // the first row and column stay safe
			c.Payoff[1+rng.IntN(len(c.Payoff)-1)][1+rng.IntN(n-1)] = math.Copysign(huge, float64(k%3)-float64(trial%2))
		}
		vectors := solveToItsTolerance(t, c, true).Answer.Vectors
		x, y := mat.NewVecDense(len(c.Payoff), vectors[0].Values), mat.NewVecDense(n, vectors[1].Values)
		var costs, gains mat.VecDense
		payoff := mat.NewDense(len(c.Payoff), n, slices.Concat(c.Payoff...))
		costs.MulVec(payoff, y)
		gains.MulVec(payoff.T(), x)
		if gap := mat.Max(&gains) - mat.Min(&costs); gap > 1e-6 || math.Abs(mat.Sum(x)-1)+math.Abs(mat.Sum(y)-1) > 1e-12 || min(mat.Min(x), mat.Min(y)) < 0 {
			t.Errorf("trial %d: the gap is %v at %v", trial, gap, vectors)
		}
	}
}

func TestSmallEntriesBesideLargeOnes(t *testing.T) {
	for _, large := range []float64{1e3, 1e6} {
		for name, c := range map[string]struct {
			model
			want []float64
		}{
			"solution": {models.Affine{Matrix: [][]float64{{1, 0.9}, {0.9, 1}}, Offset: []float64{-large - 0.9, -0.9*large - 1}}, []float64{large, 1}},
			"penalty":  {models.L1Game{Payoff: [][]float64{{1}}, B: []float64{-large - 1}, C: []float64{1 - large}, L1: large}, []float64{1}},
			"cost": {models.Affine{ // the least cost of x ≥ 2
				Matrix: [][]float64{{0, -1}, {1, 0}}, Offset: []float64{large, -2}, Blocks: slices.Repeat([]models.Block{{Size: 1, Prox: prox.NonNegative()}}, 2),
			}, []float64{2, large}},
		} {
			if got := solveToItsTolerance(t, c.model, false).Answer.Vectors[0].Values; floats.Distance(got, c.want, 2) > 1e-4 {
				t.Errorf("a %s of %g: got %v", name, large, got)
			}
		}
	}
}
