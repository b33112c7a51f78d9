// Adversarial trains a classifier against ℓ∞ attacks, on a folder of MNIST-style IDX files.
//
// The adversary starts afresh on each minibatch, which is played a few times. Every
// gradient moves both players, so the attack costs nothing extra (Shafahi and others 2019).
package main

import (
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/machine"
)

var (
	data      = flag.String("data", ".", "a folder with train-images*, train-labels*, t10k-images* and t10k-labels*")
	epsilon   = flag.Float64("epsilon", 0.1, "the attack's radius, on pixels from 0 to 1")
	seed      = flag.Uint64("seed", 1, "of the weights and minibatches")
	out       = flag.String("out", "classifier.safetensors", "where to save the weights")
	opt       = flag.String("opt", "gda", "the classifier's method")
	eta       = flag.Float64("eta", 2e-3, "its step")
	gradients = flag.Int("gradients", 12000, "to train on")
)

const batch, replays = 100, 4

// margin widens the radius in training, since a few steps find less than a full attack does.
const margin = 1.25

func main() {
	flag.Parse()
	clean, attacked := run()
	fmt.Printf("clean accuracy %.3f\nattacked accuracy %.3f\n", clean, attacked)
}

func run() (clean, attacked float64) {
	if !(*epsilon > 0) {
		log.Fatal("-epsilon must be positive")
	}
	images, labels := read("train")
	testImages, testLabels := read("t10k")
	rng, g, height, width := rand.New(rand.NewPCG(*seed, 0)), G.NewGraph(), images.Image[0], images.Image[1]
	halve := func(in, out int) nn.Layer {
		return nn.Conv{In: in, Out: out, Kernel: []int{4}, Stride: []int{2}, Pad: []int{1}}
	}
	classes := int(slices.Max(labels)) + 1
	net := must(nn.New(g, G.Float32, "net", rng, halve(1, 16), nn.ReLU{}, halve(16, 32), nn.ReLU{},
		nn.Flatten{}, nn.Dense{In: 32 * (height / 4) * (width / 4), Out: 100}, nn.ReLU{}, nn.Dense{In: 100, Out: classes}))
	x := G.NewTensor(g, G.Float32, 4, G.WithName("attacked images"), G.WithShape(batch, 1, height, width), G.WithInit(G.Zeroes()))
	y := G.NewVector(g, G.Int, G.WithName("labels"), G.WithShape(batch), G.WithInit(G.Zeroes()))
	logits := must(net.Apply(x))
	var scores G.Value
	G.Read(logits, &scores)
	must(G.Grad(must(G.Mean(must(nn.CrossEntropy(logits, y)))), append(G.Nodes{x}, net.Params...)...))
	vm := machine.New(g)

	lo, hi := make([]float64, x.Shape().TotalSize()), make([]float64, x.Shape().TotalSize())
	adversary := func(step float64) optim.Player {
		return optim.Maximize(x).With(prox.Bounds(lo, hi)).Following(optim.GDA(optim.WithSign(), optim.WithStep(step)))
	}
	// load puts the adversary at a random point within a radius of some images.
	load := func(solver *optim.Solver, images *datasets.Table, labels []float64, radius float64, row func(i int) int) {
		pixels, truth := x.Value().Data().([]float32), y.Value().Data().([]int)
		for i := range batch {
			r := row(i)
			truth[i] = int(labels[r])
			for j, level := range images.Row(r) {
				at := i*images.Width() + j
				lo[at], hi[at] = max(level/255-radius, 0), min(level/255+radius, 1)
				pixels[at] = float32(lo[at] + rng.Float64()*(hi[at]-lo[at]))
			}
		}
		check(solver.Restart(x))
	}

	method := must(optim.ByName(*opt, optim.WithStep(*eta))).ForMinibatches()
	iterations := method.Traits().Iterations(*gradients)
	solver := must(optim.NewSolver(method.With(optim.WithSchedule(optim.LinearDecay(iterations/2, iterations))), optim.Minimize(net.Params...), adversary(margin**epsilon)))
	for call := range *gradients {
		if call%replays == 0 {
			load(solver, images, labels, margin**epsilon, func(int) int { return rng.IntN(images.Rows) })
		}
		check(vm.RunAll())
		check(solver.Step(nil))
	}
	must(solver.ShowIterate())
	check(os.WriteFile(*out, must(net.MarshalBinary()), 0o666))

	// The test is 40 short steps from a random start, on the first 1000 test images.
	attack := must(optim.NewSolver(method, adversary(*epsilon/10)))
	accuracy := func(radius float64, steps int) float64 {
		right, count := 0, min(testImages.Rows, 1000)
		for first := 0; first < count; first += batch {
			load(attack, testImages, testLabels, radius, func(i int) int { return min(first+i, count-1) })
			for range steps {
				check(vm.RunAll())
				check(attack.Step(nil))
			}
			check(vm.RunAll())
			for i, row := range slices.Collect(slices.Chunk(scores.Data().([]float32), classes))[:min(batch, count-first)] {
				if slices.Index(row, slices.Max(row)) == int(testLabels[first+i]) {
					right++
				}
			}
		}
		return float64(right) / float64(count)
	}
	return accuracy(0, 0), accuracy(*epsilon, 40)
}

func read(part string) (images *datasets.Table, labels []float64) {
	table := func(kind string) *datasets.Table {
		paths := must(filepath.Glob(filepath.Join(*data, part+"-"+kind+"*")))
		if len(paths) == 0 {
			log.Fatalf("%s has no %s-%s* file", *data, part, kind)
		}
		return must(datasets.ReadTable(paths[0], datasets.ReadOptions{}))
	}
	if images, labels = table("images"), table("labels").Values; images.Rows != len(labels) || images.Image[0] < 4 {
		log.Fatalf("there are %d %s images of size %v, and %d labels", images.Rows, part, images.Image, len(labels))
	}
	return images, labels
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
