// Wgangp trains a WGAN-GP (Gulrajani and others 2017) on a ring of Gaussians, in a Gorgonia loop
// of its own: once with simultaneous steps, and once with five of the critic to one of the generator.
package main

import (
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/machine"
)

var (
	calls = flag.Int("calls", 30000, "gradients to train on")
	seed  = flag.Uint64("seed", 1, "of the weights and minibatches")
	opt   = flag.String("opt", "og", "the method of both players")
)

const batch, latent, penalty = 128, 4, 0.1

func main() {
	flag.Parse()
	for _, criticSteps := range []int{0, 5} {
		score := train(criticSteps)
		fmt.Printf("critic steps %d  modes %d of 8  high quality %.2f\n", criticSteps, score.Modes, score.HighQuality)
	}
}

// train moves both players at once if criticSteps is 0.
func train(criticSteps int) datasets.Coverage {
	rng, g, ring := rand.New(rand.NewPCG(*seed, 0)), G.NewGraph(), datasets.Ring()
	network := func(name string, in, out int) *nn.Sequential {
		return must(nn.New(g, G.Float64, name, rng, nn.Dense{In: in, Out: 64}, nn.ReLU{}, nn.Dense{In: 64, Out: 64}, nn.ReLU{}, nn.Dense{In: 64, Out: out}))
	}
	input := func(name string, columns int) (*G.Node, []float64) {
		n := G.NewMatrix(g, G.Float64, G.WithName(name), G.WithShape(batch, columns), G.WithInit(G.Zeroes()))
		return n, n.Value().Data().([]float64)
	}
	generator, critic := network("generator", latent, 2), network("critic", 2, 1)
	z, noise := input("noise", latent)
	x, data := input("data", 2)
	t, blend := input("blend", 2)

	fake := must(generator.Apply(z))
	var samples G.Value
	G.Read(fake, &samples)
	between := must(G.Add(fake, must(G.HadamardProd(t, must(G.Sub(x, fake))))))
	slopes := must(models.Gradients(must(G.Sum(must(critic.Apply(between)))), between))[0]
	lengths := must(G.Sqrt(must(G.Add(must(G.Sum(must(G.Square(slopes)), 1)), G.NewConstant(1e-12)))))
	excess := must(G.Mean(must(G.Square(must(G.Sub(lengths, G.NewConstant(1.0)))))))
	gap := must(G.Sub(must(G.Mean(must(critic.Apply(x)))), must(G.Mean(must(critic.Apply(fake))))))
	differentiate(gap, generator.Params)
	differentiate(must(G.Sub(must(G.Mul(excess, G.NewConstant(penalty))), gap)), critic.Params)

	vm := machine.New(g)
	runOnNewBatch := func() {
		ring.Sample(data, rng)
		for i := range noise {
			noise[i] = rng.NormFloat64()
		}
		for row := range slices.Chunk(blend, 2) {
			row[0] = rng.Float64()
			row[1] = row[0]
		}
		check(vm.RunAll())
	}

	// A player who follows a method of its own can take turns. Each step falls over that player's own calls.
	method := func(calls int) optim.Method {
		m := must(optim.ByName(*opt, optim.WithStep(1e-3))).ForMinibatches()
		return m.With(optim.WithSchedule(optim.LinearDecay(0, m.Traits().Iterations(calls))))
	}
	rounds := *calls / (criticSteps + 1)
	solver := must(optim.NewSolver(method(rounds), optim.Minimize(generator.Params...), optim.Minimize(critic.Params...).Following(method(rounds*max(criticSteps, 1)))))
	turns := append(slices.Repeat([]G.Nodes{critic.Params}, criticSteps), generator.Params)
	if criticSteps == 0 {
		turns = []G.Nodes{nil} // everyone
	}
	for call := range *calls {
		runOnNewBatch()
		check(solver.Step(G.NodesToValueGrads(turns[call%len(turns)])))
	}

	must(solver.ShowIterate())
	var points []float64
	for range 40 {
		runOnNewBatch()
		points = append(points, samples.Data().([]float64)...)
	}
	return ring.Score(points)
}

// differentiate hands the solver the gradient of a player's own loss.
func differentiate(loss *G.Node, params G.Nodes) {
	for i, gradient := range must(models.Gradients(loss, params...)) {
		G.SetDerivOf(gradient, params[i])
	}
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
