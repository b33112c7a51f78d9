package optim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/internal/testing/reference"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

// variants returns every method plain and with all the extras that it takes.
func variants() (methods []optim.Method) {
	for _, m := range optim.Methods() {
		traits := m.Traits()
		exact, sampled := m.With(optim.WithBalancing(), optim.WithUniformAverage()), m.With(optim.WithStep(0.01), optim.WithSchedule(optim.LinearDecay(5, 100)), optim.WithExponentialAverage(0.9))
		if traits.Restarts {
			exact, sampled = exact.With(optim.WithAdaptiveRestart()), sampled.With(optim.WithRestartEvery(4))
		}
		if traits.Scaling {
			sampled = sampled.With(optim.WithRMSScaling(0.999))
		}
		methods = append(methods, m.With(optim.WithStep(0.1)), exact, sampled)
		if traits.Anchored || traits.Halpern {
			methods = append(methods, m.ForExactGradients().With(optim.WithMeanRestart()))
		}
	}
	return methods
}

// hardest returns the reference problem with the most proxes that the method can take.
func hardest(t *testing.T, m optim.Method) reference.Problem {
	if !m.Traits().Prox {
		return reference.Cases(t)[0].Problem
	}
	if m.Traits().Alternating {
		return reference.Cases(t)[1+2*(len(m.Settings().Extras())%2)].Problem
	}
	return reference.Cases(t)[1+len(m.Settings().Extras())%2].Problem
}

func TestLookingAndRestoringChangeNothing(t *testing.T) {
	for _, method := range variants() {
		p := hardest(t, method)
		unbroken, broken := newLoop[float32](p, method, compiled), newLoop[float32](p, method, compiled)
		for call := range 30 {
			unbroken.step(t)
			must(broken.solver.Residual(broken.vm))
			if call%3 == 0 {
				must(broken.solver.ShowIterate()) // and never resumed by hand
			}
			if call%extent.Of(5, 2) == 0 {
				state := must(broken.solver.MarshalBinary())
				broken = newLoop[float32](p, method, compiled)
				check(t, broken.solver.UnmarshalBinary(state))
			}
			for broken.solver.Calls() <= call {
				broken.step(t)
			}
		}
		if got, want := broken.iterate(), unbroken.iterate(); !slices.Equal(got, want) {
			t.Errorf("%v: got %v, want %v", method, got, want)
		}
	}
}

func TestBadStatesAreRefused(t *testing.T) {
	p := reference.Cases(t)[1].Problem
	l := newLoop[float64](p, optim.ARG(), tape)
	l.step(t)
	state := must(l.solver.MarshalBinary())
	newer, flipped := slices.Clone(state), slices.Clone(state)
	newer[len("saddle solver\n")]++
	flipped[len(flipped)/2]++
	for want, data := range map[string][]byte{
		"not a solver's state": nil, "format 4": newer, "checksum": flipped, "damaged": state[:len(state)-9],
		"another solver": must(newLoop[float32](p, optim.ARG(), tape).solver.MarshalBinary()),
	} {
		if err := l.solver.UnmarshalBinary(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if !slices.Equal(must(l.solver.MarshalBinary()), state) {
		t.Error("a refused state changed the solver")
	}
}

func TestRestoredSolverKeepsItsOwnStep(t *testing.T) {
	p := reference.Cases(t)[1].Problem
	long, short := newLoop[float64](p, optim.OG(optim.WithStep(0.5)), tape), newLoop[float64](p, optim.OG(optim.WithStep(0.01)), tape)
	long.step(t)
	check(t, short.solver.UnmarshalBinary(must(long.solver.MarshalBinary())))
	if short.solver.StepSize() != 0.01 || !slices.Equal(short.iterate(), long.iterate()) {
		t.Errorf("the step is %v, at %v", short.solver.StepSize(), short.iterate())
	}
}

func TestStepDoesNotAllocate(t *testing.T) {
	for i, method := range variants() {
		l := newLoop[float32](hardest(t, method), method, []engine{dual, tape, compiled}[i%3])
		check(t, l.vm.RunAll())
		model, computed := G.NodesToValueGrads(l.params), []G.Value{l.params[0].Deriv().Value(), l.params[len(l.params)-1].Deriv().Value()}
		if allocations := testing.AllocsPerRun(20, func() {
			mover := max(l.solver.Turn(), 0)
			check(t, values.Rebind(l.params[mover].Deriv(), computed[mover])) // as a run does, without the tape's allocations
			check(t, l.solver.Step(model))
		}); allocations > 0 {
			t.Errorf("%v allocates %v times a step", method, allocations)
		}
	}
}

func scalar(g *G.ExprGraph, name string, value float64) *G.Node {
	return G.NewScalar(g, tensor.Float64, G.WithName(name), G.WithValue(value))
}

// Gorgonia gives two parameters one gradient buffer in the first loss, and its global constant 1 to x in the second.
func TestSharedAndConstantGradients(t *testing.T) {
	for want, loss := range map[string]func(x, y *G.Node) *G.Node{
		"-0.125 0.875": func(x, y *G.Node) *G.Node { return must(G.Square(must(G.Add(x, y)))) },
		"0.75 1.125":   func(x, y *G.Node) *G.Node { return must(G.Add(x, must(G.Square(y)))) },
	} {
		for i, newVM := range []engine{tape, dual, tape, compiled} {
			g := G.NewGraph()
			x, y := scalar(g, "x", 1), scalar(g, "y", 2)
			must(G.Grad(loss(x, y), x, y))
			l := loop{G.Nodes{x, y}, newVM(g), must(optim.NewSolver(optim.GDA(optim.WithStep(0.125)), optim.Minimize(x, y)))}
			l.step(t)
			l.step(t)
			if got := fmt.Sprint(x.Value(), y.Value()); got != want {
				t.Errorf("engine %d: got %s, want %s", i, got, want)
			}
		}
	}
}

func TestEachPlayerHasItsStepAndProx(t *testing.T) {
	g := G.NewGraph()
	a, b, c, d := scalar(g, "a", 1), scalar(g, "b", 1), scalar(g, "c", 1), scalar(g, "d", 1)
	must(G.Grad(must(G.ReduceAdd(G.Nodes{a, b, c, d})), a, b, c, d))
	l := loop{G.Nodes{a, b, c, d}, G.NewTapeMachine(g), must(optim.NewSolver(optim.GDA(optim.WithStep(0.25)),
		optim.Minimize(a, b, c).With(prox.Simplex(), a, c).With(prox.L1(1), b).WithStepScales(vec{1, 0.5, 1}),
		optim.Maximize(d).WithStepFactor(4).With(prox.L1(0.25))))}
	l.step(t)
	if got, want := l.point(), (vec{0.5, 0.75, 0.5, 1.75}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSampledResidual(t *testing.T) {
	g := G.NewGraph()
	x, noise := scalar(g, "x", 1), scalar(g, "noise", 0)
	must(G.Grad(must(G.Mul(x, noise)), x))
	vm, batches := G.NewTapeMachine(g, G.BindDualValues(x)), vec{1, 2, 6}
	r := must(must(optim.NewSolver(optim.OG(), optim.Minimize(x))).SampledResidual(3, func() error {
		check(t, G.Let(noise, batches[0]))
		batches = batches[1:]
		vm.Reset()
		return vm.RunAll()
	}))
	if math.Abs(r.Tangent-3) > 1e-12 || math.Abs(r.Noise-math.Sqrt(7.0/3)) > 1e-12 || r.GapBound(2) != 2*r.Tangent {
		t.Errorf("got %+v, want the mean 3 and the standard error √(7/3)", r)
	}
}

func TestDivergenceKeepsTheLastFiniteResult(t *testing.T) {
	r, err := optim.Solve(t.Context(), optim.ARG(optim.WithStep(50)), problemOf[float64](reference.Cases(t)[0].Problem), optim.Control[float64]{Every: 10})
	if !errors.Is(err, optim.ErrDiverged) || r.Iterations == 0 || !(r.Residual.Tangent < math.Inf(1)) {
		t.Errorf("got %+v and %v", r, err)
	}
}

func TestSolveStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, err := optim.Solve(ctx, optim.ARG(), problemOf[float64](reference.Cases(t)[0].Problem), optim.Control[float64]{Observe: func(r optim.Result[float64]) {
		if r.Iterations == 200 {
			cancel()
		}
	}})
	if cancel(); !errors.Is(err, context.Canceled) || r.Iterations != 200 {
		t.Errorf("got %d iterations and %v", r.Iterations, err)
	}
}

func TestMisuseIsAnError(t *testing.T) {
	g := G.NewGraph()
	x, y := scalar(g, "x", 1), scalar(g, "y", 1)
	single := G.NewScalar(g, tensor.Float32, G.WithName("single"), G.WithValue(float32(1)))
	whole, unset := G.NewScalar(g, tensor.Int, G.WithName("whole")), G.NewScalar(g, tensor.Float64, G.WithName("unset"))
	inner := must(G.Mul(x, y))
	must(G.Grad(inner, x))
	check(t, G.NewTapeMachine(g.SubgraphRoots(x.Deriv())).RunAll())
	arg, onX := optim.ARG(), optim.Minimize(x)
	try := func(m optim.Method, players ...optim.Player) error {
		solver, err := optim.NewSolver(m, players...)
		if err != nil {
			return err
		}
		return solver.Step(nil)
	}
	solve := func(p optim.Problem[float64], stop optim.Control[float64]) error {
		_, err := optim.Solve(t.Context(), arg, p, stop)
		return err
	}
	field := func(dst, z vec) { copy(dst, z) }
	_, unknown := optim.ByName("arf")
	for want, err := range map[string]error{
		"given twice":                   try(arg, onX, optim.Maximize(x)),
		"belongs to no player":          must(optim.NewSolver(arg, onX)).Step(G.NodesToValueGrads(G.Nodes{x, y})),
		"is not a node":                 must(optim.NewSolver(arg, onX)).Step([]G.ValueGrad{nil}),
		"single is float32":             try(arg, onX, optim.Maximize(single)),
		"not float32 or float64":        try(arg, optim.Minimize(whole)),
		"y has no gradient":             try(arg, onX, optim.Maximize(y)),
		"SetDerivOf":                    try(arg, optim.Maximize(y)),
		"[unnamed, of shape (2)] needs": try(arg, optim.Minimize(G.NewVector(g, tensor.Float64, G.WithShape(2)))),
		"only at a step that is given":  try(optim.GDA(optim.WithSign()), onX),
		"player 2: no method":           try(arg, onX, optim.Maximize(y).Following(optim.Method{})),
		"unset needs":                   try(arg, optim.Minimize(unset)),
		"not an input node":             try(arg, optim.Minimize(inner)),
		"parameter 1 is not":            try(arg, optim.Minimize(nil)),
		"no parameters":                 try(arg, optim.Player{}),
		"at least one player":           try(arg),
		"no method":                     try(optim.Method{}, onX),
		"finite, not 0":                 try(optim.ARG(optim.WithStep(0)), onX),
		"finite, not NaN":               try(optim.ARG(optim.WithStep(math.NaN())), onX),
		"step factor":                   try(arg, onX.WithStepFactor(-1)),
		"2 step scales":                 try(arg, onX.WithStepScales(vec{1, 1})),
		"has a prox already":            try(arg, onX.With(prox.L1(1)).With(prox.Simplex())),
		"not one of its":                try(arg, onX.With(prox.L1(1), y)),
		"l1(-1)":                        try(arg, onX.With(prox.L1(-1))),
		"eg+ cannot take a prox":        try(optim.EGPlus(), onX.With(prox.L1(1))),
		"gda has no guarantee":          try(optim.GDA(optim.WithAdaptiveRestart()), onX),
		"each beta":                     try(optim.ExtraAdam(optim.WithBetas(0.5, 1)), onX),
		"the schedule gives -1":         try(optim.ARG(optim.WithSchedule(func(int) float64 { return -1 })), onX),
		"a rule needs":                  try(optim.Define(optim.Rule{}), onX),
		"the rule panicked":             try(optim.Define(optim.Rule{Name: "bad", Build: func(w *optim.Workspace) func() { return func() { w.Copy(0, optim.Point) } }}), onX),
		"needs a field":                 solve(optim.Problem[float64]{}, optim.Control[float64]{}),
		"the blocks have 1":             solve(optim.Problem[float64]{Field: field, Start: vec{1, 2}, Blocks: []optim.Block{{Size: 1}}}, optim.Control[float64]{}),
		"must not be negative":          solve(optim.Problem[float64]{Field: field, Start: vec{1}}, optim.Control[float64]{Every: -1}),
		`did you mean "arg"`:            unknown,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkStep reports plain ARG's step on a million float32 parameters: the
// vectors that it keeps, and its bandwidth as a share of copy's. A step must read
// the gradient, the anchor and a, and write the iterate, a and the parameters.
func BenchmarkStep(b *testing.B) {
	const n, streams = 1 << 20, 6
	random := func() *tensor.Dense {
		data := make([]float32, n)
		for i := range data {
			data[i] = rand.Float32()
		}
		return tensor.New(tensor.WithBacking(data))
	}
	g := G.NewGraph()
	x, gradient := G.NewVector(g, tensor.Float32, G.WithName("x"), G.WithValue(random())), G.NewVector(g, tensor.Float32, G.WithName("g"), G.WithValue(random()))
	G.SetDerivOf(gradient, x)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	solver := must(optim.NewSolver(optim.ARG(optim.WithStep(1e-3)), optim.Minimize(x)))
	check(b, solver.Step(nil))
	runtime.ReadMemStats(&after)

	from, to := make([]float32, n*streams/2), make([]float32, n*streams/2)
	for i := range from {
		from[i] = 1
	}
	var stepping, copying time.Duration
	for b.Loop() {
		start := time.Now()
		check(b, solver.Step(nil))
		middle := time.Now()
		copy(to, from)
		stepping, copying = stepping+middle.Sub(start), copying+time.Since(middle)
	}
	b.ReportMetric(float64(stepping.Nanoseconds())/float64(b.N), "ns/op")
	b.ReportMetric(float64(4*n*streams*b.N)/float64(stepping.Nanoseconds()), "GB/s")
	b.ReportMetric(float64(copying)/float64(stepping), "of-copy")
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/(4*n), "vectors")
}
