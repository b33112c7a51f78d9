package optim_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

// defaults returns the main methods, as they are for exact gradients.
func defaults() (methods []optim.Method) {
	for _, m := range []optim.Method{optim.ARG(), optim.OG(), optim.RG(), optim.EG(), optim.FEG()} {
		methods = append(methods, m.ForExactGradients())
	}
	return methods
}

const mostCalls = 20_000

// callsTo returns the calls after which a run first has that error, or +Inf.
func callsTo[T float32 | float64](t *testing.T, wanted float64, method optim.Method, problem optim.Problem[T], errorOf func([]T) float64) float64 {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	calls, each := math.Inf(1), method.Traits().Calls
	_, err := optim.Solve(ctx, method, problem, optim.Control[T]{Iterations: mostCalls / each, Every: 10 / each, Observe: func(r optim.Result[T]) {
		if errorOf(r.Point) <= wanted {
			calls = float64(r.Calls)
			stop()
		}
	}})
	if err != nil && ctx.Err() == nil {
		t.Errorf("%v: %v", method, err)
	}
	return calls
}

func quantile(xs vec, share float64) float64 {
	return slices.Sorted(slices.Values(xs))[int(share*float64(len(xs)-1))]
}

// With SADDLE_LONG set and -v, this gives the table in docs/methods.md.
func TestUnitsDoNotMatter(t *testing.T) {
	programs := extent.Of(12, 1000)
	for _, method := range defaults() {
		var counts, spreads vec
		for seed := range uint64(programs) {
			rng := rand.New(rand.NewPCG(seed, 11))
			p := randomProgram(rng)
			var calls vec
			for _, u := range []units{p.ownUnits(), p.randomUnits(rng, false), p.randomUnits(rng, false), p.randomUnits(rng, true)} {
				problem, relativeError := inUnits[float64](p, u)
				calls = append(calls, callsTo(t, 1e-5, method, problem, relativeError))
			}
			counts, spreads = append(counts, calls...), append(spreads, slices.Max(calls)/slices.Min(calls))
		}
		over := func(xs vec, limit float64) int {
			return len(slices.DeleteFunc(slices.Clone(xs), func(x float64) bool { return x <= limit }))
		}
		t.Logf("%-3s median %v calls, most %v; of %d runs, %d over 1,000 and %d over 5,000; units change the calls %.1f-fold in the median, and over 3-fold in %d of %d programs",
			method.Traits().Name, quantile(counts, 0.5), slices.Max(counts), len(counts), over(counts, 1000), over(counts, 5000), quantile(spreads, 0.5), over(spreads, 3), programs)
		if over(counts, 5000) > len(counts)/500 || quantile(counts, 0.5) > 600 || quantile(spreads, 0.5) > 3 {
			t.Errorf("%v is too slow, or too dependent on the units", method)
		}
	}
}

// Every method that adapts does so in float32 too, whose squares of these units would overflow.
func TestEveryMethodCopesWithUnitsInFloat32(t *testing.T) {
	for _, method := range optim.Methods() {
		if traits := method.Traits(); !traits.Adaptive || !traits.Restarts || !traits.Prox {
			continue
		}
		for seed := range uint64(6) {
			rng := rand.New(rand.NewPCG(seed, 12))
			p := randomProgram(rng)
			problem, relativeError := inUnits[float32](p, p.randomUnits(rng, seed%2 == 0))
			if calls := callsTo(t, 1e-5, method.ForExactGradients(), problem, relativeError); calls > 5000 {
				t.Errorf("%v, seed %d: %v calls", method, seed, calls)
			}
		}
	}
}

// The steps must not run wild once all that is left of the field is rounding.
func TestASolvedProblemStaysSolved(t *testing.T) {
	for _, method := range defaults() {
		for seed := range extent.Of[uint64](2, 4) {
			rng := rand.New(rand.NewPCG(seed, 13))
			p := randomProgram(rng)
			problem, relativeError := inUnits[float64](p, p.randomUnits(rng, true))
			solved := false
			must(optim.Solve(t.Context(), method, problem, optim.Control[float64]{Iterations: 3000, Every: 7, Observe: func(r optim.Result[float64]) {
				if e := relativeError(r.Point); solved && e > 1e-9 {
					t.Fatalf("%v, seed %d: the error is back at %g after %d calls", method, seed, e, r.Calls)
				} else if e < 1e-12 {
					solved = true
				}
			}}))
			if !solved {
				t.Errorf("%v, seed %d: not solved", method, seed)
			}
		}
	}
}

// Each of one player's two tensors is too large for a step size for each coordinate.
func TestTensorsOfOnePlayerHaveTheirOwnUnits(t *testing.T) {
	const size = 40
	for _, method := range defaults() {
		for _, unit := range []float64{1e-6, 1, 1e6} {
			g := G.NewGraph()
			input := func(name string, v vec) *G.Node {
				return G.NodeFromAny(g, tensor.New(tensor.WithBacking(v)), G.WithName(name))
			}
			target := normals(rand.New(rand.NewPCG(1, 14)), size)
			a, b := input("a", make(vec, size)), input("b", make(vec, size))
			scaled := must(G.Mul(a, G.NewConstant(1/unit)))
			misses := must(G.Sub(must(G.Add(scaled, b)), input("target", target)))
			must(G.Grad(must(G.Sum(must(G.Add(must(G.Square(misses)), must(G.Square(must(G.Sub(scaled, b)))))))), a, b))
			l := loop{G.Nodes{a, b}, compiled(g), must(optim.NewSolver(method, optim.Minimize(a, b)))}
			for range 1000 {
				l.step(t)
			}
			must(l.solver.ShowIterate())
			for i, got := range values.Floats(a.Value()) {
				if !(math.Abs(got/unit-target[i]/2) < 1e-5 && math.Abs(values.Floats(b.Value())[i]-target[i]/2) < 1e-5) {
					t.Fatalf("%v, unit %g: a[%d] is %g, want %g", method, unit, i, got/unit, target[i]/2)
				}
			}
		}
	}
}

// In a bilinear game with a slow rotation, one player at a time seems to drift. Balancing must not feed that.
func TestSlowRotationsAreSolved(t *testing.T) {
	for _, method := range defaults() {
		for _, n := range []int{2, 12, 20} {
			rng := rand.New(rand.NewPCG(uint64(n), 15))
			solution, sizes := normals(rng, 2*n), slices.Repeat(vec{1}, n)
			sizes[0] = 0.02
			mirror := normals(rng, n) // a reflection, which mixes the slow direction into every coordinate
			reflect := func(v vec) vec { return axpy(v, -2*floats.Dot(v, mirror)/floats.Dot(mirror, mirror), mirror) }
			problem := optim.Problem[float64]{Start: make(vec, 2*n), Blocks: []optim.Block{{Size: n}, {Size: n}}, Field: func(dst, z vec) {
				away := axpy(z, -1, solution)
				x, y := reflect(away[:n]), reflect(away[n:])
				for i, size := range sizes {
					x[i], y[i] = -size*x[i], size*y[i]
				}
				copy(dst, slices.Concat(reflect(y), reflect(x)))
			}}
			distance := func(z vec) float64 { return floats.Distance(z, solution, 2) }
			if calls := callsTo(t, 1e-5, method, problem, distance); calls > 12_000 {
				t.Errorf("%v, size %d: %v calls", method, n, calls)
			}
		}
	}
}

// oneStepSize is a prox of a user's own that ignores the scales of a step.
type oneStepSize struct{}

func (oneStepSize) String() string { return "shrink" }
func (oneStepSize) Apply(z vec, step prox.Step) {
	for i := range z {
		z[i] /= 1 + step.Size
	}
}

func TestAProxOfOnesOwnGetsOneStepSize(t *testing.T) {
	problem := optim.Problem[float64]{Start: make(vec, 2), Blocks: []optim.Block{{Size: 2, Prox: oneStepSize{}}}, Field: func(dst, z vec) {
		dst[0], dst[1] = z[0]-2, 30*z[1]-62
	}}
	for _, method := range defaults() {
		r := must(optim.Solve(t.Context(), method, problem, optim.Control[float64]{Tolerance: 1e-9}))
		if math.Abs(r.Point[0]-1) > 1e-8 || math.Abs(r.Point[1]-2) > 1e-8 {
			t.Errorf("%v ends at %v, want [1 2]", method, r.Point)
		}
	}
}

func TestBoundsAllowAStepSizeForEachCoordinate(t *testing.T) {
	for _, method := range defaults() {
		units := vec{1e5, 1, 1e-5}
		bounds := prox.Bounds(make(vec, 3), vec{2e5, 0.5, 2e-5})
		problem := optim.Problem[float64]{Start: make(vec, 3), Blocks: []optim.Block{{Size: 3, Prox: bounds}}, Field: func(dst, z vec) {
			for i, unit := range units {
				dst[i] = (z[i]/unit - 1) / unit
			}
		}}
		relativeError := func(z vec) float64 { return floats.Distance(floats.DivTo(make(vec, 3), z, units), vec{1, 0.5, 1}, 2) }
		if calls := callsTo(t, 1e-5, method, problem, relativeError); calls > 1000 {
			t.Errorf("%v takes %v calls", method, calls)
		}
	}
}

// At the solution of a problem with other bounds, the variables' field is 0 but for rounding, which says nothing of their units.
func TestWarmStarts(t *testing.T) {
	for _, method := range defaults() {
		var counts vec
		for seed := range uint64(10) {
			rng := rand.New(rand.NewPCG(seed, 18))
			p := randomProgram(rng)
			p.start = p.solution
			floats.AddConst(0.01, p.bounds)
			problem, _ := inUnits[float64](p, p.ownUnits())
			r := must(optim.Solve(t.Context(), method, problem, optim.Control[float64]{Tolerance: 1e-7, Every: 10, Iterations: mostCalls}))
			counts = append(counts, float64(r.Calls))
		}
		if quantile(counts, 0.5) > 600 || slices.Max(counts) > 5000 {
			t.Errorf("%v takes %v calls", method, counts)
		}
	}
}

// Two constraints that are nearly opposite make a rotation that is too slow to tell from a drift, or to solve.
func TestALostBetIsCalledOff(t *testing.T) {
	for i, method := range defaults() {
		for j, gap := range []float64{1e-3, 1e-4, 1e-5} {
			if extent.Skips(2, i, j) {
				continue
			}
			matrix := []vec{{0, 0, -1, 1 + gap}, {0, 0, 2, -2}, {1, -2, 0, 0}, {-1 - gap, 2, 0, 0}}
			offset := make(vec, 4)
			affineField[float64](matrix, make(vec, 4))(offset, vec{-2, -3, -1, -2})
			positive := optim.Block{Size: 2, Prox: prox.NonNegative()}
			problem := optim.Problem[float64]{Field: affineField[float64](matrix, offset), Start: make(vec, 4), Blocks: []optim.Block{positive, positive}}
			r := must(optim.Solve(t.Context(), method, problem, optim.Control[float64]{Iterations: 10_000}))
			if r.Residual.Tangent > 1 {
				t.Errorf("%v, gap %g: the residual is %g, at %.2g", method, gap, r.Residual.Tangent, r.Point)
			}
		}
	}
}

// Pairs that are solved early show no slope, so their step sizes grow until they are unstable again.
func TestEveryDefaultSolvesIndependentPairs(t *testing.T) {
	for _, method := range append(defaults(), optim.PDHG().ForExactGradients(), optim.AltGDA().ForExactGradients()) {
		for seed := range uint64(20) {
			rng := rand.New(rand.NewPCG(seed, 24))
			n := 2 + rng.IntN(15)
			solution, coupling := normals(rng, 2*n), make(vec, n)
			for i := range coupling {
				coupling[i] = 0.2 + rng.Float64()
			}
			problem := optim.Problem[float64]{Start: make(vec, 2*n), Blocks: []optim.Block{{Size: n}, {Size: n}}, Field: func(dst, z vec) {
				for i, a := range coupling {
					dst[i], dst[n+i] = a*(z[n+i]-solution[n+i]), a*(solution[i]-z[i])
				}
			}}
			if calls := callsTo(t, 1e-8, method, problem, func(z vec) float64 { return floats.Distance(z, solution, 2) }); calls > 3000 {
				t.Errorf("%v, seed %d: %v calls", method, seed, calls)
			}
		}
	}
}
