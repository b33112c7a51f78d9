package models_test

import (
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

// waves is a table that R can make too, in which every tenth row is a bad leverage point:
//
//	i <- 1:60; a <- sin(i); b <- cos(i^2); site <- factor(i %% 3)
//	y <- 1 + 2*a - b + sin(i^3)/2 + 3*(i %% 3); a <- a + 20*(i %% 10 == 0)
func waves() *datasets.Table {
	t := &datasets.Table{Columns: []string{"a", "b", "y"}, Rows: 60}
	for row := 1; row <= t.Rows; row++ {
		i := float64(row)
		a, b := math.Sin(i), math.Cos(i*i)
		y := 1 + 2*a - b + math.Sin(i*i*i)/2
		if row%10 == 0 {
			a += 20
		}
		t.Values = append(t.Values, a, b, y)
	}
	return withCategory(t, 3, 3, func(row int) int { return (row + 1) % 3 })
}

// The answer is that of lmrob(y ~ site + a + b) in robustbase 0.99.7.
func TestBisquareAgreesWithLmrob(t *testing.T) {
	want, scale := []float64{1.1727860, 2.7586821, 5.9074848, 1.9935916, -1.1134304}, 0.4467086
	for seed, dtype := range []tensor.Dtype{tensor.Float64, tensor.Float64, tensor.Float32} {
		r := solveToItsTolerance(t, models.Regression{Data: waves(), Loss: "bisquare", Seed: uint64(seed), Dtype: dtype}, false)
		got := append([]float64{r.Answer.Numbers[0].Value}, r.Answer.Vectors[0].Values...)
		if !floats.EqualApprox(got, want, 2e-5) || math.Abs(r.Answer.Numbers[1].Value/scale-1) > 1e-5 || !slices.Equal(r.Answer.Rows.SetAside(), []int{10, 20, 30, 40, 50, 60}) {
			t.Errorf("seed %d gives\n%s", seed, r.Answer.Text)
		}
	}
}

func TestBisquareIgnoresUnitsOrderAndDistance(t *testing.T) {
	errorsOf := func(data *datasets.Table, seed uint64) []float64 {
		return solveToItsTolerance(t, models.Regression{Data: data, Loss: "bisquare", Seed: seed}, false).Answer.Rows.Errors
	}
	for seed, distance := range sized([]float64{30, 1e140}, []float64{30, 1e4, 1e36, 1e140}) {
		spoilt := func(distance float64) *datasets.Table {
			data := generated(rand.New(rand.NewPCG(uint64(seed), 2)), 100, 3, 0.8, 0.5)
			for i := range 10 {
				data.Row(i)[0], data.Row(i)[1] = distance, distance*float64(i%2)
			}
			return withCategory(data, 8, 5, func(i int) int { return max(i%3, i-92) }) // with five levels of one row
		}
		want, rng := errorsOf(spoilt(50), 0), rand.New(rand.NewPCG(uint64(seed), 3))
		data, order := inOtherUnits(rng, spoilt(distance)), rng.Perm(100)
		shuffled := *data
		shuffled.Values = nil
		for _, i := range order {
			shuffled.Values = append(shuffled.Values, data.Row(i)...)
		}
		for k, got := range errorsOf(&shuffled, uint64(seed)) {
			if i := order[k]; i < 10 && math.Abs(got) < 10 || i >= 10 && math.Abs(got-want[i]) > 1e-5 {
				t.Fatalf("at a distance of %v, row %d has the error %v, want %v", distance, i, got, want[i])
			}
		}
	}
}

// No random subset of so many rows is free of outliers.
func TestBisquareWithManyTerms(t *testing.T) {
	data := generated(rand.New(rand.NewPCG(5, 5)), 400, 2, 0, 0.1)
	for i := range 40 {
		data.Row(i)[0] += 25
	}
	c := models.Regression{Data: withCategory(data, 80, 7, func(i int) int { return i % 80 }), Loss: "bisquare"}
	r := solveToItsTolerance(t, c, false)
	w, aside := r.Answer.Vectors[0].Values, r.Answer.Rows.SetAside()
	if math.Abs(w[78]-7*79) > 0.5 || math.Abs(w[79]-1) > 0.05 || len(aside) < 40 || aside[39] != 40 || len(aside) > 50 {
		t.Errorf("got %v, and the rows %v are set aside", w[78:], aside)
	}
}

func TestBisquareOnOddTables(t *testing.T) {
	rows := 0
	for want, data := range map[string]*datasets.Table{
		"exactly on one fit": edited(30, 2, func(x []float64) {
			if rows++; rows > 10 {
				x[2] = 1 + 2*x[0] - 3*x[1]
			}
		}),
		"at least half":   edited(10, 1, func(x []float64) { x[1] = 0 }),
		`set aside: "x3"`: edited(40, 3, func(x []float64) { x[2] = x[0] - x[1] }),
		`intercept: "x2"`: edited(40, 2, func(x []float64) { x[1] = 7 }),
		"":                edited(11, 0, func([]float64) {}),
	} {
		c := models.Regression{Data: data, Loss: "bisquare"}
		got := fitOf(t, c, false)
		if notes := must(c.Game()).Notes; len(notes) != min(len(want), 1) || !strings.Contains(strings.Join(notes, ""), want) {
			t.Errorf("got %q, want %q", notes, want)
		}
		if strings.HasPrefix(want, "exactly") && !floats.EqualApprox(got, []float64{1, 2, -3}, 1e-9) {
			t.Errorf("an exact fit gives %v", got)
		}
	}
	for want, c := range map[string]models.Regression{"more distinct rows": {Data: datasets.Outliers(4, 3, 1)}, "no ℓ1 penalty": {Data: waves(), L1: 1}} {
		c.Loss = "bisquare"
		if _, err := c.Game(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// A long step lands where every row is set aside, and the gradient is 0.
func TestBisquareDoesNotConvergeOnItsPlateau(t *testing.T) {
	game := must(models.Regression{Data: waves(), Loss: "bisquare"}.Game())
	r, err := train.Run(t.Context(), game, optim.GDA(optim.WithStep(1e9)), train.Options{Calls: 100, Tolerance: game.Tolerance})
	if err == nil && (r.Status == train.Converged || game.Warnings(nil, nil) == nil) {
		t.Errorf("the run is %s, with no warning:\n%s", r.Status, r.Answer.Text)
	}
}
