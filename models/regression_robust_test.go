package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/train"
)

// fitOf returns the intercept and the coefficients, by the method alone or with the exact finish.
func fitOf(t *testing.T, c models.Regression, finish bool) []float64 {
	t.Helper()
	fit := must(models.LoadFit(solveToItsTolerance(t, c, finish).Answer.Model))
	return append([]float64{fit.Intercept}, fit.Coefficients...)
}

// generated returns a table whose last column is 1 + the sum of the others + noise. Neighbouring features are correlated.
func generated(rng *rand.Rand, rows, features int, correlation, noise float64) *datasets.Table {
	t := datasets.Outliers(rows, features, 1)
	for i := range rows {
		row, x := t.Row(i), rng.NormFloat64()
		for j := range features {
			x = correlation*x + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
			row[j] = x
		}
		row[features] = 1 + floats.Sum(row[:features]) + noise*rng.NormFloat64()
	}
	return t
}

func cloned(t *datasets.Table) *datasets.Table {
	return &datasets.Table{Columns: t.Columns, Rows: t.Rows, Values: slices.Clone(t.Values)}
}

// The answers are those of R's quantreg and of statsmodels' RLM.
func TestOneWildTarget(t *testing.T) {
	line := func(targets ...float64) *datasets.Table {
		t := &datasets.Table{Columns: []string{"x", "y"}, Rows: len(targets)}
		for i, y := range targets {
			t.Values = append(t.Values, float64(i+1), y)
		}
		return t
	}
	for _, finish := range []bool{false, true} {
		fill := models.Regression{Data: line(3.1, 4.9, 7.2, 8.8, 9.96921e36, 13, 14.8, 17.2, 18.9, 21.1)}
		if got := fitOf(t, fill, finish); math.Abs(got[0]-1.12) > 0.03 || math.Abs(got[1]-1.98) > 0.021 { // the best fits are a segment
			t.Errorf("lad gives %v", got)
		}
	}
	code := models.Regression{Data: line(3.1, 4.9, 7.2, 8.8, 11.1, 13, 14.8, 17.2, 18.9, 9999), Loss: "huber"}
	if got := fitOf(t, code, false); !floats.EqualApprox(got, []float64{0.93633, 2.02040}, 1e-4) {
		t.Errorf("huber gives %v", got)
	}
}

func TestHowFarAnOutlierLiesDoesNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 12 {
		c := models.Regression{Data: generated(rng, 101+2*rng.IntN(50), 1+rng.IntN(4), 0.5, 1), Tau: 0.31, L1: 0.05 * float64(trial%2)}
		c.Loss = []string{"lad", "quantile", "huber"}[trial%3]
		wild := rng.Perm(c.Data.Rows)[:c.Data.Rows/[]int{10, 10, 10, 3}[trial%4]]
		var want []float64
		for _, size := range []float64{999, 99999999, 1e36, 1e150} {
			for k, i := range wild {
				c.Data.Row(i)[c.Data.Width()-1] = math.Copysign(size, float64(k%20)-0.5)
			}
			got := fitOf(t, c, rng.IntN(2) == 0)
			if want == nil {
				want = got
			}
			if !floats.EqualApprox(got, want, 1e-6) || math.Abs(got[1]-1) > 1 {
				t.Errorf("trial %d, %s with outliers of %g: got %v, want %v", trial, c.Loss, size, got, want)
			}
		}
	}
}

// Pairs of rows with the same features and opposite huge targets pull at no fit, however many they are.
func TestAMajorityOfOutliersDoesNotLoosenTheTolerance(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range 12 {
		c := models.Regression{Data: generated(rng, 21+2*rng.IntN(20), 1+rng.IntN(3), 0.5, 0.1), Loss: []string{"lad", "huber"}[trial%2], Delta: 0.1}
		want, last := fitOf(t, c, false), c.Data.Width()-1
		size := math.Pow(10, 6+24*rng.Float64())
		for range c.Data.Rows * (1 + rng.IntN(4)) {
			features := normals(rng, last)
			c.Data.Values = slices.Concat(c.Data.Values, features, []float64{size}, features, []float64{-size})
			c.Data.Rows += 2
		}
		if got := fitOf(t, c, trial%4 == 0); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("trial %d, %s with outliers of %g: got %v, want %v", trial, c.Loss, size, got, want)
		}
	}
}

func TestUnitsOffsetsAndOrderDoNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 24 {
		features, losses := 1+rng.IntN(4), convexLosses()
		c := models.Regression{Data: generated(rng, 41+2*rng.IntN(20), features, 0.8, 1), Loss: losses[trial%len(losses)], Tau: 0.31}
		original, want := c.Data, fitOf(t, c, false)

		c.Data = cloned(original)
		order, units, offsets := append(rng.Perm(features), features), make([]float64, features+1), make([]float64, features+1)
		for j := range units {
			units[j], offsets[j] = math.Pow(10, 60*rng.Float64()-30), 1e4*rng.NormFloat64()
		}
		for i, from := range rng.Perm(original.Rows) {
			for j, column := range order {
				c.Data.Row(i)[j] = units[j] * (original.Row(from)[column] + offsets[j])
			}
		}
		fit, got := fitOf(t, c, trial%12 < 6), make([]float64, features+1)
		got[0] = fit[0]/units[features] - offsets[features]
		for j, column := range order[:features] {
			got[column+1] = fit[j+1] * units[j] / units[features]
			got[0] += got[column+1] * offsets[j]
		}
		if !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("trial %d, %s: got %v, want %v", trial, c.Loss, got, want)
		}
	}
}

func TestHardTablesConverge(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	mostlyZero, grouped, timed := generated(rng, 200, 3, 0, 1), generated(rng, 200, 3, 0, 1), generated(rng, 200, 3, 0, 1)
	for i := range 200 {
		start := 1.7e9 + 1e7*rng.Float64()
		timed.Row(i)[0], timed.Row(i)[1] = -start, start+timed.Row(i)[0]+timed.Row(i)[1]
		mostlyZero.Row(i)[3] *= float64(i % 3 / 2)
		grouped.Row(i)[0] = float64(i % 10 / 9)
		grouped.Row(i)[3] += 1e8 * grouped.Row(i)[0]
	}
	for name, data := range map[string]*datasets.Table{
		"correlated": generated(rng, 200, 15, 0.99999, 1), "quiet": generated(rng, 200, 5, 0, 1e-6), "quieter": generated(rng, 200, 5, 0, 1e-11),
		"mostly zero": mostlyZero, "a group far off": grouped, "start and end": timed, "wide": generated(rng, 12, 25, 0, 1),
	} {
		for _, loss := range []string{"lad", "quantile", "huber", "squared", "worstcase"} {
			for _, l1 := range []float64{0, 1e-4} {
				t.Run(fmt.Sprint(name, " ", loss, " ", l1), func(t *testing.T) {
					c := models.Regression{Data: data, Loss: loss, L1: l1, Tau: 0.1, Radius: 1}
					alone, finished := solveToItsTolerance(t, c, false).Last, solveToItsTolerance(t, c, true).Last
					if a, b := alone.Scores[0].Value, finished.Scores[0].Value; math.Abs(a/b-1) > 1e-7 || alone.Calls > 30_000 {
						t.Errorf("%d calls give the objective %v, and the finish %v", alone.Calls, a, b)
					}
				})
			}
		}
	}
}

func TestHuberDeltaIsOfItsOwnErrors(t *testing.T) {
	c := models.Regression{Data: datasets.Outliers(300, 3, 2), Loss: "huber"}
	answer := solveToItsTolerance(t, c, false).Answer
	sizes := must(must(models.LoadFit(answer.Model)).Predict(c.Data))
	for i, prediction := range sizes {
		sizes[i] = math.Abs(c.Data.Row(i)[3] - prediction)
	}
	slices.Sort(sizes)
	if got, want := answer.Numbers[1].Value, 1.345*(sizes[149]+sizes[150])/2/0.67449; math.Abs(got/want-1) > 1e-5 {
		t.Errorf("δ is %v, want %v", got, want)
	}
}

func TestOddColumnsAreNamed(t *testing.T) {
	first := true
	for want, data := range map[string]*datasets.Table{
		``:                                      edited(50, 4, func([]float64) {}),
		`collinear columns: "x1", "x3", "x4";`:  edited(50, 4, func(x []float64) { x[3] = 1e9 * (x[0] - 2*x[2] + 5) }),
		`nearly collinear columns: "x1", "x2";`: edited(50, 4, func(x []float64) { x[1] = x[0] + 1e-6*x[1] }),
		`intercept: "x2";`:                      edited(50, 4, func(x []float64) { x[1] = 7 }),
		`9 of them and 5 rows`:                  edited(5, 9, func([]float64) {}),
		`"x3" is 1e+36 in row 1,`: edited(50, 4, func(x []float64) {
			if first {
				x[2], first = 1e36, false
			}
		}),
	} {
		notes := must(models.Regression{Data: data}.Game()).Notes
		if len(notes) != min(len(want), 1) || !strings.Contains(strings.Join(notes, ""), want) {
			t.Errorf("got %q, want %q", notes, want)
		}
	}
}

func TestSmallTermsAreNotTakenForZero(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	stamped, loud := generated(rng, 200, 1, 0, 1), generated(rng, 200, 2, 0, 0.1)
	for i := range 200 {
		stamped.Row(i)[0], stamped.Row(i)[1] = 1.7e15+float64(i), stamped.Row(i)[1]+float64(i)
		if i < 100 { // pairs of rows whose huge errors cancel
			copy(loud.Row(i), []float64{0, 0, 1 + 1e7*float64(i%2*2-1)})
		}
	}
	for _, c := range []models.Regression{{Data: stamped}, {Data: loud, Loss: "squared", L1: 0.01}} {
		if got := fitOf(t, c, true); math.Abs(got[1]-1) > 0.1 {
			t.Errorf("%q gives %v", c.Loss, got)
		}
	}
}

// Once a wide fit passes through every row, a smaller penalty leaves it as it is. A run may fail to find it, but must not then converge.
func TestATinyPenaltyOnAWideTableStillChoosesTheFit(t *testing.T) {
	for _, features := range []int{60, 1400} { // the second is too wide for the simplex method
		data := datasets.Outliers(8, features, 3)
		run := func(loss string, l1 float64, finish bool) (norm float64, converged bool) {
			game := must(models.Regression{Data: data, Loss: loss, Tau: 0.3, L1: l1}.Game())
			r := must(train.Run(t.Context(), game, tuned, train.Options{Calls: 1200, Tolerance: game.Tolerance, Finish: finish}))
			return floats.Norm(r.Answer.Vectors[0].Values, 1), r.Status == train.Converged
		}
		want, _ := run("lad", 1e-3, true)
		for _, loss := range sized([]string{"lad", "squared"}, []string{"lad", "quantile", "squared", "huber"}) {
			for _, l1 := range sized([]float64{1e-14}, []float64{1e-8, 1e-11, 1e-14}) {
				for _, finish := range []bool{false, true} {
					got, converged := run(loss, l1, finish)
					mustConverge := finish && (loss == "lad" || loss == "quantile")
					if converged && math.Abs(got/want-1) > 1e-4 || mustConverge && !converged {
						t.Errorf("%s on %d features, ℓ1 %v, finish %v: converged is %v, with the norm %v for %v", loss, features, l1, finish, converged, got, want)
					}
				}
			}
		}
	}
}

func TestATinyPenaltyIsNamedWhateverOneFeaturesUnit(t *testing.T) {
	data := edited(8, 1400, func(x []float64) { x[0] *= 1e-9 })
	for l1, warns := range map[float64]bool{1e-3: false, 1e-11: true} {
		notes := must(models.Regression{Data: data, L1: l1}.Game()).Notes
		if strings.Contains(strings.Join(notes, ""), "the penalty is so small") != warns {
			t.Errorf("a penalty of %v gets the notes %q", l1, notes)
		}
	}
}

// A repeated row keeps an error whatever the fit, beside which the whole penalty is rounding.
func TestARepeatedRowHidesNoTinyPenalty(t *testing.T) {
	for _, features := range []int{60, 1400} {
		data := datasets.Outliers(8, features, 3)
		copy(data.Row(1), data.Row(0)[:features])
		want := fitOf(t, models.Regression{Data: data, Loss: "quantile", Tau: 0.3, L1: 1e-3}, true)[1:]
		if got := fitOf(t, models.Regression{Data: data, Loss: "quantile", Tau: 0.3, L1: 1e-8}, true)[1:]; floats.Distance(got, want, 1) > 1e-8 {
			t.Errorf("on %d features a small penalty gives the norm %v, want %v", features, floats.Norm(got, 1), floats.Norm(want, 1))
		}
		game := must(models.Regression{Data: data, Loss: "quantile", Tau: 0.3, L1: 1e-14}.Game())
		r := must(train.Run(t.Context(), game, tuned, train.Options{Calls: 1500, Tolerance: game.Tolerance, Finish: true}))
		if got := r.Answer.Vectors[0].Values; r.Status == train.Converged && floats.Distance(got, want, 1) > 1e-4 {
			t.Errorf("on %d features the norm is %v, want %v", features, floats.Norm(got, 1), floats.Norm(want, 1))
		}
	}
}
