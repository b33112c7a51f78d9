package models_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/train"
)

// objective is each loss as the documentation defines it, with τ = 0.25, δ = 2 and a radius of 3.
func objective(c models.Regression, f *models.Fit) float64 {
	r, total := must(f.Predict(c.Data)), 0.0
	for i := range r {
		r[i] = c.Data.Row(i)[c.Data.Width()-1] - r[i]
	}
	slices.SortFunc(r, func(a, b float64) int { return int(math.Copysign(1, math.Abs(b)-math.Abs(a))) })
	n := float64(len(r))
	for i, e := range r {
		huber := e * e / 2
		if math.Abs(e) > 2 {
			huber = 2 * (math.Abs(e) - 1)
		}
		total += map[string]float64{
			"lad": math.Abs(e), "quantile": max(0.25*e, -0.75*e), "squared": e * e / 2, "huber": huber,
			"cvar": min(max(n/4-float64(i), 0), 1) * 2 * e * e,
		}[c.Loss] / n
	}
	if c.Loss == "worstcase" {
		total = floats.Norm(r, 2) + 3*floats.Norm(f.Coefficients, 2)
	}
	return total + c.L1*floats.Norm(f.Coefficients, 1)
}

func convexLosses() []string {
	return slices.DeleteFunc(models.RegressionLosses(), func(loss string) bool { return loss == "bisquare" })
}

// edited returns generated data with a change made to every row.
func edited(rows, features int, edit func(row []float64)) *datasets.Table {
	t := datasets.Outliers(rows, features, 5)
	for i := range rows {
		edit(t.Row(i))
	}
	return t
}

// The objectives are convex, so a fit that no nearby one beats is the best.
func TestRegressionsAreOptimal(t *testing.T) {
	for name, data := range map[string]*datasets.Table{
		"plain":       edited(42, 3, func([]float64) {}),
		"collinear":   edited(42, 4, func(x []float64) { x[1], x[3] = 7, 2*x[0]-x[2]+100 }),
		"wide":        edited(6, 10, func([]float64) {}),
		"exact fit":   edited(20, 2, func(x []float64) { x[2] = 1 + 2*x[0] - 3*x[1] }),
		"no features": edited(11, 0, func([]float64) {}),
		"one row":     edited(1, 2, func([]float64) {}),
	} {
		for _, loss := range convexLosses() {
			for _, l1 := range []float64{0, 0.3} {
				c := models.Regression{Data: data, Loss: loss, L1: l1, Tau: 0.25, Delta: 2, Radius: 3}
				r, rng := solve(t, c, c.Tolerance()), rand.New(rand.NewPCG(1, 1))
				fit := must(models.LoadFit(r.Answer.Model))
				best := objective(c, fit)
				if reported := r.Last.Scores[0].Value; math.Abs(reported-best) > 1e-10*(1+best) {
					t.Errorf("%s, %s: the objective is reported as %v, but is %v", name, loss, reported, best)
				}
				for trial := range sized(50, 200) {
					size, other := math.Pow10(-trial%5), must(models.LoadFit(r.Answer.Model))
					other.Intercept += size * rng.NormFloat64()
					for j := range other.Coefficients {
						other.Coefficients[j] += size * rng.NormFloat64() * float64(rng.IntN(2))
					}
					if value := objective(c, other); value < best-1e-8*(1+best) {
						t.Fatalf("%s, %s, ℓ1 %v: %v beats the fit's %v", name, loss, l1, value, best)
					}
				}
			}
		}
	}
}

func TestRegressionIgnoresUnits(t *testing.T) {
	fit := func(edit func([]float64)) (objective float64, coefficients []float64) {
		c := models.Regression{Data: edited(51, 3, edit)}
		r := solve(t, c, c.Tolerance())
		return r.Last.Scores[0].Value, r.Answer.Vectors[0].Values
	}
	want, w := fit(func([]float64) {})
	// The last feature nearly repeats the first, which a single pass through the Gram matrix could not resolve.
	got, v := fit(func(x []float64) { x[0], x[1], x[2], x[3] = 1e6*x[0], x[1]+1e6, x[0]+1e-8*x[2], 1e-6*x[3] })
	if back := []float64{1e12*v[0] + 1e6*v[2], 1e6 * v[1], 1e-2 * v[2]}; math.Abs(1e6*got/want-1) > 1e-6 || !floats.EqualApprox(back, w, 1e-5) {
		t.Errorf("got %v and %v, want %v and %v", 1e6*got, back, want, w)
	}
}

// The adversary of a small δ is at its bounds long before the model is near.
func TestHuberWithASmallDelta(t *testing.T) {
	exact := models.Regression{Data: edited(20, 2, func(x []float64) { x[2] = 1 + 2*x[0] - 3*x[1] }), Loss: "huber"}
	if w := solve(t, exact, exact.Tolerance()).Answer.Vectors[0].Values; !floats.EqualApprox(w, []float64{2, -3}, 1e-6) {
		t.Errorf("an exact fit gives %v", w)
	}
	lad := models.Regression{Data: edited(21, 2, func([]float64) {})}
	huber := models.Regression{Data: lad.Data, Loss: "huber", Delta: 1e-6}
	if got, want := solve(t, huber, 1e-12).Answer.Vectors[0].Values, solve(t, lad, 1e-10).Answer.Vectors[0].Values; !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("got %v, but lad gives %v", got, want)
	}
}

func TestAColdStartLeadsToTheSameFit(t *testing.T) {
	for _, loss := range models.RegressionLosses() {
		for _, l1 := range []float64{0, 0.1} {
			if loss == "bisquare" && l1 > 0 {
				continue
			}
			c := models.Regression{Data: datasets.Outliers(41, 3, 5), Loss: loss, L1: l1, Tau: 0.25, Radius: 1}
			game := must(c.Game())
			warm := must(game.Scores())[0].Value
			game.ColdStart()
			start := must(game.Answer()).Vectors[0].Values
			if cold := must(game.Scores())[0].Value; cold <= warm || loss != "bisquare" && floats.Norm(start, 1) > 1e-12 {
				t.Errorf("%s starts at %v, with the objective %v where the warm start has %v", loss, start, cold, warm)
			}
			r := must(train.Run(t.Context(), game, tuned, train.Options{Calls: 100_000, Tolerance: game.Tolerance}))
			if got, want := r.Answer.Vectors[0].Values, fitOf(t, c, true)[1:]; r.Status != train.Converged || !floats.EqualApprox(got, want, 1e-7) {
				t.Errorf("%s, ℓ1 %v: the run is %s at %v, want %v", loss, l1, r.Status, got, want)
			}
		}
	}
}
