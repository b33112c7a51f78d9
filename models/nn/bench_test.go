package nn_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/machine"
)

// benchmarkSteps times a gradient and a step of ARG.
func benchmarkSteps(b *testing.B, loss *G.Node, players ...optim.Player) {
	for threads := 1; threads <= 2; threads++ {
		b.Run(fmt.Sprint("threads=", threads), func(b *testing.B) {
			vm := machine.New(loss.Graph(), machine.Threads(threads))
			solver := must(optim.NewSolver(optim.ARG(optim.WithStep(1e-5), optim.WithRMSScaling(0.99)), players...))
			step := func() {
				if err := vm.RunAll(); err != nil {
					b.Fatal(err)
				}
				if err := solver.Step(nil); err != nil {
					b.Fatal(err)
				}
			}
			step()
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
		})
	}
}

// BenchmarkConvnet is a pooling network in Gorgonia's own ops, at batch 64.
func BenchmarkConvnet(b *testing.B) {
	g, rng := G.NewGraph(), rand.New(rand.NewPCG(1, 1))
	var params G.Nodes
	param := func(shape ...int) *G.Node {
		params = append(params, random(g, G.Float32, rng, 0.1, shape...))
		return params[len(params)-1]
	}
	x := random(g, G.Float32, rng, 1, 64, 1, 28, 28)
	for _, channels := range []int{16, 32} {
		x = G.Must(G.Conv2d(x, param(channels, x.Shape()[1], 3, 3), tensor.Shape{3, 3}, []int{1, 1}, []int{1, 1}, nil))
		x = G.Must(G.Rectify(G.Must(G.BroadcastAdd(x, param(1, channels, 1, 1), nil, []byte{0, 2, 3}))))
		x = G.Must(G.MaxPool2D(x, tensor.Shape{2, 2}, []int{0, 0}, []int{2, 2}))
	}
	x = G.Must(G.BroadcastAdd(G.Must(G.Mul(G.Must(G.Reshape(x, tensor.Shape{64, 1568})), param(1568, 10))), param(1, 10), nil, []byte{0}))
	loss := G.Must(G.Neg(G.Must(G.Mean(G.Must(G.HadamardProd(G.Must(G.LogSoftMax(x)), G.Must(G.Square(random(g, G.Float32, rng, 1, 64, 10)))))))))
	must(G.Grad(loss, params...))
	benchmarkSteps(b, loss, optim.Minimize(params...))
}

// BenchmarkClassifier is a strided network against a change of its input, at batch 100.
func BenchmarkClassifier(b *testing.B) {
	g, rng := G.NewGraph(), rand.New(rand.NewPCG(1, 1))
	halve := func(in, out int) nn.Layer {
		return nn.Conv{In: in, Out: out, Kernel: []int{4}, Stride: []int{2}, Pad: []int{1}}
	}
	net := must(nn.New(g, G.Float32, "net", rng, halve(1, 16), nn.ReLU{}, halve(16, 32), nn.ReLU{}, nn.Flatten{}, nn.Dense{In: 1568, Out: 100}, nn.ReLU{}, nn.Dense{In: 100, Out: 10}))
	change := random(g, G.Float32, rng, 0.1, 100, 1, 28, 28)
	logits := must(net.Apply(G.Must(G.Add(random(g, G.Float32, rng, 1, 100, 1, 28, 28), change))))
	loss := G.Must(G.Mean(must(nn.CrossEntropy(logits, labels(g, rng, 100, 10)))))
	params := append(G.Nodes{change}, net.Params...)
	for i, gradient := range must(models.Gradients(loss, params...)) {
		G.SetDerivOf(gradient, params[i])
	}
	benchmarkSteps(b, loss, optim.Minimize(net.Params...), optim.Maximize(change))
}
