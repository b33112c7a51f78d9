// Groupdro minimises the loss of the worst group (Sagawa and others 2020), beside plain training.
//
// An adversary weighs the groups, on a simplex. One feature tells the label poorly but
// honestly. The other tells it well in the two large groups, and lies in the two small ones.
package main

import (
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/machine"
)

var (
	calls = flag.Int("calls", 4000, "gradients to train on")
	seed  = flag.Uint64("seed", 1, "of the weights and minibatches")
)

var shares = []float64{0.48, 0.48, 0.02, 0.02}

const groups, perGroup = 4, 32

func main() {
	flag.Parse()
	for _, robust := range []bool{false, true} {
		losses := train(robust)
		fmt.Printf("robust %-5t  worst loss %.3f  by group %.3f\n", robust, slices.Max(losses), losses)
	}
}

// train returns each group's loss on new samples.
func train(robust bool) []float64 {
	rng, g := rand.New(rand.NewPCG(*seed, 0)), G.NewGraph()
	net := must(nn.New(g, G.Float64, "net", rng, nn.Dense{In: 2, Out: 16}, nn.ReLU{}, nn.Dense{In: 16, Out: 2}))
	x := G.NewMatrix(g, G.Float64, G.WithName("features"), G.WithShape(groups*perGroup, 2), G.WithInit(G.Zeroes()))
	y := G.NewVector(g, G.Int, G.WithName("labels"), G.WithShape(groups*perGroup), G.WithInit(G.Zeroes()))
	weights := G.NodeFromAny(g, tensor.New(tensor.WithBacking(slices.Clone(shares))), G.WithName("weights"))
	byGroup := must(G.Mean(must(G.Reshape(must(nn.CrossEntropy(must(net.Apply(x)), y)), tensor.Shape{groups, perGroup})), 1))
	var losses G.Value
	G.Read(byGroup, &losses)
	must(G.Grad(must(G.Mul(weights, byGroup)), append(G.Nodes{weights}, net.Params...)...))

	vm := machine.New(g)
	runOnNewBatch := func() {
		features, labels := x.Value().Data().([]float64), y.Value().Data().([]int)
		for i := range labels {
			group := i / perGroup
			labels[i] = group % 2
			side, agreement := float64(2*labels[i]-1), float64(1-group/2*2)
			features[2*i], features[2*i+1] = side+rng.NormFloat64(), side*agreement+0.3*rng.NormFloat64()
		}
		check(vm.RunAll())
	}

	decay := optim.WithSchedule(optim.LinearDecay(*calls/2, *calls))
	players := []optim.Player{optim.Minimize(net.Params...)}
	if robust {
		players = append(players, optim.Maximize(weights).With(prox.Simplex()))
	}
	solver := must(optim.NewSolver(optim.ARG(optim.WithStep(1e-2), decay).ForMinibatches(), players...))
	for range *calls {
		runOnNewBatch()
		check(solver.Step(nil))
	}

	must(solver.ShowIterate())
	const batches = 500
	means := make([]float64, groups)
	for range batches {
		runOnNewBatch()
		for group, loss := range losses.Data().([]float64) {
			means[group] += loss / batches
		}
	}
	return means
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
