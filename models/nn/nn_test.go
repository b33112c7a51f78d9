package nn_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/machine"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func random(g *G.ExprGraph, dtype tensor.Dtype, rng *rand.Rand, scale float64, shape ...int) *G.Node {
	numbers := make([]float64, tensor.Shape(shape).TotalSize())
	for i := range numbers {
		numbers[i] = scale * rng.NormFloat64()
	}
	return expr.Builder{Graph: g, Dtype: dtype}.Input(fmt.Sprint("x", len(g.AllNodes())), numbers, shape...)
}

func labels(g *G.ExprGraph, rng *rand.Rand, rows, classes int) *G.Node {
	numbers := make([]int, rows)
	for i := range numbers {
		numbers[i] = rng.IntN(classes)
	}
	return G.NewVector(g, G.Int, G.WithName("labels"), G.WithShape(rows), G.WithValue(tensor.New(tensor.WithShape(rows), tensor.WithBacking(numbers))))
}

func run(t *testing.T, vm G.VM) {
	t.Helper()
	vm.Reset()
	if err := vm.RunAll(); err != nil {
		t.Fatal(err)
	}
}

func eachEngine(t *testing.T, test func(t *testing.T, dtype tensor.Dtype, newMachine func(g *G.ExprGraph, eval bool) G.VM)) {
	for _, dtype := range []tensor.Dtype{G.Float64, G.Float32} {
		t.Run(fmt.Sprint("compiled/", dtype), func(t *testing.T) {
			test(t, dtype, func(g *G.ExprGraph, eval bool) G.VM {
				return machine.New(g, map[bool][]machine.Option{true: {machine.EvalMode()}}[eval]...)
			})
		})
		t.Run(fmt.Sprint("tape/", dtype), func(t *testing.T) {
			test(t, dtype, func(g *G.ExprGraph, eval bool) G.VM {
				return G.NewTapeMachine(g, map[bool][]G.VMOpt{true: {G.EvalMode()}}[eval]...)
			})
		})
	}
}

// trainee is a network with every layer, differentiated by Gorgonia itself.
type trainee struct {
	*nn.Sequential
	graph  *G.ExprGraph
	output G.Value
}

func newTrainee(dtype tensor.Dtype, seed uint64) *trainee {
	g, rng := G.NewGraph(), rand.New(rand.NewPCG(9, 9))
	n := &trainee{Sequential: everyLayer(g, dtype, seed, 0.4), graph: g}
	y := must(n.Apply(random(g, dtype, rng, 1, 6, 5)))
	G.Read(y, &n.output)
	must(G.Grad(expr.Mean(must(nn.CrossEntropy(y, expr.Square(random(g, dtype, rng, 1, 6, 4))))), n.Params...))
	return n
}

// next runs once, and returns the output and the first weight's gradient.
func (n *trainee) next(t *testing.T, vm G.VM) []float64 {
	t.Helper()
	run(t, vm)
	return append(values.Floats(n.output), values.Floats(must(n.Params[0].Grad()))...)
}

func TestMasksAreNewInEachRunAndFollowTheSeedAndTheFile(t *testing.T) {
	reference := newTrainee(G.Float64, 1)
	vm := machine.New(reference.graph)
	first, saved, second := reference.next(t, vm), must(reference.MarshalBinary()), reference.next(t, vm)
	if slices.Equal(first, second) {
		t.Error("two runs have one mask")
	}
	eachEngine(t, func(t *testing.T, dtype tensor.Dtype, newMachine func(*G.ExprGraph, bool) G.VM) {
		same, other := newTrainee(dtype, 1), newTrainee(dtype, 2)
		near(t, "the same seed's result", same.next(t, newMachine(same.graph, false)), first, 1e-4)
		if err := other.UnmarshalBinary(saved); err != nil {
			t.Fatal(err)
		}
		near(t, "the result after loading", other.next(t, newMachine(other.graph, false)), second, 1e-4)
	})
}

func TestMeasuringLeavesTheLayersAsTheyWere(t *testing.T) {
	n := newTrainee(G.Float32, 1)
	training, evaluating := machine.New(n.graph), machine.New(n.graph, machine.EvalMode())
	solver := must(optim.NewSolver(optim.ARG(optim.WithStep(0.1)), optim.Minimize(n.Params...)))
	run(t, training)
	if err := solver.Step(nil); err != nil {
		t.Fatal(err)
	}
	before := must(n.MarshalBinary())
	must(solver.Residual(training))
	if !slices.Equal(n.next(t, evaluating), n.next(t, evaluating)) || !bytes.Equal(before, must(n.MarshalBinary())) {
		t.Error("measuring changed the network")
	}
	if run(t, training); bytes.Equal(before, must(n.MarshalBinary())) {
		t.Error("the machine for training has left it")
	}
	tape := G.NewTapeMachine(n.graph)
	if run(t, evaluating); slices.Equal(n.next(t, tape), n.next(t, tape)) {
		t.Error("the machine for evaluating has changed the tape's mode")
	}
}

// ⟨y, Ax⟩ = ⟨Aᵀy, x⟩, at sizes that take each of the kernels.
func TestConvTransposeIsTheTransposeOfConv(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	pair := func(from, to int) []int { return []int{from + rng.IntN(to-from+1), from + rng.IntN(to-from+1)} }
	for range 60 {
		g, channels := G.NewGraph(), pair(1, 20)
		c := nn.Conv{In: channels[0], Out: channels[1], Kernel: pair(1, 4), Stride: pair(1, 3), Pad: pair(0, 2), Dilation: pair(1, 2), NoBias: true}
		x, extra := random(g, G.Float64, rng, 1, append([]int{1 + rng.IntN(40), c.In}, pair(7, 10)...)...), []int{0, 0}
		for i := range extra {
			extra[i] = (x.Shape()[2+i] + 2*c.Pad[i] - c.Dilation[i]*(c.Kernel[i]-1) - 1) % c.Stride[i]
		}
		forward := must(nn.New(g, G.Float64, "forward", rng, c))
		back := must(nn.New(g, G.Float64, "back", rng, nn.ConvTranspose{
			In: c.Out, Out: c.In, Kernel: c.Kernel, Stride: c.Stride, Pad: c.Pad, OutputPad: extra, Dilation: c.Dilation, NoBias: true,
		}))
		if err := back.UnmarshalBinary(must(forward.MarshalBinary())); err != nil {
			t.Fatal(err)
		}
		ax := must(forward.Apply(x))
		y := random(g, G.Float64, rng, 1, ax.Shape()...)
		one, other := expr.Dot(y, ax), expr.Dot(must(back.Apply(y)), x)
		third := expr.Dot(must(models.Gradients(one, forward.Params...))[0], forward.Params[0])
		run(t, machine.New(g, machine.Only(one, other, third)))
		near(t, fmt.Sprintf("%+v", c), expr.Read(other, third), expr.Read(one, one), 1e-10)
	}
}

func TestCrossEntropyTakesHugeLogits(t *testing.T) {
	b := expr.NewBuilder(G.Float32)
	logits := b.Input("logits", []float64{1e30, -1e30, 1e4, 1e4}, 2, 2)
	losses := must(nn.CrossEntropy(logits, b.Input("targets", []float64{0, 1, 0.5, 0.5}, 2, 2)))
	gradient := must(models.Gradients(expr.Sum(losses), logits))[0]
	run(t, machine.New(b.Graph, machine.Only(losses, gradient)))
	near(t, "the losses and their gradient", expr.Read(losses, gradient), []float64{2e30, math.Ln2, 1, -1, 0, 0}, 1e-6)
}

func TestMistakesAreNamed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for want, layer := range map[string]nn.Layer{
		"layer 1 (Dense) of net: it takes the shape (any, 9), not (2, 3, 4, 4)":          nn.Dense{In: 9, Out: 2},
		"layer 1 (Conv) of net: it takes the shape (any, 1, any, any), not (2, 3, 4, 4)": nn.Conv{In: 1, Out: 2, Kernel: []int{3}},
		"Kernel (5, 5) does not fit the shape (2, 3, 4, 4)":                              nn.MaxPool{Kernel: []int{5}},
		"(any, 4, any, any), not":       nn.BatchNorm{Channels: 4},
		"(any, any, any, 5), not":       nn.LayerNorm{Shape: []int{5}},
		"needs a Kernel":                nn.Conv{In: 3, Out: 2},
		"Stride must be":                nn.Conv{In: 3, Out: 2, Kernel: []int{2}, Stride: []int{0}},
		"sizes must be positive, not 0": nn.Dense{In: 3},
		"more than 2^28":                nn.Dense{In: 1 << 20, Out: 1 << 20},
		"Rate must be":                  nn.Dropout{Rate: 1},
		"a layer is nil":                (*nn.Dense)(nil),
		"leaves nothing":                nn.ConvTranspose{In: 3, Out: 1, Kernel: []int{1}, Pad: []int{2}},
	} {
		g := G.NewGraph()
		net, err := nn.New(g, G.Float32, "net", rng, nn.ReLU{}, layer)
		if err == nil {
			_, err = net.Apply(random(g, G.Float32, rng, 1, 2, 3, 4, 4))
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAWrongFileChangesNothing(t *testing.T) {
	dense := func(layers ...nn.Layer) *nn.Sequential {
		return must(nn.New(G.NewGraph(), G.Float32, "net", rand.New(rand.NewPCG(uint64(len(layers)), 1)), layers...))
	}
	net := dense(nn.Dense{In: 2, Out: 3}, nn.Dense{In: 3, Out: 1})
	before := must(net.MarshalBinary())
	for want, file := range map[string][]byte{
		"lacks 1.bias":                   must(dense(nn.Dense{In: 2, Out: 3}).MarshalBinary()),
		"(1, 4) in the file, and (1, 3)": must(dense(nn.Dense{In: 2, Out: 3}, nn.Dense{In: 4, Out: 1}, nn.Tanh{}).MarshalBinary()),
		"no place for the file's 2.":     must(dense(nn.Dense{In: 2, Out: 3}, nn.Dense{In: 3, Out: 1}, nn.Dense{In: 1, Out: 1}).MarshalBinary()),
		"not a usable safetensors":       before[:len(before)-1],
	} {
		if err := net.UnmarshalBinary(file); err == nil || !strings.Contains(err.Error(), want) || !bytes.Equal(before, must(net.MarshalBinary())) {
			t.Errorf("got %v, want %q and no change", err, want)
		}
	}
}

func Example() {
	g, rng := G.NewGraph(), rand.New(rand.NewPCG(1, 2))
	critic, _ := nn.New(g, G.Float32, "critic", rng,
		nn.Conv{In: 1, Out: 16, Kernel: []int{4}, Stride: []int{2}, Pad: []int{1}}, nn.LeakyReLU{Slope: 0.2},
		nn.Flatten{}, nn.Dense{In: 16 * 14 * 14, Out: 1})
	scores, _ := critic.Apply(G.NewTensor(g, G.Float32, 4, G.WithShape(64, 1, 28, 28), G.WithName("images")))
	fmt.Println(scores.Shape(), critic.Params[0].Name())

	_, err := critic.Apply(G.NewTensor(g, G.Float32, 4, G.WithShape(64, 1, 32, 32), G.WithName("larger")))
	fmt.Println(err)
	// Output:
	// (64, 1) critic.0.weight
	// nn: layer 3 (Dense) of critic: it takes the shape (any, 3136), not (64, 4096)
}
