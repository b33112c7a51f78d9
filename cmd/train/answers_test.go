package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/testing/reference"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

func TestReferenceIterates(t *testing.T) {
	for _, c := range reference.Cases(t) {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			file := writeFile(t, "problem.json", must(json.Marshal(c.Problem)))
			for i, run := range c.Runs {
				want, engine := run.After[len(run.After)-1-i%2], []string{"fast", "fast", "tape"}[i%3]
				flags := fmt.Sprintf("-model affine -plain -opt %s -halpern=%t -eta %v -rho %v -epochs %d -steps 1 -tol 0 -engine %s", run.Method, run.Halpern, run.Eta, run.Rho, want.Iteration, engine)
				got := summaryOf(t, flags, "-data", file)
				if got.Status != "finished" || !floats.EqualApprox(got.Solution, want.Point, 1e-10) || math.Abs(got.Residual-want.Residual) > 1e-10 {
					t.Errorf("%s: got %+v, want %+v", run.Method, got, want)
				}
			}
		})
	}
}

// At a step size of 0.5, arg and feg need 200·√n iterations, rounded up.
func TestThePapersExperiment(t *testing.T) {
	t.Parallel()
	callsByDim := map[string]string{"10": "eg 0.4 112, eg 0.7 57, rg 0.4 75, rg 0.7 missed, feg 0.5 633, feg 1 4, arg 0.5 633"}
	if long() {
		callsByDim["1000"] = "eg 0.4 144, eg 0.7 73, rg 0.4 96, rg 0.7 missed, feg 0.5 6325, feg 1 4, arg 0.5 6325"
		callsByDim["4000"] = "eg 0.4 154, eg 0.7 77, rg 0.4 102, rg 0.7 missed, feg 0.5 12650, feg 1 4, arg 0.5 12650"
	}
	for dim, want := range callsByDim {
		_, table, stderr := call(t, "compare", "-preset", "paper", "-dim", dim, "-out", t.TempDir())
		var got []string
		for line := range strings.Lines(table) {
			if cells := strings.Fields(line); cells[0] != "opt" {
				got = append(got, fmt.Sprint(cells[0], " ", cells[1], " ", cells[4]))
			}
		}
		if strings.Join(got, ", ") != want || !strings.Contains(table, "1 diverged") {
			t.Errorf("n = %s:\n%s%s", dim, table, stderr)
		}
	}
	if s := summaryOf(t, "-model malitsky -plain -opt og -eta 0.4 -steps 1 -tol 1e-3"); s.Steps != 96 {
		t.Errorf("og took %d iterations, want 96", s.Steps)
	}
}

// The answers are from SciPy's HiGHS, scikit-learn's Lasso and statsmodels' RLM. An objective of 0 is not known.
var realRegressions = []struct {
	file, flags string
	objective   float64
	fit         []float64 // the intercept, then the coefficients
}{
	{"stackloss.csv", "-target STACKLOSS -loss lad", 2.003864734, []float64{-39.6898551, 0.8318841, 0.5739130, -0.0608696}},
	{"stackloss.csv", "-target STACKLOSS -loss huber -delta 3.282760054", 0, []float64{-41.0265474, 0.8293789, 0.9260907, -0.1278483}},
	{"diabetes.csv", "-loss lad", 43.04150069, []float64{-328.566788, 0.0341917, -31.1126282, 5.0211819, 1.4015793, -1.1787332, 0.6488785, 0.5416172, 9.5157002, 69.4808439, 0.2104543}},
	{"diabetes.csv", "-loss lad -l1 0.5", 51.08353650, []float64{-110.131604, 0, 0, 4.4871884, 1.2862305, 0.9237896, -0.9751585, -1.7977480, 0, 0, 0.4888623}},
	{"diabetes.csv", "-loss quantile -tau 0.9", 9.087896784, []float64{-420.113248, -0.3014192, -24.5444075, 5.4843957, 1.5085991, -2.4890265, 2.2314646, 1.2023046, 0.9382498, 107.9545489, 0.6153741}},
	{"diabetes.csv", "-loss squared -l1 10", 1667.335135, []float64{-105.893031, 0, 0, 5.9341139, 1.0195915, 1.1732086, -1.2601932, -2.0207935, 0, 0, 0.3199105}},
}

func TestRealRegressions(t *testing.T) {
	t.Parallel()
	for _, c := range realRegressions {
		for _, change := range []struct{ times, plus float64 }{{1, 0}, {1e6, 0}, {1, 1e6}} {
			if change.times*change.times+change.plus > 1 && strings.Contains(c.flags, "-l1") {
				continue
			}
			table := must(datasets.ReadTable(realData(t, c.file), datasets.ReadOptions{}))
			text, changed := strings.Join(table.Columns, ",")+"\n", table.Columns[2]
			for i := range table.Rows {
				table.Row(i)[2] = change.times*table.Row(i)[2] + change.plus
				text += strings.Trim(strings.ReplaceAll(fmt.Sprint(table.Row(i)), " ", ","), "[]") + "\n"
			}
			s := summaryOf(t, "-model regression "+c.flags, "-data", writeFile(t, c.file, []byte(text)))
			got := []float64{s.Intercept + change.plus*s.Coefficients[changed]}
			s.Coefficients[changed] *= change.times
			for _, name := range table.Columns {
				if w, isFeature := s.Coefficients[name]; isFeature {
					got = append(got, w)
				}
			}
			isZero := func(x float64) bool { return x == 0 }
			if s.Status != "converged" || c.objective != 0 && math.Abs(s.Objective/c.objective-1) > 1e-6 ||
				floats.Distance(got, c.fit, math.Inf(1)) > 1e-4 || floats.Count(isZero, got) != floats.Count(isZero, c.fit) {
				t.Errorf("%s %s, changed by %v: %s with objective %v and fit %v", c.file, c.flags, change, s.Status, s.Objective, got)
			}
		}
	}
}

// Calls do not depend on the clock, so this is no timed test.
func TestTheRivalsAreStrong(t *testing.T) {
	t.Parallel()
	const seeds = 4
	for _, model := range []string{"matrixgame -dim 25", "l1game -dim 25", "gaussian-gan"} {
		meanCalls := func(opt string) (mean float64) {
			for seed := range seeds {
				s := sourcesOf(fmt.Sprintf("-model %s -opt %s -seed %d -steps 4", model, opt, seed))
				game, v, _ := s.problem.build(s.resolve(""))
				options := trainOptions(v, "")
				options.Finish = false
				mean += math.Log(float64(must(train.Run(t.Context(), game, newMethod(v), options)).Last.Calls)) / seeds
			}
			return math.Exp(mean)
		}
		arg, allowed := meanCalls("arg"), map[string]float64{"eg": 1.6, "og": 1.6, "rg": 1.6}
		if model != "gaussian-gan" {
			allowed["pdhg"] = 0.5
		}
		for opt, ratio := range allowed {
			if calls := meanCalls(opt); calls > ratio*arg {
				t.Errorf("%s: %s needs %.0f calls, and arg %.0f", model, opt, calls, arg)
			}
		}
	}
}

func TestDefaultRunCoversTheRing(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("it takes minutes under the race detector")
	}
	if s := summaryOf(t, "-calls 3000 -threads 1"); s.Modes != 8 || s.HighQuality < 0.6 {
		t.Errorf("%+v", s)
	}
	if !long() {
		return
	}
	if s := summaryOf(t, "-opt arg -calls 10000 -threads 1"); s.Modes != 8 || s.HighQuality < 0.9 || s.Calls > 10_000 || !(s.High < 0.3) { // the residual starts at 0.5
		t.Errorf("%+v", s)
	}
}

func TestGANQuality(t *testing.T) {
	if !long() {
		t.Skip("set SADDLE_LONG=1 to run this slow test")
	}
	for seed := 1; seed <= 10; seed++ {
		for _, c := range []struct {
			data         string
			modes, calls int
			highQuality  float64
		}{{"ring", 8, 20_000, 0.97}, {"grid", 25, 100_000, 0.95}} {
			t.Run(fmt.Sprint(c.data, seed), func(t *testing.T) {
				t.Parallel()
				s := summaryOf(t, fmt.Sprintf("-threads 1 -data %s -seed %d", c.data, seed))
				if s.Modes != c.modes || s.Calls > c.calls || s.HighQuality < c.highQuality || s.Spread < 0.7 || s.Spread > 1.3 {
					t.Errorf("%+v", s)
				}
			})
		}
	}
	t.Run("digits", func(t *testing.T) {
		if s := summaryOf(t, "-preset digits", "-data", realData(t, "digits.csv")); !(s.Distance < 2*s.Floor) {
			t.Errorf("%+v", s)
		}
	})
}

// A budget that ends midway and one that outlasts the residual's underflow each have their own ways to fail.
// In the quick version the budgets take turns, so that every problem and every method meets each.
func TestNoMethodDivergesUnderTheDefaults(t *testing.T) {
	affine := writeFile(t, "affine.yaml", []byte("matrix: [[0, 1, 0], [-1, 0, 2], [0, -2, 0.1]]\noffset: [1, 0, -1]\nblocks: [{size: 2}, {size: 1}]\n"))
	problems := []string{"affine -data " + affine, "l1game -dim 8", "matrixgame -dim 8", "malitsky -dim 8", "ouyang-xu -dim 60"}
	problems = append(problems, "auc -rows 40 -dim 3", "auc -rows 200 -dim 3 -batch 8", "bilinear-sum -rows 400 -dim 2 -batch 8")
	for _, loss := range models.RegressionLosses() {
		problems = append(problems, "regression -rows 30 -finish=false -loss "+loss)
	}
	for _, name := range modelNames() {
		if name != "gan" && !slices.ContainsFunc(problems, func(p string) bool { return strings.HasPrefix(p, name) }) {
			problems = append(problems, name)
		}
	}
	budgets := []string{"-calls 1000", "-calls 10000", "-calls 3000 -dtype float32"}
	turns := []int{0, 1, 2, 0, 2} // the longest budget is the dearest
	for i, problem := range problems {
		t.Run(strings.Fields(problem)[0], func(t *testing.T) {
			t.Parallel()
			for j, method := range optim.Methods() {
				if _, err := method.Guarantee(1, 0); err != nil {
					continue
				}
				for k, more := range budgets {
					if !long() && k != turns[(i+j)%len(turns)] {
						continue
					}
					flags := fmt.Sprintf("-model %s -opt %s -tol 0 %s", problem, method.Traits().Name, more)
					s := sourcesOf(flags)
					game, v, _ := s.problem.build(s.resolve(""))
					_, err := train.Run(t.Context(), game, newMethod(v), trainOptions(v, ""))
					if err != nil && !strings.Contains(err.Error(), "cannot take a prox") && !strings.Contains(err.Error(), "two players in turn") {
						t.Errorf("%s: %v", flags, err)
					}
				}
			}
		})
	}
}
