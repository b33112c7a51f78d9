package models_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models"
)

// withWeights returns a table with a first column "w", and one in which each row is repeated that often.
func withWeights(t *datasets.Table, weight func(row int) float64) (weighted, repeated *datasets.Table) {
	weighted = &datasets.Table{Columns: append([]string{"w"}, t.Columns...), Rows: t.Rows}
	repeated = &datasets.Table{Columns: t.Columns}
	for i := range t.Rows {
		w := weight(i)
		weighted.Values = append(append(weighted.Values, w), t.Row(i)...)
		if w >= 1 && w < 100 {
			repeated.Values, repeated.Rows = append(repeated.Values, slices.Repeat(t.Row(i), int(w))...), repeated.Rows+int(w)
		}
	}
	return weighted, repeated
}

// penalties returns the regressions of a loss with no penalty, and with each kind that it takes.
func penalties(loss string) []models.Regression {
	if loss == "bisquare" {
		return []models.Regression{{Loss: loss}}
	}
	return []models.Regression{{Loss: loss, Tau: 0.27}, {Loss: loss, Tau: 0.27, Radius: 2, L1: 0.2}, {Loss: loss, Tau: 0.27, Radius: 2, L1: 0.2, Standardize: true}}
}

func TestWholeWeightsRepeatRows(t *testing.T) {
	for seed := range sized[uint64](2, 4) {
		rng := rand.New(rand.NewPCG(seed, 3))
		weighted, repeated := withWeights(datasets.Outliers(45, 3, seed), func(int) float64 { return float64(rng.IntN(3) * rng.IntN(5)) })
		for _, loss := range models.RegressionLosses() {
			for _, c := range penalties(loss) {
				c.Data = repeated
				want := solveToItsTolerance(t, c, true)
				c.Data, c.Weights = weighted, "w"
				got := solveToItsTolerance(t, c, seed%2 == 0)
				if a, b := got.Last.Scores[0].Value, want.Last.Scores[0].Value; math.Abs(a/b-1) > 1e-6 || !floats.EqualApprox(got.Answer.Vectors[0].Values, want.Answer.Vectors[0].Values, 1e-5) {
					t.Errorf("seed %d, %+v: weights give\n%s\nand repeated rows\n%s", seed, c, got.Answer.Text, want.Answer.Text)
				}
			}
		}
	}
}

func TestUnevenWeights(t *testing.T) {
	data := datasets.Outliers(120, 3, 2)
	for _, loss := range models.RegressionLosses() {
		var fits [][]float64
		for _, unit := range []float64{1e-9, 1e-40} {
			rng := rand.New(rand.NewPCG(1, 3))
			weighted, _ := withWeights(data, func(int) float64 { return unit * math.Pow(10, 6*rng.Float64()) })
			fits = append(fits, fitOf(t, models.Regression{Data: weighted, Weights: "w", Loss: loss}, true))
		}
		if !floats.EqualApprox(fits[0], fits[1], 1e-6) {
			t.Errorf("%s depends on the unit of the weights: %v", loss, fits)
		}
	}
}

func TestWeightOfZeroLeavesOutALevel(t *testing.T) {
	data := &datasets.Table{
		Columns: []string{"site", "y", "w"}, Rows: 4, Values: []float64{0, math.NaN(), 0, 1, 5, 1, 2, 7, 3, 2, 11, 1},
		Kinds: []column.Kind{{Type: column.Category, Levels: []string{"a", "b", "c"}}, {Type: column.Number}, {Type: column.Number}},
	}
	fit := must(models.LoadFit(solveToItsTolerance(t, models.Regression{Data: data, Weights: "w", Loss: "squared"}, false).Answer.Model))
	if !slices.Equal(fit.Features, []string{"site=c"}) || math.Abs(fit.Intercept-5)+math.Abs(fit.Coefficients[0]-3) > 1e-8 || len(data.Kinds[0].Levels) != 3 {
		t.Errorf("got %+v", fit)
	}
}

func TestBadWeights(t *testing.T) {
	table := func(weight float64, lines ...int) *datasets.Table {
		return &datasets.Table{Columns: []string{"w", "y"}, Rows: 2, Values: []float64{0, 1, weight, 2}, Lines: lines}
	}
	for want, c := range map[string]models.Regression{
		`line 7, column "w": the weight -1 is negative`: {Data: table(-1, 2, 7)},
		`row 2, column "w": the weight is missing`:      {Data: table(math.NaN())},
		"the weight +Inf is over":                       {Data: table(math.Inf(1))},
		"every weight":                                  {Data: table(0)},
		"both the target and the weights":               {Data: table(1), Target: "W"},
		"the table is empty":                            {},
	} {
		c.Weights = "w"
		if _, err := c.Game(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestStandardizeIsAPenaltyOnScaledFeatures(t *testing.T) {
	data := edited(60, 3, func(x []float64) { x[0], x[1] = 1e-4*x[0], 1e5*x[1]+3e5 })
	scaled, spreads := cloned(data), make([]float64, 3)
	for j := range spreads {
		values := make([]float64, data.Rows)
		for i := range values {
			values[i] = data.Row(i)[j]
		}
		spreads[j] = stat.PopStdDev(values, nil)
		for i := range values {
			scaled.Row(i)[j] /= spreads[j]
		}
	}
	for _, loss := range []string{"squared", "lad", "huber", "worstcase"} {
		got := solveToItsTolerance(t, models.Regression{Data: data, Loss: loss, L1: 0.2, Radius: 1, Standardize: true}, true)
		want := solveToItsTolerance(t, models.Regression{Data: scaled, Loss: loss, L1: 0.2, Radius: 1}, true)
		w := floats.MulTo(make([]float64, 3), got.Answer.Vectors[0].Values, spreads)
		if !floats.EqualApprox(w, want.Answer.Vectors[0].Values, 1e-7) || math.Abs(got.Last.Scores[0].Value/want.Last.Scores[0].Value-1) > 1e-9 {
			t.Errorf("%s: got %v and\n%s\nwant\n%s", loss, w, got.Answer.Text, want.Answer.Text)
		}
	}
}
