package optim_test

import (
	"context"
	"fmt"
	"log"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

// A stock Gorgonia loop changes its solver line and nothing else. The game is
// min over x and max over |y| ≤ 1 of (x − 2)·y + |x|/2.
func Example() {
	g := G.NewGraph()
	x := G.NewScalar(g, G.Float64, G.WithName("x"), G.WithValue(0.0))
	y := G.NewScalar(g, G.Float64, G.WithName("y"), G.WithValue(0.0))
	objective := G.Must(G.Mul(G.Must(G.Sub(x, G.NewConstant(2.0))), y))
	if _, err := G.Grad(objective, x, y); err != nil {
		log.Fatal(err)
	}
	vm := G.NewTapeMachine(g, G.BindDualValues(x, y))

	solver, err := optim.NewSolver(optim.ARG(optim.WithStep(0.2), optim.WithAdaptiveRestart()),
		optim.Minimize(x).With(prox.L1(0.5)),
		optim.Maximize(y).With(prox.Box(-1, 1)))
	if err != nil {
		log.Fatal(err)
	}
	for range 1000 {
		if err := vm.RunAll(); err != nil {
			log.Fatal(err)
		}
		if err := solver.Step(G.NodesToValueGrads(G.Nodes{x, y})); err != nil {
			log.Fatal(err)
		}
		vm.Reset()
	}

	residual, err := solver.Residual(vm)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := solver.ShowIterate(); err != nil { // x and y now hold the answer
		log.Fatal(err)
	}
	fmt.Printf("x = %.4f, y = %.4f, solved: %t\n", x.Value().Data(), y.Value().Data(), residual.Tangent < 1e-9)
	// Output: x = 2.0000, y = -0.5000, solved: true
}

// Solve needs no graph, and no step.
func ExampleSolve() {
	rockPaperScissors := optim.Problem[float64]{
		Field: func(dst, z []float64) {
			x, y := z[:3], z[3:]
			for i := range 3 {
				dst[i] = y[(i+1)%3] - y[(i+2)%3]
				dst[3+i] = x[(i+1)%3] - x[(i+2)%3]
			}
		},
		Start:  []float64{1, 0, 0, 0, 1, 0},
		Blocks: []optim.Block{{Size: 3, Prox: prox.Simplex()}, {Size: 3, Prox: prox.Simplex()}},
	}
	result, err := optim.Solve(context.Background(), optim.OG(), rockPaperScissors, optim.Control[float64]{Tolerance: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.Point)
	// Output: [0.333 0.333 0.333 0.333 0.333 0.333]
}

func ExampleMethod_Guarantee() {
	const lipschitz = 2
	for _, rho := range []float64{0, -0.005, -0.1} {
		if g, err := optim.ARG().Guarantee(lipschitz, rho); err != nil {
			fmt.Println(err)
		} else {
			fmt.Printf("η = %.4f\n", g.Step)
		}
	}
	// Output:
	// η = 0.1021
	// η = 0.0417
	// ρ = -0.1 with L = 2 is out of the range that arg is proven for
}

// A rule of your own: extragradient whose second step is half as long.
func ExampleDefine() {
	method := optim.Define(optim.Rule{Name: "half-eg", Calls: 2, Build: func(w *optim.Workspace) func() {
		return func() {
			if w.Turn() == 0 {
				w.Forward(optim.Query, optim.Point, 1, optim.Field)
				w.Resolve(optim.Query, 1)
				return
			}
			w.Forward(optim.Point, optim.Point, 0.5, optim.Field)
			w.Resolve(optim.Point, 0.5)
			w.Copy(optim.Query, optim.Point)
		}
	}})
	rotation := optim.Problem[float64]{Field: func(dst, z []float64) { dst[0], dst[1] = z[1]-3, 2-z[0] }, Start: []float64{0, 0}}
	result, err := optim.Solve(context.Background(), method, rotation, optim.Control[float64]{Tolerance: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.Point)
	// Output: [2.000 3.000]
}
