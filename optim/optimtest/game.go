package optimtest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/machine"
)

// A game is min over x and max over y of Σ μ(xᵢ² − yᵢ²)/2 + aᵢxᵢyᵢ + bᵢxᵢ + cᵢyᵢ, with a prox for each player and a known solution.
type game struct {
	name      string
	curvature float64 // μ
	coupling  []float64
	ops       [2]prox.Operator
	// targets give the solution, which is their image under the proxes at a step size of 1.
	targets [2][]float64
}

// lipschitz bounds the constant of every game's field.
const lipschitz = 1

// solve returns the solution, and the b and c that make it one.
func (g game) solve() (solution, linear [2][]float64) {
	for p, target := range g.targets {
		solution[p] = append(solution[p], target...)
		g.ops[p].Apply(solution[p], prox.Step{Size: 1})
	}
	x, y := solution[0], solution[1]
	for i, a := range g.coupling { // each field must be the solution minus its target
		linear[0] = append(linear[0], x[i]-g.targets[0][i]-g.curvature*x[i]-a*y[i])
		linear[1] = append(linear[1], g.targets[1][i]-y[i]+g.curvature*y[i]-a*x[i])
	}
	return solution, linear
}

// A run is a Gorgonia training loop on a game.
type run struct {
	params          gorgonia.Nodes
	players         []optim.Player
	vm              gorgonia.VM
	solver          *optim.Solver
	start, solution [2][]float64
}

// newRun builds the graph, whose shapes always fit. Both players start at the image of 1 under their proxes.
func newRun[T float32 | float64](g game) (*run, error) {
	graph, n, must := gorgonia.NewGraph(), len(g.coupling), gorgonia.Must
	input := func(name string, numbers []float64) *gorgonia.Node {
		data := make([]T, n)
		values.Convert(data, numbers)
		return gorgonia.NewVector(graph, values.Dtype[T](), gorgonia.WithName(name), gorgonia.WithShape(n), gorgonia.WithValue(values.Wrap(data, []int{n})))
	}
	filled := func(x float64) []float64 {
		numbers := make([]float64, n)
		floats.AddConst(x, numbers)
		return numbers
	}
	times := func(a, b *gorgonia.Node) *gorgonia.Node { return must(gorgonia.HadamardProd(a, b)) }

	r := &run{}
	solution, linear := g.solve()
	for p, name := range []string{"x", "y"} {
		r.start[p] = filled(1)
		g.ops[p].Apply(r.start[p], prox.Step{Size: 1})
		r.params = append(r.params, input(name, r.start[p]))
	}
	x, y := r.params[0], r.params[1]
	squares := times(input("curvature", filled(g.curvature/2)), must(gorgonia.Sub(times(x, x), times(y, y))))
	terms := gorgonia.Nodes{squares, times(input("a", g.coupling), times(x, y)), times(input("b", linear[0]), x), times(input("c", linear[1]), y)}
	if _, err := gorgonia.Grad(must(gorgonia.Sum(must(gorgonia.ReduceAdd(terms)))), x, y); err != nil {
		return nil, err
	}
	r.players = []optim.Player{optim.Minimize(x).With(g.ops[0]), optim.Maximize(y).With(g.ops[1])}
	r.vm, r.solution = machine.New(graph, machine.Threads(1)), solution
	return r, nil
}

func (r *run) rewind() {
	for p, param := range r.params {
		values.Write(param.Value(), r.start[p])
	}
}

// begin makes a new solver at the start.
func (r *run) begin(method optim.Method) (err error) {
	r.rewind()
	r.solver, err = optim.NewSolver(method, r.players...)
	return err
}

func (r *run) advance(calls int) error {
	for range calls {
		if err := r.vm.RunAll(); err != nil {
			return err
		}
		if err := r.solver.Step(nil); err != nil {
			return err
		}
	}
	return nil
}

// iterate returns both players' answers, as one vector.
func (r *run) iterate() ([]float64, error) {
	resume, err := r.solver.ShowIterate()
	defer resume()
	var z []float64
	for _, p := range r.params {
		z = append(z, values.Floats(p.Value())...)
	}
	return z, err
}

// converge runs a method until the iterate is within a distance of the solution. It must be feasible all the way.
func (r *run) converge(method optim.Method, distance float64) error {
	const mostIterations, longestStride = 10_000, 50 // the first iterates are checked the most closely
	traits, off := method.Traits(), math.Inf(1)
	err := r.begin(method)
	if err == nil {
		err = r.advance(traits.FirstCalls)
	}
	for iterations := 1; err == nil && r.solver.Iterations() < mostIterations; iterations = min(iterations+1, longestStride) {
		if err := r.advance(iterations * traits.Calls); err != nil {
			return err
		}
		residual, errMeasuring := r.solver.Residual(r.vm)
		z, errShowing := r.iterate()
		if err := cmp.Or(errMeasuring, errShowing); err != nil {
			return err
		}
		if math.IsInf(residual.Tangent, 1) && !math.IsInf(residual.Field, 1) {
			return fmt.Errorf("after %d calls the iterate %.4g is infeasible; Point must be a result of Resolve", r.solver.Calls(), z)
		}
		off = floats.Distance(z, slices.Concat(r.solution[0], r.solution[1]), math.Inf(1))
		if off <= distance {
			return nil
		}
	}
	return cmp.Or(err, fmt.Errorf("it does not converge: after %d iterations it is %.3g from the solution, and should be within %g", mostIterations, off, distance))
}

// nearEnough returns the distance that a method with all its extras must reach in a precision.
func nearEnough[T float32 | float64]() float64 {
	if values.Dtype[T]() == gorgonia.Float32 {
		return 1e-4
	}
	return 1e-8
}
