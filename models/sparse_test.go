package models_test

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

// randomSparse returns a matrix with about so many entries in each row, uniform from low to 1.
func randomSparse(rows, columns, perRow int, low float64, seed uint64) *datasets.Matrix {
	rng, entries := rand.New(rand.NewPCG(seed, 0)), make([]datasets.Entry, rows*perRow)
	for k := range entries {
		entries[k] = datasets.Entry{Row: k / perRow, Column: rng.IntN(columns), Value: low + (1-low)*rng.Float64()}
	}
	return must(datasets.NewSparseMatrix(rows, columns, entries))
}

func rowsOf(m *datasets.Matrix) [][]float64 {
	height, width := m.Dims()
	rows := make([][]float64, height)
	for i := range rows {
		for j := range width {
			rows[i] = append(rows[i], m.At(i, j))
		}
	}
	return rows
}

func TestASparseGameIsSolvedOnEveryEngineAndInEveryPrecision(t *testing.T) {
	for trial := range 8 {
		m := randomSparse(40+trial, 50, 5, -float64(trial%2), uint64(trial))
		c := models.MatrixGame{Matrix: m, Scale: trial != 1, RowsMaximize: trial%4 < 2}
		method, options := tuned, train.Options{Calls: 50_000, Tolerance: 1e-4}
		switch trial / 2 {
		case 1:
			c.Dtype = tensor.Float32
		case 2:
			method = optim.PDHG().ForExactGradients()
		case 3:
			options.Tape, options.Tolerance = true, 3e-3
		}
		r := must(train.Run(t.Context(), must(c.Game()), method, options))
		x, y := r.Answer.Vectors[0].Values, r.Answer.Vectors[1].Values
		ay, atx := make([]float64, len(x)), make([]float64, len(y))
		for i, row := range rowsOf(m) {
			ay[i] = floats.Dot(row, y)
			floats.AddScaled(atx, x[i], row)
		}
		value, gap := floats.Dot(x, ay), slices.Max(atx)-slices.Min(ay)
		if c.RowsMaximize {
			gap = slices.Max(ay) - slices.Min(atx)
		}
		if got := r.Last.Scores; !m.IsSparse() || gap > 2*options.Tolerance || math.Abs(got[0].Value-value)+math.Abs(got[1].Value-gap) > 1e-12 {
			t.Errorf("trial %d: the scores are %v, and the answer has the value %v and the gap %v", trial, got, value, gap)
		}
	}
}

// Adding 1 to every entry makes a payoff dense, and changes nothing once it is centred.
func TestASparseGameHasTheFieldOfItsDenseTwin(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 1)), randomSparse(30, 40, 3, 0, 1)
	shifted := rowsOf(m)
	for _, row := range shifted {
		floats.AddConst(1, row)
	}
	z := make([]float64, 70)
	for i := range z {
		z[i] = rng.NormFloat64()
	}
	var fields [][]float64
	for _, c := range []models.MatrixGame{{Payoff: shifted, Scale: true}, {Matrix: m, Scale: true}} {
		for _, tape := range []bool{false, true} {
			field := fieldOf(t, *moveTo(must(c.Game()), z...), tape)
			for _, half := range [][]float64{field[:30], field[30:]} { // a simplex ignores a constant
				floats.AddConst(-half[0], half)
			}
			if fields = append(fields, field); !floats.EqualApprox(field, fields[0], 1e-12) {
				t.Errorf("got %v, want %v", field, fields[0])
			}
		}
	}
}

// Written out, the matrix would take 80 GB.
func TestNothingCostsRowsTimesColumns(t *testing.T) {
	n := sized(50_000, 100_000)
	m := randomSparse(n, n, 1, 0, 1)
	for _, c := range []model{models.MatrixGame{Matrix: m, Scale: true}, models.L1Game{Matrix: m, B: slices.Repeat([]float64{1}, n), L1: 0.9, Scale: true}} {
		game := must(c.Game())
		r, err := train.Run(t.Context(), game, tuned, train.Options{Epochs: 1, Steps: 3, Tolerance: game.Tolerance, Finish: true})
		if err != nil && !errors.Is(err, train.ErrNoSolution) || strings.Count(r.Answer.Text, "\n") > 2100 {
			t.Errorf("%T: the error is %v, and the answer has %d bytes", c, err, len(r.Answer.Text))
		}
		game.Solved(0)
	}
}

func TestFingerprintsOfPayoffs(t *testing.T) {
	rows := rowsOf(randomSparse(20, 30, 1, -1, 1))
	rows[0][slices.Index(rows[0], 0)] = math.Copysign(0, -1)
	for _, sign := range []float64{1, -1} {
		hash := sha256.Sum256(must(binary.Append(nil, binary.LittleEndian, scaled(sign, slices.Concat(rows...)))))
		if got := must(models.MatrixGame{Payoff: rows, RowsMaximize: sign < 0}.Game()).Fingerprint; got != fmt.Sprintf("%x", hash[:16]) {
			t.Errorf("with the sign %v, a payoff that is mostly zeros has lost the fingerprint of its stored runs", sign)
		}
	}
	seen := map[string]bool{}
	for _, c := range [][5]int{{9, 9, 1, 2, 1}, {9, 9, 1, 2, 2}, {9, 9, 2, 2, 1}, {9, 9, 1, 1, 1}, {9, 10, 1, 2, 1}, {10, 9, 1, 2, 1}} {
		m := must(datasets.NewSparseMatrix(c[0], c[1], []datasets.Entry{{Row: c[2], Column: c[3], Value: float64(c[4])}}))
		fingerprint := must(models.MatrixGame{Matrix: m}.Game()).Fingerprint
		if seen[fingerprint] {
			t.Errorf("%v has the fingerprint of another matrix", c)
		}
		seen[fingerprint] = true
	}
}

func TestAGameLeavesItsMatrixAloneAndRefusesABadOne(t *testing.T) {
	m := must(datasets.NewMatrix(2, 2, []float64{5, 6, 7, 4}))
	must(models.MatrixGame{Matrix: m, RowsMaximize: true, Scale: true}.Game())
	if got := slices.Concat(rowsOf(m)...); !slices.Equal(got, []float64{5, 6, 7, 4}) {
		t.Errorf("the matrix is now %v", got)
	}
	for want, c := range map[string]model{
		"not both":               models.MatrixGame{Matrix: m, Payoff: rowsOf(m)},
		"is empty":               models.L1Game{Matrix: new(datasets.Matrix)},
		"too little for float32": models.MatrixGame{Payoff: [][]float64{{3e-200, 0}, {0, 1e-200}}, Dtype: tensor.Float32},
		"too little for float64": models.MatrixGame{Payoff: [][]float64{{3e-315, 0}, {0, 1e-315}}},
	} {
		if _, err := c.Game(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
