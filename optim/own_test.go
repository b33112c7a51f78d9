package optim_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

func TestDefaultsYieldToOptions(t *testing.T) {
	for want, method := range map[string]optim.Method{
		"arg, restart every 100, rms scaling":                    optim.ARG(optim.WithRestartEvery(100)).ForMinibatches(),
		"feg, adaptive restart, rms scaling":                     optim.FEG(optim.WithAdaptiveRestart()).ForMinibatches(),
		"arg, restart every 100":                                 optim.ARG(optim.WithStep(0.5), optim.WithRestartEvery(100)).ForExactGradients(),
		"og, restart every 7, adaptive step, balancing":          optim.OG(optim.WithRestartEvery(7)).ForExactGradients(),
		"arg, adaptive restart, rms scaling, balancing":          optim.ARG(optim.WithRMSScaling(0.9)).ForExactGradients(),
		"pdhg, reflected Halpern, restart every 20, rms scaling": optim.PDHG(optim.WithHalpern()).ForMinibatches(),
	} {
		if method.String() != want {
			t.Errorf("got %v, want %s", method, want)
		}
	}
	if decay := optim.OG(optim.WithRMSScaling(0.9)).ForMinibatches().Settings().RMSDecay; decay != 0.9 {
		t.Errorf("the RMS decay is %v", decay)
	}
}

// halpernPopov returns an anchored rule that leaves out one of its parts.
func halpernPopov(without string) optim.Method {
	return optim.Define(optim.Rule{Name: "mine", Step: 0.3, Anchored: true, Build: func(w *optim.Workspace) func() {
		anchor, a := w.NewVector(), w.NewVector()
		return func() {
			switch without {
			case "NewVector":
				w.Copy(w.NewVector(), optim.Point)
			case "NewNumber":
				*w.NewNumber() = 1
			}
			if w.Fresh() {
				w.Copy(anchor, optim.Point)
				w.Copy(a, optim.Point)
			}
			w.Forward(optim.Point, a, 1, optim.Field)
			if without != "Resolve" {
				w.Resolve(optim.Point, 1)
			}
			if without != "Estimate" {
				w.Estimate(a, optim.Point)
			}
			w.Shift(a, optim.Point, 1/float64(w.Iteration()+2), anchor, optim.Point)
			if without != "Query" {
				w.Forward(optim.Query, a, 1, optim.Field)
				w.Resolve(optim.Query, 1)
			}
		}
	}})
}

func TestARulesMistakeIsNamedAtOnce(t *testing.T) {
	for _, op := range []prox.Operator{prox.Simplex(), prox.L1(0.1)} {
		problem := randomBilinear(rand.New(rand.NewPCG(1, 31)), 4)
		problem.Blocks[0].Prox, problem.Blocks[1].Prox = op, op
		for _, part := range []string{"NewVector", "NewNumber", "Resolve", "Estimate", "Query"} {
			_, err := optim.Solve(t.Context(), halpernPopov(part).ForExactGradients(), problem, optim.Control[float64]{Iterations: 4})
			if err == nil || !strings.Contains(err.Error(), part) {
				t.Errorf("%v, without %s: got %v", op, part, err)
			}
		}
		if r, err := optim.Solve(t.Context(), halpernPopov("").ForExactGradients(), problem, optim.Control[float64]{Tolerance: 1e-8}); err != nil || !r.Converged {
			t.Errorf("%v: %+v, %v", op, r, err)
		}
	}
}

func TestWhatARuleDoesNotNeedIsNoMistake(t *testing.T) {
	// This one spends its first iteration on setting up, and moves its iterate only at every fifth.
	lookahead := optim.Define(optim.Rule{Name: "lookahead", Build: func(w *optim.Workspace) func() {
		return func() {
			if w.Fresh() {
				return
			}
			w.Forward(optim.Query, optim.Query, 1, optim.Field)
			w.Resolve(optim.Query, 1)
			if w.Iteration()%5 == 0 {
				w.Shift(optim.Point, optim.Point, 0.5, optim.Query, optim.Point)
				w.Copy(optim.Query, optim.Point)
			}
		}
	}})
	constrained, free := randomBilinear(rand.New(rand.NewPCG(1, 31)), 4), randomBilinear(rand.New(rand.NewPCG(1, 31)), 4)
	free.Blocks = nil
	for i, c := range []struct {
		method  optim.Method
		problem optim.Problem[float64]
	}{{lookahead, constrained}, {halpernPopov("Estimate"), constrained}, {halpernPopov("Resolve"), free}} {
		if _, err := optim.Solve(t.Context(), c.method.With(optim.WithStep(0.1)), c.problem, optim.Control[float64]{Iterations: 50}); err != nil {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

// opaque hides everything of a prox but Apply.
type opaque struct{ prox.Operator }

// Whoever moves a player, and whatever mean is reported, the bound holds all along and reaches 0 at the solution.
func TestTheBoundOfAnOwnProxReachesZero(t *testing.T) {
	og := optim.OG(optim.WithStep(0.2))
	for i, c := range []struct {
		name        string
		shared, own optim.Method
	}{
		{"following", og, og},
		{"averaged", og.With(optim.WithExponentialAverage(0.9)), optim.Method{}},
		{"slowly averaged", og.With(optim.WithExponentialAverage(0.99)), optim.Method{}},
		{"averaged following", og, og.With(optim.WithExponentialAverage(0.9))},
	} {
		for j, op := range []prox.Operator{prox.L1(0.1), prox.L1(5), prox.Box(-1, 1), prox.Simplex(), prox.L2Ball(0.5), prox.L2(0.3)} {
			if extent.Skips(2, i, j) {
				continue
			}
			exact, bounded := newTug(c.shared, c.own, op), newTug(c.shared, c.own, opaque{op})
			var last optim.Residual
			for range 40 {
				for range 100 {
					exact.step(t)
					bounded.step(t)
				}
				want := must(exact.solver.Residual(exact.vm))
				if last = must(bounded.solver.Residual(bounded.vm)); !last.UpperBound || last.Tangent < want.Natural*(1-1e-6)-1e-12 || math.IsInf(last.Tangent, 1) {
					t.Fatalf("%s, %v: the bound is %g, and the residual %g", c.name, op, last.Tangent, want.Tangent)
				}
			}
			if last.Tangent > 1e-9 {
				t.Errorf("%s, %v: the bound ends at %g", c.name, op, last.Tangent)
			}
		}
	}
}

// newTug returns min over x and max over y of ‖x − b‖² + xᵀy − ‖y‖²/4, where y has a prox and may have a method of its own.
func newTug(shared, own optim.Method, op prox.Operator) *loop {
	g := G.NewGraph()
	input := func(name string, v vec) *G.Node {
		return G.NodeFromAny(g, tensor.New(tensor.WithBacking(v)), G.WithName(name))
	}
	x, y := input("x", vec{1, 2, 0}), input("y", vec{0.2, 0.3, 0.1})
	miss := must(G.Sub(x, input("b", vec{3, -2, 0.05})))
	must(G.Grad(must(G.Add(must(G.Mul(miss, miss)), must(G.Mul(y, must(G.Sub(x, must(G.Mul(G.NewConstant(0.25), y)))))))), x, y))
	player := optim.Maximize(y).With(op)
	if own.Traits().Name != "" {
		player = player.Following(own)
	}
	return &loop{G.Nodes{x, y}, compiled(g), must(optim.NewSolver(shared, optim.Minimize(x), player))}
}
