package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/train"
)

// changedRows returns a table of two classes after a change to each row.
func changedRows(rows, features int, change func(i int, row []float64)) *datasets.Table {
	table := datasets.TwoClasses(rows, features, 1)
	for i := range rows {
		change(i, table.Row(i))
	}
	return table
}

// byClass returns the features of the negative rows and of the positive ones.
func byClass(table *datasets.Table) (classes [2][][]float64) {
	last := table.Width() - 1
	for i := range table.Rows {
		class := int(table.Row(i)[last])
		classes[class] = append(classes[class], table.Row(i)[:last])
	}
	return classes
}

// pairMoments returns Σ⁺ + Σ⁻ + δδᵀ and δ.
func pairMoments(table *datasets.Table) (*mat.SymDense, *mat.VecDense) {
	n := table.Width() - 1
	second, delta := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for class, rows := range byClass(table) {
		x := mat.NewDense(len(rows), n, slices.Concat(rows...))
		var covariance mat.SymDense
		stat.CovarianceMatrix(&covariance, x, nil)
		covariance.ScaleSym(1-1/float64(len(rows)), &covariance)
		second.AddSym(second, &covariance)
		for j := range n {
			delta.SetVec(j, stat.Mean(mat.Col(nil, j, x), nil)-float64(class)*delta.AtVec(j))
		}
	}
	second.SymRankOne(second, 1, delta)
	return second, delta
}

func closedForm(t *testing.T, table *datasets.Table) []float64 {
	var w mat.VecDense
	if err := w.SolveVec(pairMoments(table)); err != nil {
		t.Fatal(err)
	}
	return w.RawVector().Data
}

func coefficientsOf(r train.Result) []float64 { return r.Answer.Vectors[0].Values }

func solveAUC(t *testing.T, c models.AUC) train.Result {
	t.Helper()
	return solveToItsTolerance(t, c, false)
}

func TestAUCHasTheClosedForm(t *testing.T) {
	const rows = 600
	sorted := datasets.TwoClasses(rows, 4, 1)
	byLabel := slices.Collect(slices.Chunk(sorted.Values, 5))
	slices.SortStableFunc(byLabel, func(a, b []float64) int { return int(a[4] - b[4]) })
	sorted.Values = slices.Concat(byLabel...)
	for name, table := range map[string]*datasets.Table{
		"plain":       datasets.TwoClasses(rows, 4, 1),
		"one feature": datasets.TwoClasses(rows, 1, 1),
		"sorted":      sorted,
		"correlated":  changedRows(rows, 4, func(_ int, x []float64) { x[1], x[2] = x[0]+1e-2*x[1], x[0]+1e-4*x[2] }),
		"far apart":   changedRows(rows, 4, func(_ int, x []float64) { x[0] += 100 * x[4] }),
		"rare class":  changedRows(rows, 4, func(i int, x []float64) { x[4] = float64(1 - min(i%100, 1)) }),
		"rare level":  changedRows(rows, 4, func(i int, x []float64) { x[3] = float64(1 - min(i%299, 1)) }),
	} {
		want := closedForm(t, table)
		for _, batch := range sized([]int{0, 37, 2 * rows}, []int{0, 20, 37, 2 * rows}) {
			t.Run(fmt.Sprint(name, " ", batch), func(t *testing.T) {
				got := coefficientsOf(solveAUC(t, models.AUC{Data: table, Batch: batch}))
				if floats.Distance(got, want, 2) > 1e-6*floats.Norm(want, 2) {
					t.Errorf("got %v, want %v", got, want)
				}
			})
		}
	}
}

func TestAUCOnAnyEngineAndPrecision(t *testing.T) {
	for _, features := range []int{1, 3} {
		table := datasets.TwoClasses(30, features, 2)
		want := closedForm(t, table)
		for _, batch := range []int{0, 1, 7} {
			for _, dtype := range []tensor.Dtype{tensor.Float64, tensor.Float32} {
				run := func(calls int, tape bool) train.Result {
					game := must(models.AUC{Data: table, Batch: batch, Dtype: dtype}.Game())
					return must(train.Run(t.Context(), game, tuned, train.Options{Calls: calls, Tolerance: 1e-5, Tape: tape}))
				}
				if r := run(60_000, false); r.Status != train.Converged || !floats.EqualApprox(coefficientsOf(r), want, 1e-4) {
					t.Errorf("%d features, batch %d, %v: %v\n%s", features, batch, dtype, r.Status, r.Answer.Text)
				}
				calls := sized(100, 60_000) // the tape is slow, and need only take the same steps
				if got, want := coefficientsOf(run(calls, true)), coefficientsOf(run(calls, false)); !floats.EqualApprox(got, want, 1e-4) || floats.Norm(got, 1) == 0 {
					t.Errorf("%d features, batch %d, %v: the tape gives %v, want %v", features, batch, dtype, got, want)
				}
			}
		}
	}
}

func TestAUCScoresAreThoseOfAllPairs(t *testing.T) {
	table := changedRows(200, 3, func(_ int, x []float64) { x[0], x[1], x[2] = math.Round(x[0]), math.Round(x[1]), math.Round(x[2]) })
	for _, l1 := range []float64{0, 0.2, 100} {
		r := solveAUC(t, models.AUC{Data: table, L1: l1})
		w, classes := coefficientsOf(r), byClass(table)
		var auc, loss, pairs, ties float64
		for _, negative := range classes[0] {
			for _, positive := range classes[1] {
				margin := floats.Dot(w, floats.SubTo(make([]float64, 3), positive, negative))
				pairs++
				loss += (1 - margin) * (1 - margin)
				if margin > 0 {
					auc++
				} else if margin == 0 {
					ties++
				}
			}
		}
		want := []float64{(auc + ties/2) / pairs, loss/pairs + l1*floats.Norm(w, 1)}
		if got := []float64{r.Last.Scores[0].Value, r.Last.Scores[1].Value}; ties == 0 || !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("l1 = %v: got %v, want %v, with %v ties", l1, got, want, ties)
		}
		if payoff := r.Last.Losses[0]; math.Abs(payoff-loss/pairs) > 1e-9 {
			t.Errorf("l1 = %v: the game's value is %v, and the loss on pairs %v", l1, payoff, loss/pairs)
		}
	}
}

func TestAUCWithAPenaltyIsOptimal(t *testing.T) {
	table := changedRows(500, 6, func(_ int, x []float64) { x[0], x[1], x[3], x[5] = 1e3*x[0]+1e5, 1e-3*x[1], x[2]+1e-3*x[3], x[4] })
	second, delta := pairMoments(table)
	for _, l1 := range []float64{1e-5, 0.1, 3} {
		for _, batch := range []int{0, 23} {
			w := coefficientsOf(solveAUC(t, models.AUC{Data: table, L1: l1, Batch: batch}))
			for j, x := range w {
				slope, slack := 2*(floats.Dot(mat.Row(nil, j, second), w)-delta.AtVec(j)), 1e-8*math.Sqrt(second.At(j, j))
				if math.Abs(slope) > l1+slack || x != 0 && math.Abs(slope+math.Copysign(l1, x)) > slack {
					t.Errorf("l1 = %v, batch %d: w[%d] = %v has the slope %v", l1, batch, j, x, slope)
				}
			}
			if l1 > 0.01 && w[1] != 0 {
				t.Errorf("l1 = %v: the column in tiny units has the coefficient %v", l1, w[1])
			}
		}
	}
}

func TestAUCDoesNotDependOnUnits(t *testing.T) {
	units, offsets := []float64{1e-140, -1e140, 1, 60}, []float64{0, 3e141, 1e6, -1.7e9}
	plain := solveAUC(t, models.AUC{Data: datasets.TwoClasses(1000, 4, 1), Batch: 30})
	r := solveAUC(t, models.AUC{Batch: 30, Data: changedRows(1000, 4, func(_ int, x []float64) {
		floats.Mul(x[:4], units)
		floats.Add(x[:4], offsets)
	})})
	if got := floats.MulTo(make([]float64, 4), coefficientsOf(r), units); !floats.EqualApprox(got, coefficientsOf(plain), 1e-7) {
		t.Errorf("got %v, want %v", got, coefficientsOf(plain))
	}
	if math.Abs(r.Last.Passes/plain.Last.Passes-1) > 0.15 {
		t.Errorf("it took %v passes, and %v in plain units", r.Last.Passes, plain.Last.Passes)
	}
}

func TestAUCWithColumnsThatAddNothing(t *testing.T) {
	want := solveAUC(t, models.AUC{Data: datasets.TwoClasses(300, 2, 1)})
	wide := &datasets.Table{Columns: []string{"a", "b", "constant", "twin", "mixture", "y"}, Rows: 300}
	for x := range slices.Chunk(datasets.TwoClasses(300, 2, 1).Values, 3) {
		wide.Values = append(wide.Values, x[0], x[1], 0.1, x[0], 1e8+0.3*x[0]-7*x[1], x[2])
	}
	for _, batch := range []int{0, 16} {
		c := models.AUC{Data: wide, Batch: batch}
		r, notes := solveAUC(t, c), strings.Join(must(c.Game()).Notes, "\n")
		w := coefficientsOf(r)
		if w[2] != 0 || math.Abs(w[0]-w[3]) > 1e-8 || math.Abs(r.Last.Scores[1].Value-want.Last.Scores[1].Value) > 1e-8 {
			t.Errorf("got\n%swant the objective of\n%s", r.Answer.Text, want.Answer.Text)
		}
		if !strings.Contains(notes, `constant columns: "constant";`) || !strings.Contains(notes, `collinear columns: "a", "b", "twin", "mixture";`) {
			t.Errorf("the notes are\n%s", notes)
		}
	}
}

func TestAUCSeparatesWhatCanBe(t *testing.T) {
	for note, table := range map[string]*datasets.Table{
		`restate the target: "x2"`: changedRows(50, 2, func(_ int, x []float64) { x[1] = 3 - x[2] }),
		"collinear columns":        datasets.TwoClasses(10, 30, 1),
		`restate the target: "x1"`: datasets.TwoClasses(2, 1, 1),
	} {
		c := models.AUC{Data: table}
		r, notes := solveAUC(t, c), strings.Join(must(c.Game()).Notes, "\n")
		if r.Last.Scores[0].Value != 1 || r.Last.Scores[1].Value > 1e-15 || !strings.Contains(notes, note) {
			t.Errorf("%s\n%s", notes, r.Answer.Text)
		}
	}
}

func TestAUCPositiveClassIgnoresOrder(t *testing.T) {
	for _, c := range []struct {
		kind   column.Kind
		values []float64
		want   string
	}{
		{column.Kind{Type: column.Number}, []float64{-1, 1}, "1"},
		{column.Kind{Type: column.Flag, Levels: []string{"nein", "ja"}}, []float64{0, 1}, "ja"},
		{column.Kind{Type: column.Category, Levels: []string{"Spam", "ham"}}, []float64{0, 1}, "Spam"},
		{column.Kind{Type: column.Category, Levels: []string{"ham", "unused", "spam"}}, []float64{0, 2}, "spam"},
		{column.Kind{Type: column.Category, Levels: []string{"10", "9"}}, []float64{0, 1}, "10"},
	} {
		for _, first := range []int{0, 1} {
			a, b := c.values[first], c.values[1-first]
			table := &datasets.Table{Columns: []string{"y", "x"}, Kinds: []column.Kind{c.kind, {Type: column.Number}}, Rows: 3, Values: []float64{a, 1, a, 2, b, 4}}
			if _, got, err := (models.AUC{Data: table, Target: "y"}).Classes(); got != c.want || err != nil {
				t.Errorf("%v: got %q and %v, want %q", c.kind, got, err, c.want)
			}
		}
	}
}

func TestAUCModelPredictsItsScores(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	table := changedRows(300, 2, func(_ int, x []float64) { x[1] = float64(rng.IntN(2)) + x[2] })
	table.Kinds = []column.Kind{{Type: column.Number}, {Type: column.Category, Levels: []string{"a", "b", "c"}}, {Type: column.Category, Levels: []string{"ham", "spam"}}}
	r := solveAUC(t, models.AUC{Data: table})
	fit := must(models.LoadFit(r.Answer.Model))
	var means [2]float64
	for i, score := range must(fit.Predict(table)) {
		class := int(table.Row(i)[2])
		means[class] += score / []float64{240, 60}[class]
	}
	// At the optimum the objective is 1 less the gap between the means.
	if !slices.Equal(fit.Features, []string{"x1", "x2=b", "x2=c"}) || math.Abs(means[0]+means[1]) > 1e-12 || math.Abs(1-2*means[1]-r.Last.Scores[1].Value) > 1e-9 {
		t.Errorf("the classes' mean scores are %v for\n%s", means, r.Answer.Text)
	}
}

func TestAUCNeedsFewPasses(t *testing.T) {
	for seed, batch := range sized([]int{97}, []int{100, 97}) {
		game := must(models.AUC{Data: datasets.TwoClasses(20_000, 20, uint64(seed)), Batch: batch}.Game())
		if r := must(train.Run(t.Context(), game, tuned, train.Options{Passes: 40, Tolerance: 1e-8, Seed: uint64(seed)})); r.Status != train.Converged {
			t.Errorf("batch %d: the residual is %v after 40 passes", batch, r.Last.Residual.Tangent)
		}
	}
}

func TestBadAUCsAreRefused(t *testing.T) {
	table := datasets.TwoClasses(20, 2, 1)
	for want, m := range map[string]models.AUC{
		"the table is empty":           {},
		"ℓ1 weight":                    {Data: table, L1: -1},
		"must not be negative":         {Data: table, Batch: -1},
		`"z"`:                          {Data: table, Target: "z"},
		`"x1" has 20 values`:           {Data: table, Target: "x1"},
		`"y" is "1" in every row`:      {Data: datasets.TwoClasses(1, 2, 1)},
		`has 3 values ("0", "1", "2")`: {Data: changedRows(20, 2, func(i int, x []float64) { x[2] = float64(i % 3) })},
		"no feature that varies":       {Data: datasets.TwoClasses(20, 0, 1)},
		"is NaN":                       {Data: changedRows(20, 2, func(_ int, x []float64) { x[0] = math.NaN() })},
	} {
		if _, err := m.Game(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAUCWarnsOfWhatSpoilsTheFit(t *testing.T) {
	for _, c := range []struct {
		want   string
		change func(i int, row []float64)
	}{
		{"", func(int, []float64) {}},
		{"", func(i int, row []float64) { row[1] = float64(min(i, 1)) }}, // a rare level
		{"leverage point", func(i int, row []float64) { row[1] += 200 * float64(1-min(i, 1)) }},
		{"scales differ greatly", func(_ int, row []float64) { row[2] *= 1e4 }},
	} {
		notes := must(models.AUC{Data: changedRows(300, 3, c.change), L1: 0.01}.Game()).Notes
		if (notes == nil) != (c.want == "") || !strings.Contains(strings.Join(notes, "\n"), c.want) {
			t.Errorf("got the notes %q, want %q", notes, c.want)
		}
	}
}

// Many scores separate a wide table perfectly, and a tiny penalty chooses the same one as a small penalty does.
func TestAUCDoesNotConvergeShortOfATinyPenalty(t *testing.T) {
	run := func(l1 float64, calls int) (norm float64, converged bool) {
		game := must(models.AUC{Data: datasets.TwoClasses(8, 20, 1), L1: l1}.Game())
		r := must(train.Run(t.Context(), game, tuned, train.Options{Calls: calls, Tolerance: game.Tolerance}))
		return floats.Norm(coefficientsOf(r), 1), r.Status == train.Converged
	}
	want, solved := run(1e-5, 20_000)
	if got, converged := run(1e-16, 1000); !solved || converged && math.Abs(got/want-1) > 1e-3 {
		t.Errorf("the coefficients' ℓ1 norm is %v under a small penalty (converged: %v), and %v under a tiny one", want, solved, got)
	}
}
