package optim_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/internal/testing/reference"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/machine"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func convert[To, From float32 | float64](from []From) []To {
	to := make([]To, len(from))
	values.Convert(to, from)
	return to
}

func affineField[T float32 | float64](matrix [][]float64, offset []float64) func(dst, z []T) {
	return func(dst, z []T) {
		point := convert[float64](z)
		for i, row := range matrix {
			dst[i] = T(floats.Dot(row, point) + offset[i])
		}
	}
}

func problemOf[T float32 | float64](p reference.Problem) optim.Problem[T] {
	problem := optim.Problem[T]{Field: affineField[T](p.Matrix, p.Offset), Start: convert[T](p.Start)}
	for _, b := range p.Blocks {
		problem.Blocks = append(problem.Blocks, optim.Block{Size: b.Size, Prox: must(prox.Parse(b.Prox))})
	}
	return problem
}

// eachReference calls advance for every recorded iteration of every run, and compares what it returns.
func eachReference(t *testing.T, tolerance float64, start func(reference.Problem, optim.Method) (advance func(iteration int) ([]float64, float64))) {
	for _, c := range reference.Cases(t) {
		for _, run := range c.Runs {
			method := must(optim.ByName(run.Method, optim.WithStep(run.Eta), optim.WithRho(run.Rho)))
			if run.Halpern {
				method = method.With(optim.WithHalpern())
			}
			advance := start(c.Problem, method)
			for _, want := range run.After {
				point, residual := advance(want.Iteration)
				if !(floats.Distance(point, want.Point, math.Inf(1)) <= tolerance && math.Abs(residual-want.Residual) <= tolerance) {
					t.Errorf("%s, %s, iteration %d: got %v with residual %v, want %v with %v", c.Name, run.Method, want.Iteration, point, residual, want.Point, want.Residual)
				}
			}
		}
	}
}

func solveReference[T float32 | float64](t *testing.T, tolerance float64) {
	eachReference(t, tolerance, func(p reference.Problem, method optim.Method) func(int) ([]float64, float64) {
		return func(iteration int) ([]float64, float64) {
			r := must(optim.Solve(t.Context(), method, problemOf[T](p), optim.Control[T]{Iterations: iteration, Every: 7}))
			if traits := method.Traits(); r.Calls != traits.FirstCalls+traits.Calls*iteration {
				t.Errorf("%v made %d calls in %d iterations", method, r.Calls, iteration)
			}
			return convert[float64](r.Point), r.Residual.Tangent
		}
	})
}

func TestSolveMatchesReference(t *testing.T) {
	solveReference[float64](t, 1e-10)
	solveReference[float32](t, 1e-4)
}

type engine func(*G.ExprGraph) G.VM

func tape(g *G.ExprGraph) G.VM     { return G.NewTapeMachine(g) }
func dual(g *G.ExprGraph) G.VM     { return G.NewTapeMachine(g, G.BindDualValues()) }
func compiled(g *G.ExprGraph) G.VM { return machine.New(g) }

// loop is a stock Gorgonia training loop.
type loop struct {
	params G.Nodes
	vm     G.VM
	solver *optim.Solver
}

// newLoop builds a graph whose gradient is the problem's field. The field is
// not a gradient, so the graph holds the point twice: as parameters, and as an
// input that a run copies from them.
func newLoop[T float32 | float64](p reference.Problem, method optim.Method, newVM engine) *loop {
	g, n := G.NewGraph(), len(p.Start)
	input := func(name string, data []float64, shape ...int) *G.Node {
		return G.NewTensor(g, values.Dtype[T](), len(shape), G.WithName(name), G.WithShape(shape...), G.WithValue(values.Wrap(convert[T](data), shape)))
	}
	l, frozen := &loop{}, input("frozen", p.Start, n)
	var terms G.Nodes
	var players []optim.Player
	from := 0
	for i, b := range p.Blocks {
		to := from + b.Size
		z := input(fmt.Sprint("z", i), p.Start[from:to], b.Size)
		rows := input(fmt.Sprint("rows", i), slices.Concat(p.Matrix[from:to]...), b.Size, n)
		term := must(G.Mul(z, must(G.Add(must(G.Mul(rows, frozen)), input(fmt.Sprint("offset", i), p.Offset[from:to], b.Size)))))
		player := optim.Minimize(z)
		if i%2 == 1 {
			term, player = must(G.Neg(term)), optim.Maximize(z)
		}
		l.params, terms, players, from = append(l.params, z), append(terms, term), append(players, player.With(must(prox.Parse(b.Prox)))), to
	}
	must(G.Grad(must(G.ReduceAdd(terms)), l.params...))
	l.vm = freezing{newVM(g), func() { values.Write(frozen.Value(), l.point()) }}
	l.solver = must(optim.NewSolver(method, players...))
	return l
}

type freezing struct {
	G.VM
	freeze func()
}

func (vm freezing) RunAll() error {
	vm.freeze()
	return vm.VM.RunAll()
}

func (l *loop) point() (z []float64) {
	for _, p := range l.params {
		part := make([]float64, p.Shape().TotalSize())
		values.Read(part, p.Value())
		z = append(z, part...)
	}
	return z
}

func (l *loop) step(t testing.TB) {
	t.Helper()
	check(t, l.vm.RunAll())
	check(t, l.solver.Step(G.NodesToValueGrads(l.params)))
	l.vm.Reset()
}

func (l *loop) iterate() []float64 {
	defer must(l.solver.ShowIterate())()
	return l.point()
}

func solverReference[T float32 | float64](t *testing.T, tolerance float64, newVM engine) {
	eachReference(t, tolerance, func(p reference.Problem, method optim.Method) func(int) ([]float64, float64) {
		l := newLoop[T](p, method, newVM)
		return func(iteration int) ([]float64, float64) {
			for l.solver.Iterations() < iteration {
				l.step(t)
			}
			return l.iterate(), must(l.solver.Residual(l.vm)).Tangent
		}
	})
}

func TestSolverMatchesReference(t *testing.T) {
	solverReference[float64](t, 1e-10, compiled)
	solverReference[float32](t, 1e-4, compiled)
	solverReference[float64](t, 1e-10, tape)
	solverReference[float32](t, 1e-4, dual)
	if extent.Long() {
		solverReference[float32](t, 1e-4, tape)
		solverReference[float64](t, 1e-10, dual)
	}
}
