package optim_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("thousands of passes are slow under emulation")
	}
}

func TestVarianceReductionNeedsNoStepInAnyUnits(t *testing.T) {
	skipIfShort(t)
	games := extent.Of(12, 600)
	for _, method := range []optim.Method{optim.ARG(), optim.OG(), optim.EG()} {
		var passes vec
		for seed := range uint64(games) {
			passes = append(passes, passesTo[float64](1e-8, 3000, method.ForExactGradients(), randomSum(seed, 1e3)))
		}
		t.Logf("%s: median %.0f passes, nine in ten within %.0f, most %.0f", method.Traits().Name, quantile(passes, 0.5), quantile(passes, 0.9), slices.Max(passes))
		if quantile(passes, 0.5) > 120 || quantile(passes, 0.99) > 1500 {
			t.Errorf("%v took %.0f passes", method, passes)
		}
	}
}

func TestEveryMethodConvergesWithVarianceReduction(t *testing.T) {
	for _, method := range optim.Methods() {
		traits := method.Traits()
		p, wanted := randomSum(1, 1), 1e-8 // strongly convex, so that descent-ascent converges too
		if !traits.Prox {
			p.proxes = func([2]float64, float64) (none [2]prox.Operator) { return none }
		}
		if !traits.Scaling { // Adam's moves keep their length, as they do on exact gradients
			wanted = 0.05
		}
		if passes := passesTo[float64](wanted, 1000, method.ForExactGradients(), p); math.IsInf(passes, 1) {
			t.Errorf("%v does not solve %v", method, p)
		}
	}
}

func TestVarianceReductionWithOtherOptions(t *testing.T) {
	skipIfShort(t)
	p := randomSum(1, 1)
	for _, method := range []optim.Method{
		optim.OG(optim.WithStep(0.02)), optim.EG(), optim.ARG(optim.WithRestartEvery(20)), optim.ARG(optim.WithStep(0.05)).ForExactGradients(),
		optim.RG(optim.WithLipschitz(1e-3)).ForExactGradients(), optim.ARG(optim.WithEstimator(optim.FullBatch)).ForExactGradients(),
		optim.PDHG(optim.WithEstimator(optim.FullBatch)).ForExactGradients(),
	} {
		if passes := passesTo[float64](1e-8, 2000, method, p); math.IsInf(passes, 1) {
			t.Errorf("%v does not solve %v", method, p)
		}
	}
	if passes := passesTo[float64](1e-4, 200, optim.OG(optim.WithStep(0.02), optim.WithEstimator(optim.Minibatch)), p); !math.IsInf(passes, 1) {
		t.Errorf("plain minibatches reached 1e-4 in %v passes, so this problem has too little noise to test anything", passes)
	}
}

func TestFloat32StaysAtItsRounding(t *testing.T) {
	skipIfShort(t)
	for seed := range extent.Of[uint64](3, 6) {
		p := randomSum(seed, 100)
		method := optim.ARG(optim.WithFiniteSum(p.sum)).ForExactGradients()
		result := must(optim.Solve(context.Background(), method, sumProblem[float32](p), optim.Control[float32]{Iterations: 500 * p.sum.Rows / p.sum.Batch, Every: 1e9}))
		if r := result.Residual; math.Hypot(r.Players[0]*p.units[0], r.Players[1]*p.units[1])/p.objective > 1e-4 {
			t.Errorf("%v ends at a residual of %v", p, r.Players)
		}
	}
}

// sumLoop is a training loop on the mean of y·(aᵢ·x − 1) − y²/2 over some rows.
type sumLoop struct {
	loop
	data  []vec
	batch *G.Node
}

func newSumLoop(method optim.Method, sum optim.FiniteSum, newVM engine) *sumLoop {
	const width = 3
	g, data := G.NewGraph(), normalRows(rand.New(rand.NewPCG(1, 1)), sum.Rows, width)
	for _, row := range data {
		row[0]++
	}
	x := G.NewVector(g, G.Float64, G.WithName("x"), G.WithShape(width), G.WithInit(G.Ones()))
	y, batch := scalar(g, "y", 0.5), G.NewMatrix(g, G.Float64, G.WithName("rows"), G.WithShape(sum.Batch, width), G.WithInit(G.Zeroes()))
	errors := must(G.Sub(must(G.Mul(batch, x)), G.NewConstant(1.0)))
	penalty := must(G.Mul(G.NewConstant(0.5), must(G.Square(y))))
	must(G.Grad(must(G.Sub(must(G.Mul(y, must(G.Mean(errors)))), penalty)), x, y))
	solver := must(optim.NewSolver(method.With(optim.WithFiniteSum(sum)), optim.Minimize(x).With(prox.L1(0.1)), optim.Maximize(y)))
	return &sumLoop{loop{G.Nodes{x, y}, newVM(g), solver}, data, batch}
}

func (l *sumLoop) runOn(rows []int, _ float64) error {
	for i, row := range rows {
		copy(values.Slice[float64](l.batch.Value())[i*len(l.data[0]):], l.data[row])
	}
	l.vm.Reset()
	return l.vm.RunAll()
}

func (l *sumLoop) step(t *testing.T) {
	t.Helper()
	check(t, l.runOn(l.solver.Rows(), 0))
	check(t, l.solver.Step(nil))
}

func TestThePassIsExactWhateverTheBatch(t *testing.T) {
	const rows = 23
	whole := newSumLoop(optim.GDA(optim.WithStep(0.1)), optim.FiniteSum{Rows: rows, Batch: rows}, compiled)
	want := must(whole.solver.FullResidual(whole.runOn))
	whole.step(t)
	for batch := 2; batch < rows; batch++ {
		l := newSumLoop(optim.GDA(optim.WithStep(0.1)), optim.FiniteSum{Rows: rows, Batch: batch}, []engine{compiled, tape}[batch%2])
		weights := 0.0
		got := must(l.solver.FullResidual(func(rows []int, weight float64) error {
			weights += weight
			return l.runOn(rows, weight)
		}))
		if !floats.EqualApprox(got.Players, want.Players, 1e-13) || math.Abs(weights-1) > 1e-14 {
			t.Errorf("batches of %d give the residual %v, not %v, with weights that sum to %v", batch, got.Players, want.Players, weights)
		}
		for start := l.point(); slices.Equal(l.point(), start); {
			l.step(t)
		}
		if !floats.EqualApprox(l.point(), whole.point(), 1e-13) {
			t.Errorf("batches of %d give the first step %v, not %v", batch, l.point(), whole.point())
		}
	}
}

func TestAFiniteSumResumesBitForBitAtAnyCall(t *testing.T) {
	sum := optim.FiniteSum{Rows: 30, Batch: 4, Seed: 7}
	for _, method := range []optim.Method{
		optim.ARG().ForExactGradients(), optim.FEG().ForExactGradients(), optim.PDHG().ForExactGradients(), optim.ExtraAdam(),
		optim.ARG(optim.WithUniformAverage()).ForMinibatches(), optim.OG(optim.WithEstimator(optim.FullBatch)).ForExactGradients(),
		optim.AltGDA(optim.WithStep(0.1), optim.WithEstimator(optim.Minibatch)),
	} {
		unbroken, broken := newSumLoop(method, sum, compiled), newSumLoop(method, sum, compiled)
		for call := range 400 {
			unbroken.step(t)
			state := must(broken.solver.MarshalBinary())
			if call%extent.Of(23, 7) == 0 {
				broken = newSumLoop(method, sum, compiled)
			}
			check(t, broken.solver.UnmarshalBinary(state))
			if call%5 == 0 {
				must(broken.solver.FullResidual(broken.runOn))
			}
			broken.step(t)
		}
		if got, want := broken.iterate(), unbroken.iterate(); !slices.Equal(got, want) || unbroken.solver.Calls() != 400 {
			t.Errorf("%v: got %v, want %v, after %d calls", method, got, want, unbroken.solver.Calls())
		}
	}
}

func TestAFiniteSumsStateDoesNotGrowWithItsRows(t *testing.T) {
	size := func(rows int) int {
		l := newSumLoop(optim.ARG().ForExactGradients(), optim.FiniteSum{Rows: rows, Batch: 10}, compiled)
		l.step(t)
		return len(must(l.solver.MarshalBinary()))
	}
	if small, large := size(100), size(10_000); large > small+len("00") {
		t.Errorf("the state grew from %d to %d bytes", small, large)
	}
	l := newSumLoop(optim.ARG().ForExactGradients(), optim.FiniteSum{Rows: 40, Batch: 4}, compiled)
	if allocations := testing.AllocsPerRun(200, func() { l.step(t) }); allocations > 0 {
		t.Errorf("a step allocates %v times", allocations)
	}
}

func TestMisusesOfAFiniteSum(t *testing.T) {
	sum := optim.FiniteSum{Rows: 30, Batch: 4}
	l, other := newSumLoop(optim.ARG(), sum, compiled), newSumLoop(optim.ARG(), optim.FiniteSum{Rows: 31, Batch: 4}, compiled)
	check(t, l.vm.RunAll())
	errorOf := func(_ optim.Residual, err error) error { return err }
	solverError := func(method optim.Method, player optim.Player) error {
		_, err := optim.NewSolver(method, player)
		return err
	}
	x := optim.Minimize(l.params[0])
	_, unsummed := optim.Solve(context.Background(), optim.ARG(), sumProblem[float64](randomSum(0, 1)), optim.Control[float64]{})
	for want, err := range map[string]error{
		"Solver.Rows":    l.solver.Step(nil),
		"FullResidual":   errorOf(l.solver.Residual(l.vm)),
		"another solver": l.solver.UnmarshalBinary(must(other.solver.MarshalBinary())),
		"from 1 to all":  solverError(optim.ARG(optim.WithFiniteSum(optim.FiniteSum{Rows: 3, Batch: 4})), x),
		"no estimator":   solverError(optim.ARG(optim.WithEstimator("saga")), x),
		"Following":      solverError(optim.ARG(optim.WithFiniteSum(sum)), x.Following(optim.OG())),
		"WithFiniteSum":  unsummed,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// residualsOf returns a run's residuals, one in every few passes.
func residualsOf(method optim.Method, p posedSum, passes int) (residuals vec) {
	perPass := p.sum.Rows / p.sum.Batch / method.Traits().Calls
	must(optim.Solve(context.Background(), method.With(optim.WithFiniteSum(p.sum)), sumProblem[float64](p), optim.Control[float64]{
		Iterations: passes * perPass, Every: 10 * perPass, Observe: func(r optim.Result[float64]) { residuals = append(residuals, r.Residual.Tangent) },
	}))
	return residuals
}

func TestARowThatMostCyclesMissDoesNotBlowUpTheRun(t *testing.T) {
	skipIfShort(t)
	for seed := range extent.Of[uint64](3, 6) {
		rng, weight := rand.New(rand.NewPCG(seed, 1)), []float64{30, 100, 300}[seed%3]
		a := normalRows(rng, 500, 4)
		floats.Scale(weight, a[rng.IntN(len(a))])
		leastSquares := rowGame{"heavy", len(a), [2]int{3, 1}, func([2]float64, float64) (none [2]prox.Operator) { return none }, func(fx, fy, x, y vec, i int) {
			floats.AddScaled(fx, floats.Dot(a[i][:3], x)-a[i][3], a[i][:3])
			fx[0], fy[0] = fx[0]+y[0], fy[0]+1-x[0]
		}}
		p := posedSum{leastSquares, [2]float64{1, 1}, 1, optim.FiniteSum{Rows: len(a), Batch: 16, Seed: seed}}
		for _, method := range []optim.Method{optim.ARG(), optim.OG(), optim.EG()} {
			residuals := residualsOf(method.ForExactGradients(), p, 600)
			if late := quantile(residuals[40:], 0.5); late > residuals[0]/10 {
				t.Errorf("with a row %v times the rest, %v goes from a residual of %v to %v", weight, method, residuals[0], late)
			}
		}
	}
}

func TestNoiseDoesNotBuildUpWithoutAdaptiveRestarts(t *testing.T) {
	skipIfShort(t)
	for seed := range extent.Of[uint64](1, 3) {
		p := randomSum(3*seed, 1)
		p.proxes = func([2]float64, float64) (none [2]prox.Operator) { return none }
		for _, method := range []optim.Method{optim.ARG(), optim.OG(), optim.EG(), optim.FEG(), optim.ARG(optim.WithRestartEvery(5))} {
			residuals := residualsOf(method, p, 300)
			if late := quantile(residuals[20:], 0.5); late > 4*residuals[0] {
				t.Errorf("%v on %v goes from a residual of %v to %v", method, p, residuals[0], late)
			}
		}
	}
}
