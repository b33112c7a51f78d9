//go:build unix

package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/machine"
)

// A work is something to time.
type work interface {
	// repeat does the work again for as long as more returns true.
	repeat(threads int, more func() bool) error
	// gradient returns the part of the work that a peer must agree with.
	gradient() *gradient
}

// kinds has the constructor of each kind of work. bench/peers describes the same networks.
var kinds = map[string]func(shape) work{
	"mlp":        mlpGAN,
	"convgan":    convGAN,
	"convnet":    convnet,
	"classifier": classifier,
	"attention":  attention,
}

const classes = 10

// iteration is one iteration of train.Run, which draws a minibatch, evaluates the gradients and updates the weights.
type iteration struct {
	game   *models.Game
	method optim.Method
}

func (it iteration) repeat(threads int, more func() bool) error {
	enough := errors.New("enough iterations")
	game := models.Game{Players: it.game.Players, DrawEvenly: it.game.DrawEvenly}
	game.Draw = func(rng *rand.Rand, progress float64) error {
		if !more() {
			return enough
		}
		return it.game.Draw(rng, progress)
	}
	options := train.Options{Epochs: 1, Steps: math.MaxInt32, Threads: threads, MeasureBatches: 2}
	if _, err := train.Run(context.Background(), &game, it.method, options); !errors.Is(err, enough) {
		return fmt.Errorf("the run ended early: %w", err)
	}
	return nil
}

// gradient is that of the loss which both players share, on one minibatch.
func (it iteration) gradient() *gradient {
	generator, discriminator := it.game.Players[0], it.game.Players[1]
	g := newGradient()
	g.graph = discriminator.Loss.Graph()
	g.params = slices.Concat(generator.Params, discriminator.Params)
	g.differentiate(discriminator.Loss)
	if err := it.game.Draw(g.rng, 0); err != nil {
		panic(err)
	}
	return g
}

// ganMethod is ARG with the extras that the command's presets give a GAN.
func ganMethod(step float64) optim.Method {
	return optim.ARG(optim.WithStep(step), optim.WithRMSScaling(0.999), optim.WithRestartEvery(20), optim.WithExponentialAverage(0.998))
}

// mlpGAN is a zero-sum GAN on the ring of Gaussians, with the instance noise and the step size of the ring's preset.
func mlpGAN(s shape) work {
	gan := models.GAN{Data: datasets.Ring(), Hidden: s.list("hidden"), Latent: s.one("latent"), Batch: s.one("batch"), Noise: 0.3}
	return iteration{must(gan.Game()), ganMethod(2.5e-3)}
}

// convGAN is a zero-sum GAN on grey, square images.
func convGAN(s shape) work {
	side := s.one("side")
	images := datasets.Outliers(100, side*side-1, 1)
	images.Image = [2]int{side, side}
	gan := models.GAN{Data: images, Channels: s.list("channels"), Hidden: s.list("hidden"), Latent: s.one("latent"), Batch: s.one("batch")}
	return iteration{must(gan.Game()), ganMethod(1e-4)}
}

// gradient is the evaluation of a loss and of its gradient, on fixed inputs.
type gradient struct {
	graph  *G.ExprGraph
	rng    *rand.Rand
	params G.Nodes
}

func newGradient() *gradient {
	return &gradient{graph: G.NewGraph(), rng: rand.New(rand.NewPCG(1, 1))}
}

func (g *gradient) repeat(threads int, more func() bool) error {
	vm := machine.New(g.graph, machine.Threads(threads))
	for more() {
		if err := vm.RunAll(); err != nil {
			return err
		}
	}
	return vm.Close()
}

func (g *gradient) gradient() *gradient { return g }

func (g *gradient) differentiate(loss *G.Node) {
	for i, derivative := range must(models.Gradients(loss, g.params...)) {
		G.SetDerivOf(derivative, g.params[i])
	}
}

// input returns a tensor of normal numbers with that standard deviation.
func (g *gradient) input(name string, deviation float64, shape ...int) *G.Node {
	numbers := make([]float32, tensor.Shape(shape).TotalSize())
	for i := range numbers {
		numbers[i] = float32(deviation * g.rng.NormFloat64())
	}
	value := tensor.New(tensor.WithShape(shape...), tensor.WithBacking(numbers))
	return G.NewTensor(g.graph, G.Float32, len(shape), G.WithName(name), G.WithShape(shape...), G.WithValue(value))
}

// param returns an input whose gradient is wanted.
func (g *gradient) param(deviation float64, shape ...int) *G.Node {
	param := g.input(fmt.Sprint("param", len(g.params)), deviation, shape...)
	g.params = append(g.params, param)
	return param
}

// convnet is a pooling network in Gorgonia's own ops, with a weight for each sample and class as its targets.
func convnet(s shape) work {
	g := newGradient()
	batch, side := s.one("batch"), s.one("side")
	x := g.input("images", 1, batch, 1, side, side)
	for _, channels := range s.list("channels") {
		x = must(G.Conv2d(x, g.param(0.1, channels, x.Shape()[1], 3, 3), tensor.Shape{3, 3}, []int{1, 1}, []int{1, 1}, nil))
		x = must(G.BroadcastAdd(x, g.param(0.1, 1, channels, 1, 1), nil, []byte{0, 2, 3}))
		x = must(G.MaxPool2D(must(G.Rectify(x)), tensor.Shape{2, 2}, []int{0, 0}, []int{2, 2}))
	}
	features := x.Shape().TotalSize() / batch
	x = must(G.Mul(must(G.Reshape(x, tensor.Shape{batch, features})), g.param(0.1, features, classes)))
	logits := must(G.BroadcastAdd(x, g.param(0.1, 1, classes), nil, []byte{0}))
	terms := must(G.HadamardProd(must(G.LogSoftMax(logits)), g.input("targets", 1, batch, classes)))
	must(G.Grad(must(G.Neg(must(G.Mean(terms)))), g.params...))
	return g
}

// classifier is a strided network from package nn. The gradient includes that of an attacker's change to the images.
func classifier(s shape) work {
	g := newGradient()
	batch, side, hidden := s.one("batch"), s.one("side"), s.one("hidden")
	var layers []nn.Layer
	in, reduced := 1, side
	for _, out := range s.list("channels") {
		layers = append(layers, nn.Conv{In: in, Out: out, Kernel: []int{4}, Stride: []int{2}, Pad: []int{1}}, nn.ReLU{})
		in, reduced = out, reduced/2
	}
	layers = append(layers, nn.Flatten{}, nn.Dense{In: in * reduced * reduced, Out: hidden}, nn.ReLU{}, nn.Dense{In: hidden, Out: classes})
	net := must(nn.New(g.graph, G.Float32, "net", g.rng, layers...))

	attacked := must(G.Add(g.input("images", 1, batch, 1, side, side), g.param(0.1, batch, 1, side, side)))
	loss := must(G.Mean(must(nn.CrossEntropy(must(net.Apply(attacked)), g.labels(batch)))))
	g.params = append(g.params, net.Params...)
	g.differentiate(loss)
	return g
}

func (g *gradient) labels(batch int) *G.Node {
	numbers := make([]int, batch)
	for i := range numbers {
		numbers[i] = g.rng.IntN(classes)
	}
	value := tensor.New(tensor.WithShape(batch), tensor.WithBacking(numbers))
	return G.NewVector(g.graph, G.Int, G.WithName("labels"), G.WithShape(batch), G.WithValue(value))
}

// attention is multi-head self-attention in Gorgonia's own ops. The gradient includes that of the block's input.
func attention(s shape) work {
	g := newGradient()
	batch, length, width, heads := s.one("batch"), s.one("length"), s.one("width"), s.one("heads")
	weight := func() *G.Node { return g.param(1/math.Sqrt(float64(width)), width, width) }
	x := g.param(1, batch*length, width)
	project := func() *G.Node {
		split := must(G.Reshape(must(G.Mul(x, weight())), tensor.Shape{batch, length, heads, width / heads}))
		return must(G.Transpose(split, 0, 2, 1, 3))
	}
	queries, keys, values := project(), project(), project()
	scale := G.NewConstant(float32(1 / math.Sqrt(float64(width/heads))))
	scores := must(G.HadamardProd(must(G.BatchedMatMul(queries, keys, false, true)), scale))
	mixed := must(G.BatchedMatMul(must(G.SoftMax(scores, 3)), values))
	joined := must(G.Reshape(must(G.Transpose(mixed, 0, 2, 1, 3)), tensor.Shape{batch * length, width}))
	loss := must(G.Sum(must(G.Square(must(G.Mul(joined, weight()))))))
	must(G.Grad(loss, g.params...))
	return g
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
