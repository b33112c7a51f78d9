package optim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

// A restarted run is a series of plain ones, each from the mean of the one before.
func TestAFixedRestartGoesOnFromTheMean(t *testing.T) {
	const period, cycles = 7, 3
	for _, plain := range []optim.Method{optim.OG(), optim.RG(), optim.EG(), optim.ARG(), optim.FEG(), optim.PDHG(), optim.PDHG(optim.WithHalpern()), optim.AltGDA()} {
		plain = plain.With(optim.WithStep(0.2))
		problem := problemOf[float64](bilinearProblem(t))
		restarted := plain.With(optim.WithRestartEvery(period), optim.WithMeanRestart())
		got := must(optim.Solve(t.Context(), restarted, problem, optim.Control[float64]{Iterations: cycles*period + 2})).Point
		for range cycles {
			problem.Start = must(optim.Solve(t.Context(), plain.With(optim.WithUniformAverage()), problem, optim.Control[float64]{Iterations: period})).Point
		}
		if want := must(optim.Solve(t.Context(), plain, problem, optim.Control[float64]{Iterations: 2})).Point; !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%v: got %v, want %v", restarted, got, want)
		}
	}
}

// randomBilinear returns min over x and max over y of xᵀAy, both on a simplex.
func randomBilinear(rng *rand.Rand, n int) optim.Problem[float64] {
	matrix := make([]vec, 2*n)
	for i := range matrix {
		matrix[i] = make(vec, 2*n)
	}
	for i := range n {
		for j, entry := range normals(rng, n) {
			matrix[i][n+j], matrix[n+j][i] = entry, -entry
		}
	}
	return optim.Problem[float64]{
		Field: affineField[float64](matrix, make(vec, 2*n)), Start: slices.Repeat(vec{1 / float64(n)}, 2*n),
		Blocks: slices.Repeat([]optim.Block{{Size: n, Prox: prox.Simplex()}}, 2),
	}
}

// meanCalls returns the geometric mean of the calls to a residual of 1e-7, on four seeded problems.
func meanCalls(t *testing.T, method optim.Method, draw func(*rand.Rand) optim.Problem[float64]) float64 {
	return meanCallsWithin(t, 10_000, 4, method, draw)
}

// meanCallsWithin is meanCalls with a budget of calls, which a miss counts as, and the iterations between measurements.
func meanCallsWithin(t *testing.T, budget, every int, method optim.Method, draw func(*rand.Rand) optim.Problem[float64]) float64 {
	const problems = 4
	logs := 0.0
	for seed := range uint64(problems) {
		control := optim.Control[float64]{Tolerance: 1e-7, Every: every, Iterations: method.Traits().Iterations(budget)}
		logs += math.Log(float64(must(optim.Solve(t.Context(), method, draw(rand.New(rand.NewPCG(seed, 23))), control)).Calls))
	}
	return math.Exp(logs / problems)
}

func TestRestartsSpeedUpEveryMethodOnMatrixGames(t *testing.T) {
	if testing.Short() {
		t.Skip("the methods that do not restart are slow")
	}
	const budget, every = 10_000, 20
	draw := func(rng *rand.Rand) optim.Problem[float64] { return randomBilinear(rng, 20) }
	for _, method := range optim.Methods() {
		if traits := method.Traits(); !traits.Restarts || !traits.Prox {
			continue
		}
		restarted := method.With(optim.WithAdaptiveRestart())
		with := meanCallsWithin(t, budget, every, restarted, draw)
		if method.Traits().Anchored { // any other method restarts from the mean already
			with = max(with, meanCallsWithin(t, budget, every, restarted.With(optim.WithMeanRestart()), draw))
		}
		// A shorter budget can only lower the calls without restarts, so it does not make the test easier.
		if without := meanCallsWithin(t, min(int(3*with), budget), every, method, draw); with > without/1.5 {
			t.Errorf("%v needs %.0f calls, and %.0f without restarts", restarted, with, without)
		}
	}
}

// illConditioned returns a strongly convex quadratic on a box, whose field refuses to be called outside it.
func illConditioned(t *testing.T, rng *rand.Rand, feasibleOnly bool) optim.Problem[float64] {
	const n = 40
	centre, curvatures := normals(rng, n), make(vec, n)
	for i := range curvatures {
		curvatures[i] = math.Pow(30, -rng.Float64())
	}
	return optim.Problem[float64]{Start: make(vec, n), Blocks: []optim.Block{{Size: n, Prox: prox.Box(-1, 1)}}, Field: func(dst, z vec) {
		if feasibleOnly && floats.Norm(z, math.Inf(1)) > 1+1e-12 {
			t.Fatalf("F is called at %v", z)
		}
		floats.MulTo(dst, curvatures, axpy(z, -1, centre))
	}}
}

// Without the look ahead along the trend, the anchor costs ARG over three times OG's calls here.
func TestAnAnchorCostsLittleOnStronglyMonotoneProblems(t *testing.T) {
	draw := func(rng *rand.Rand) optim.Problem[float64] { return illConditioned(t, rng, false) }
	if arg, og := meanCalls(t, optim.ARG().ForExactGradients(), draw), meanCalls(t, optim.OG().ForExactGradients(), draw); arg > 1.5*og {
		t.Errorf("arg needs %.0f calls, and og %.0f", arg, og)
	}
}

func TestRestartsKeepFeasibleMethodsFeasible(t *testing.T) {
	for _, method := range []optim.Method{optim.OG(), optim.EG()} {
		meanCalls(t, method.ForExactGradients(), func(rng *rand.Rand) optim.Problem[float64] { return illConditioned(t, rng, true) })
	}
}
