// A user's own Gorgonia model: least absolute deviations as a game, trained with ARG.
package main

import (
	"fmt"
	"log"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/machine"
)

func main() {
	g := G.NewGraph()
	input := func(name string, data []float64, shape ...int) *G.Node {
		return G.NewTensor(g, G.Float64, len(shape), G.WithName(name), G.WithValue(tensor.New(tensor.WithShape(shape...), tensor.WithBacking(data))))
	}
	x, y := input("x", []float64{1, 0, 0, 1, 1, 1, 2, 1, 1, 0}, 5, 2), input("y", []float64{1, -2, -1, 0, 50}, 5)
	w, u := input("w", make([]float64, 2), 2), input("u", make([]float64, 5), 5)
	_, err := G.Grad(G.Must(G.Mul(u, G.Must(G.Sub(y, G.Must(G.Mul(x, w)))))), w, u)
	check(err)

	vm := machine.New(g)
	solver, err := optim.NewSolver(optim.ARG(optim.WithAdaptiveRestart()), optim.Minimize(w), optim.Maximize(u).With(prox.Box(-1, 1)))
	check(err)
	for range 2000 {
		check(vm.RunAll())
		check(solver.Step(G.NodesToValueGrads(G.Nodes{w, u})))
		vm.Reset()
	}
	_, err = solver.ShowIterate()
	check(err)
	fmt.Printf("w = %.3f\n", w.Value().Data())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
